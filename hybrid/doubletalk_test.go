package hybrid

import (
	"fmt"
	"testing"
)

// Double talk leaves the working model alone, so what it has done to the learner shows only
// when there is something new to learn.
func TestCancellerLearnsAsFastAfterDoubleTalk(t *testing.T) {
	relearntDB := func(seed uint64, own []float32) float64 {
		c := echoing(Canceller)
		c.RPadDB = 7
		e := must(NewEnd(c))
		run(e, noise(seed, -20, second/2), nil)
		run(e, noise(10+seed, -30, second/2), own)
		c.Set = z("etsi")
		if err := e.Change(c); err != nil {
			t.Fatal(err)
		}
		// Without the noise of a quiet line, the two would differ only in what is left 80 dB down.
		run(e, noise(30+seed, -20, second/2), noise(50+seed, -80, second/2))
		return enhancementDB(e, c, noise(40+seed, -20, second/4))
	}
	for seed := range uint64(3) {
		undisturbed, disturbed := relearntDB(seed, nil), relearntDB(seed, noise(20+seed, -6, second/2))
		if t.Logf("%.1f dB, and %.1f after double talk", undisturbed, disturbed); undisturbed < 20 {
			t.Error("want 20 dB within half a second")
		}
		near(t, fmt.Sprint("seed ", seed, ": enhancement after double talk"), disturbed, undisturbed, 6)
	}
}
