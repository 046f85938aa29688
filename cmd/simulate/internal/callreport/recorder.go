// Package callreport watches a call, in a fixed amount of memory, and makes its report.
package callreport

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/spectrum"
)

// LineTap is the tap that [Recorder.OpenLine] expects.
const LineTap = "line.ab"

const (
	playerSeconds = 60  // the most that a player holds
	voiceFrame    = 256 // 32 ms
	lineBinHz     = 250 // or finer
	// lineFramesPerSecond is all that is analysed of the line: about a twentieth of it.
	lineFramesPerSecond = 10
)

// A Recorder gathers what the report of one call shows.
type Recorder struct {
	spokenA, spokenB, heardA, heardB track
	samples                          int64

	line      *spectrum.Average
	lineBinHz float64
}

// A track is one voice signal.
type track struct {
	opening      []float32
	picture      *spectrum.Spectrogram
	energy, peak float64
}

// NewRecorder returns a recorder for a call that has not begun.
func NewRecorder() (*Recorder, error) {
	r := &Recorder{}
	for _, t := range []*track{&r.spokenA, &r.spokenB, &r.heardA, &r.heardB} {
		t.opening = make([]float32, 0, playerSeconds*channel.RateHz)
		var err error
		if t.picture, err = spectrum.NewSpectrogram(voiceFrame); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Voices takes the next samples of the call. The four slices have one length.
func (r *Recorder) Voices(heardA, heardB, spokenA, spokenB []float32) {
	r.heardA.write(heardA)
	r.heardB.write(heardB)
	r.spokenA.write(spokenA)
	r.spokenB.write(spokenB)
	r.samples += int64(len(heardA))
}

func (t *track) write(samples []float32) {
	t.opening = append(t.opening, samples[:min(len(samples), playerSeconds*channel.RateHz-len(t.opening))]...)
	t.picture.Write(samples)
	for _, x := range samples {
		t.energy += float64(x) * float64(x)
		t.peak = max(t.peak, math.Abs(float64(x)))
	}
}

// OpenLine returns the sink for [LineTap].
func (r *Recorder) OpenLine(rateHz int) (longlines.Sink, error) {
	size := max(4096, 1<<bits.Len(uint(rateHz/lineBinHz)))
	var err error
	r.line, err = spectrum.NewAverage(size, rateHz/lineFramesPerSecond, window.FlatTop) // so that a tone between two bins reads true
	r.lineBinHz = float64(rateHz) / float64(size)
	return lineSink{r.line}, err
}

type lineSink struct{ average *spectrum.Average }

func (s lineSink) Write(samples []float32) error {
	s.average.Write(samples)
	return nil
}
