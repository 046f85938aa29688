package live

import (
	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/stems"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// The tracks that an engine plays. The first has all the sound, except while the call is separated:
// then it is silent, and the stems that follow it add up to what it would have had.
const (
	wholeTrack = iota
	farTrack
	echoTrack
	sidetoneTrack
	crosstalkTrack
	noiseTrack
	// Tracks counts them.
	Tracks
)

// A variant is the call with something left out. All have the same seed and so the same noise, and
// a stem is the difference between what two of them give.
type variant int

const (
	// wholeCall leaves nothing out.
	wholeCall variant = iota
	// ownVoice is without the far party's voice, and without sidetone.
	ownVoice
	// noVoice is without either party's voice.
	noVoice
	// uncoupled is without crosstalk or talkers either, which leaves noise.
	uncoupled
	// endsAlone is the two ends on the smallest system. Sidetone never leaves the telephone, so it
	// can be found there at little cost.
	endsAlone
	// endsWithoutSidetone is the same without sidetone.
	endsWithoutSidetone

	variantCount
)

const (
	// wholeLineVariants is how many variants have a whole line to run: those before endsAlone.
	wholeLineVariants = int(endsAlone)
	// endsAloneLossDB is the loss of the circuit between the ends alone, so that next to nothing
	// comes back from the far one.
	endsAloneLossDB = 60
)

// neededVariants lists the variants that must run for the design's monitor.
func (d *design) neededVariants() []variant {
	if !d.monitor.Stems {
		return []variant{wholeCall}
	}
	needed := []variant{wholeCall, ownVoice, noVoice, endsAlone, endsWithoutSidetone}
	if stems.HasCrosstalk(d.simulated) {
		needed = append(needed, uncoupled)
	}
	return needed
}

// threadsOf returns a variant's share of the engine's threads. They go to the variants that have a
// whole line to run.
func (d *design) threadsOf(v variant, threads int) int {
	if !d.monitor.Stems {
		return threads
	}
	if v >= endsAlone {
		return 1
	}
	// A simulator's first thread is its caller's. So each gets a second, if there may be two, or all
	// their work would fall to the caller.
	return max(threads/wholeLineVariants, min(threads, 2))
}

// of returns the scenario that the variant runs, given that of the whole call.
func (v variant) of(scenario longlines.Scenario) longlines.Scenario {
	switch v {
	case uncoupled:
		scenario = stems.Uncoupled(scenario)
		// A silent talker keeps its channel, so the traffic stays as it was.
		for i := range scenario.Talkers {
			scenario.Talkers[i].File = ""
		}
	case endsAlone, endsWithoutSidetone:
		scenario = endsOnSmallestSystem(scenario)
	}

	if v != wholeCall && v != endsAlone {
		scenario.A.Sidetone = false
		scenario.B.Sidetone = false
	}
	return scenario
}

// endsOnSmallestSystem returns a scenario's two ends, joined by a lossy circuit on one ideal, idle group.
func endsOnSmallestSystem(scenario longlines.Scenario) longlines.Scenario {
	ends := longlines.Default()
	ends.Seed = scenario.Seed
	ends.A = scenario.A
	ends.B = scenario.B
	// A stated TELR could not be met across so much loss, and has no part in the sidetone.
	ends.A.TELRDB = nil
	ends.B.TELRDB = nil
	ends.System = "group"
	ends.Route.Model = line.Ideal
	ends.Traffic.Load = testsignals.None
	ends.Circuit.LossDB = endsAloneLossDB
	return ends
}

// speech returns what A and B say in the variant, given what they say in the whole call and which of
// them is the listener's own party. Nil is silence.
func (v variant) speech(spoken [2][]float32, ownParty int) [2][]float32 {
	switch v {
	case ownVoice:
		farParty := 1 - ownParty
		spoken[farParty] = nil
	case noVoice, uncoupled:
		clear(spoken[:])
	}
	return spoken
}

// hasStems reports whether the simulation runs the variants that separate the call.
func (s *simulation) hasStems() bool { return s.simulators[ownVoice] != nil }

// stemSamples separates sample i of what a party has heard in the latest step into a sample for each
// track. They add up to what the party heard in the whole call.
func (s *simulation) stemSamples(party, i int) [Tracks]float32 {
	heardIn := func(v variant) float32 { return s.heard[v][party][i] }

	var samples [Tracks]float32
	if s.simulators[uncoupled] != nil {
		samples[noiseTrack] = heardIn(uncoupled)
		samples[crosstalkTrack] = heardIn(noVoice) - heardIn(uncoupled)
	} else {
		samples[noiseTrack] = heardIn(noVoice)
	}
	samples[sidetoneTrack] = heardIn(endsAlone) - heardIn(endsWithoutSidetone)

	// The listener's voice is an echo to the listener, and the far voice to the other party.
	listenersVoice := heardIn(ownVoice) - heardIn(noVoice)
	otherVoice := heardIn(wholeCall) - samples[sidetoneTrack] - heardIn(ownVoice)
	if party == s.design.monitor.ownParty() {
		samples[echoTrack] = listenersVoice
		samples[farTrack] = otherVoice
	} else {
		samples[echoTrack] = otherVoice
		samples[farTrack] = listenersVoice
	}
	return samples
}
