package channel

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// limiterReleaseMs is the time constant with which the limiter's gain recovers, a design value.
	limiterReleaseMs = 20
	// scratchFrames is how many frames go through a voice filter at a time, so that they stay in the cache.
	scratchFrames = 16
)

// A Modulator is the send side of many channels, one in each lane.
type Modulator struct {
	sideband    *dsp.Modulator
	voiceFilter *dsp.IIR  // nil if there is none
	scratch     []float32 // for its output, since the input is to be left as it is
}

// NewModulator returns a modulator for signals on the [level.Voice] scale.
func (e Equipment) NewModulator(lanes int) (*Modulator, error) {
	e = e.orDefault()
	limiter := dsp.Limiter{Peak: level.Voice.Peak(e.limit), ReleaseFrames: limiterReleaseMs * framesPerMs}
	sideband, err := dsp.NewModulator(e.sidebandFilter, limiter, lanes)
	if err != nil {
		return nil, err
	}
	if e.voiceFilter == nil {
		return &Modulator{sideband: sideband}, nil
	}
	voiceFilter, err := dsp.NewIIR(e.voiceFilter, lanes)
	if err != nil {
		return nil, err
	}
	return &Modulator{sideband: sideband, voiceFilter: voiceFilter, scratch: dsp.Floats(scratchFrames * lanes)}, nil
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
		copied := copy(m.scratch, src[done*lanes:])
		filtered := m.scratch[:copied]
		m.voiceFilter.Process(filtered)
		end := min(done+scratchFrames, dst.Len())
		m.sideband.Process(dst.Slice(done, end), filtered)
	}
}

// A Demodulator is the receive side of many channels, one in each lane.
type Demodulator struct {
	sideband    *dsp.Demodulator
	voiceFilter *dsp.IIR // nil if there is none
}

// NewDemodulator returns a demodulator whose lanes are all idle.
func (e Equipment) NewDemodulator(lanes int) (*Demodulator, error) {
	e = e.orDefault()
	sideband, err := dsp.NewDemodulator(e.sidebandFilter, lanes)
	if err != nil {
		return nil, err
	}
	if e.voiceFilter == nil {
		return &Demodulator{sideband: sideband}, nil
	}
	voiceFilter, err := dsp.NewIIR(e.voiceFilter, lanes)
	if err != nil {
		return nil, err
	}
	return &Demodulator{sideband: sideband, voiceFilter: voiceFilter}, nil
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
