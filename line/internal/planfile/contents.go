package planfile

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/level"
)

// hertz rounds to a millihertz, so that 104.08 kHz is exactly 104 080 Hz.
func hertz(kHz float64) float64 { return math.Round(kHz*1e6) / 1e3 }

// An entryTable places a block in another, or a run of them on carriers a step apart.
type entryTable struct {
	Line        keys.Line
	Block       string    `toml:"block"`
	CarriersKHz []float64 `toml:"carrier_khz"`
	Sidebands   []string  `toml:"sideband"`
	Count       *int      `toml:"count"`
	StepKHz     float64   `toml:"step_khz"`
}

// hold replaces a block's children.
func (b *builder) hold(parent *built, entries []entryTable) error {
	parent.Children, parent.parts, parent.channels, parent.pilots = nil, nil, 0, 0
	for _, e := range entries {
		line := int(e.Line)
		if e.Block == "" {
			return textfile.LineErrorf(line, `say what is held, such as block = "group"`)
		}
		part, err := b.named(e.Block, line)
		if err != nil {
			return err
		}
		if part.Kind >= parent.Kind {
			return textfile.LineErrorf(line, "%s is a %v, which cannot hold the %v %s: a block holds only those of a lower rank",
				parent.source.Key(), parent.Kind, part.Kind, fold(e.Block))
		}
		count, err := e.count()
		if err != nil {
			return err
		}
		parent.channels, parent.pilots, b.entries = parent.channels+count*part.channels, parent.pilots+count*part.pilots, b.entries+count
		switch {
		case parent.channels > maxChannels:
			return textfile.LineErrorf(line, "this brings %s to %d channels: a plan may have at most %d", parent.source.Key(), parent.channels, maxChannels)
		case b.entries > maxEntries:
			return textfile.LineErrorf(line, "the file places over %d blocks: name a block once, and hold it many times", maxEntries)
		}
		for i := range count {
			translations, err := e.translations(i)
			if err != nil {
				return err
			}
			parent.Children = append(parent.Children, group.Child{Block: part.Block, Translations: translations})
		}
		parent.parts = append(parent.parts, part)
	}
	return nil
}

func (e entryTable) count() (int, error) {
	count := 1
	if e.Count != nil {
		count = *e.Count
	}
	switch line := int(e.Line); {
	case count < 1 || count > maxChannels:
		return 0, textfile.LineErrorf(line, "count is %d: use 1 to %d", count, maxChannels)
	case count > 1 && (e.StepKHz == 0 || len(e.CarriersKHz) == 0):
		return 0, textfile.LineErrorf(line, "count is %d: give the first carrier_khz, and the step_khz from each to the next", count)
	case e.Count == nil && e.StepKHz != 0:
		return 0, textfile.LineErrorf(line, "step_khz is %g: give the count of blocks too", e.StepKHz)
	}
	return count, nil
}

// translations returns the way of one block of the run. The step moves the last carrier.
func (e entryTable) translations(index int) ([]group.Translation, error) {
	line, carriers := int(e.Line), len(e.CarriersKHz)
	switch {
	case carriers > maxCarriers:
		return nil, textfile.LineErrorf(line, "there are %d carriers in turn: use at most %d, and an entry for each block", carriers, maxCarriers)
	case len(e.Sidebands) > min(carriers, 1) && len(e.Sidebands) != carriers:
		return nil, textfile.LineErrorf(line, "there are %d sidebands and %d carriers: give a carrier for each sideband", len(e.Sidebands), carriers)
	}
	var all []group.Translation
	for i, kHz := range e.CarriersKHz {
		if i == carriers-1 {
			kHz += float64(index) * e.StepKHz
		}
		t := group.Translation{CarrierHz: hertz(kHz), Sideband: group.Lower}
		if len(e.Sidebands) > 0 {
			var err error
			if t.Sideband, err = choose(line, "sideband", e.Sidebands[i%len(e.Sidebands)], []group.Sideband{group.Lower, group.Upper}); err != nil {
				return nil, err
			}
		}
		all = append(all, t)
	}
	return all, nil
}

type pilotTable struct {
	Line         keys.Line
	FrequencyKHz float64  `toml:"frequency_khz"`
	LevelDBm0    *float64 `toml:"level_dbm0"`
	Role         string   `toml:"role"`
}

// pilots gives each the usual level unless it has its own. If none is said to be the flat one,
// the first without a role is.
func pilots(tables []pilotTable, owner group.Kind) ([]group.BlockPilot, error) {
	const blockLevel, lineLevel level.DBm0 = -20, -10 // Table 1/G.241, G.332 §2.1
	var all []group.BlockPilot
	flat, firstFree := false, -1
	for i, t := range tables {
		p := group.BlockPilot{FrequencyHz: hertz(t.FrequencyKHz), Level: blockLevel, Role: group.RoleMonitor}
		if !(p.FrequencyHz > 0) {
			return nil, textfile.LineErrorf(int(t.Line), "a pilot needs a frequency_khz above 0, not %g", t.FrequencyKHz)
		}
		if t.LevelDBm0 != nil {
			p.Level = level.DBm0(*t.LevelDBm0)
		} else if owner == group.KindLine {
			p.Level = lineLevel
		}
		if t.Role != "" {
			var err error
			roles := []group.PilotRole{group.RoleFlat, group.RoleSlope, group.RoleCurvature, group.RoleMonitor}
			if p.Role, err = choose(int(t.Line), "role", t.Role, roles); err != nil {
				return nil, err
			}
		} else if firstFree < 0 {
			firstFree = i
		}
		all, flat = append(all, p), flat || p.Role == group.RoleFlat
	}
	if !flat && firstFree >= 0 {
		all[firstFree].Role = group.RoleFlat
	}
	return all, nil
}
