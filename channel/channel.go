// Package channel is the channel modem of G.232, which turns a voice into a single
// sideband and back.
//
// A real channel bank has a minimum-phase filter, with little delay in mid-band and
// more at the edges. Here it is an elliptic low-pass filter moved up to 1850 Hz. That
// makes a one-sided filter at 8 kHz, which passes 300 to 3400 Hz and stops both the
// other sideband and the pilots at -80 and 3920 Hz. The same filter serves to send
// and to receive.
//
// Channels with another band, such as the 3 kHz channels of G.235, have their filter from
// [Equipment.ForBand].
//
// The limiter comes before that filter, so a loud talker stays out of the next channels.
//
// A filter of your own can take the place of the elliptic one, as a low-pass prototype
// ([FromLowPass]), or work beside it, as a real band-pass filter ([FromBandPass]).
package channel

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// RateHz is the sample rate of voice signals. One sample period is a frame.
	RateHz = 8000
	// LowHz is the bottom of the band that a channel carries.
	LowHz = 300
	// HighHz is its top.
	HighHz = 3400
	// Limit is the level of the loudest tone that the limiter lets out. It is a
	// design value between the +3.5 dBm0 of G.232 §7 and the +12 dBm0 of §8.
	Limit level.DBm0 = 9
	// ReferenceHz is the frequency against which a channel's loss is stated (G.232 §1).
	ReferenceHz = 800
)

const (
	// centreHz is the middle of the band, to which a low-pass prototype is moved.
	centreHz = (LowHz + HighHz) / 2
	// nyquistHz is the highest frequency that a voice signal can hold.
	nyquistHz = RateHz / 2.0
	// framesPerMs converts times.
	framesPerMs = RateHz / 1000
)

// A Grade names a quality of channel filter.
type Grade string

const (
	// Precision keeps the other sideband of speech 78 dB down.
	Precision Grade = "precision"
	// Typical is nearer to real plant, and still meets G.232.
	Typical Grade = "typical"
	// Period has lossy coils, and uses the loss that G.232 §1 allows at the edges of the band.
	Period Grade = "period"
	// Faulty fails G.232 §9.2: a loud neighbour is heard, inverted.
	Faulty Grade = "faulty"
)

// Equipment is one design of channel modem. It holds no signal, and goroutines may share it.
// The zero value is that of the grade [Precision].
type Equipment struct {
	sidebandFilter dsp.SidebandFilter
	voiceFilter    dsp.Cascade // in tandem, if there is one
	limit          level.DBm0
	grade          Grade // of the sideband filter; empty if that is the user's own
}

// New returns the equipment of a grade.
func New(grade Grade) (Equipment, error) {
	if _, err := grade.designs(); err != nil {
		return Equipment{}, err
	}
	e := withPrototype(nil)
	e.grade = grade
	return e.ForBand(LowHz, HighHz)
}

// orDefault returns the equipment, or that of the grade Precision in place of the zero value, which alone has no
// centre frequency.
func (e Equipment) orDefault() Equipment {
	if e.sidebandFilter.Centre != 0 {
		return e
	}
	precision, _ := New(Precision) // which is a grade
	return precision
}

// Response returns the complex gain of one filter, send or receive. A negative
// frequency lies on the other side of the carrier.
func (e Equipment) Response(frequencyHz float64) complex128 {
	e = e.orDefault()
	frequency := frequencyHz / RateHz
	return e.sidebandFilter.Response(frequency) * e.voiceFilter.Response(frequency)
}

// DelayMs returns the group delay of one filter.
func (e Equipment) DelayMs(frequencyHz float64) float64 {
	e = e.orDefault()
	frequency := frequencyHz / RateHz
	sidebandFrames := e.sidebandFilter.LowPass.GroupDelay(frequency - e.sidebandFilter.Centre)
	return (sidebandFrames + e.voiceFilter.GroupDelay(frequency)) / framesPerMs
}
