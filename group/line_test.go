package group_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/level"
)

// Every carrier and pilot of the built-in plans is a multiple of 40 Hz. With test
// tones that are too, the line repeats every 25 ms, and one FFT with no window
// reads each component exactly.
const (
	harmonicHz   = 40
	periodFrames = channel.RateHz / harmonicHz
	// settlingPeriods lets the channel filters ring down below the floor.
	settlingPeriods = 4
)

// A channelTone is a test tone in one channel.
type channelTone struct {
	channel  int
	hz, dBm0 float64
}

// randomTone is anywhere from 320 to 3400 Hz, and from −10 to 0 dBm0.
func randomTone(rng *rand.Rand, number int) channelTone {
	return channelTone{number, float64(320 + harmonicHz*rng.IntN(78)), -10 * rng.Float64()}
}

func precisionTerminal(t *testing.T, plan *group.Plan) group.Terminal {
	t.Helper()
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		t.Fatal(err)
	}
	return group.Terminal{Plan: plan, Equipment: equipment}
}

// steadyState feeds one period to a terminal again and again, and returns the last
// period that comes out.
func steadyState(process func(dst, src []float32), period []float32) []float32 {
	out := make([]float32, len(period))
	for range settlingPeriods + 1 {
		process(out, period)
	}
	return out
}

// fastLineSpectrum returns the harmonics of the fast multiplexer's line waveform.
func fastLineSpectrum(t *testing.T, plan *group.Plan, tones []channelTone) plain.Signal {
	t.Helper()
	mux, err := group.NewMultiplexer(precisionTerminal(t, plan))
	if err != nil {
		t.Fatal(err)
	}
	voice := make([]float32, periodFrames*mux.Lanes())
	for _, tone := range tones {
		peak, lane := level.Voice.Peak(level.DBm0(tone.dBm0)), mux.Lane(tone.channel)
		for i := range periodFrames {
			voice[i*mux.Lanes()+lane] = float32(peak * math.Cos(2*math.Pi*tone.hz*float64(i)/channel.RateHz))
		}
	}
	line := make([]float64, len(voice))
	for i, v := range steadyState(mux.Process, voice) {
		line[i] = float64(v)
	}
	return plain.Analyse(line, float64(mux.RateHz()), level.Line)
}

// A spectrumMask bounds the level of every harmonic.
type spectrumMask struct {
	bounds map[float64]levelBounds // by frequency
	// floorDBm0 is the most that any other harmonic may have.
	floorDBm0 float64
}

type levelBounds struct {
	what              string
	lowDBm0, highDBm0 float64
}

func newSpectrumMask(floorDBm0 float64) spectrumMask {
	return spectrumMask{map[float64]levelBounds{}, floorDBm0}
}

func (m spectrumMask) require(what string, hz, dBm0, toleranceDB float64) {
	m.bounds[hz] = levelBounds{what, dBm0 - toleranceDB, dBm0 + toleranceDB}
}

// allow raises the floor at a frequency where nothing else is expected.
func (m spectrumMask) allow(what string, hz, dBm0 float64) {
	if _, taken := m.bounds[hz]; !taken {
		m.bounds[hz] = levelBounds{what, math.Inf(-1), dBm0}
	}
}

// check returns the first breach of the mask by the output of [plain.Analyse].
func (m spectrumMask) check(harmonics plain.Signal) error {
	for hz, b := range m.bounds {
		k := int(hz / harmonicHz)
		if k >= len(harmonics) || harmonics[k].FrequencyHz != hz {
			return fmt.Errorf("the %s at %.10g Hz is not in the spectrum", b.what, hz)
		}
		if got := sinusoidDBm0(harmonics[k]); !(b.lowDBm0 <= got && got <= b.highDBm0) {
			return fmt.Errorf("the %s at %.10g Hz is %.2f dBm0, want %.2f to %.2f", b.what, hz, got, b.lowDBm0, b.highDBm0)
		}
	}
	floor := level.Gain(m.floorDBm0)
	for _, h := range harmonics {
		if cmplx.Abs(h.Phasor) <= floor {
			continue
		}
		if _, expected := m.bounds[h.FrequencyHz]; !expected {
			return fmt.Errorf("a stray at %.10g Hz is %.2f dBm0, want at most %g", h.FrequencyHz, sinusoidDBm0(h), m.floorDBm0)
		}
	}
	return nil
}

func sinusoidDBm0(s plain.Sinusoid) float64 { return level.GainDB(cmplx.Abs(s.Phasor)) }

// tabledLineMask is what the tables expect on a line that carries the tones.
func tabledLineMask(table tabledPlan, tones []channelTone) spectrumMask {
	mask := newSpectrumMask(-90)
	for _, p := range table.pilots() {
		mask.require(p.kind.String()+" pilot", p.hz, p.dBm0, 0.1)
	}
	for _, tone := range tones {
		mask.require("tone", table.toneHz(tone.channel, tone.hz), tone.dBm0, 0.5)
	}
	for _, tone := range tones {
		// The channel filter runs at 8 kHz, so what it leaves of the other sideband
		// shows on both sides of the channel.
		mask.allow("other sideband", table.toneHz(tone.channel, -tone.hz), tone.dBm0-60)
		mask.allow("other sideband's image", table.toneHz(tone.channel, channel.RateHz-tone.hz), tone.dBm0-60)
	}
	return mask
}

// tonePerSupergroup steps through all 60 places of a supergroup, 7 at a time.
func tonePerSupergroup(table tabledPlan) []channelTone {
	rng := rand.New(rand.NewPCG(uint64(table.channels), 1))
	var tones []channelTone
	for i := range table.supergroups {
		tones = append(tones, randomTone(rng, 60*i+7*i%60+1))
	}
	if tones[len(tones)-1].channel < table.channels-2 {
		tones = append(tones, randomTone(rng, table.channels))
	}
	return tones
}

func TestLineWaveformMatchesTheTables(t *testing.T) {
	forEachPlan(t, func(t *testing.T, plan *group.Plan, table tabledPlan) {
		tones := tonePerSupergroup(table)
		if err := tabledLineMask(table, tones).check(fastLineSpectrum(t, plan, tones)); err != nil {
			t.Error(err)
		}
	})
}

func TestLineMaskCatchesAMiswiredTerminal(t *testing.T) {
	var table tabledPlan
	for _, table = range tabledPlans() {
		if table.name == "supergroup" {
			break
		}
	}
	tones := []channelTone{{1, 1000, 0}}
	for word, miswire := range map[string]func(*group.Block){
		"tone": func(b *group.Block) { // in the same slot, but upside down
			b.Children[0].Block.Children[0].Translations[0] = group.Translation{CarrierHz: 104e3, Sideband: group.Upper}
		},
		"supergroup pilot": func(b *group.Block) { b.Pilots[0].Level += 0.2 },
		"stray": func(b *group.Block) {
			b.Pilots = append(b.Pilots, group.BlockPilot{FrequencyHz: 547_920, Level: -89, Role: group.RoleMonitor})
		},
	} {
		root := builtInPlan(t, table.name).Root()
		miswire(&root)
		plan, err := group.NewPlan("miswired", root)
		if err != nil {
			t.Fatal(err)
		}
		wantErrorNaming(t, tabledLineMask(table, tones).check(fastLineSpectrum(t, plan, tones)), word)
	}
}
