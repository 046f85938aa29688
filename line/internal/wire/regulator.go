package wire

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

const (
	// regulatorTimeConstantS is a design value. The pilot filters lag, which makes a chain of
	// regulators overshoot unless they are this much slower.
	regulatorTimeConstantS = 0.4
	// updateFrames is the time from one update of the regulators to the next, a design value.
	updateFrames = 4
	// regulatorRate is the share of its error that a regulator removes in one update.
	regulatorRate = updateFrames * plant.FrameSeconds / regulatorTimeConstantS

	// negligible is the size at which a decay is ended, long before it reaches the subnormal numbers.
	negligible = 1e-9
)

// networkGains are the settings of the flat, slope and curvature networks, in decibels.
type networkGains [maxRegulators]float64

// A regulatorSet is the regulators of one attended repeater. Each reads its own pilot, after all the networks.
type regulatorSet struct {
	networks   []network
	regulators []*regulator // one for each network
	stretchKm  float64

	holdOffFrames     int // left before the first update
	framesSinceUpdate int
}

// A regulator sets one network from one pilot. Its GainDB is the network's gain at that pilot.
type regulator struct {
	servo.Loop
	filter *plant.PilotFilter
	// coherence is the running mean of the direction of the pilot's phasor. It is short if the filter
	// holds only noise or speech, which a regulator with 40 dB of range would otherwise chase.
	coherence    complex128
	pilotPresent bool

	// laggedGainDB is its network's setting after each of the same lags as the filter has. The last
	// is how much of the pilot's reading is the network's own doing.
	laggedGainDB [plant.PilotLags]float64

	// A lumped line runs only one stretch on the waveform. The others are free of faults, so their
	// setting is calculated. calculatedDB is that setting, and calculatedErrorDB how far it has
	// yet to go to its steady state.
	calculatedDB, calculatedErrorDB float64
}

// newRegulatorSet returns the regulators of a stretch, already set for the starting climate unless
// regulation starts switched off.
func newRegulatorSet(d *design, stretchKm float64, layout *group.Layout, start plant.Setting) *regulatorSet {
	set := &regulatorSet{networks: d.networks, stretchKm: stretchKm, holdOffFrames: plant.PilotSettleFrames}
	lagUpdates := d.System.RegulatorLagS / (updateFrames * plant.FrameSeconds)
	for i, n := range d.networks {
		name := n.pilot.Block
		if i > 0 {
			name += "." + n.pilot.Role.String()
		}
		set.regulators = append(set.regulators, &regulator{
			Loop:         servo.Loop{Name: name, RangeDB: n.rangeDB, Rate: regulatorRate, LagUpdates: lagUpdates},
			filter:       plant.NewPilotFilter(n.pilot, layout),
			pilotPresent: true,
		})
	}

	if start.Regulation {
		set.updateCalculatedGains(start.Climate, true)
	}
	for _, r := range set.regulators {
		r.GainDB = r.calculatedDB
	}
	return set
}

// read takes a frame that has been through the networks at the applied settings. The pilot filters
// take every frame. Once the hold-off is over, the regulators act every updateFrames.
func (s *regulatorSet) read(frame []float32, applied *networkGains, setting *plant.Setting, vectors dsp.Vectors) {
	for i, r := range s.regulators {
		r.filter.Read(frame, vectors)
		r.coherence *= r.filter.Rotation
		r.lagGain(applied[i])
	}

	if s.holdOffFrames > 0 {
		s.holdOffFrames--
		if s.holdOffFrames == 0 {
			s.acquirePilots()
		}
		return
	}

	s.framesSinceUpdate++
	if s.framesSinceUpdate == updateFrames {
		s.framesSinceUpdate = 0
		s.updateCalculatedGains(setting.Climate, setting.Regulation)
		s.updateLoops(setting.Regulation)
	}
}

// lagGain passes the network's setting through one frame of first-order lags like those of the pilot filter.
func (r *regulator) lagGain(gainDB float64) {
	for i, state := range r.laggedGainDB {
		if math.Abs(gainDB-state) > negligible {
			gainDB = state + (gainDB-state)/plant.PilotLagFrames
		}
		r.laggedGainDB[i] = gainDB
	}
}

