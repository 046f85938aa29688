package group

import (
	"fmt"
	"slices"
	"strings"
)

// A catalogueEntry is a built-in plan whose directions are alike. Its tree is made only when the
// plan is looked up.
type catalogueEntry struct {
	name string
	root func() Block
}

// A twoWayEntry is a built-in plan whose directions differ.
type twoWayEntry struct {
	name  string
	roots func() (aToB, bToA Block)
}

// LookupPlan returns one of the plans that [PlanNames] lists.
//
// Every standard block carries its reference pilot at −20 dBm0 (Table 1/G.241), and a
// line its regulating pilots. Where the directions differ, the plan is that from A to B.
func LookupPlan(name string) (*Plan, error) {
	for _, entry := range planCatalogue() {
		if entry.name == name {
			return NewPlan(name, entry.root())
		}
	}
	for _, entry := range twoWayCatalogue() {
		if entry.name == name {
			aToB, bToA := entry.roots()
			return NewTwoWayPlan(name, aToB, bToA)
		}
	}
	return nil, fmt.Errorf("there is no plan %q: choose from %s", name, strings.Join(PlanNames(), ", "))
}

// PlanNames lists the built-in plans: the basic blocks, the coaxial systems, those of
// the other media, and last those whose directions differ.
func PlanNames() []string {
	var names []string
	for _, entry := range planCatalogue() {
		names = append(names, entry.name)
	}
	for _, entry := range twoWayCatalogue() {
		names = append(names, entry.name)
	}
	return names
}

// planCatalogue lists all the built-in plans whose directions are alike.
func planCatalogue() []catalogueEntry {
	return slices.Concat(basicCatalogue(), coaxialCatalogue(), pairCatalogue(), submarineCatalogue(), radioCatalogue())
}

// lineAround returns a line that is just wide enough for its pilots and its runs of blocks.
func lineAround(pilots []BlockPilot, runs ...[]Child) Block {
	line := Block{Kind: KindLine, Pilots: pilots, Children: slices.Concat(runs...)}
	line.LowHz, line.HighHz = line.Extent()
	return line
}

// lowerSidebandOf takes a block through the lower sideband of each carrier in turn. With no
// carrier, the block stays in its basic band.
func lowerSidebandOf(block Block, carriersKHz ...int) Child {
	child := Child{Block: block}
	for _, carrierKHz := range carriersKHz {
		translation := Translation{CarrierHz: float64(carrierKHz) * kilohertz, Sideband: Lower}
		child.Translations = append(child.Translations, translation)
	}
	return child
}

// sidebandOf takes a block through one translation.
func sidebandOf(block Block, carrierHz float64, sideband Sideband) Child {
	return Child{Block: block, Translations: []Translation{{CarrierHz: carrierHz, Sideband: sideband}}}
}
