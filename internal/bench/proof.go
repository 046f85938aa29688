package bench

import (
	"errors"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// ErrProof is wrapped by the error of a run whose terminals miss the specification.
var ErrProof = errors.New("the terminals miss the specification")

// A Proof is the worst that any channel did, back to back.
type Proof struct {
	// LeastGainDB and MostGainDB bound the gain over the voice band.
	LeastGainDB float64 `json:"least_gain_db"`
	MostGainDB  float64 `json:"most_gain_db"`
	// LeakDB is the strongest frequency in any channel that was not sent into it, against a test tone.
	LeakDB float64 `json:"leak_db"`
	// PilotResidue is the strongest remnant of a pilot, which the peers do not have.
	PilotResidue level.DBm0p `json:"pilot_residue_dbm0p"`
}

const (
	// gainToleranceDB is how far any tone's gain may be from unity. The peers meet the same limit.
	gainToleranceDB = 0.5
	// leakLimitDB bounds what was not sent into a channel, against a test tone. The peers meet the same limit.
	leakLimitDB = -70
	// narrowLeakLimitDB is for any other band than the usual one, and within it. G.235 §7.2 limits
	// only what is heard, to -60 dBm0p.
	narrowLeakLimitDB = -60
	// pilotResidueLimitDBm0p is that of G.232 Annex A.
	pilotResidueLimitDBm0p = -73

	// pilotThresholdDB is the level, against a test tone, above which a bin of an idle system is a pilot's.
	// Anything weaker is too far below the limit to matter as a leak.
	pilotThresholdDB = leakLimitDB - 20
	// silenceDB stands for a reading of zero, and keeps the figures finite.
	silenceDB = -300
)

// prove sends combs of tones through the engine that MuxDemux times. If it misses a limit, the error wraps ErrProof.
func prove(t group.Terminal, threads int) (Proof, error) {
	pair, err := newTerminalPair(t, threads)
	if err != nil {
		return Proof{}, err
	}
	defer pair.Close()
	return provePair(pair, newComb(t.Plan.VoiceBand()))
}

// provePair reads the pilots of a pair that is still idle. It then loads each set of its channels in turn with a comb.
// Whatever arrives that is neither a tone of the channel's own comb nor a pilot is a leak.
func provePair(pair *terminalPair, c comb) (Proof, error) {
	m, err := newCombMeter(pair, c)
	if err != nil {
		return Proof{}, err
	}
	pilotBins, residue := findPilots(m)

	proof := Proof{LeastGainDB: math.Inf(1), MostGainDB: math.Inf(-1), PilotResidue: residue}
	var leak float64
	for set := range channelSets {
		m.load(set)
		m.measure(func(number, bin int, gain float64) {
			switch {
			case number%channelSets == set && c.hasTone(number, bin):
				gainDB := level.GainDB(gain)
				proof.LeastGainDB = min(proof.LeastGainDB, gainDB)
				proof.MostGainDB = max(proof.MostGainDB, gainDB)
			case gain > leak && !pilotBins[channelBin{number: number, bin: bin}] && c.limitsLeakAt(bin):
				leak = gain
			}
		})
	}
	proof.LeakDB = max(level.GainDB(leak), silenceDB)

	if c.isUsualBand() {
		return proof, proof.check(leakLimitDB)
	}
	return proof, proof.check(narrowLeakLimitDB)
}

// A channelBin is one frequency in the channel of some number.
type channelBin struct{ number, bin int }

// findPilots measures a pair that carries no speech, so that whatever arrives is from the pilots. It returns where
// they are, and the weighted level of the strongest.
func findPilots(m *combMeter) (bins map[channelBin]bool, residue level.DBm0p) {
	bins = map[channelBin]bool{}
	residue = silenceDB
	threshold := level.Gain(pilotThresholdDB)
	m.measure(func(number, bin int, gain float64) {
		if gain > threshold {
			bins[channelBin{number: number, bin: bin}] = true
			weightedDB := level.GainDB(gain) + level.Psophometric(float64(bin*binHz))
			residue = max(residue, level.DBm0p(toneLevel)+level.DBm0p(weightedDB))
		}
	})
	return bins, residue
}

// check returns an error unless every figure is within its limit. One that is not a number fails.
func (p Proof) check(mostLeakDB float64) error {
	gainPasses := p.LeastGainDB > -gainToleranceDB && p.MostGainDB < gainToleranceDB
	if gainPasses && p.LeakDB < mostLeakDB && p.PilotResidue < pilotResidueLimitDBm0p {
		return nil
	}
	return fmt.Errorf(
		"%w: gain %.2f to %.2f dB (limit ±%g), leak %.1f dB (limit %g), pilot residue %.1f dBm0p (limit %d)",
		ErrProof,
		p.LeastGainDB, p.MostGainDB, gainToleranceDB,
		p.LeakDB, mostLeakDB,
		p.PilotResidue, pilotResidueLimitDBm0p,
	)
}
