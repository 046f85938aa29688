package line

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/wire"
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
//
// Deprecated: exported only for this module's own packages.
func (s Section) CouplingPower(c Coupling, plan *group.Plan) float64 {
	system := s.System
	ratioDB := system.Crosstalk.FarEndDB
	if c == NearEnd {
		ratioDB = system.Crosstalk.NearEndDB
	}
	if ratioDB == 0 {
		return 0
	}
	if c == NearEnd {
		// The crosstalk leaves at the sending level, and arrives at the receiving one, a span's loss lower.
		ratioDB -= system.Cable.LossDB(system.SpanKm, wire.TopOfBothDirections(plan))
	}
	spans := system.Repeaters(s.LengthKm)
	return float64(spans) * level.PowerRatio(-ratioDB)
}

// CouplingDB returns how much stronger a coupling is at a frequency of a plan's band than at the
// top of the line band. Between balanced pairs the far end rises 6 dB an octave, and the near end
// 4.5 dB besides the loss of a span. On other media both are flat.
//
// Deprecated: exported only for this module's own packages.
func (s System) CouplingDB(c Coupling, plan *group.Plan, frequencyHz float64) float64 {
	if !s.Medium.entry().balanced {
		return 0
	}
	return wire.CouplingDB(s.plant(), c == NearEnd, plan, frequencyHz)
}

// CouplingTaps returns CouplingDB as a filter at the line's rate, or nil if it is flat. Near-end
// crosstalk joins a line after its last repeater, so its filter includes the directional one.
//
// Deprecated: exported only for this module's own packages.
func (s System) CouplingTaps(c Coupling, plan *group.Plan) ([]float64, error) {
	if !s.Medium.entry().balanced {
		return nil, nil
	}
	return wire.CouplingTaps(s.plant(), c == NearEnd, plan)
}
