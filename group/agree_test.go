package group_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/level"
)

// The plain engine's filters are ideal, so the fast one may differ from it by the
// ripple of one channel filter, and by what its stop band lets through.
const (
	agreementDB    = 0.1
	agreementFloor = -65 // dBm0
)

// Every channel of every plan carries a tone of its own frequency and level, so a
// channel that is misplaced, inverted or exchanged with another shows.
func TestFastAndPlainEnginesAgree(t *testing.T) { checkEnginesAgree(t, 1, largestQuickPlan) }

// largestQuickPlan is the most channels that the plain engine takes in a second or so.
const largestQuickPlan = 2700

// checkEnginesAgree compares the two on every plan that has from least to most channels.
func checkEnginesAgree(t *testing.T, least, most int) {
	forEachPlan(t, func(t *testing.T, plan *group.Plan, table tabledPlan) {
		if table.channels < least || table.channels > most {
			t.Skip("another test has the plans of this size")
		}
		rng := rand.New(rand.NewPCG(uint64(table.channels), 2))
		tones, voices := make([]channelTone, table.channels), make([]plain.Signal, table.channels)
		for i := range tones {
			tones[i] = randomTone(rng, i+1)
			voices[i] = plain.Tone(tones[i].hz, level.DBm0(tones[i].dBm0))
		}
		plainLine, fastLine := plain.Multiplex(plan, voices, nil), fastLineSpectrum(t, plan, tones)

		t.Run("on the line", func(t *testing.T) {
			if want := table.channels + len(table.pilots()); len(plainLine) != want {
				t.Errorf("the plain line has %d tones and pilots, want %d", len(plainLine), want)
			}
			if err := agreementMask(plainLine).check(fastLine); err != nil {
				t.Error(err)
			}
		})
		t.Run("plain receives fast", func(t *testing.T) {
			received := plain.Demultiplex(plan, fastLine, nil)
			for i, voice := range received {
				received[i] = onHarmonics(voice)
			}
			checkVoices(t, received, voices)
		})
		t.Run("fast receives plain", func(t *testing.T) {
			checkVoices(t, fastVoiceSpectra(t, plan, plainLine), voices)
		})
	})
}

func agreementMask(want plain.Signal) spectrumMask {
	mask := newSpectrumMask(agreementFloor)
	for _, s := range want {
		mask.require("plain engine's tone", s.FrequencyHz, sinusoidDBm0(s), agreementDB)
	}
	return mask
}

func checkVoices(t *testing.T, received, sent []plain.Signal) {
	t.Helper()
	if len(received) != len(sent) {
		t.Fatalf("%d channels received, want %d", len(received), len(sent))
	}
	for i := range sent {
		if err := agreementMask(sent[i]).check(received[i]); err != nil {
			t.Fatalf("channel %d: %v", i+1, err)
		}
	}
}

// onHarmonics sums a voice into the form that [plain.Analyse] gives.
func onHarmonics(voice plain.Signal) plain.Signal {
	harmonics := make(plain.Signal, periodFrames/2)
	for _, s := range voice {
		h := &harmonics[int(s.FrequencyHz/harmonicHz)]
		h.FrequencyHz, h.Phasor = s.FrequencyHz, h.Phasor+s.Phasor
	}
	return harmonics
}

// fastVoiceSpectra returns the harmonics of every channel that the fast
// demultiplexer takes off a line.
func fastVoiceSpectra(t *testing.T, plan *group.Plan, signal plain.Signal) []plain.Signal {
	t.Helper()
	demux, err := group.NewDemultiplexer(precisionTerminal(t, plan))
	if err != nil {
		t.Fatal(err)
	}
	record, err := signal.Record(periodFrames*demux.Lanes(), float64(demux.RateHz()), level.Line)
	if err != nil {
		t.Fatal(err)
	}
	line := make([]float32, len(record))
	for i, v := range record {
		line[i] = float32(v)
	}
	return voiceSpectra(demux, steadyState(demux.Process, line))
}

func voiceSpectra(demux *group.Demultiplexer, frames []float32) []plain.Signal {
	spectra, voice := make([]plain.Signal, demux.Channels()), make([]float64, periodFrames)
	for n := range spectra {
		for i := range voice {
			voice[i] = float64(frames[i*demux.Lanes()+demux.Lane(n+1)])
		}
		spectra[n] = plain.Analyse(voice, channel.RateHz, level.Voice)
	}
	return spectra
}

func TestPlainEngineAgreesWithAPlanOffTheRaster(t *testing.T) {
	plan := openWirePlan(t)
	for i, c := range plan.Channels() {
		voices := make([]plain.Signal, i+1)
		voices[i] = plain.Tone(1020, 0)
		want := plain.Tone(c.CarrierHz+float64(c.Sideband)*1020, 0)[0]
		if line := plain.Multiplex(plan, voices, nil); !slices.Contains(line, want) {
			t.Errorf("channel %s: the line is %v, want %v in it", c.Path, line, want)
		}
	}
}
