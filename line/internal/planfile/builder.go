package planfile

import (
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// A builder turns the tables of one file into blocks. It builds each named block when it is first asked
// for, so the file may define them in any order.
type builder struct {
	tables map[string]*tomlfile.Value // of the blocks that the file names
	built  map[string]*sizedBlock     // the file's and the standard ones
	// inProgress names the blocks being built, outermost first. One that asks for any of them is in a cycle.
	inProgress []string
	placements int // blocks placed in others so far
}

func newBuilder() *builder {
	return &builder{tables: map[string]*tomlfile.Value{}, built: map[string]*sizedBlock{}}
}

// A blockTable is the keys of [blocks.NAME], [line] or [return]. A list that is not given is nil.
type blockTable struct {
	Like    string        `toml:"like"`
	Kind    string        `toml:"kind"`
	BandKHz []float64     `toml:"band_khz"`
	Pilots  *[]pilotTable `toml:"pilots"`
	Holds   []entryTable  `toml:"holds"`
}

// defineBlocks takes the file's [blocks] table, which may be nil. It builds every block in it, so that a
// mistake shows even in one that is not used yet.
func (b *builder) defineBlocks(blocks *tomlfile.Value) error {
	switch {
	case blocks == nil:
		return nil
	case blocks.Kind != tomlfile.Table:
		return blocks.Errorf("blocks is a table: begin each block with [blocks.NAME]")
	case len(blocks.Items) > maxBlocks:
		return blocks.Errorf("there are %d blocks: a file may name at most %d", len(blocks.Items), maxBlocks)
	}

	for _, table := range blocks.Items {
		if _, isStandard := findStandardBlock(table.Name); isStandard {
			return table.Errorf("%s is a standard block: give yours another name, with like = %q",
				table.Name, table.Name)
		}
		b.tables[table.Name] = table
	}

	for _, table := range blocks.Items {
		if _, err := b.lookUp(table.Name, table.Line); err != nil {
			return err
		}
	}
	return nil
}

// lookUp returns the block with a name, which a line of the file asks for. It builds the block the first time.
func (b *builder) lookUp(name string, lineNumber int) (*sizedBlock, error) {
	name = normaliseName(name)
	if block, ok := b.built[name]; ok {
		return block, nil
	}
	if i := slices.Index(b.inProgress, name); i >= 0 {
		cycle := strings.Join(b.inProgress[i:], " needs ")
		return nil, textfile.LineErrorf(lineNumber, "block %s is made of itself: %s needs %s", name, cycle, name)
	}

	b.inProgress = append(b.inProgress, name)
	block, err := b.buildNamed(name, lineNumber)
	b.inProgress = b.inProgress[:len(b.inProgress)-1]
	if err != nil {
		return nil, err
	}
	b.built[name] = block
	return block, nil
}

// buildNamed builds the file's block or the standard one that has a name. If there is neither, its error
// suggests the name that is nearest in spelling.
func (b *builder) buildNamed(name string, lineNumber int) (*sizedBlock, error) {
	if table, ok := b.tables[name]; ok {
		return b.buildBlock(table)
	}
	if standard, ok := findStandardBlock(name); ok {
		return standard.build()
	}

	var known []string
	for _, standard := range standardBlocks() {
		known = append(known, standard.name)
	}
	for own := range b.tables {
		known = append(known, own)
	}
	slices.Sort(known)
	return nil, textfile.LineErrorf(lineNumber, "there is no block %.60q: did you mean %s?",
		name, spelling.Nearest(name, known))
}

// buildBlock builds the block of a [blocks.NAME] table. It starts from a copy of the block that the table
// is like, if any, and needs a kind otherwise.
func (b *builder) buildBlock(source *tomlfile.Value) (*sizedBlock, error) {
	var table blockTable
	if err := keys.Decode(&table, source); err != nil {
		return nil, err
	}

	var block sizedBlock
	if table.Like != "" {
		like, err := b.lookUp(table.Like, source.Line)
		if err != nil {
			return nil, err
		}
		block = *like
	}
	if table.Like == "" || table.Kind != "" {
		kind, err := parseChoice(source.Line, "kind", table.Kind, blockKinds())
		if err != nil {
			return nil, err
		}
		block.Kind = kind
	}
	return b.applyTable(block, table, source)
}

// blockKinds returns the kinds that a named block may have, from the lowest rank.
func blockKinds() []group.Kind {
	return []group.Kind{
		group.KindChannel,
		group.KindGroup,
		group.KindSupergroup,
		group.KindMastergroup,
		group.KindSupermastergroup,
		group.KindAssembly,
	}
}

// buildLine builds the root of one direction, from [line] or, if isReturn, from [return]. It starts from
// that direction of the built-in plan that the table is like, if any.
func (b *builder) buildLine(source *tomlfile.Value, isReturn bool) (*sizedBlock, error) {
	var table blockTable
	if err := keys.Decode(&table, source); err != nil {
		return nil, err
	}
	if table.Kind != "" && normaliseName(table.Kind) != group.KindLine.String() {
		return nil, source.Errorf("%s is a line, not a %.60s: remove its kind", source.Key(), table.Kind)
	}

	var block sizedBlock
	if table.Like != "" {
		planName := normaliseName(table.Like)
		plan, err := group.LookupPlan(planName)
		if err != nil {
			nearest := spelling.Nearest(planName, group.PlanNames())
			return nil, source.Errorf("there is no plan %.60q: did you mean %s?", table.Like, nearest)
		}
		if isReturn {
			plan = plan.Return()
		}
		block = *withSize(asLine(plan.Root()))
	}
	block.Kind = group.KindLine
	return b.applyTable(block, table, source)
}

// asLine returns the root of a plan as a line. A plan that is one basic block becomes a line that holds it.
func asLine(root group.Block) group.Block {
	if root.Kind == group.KindLine {
		return root
	}
	return group.Block{Kind: group.KindLine, Children: []group.Child{{Block: root}}}
}

// applyTable finishes a block that is empty or a copy of another. It replaces the children, the pilots
// and the band, where the table, decoded from source, gives them.
func (b *builder) applyTable(block sizedBlock, table blockTable, source *tomlfile.Value) (*sizedBlock, error) {
	block.source = source
	block.totalPilots -= len(block.Pilots) // its own are counted again below, when they are known

	if table.Holds != nil {
		// The band of the block that it was like does not suit other children.
		block.LowHz, block.HighHz = 0, 0
		if err := b.replaceChildren(&block, table.Holds); err != nil {
			return nil, err
		}
	}
	if table.Pilots != nil {
		pilots, err := buildPilots(*table.Pilots, block.Kind)
		if err != nil {
			return nil, err
		}
		block.Pilots = pilots
	}

	block.totalPilots += len(block.Pilots)
	if block.totalPilots > maxPilots {
		return nil, source.Errorf("%s has %d pilots in all: a plan may have at most %d",
			source.Key(), block.totalPilots, maxPilots)
	}
	if err := block.finish(table.BandKHz); err != nil {
		return nil, source.Errorf("[%s] %v", source.Key(), err)
	}
	return &block, nil
}
