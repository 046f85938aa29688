package group

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// Out-of-band signalling (G.232 Annex B) is a tone between a channel's speech and the next
// carrier, at one of two levels.
const (
	SignallingHz              = 3825
	LowSignalling  level.DBm0 = -20
	HighSignalling level.DBm0 = -5
)

// A signalFilter is the narrow filter of a sender or receiver, as a low-pass filter of the
// tone's envelope. Four real poles at 50 Hz do not ring, and give the 17 and 21 dB that
// G.232 B.1 and B.2 ask for round the pilot at 3920 Hz.
type signalFilter [4]complex128

func (f *signalFilter) next(x complex128) complex128 {
	const rate = 2 * math.Pi * 50 / (channel.RateHz + math.Pi*50)
	for i := range f {
		if f[i] += rate * (x - f[i]); math.Abs(real(f[i]))+math.Abs(imag(f[i])) < 1e-15 {
			f[i] = 0
		}
		x = f[i]
	}
	return x
}

// signallingHz returns the place on the line of a channel's signalling tone.
func (t Terminal) signallingHz(number int, l level.DBm0) (float64, error) {
	channels := t.Plan.Channels()
	if number < 1 || number > len(channels) {
		return 0, fmt.Errorf("plan %s has no channel %d: use 1 to %d", t.Plan.Name(), number, len(channels))
	}
	if !(l >= -60 && l <= 0) {
		return 0, fmt.Errorf("signalling at %g dBm0: use -60 to 0 dBm0", l)
	}
	c := channels[number-1]
	hz := c.CarrierHz + float64(c.Sideband)*SignallingHz
	for _, other := range channels {
		if audioHz := float64(other.Sideband) * (hz - other.CarrierHz); t.Plan.voice.holds(interval{audioHz, audioHz}) {
			return 0, fmt.Errorf("plan %s has no room for out-of-band signalling: the tone of channel %s would lie inside channel %s",
				t.Plan.Name(), c.Path, other.Path)
		}
	}
	return hz + t.Carriers.channelHz(number), nil
}

// A SignalSender keys one channel's signalling tone, which enters after the send filter.
type SignalSender struct {
	// On sends the tone. Change it between calls to the multiplexer's Process.
	On bool

	tone   *dsp.Tones
	gains  [maxChunkFrames]float32
	filter signalFilter
}

// AddSignalling gives a channel a sender, with its tone off.
func (m *Multiplexer) AddSignalling(number int, l level.DBm0) (*SignalSender, error) {
	hz, err := m.terminal.signallingHz(number, l)
	if err != nil {
		return nil, err
	}
	s := &SignalSender{tone: dsp.NewTones([]dsp.Tone{m.newTone(hz, level.Line.Peak(l))})}
	m.signals = append(m.signals, s)
	return s, nil
}

func (s *SignalSender) send(frames dsp.ComplexFrames) {
	var key complex128
	if s.On {
		key = 1
	}
	gains := s.gains[:frames.Len()]
	for i := range gains {
		gains[i] = float32(real(s.filter.next(key)))
	}
	s.tone.Add(frames, gains)
}

// A SignalReceiver detects one channel's signalling tone, which leaves before the receive filter.
type SignalReceiver struct {
	number    int
	threshold float64 // on the voice scale, so that it follows the regulators
	gain      float64
	pickOff   dsp.Tone // with no offset
	mixer     dsp.Oscillator
	filter    signalFilter
	heard     int // frames for which the tone has been above the threshold
}

const (
	signalThresholdDB = -11 // against the nominal level (G.232 B.2)
	// A threshold that low lengthens a pulse by about 10 ms, which a slow start takes off again.
	signalOperateFrames = 10 * channel.RateHz / 1000
)

// AddSignalling gives a channel a receiver for a tone of the given nominal level.
func (d *Demultiplexer) AddSignalling(number int, nominal level.DBm0) (*SignalReceiver, error) {
	hz, err := d.terminal.signallingHz(number, nominal)
	if err != nil {
		return nil, err
	}
	r := &SignalReceiver{
		number: number, threshold: level.Voice.Peak(nominal + signalThresholdDB),
		pickOff: d.pickOff(hz, 1),
	}
	d.signals = append(d.signals, r)
	d.tune()
	return r, nil
}

// On reports whether the tone was being received at the end of the demultiplexer's last Process.
func (r *SignalReceiver) On() bool { return r.heard == signalOperateFrames }

// tune follows the channel's own carrier and gain.
func (r *SignalReceiver) tune(d *Demultiplexer) {
	r.gain = d.gain(r.number) * real(r.pickOff.Phasor)
	offset := d.offsetHz / channel.RateHz
	if d.channels[r.number-1].mirrored {
		offset = -offset
	}
	r.mixer.SetFrequency(r.pickOff.Frequency + offset)
}

func (r *SignalReceiver) listen(frames dsp.ComplexFrames) {
	for i := range frames.Len() {
		envelope := complex128(frames.At(i, r.pickOff.Lane)) * r.mixer.Next()
		if r.heard = min(r.heard+1, signalOperateFrames); r.gain*cmplx.Abs(r.filter.next(envelope)) < r.threshold {
			r.heard = 0
		}
	}
}
