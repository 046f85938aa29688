// Package callreport watches a call, in a fixed amount of memory, and makes its report.
//
// A [Recorder] is given the voices, the stems and the line signal as the call runs. It keeps the
// first minute of each voice signal for a player, a spectrogram of the whole, and the mean spectrum
// of the line. [Recorder.Document] then sets these measurements beside a level diagram and the echo
// path, which are calculated from the scenario.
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

// These are design values.
const (
	// playerSeconds is the most that a player holds, which bounds the memory and the size of the page.
	playerSeconds = 60
	// playerSamples is the same length in samples.
	playerSamples = playerSeconds * channel.RateHz
	// spectrogramSegmentSamples, 32 ms, resolves both the harmonics and the syllables of speech.
	spectrogramSegmentSamples = 256
	// maxLineBinHz is the coarsest spacing of the line's spectrum: 16 bins to a channel.
	maxLineBinHz = 250
	// minLineSegmentSamples gives a small system finer bins than that.
	minLineSegmentSamples = 4096
	// lineSegmentsPerSecond is all that is analysed of the line: about a twentieth of it.
	lineSegmentsPerSecond = 10
)

// stemTitles name the stems of one party, in the order in which a Recorder keeps them.
var stemTitles = [...]string{"The far voice", "Sidetone", "Echo", "Crosstalk", "Noise"}

// A Recorder gathers what the report of one call shows.
type Recorder struct {
	spokenA, spokenB track
	heardA, heardB   track
	samples          int64 // the length of each track

	stemsA, stemsB []track   // in the order of stemTitles, or nil if the call has none
	farEcho        []float32 // scratch, for a chunk of echo without its sidetone

	// causes and the sources are nil if the call has none.
	causes             []longlines.Cause
	sourcesA, sourcesB sourceOpenings

	line      *spectrum.Average
	lineBinHz float64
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
	if r.stemsA == nil {
		for range stemTitles {
			r.stemsA = append(r.stemsA, newTrack())
			r.stemsB = append(r.stemsB, newTrack())
		}
	}
	r.writeStems(r.stemsA, atA)
	r.writeStems(r.stemsB, atB)
}

// writeStems adds a chunk of one party's stems to their tracks. The echo stem includes the
// sidetone, which the report shows apart, so that is subtracted.
func (r *Recorder) writeStems(tracks []track, heard measure.Heard) {
	r.farEcho = append(r.farEcho[:0], heard.Echo...)
	for i, sidetone := range heard.Sidetone {
		r.farEcho[i] -= sidetone
	}

	stems := [len(stemTitles)][]float32{heard.Speech, heard.Sidetone, r.farEcho, heard.Crosstalk, heard.Noise}
	for i, samples := range stems {
		tracks[i].write(samples)
	}
}

// OpenLine returns the sink for [LineTap], which estimates the line's spectrum by averaging the
// periodograms of segments spread over the call. The window is flat-topped, so that a tone between
// two bins reads true.
func (r *Recorder) OpenLine(rateHz int) (longlines.Sink, error) {
	nextPowerOfTwo := 1 << bits.Len(uint(rateHz/maxLineBinHz))
	segmentSamples := max(minLineSegmentSamples, nextPowerOfTwo)
	hopSamples := rateHz / lineSegmentsPerSecond
	average, err := spectrum.NewAverage(segmentSamples, hopSamples, window.FlatTop)
	if err != nil {
		return nil, err
	}

	r.line = average
	r.lineBinHz = float64(rateHz) / float64(segmentSamples)
	return lineSink{average: average}, nil
}

// A lineSink makes a [longlines.Sink] of a spectrum analyser, which cannot fail.
type lineSink struct {
	average *spectrum.Average
}

func (s lineSink) Write(samples []float32) error {
	s.average.Write(samples)
	return nil
}

// A track is what the report keeps of one voice signal.
type track struct {
	opening  []float32 // the first playerSeconds
	analyser *spectrum.Spectrogram
	loudness call.Loudness
	energy   float64 // the sum of the squares of all samples
	peak     float64 // the greatest magnitude of a sample
}

func newTrack() track {
	analyser, _ := spectrum.NewSpectrogram(spectrogramSegmentSamples) // fails only for a bad size
	return track{opening: make([]float32, 0, playerSamples), analyser: analyser}
}

// write adds the next samples to the track's measurements, and to its player while that has room.
func (t *track) write(samples []float32) {
	room := playerSamples - len(t.opening)
	t.opening = append(t.opening, samples[:min(len(samples), room)]...)

	t.analyser.Write(samples)
	t.loudness.Write(samples)
	for _, sample := range samples {
		x := float64(sample)
		t.energy += x * x
		t.peak = max(t.peak, math.Abs(x))
	}
}
