package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// These tests are in the manner of G.168, whose figures are second-hand here and so design values.
// G.168 freezes a canceller to read what it has learnt. That cannot be done to the user's, so
// the disturbance stops in a pause, and the meter reads the next burst.

// The composite source signal has a burst in every cycle, and all the times below are whole cycles.
const (
	cssCycleS, cssPauseS = 0.35, 0.1
	cssBurstsDB          = 1.5 // over its mean level
	g168SecondS          = 3 * cssCycleS
	g168TrainingS        = 16 * cssCycleS
	g168TenS             = 29 * cssCycleS
)

// A cancellerTest is the tests at one receive level, which is that of the bursts.
type cancellerTest struct {
	*checker
	bench       rig.CancellerBench
	level       float64
	path, other *rig.EchoPath
}

func (c *checker) canceller() error {
	bench, err := rig.NewCancellerBench(c.rig, c.original)
	if err != nil {
		return err
	}
	loud, quiet := cancellerTest{c, bench, -10, bench.Paths[0], bench.Paths[1]}, cancellerTest{c, bench, -30, bench.Paths[1], bench.Paths[0]}
	for _, test := range []func() error{
		loud.returnedEcho, quiet.returnedEcho, loud.convergence, quiet.convergence, loud.changeOfPath, quiet.changeOfPath,
		loud.nearNoise, quiet.nearNoise, loud.quietTalker, quiet.quietTalker, loud.doubleTalk, quiet.doubleTalk,
		loud.leak, loud.openPath, quiet.openPath, loud.narrowBand, loud.comfortNoise,
	} {
		if err := test(); err != nil {
			return err
		}
	}
	return nil
}

func (t cancellerTest) far(seconds float64) []float32 {
	return testsignals.Record(testsignals.CompositeSource(level.DBm0(t.level-cssBurstsDB), 1), seconds)
}

// talker speaks at the near end from one time until the pause before another. They stop in the
// middle of a burst, so that a canceller has no time to recover unseen.
func (t cancellerTest) talker(overFarDB, fromS, toS float64) []float32 {
	const burstsDB, cycleS, intoBurstS = 1.7, 0.4, 0.25
	seconds := toS - fromS - cssPauseS
	talk := testsignals.Record(testsignals.CompositeDoubleTalk(level.DBm0(t.level+overFarDB-burstsDB), 2), cycleS*math.Ceil(seconds/cycleS)+intoBurstS)
	return append(make([]float32, rig.Frames(fromS)), talk[len(talk)-rig.Frames(seconds):]...)
}

// residualLimit is for a canceller that has converged, with no non-linear processor.
func (t cancellerTest) residualLimit() float64 { return -30 + t.level*25/30 }

// convergedLimit is for one that has had a second.
func (t cancellerTest) convergedLimit() float64 { return t.level - 20 }

func (t cancellerTest) limit(test, name string, value float64, unit string) Limit {
	return Limit{"G.168 test " + test, fmt.Sprintf("%s, receiving %g dBm0", name, t.level), AtMost, math.Round(10*value) / 10, unit, Design}
}

// edge limits what is sent from a time to the end of the run.
func (t cancellerTest) edge(test, name string, mostDBm0, fromS float64) Edge {
	return Edge{Limit: t.limit(test, name, mostDBm0, "dBm0"), From: fromS}
}

// run plots the level that is sent, holds it to the edges, and returns the signal.
func (t cancellerTest) run(title string, run rig.CancellerRun, edges ...Edge) ([]float32, error) {
	run.Path = cmp.Or(run.Path, t.path)
	send, err := t.bench.Run(run)
	if err != nil {
		return nil, err
	}
	return send, t.plot(title, send, edges...)
}

func (t cancellerTest) plot(title string, send []float32, edges ...Edge) error {
	curve := Curve{
		Title: fmt.Sprintf("%s, receiving %g dBm0 on %s", title, t.level, t.path.Name),
		XAxis: Axis{"Time", "s"}, YAxis: Axis{"Level sent", "dBm0"}, Edges: edges,
	}
	const meterS, stepS = 0.035, 0.01
	for end := rig.Frames(meterS); end <= len(send); end += rig.Frames(stepS) {
		curve.X = append(curve.X, float64(end)/float64(rig.Frames(1)))
		curve.Y = append(curve.Y, sentLevel(send[end-rig.Frames(meterS):end]))
	}
	for i := range edges {
		edges[i].To = curve.X[len(curve.X)-1]
	}
	return t.judgeCurve(curve)
}

func sentLevel(x []float32) float64 { return max(float64(level.Voice.Measure(x)), quietestLevel) }

func (t cancellerTest) returnedEcho() error {
	if !t.bench.HasNLP {
		return nil
	}
	_, err := t.run("Convergence with the non-linear processor", rig.CancellerRun{Far: t.far(g168TrainingS), NLP: true},
		t.edge("2A", "returned echo after 1 s", -65, 1))
	return err
}

func (t cancellerTest) convergence() error {
	_, err := t.run("Convergence", rig.CancellerRun{Far: t.far(g168TenS + g168SecondS)},
		t.edge("2B", "residual echo after 1 s", t.convergedLimit(), 1), t.edge("2B", "residual echo after 10 s", t.residualLimit(), 10))
	return err
}

