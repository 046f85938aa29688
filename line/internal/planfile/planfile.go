// Package planfile reads the frequency plan in a user's system file: its named blocks, its line,
// and perhaps another line for the return direction. docs/plans.md describes the keys.
//
// A few lines can describe a vast tree, so each block is built once and shared, and its size is
// counted before anything walks it.
package planfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// Bounds on a file, well above the 13 200 channels of the largest system that was built.
const (
	maxChannels = 20_000 // in one direction; it bounds the pilots too
	maxEntries  = 40_000 // blocks placed in others, over the whole file
	maxBlocks   = 200
	maxCarriers = 8 // in one chain of translations
)

// Tables are the parts of a file that make its plan. Blocks and Return may be nil.
type Tables struct{ Blocks, Line, Return *tomlfile.Value }

// A built block knows how much it would expand to.
type built struct {
	group.Block
	channels, pilots int
	// source is the table that describes it, and parts are the blocks that it holds. A standard
	// block has neither.
	source *tomlfile.Value
	parts  []*built
}

type builder struct {
	tables  map[string]*tomlfile.Value
	blocks  map[string]*built
	open    []string // the blocks being built, outermost first
	entries int
}

// Plan builds the plan and checks it. An error begins with the line that it concerns.
func Plan(name string, t Tables) (*group.Plan, error) {
	b := builder{tables: map[string]*tomlfile.Value{}, blocks: map[string]*built{}}
	if err := b.define(t.Blocks); err != nil {
		return nil, err
	}
	aToB, err := b.line(t.Line, false)
	if err != nil {
		return nil, err
	}
	plan, err := group.NewPlan(name, aToB.Block)
	if err != nil {
		return nil, aToB.blame(err, map[*built]bool{})
	}
	last := t.Line
	if t.Return != nil {
		bToA, err := b.line(t.Return, true)
		if err != nil {
			return nil, err
		}
		if plan, err = group.NewTwoWayPlan(name, aToB.Block, bToA.Block); err != nil {
			return nil, bToA.blame(err, map[*built]bool{})
		}
		last = t.Return
	}
	if _, err := group.NewLayout(plan); err != nil {
		return nil, last.Errorf("%v", err)
	}
	return plan, nil
}

// blame finds the innermost block that is wrong by itself, given the error of the whole.
func (b *built) blame(err error, cleared map[*built]bool) error {
	for _, part := range b.parts {
		if cleared[part] || part.source == nil || part.Kind == group.KindChannel {
			continue
		}
		cleared[part] = true
		if _, err := group.NewPlan("", part.Block); err != nil {
			return part.blame(err, cleared)
		}
	}
	if inner := errors.Unwrap(err); inner != nil {
		err = inner
	}
	return b.source.Errorf("[%s] %v", b.source.Key(), err)
}

// define builds every named block, so that a slip shows even in one that is not used yet.
func (b *builder) define(blocks *tomlfile.Value) error {
	switch {
	case blocks == nil:
		return nil
	case blocks.Kind != tomlfile.Table:
		return blocks.Errorf("blocks is a table: begin each block with [blocks.NAME]")
	case len(blocks.Items) > maxBlocks:
		return blocks.Errorf("there are %d blocks: a file may name at most %d", len(blocks.Items), maxBlocks)
	}
	for _, table := range blocks.Items {
		if slices.Contains(standardNames(), table.Name) {
			return table.Errorf("%s is a standard block: give yours another name, with like = %q", table.Name, table.Name)
		}
		b.tables[table.Name] = table
	}
	for _, table := range blocks.Items {
		if _, err := b.named(table.Name, table.Line); err != nil {
			return err
		}
	}
	return nil
}

// named returns a block of the file or a standard one, which a line of the file asks for.
func (b *builder) named(name string, line int) (*built, error) {
	name = fold(name)
	if block, found := b.blocks[name]; found {
		return block, nil
	}
	if i := slices.Index(b.open, name); i >= 0 {
		return nil, textfile.LineErrorf(line, "block %s is made of itself: %s needs %s", name, strings.Join(b.open[i:], " needs "), name)
	}
	var block *built
	var err error
	switch table := b.tables[name]; {
	case table != nil:
		b.open = append(b.open, name)
		block, err = b.block(table)
		b.open = b.open[:len(b.open)-1]
	case slices.Contains(standardNames(), name):
		block, err = standardBlock(name)
	default:
		names := standardNames()
		for own := range b.tables {
			names = append(names, own)
		}
		slices.Sort(names)
		return nil, textfile.LineErrorf(line, "there is no block %.60q: did you mean %s?", name, spelling.Nearest(name, names))
	}
	if err == nil {
		b.blocks[name] = block
	}
	return block, err
}

