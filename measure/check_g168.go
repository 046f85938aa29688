package measure

import (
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

// The composite source signal (CSS) of G.168 stands for speech. Each of its cycles is a burst and then a pause.
const (
	// cssCycleS is the length of a cycle.
	cssCycleS = 0.35
	// cssPauseS is that of the pause which ends it.
	cssPauseS = 0.1
	// cssBurstsDB is how far the bursts lie above the signal's mean level.
	cssBurstsDB = 1.5
)

// The tests' times are whole cycles, so that each ends in a pause.
const (
	// aboutOneS stands for a second.
	aboutOneS = 3 * cssCycleS
	// aboutTenS stands for ten seconds.
	aboutTenS = 29 * cssCycleS
	// convergenceS is the time that a canceller is given to converge before it is disturbed.
	convergenceS = 16 * cssCycleS
)

const (
	// quietTalkerDB is the level of a quiet near talker, against the far one (tests 3A and 3B).
	quietTalkerDB = -15
	// quietDivergenceDB is how far quiet double talk may raise the residual echo (test 3B).
	quietDivergenceDB = 3
	// divergenceDB is how far loud double talk, silence or tones may raise it (tests 3B, 4 and 6).
	divergenceDB = 10
)

// A cancellerTest makes the tests at one receive level, and adds their results to a report.
type cancellerTest struct {
	report *Report
	bench  rig.CancellerBench
	// receiveDBm0 is the level of the far signal's bursts.
	receiveDBm0 float64
	// path returns the echo. otherPath is the one that the canceller has learnt before a change of path.
	path, otherPath *rig.EchoPath
}

// canceller tests end B's echo canceller at a loud and a quiet receive level, each on an echo path of its own.
func (c *checker) canceller() error {
	const (
		loudDBm0  = -10 // about that of a loud talker
		quietDBm0 = -30 // the lowest at which G.168 tests
	)
	bench, err := rig.NewCancellerBench(c.rig, c.original)
	if err != nil {
		return err
	}
	first, second := bench.Paths[0], bench.Paths[1]
	loud := cancellerTest{report: &c.Report, bench: bench, receiveDBm0: loudDBm0, path: first, otherPath: second}
	quiet := cancellerTest{report: &c.Report, bench: bench, receiveDBm0: quietDBm0, path: second, otherPath: first}

	tests := []func() error{
		loud.returnedEcho, quiet.returnedEcho,
		loud.convergence, quiet.convergence,
		loud.changeOfPath, quiet.changeOfPath,
		loud.convergenceInNoise, quiet.convergenceInNoise,
		loud.convergenceUnderTalker, quiet.convergenceUnderTalker,
		loud.doubleTalk, quiet.doubleTalk,
		loud.leakRate,
		loud.openPath, quiet.openPath,
		loud.narrowBand,
		loud.comfortNoise,
		loud.carrierInTail, loud.phaseRoll,
	}
	for _, test := range tests {
		if err := test(); err != nil {
			return err
		}
	}
	return nil
}

// returnedEcho is test 2A: with its non-linear processor, a canceller must all but remove the echo within a second.
func (t cancellerTest) returnedEcho() error {
	const maxReturnedDBm0 = -65

	if !t.bench.HasNLP {
		return nil
	}
	run := rig.CancellerRun{Far: t.farSignal(convergenceS), Path: t.path, NLP: true}
	return t.judgeRun("Convergence with the non-linear processor", run,
		t.edge("2A", "returned echo after 1 s", maxReturnedDBm0, 1))
}

// convergence is test 2B: the adaptive filter alone must be partly converged after one second, and fully after ten.
func (t cancellerTest) convergence() error {
	run := rig.CancellerRun{Far: t.farSignal(aboutTenS + aboutOneS), Path: t.path}
	return t.judgeRun("Convergence", run,
		t.edge("2B", "residual echo after 1 s", t.residualAfterOneSecondDBm0(), 1),
		t.edge("2B", "residual echo after 10 s", t.convergedResidualDBm0(), 10))
}

// changeOfPath is the second part of test 2B: a converged canceller must learn a new path as fast as its first.
func (t cancellerTest) changeOfPath() error {
	run := rig.CancellerRun{
		Far:      t.farSignal(convergenceS + 2*aboutOneS),
		Path:     t.otherPath,
		NextPath: t.path,
		ChangeS:  convergenceS,
	}
	return t.judgeRun("A change of path", run,
		t.edge("2B", "residual echo 1 s after a change of path", t.residualAfterOneSecondDBm0(), convergenceS+1))
}

// convergenceInNoise is test 2C: with room noise at the near end, the residual echo must fall to the level of that
// noise within a second. It asks more after ten seconds than G.168 does, which finds a canceller that stalls there.
func (t cancellerTest) convergenceInNoise() error {
	const (
		noiseBelowFarDB = 15  // test 2C
		maxNoiseDBm0    = -30 // test 2C
	)
	noiseDBm0 := min(t.receiveDBm0-noiseBelowFarDB, maxNoiseDBm0)
	stages := []struct{ seconds, belowNoiseDB float64 }{
		{seconds: aboutOneS, belowNoiseDB: 0},
		{seconds: aboutTenS, belowNoiseDB: 6},
	}

	for _, stage := range stages {
		noise, err := rig.HothNoise(level.DBm0(noiseDBm0), stage.seconds-cssPauseS)
		if err != nil {
			return err
		}
		run := rig.CancellerRun{Far: t.farSignal(stage.seconds + cssCycleS), Near: noise, Path: t.path}
		title := fmt.Sprintf("%.0f s of noise at the near end", stage.seconds)
		name := fmt.Sprintf("residual echo after %.0f s in noise", stage.seconds)
		if err := t.judgeRun(title, run, t.edge("2C", name, noiseDBm0-stage.belowNoiseDB, stage.seconds)); err != nil {
			return err
		}
	}
	return nil
}

// convergenceUnderTalker is test 3A: a quiet near talker must not stop the canceller from adapting, until the residual
// echo is no louder than that talker.
func (t cancellerTest) convergenceUnderTalker() error {
	const talkS = 14 * cssCycleS // about five seconds

	run := rig.CancellerRun{
		Far:  t.farSignal(talkS + cssCycleS),
		Near: t.nearTalker(quietTalkerDB, 0, talkS),
		Path: t.path,
	}
	return t.judgeRun("Convergence under a quiet talker", run,
		t.edge("3A", "residual echo after 5 s under a quiet talker", t.receiveDBm0+quietTalkerDB, talkS))
}

// doubleTalk is tests 3B and 3C: a converged canceller must diverge little while both ends talk, and must pass the
// near talker at their own level.
func (t cancellerTest) doubleTalk() error {
	const endS = convergenceS + 8*cssCycleS // after about three seconds of double talk

	far := t.farSignal(endS + cssCycleS)
	quietRun := rig.CancellerRun{Far: far, Near: t.nearTalker(quietTalkerDB, convergenceS, endS), Path: t.path}
	err := t.judgeRun("Quiet double talk", quietRun,
		t.edge("3B", "residual echo after quiet double talk", t.convergedResidualDBm0()+quietDivergenceDB, endS))
	if err != nil {
		return err
	}

	loudRun := rig.CancellerRun{Far: far, Near: t.nearTalker(0, convergenceS, endS), Path: t.path}
	send, err := t.bench.Run(loudRun)
	if err != nil {
		return err
	}
	maxDivergedDBm0 := t.convergedResidualDBm0() + divergenceDB
	err = t.judgeSent("Loud double talk", send,
		t.edge("3B", "residual echo after loud double talk", maxDivergedDBm0, endS))
	if err != nil {
		return err
	}

	// A canceller that diverges but recovers at once shows only against a run in which the near talker speaks alone.
	aloneRun := loudRun
	aloneRun.Far = slices.Concat(far[:rig.Frames(convergenceS)], make([]float32, rig.Frames(endS-convergenceS)))
	difference, err := t.bench.Run(aloneRun)
	if err != nil {
		return err
	}
	for i := range difference {
		difference[i] -= send[i]
	}
	err = t.judgeSent("Loud double talk, less the talker alone", difference,
		t.edge("3B", "echo and damage during loud double talk", maxDivergedDBm0, convergenceS))
	if err != nil {
		return err
	}

	loudRun.NLP = t.bench.HasNLP
	return t.judgeNearLevel("3C", "change in the near talker's level", loudRun, convergenceS)
}

// leakRate is test 4: a canceller must not forget its path during two minutes of silence.
func (t cancellerTest) leakRate() error {
	const silenceS = 120
	return t.judgeResidualAfter("4", "two minutes of silence", make([]float32, rig.Frames(silenceS)))
}

// openPath is test 5: when the echo path opens, the canceller must soon stop subtracting an echo that is not there.
func (t cancellerTest) openPath() error {
	run := rig.CancellerRun{
		Far:      t.farSignal(convergenceS + 2*aboutOneS),
		Path:     t.path,
		NextPath: nil,
		ChangeS:  convergenceS,
	}
	return t.judgeRun("An open path", run,
		t.edge("5", "false echo 1 s after the path opens", t.convergedResidualDBm0(), convergenceS+1))
}

// narrowBand is test 6: tones excite the path at only one or two frequencies, and must not make the canceller diverge
// at the others. They are single tones and pairs from a telephone's keypad.
func (t cancellerTest) narrowBand() error {
	const eachS = 5 // for each tone or pair

	combinationsHz := [][]float64{{697}, {941}, {1336}, {1633}, {697, 1209}, {770, 1336}, {852, 1477}, {941, 1633}}
	var signal []float32
	for _, tonesHz := range combinationsHz {
		eachTone := level.DBm0(t.receiveDBm0 - level.PowerDB(float64(len(tonesHz))))
		signal = append(signal, sumOfTones(tonesHz, eachTone, eachS)...)
	}
	return t.judgeResidualAfter("6", "narrow-band tones", signal)
}

// sumOfTones returns tones of some frequencies added together, each at the same level.
func sumOfTones(frequenciesHz []float64, each level.DBm0, seconds float64) []float32 {
	sum := make([]float32, rig.Frames(seconds))
	for _, hz := range frequenciesHz {
		for i, x := range testsignals.Record(testsignals.Tone(hz, each), seconds) {
			sum[i] += x
		}
	}
	return sum
}

// comfortNoise is test 9: where the non-linear processor cuts the send path, the noise that it puts in must have the
// level of the near end's own. The far end is silent at first, so that the canceller can learn that level.
func (t cancellerTest) comfortNoise() error {
	const (
		noiseDBm0 = -45 // a design value
		noiseSeed = 3
	)
	if !t.bench.HasComfortNoise {
		return nil
	}
	run := rig.CancellerRun{
		Far:          slices.Concat(make([]float32, rig.Frames(aboutOneS)), t.farSignal(convergenceS)),
		Near:         testsignals.Record(testsignals.White(noiseDBm0, noiseSeed), aboutOneS+convergenceS),
		Path:         t.path,
		NLP:          true,
		ComfortNoise: true,
	}
	return t.judgeNearLevel("9", "change in the near end's noise", run, convergenceS-aboutOneS)
}

// carrierInTail repeats test 2B with a tail circuit before the echo path. Its filters lengthen the echo, and leave
// the canceller nothing to learn from outside the voice band.
func (t cancellerTest) carrierInTail() error {
	run := rig.CancellerRun{
		Far:  t.farSignal(aboutTenS + aboutOneS),
		Path: t.path,
		Tail: rig.TailCircuit{DelayMs: t.bench.Tail.DelayMs},
	}
	name := fmt.Sprintf("residual echo after 10 s beyond a tail circuit of %g ms", run.Tail.DelayMs)
	return t.judgeRun("Convergence beyond a tail circuit", run, t.edge("2B", name, t.convergedResidualDBm0(), 10))
}

// phaseRoll gives that circuit its phase roll, if it has any. The echo path then never stops changing, so a canceller
// is asked only to stay as well converged as test 2B wants it a second after a change. G.168 has no such test.
func (t cancellerTest) phaseRoll() error {
	if t.bench.Tail.RollHz == 0 {
		return nil
	}
	run := rig.CancellerRun{Far: t.farSignal(aboutTenS + aboutOneS), Path: t.path, Tail: t.bench.Tail}
	name := fmt.Sprintf("residual echo under a phase roll of %g Hz", run.Tail.RollHz)
	edge := t.edge("2B", name, t.residualAfterOneSecondDBm0(), 1)
	edge.Clause = "Phase roll"
	return t.judgeRun("Tracking of phase roll", run, edge)
}

// farSignal returns the composite source signal, with its bursts at the receive level.
func (t cancellerTest) farSignal(seconds float64) []float32 {
	const seed = 1
	meanLevel := level.DBm0(t.receiveDBm0 - cssBurstsDB)
	return testsignals.Record(testsignals.CompositeSource(meanLevel, seed), seconds)
}

// nearTalker returns the composite source signal for double talk, with its bursts some decibels above the far one's.
// It starts at fromS, and stops when the far signal's last pause before toS begins. That is in the middle of one of
// its own bursts, so that a canceller has no time to recover unseen.
func (t cancellerTest) nearTalker(aboveFarDB, fromS, toS float64) []float32 {
	const (
		burstsDB   = 1.7  // above this signal's mean level
		cycleS     = 0.4  // of this signal, which differs from the far one's
		intoBurstS = 0.25 // how far into a cycle it stops
		seed       = 2
	)
	talkS := toS - fromS - cssPauseS
	meanLevel := level.DBm0(t.receiveDBm0 + aboveFarDB - burstsDB)

	// Record more than is needed, up to the right place in a cycle, and keep the end of it.
	recordedS := cycleS*math.Ceil(talkS/cycleS) + intoBurstS
	recorded := testsignals.Record(testsignals.CompositeDoubleTalk(meanLevel, seed), recordedS)
	talk := recorded[len(recorded)-rig.Frames(talkS):]
	return slices.Concat(make([]float32, rig.Frames(fromS)), talk)
}

// convergedResidualDBm0 is the most echo that a converged canceller may leave, with no non-linear processor. It is a
// straight line from -55 dBm0 at a receive level of -30 dBm0, to -30 dBm0 at one of 0 dBm0.
func (t cancellerTest) convergedResidualDBm0() float64 { return -30 + t.receiveDBm0*25/30 }

// residualAfterOneSecondDBm0 is the most echo that a canceller may leave when it has adapted for a second.
func (t cancellerTest) residualAfterOneSecondDBm0() float64 {
	const combinedLossDB = 20 // of the echo path and the canceller together
	return t.receiveDBm0 - combinedLossDB
}

// limit returns an upper limit of one of G.168's numbered tests, at this receive level.
func (t cancellerTest) limit(test, name string, most float64, unit string) Limit {
	return Limit{
		Clause: "G.168 test " + test, Name: fmt.Sprintf("%s, receiving %g dBm0", name, t.receiveDBm0),
		Bound: AtMost, Value: roundTo(most, 1), Unit: unit, Source: Design,
	}
}

// edge returns a limit on the level that is sent from a time on. [cancellerTest.judgeSent] extends it to the run's end.
func (t cancellerTest) edge(test, name string, maxDBm0, fromS float64) Edge {
	return Edge{Limit: t.limit(test, name, maxDBm0, "dBm0"), From: fromS}
}

// judgeRun gives a run to a fresh canceller, and holds the level that it sends to some edges.
func (t cancellerTest) judgeRun(title string, run rig.CancellerRun, edges ...Edge) error {
	send, err := t.bench.Run(run)
	if err != nil {
		return err
	}
	return t.judgeSent(title, send, edges...)
}

// judgeSent adds a curve of a signal's level against time, and holds it to some edges, which last until its end. The
// meter is a mean square over a sliding window.
func (t cancellerTest) judgeSent(title string, send []float32, edges ...Edge) error {
	const (
		windowS = 0.035 // the time constant of G.168's level meter
		stepS   = 0.01  // between readings: a design value
	)
	curve := Curve{
		Title: fmt.Sprintf("%s, receiving %g dBm0 on %s", title, t.receiveDBm0, t.path.Name),
		XAxis: Axis{Label: "Time", Unit: "s"},
		YAxis: Axis{Label: "Level sent", Unit: "dBm0"},
		Edges: edges,
	}
	windowFrames := rig.Frames(windowS)
	for end := windowFrames; end <= len(send); end += rig.Frames(stepS) {
		curve.add(rig.Seconds(end), meanLevelDBm0(send[end-windowFrames:end]))
	}
	for i := range curve.Edges {
		curve.Edges[i].To = curve.X[len(curve.X)-1]
	}
	return t.report.judgeCurve(curve)
}

// meanLevelDBm0 returns the level of a voice signal's mean square, or the lowest level that a check reports.
func meanLevelDBm0(voice []float32) float64 {
	return max(float64(level.Voice.Measure(voice)), quietestDBm0)
}

// judgeNearLevel checks that the level which is sent, from a time on, is that of the near end's own signal.
func (t cancellerTest) judgeNearLevel(test, name string, run rig.CancellerRun, fromS float64) error {
	const maxChangeDB = 2 // that of test 9, which serves for 3C too

	send, err := t.bench.Run(run)
	if err != nil {
		return err
	}
	if err := t.judgeSent("The "+name, send); err != nil {
		return err
	}

	from, to := rig.Frames(fromS), len(run.Near)
	changeDB := math.Abs(meanLevelDBm0(send[from:to]) - meanLevelDBm0(run.Near[from:to]))
	t.report.judge(t.limit(test, name, maxChangeDB, "dB"), changeDB, "")
	return nil
}

// judgeResidualAfter lets a canceller converge, and then receive an interruption, which description names. It reads
// the residual echo of the first burst after that.
func (t cancellerTest) judgeResidualAfter(test, description string, interruption []float32) error {
	pause := make([]float32, rig.Frames(cssPauseS))
	before := slices.Concat(t.farSignal(convergenceS), interruption, pause)
	run := rig.CancellerRun{Far: slices.Concat(before, t.farSignal(cssCycleS)), Path: t.path}

	maxDBm0 := t.convergedResidualDBm0() + divergenceDB
	return t.judgeRun("After "+description, run,
		t.edge(test, "residual echo after "+description, maxDBm0, rig.Seconds(len(before))))
}
