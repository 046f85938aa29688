package group_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/level"
)

// lineErrors sends tones, and returns a meter of how far a component of the line lies from its
// harmonic. It reads the turn of the phase from one period to the next.
func (r periodicRig) lineErrors(t *testing.T, tones []channelTone) (errorHz func(nominalHz float64) float64) {
	t.Helper()
	mux := r.multiplexer(t)
	voice := r.voice(mux.Layout, tones)
	first, next := r.settled(mux.Process, voice), make([]float32, len(voice))
	mux.Process(next, voice)
	return func(nominalHz float64) float64 {
		var before, after complex128
		phasor, step := complex(1, 0), cmplx.Rect(1, -2*math.Pi*nominalHz/float64(mux.RateHz()))
		for i := range first {
			before += phasor * complex(first[i], 0)
			after += phasor * complex(float64(next[i]), 0)
			phasor *= step
		}
		return cmplx.Phase(after/before) / (2 * math.Pi) * float64(mux.RateHz()) / float64(len(first))
	}
}

// Each oscillator lies evenly within a sixth of the 1e-7 of G.225 §1, so their errors add in power.
func TestAStationAddsTwoOscillatorsFromItsRankUpward(t *testing.T) {
	const seeds = 40
	plan := builtInPlan(t, "supergroup")
	r := newPeriodicRig(t, plan)
	for _, c := range []struct {
		stations    []group.Kind
		oscillators float64 // that move each group
	}{
		{[]group.Kind{group.KindSupergroup}, 1},
		{[]group.Kind{group.KindGroup}, 3},
		{[]group.Kind{group.KindGroup, group.KindGroup, group.KindGroup}, 7},
	} {
		var power, ofOne float64
		for seed := range uint64(seeds) {
			r.terminal.Carriers = group.NewCarrierErrors(plan, seed, c.stations...)
			errorHz := r.lineErrors(t, nil)
			for _, carrierHz := range []float64{420e3, 468e3, 516e3, 564e3, 612e3} {
				const groupPilotHz = 84_080
				power += math.Pow(errorHz(carrierHz-groupPilotHz), 2)
				boundHz := 1e-7 / 6 * carrierHz
				ofOne += boundHz * boundHz / 3
			}
		}
		got := power / ofOne
		t.Logf("through %v: the errors of %.2f oscillators", c.stations, got)
		if !(math.Abs(level.PowerDB(got/c.oscillators)) < 1.5) {
			t.Errorf("through %v: want those of %g", c.stations, c.oscillators)
		}
	}
}

// A group's pilot passes through the same modulators as its channels, but for the first.
func TestAPilotMovesWithItsGroup(t *testing.T) {
	const channelLimitHz = 1e-6 / 6 * 84e3 // a sixth of G.225 §1
	plan := builtInPlan(t, "g341-a")
	r := newPeriodicRig(t, plan)
	r.terminal.Carriers = group.NewCarrierErrors(plan, 1, slices.Repeat([]group.Kind{group.KindGroup}, 8)...)
	pilots := slices.DeleteFunc(plan.Pilots(), func(p group.Pilot) bool { return p.Kind != group.KindGroup })
	var tones []channelTone
	for _, p := range pilots {
		tones = append(tones, channelTone{p.FirstChannel, 1000, -20})
	}
	errorHz := r.lineErrors(t, tones)
	var furthestHz float64
	for _, p := range pilots {
		c := plan.Channels()[p.FirstChannel-1]
		pilotHz, toneHz := errorHz(p.FrequencyHz), errorHz(c.CarrierHz+1000*float64(c.Sideband))
		if !(math.Abs(pilotHz-toneHz) < 1.1*channelLimitHz) {
			t.Errorf("%s: the pilot is off by %.3f Hz, and a channel by %.3f", p.Block, pilotHz, toneHz)
		}
		furthestHz = max(furthestHz, math.Abs(toneHz))
	}
	if furthestHz < 3*channelLimitHz {
		t.Errorf("no channel is off by more than %.3f Hz, which is too little to tell", furthestHz)
	}
}

// A phase that swings by ±β has sidebands of J₁(β), and G.229 gives jitter from peak to peak.
func TestHumAndJitterMakeTheirSidebands(t *testing.T) {
	const mainsHz = harmonicHz // so that the line still repeats
	const humDB, jitterDeg, beta = -45, 4, 2 * math.Pi / 180
	plan := builtInPlan(t, "group")
	r := newPeriodicRig(t, plan)
	mux := r.multiplexer(t)
	mux.SetFaults(group.Faults{Hum: level.Gain(humDB), JitterDeg: jitterDeg, MainsHz: mainsHz})
	mux.Settle()
	line := r.send(mux, []channelTone{{3, 1000, 0}})
	at := func(audioHz float64) plain.Sinusoid {
		return line[int(plan.Channels()[2].CarrierHz-audioHz)/harmonicHz]
	}
	for _, side := range []float64{-1, 1} {
		for offsetHz, want := range map[float64]float64{mainsHz: level.GainDB(math.J1(beta)), 2 * mainsHz: humDB} {
			if got := sinusoidDBm0(at(1000+side*offsetHz)) - sinusoidDBm0(at(1000)); !(math.Abs(got-want) < 0.3) {
				t.Errorf("the sideband at %+g Hz is at %.2f dB, want %.2f", side*offsetHz, got, want)
			}
		}
	}
}