type blockTable struct {
	Like    string        `toml:"like"`
	Kind    string        `toml:"kind"`
	BandKHz []float64     `toml:"band_khz"`
	Pilots  *[]pilotTable `toml:"pilots"`
	Holds   []entryTable  `toml:"holds"`
}

func (b *builder) block(source *tomlfile.Value) (*built, error) {
	var t blockTable
	if err := keys.Decode(&t, source); err != nil {
		return nil, err
	}
	var block built
	if t.Like != "" {
		like, err := b.named(t.Like, source.Line)
		if err != nil {
			return nil, err
		}
		block = *like
	}
	if t.Like == "" || t.Kind != "" {
		var err error
		if block.Kind, err = choose(source.Line, "kind", t.Kind, blockKinds()); err != nil {
			return nil, err
		}
	}
	return b.fill(block, t, source)
}

func blockKinds() []group.Kind {
	return []group.Kind{
		group.KindChannel, group.KindGroup, group.KindSupergroup, group.KindMastergroup, group.KindSupermastergroup, group.KindAssembly,
	}
}

// line builds the root of one direction. It may be like that direction of a built-in plan.
func (b *builder) line(source *tomlfile.Value, back bool) (*built, error) {
	var t blockTable
	if err := keys.Decode(&t, source); err != nil {
		return nil, err
	}
	if t.Kind != "" && fold(t.Kind) != group.KindLine.String() {
		return nil, source.Errorf("%s is a line, not a %.60s: remove its kind", source.Key(), t.Kind)
	}
	var block built
	if t.Like != "" {
		plan, err := group.LookupPlan(fold(t.Like))
		if err != nil {
			return nil, source.Errorf("there is no plan %.60q: did you mean %s?", t.Like, spelling.Nearest(fold(t.Like), group.PlanNames()))
		}
		if back {
			plan = plan.Return()
		}
		root := plan.Root()
		if root.Kind != group.KindLine {
			root = group.Block{Kind: group.KindLine, Children: []group.Child{{Block: root}}}
		}
		block = *counted(root)
	}
	block.Kind = group.KindLine
	return b.fill(block, t, source)
}

// fill replaces what the table gives, in a block that is empty or a copy of another.
func (b *builder) fill(block built, t blockTable, source *tomlfile.Value) (*built, error) {
	block.source, block.pilots = source, block.pilots-len(block.Pilots)
	var err error
	if t.Holds != nil {
		block.LowHz, block.HighHz = 0, 0
		if err = b.hold(&block, t.Holds); err != nil {
			return nil, err
		}
	}
	if t.Pilots != nil {
		if block.Pilots, err = pilots(*t.Pilots, block.Kind); err != nil {
			return nil, err
		}
	}
	if block.pilots += len(block.Pilots); block.pilots > maxChannels {
		return nil, source.Errorf("%s has %d pilots in all: a plan may have at most %d", source.Key(), block.pilots, maxChannels)
	}
	if err := block.setBand(t.BandKHz); err != nil {
		return nil, source.Errorf("[%s] %v", source.Key(), err)
	}
	return &block, nil
}

// setBand takes the band that is given, or else widens the block's own to hold all that is in it.
func (b *built) setBand(kHz []float64) error {
	isChannel := b.Kind == group.KindChannel
	switch {
	case isChannel && len(b.Children)+len(b.Pilots) > 0:
		return errors.New("a channel can hold neither blocks nor pilots: put them in its parent")
	case !isChannel && len(b.Children) == 0:
		return errors.New(`it holds nothing: give it holds = [{ block = "group", carrier_khz = 120 }], or the like`)
	case len(kHz) == 2:
		b.LowHz, b.HighHz = hertz(kHz[0]), hertz(kHz[1])
	case kHz != nil || isChannel && b.HighHz == 0:
		return errors.New("give band_khz as its two edges, such as [0.3, 3.4] or [60, 108]")
	case b.HighHz == 0:
		b.LowHz, b.HighHz = b.Extent()
	case !isChannel:
		lowHz, highHz := b.Extent()
		b.LowHz, b.HighHz = min(b.LowHz, lowHz), max(b.HighHz, highHz)
	}
	if !isChannel {
		return nil
	}
	b.channels = 1
	_, err := channel.Equipment{}.ForBand(b.LowHz, b.HighHz)
	return err
}

func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// choose returns the option with a name, in any letter case.
func choose[T fmt.Stringer](line int, key, name string, options []T) (T, error) {
	var names []string
	for _, option := range options {
		if option.String() == fold(name) {
			return option, nil
		}
		names = append(names, option.String())
	}
	return options[0], textfile.LineErrorf(line, "%s is %.60q: use one of %s", key, name, strings.Join(names, ", "))
}
