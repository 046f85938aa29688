package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

// The grade LC: a band-pass filter of coils and capacitors for each carrier of the basic group. The figures are
// design values, chosen to meet G.232 with any seed.
const (
	// The prototype is elliptic.
	lcOrder       = 8
	lcRippleDB    = 0.02
	lcRejectionDB = 66
	// lcLowHz to lcHighHz is its pass band, in audio frequency.
	lcLowHz  = 285
	lcHighHz = 3430

	// lcCoilQ is that of a good ferrite pot core. It damps every resonator by ω/2Q, and so fills in the nulls.
	lcCoilQ = 1000
	// lcUncompensated is the share of that damping which is left in the poles. The designer takes out the rest, by
	// placing them that much nearer to the axis beforehand: Darlington's predistortion.
	lcUncompensated = 0.05

	// The modulator is coupled to the filter by one broad tuned circuit, which is centred at an audio frequency
	// below the middle of the band. So it makes the slope towards the top.
	lcCouplingHz          = 1500
	lcCouplingBandwidthHz = 12800

	// lcTolerance is the greatest relative error of a resonator after trimming.
	lcTolerance = 12e-6
	// lcDetuningHz is the greatest error of a whole filter.
	lcDetuningHz = 8
)

// The carriers of the basic group (G.211 §1), whose channels are lower sidebands.
const (
	firstCarrierHz   = 108e3
	carrierSpacingHz = 4e3
	groupChannels    = 12
)

// basicCarrierHz returns the carrier of a position in the basic group. Positions beyond the twelfth start again.
func basicCarrierHz(position int) float64 {
	return firstCarrierHz - carrierSpacingHz*float64((position-1)%groupChannels)
}

// SuitsLC reports whether a plan's channels have the voice band that the grade LC is designed for.
func SuitsLC(plan *group.Plan) bool {
	lowHz, highHz := plan.VoiceBand()
	return lowHz == channel.LowHz && highHz == channel.HighHz
}

// lcSideband returns the filter on one side of a channel. The errors of the resonators are drawn for each carrier,
// so that there are only twelve filters to fit. The detuning is drawn for each channel and side.
func (s *Set) lcSideband(c group.Channel, side Side) *Sideband {
	design := s.lcDesign(basicCarrierHz(Position(c)))

	stream := 2 * uint64(c.Number)
	if side == Receive {
		stream++
	}
	detuningHz := lcDetuningHz * evenError(s.lcRandom(stream))
	return &Sideband{
		Filter:     design.Filter.shifted(-detuningHz), // in a lower sideband, audio rises as the frequency falls
		CarrierHz:  design.CarrierHz,
		Sense:      group.Lower,
		design:     design,
		detuningHz: detuningHz,
	}
}

// lcRandom returns one of the streams of errors that the set's seed gives.
func (s *Set) lcRandom(stream uint64) *rand.Rand {
	// PCG's first outputs are alike for seeds that are, so they go through it twice.
	mixer := rand.NewPCG(uint64(s.modems.Seed), stream)
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}

// evenError draws from -1 to 1, as for a part that is tested against its tolerance.
func evenError(random *rand.Rand) float64 { return 2*random.Float64() - 1 }

// lcDesign returns the filter for a carrier, which it designs on first use.
func (s *Set) lcDesign(carrierHz float64) *Sideband {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	if s.lcDesigns[carrierHz] == nil {
		// No channel's stream is as high as this.
		random := s.lcRandom(math.MaxUint32 + uint64(carrierHz))
		s.lcDesigns[carrierHz] = &Sideband{
			Filter:    designLC(carrierHz, random),
			CarrierHz: carrierHz,
			Sense:     group.Lower,
			identity:  fmt.Sprint("lc ", carrierHz, s.modems.Seed),
		}
	}
	return s.lcDesigns[carrierHz]
}

// designLC returns a filter for the lower sideband of a carrier, with no loss at the reference frequency.
func designLC(carrierHz float64, random *rand.Rand) *Filter {
	prototype, _ := dsp.Elliptic(lcOrder, prototypeEdge, lcRippleDB, lcRejectionDB) // these figures are valid
	lowRad := 2 * math.Pi * (carrierHz - lcHighHz)
	highRad := 2 * math.Pi * (carrierHz - lcLowHz)
	lossless := polezero.FromSections(prototype).AnalogueBandPass(lowRad, highRad)

	damping := math.Sqrt(lowRad*highRad) / (2 * lcCoilQ)
	roots := polezero.ZPK{
		Zeros: realResonators(lossless.Zeros, damping, random),
		Poles: realResonators(lossless.Poles, lcUncompensated*damping, random),
		Gain:  1,
	}

	coupling := complex(-math.Pi*lcCouplingBandwidthHz, 2*math.Pi*(carrierHz-lcCouplingHz))
	roots.Zeros = append(roots.Zeros, 0)
	roots.Poles = append(roots.Poles, coupling, cmplx.Conj(coupling))

	var analogue plane
	roots.Gain = complex(1/cmplx.Abs(roots.At(analogue.at(carrierHz-channel.ReferenceHz))), 0)
	return analogue.filter(roots, true, scatter{})
}

// realResonators returns the roots of a lossless filter, each with some damping in nepers a second, and each
// conjugate pair with an error in its frequency.
func realResonators(lossless []complex128, damping float64, random *rand.Rand) []complex128 {
	var roots []complex128
	for _, root := range lossless {
		damped := root - complex(damping, 0)
		switch {
		case imag(root) == 0:
			roots = append(roots, damped)
		case imag(root) > 0:
			detuned := damped * complex(1+lcTolerance*evenError(random), 0)
			roots = append(roots, detuned, cmplx.Conj(detuned))
		}
	}
	return roots
}