func (t cancellerTest) changeOfPath() error {
	_, err := t.run("A change of path", rig.CancellerRun{Far: t.far(g168TrainingS + 2*g168SecondS), Path: t.other, ChangeS: g168TrainingS, Then: t.path},
		t.edge("2B", "residual echo 1 s after a change of path", t.convergedLimit(), g168TrainingS+1))
	return err
}

// nearNoise asks more after ten seconds than G.168 does, which finds a canceller that stalls at the noise.
func (t cancellerTest) nearNoise() error {
	noiseDBm0 := min(t.level-15, -30)
	for _, after := range []struct{ seconds, belowDB float64 }{{g168SecondS, 0}, {g168TenS, 6}} {
		noise, err := rig.HothNoise(level.DBm0(noiseDBm0), after.seconds-cssPauseS)
		if err == nil {
			_, err = t.run(fmt.Sprintf("%.0f s of noise at the near end", after.seconds), rig.CancellerRun{Far: t.far(after.seconds + cssCycleS), Near: noise},
				t.edge("2C", fmt.Sprintf("residual echo after %.0f s in noise", after.seconds), noiseDBm0-after.belowDB, after.seconds))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t cancellerTest) quietTalker() error {
	const talkS, overFarDB = 14 * cssCycleS, -15
	_, err := t.run("Convergence under a quiet talker", rig.CancellerRun{Far: t.far(talkS + cssCycleS), Near: t.talker(overFarDB, 0, talkS)},
		t.edge("3A", "residual echo after 5 s under a quiet talker", t.level+overFarDB, talkS))
	return err
}

func (t cancellerTest) doubleTalk() error {
	const endS = g168TrainingS + 8*cssCycleS
	run := rig.CancellerRun{Far: t.far(endS + cssCycleS), Near: t.talker(-15, g168TrainingS, endS)}
	if _, err := t.run("Quiet double talk", run, t.edge("3B", "residual echo after quiet double talk", t.residualLimit()+3, endS)); err != nil {
		return err
	}
	run.Near = t.talker(0, g168TrainingS, endS)
	send, err := t.run("Loud double talk", run, t.edge("3B", "residual echo after loud double talk", t.residualLimit()+10, endS))
	if err != nil {
		return err
	}
	// A canceller that is thrown but recovers at once shows only against the talker sent alone.
	alone, err := t.bench.Run(rig.CancellerRun{Far: slices.Concat(run.Far[:rig.Frames(g168TrainingS)], make([]float32, rig.Frames(endS-g168TrainingS))), Near: run.Near, Path: t.path})
	if err != nil {
		return err
	}
	for i := range alone {
		alone[i] -= send[i]
	}
	if err := t.plot("Loud double talk, less the talker alone", alone, t.edge("3B", "echo and damage during loud double talk", t.residualLimit()+10, g168TrainingS)); err != nil {
		return err
	}
	run.NLP = t.bench.HasNLP
	return t.keepsLevel("3C", "change in the near talker's level", run, g168TrainingS)
}

// keepsLevel compares what is sent with the near end's own signal, from a time on.
func (t cancellerTest) keepsLevel(test, name string, run rig.CancellerRun, fromS float64) error {
	send, err := t.run("The "+name, run)
	if err != nil {
		return err
	}
	from, to := rig.Frames(fromS), len(run.Near)
	t.judge(t.limit(test, name, 2, "dB"), math.Abs(sentLevel(send[from:to])-sentLevel(run.Near[from:to])), "")
	return nil
}

// after holds a trained canceller to its residual, when it has received something else meanwhile.
func (t cancellerTest) after(test, what string, received []float32) error {
	far := slices.Concat(t.far(g168TrainingS), received, make([]float32, rig.Frames(cssPauseS)))
	_, err := t.run("After "+what, rig.CancellerRun{Far: append(far, t.far(cssCycleS)...)},
		t.edge(test, "residual echo after "+what, t.residualLimit()+10, float64(len(far))/float64(rig.Frames(1))))
	return err
}

func (t cancellerTest) leak() error {
	return t.after("4", "two minutes of silence", make([]float32, rig.Frames(120)))
}

func (t cancellerTest) narrowBand() error {
	const eachS = 5
	var tones []float32
	for _, frequenciesHz := range [][]float64{{697}, {941}, {1336}, {1633}, {697, 1209}, {770, 1336}, {852, 1477}, {941, 1633}} {
		sum := make([]float32, rig.Frames(eachS))
		for _, hz := range frequenciesHz {
			for i, x := range testsignals.Record(testsignals.Tone(hz, level.DBm0(t.level-level.PowerDB(float64(len(frequenciesHz))))), eachS) {
				sum[i] += x
			}
		}
		tones = append(tones, sum...)
	}
	return t.after("6", "narrow-band tones", tones)
}

func (t cancellerTest) openPath() error {
	_, err := t.run("An open path", rig.CancellerRun{Far: t.far(g168TrainingS + 2*g168SecondS), ChangeS: g168TrainingS},
		t.edge("5", "false echo 1 s after the path opens", t.residualLimit(), g168TrainingS+1))
	return err
}

func (t cancellerTest) comfortNoise() error {
	if !t.bench.HasComfortNoise {
		return nil
	}
	far := append(make([]float32, rig.Frames(g168SecondS)), t.far(g168TrainingS)...)
	noise := testsignals.Record(testsignals.White(-45, 3), g168SecondS+g168TrainingS)
	return t.keepsLevel("9", "change in the near end's noise", rig.CancellerRun{Far: far, Near: noise, NLP: true, ComfortNoise: true}, g168TrainingS-g168SecondS)
}
