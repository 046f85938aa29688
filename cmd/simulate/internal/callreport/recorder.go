// Package callreport watches a call, in a fixed amount of memory, and makes its report.
package callreport

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/signal/spectrum"
	"github.com/longlines-fdm/longlines/measure"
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
	// stems are those of A and of B, in the order of stemTitles. They are nil if the call has none.
	stems [2][]track
	echo  []float32

	line      *spectrum.Average
	lineBinHz float64
}

// A track is one voice signal.
type track struct {
	opening      []float32
	picture      *spectrum.Spectrogram
	energy, peak float64
	loudness     call.Loudness
}

var stemTitles = [...]string{"The far voice", "Sidetone", "Echo", "Crosstalk", "Noise"}

func newTrack() track {
	picture, _ := spectrum.NewSpectrogram(voiceFrame) // a size that it takes
	return track{opening: make([]float32, 0, playerSeconds*channel.RateHz), picture: picture}
}

// NewRecorder returns a recorder for a call that has not begun.
func NewRecorder() *Recorder {
	return &Recorder{spokenA: newTrack(), spokenB: newTrack(), heardA: newTrack(), heardB: newTrack()}
}

// Voices takes the next samples of the call. The four slices have one length.
func (r *Recorder) Voices(heardA, heardB, spokenA, spokenB []float32) {
	r.heardA.write(heardA)
	r.heardB.write(heardB)
	r.spokenA.write(spokenA)
	r.spokenB.write(spokenB)
	r.samples += int64(len(heardA))
}

// Stems takes the next samples of what each party hears, taken apart.
func (r *Recorder) Stems(atA, atB measure.Heard) {
	for ear, h := range [2]measure.Heard{atA, atB} {
		r.echo = append(r.echo[:0], h.Echo...)
		for i, x := range h.Sidetone {
			r.echo[i] -= x
		}
		for i, samples := range [len(stemTitles)][]float32{h.Speech, h.Sidetone, r.echo, h.Crosstalk, h.Noise} {
			if i == len(r.stems[ear]) {
				r.stems[ear] = append(r.stems[ear], newTrack())
			}
			r.stems[ear][i].write(samples)
		}
	}
}

func (t *track) write(samples []float32) {
	t.opening = append(t.opening, samples[:min(len(samples), playerSeconds*channel.RateHz-len(t.opening))]...)
	t.picture.Write(samples)
	t.loudness.Write(samples)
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
