package planfile

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// defaultBlockPilotLevel is that of a group's or a larger block's pilot (Table 1/G.241).
	defaultBlockPilotLevel level.DBm0 = -20
	// defaultLinePilotLevel is that of a line pilot (G.332 §2.1).
	defaultLinePilotLevel level.DBm0 = -10
)

// A pilotTable is one entry of the key pilots.
type pilotTable struct {
	Line         keys.Line
	FrequencyKHz float64  `toml:"frequency_khz"`
	LevelDBm0    *float64 `toml:"level_dbm0"`
	Role         string   `toml:"role"`
}

// buildPilots returns the pilots of a block of the kind owner. If none is said to be the flat one,
// the first without a role is.
func buildPilots(tables []pilotTable, owner group.Kind) ([]group.BlockPilot, error) {
	var pilots []group.BlockPilot
	for _, table := range tables {
		pilot, err := table.build(owner)
		if err != nil {
			return nil, err
		}
		pilots = append(pilots, pilot)
	}

	hasFlat := slices.ContainsFunc(pilots, func(p group.BlockPilot) bool { return p.Role == group.RoleFlat })
	firstWithoutRole := slices.IndexFunc(tables, func(t pilotTable) bool { return t.Role == "" })
	if !hasFlat && firstWithoutRole >= 0 {
		pilots[firstWithoutRole].Role = group.RoleFlat
	}
	return pilots, nil
}

// build returns the pilot that the table describes. Unless the table says otherwise, it is a monitoring
// pilot at the usual level for a block of the kind owner.
func (t pilotTable) build(owner group.Kind) (group.BlockPilot, error) {
	lineNumber := int(t.Line)
	pilot := group.BlockPilot{FrequencyHz: hertz(t.FrequencyKHz), Role: group.RoleMonitor}
	if !(pilot.FrequencyHz > 0) { // NaN fails too
		return group.BlockPilot{}, textfile.LineErrorf(lineNumber,
			"a pilot needs a frequency_khz above 0, not %g", t.FrequencyKHz)
	}

	switch {
	case t.LevelDBm0 != nil:
		pilot.Level = level.DBm0(*t.LevelDBm0)
	case owner == group.KindLine:
		pilot.Level = defaultLinePilotLevel
	default:
		pilot.Level = defaultBlockPilotLevel
	}

	if t.Role != "" {
		roles := []group.PilotRole{group.RoleFlat, group.RoleSlope, group.RoleCurvature, group.RoleMonitor}
		role, err := parseChoice(lineNumber, "role", t.Role, roles)
		if err != nil {
			return group.BlockPilot{}, err
		}
		pilot.Role = role
	}
	return pilot, nil
}
