package group

import "math/rand/v2"

// A station's seed gives one PCG stream for each purpose, so that none changes another's draws.
const (
	pilotPhaseStream   = 0
	leakPhaseStream    = 1
	carrierErrorStream = 2
)

// These are the relative errors of frequency that G.225 §1 allows a carrier.
const (
	channelCarrierTolerance = 1e-6
	groupCarrierTolerance   = 1e-7 // also for supergroups
	carrierTolerance12MHz   = 5e-8 // for higher ranks, in the 12 MHz system
	carrierTolerance60MHz   = 1e-8 // for higher ranks, above that system's carriers
)

const (
	// topCarrier12MHzHz is just above the highest carrier of the 12 MHz system, 16 720 kHz.
	topCarrier12MHzHz = 17 * megahertz

	// typicalChannelCarrierHz is the middle of the basic group. It stands for every channel's
	// carrier when a relative error is turned into hertz.
	typicalChannelCarrierHz = 84 * kilohertz

	// carrierShareOfTolerance is the part of G.225's tolerance that an oscillator may use: a design
	// value that keeps every reference circuit within 2 Hz from end to end.
	carrierShareOfTolerance = 1.0 / 6

	// twoBandToleranceHz is the error allowed at the top of the line, at each end of a system whose directions differ.
	// G.225 §1, note 2, leaves that to the system. The 5e-6 of G.311 §6 at 143 kHz, and the 2.5e-5 of G.361 §1.8 at
	// 31 kHz, both come to about this.
	twoBandToleranceHz = 0.75
)

// CarrierErrors holds the frequency error of every oscillator of a station, as it
// shows on the line. A station sends and receives with the same oscillators.
type CarrierErrors struct {
	// seed also draws the phases of the station's pilots and leaked carriers.
	seed uint64
	// nodeErrorsHz holds, by name, the error of each block: the sum of those of all the
	// carriers between it and the line.
	nodeErrorsHz map[string]float64
	// channelErrorsHz[n-1] is the same for channel n.
	channelErrorsHz []float64
}

// NewCarrierErrors draws an error for each oscillator, evenly within a sixth of what
// G.225 allows: a design value that keeps every reference circuit within 2 Hz from end
// to end. Each station that a line passes through on its way to this one adds the
// errors of two oscillators for every rank from its own upward.
//
// If the plan's two directions differ, a station makes all its carriers from one master oscillator, and the stations
// on the way add nothing. A channel then has another carrier in each direction, so its errors do not cancel round
// the loop. What is left is phase roll.
func NewCarrierErrors(plan *Plan, seed uint64, through ...Kind) CarrierErrors {
	random := rand.New(rand.NewPCG(seed, carrierErrorStream))
	e := CarrierErrors{
		seed:            seed,
		nodeErrorsHz:    map[string]float64{},
		channelErrorsHz: make([]float64, len(plan.channels)),
	}
	if plan.Return() != plan {
		e.drawMasterOscillator(plan, random)
		return e
	}

	// Parents come first, so each channel is left with the error of the lowest block that holds it.
	plan.walkNodes(func(node, parent Node) {
		errorHz := e.nodeErrorsHz[parent.Name]
		for _, carrierHz := range node.CarriersHz {
			errorHz += drawCarrierErrorHz(random, node.Kind, carrierHz, through)
		}
		e.nodeErrorsHz[node.Name] = errorHz
		for number := node.FirstChannel; number <= node.LastChannel; number++ {
			e.channelErrorsHz[number-1] = errorHz
		}
	})
	for i := range e.channelErrorsHz {
		e.channelErrorsHz[i] += drawCarrierErrorHz(random, KindChannel, typicalChannelCarrierHz, through)
	}
	return e
}

// drawMasterOscillator gives every virtual carrier of a plan the same relative error, which is uniform. The same
// random source gives the plan of the opposite direction the same one.
func (e *CarrierErrors) drawMasterOscillator(plan *Plan, random *rand.Rand) {
	tolerance := twoBandToleranceHz / max(plan.TopHz(), plan.Return().TopHz())
	relativeError := (2*random.Float64() - 1) * carrierShareOfTolerance * tolerance

	for _, node := range plan.nodes {
		e.nodeErrorsHz[node.Name] = relativeError * node.OriginHz
	}
	for i, c := range plan.channels {
		e.channelErrorsHz[i] = relativeError * c.CarrierHz
	}
}

// drawCarrierErrorHz returns the summed error of all the oscillators that make one carrier for a
// block of the given rank: the terminal's own, and a demodulator's and a modulator's at each
// station on the way that brings the line down to that rank or lower. Each error is uniform.
func drawCarrierErrorHz(random *rand.Rand, rank Kind, carrierHz float64, stations []Kind) float64 {
	oscillators := 1
	for _, stationRank := range stations {
		if stationRank <= rank {
			oscillators += 2
		}
	}

	var sum float64
	for range oscillators {
		sum += 2*random.Float64() - 1
	}
	return sum * carrierShareOfTolerance * carrierTolerance(rank, carrierHz) * carrierHz
}

// carrierTolerance returns the relative error that G.225 §1 allows the carrier of a block of a rank.
func carrierTolerance(rank Kind, carrierHz float64) float64 {
	switch {
	case rank == KindChannel:
		return channelCarrierTolerance
	case rank <= KindSupergroup:
		return groupCarrierTolerance
	case carrierHz <= topCarrier12MHzHz:
		return carrierTolerance12MHz
	default:
		return carrierTolerance60MHz
	}
}

// channelErrorHz returns how much too high a channel lies on the line. The zero value of
// CarrierErrors gives 0.
func (e CarrierErrors) channelErrorHz(number int) float64 {
	if number > len(e.channelErrorsHz) {
		return 0
	}
	return e.channelErrorsHz[number-1]
}
