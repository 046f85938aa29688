package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A stageTrace keeps the sources of one channel apart in a stage.
type stageTrace struct {
	// frequency is the channel's in the band that the stage sends, in cycles per sample, and gain is the span's there.
	frequency float64
	gain      complex64
	noise     *sources.Probe

	// A frogging repeater that sends the opposite direction's band makes its noise and products there. They are
	// brought back to the channel's own band as the next repeater will bring them. These are nil in any other stage.
	sidebandFilter *dsp.FIR
	modulator      *froggingModulator
}

// StartTrace implements [plant.Traced].
func (s *stage) StartTrace(place plant.TracePlace) error {
	products, err := s.amplifier.StartTrace(place)
	if err != nil {
		return err
	}
	s.trace = &stageTrace{frequency: place.Frequency(), noise: place.Probe(sources.Thermal, s.DelaySamples())}
	if !s.sendsOtherBand {
		return nil
	}

	m := s.modulator
	s.trace.frequency -= math.Copysign(s.design.froggingCarrierHz/s.design.RateHz, s.trace.frequency)
	s.trace.noise = place.Probe(sources.Thermal, s.DelaySamples()-m.delaySamples)
	s.trace.modulator = m
	products.Convert = func(frame []float32) { m.mixAgain(frame, s.DelaySamples()) }
	s.trace.sidebandFilter, err = dsp.NewFIR(m.sidebandTaps)
	return err
}

// next gives a frame of the sources the span's gain, and adds the noise that has joined the frame since it was marked.
func (t *stageTrace) next(frame []float32, workspace *plant.Workspace) {
	workspace.Sources.Scale(t.gain)

	noise := workspace.Added(frame)
	if t.modulator != nil {
		t.sidebandFilter.Process(noise, noise)
		t.modulator.mixAgain(noise, t.modulator.delaySamples)
	}
	t.noise.AddTo(workspace.Sources, noise, -1)
}

// mixAgain undoes the mixing of the latest frame, for a signal that has since been delayed by some samples.
func (m *froggingModulator) mixAgain(frame []float32, delaySamples int) {
	period := len(m.carrier)
	position := (m.position + period - (len(frame)+delaySamples)%period) % period
	for i := range frame {
		frame[i] *= m.carrier[position]
		position++
		if position == period {
			position = 0
		}
	}
}
