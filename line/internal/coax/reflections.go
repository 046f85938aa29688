package coax

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// The reflections of some spans. Each is the echo from the mismatch at both ends of a span, which follows the signal
// by the span's round trip and ripples its response (G.332 §5).
//
// Linear filters commute, so all the spans' reflections can be made at one place. Their round trips differ by only a
// few samples, so their sum is one delay and one filter. A reflection of a reflection is left out.
type reflections struct {
	delay  *dsp.Delay
	filter *dsp.FIR
	// These are what those two were made from.
	delaySamples int
	taps         []float64
}

// newReflections returns the sum of the reflections of spans, each with its own length and sign.
func newReflections(d *design, spans []plant.StageSpec) (*reflections, error) {
	roundTripSamples := make([]int, len(spans))
	for i, span := range spans {
		roundTripS := d.System.Cable.DelayMs(2*span.ReflectionKm) / 1000
		roundTripSamples[i] = int(roundTripS * d.RateHz)
	}
	earliest := slices.Min(roundTripSamples)
	latest := slices.Max(roundTripSamples)

	taps := make([]float64, latest-earliest+len(d.reflectionTaps))
	for i, span := range spans {
		for k, tap := range d.reflectionTaps {
			taps[roundTripSamples[i]-earliest+k] += span.ReflectionSign * tap
		}
	}
	filter, err := dsp.NewFIR(taps)
	if err != nil {
		return nil, err
	}
	return &reflections{delay: dsp.NewDelay(earliest), filter: filter, delaySamples: earliest, taps: taps}, nil
}

// addTo adds its reflections to a frame. scratch is as long as the frame.
func (r *reflections) addTo(frame, scratch []float32) {
	r.delay.Process(scratch, frame)
	r.filter.Add(frame, scratch)
}