// updateLoops gives each regulator a reading of its pilot, or releases it if regulation is not enabled.
//
// The regulators are decoupled by forward substitution. Each reading is freed of what all the networks
// now do to that pilot, and given instead what the earlier regulators will do once they have settled.
// So each leaves to those before it what they are on their way to removing.
func (s *regulatorSet) updateLoops(enabled bool) {
	var settledDB networkGains // zero for the regulator in hand and those after it
	for i, r := range s.regulators {
		n := &s.networks[i]
		errorDB := r.detectPilot()
		for j, other := range s.regulators {
			presentDB := other.laggedGainDB[plant.PilotLags-1]
			errorDB += n.shapeGainDB[j] * (settledDB[j] - presentDB)
		}

		if !enabled {
			r.Release()
			continue
		}
		r.Update(errorDB)

		if errorDB > -2*r.RangeDB {
			settledDB[i] = r.correctionDB(errorDB)
		} else {
			settledDB[i] = r.GainDB // its pilot is lost, or far out of reach
		}
	}
}

// correctionDB returns the gain that cancels an error of the pilot, as far as the regulator's range allows.
func (r *regulator) correctionDB(errorDB float64) float64 {
	return max(-r.RangeDB, min(-errorDB, r.RangeDB))
}

// acquirePilots starts the detection of the pilots when the hold-off ends. One that is near its
// nominal level counts as present at once. Any other must first prove coherent.
func (s *regulatorSet) acquirePilots() {
	// minLevelDB, against the nominal level, is a design value.
	const minLevelDB = -25

	for _, r := range s.regulators {
		r.pilotPresent = r.filter.ErrorDB() > minLevelDB
		if r.pilotPresent {
			r.coherence = unitPhasor(r.filter.Phasor())
		}
	}
}

// detectPilot decides whether the pilot is present, and returns its error in decibels, or -Inf if it is not.
//
// The level cannot tell a weak pilot from speech beside it, but the phase can. The test is the mean
// resultant length of the phasor's direction, which is 1 for a steady tone at the pilot's frequency and
// near 0 for anything else. Two thresholds give it hysteresis.
func (r *regulator) detectPilot() float64 {
	// These are design values.
	const (
		timeConstantS = 0.064 // of the mean
		lostBelow     = 0.75  // the length at which a pilot that was present is lost
		regainedAbove = 0.9   // the length at which one that was lost is present again
	)
	const rate = updateFrames * plant.FrameSeconds / timeConstantS

	r.coherence += (unitPhasor(r.filter.Phasor()) - r.coherence) * rate
	length := cmplx.Abs(r.coherence)
	if length < negligible {
		r.coherence = 0
	}

	threshold := regainedAbove
	if r.pilotPresent {
		threshold = lostBelow
	}
	r.pilotPresent = length > threshold
	if !r.pilotPresent {
		return math.Inf(-1)
	}
	return r.filter.ErrorDB()
}

// unitPhasor returns the phasor of size 1 that has the same phase as another, or zero for zero.
func unitPhasor(phasor complex128) complex128 {
	if phasor == 0 {
		return 0
	}
	return phasor * complex(1/cmplx.Abs(phasor), 0)
}

// updateCalculatedGains moves on, by one update, the settings of a stretch that has the climate's
// drift and no fault. Each follows the correction that its pilot would need after the networks before
// it. Like a real regulator, it holds while its pilot is missing, and decays to zero if not enabled.
// When it starts again, it approaches the correction with the regulators' time constant.
func (s *regulatorSet) updateCalculatedGains(climate plant.Climate, enabled bool) {
	for i, r := range s.regulators {
		n := &s.networks[i]
		errorDB := s.stretchKm * (climate.WarmingC*n.driftPerDegreeDB + climate.Wetness*n.driftWetDB)
		for j, earlier := range s.regulators[:i] {
			errorDB += n.shapeGainDB[j] * earlier.calculatedDB
		}
		steadyStateDB := r.correctionDB(errorDB)

		switch {
		case !enabled:
			r.calculatedDB = decay(r.calculatedDB)
		case r.pilotPresent:
			r.calculatedDB = steadyStateDB + decay(r.calculatedErrorDB)
		}
		r.calculatedErrorDB = r.calculatedDB - steadyStateDB
	}
}

// decay returns what one update of a regulator leaves of an error.
func decay(errorDB float64) float64 {
	if math.Abs(errorDB) < negligible {
		return 0
	}
	return errorDB * (1 - regulatorRate)
}

// gains returns the settings of the networks: those that the regulators have found from the waveform,
// and those calculated for the other stretches of a lumped line.
func (s *regulatorSet) gains() (measured, calculated networkGains) {
	for i, r := range s.regulators {
		measured[i] = r.GainDB
		calculated[i] = r.calculatedDB
	}
	return measured, calculated
}

// regulation lists the set's loops, for the line to start them and read their alarms.
func (s *regulatorSet) regulation() plant.Regulation {
	regulation := plant.Regulation{HoldOffFrames: &s.holdOffFrames}
	for _, r := range s.regulators {
		regulation.Loops = append(regulation.Loops, &r.Loop)
	}
	return regulation
}
