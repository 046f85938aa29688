package bench

import (
	"context"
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
	// AgainstDesign is set if the filters are not the default ones, and so are held to their calculated response.
	AgainstDesign bool `json:"against_design"`
	// GainErrorDB is the furthest that a gain is from that response, or otherwise from 0 dB.
	GainErrorDB float64 `json:"gain_error_db"`
	// LeakDB is the strongest frequency in any channel that was not sent into it, against a test tone.
	LeakDB      float64 `json:"leak_db"`
	LeakLimitDB float64 `json:"leak_limit_db"`
	// PilotResidue is the strongest remnant of a pilot, which the peers do not have.
	PilotResidue level.DBm0p `json:"pilot_residue_dbm0p"`
}

const (
	// leastResolvedGain is -40 dB. A tone that is meant to be weaker is judged as if it stood on this much, since a
	// fitted filter has an error of its own there.
	leastResolvedGain = 0.01
	// pilotThresholdDB is the level, against a test tone, above which a bin of an idle system is a pilot's.
	// Anything weaker is too far below the limit to matter as a leak.
	pilotThresholdDB = leakLimitDB - 20
	// silenceDB stands for a reading of zero, and keeps the figures finite.
	silenceDB = -300
)

// prove sends combs of tones through the engine that MuxDemux times. If it misses a limit, the error wraps ErrProof.
func prove(ctx context.Context, t group.Terminal, spec specification, threads int) (Proof, error) {
	// longSettlingPeriods is 4 s, a design value. The built-in filters settle within one period.
	const longSettlingPeriods = 20

	proveAfter := func(settlingPeriods int) (Proof, error) {
		pair, err := newTerminalPair(ctx, t, threads)
		if err != nil {
			return Proof{}, err
		}
		defer pair.Close()
		return provePair(ctx, pair, spec, settlingPeriods)
	}
	proof, err := proveAfter(1)
	if errors.Is(err, ErrProof) && proof.AgainstDesign {
		// A steep filter of the user's may still have been ringing, which reads as a leak.
		return proveAfter(longSettlingPeriods)
	}
	return proof, err
}

// provePair reads the pilots of a pair that is still idle. It then loads each set of its channels in turn with a comb.
// Whatever arrives that is neither a tone of the channel's own comb nor a pilot is a leak.
func provePair(ctx context.Context, pair *terminalPair, spec specification, settlingPeriods int) (Proof, error) {
	c := spec.comb
	m, err := newCombMeter(pair, c, settlingPeriods)
	if err != nil {
		return Proof{}, err
	}
	pilotBins, residue := findPilots(m)

	proof := Proof{
		LeastGainDB:   math.Inf(1),
		MostGainDB:    math.Inf(-1),
		AgainstDesign: spec.designedGain != nil,
		LeakLimitDB:   spec.leakLimitDB,
		PilotResidue:  residue,
	}
	var leak float64
	for set := range channelSets {
		if err := ctx.Err(); err != nil {
			return Proof{}, err
		}
		m.load(set)
		m.measure(func(number, bin int, gain float64) {
			switch {
			case number%channelSets == set && c.hasTone(number, bin):
				proof.addTone(gain, spec.gain(number, float64(bin*binHz)))
			case gain > leak && !pilotBins[channelBin{number: number, bin: bin}] && c.limitsLeakAt(bin):
				leak = gain
			}
		})
	}
	proof.LeakDB = max(level.GainDB(leak), silenceDB)
	return proof, proof.check(spec.pilotResidueLimit)
}

// addTone takes the gain at which a tone has arrived, and that which it was meant to have.
func (p *Proof) addTone(gain float64, wanted gainRange) {
	gainDB := max(level.GainDB(gain), silenceDB)
	p.LeastGainDB = min(p.LeastGainDB, gainDB)
	p.MostGainDB = max(p.MostGainDB, gainDB)

	wantedGain := min(max(gain, wanted.least), wanted.most)
	shortfall := max(leastResolvedGain-wantedGain, 0)
	errorDB := max(level.GainDB((gain+shortfall)/(wantedGain+shortfall)), silenceDB)
	p.GainErrorDB = max(p.GainErrorDB, math.Abs(errorDB))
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
func (p Proof) check(pilotResidueLimit level.DBm0p) error {
	switch {
	case !(p.GainErrorDB < gainToleranceDB):
		return fmt.Errorf("%w: a tone's gain is %.2f dB out (limit %g)", ErrProof, p.GainErrorDB, gainToleranceDB)
	case !(p.LeakDB < p.LeakLimitDB):
		return fmt.Errorf("%w: a leak is at %.1f dB (limit %g)", ErrProof, p.LeakDB, p.LeakLimitDB)
	case !(p.PilotResidue < pilotResidueLimit):
		return fmt.Errorf("%w: a pilot's residue is %.1f dBm0p (limit %g)", ErrProof, p.PilotResidue, pilotResidueLimit)
	default:
		return nil
	}
}
