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

// A Signal writes its next samples.
type Signal interface{ Fill(dst []float32) }

// Record returns the next seconds of a signal.
func Record(s Signal, seconds float64) []float32 {
	samples := make([]float32, int(math.Round(seconds*channel.RateHz)))
	s.Fill(samples)
	return samples
}

type tone struct {
	dsp.Oscillator
	peak float64
}

// Tone returns a sine that starts at phase zero.
func Tone(frequencyHz float64, l level.DBm0) Signal {
	return &tone{dsp.NewOscillator(frequencyHz / channel.RateHz), level.Voice.Peak(l)}
}

func (t *tone) Fill(dst []float32) {
	for i := range dst {
		dst[i] = float32(t.peak * imag(t.Next()))
	}
}

type sweep struct {
	tone
	fromHz, toHz float64
	length, at   int
}

// Sweep returns a tone that glides evenly from one frequency to another in the given
// time, and then starts again.
func Sweep(fromHz, toHz, seconds float64, l level.DBm0) Signal {
	return &sweep{tone{peak: level.Voice.Peak(l)}, fromHz, toHz, max(int(math.Round(seconds*channel.RateHz)), 1), 0}
}

func (s *sweep) Fill(dst []float32) {
	for i := range dst {
		s.SetFrequency((s.fromHz + (s.toHz-s.fromHz)*float64(s.at)/float64(s.length)) / channel.RateHz)
		s.tone.Fill(dst[i : i+1])
		s.at = (s.at + 1) % s.length
	}
}

// White returns Gaussian noise that is flat from 0 to 4 kHz.
func White(l level.DBm0, seed uint64) Signal { return dsp.NewNoise(level.Voice.RMS(l), seed, 0) }

// ConventionalLoad returns the mean power of a system's channels together in the busy
// hour, by G.223 §2.1. That clause starts at 12 channels.
func ConventionalLoad(channels int) (level.DBm0, error) {
	const largeSystem = 240
	switch n := float64(channels); {
	case channels < 12:
		return 0, fmt.Errorf("G.223 gives no load for %d channels: use 12 or more", channels)
	case channels < largeSystem:
		return level.DBm0(-1 + 4*math.Log10(n)), nil
	default:
		return MeanChannelPower + level.DBm0(level.PowerDB(n)), nil
	}
}
