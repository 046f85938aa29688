package channel

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const limiterReleaseMs = 20

// A Modulator is the send side of many channels, one in each lane.
type Modulator struct{ *dsp.Modulator }

// NewModulator returns a modulator for signals on the [level.Voice] scale.
func (e Equipment) NewModulator(lanes int) (*Modulator, error) {
	limiter := dsp.Limiter{Peak: level.Voice.Peak(Limit), ReleaseFrames: limiterReleaseMs * RateHz / 1000}
	m, err := dsp.NewModulator(e.filter, limiter, lanes)
	if err != nil {
		return nil, err
	}
	return &Modulator{m}, nil
}

// A Demodulator is the receive side of many channels, one in each lane.
type Demodulator struct{ *dsp.Demodulator }

// NewDemodulator returns a demodulator whose lanes are all idle.
func (e Equipment) NewDemodulator(lanes int) (*Demodulator, error) {
	d, err := dsp.NewDemodulator(e.filter, lanes)
	if err != nil {
		return nil, err
	}
	return &Demodulator{d}, nil
}
