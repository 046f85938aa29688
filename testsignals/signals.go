// Package testsignals makes the signals of the test bench: tones, sweeps, noise, the
// conventional telephone signal of G.227, and the traffic of a busy system.
//
// All are at 8 kHz on the [level.Voice] scale. They never end, they are the same for the
// same seed, and they do not depend on how they are cut into chunks.
package testsignals

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// nyquistHz is the highest frequency that a signal can hold.
const nyquistHz = channel.RateHz / 2

// A Signal writes its next samples.
type Signal interface{ Fill(dst []float32) }

// Record returns the next seconds of a signal.
func Record(s Signal, seconds float64) []float32 {
	samples := make([]float32, framesIn(seconds))
	s.Fill(samples)
	return samples
}

// framesIn returns the whole number of frames that is nearest to a time.
func framesIn(seconds float64) int { return int(math.Round(seconds * channel.RateHz)) }

// A tone is a steady sine.
type tone struct {
	oscillator dsp.Oscillator
	peak       float64
}

// Tone returns a sine that starts at phase zero.
func Tone(frequencyHz float64, l level.DBm0) Signal {
	return &tone{oscillator: dsp.NewOscillator(frequencyHz / channel.RateHz), peak: level.Voice.Peak(l)}
}

// Fill writes the next samples of the sine.
func (t *tone) Fill(dst []float32) {
	for i := range dst {
		dst[i] = float32(t.peak * imag(t.oscillator.Next()))
	}
}

// A sweep is a tone whose frequency moves linearly, again and again, with no jump in phase.
type sweep struct {
	tone    tone
	fromHz  float64
	toHz    float64
	length  int // of one sweep, in samples
	elapsed int // samples of the present one
}

// Sweep returns a tone that glides evenly from one frequency to another in the given
// time, and then starts again.
func Sweep(fromHz, toHz, seconds float64, l level.DBm0) Signal {
	return &sweep{
		tone:   tone{peak: level.Voice.Peak(l)},
		fromHz: fromHz,
		toHz:   toHz,
		length: max(framesIn(seconds), 1),
	}
}

// Fill writes the next samples of the sweep, and retunes the tone for each.
func (s *sweep) Fill(dst []float32) {
	for i := range dst {
		hz := s.fromHz + (s.toHz-s.fromHz)*float64(s.elapsed)/float64(s.length)
		s.tone.oscillator.SetFrequency(hz / channel.RateHz)
		s.tone.Fill(dst[i : i+1])
		s.elapsed = (s.elapsed + 1) % s.length
	}
}

// White returns Gaussian noise that is flat from 0 to 4 kHz.
func White(l level.DBm0, seed uint64) Signal { return dsp.NewNoise(level.Voice.RMS(l), seed, 0) }

// The sizes of system in G.223 §2.1.
const (
	// minLoadChannels is the fewest channels for which it gives a load.
	minLoadChannels = 12
	// largeSystemChannels is the number from which the load is simply the sum of the channels' means.
	largeSystemChannels = 240
)

// ConventionalLoad returns the mean power of a system's channels together in the busy
// hour, by G.223 §2.1. That clause starts at 12 channels.
func ConventionalLoad(channels int) (level.DBm0, error) {
	if channels < minLoadChannels {
		return 0, fmt.Errorf("G.223 gives no load for %d channels: use %d or more", channels, minLoadChannels)
	}
	n := float64(channels)
	if channels < largeSystemChannels {
		// The clause's own formula: in a small system, a few loud talkers count for more.
		return level.DBm0(-1 + 4*math.Log10(n)), nil
	}
	return MeanChannelPower + level.DBm0(level.PowerDB(n)), nil
}
