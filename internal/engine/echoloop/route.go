package echoloop

import (
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// ReferenceHz is the frequency at which a circuit's loss is stated.
const ReferenceHz = 1020

// A Gain is a complex voltage gain against the voice frequency. It leaves out the delay of the cable.
type Gain = filters.FrequencyResponse

// NoPath is the gain of a path that does not exist.
func NoPath(float64) complex128 { return 0 }

// A Route is the plant between the four-wire points of A and B.
type Route struct {
	// Links run from A to B. There must be at least one.
	Links []LinkGains
	// Channel is the number of the one that A and B talk on.
	Channel   int
	Equipment channel.Equipment
	// Conditioned says that the circuit has an equaliser at each receiving end, and Compandor that each link has a
	// compandor.
	Conditioned, Compandor bool
	// LossDB is the circuit's own pad, at each receiving end.
	LossDB float64
	// GoToReturnDB is the ratio of go-to-return crosstalk in the terminals at A and B. It is +Inf if there is none.
	GoToReturnDB float64
}

// LinkGains describe the call's channel on one link, between its two modems.
type LinkGains struct {
	// Plan is the one from A to B.
	Plan       *group.Plan
	AToB, BToA FilterGains
	// LossErrorDB is a flat loss after the demodulator, alike in both directions.
	LossErrorDB float64
}

// FilterGains are the two results of [filters.LinkFilters.Response]: the gain of all a link's filters in one
// direction, and the part of it that comes after the line.
type FilterGains struct{ EndToEnd, Received Gain }

// sent returns the part of the gain that comes before the line.
func (f FilterGains) sent(hz float64) complex128 {
	received := f.Received(hz)
	if received == 0 {
		return 0
	}
	return f.EndToEnd(hz) / received
}

// Circuit returns the gains between the route's four-wire points.
func (r Route) Circuit() (Circuit, error) {
	fromA, err := r.gainsFromA()
	if err != nil {
		return Circuit{}, err
	}
	fromB, err := r.reversed().gainsFromA()
	if err != nil {
		return Circuit{}, err
	}

	return Circuit{
		AToB:          fromA.equalised(fromA.through),
		BToA:          fromB.equalised(fromB.through),
		GoToReturnAtB: fromB.equalised(fromA.goToReturn), // which arrives at A, and so meets that end's equaliser
		GoToReturnAtA: fromA.equalised(fromB.goToReturn),
		LineLoop:      r.lineLoop(),
	}, nil
}

// reversed returns the route with A and B exchanged.
func (r Route) reversed() Route {
	r.Links = slices.Clone(r.Links)
	slices.Reverse(r.Links)
	for i, link := range r.Links {
		r.Links[i] = LinkGains{Plan: link.Plan.Return(), AToB: link.BToA, BToA: link.AToB, LossErrorDB: link.LossErrorDB}
	}
	return r
}

// talkerGains are the paths of one talker's voice through the route, before any equaliser.
type talkerGains struct {
	// through leads to the far end, and goToReturn back to the talker by way of the far terminal's crosstalk.
	through, goToReturn Gain
	// equaliser holds the taps of the one at the far end, and is nil without conditioning.
	equaliser []float64
}

// equalised returns the gain of a path that ends with the far end's equaliser.
func (g talkerGains) equalised(path Gain) Gain {
	if g.equaliser == nil {
		return path
	}
	return func(hz float64) complex128 { return path(hz) * dsp.TapResponse(g.equaliser, hz/channel.RateHz) }
}

// gainsFromA returns the paths of A's voice.
func (r Route) gainsFromA() (talkerGains, error) {
	var outward []filters.Circuit
	for _, link := range r.Links {
		outward = append(outward, r.linkCircuit(link, link.AToB.EndToEnd))
	}
	through, err := r.inTandem(outward)
	if err != nil {
		return talkerGains{}, err
	}
	_, equaliser, err := filters.Tandem(r.Equipment, outward, r.Conditioned)
	if err != nil {
		return talkerGains{}, err
	}

	gains := talkerGains{through: through, goToReturn: NoPath, equaliser: equaliser}
	last := len(r.Links) - 1
	if !r.returnsCrosstalk(r.Links[last]) {
		return gains, nil
	}

	// The crosstalk joins the two directions of the last link into one, from a modulator to the demodulator beside it.
	outAndBack := slices.Clone(outward)
	outAndBack[last] = r.crosstalkCircuit(r.Links[last])
	for _, link := range r.Links[:last] {
		outAndBack = append(outAndBack, r.linkCircuit(link, link.BToA.EndToEnd))
	}
	gains.goToReturn, err = r.inTandem(outAndBack)
	return gains, err
}

// inTandem returns the gain of some circuits, their modems and the pad at the receiving end.
func (r Route) inTandem(circuits []filters.Circuit) (Gain, error) {
	const conditioned = false

	gain, _, err := filters.Tandem(r.Equipment, circuits, conditioned)
	if err != nil {
		return nil, err
	}
	return WithLoss(gain, r.LossDB), nil
}

// linkCircuit returns one crossing of a link, through filters that have a gain. An expander doubles their loss, which
// is taken at the reference frequency.
func (r Route) linkCircuit(link LinkGains, filterGain Gain) filters.Circuit {
	lossDB := link.LossErrorDB
	if r.Compandor {
		lossDB -= level.GainDB(cmplx.Abs(filterGain(ReferenceHz)))
	}
	return filters.Circuit{Plan: link.Plan, Gain: WithLoss(filterGain, lossDB)}
}

// crosstalkCircuit returns the path along a link to the terminal at its far end, across that terminal's go-to-return
// crosstalk, and back. The crosstalk is between the two lines, so the path misses the terminal's own filters.
func (r Route) crosstalkCircuit(link LinkGains) filters.Circuit {
	outAndBack := func(hz float64) complex128 { return link.AToB.sent(hz) * link.BToA.Received(hz) }
	circuit := r.linkCircuit(link, outAndBack)
	circuit.Gain = WithLoss(circuit.Gain, r.crosstalkLossDB())
	return circuit
}

// crosstalkLossDB returns the loss that one terminal's go-to-return crosstalk gives to speech. An expander doubles the
// ratio, until the crosstalk is so faint that the expander has reached its greatest loss.
func (r Route) crosstalkLossDB() float64 {
	const (
		talkerDBm0     = -12 // the active level of a talker: a design value
		compressedDBm0 = talkerDBm0 / 2
	)
	if !r.Compandor {
		return r.GoToReturnDB
	}
	return r.GoToReturnDB + min(r.GoToReturnDB, channel.CompandorRangeDB+compressedDBm0)
}

// returnsCrosstalk reports whether go-to-return crosstalk on a link comes back in the call's channel. It does not if
// the two directions have that channel at different frequencies.
func (r Route) returnsCrosstalk(link LinkGains) bool {
	if level.Gain(-r.GoToReturnDB) == 0 {
		return false
	}
	out := link.Plan.Channels()[r.Channel-1]
	back := link.Plan.Return().Channels()[r.Channel-1]
	return out.CarrierHz == back.CarrierHz && out.Sideband == back.Sideband
}

// lineLoop returns the gain round the loop that the crosstalk of both terminals closes. It has at least 20 dB of loss,
// and so adds too little for the filters on the way to matter. They are left out.
func (r Route) lineLoop() Gain {
	if !r.returnsCrosstalk(r.Links[0]) || !r.returnsCrosstalk(r.Links[len(r.Links)-1]) {
		return NoPath
	}
	gain := complex(level.Gain(-2*r.GoToReturnDB), 0)
	return func(float64) complex128 { return gain }
}

// WithLoss returns a gain in tandem with a flat loss.
func WithLoss(gain Gain, lossDB float64) Gain {
	scale := complex(level.Gain(-lossDB), 0)
	return func(hz float64) complex128 { return scale * gain(hz) }
}
