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

// The range of levels at which a channel may signal. These are design values.
const (
	minSignallingLevel level.DBm0 = -60
	maxSignallingLevel level.DBm0 = 0
)

const (
	// signalThresholdDB is the level at which a receiver operates, against the tone's nominal
	// level (G.232 B.2).
	signalThresholdDB = -11

	// signalOperateFrames is how long a tone must stay above the threshold before the receiver
	// operates: 10 ms. A threshold that low lengthens a pulse by about as much, which this delay
	// takes off again.
	signalOperateFrames = 10 * channel.RateHz / 1000
)

const (
	// signalFilterPoles is the order of a signalFilter.
	signalFilterPoles = 4
	// signalFilterPoleHz is the corner frequency of each of its poles.
	signalFilterPoleHz = 50
	// signalFilterCoefficient is 1 − p, where p is that pole as the bilinear transform maps it.
	signalFilterCoefficient = 2 * math.Pi * signalFilterPoleHz / (channel.RateHz + math.Pi*signalFilterPoleHz)
	// signalFilterFloor is the size below which a state is flushed to zero, so that it never
	// becomes subnormal.
	signalFilterFloor = 1e-15
)

// A signalFilter is the narrow band-pass filter of a sender or receiver, as the equivalent low-pass
// filter of the tone's complex envelope. It is a cascade of one-pole sections, and holds the output
// of each. Four real poles at 50 Hz do not ring, and give the 17 and 21 dB that G.232 B.1 and B.2
// ask for round the pilot at 3920 Hz.
type signalFilter [signalFilterPoles]complex128

// next filters one sample of the envelope.
func (f *signalFilter) next(x complex128) complex128 {
	for i := range f {
		f[i] += signalFilterCoefficient * (x - f[i])
		size := math.Abs(real(f[i])) + math.Abs(imag(f[i]))
		if size < signalFilterFloor {
			f[i] = 0
		}
		x = f[i]
	}
	return x
}

// signallingToneHz returns the frequency on the line of a numbered channel's signalling tone, with
// the error of the channel's carrier. It refuses a level out of range, and a plan in which the tone
// would lie in some channel's voice band.
func (t Terminal) signallingToneHz(number int, toneLevel level.DBm0) (float64, error) {
	plan := t.Plan
	if err := plan.checkChannelNumber(number); err != nil {
		return 0, err
	}
	validLevel := minSignallingLevel <= toneLevel && toneLevel <= maxSignallingLevel
	if !validLevel {
		return 0, fmt.Errorf("signalling at %g dBm0: use %g to %g dBm0",
			toneLevel, minSignallingLevel, maxSignallingLevel)
	}

	own := plan.channels[number-1]
	toneHz := own.lineHz(SignallingHz)
	for _, other := range plan.channels {
		audioHz := float64(other.Sideband) * (toneHz - other.CarrierHz)
		if plan.voiceBand.contains(bandAt(audioHz)) {
			return 0, fmt.Errorf(
				"plan %s has no room for out-of-band signalling: the tone of channel %s would lie inside channel %s",
				plan.Name(), own.Path, other.Path)
		}
	}
	return toneHz + t.Carriers.channelErrorHz(number), nil
}

// A SignalSender keys one channel's signalling tone, which enters after the send filter.
type SignalSender struct {
	// On sends the tone. Change it between calls to the multiplexer's Process.
	On bool

	tone *dsp.Tones
	// envelope is working space for the tone's gain in each frame of a tile.
	envelope [maxTileFrames]float32
	filter   signalFilter
}

// AddSignalling gives a channel a sender, with its tone off.
func (m *Multiplexer) AddSignalling(number int, l level.DBm0) (*SignalSender, error) {
	toneHz, err := m.terminal.signallingToneHz(number, l)
	if err != nil {
		return nil, err
	}
	tone := m.laneTone(toneHz, level.Line.Peak(l))
	sender := &SignalSender{tone: dsp.NewTones([]dsp.Tone{tone})}
	m.signalSenders = append(m.signalSenders, sender)
	return sender, nil
}

// addTo adds the keyed tone to at most maxTileFrames frames. The keying is low-pass filtered, so
// that its sidebands stay clear of the pilot beside the tone.
func (s *SignalSender) addTo(frames dsp.ComplexFrames) {
	var key complex128
	if s.On {
		key = 1
	}
	envelope := s.envelope[:frames.Len()]
	for i := range envelope {
		envelope[i] = float32(real(s.filter.next(key)))
	}
	s.tone.Add(frames, envelope)
}

// A SignalReceiver detects one channel's signalling tone, which leaves before the receive filter.
type SignalReceiver struct {
	channelNumber int
	// threshold is an amplitude on the voice scale, so that it follows the regulators.
	threshold float64
	// gain takes the tone from its lane to the voice scale.
	gain float64
	// pickOff is the local oscillator when the demultiplexer has no frequency offset, and
	// oscillator is the one that runs.
	pickOff    dsp.Tone
	oscillator dsp.Oscillator
	filter     signalFilter
	// framesAboveThreshold is how long the tone has been there, up to signalOperateFrames.
	framesAboveThreshold int
}

// AddSignalling gives a channel a receiver for a tone of the given nominal level.
func (d *Demultiplexer) AddSignalling(number int, nominal level.DBm0) (*SignalReceiver, error) {
	toneHz, err := d.terminal.signallingToneHz(number, nominal)
	if err != nil {
		return nil, err
	}
	receiver := &SignalReceiver{
		channelNumber: number,
		threshold:     level.Voice.Peak(nominal + signalThresholdDB),
		pickOff:       d.pickOff(toneHz, 1),
	}
	d.signalReceivers = append(d.signalReceivers, receiver)
	d.retuneAll()
	return receiver, nil
}

// On reports whether the tone was being received at the end of the demultiplexer's last Process.
func (r *SignalReceiver) On() bool { return r.framesAboveThreshold == signalOperateFrames }

// followChannel gives the receiver the gain and the frequency offset that its channel now has.
func (r *SignalReceiver) followChannel(d *Demultiplexer) {
	bankCorrection := real(r.pickOff.Phasor)
	r.gain = d.channelGain(r.channelNumber) * bankCorrection

	offset := d.offsetHz / channel.RateHz
	if d.placements[r.channelNumber-1].mirrored {
		offset = -offset
	}
	r.oscillator.SetFrequency(r.pickOff.Frequency + offset)
}

// detect looks for the tone in frames from the analysis bank. It is an envelope detector: it mixes
// the tone down to 0 Hz, low-pass filters it, and compares its magnitude with the threshold.
func (r *SignalReceiver) detect(frames dsp.ComplexFrames) {
	for i := range frames.Len() {
		baseband := complex128(frames.At(i, r.pickOff.Lane)) * r.oscillator.Next()
		amplitude := r.gain * cmplx.Abs(r.filter.next(baseband))
		if amplitude < r.threshold {
			r.framesAboveThreshold = 0
		} else {
			r.framesAboveThreshold = min(r.framesAboveThreshold+1, signalOperateFrames)
		}
	}
}
