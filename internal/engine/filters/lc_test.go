package filters

import (
	"fmt"
	"math"
	"testing"
)

// lcLoss returns the loss of a filter of the grade lc against audio frequency, relative to that at 800 Hz.
func lcLoss(sideband *Sideband) func(hz float64) float64 {
	baseband := sideband.Baseband()
	return func(hz float64) float64 { return decibels(baseband.Gain(800) / baseband.Gain(hz)) }
}

func lcSet(seed int) *Set {
	set := NewSet(Flat, Flat)
	set.SetModems(Modems{IsLC: true, Seed: seed})
	return set
}

// Each filter keeps within half of what G.232 §1 and §2 allow a pair, and to Table 3, so any two of them do.
func TestTheGradeLCMeetsG232WithAnySeed(t *testing.T) {
	plan := builtInPlan(t, "group")
	for seed := range 40 {
		set := lcSet(seed)
		for _, c := range plan.Channels() {
			loss := lcLoss(set.Sideband(plan, c, Receive))
			for _, limit := range []struct{ fromHz, toHz, leastDB, mostDB float64 }{
				{300, 400, -0.2, 0.85},
				{400, 600, -0.2, 0.45},
				{600, 2400, -0.2, 0.2},
				{2400, 3000, -0.2, 0.45},
				{3000, 3400, -0.2, 0.85},
				{0, 250, 0, math.Inf(1)},
				{3855, 4000, 40, math.Inf(1)},
				{-135, -55, 30, math.Inf(1)},
				{-3400, -300, 60, math.Inf(1)},
			} {
				for hz := limit.toHz; hz >= limit.fromHz; hz -= 50 {
					if got := loss(hz); !(limit.leastDB <= got && got <= limit.mostDB) {
						t.Fatalf("seed %d, channel %d: the loss at %g Hz is %.3f dB, outside %+v", seed, c.Number, hz, got, limit)
					}
				}
			}
		}
	}
}

func TestThreePairsOfTheGradeLCSlopeAndNoTwoFiltersAreAlike(t *testing.T) {
	plan := builtInPlan(t, "supergroup")
	set := lcSet(1)
	seen := map[float64]bool{}
	for _, c := range plan.Channels() {
		sent, received := lcLoss(set.Sideband(plan, c, Send)), lcLoss(set.Sideband(plan, c, Receive))
		wantNear(t, "the loss of three pairs at 3 kHz", 3*(sent(3000)+received(3000)), 1.9, 0.6)
		seen[sent(3400)], seen[received(3400)] = true, true
	}
	if len(seen) != 2*len(plan.Channels()) {
		t.Errorf("only %d filters differ", len(seen))
	}
}

func TestADetunedFitFollowsItsOwnFilter(t *testing.T) {
	plan := builtInPlan(t, "supergroup")
	set := lcSet(1)
	for _, c := range []int{7, 19} {
		sideband := set.Sideband(plan, plan.Channels()[c-1], Send)
		fit, err := set.fitSideband(t.Context(), sideband)
		if err != nil {
			t.Fatal(err)
		}
		for _, hz := range []float64{400, 1000, 3400} {
			want := sideband.Baseband().Gain(hz) * delayOf(frameMs*float64(fit.delayFrames))(hz)
			wantGain(t, fmt.Sprint("channel ", c, " at ", hz), fit.lineGain(hz), want, 0.004)
		}
	}
}
