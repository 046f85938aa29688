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
	sideband    *dsp.Modulator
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
	m := &Modulator{sideband: sideband}
	if e.voiceFilter != nil {
		m.scratch = dsp.Floats(scratchFrames * lanes)
		m.voiceFilter, err = dsp.NewIIR(e.voiceFilter, lanes)
	}
	return m, err
}

// Tune sets a lane's carrier, as [dsp.Modulator.Tune] does.
func (m *Modulator) Tune(lane int, c dsp.Carrier) { m.sideband.Tune(lane, c) }

// SetWobble gives all the carriers a common modulation: see [dsp.Modulator]. Nil ends it.
//
// Deprecated: exported only for this module's own packages. Use the faults of a multiplexer.
func (m *Modulator) SetWobble(gain func() complex64) { m.sideband.Wobble = gain }

// Process modulates whole frames of src into as many frames of dst, and leaves src as it is.
func (m *Modulator) Process(dst dsp.ComplexFrames, src []float32) {
	if m.voiceFilter == nil {
		m.sideband.Process(dst, src)
		return
	}
	lanes := len(m.scratch) / scratchFrames
	for done := 0; done < dst.Len(); done += scratchFrames {
		filtered := m.scratch[:copy(m.scratch, src[done*lanes:])]
		m.voiceFilter.Process(filtered)
		m.sideband.Process(dst.Slice(done, min(done+scratchFrames, dst.Len())), filtered)
	}
}

// A Demodulator is the receive side of many channels, one in each lane.
type Demodulator struct {
	sideband    *dsp.Demodulator
	voiceFilter *dsp.IIR // nil if there is none
}

// NewDemodulator returns a demodulator whose lanes are all idle.
func (e Equipment) NewDemodulator(lanes int) (*Demodulator, error) {
	sideband, err := dsp.NewDemodulator(e.filter, lanes)
	if err != nil {
		return nil, err
	}
	d := &Demodulator{sideband: sideband}
	if e.voiceFilter != nil {
		d.voiceFilter, err = dsp.NewIIR(e.voiceFilter, lanes)
	}
	return d, err
}

// Tune sets a lane's carrier, as [dsp.Demodulator.Tune] does.
func (d *Demodulator) Tune(lane int, c dsp.Carrier) { d.sideband.Tune(lane, c) }

// Process demodulates the frames of src into as many whole frames of dst. Lanes that were
// never tuned are either cleared or left alone.
func (d *Demodulator) Process(dst []float32, src dsp.ComplexFrames) {
	if d.voiceFilter == nil {
		d.sideband.Process(dst, src)
		return
	}
	clear(dst) // or idle lanes would be filtered again and again
	d.sideband.Process(dst, src)
	d.voiceFilter.Process(dst)
}
