package line

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// A Coupling is a way from a second system's pair into a line.
type Coupling int

const (
	// FarEnd crosstalk comes from the pair that sends the same way.
	FarEnd Coupling = iota
	// NearEnd crosstalk comes from the pair that sends the opposite way.
	NearEnd
)

// CouplingPower returns the share of a second system's power that the section's own plant lets
// in at equal levels, at the top of the band and before any directional filter. Spans add in power.
func (s Section) CouplingPower(c Coupling, plan *group.Plan) float64 {
	system := s.System
	ratioDB := system.Crosstalk.FarEndDB
	if c == NearEnd {
		ratioDB = system.Crosstalk.NearEndDB
	}
	if ratioDB == 0 {
		return 0
	}
	if c == NearEnd { // it leaves at the sending level, and arrives at the receiving one
		ratioDB -= system.Cable.LossDB(system.SpanKm, topOfBoth(plan))
	}
	return float64(system.Repeaters(s.LengthKm)) * level.PowerRatio(-ratioDB)
}

func topOfBoth(plan *group.Plan) float64 {
	_, top := plan.Band()
	_, otherTop := plan.Return().Band()
	return max(top, otherTop)
}

// CouplingDB returns how much stronger a coupling is at a frequency of a plan's band than at the
// top of the line band. Between balanced pairs the far end rises 6 dB an octave, and the near end
// 4.5 dB besides the loss of a span. On other media both are flat.
func (s System) CouplingDB(c Coupling, plan *group.Plan, frequencyHz float64) float64 {
	if !s.balanced() {
		return 0
	}
	topHz := topOfBoth(plan)
	at := func(hz float64) float64 {
		if c == NearEnd {
			return math.Pow(hz/topHz, 1.5) * level.PowerRatio(s.Cable.LossDB(s.SpanKm, hz)-s.Cable.LossDB(s.SpanKm, topHz))
		}
		return hz * hz / (topHz * topHz)
	}
	if s.frogging {
		return level.PowerDB((at(frequencyHz) + at(max(mirrorHz(plan)-frequencyHz, 0))) / 2)
	}
	return level.PowerDB(at(frequencyHz))
}

func (s System) balanced() bool { return s.Medium == SymmetricPair || s.Medium == OpenWire }

// CouplingTaps returns CouplingDB as a filter at the line's rate, or nil if it is flat. Near-end
// crosstalk joins a line after its last repeater, so its filter includes the directional one.
func (s System) CouplingTaps(c Coupling, plan *group.Plan) ([]float64, error) {
	if !s.balanced() {
		return nil, nil
	}
	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	d := design{rateHz: float64(layout.RateHz())}
	lowHz, topHz := plan.Band()
	taps, err := d.fitGain(0.25, lowHz/d.rateHz, topHz/d.rateHz, func(hz float64) float64 {
		return s.CouplingDB(c, plan, max(lowHz/2, min(hz, topHz)))
	})
	if err != nil || c == FarEnd || !s.sharesPair(plan) {
		return taps, err
	}
	directional, err := directionalTaps(plan, d.rateHz)
	if err != nil {
		return nil, err
	}
	both := make([]float64, len(taps)+len(directional)-1)
	for i, tap := range taps {
		addScaled(both[i:], directional, tap)
	}
	return both, nil
}
