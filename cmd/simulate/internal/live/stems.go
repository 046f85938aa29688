package live

import (
	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/stems"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// The tracks that an engine plays. The first has all the sound, except while the call is taken
// apart: then it is silent, and the stems that follow it add up to what it would have had.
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
// a stem is what one adds to another.
type variant int

const (
	wholeCall variant = iota
	ownVoice          // without the far party, or sidetone
	noVoice           // without either party
	uncoupled         // and without crosstalk or talkers
	// Sidetone never leaves the telephone, so it is found on the least of systems, at little cost.
	endsAlone
	endsWithoutSidetone
	variants
)

// neededVariants lists those that the design must run.
func (d *design) neededVariants() []variant {
	if !d.monitor.Stems {
		return []variant{wholeCall}
	}
	all := []variant{wholeCall, ownVoice, noVoice, endsAlone, endsWithoutSidetone}
	if stems.HasCrosstalk(d.simulated) {
		all = append(all, uncoupled)
	}
	return all
}

// threadsOf shares the threads among the variants that have a whole line to run. Each gets a worker if
// there may be any, or all their work would fall to the caller.
func (d *design) threadsOf(v variant, threads int) int {
	switch {
	case !d.monitor.Stems:
		return threads
	case v >= endsAlone:
		return 1
	}
	return max(threads/int(endsAlone), min(threads, 2))
}

// of returns the scenario that the variant runs.
func (v variant) of(s longlines.Scenario) longlines.Scenario {
	switch v {
	case uncoupled:
		s = stems.Uncoupled(s)
		for i := range s.Talkers {
			s.Talkers[i].File = "" // A silent talker keeps its channel, so the traffic stays as it was.
		}
	case endsAlone, endsWithoutSidetone:
		ends := longlines.Default()
		ends.Seed, ends.A, ends.B = s.Seed, s.A, s.B
		ends.System, ends.Route.Model, ends.Traffic.Load, ends.Circuit.LossDB = "group", line.Ideal, testsignals.None, 60
		s = ends
	}
	if v != wholeCall && v != endsAlone {
		s.A.Sidetone, s.B.Sidetone = false, false
	}
	return s
}

// says returns what A and B say in the variant, given which of them is the listener's own party.
func (v variant) says(spoken [2][]float32, own int) [2][]float32 {
	switch v {
	case ownVoice:
		spoken[1-own] = nil
	case noVoice, uncoupled:
		clear(spoken[:])
	}
	return spoken
}

// stems takes apart one sample of what a party has heard in this step.
func (p *plant) stems(party, i int) (s [Tracks]float32) {
	at := func(v variant) float32 { return p.heard[v][party][i] }
	if s[noiseTrack] = at(noVoice); p.simulators[uncoupled] != nil {
		s[noiseTrack], s[crosstalkTrack] = at(uncoupled), at(noVoice)-at(uncoupled)
	}
	s[sidetoneTrack] = at(endsAlone) - at(endsWithoutSidetone)
	s[echoTrack], s[farTrack] = at(ownVoice)-at(noVoice), at(wholeCall)-s[sidetoneTrack]-at(ownVoice)
	if party != p.design.monitor.near() {
		s[echoTrack], s[farTrack] = s[farTrack], s[echoTrack]
	}
	return s
}
