package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// A noisyMachine makes up the times of runs. Each figure is a standard deviation, as a share of the time.
type noisyMachine struct {
	scatter float64 // between the runs of one process
	drift   float64 // between processes, in the job and the reference loop alike
	unseen  float64 // between processes, in the job alone
	// outliers is the share of the runs that other work makes up to twice as long.
	outliers float64
}

// record returns ten runs of one process, of a program that takes so many times as long as the baseline's.
func (m noisyMachine) record(random *rand.Rand, slowdown float64) Record {
	factor := func(deviation float64) float64 { return math.Exp(deviation * random.NormFloat64()) }
	disturbance := func() float64 {
		if random.Float64() < m.outliers {
			return factor(m.scatter) * (1 + random.Float64())
		}
		return factor(m.scatter)
	}

	var r Record
	drift, unseen := factor(m.drift), factor(m.unseen)
	for range 10 {
		r.frameSeconds = append(r.frameSeconds, 1e-5*slowdown*drift*unseen*disturbance())
		r.referenceRates = append(r.referenceRates, 5e10/drift/disturbance())
	}
	return r
}

func TestTheGateOnNoisyMachines(t *testing.T) {
	const trials = 200
	ordinary := noisyMachine{scatter: 0.02, drift: 0.025, unseen: 0.01, outliers: 0.05}
	drifting := noisyMachine{scatter: 0.03, drift: 0.15, unseen: 0.01, outliers: 0.05}
	busy := noisyMachine{scatter: 0.4, drift: 0.02, unseen: 0.01, outliers: 0.3}
	for _, c := range []struct {
		name        string
		machine     noisyMachine
		slowdown    float64
		verdict     Verdict
		least, most int // of every 100 trials
	}{
		{"the same program", ordinary, 1, Pass, 95, 100},
		{"the same program", ordinary, 1, Slower, 0, 1},
		{"a faster program", ordinary, 0.8, Pass, 99, 100},
		{"25 % slower", ordinary, 1.25, Slower, 95, 100},
		{"25 % slower", ordinary, 1.25, Pass, 0, 0},
		{"the same on a drifting machine", drifting, 1, Slower, 0, 1},
		{"25 % slower on a drifting machine", drifting, 1.25, Pass, 0, 0},
		{"the same on a busy machine", busy, 1, TooNoisy, 80, 100},
		{"the same on a busy machine", busy, 1, Slower, 0, 2},
		{"25 % slower on a busy machine", busy, 1.25, Pass, 0, 2},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		count := 0
		for range trials {
			if Compare(c.machine.record(random, 1), c.machine.record(random, c.slowdown), 5).Verdict == c.verdict {
				count++
			}
		}
		t.Logf("%s: %s in %d of %d", c.name, c.verdict, count, trials)
		if 100*count < c.least*trials || 100*count > c.most*trials {
			t.Errorf("%s: %q in %d of %d trials, want %d to %d %%", c.name, c.verdict, count, trials, c.least, c.most)
		}
	}
}

// steadyRecord returns four runs that take the same time, with a reference loop of some speed.
func steadyRecord(seconds, referenceRate float64) Record {
	return Record{frameSeconds: slices.Repeat([]float64{seconds}, 4), referenceRates: []float64{referenceRate}}
}

func TestTheToleranceAndTheDriftDecide(t *testing.T) {
	for _, c := range []struct {
		seconds, referenceRate, tolerancePercent float64
		want                                     Verdict
	}{
		{1, 1, 0, Pass},
		{1.04, 1, 5, Pass},
		{1.06, 1, 5, Slower},
		{1.25, 1, 30, Pass},
		{1.25, 0.8, 5, TooNoisy}, // the machine is as much slower
		{1, 1.25, 5, TooNoisy},   // a faster machine could hide a slower program
		{1.5, 0.8, 5, Slower},
	} {
		if got := Compare(steadyRecord(1, 1), steadyRecord(c.seconds, c.referenceRate), c.tolerancePercent); got.Verdict != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestAnotherMachineIsComparedWithAWarning(t *testing.T) {
	for what, change := range map[string]func(*Record){
		"processor":         func(r *Record) { r.processor = "other" },
		"instruction set":   func(r *Record) { r.instructionSet = "go" },
		"number of threads": func(r *Record) { r.threads = "1" },
	} {
		now := steadyRecord(2, 0.5)
		change(&now)
		got := Compare(steadyRecord(1, 1), now, 5)
		if got.Verdict != Slower || got.DriftPercent != 0 || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], what) {
			t.Errorf("%s: %+v", what, got)
		}
	}
}
