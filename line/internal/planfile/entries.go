package planfile

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// An entryTable is one entry of the key holds. It places a block in another, or a run of them on
// carriers a step apart.
type entryTable struct {
	Line        keys.Line
	Block       string    `toml:"block"`
	CarriersKHz []float64 `toml:"carrier_khz"`
	Sidebands   []string  `toml:"sideband"`
	Count       *int      `toml:"count"`
	StepKHz     float64   `toml:"step_khz"`
}

// errorf returns an error that begins with the entry's line in the file.
func (e entryTable) errorf(format string, args ...any) error {
	return textfile.LineErrorf(int(e.Line), format, args...)
}

// replaceChildren empties a block, and fills it with what the entries place. Its total of pilots is
// then that of its children alone.
func (b *builder) replaceChildren(parent *sizedBlock, entries []entryTable) error {
	parent.Children = nil
	parent.parts = nil
	parent.totalChannels = 0
	parent.totalPilots = 0

	for _, entry := range entries {
		if err := b.place(parent, entry); err != nil {
			return err
		}
	}
	return nil
}

// place adds to a block the children of one entry. It checks the file's bounds before it makes any of them.
func (b *builder) place(parent *sizedBlock, entry entryTable) error {
	if entry.Block == "" {
		return entry.errorf(`say what is held, such as block = "group"`)
	}
	part, err := b.lookUp(entry.Block, int(entry.Line))
	if err != nil {
		return err
	}
	if part.Kind >= parent.Kind {
		return entry.errorf("%s is a %v, which cannot hold the %v %s: a block holds only those of a lower rank",
			parent.source.Key(), parent.Kind, part.Kind, normaliseName(entry.Block))
	}
	count, err := entry.count()
	if err != nil {
		return err
	}

	parent.totalChannels += count * part.totalChannels
	parent.totalPilots += count * part.totalPilots
	b.placements += count
	if parent.totalChannels > maxChannels {
		return entry.errorf("this brings %s to %d channels: a plan may have at most %d",
			parent.source.Key(), parent.totalChannels, maxChannels)
	}
	if b.placements > maxPlacements {
		return entry.errorf("the file places over %d blocks: name a block once, and hold it many times", maxPlacements)
	}

	for i := range count {
		translations, err := entry.translations(i)
		if err != nil {
			return err
		}
		parent.Children = append(parent.Children, group.Child{Block: part.Block, Translations: translations})
	}
	parent.parts = append(parent.parts, part)
	return nil
}

// count returns how many blocks the entry places: one, unless it gives a count. A run needs a count, a
// first carrier and a step, and is refused if it has only some of them.
func (e entryTable) count() (int, error) {
	if e.Count == nil {
		if e.StepKHz != 0 {
			return 0, e.errorf("step_khz is %g: give the count of blocks too", e.StepKHz)
		}
		return 1, nil
	}

	count := *e.Count
	if count < 1 || count > maxChannels {
		return 0, e.errorf("count is %d: use 1 to %d", count, maxChannels)
	}
	if count > 1 && (e.StepKHz == 0 || len(e.CarriersKHz) == 0) {
		return 0, e.errorf("count is %d: give the first carrier_khz, and the step_khz from each to the next", count)
	}
	return count, nil
}

// translations returns the modulations, in turn, that take one block of the entry's run to its place.
// From each block to the next, the last carrier moves by the step.
func (e entryTable) translations(blockIndex int) ([]group.Translation, error) {
	carriers := len(e.CarriersKHz)
	if carriers > maxCarriers {
		return nil, e.errorf("there are %d carriers in turn: use at most %d, and an entry for each block",
			carriers, maxCarriers)
	}
	sidebands := len(e.Sidebands)
	oneForAll := sidebands == 1 && carriers > 0
	if sidebands != 0 && sidebands != carriers && !oneForAll {
		return nil, e.errorf("there are %d sidebands and %d carriers: give a carrier for each sideband",
			sidebands, carriers)
	}

	var translations []group.Translation
	for i, carrierKHz := range e.CarriersKHz {
		if i == carriers-1 {
			carrierKHz += float64(blockIndex) * e.StepKHz
		}
		sideband, err := e.sideband(i)
		if err != nil {
			return nil, err
		}
		translations = append(translations, group.Translation{CarrierHz: hertz(carrierKHz), Sideband: sideband})
	}
	return translations, nil
}

// sideband returns the sideband that is kept of one of the entry's carriers. The entry may name one for
// each carrier, one for all, or none, which means the lower.
func (e entryTable) sideband(carrierIndex int) (group.Sideband, error) {
	if len(e.Sidebands) == 0 {
		return group.Lower, nil
	}
	name := e.Sidebands[0]
	if len(e.Sidebands) > 1 {
		name = e.Sidebands[carrierIndex]
	}
	return parseChoice(int(e.Line), "sideband", name, []group.Sideband{group.Lower, group.Upper})
}
