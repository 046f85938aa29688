package channel

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	limiterReleaseMs = 20
	scratchFrames    = 16
)

// A Modulator is the send side of many channels, one in each lane.
type Modulator struct {
	*dsp.Modulator
	voiceFilter *dsp.IIR // nil if there is none
	scratch     []float32
}

// NewModulator returns a modulator for signals on the [level.Voice] scale.
func (e Equipment) NewModulator(lanes int) (*Modulator, error) {
	limiter := dsp.Limiter{Peak: level.Voice.Peak(e.limit), ReleaseFrames: limiterReleaseMs * RateHz / 1000}
	sideband, err := dsp.NewModulator(e.filter, limiter, lanes)
	if err != nil {
		return nil, err
	}
	m := &Modulator{Modulator: sideband}
	if e.voiceFilter != nil {
		m.scratch = dsp.Floats(scratchFrames * lanes)
		m.voiceFilter, err = dsp.NewIIR(e.voiceFilter, lanes)
	}
	return m, err
}

// Process modulates whole frames of src into as many frames of dst, and leaves src as it is.
func (m *Modulator) Process(dst dsp.ComplexFrames, src []float32) {
	if m.voiceFilter == nil {
		m.Modulator.Process(dst, src)
		return
	}
	lanes := len(m.scratch) / scratchFrames
	for done := 0; done < dst.Len(); done += scratchFrames {
		filtered := m.scratch[:copy(m.scratch, src[done*lanes:])]
		m.voiceFilter.Process(filtered)
		m.Modulator.Process(dst.Slice(done, min(done+scratchFrames, dst.Len())), filtered)
	}
}

// A Demodulator is the receive side of many channels, one in each lane.
type Demodulator struct {
	*dsp.Demodulator
	voiceFilter *dsp.IIR // nil if there is none
}

// NewDemodulator returns a demodulator whose lanes are all idle.
func (e Equipment) NewDemodulator(lanes int) (*Demodulator, error) {
	sideband, err := dsp.NewDemodulator(e.filter, lanes)
	if err != nil {
		return nil, err
	}
	d := &Demodulator{Demodulator: sideband}
	if e.voiceFilter != nil {
		d.voiceFilter, err = dsp.NewIIR(e.voiceFilter, lanes)
	}
	return d, err
}

// Process demodulates the frames of src into as many whole frames of dst. Lanes that were
// never tuned are either cleared or left alone.
func (d *Demodulator) Process(dst []float32, src dsp.ComplexFrames) {
	if d.voiceFilter == nil {
		d.Demodulator.Process(dst, src)
		return
	}
	clear(dst) // or idle lanes would be filtered again and again
	d.Demodulator.Process(dst, src)
	d.voiceFilter.Process(dst)
}
