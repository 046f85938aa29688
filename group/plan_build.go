package group

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A planBuilder makes a plan from a tree of blocks. It walks the tree depth first, composing the
// translations on the way down, so that it reaches each block with the map from that block's basic
// band to the line. Channels are numbered in the order in which the walk meets them.
type planBuilder struct {
	plan  Plan
	namer blockNamer
	// passbands[n-1] is the voice band of channel n, on the line.
	passbands []band
}

// A placedChild is a child and its place in its parent's basic band.
type placedChild struct {
	child    Child
	toParent frequencyMap
	inParent band
	// name is what error messages call the child. It is set once the child has been added.
	name string
}

// buildPlan checks a tree and places everything in it on the line. The plan has no name yet.
func buildPlan(root Block) (*Plan, error) {
	if err := root.check(); err != nil {
		return nil, err
	}
	if root.Kind == KindChannel {
		return nil, errors.New("the root is a channel: put it in a group or on a line")
	}
	if err := checkTreeSize(root); err != nil {
		return nil, err
	}

	empty := band{lowHz: math.Inf(1), highHz: math.Inf(-1)}
	builder := planBuilder{plan: Plan{occupiedBand: empty}}
	if _, err := builder.add(Child{Block: root.clone()}, identityMap()); err != nil {
		return nil, err
	}
	builder.sortByFrequency()
	if err := builder.checkPilots(); err != nil {
		return nil, err
	}
	return &builder.plan, nil
}

// add records a block and all below it, given the map from the block's basic band to the line.
// It returns what error messages call the block.
func (b *planBuilder) add(child Child, toLine frequencyMap) (string, error) {
	block := child.Block
	name := b.namer.enter(block.Kind)
	defer b.namer.leave(block.Kind)

	// The occupied band ends at the edges of groups, or of channels that are in no group.
	if block.Kind <= KindGroup {
		onLine := toLine.mapBand(block.basicBand())
		b.plan.occupiedBand = b.plan.occupiedBand.union(onLine)
	}
	if block.Kind == KindChannel {
		return "channel " + name, b.addChannel(name, block.basicBand(), toLine)
	}
	return name, b.addNode(name, child, toLine)
}

// addChannel records the next channel. Every channel of a plan must pass the same voice band.
func (b *planBuilder) addChannel(path string, voiceBand band, toLine frequencyMap) error {
	plan := &b.plan
	if len(plan.channels) > 0 && voiceBand != plan.voiceBand {
		return fmt.Errorf("channel %s passes %v and channel %s passes %v: give a plan one kind of channel",
			plan.channels[0].Path, plan.voiceBand, path, voiceBand)
	}

	plan.voiceBand = voiceBand
	plan.channels = append(plan.channels, Channel{
		Number:    len(plan.channels) + 1,
		Path:      path,
		CarrierHz: toLine.originHz,
		Sideband:  toLine.sense,
	})
	b.passbands = append(b.passbands, toLine.mapBand(voiceBand))
	return nil
}

// addNode records a block above channel level, with its descendants and its pilots.
func (b *planBuilder) addNode(name string, child Child, toLine frequencyMap) error {
	plan := &b.plan
	block := child.Block

	// A parent is listed before its children, but its channels are known only after them.
	// So its place in the list is reserved now and filled in below.
	index := len(plan.nodes)
	plan.nodes = append(plan.nodes, Node{})
	plan.subtrees = append(plan.subtrees, block)

	firstChannel := len(plan.channels) + 1
	if err := b.addChildren(name, block, toLine); err != nil {
		return err
	}
	lastChannel := len(plan.channels)

	var carriersHz []float64
	for _, translation := range child.Translations {
		carriersHz = append(carriersHz, translation.CarrierHz)
	}
	onLine := toLine.mapBand(block.basicBand())
	plan.nodes[index] = Node{
		Name:         name,
		Kind:         block.Kind,
		LowHz:        onLine.lowHz,
		HighHz:       onLine.highHz,
		Sideband:     majoritySideband(plan.channels[firstChannel-1:], block.Kind, toLine.sense),
		FirstChannel: firstChannel,
		LastChannel:  lastChannel,
		CarriersHz:   carriersHz,
		Sense:        toLine.sense,
		OriginHz:     toLine.mapHz(0),
	}

	for _, pilot := range block.Pilots {
		plan.pilots = append(plan.pilots, Pilot{
			FrequencyHz:  toLine.mapHz(pilot.FrequencyHz),
			Level:        pilot.Level,
			Role:         pilot.Role,
			Kind:         block.Kind,
			Block:        name,
			FirstChannel: firstChannel,
			LastChannel:  lastChannel,
		})
	}
	return nil
}

// addChildren records the children of a block in the order of their numbers, and checks that they
// fit in it. toLine maps the parent's basic band to the line.
func (b *planBuilder) addChildren(parentName string, parent Block, toLine frequencyMap) error {
	children := make([]placedChild, len(parent.Children))
	for i, child := range parent.Children {
		placed, err := placeChild(child)
		if err != nil {
			return fmt.Errorf("child %d of %s: %w", i+1, parentName, err)
		}
		children[i] = placed
	}

	// Above a supergroup, children are numbered from the lowest on the line.
	if parent.Kind > KindSupergroup {
		slices.SortStableFunc(children, func(x, y placedChild) int {
			return cmp.Compare(toLine.mapHz(x.inParent.lowHz), toLine.mapHz(y.inParent.lowHz))
		})
	}
	for i, placed := range children {
		name, err := b.add(placed.child, placed.toParent.then(toLine))
		if err != nil {
			return err
		}
		children[i].name = name
	}

	return checkChildrenFit(parentName, parent.basicBand(), children)
}

// placeChild checks a child and its translations, and finds its place in its parent's basic band.
func placeChild(child Child) (placedChild, error) {
	if err := child.Block.check(); err != nil {
		return placedChild{}, err
	}
	toParent, err := child.toParent()
	if err != nil {
		return placedChild{}, err
	}
	return placedChild{child: child, toParent: toParent, inParent: toParent.mapBand(child.Block.basicBand())}, nil
}

// checkChildrenFit makes sure that children lie within their parent's basic band, and that no two
// overlap. It sorts them by frequency, so that only neighbours need be compared.
func checkChildrenFit(parentName string, parentBand band, children []placedChild) error {
	slices.SortStableFunc(children, func(x, y placedChild) int {
		return cmp.Compare(x.inParent.lowHz, y.inParent.lowHz)
	})
	for i, child := range children {
		if !parentBand.contains(child.inParent) {
			return fmt.Errorf("%s (%v) lies outside the band of %s (%v)",
				child.name, child.inParent, parentName, parentBand)
		}
		if i == 0 {
			continue
		}
		below := children[i-1]
		if child.inParent.lowHz < below.inParent.highHz-edgeToleranceHz {
			return fmt.Errorf("%s (%v) overlaps %s (%v) in %s",
				below.name, below.inParent, child.name, child.inParent, parentName)
		}
	}
	return nil
}

// majoritySideband returns the sideband that most of a block's channels have on the line. sense is
// that of the block's basic band there. Where as many are upper as lower, as in G.235, the block is
// taken for a standard one: inverted in the basic group, and erect in the basic supergroup.
func majoritySideband(channels []Channel, kind Kind, sense Sideband) Sideband {
	upperLessLower := 0
	for _, c := range channels {
		upperLessLower += int(c.Sideband)
	}
	switch {
	case upperLessLower < 0:
		return Lower
	case upperLessLower > 0:
		return Upper
	case kind == KindGroup:
		return -sense
	}
	return sense
}

// sortByFrequency indexes the plan's channels, and sorts its pilots, from the lowest on the line.
func (b *planBuilder) sortByFrequency() {
	plan := &b.plan
	plan.byFrequency = make([]int, len(plan.channels))
	for i := range plan.byFrequency {
		plan.byFrequency[i] = i + 1
	}
	slices.SortFunc(plan.byFrequency, func(m, n int) int {
		return cmp.Compare(b.passbands[m-1].lowHz, b.passbands[n-1].lowHz)
	})
	slices.SortStableFunc(plan.pilots, func(x, y Pilot) int {
		return cmp.Compare(x.FrequencyHz, y.FrequencyHz)
	})
}

// checkPilots makes sure that no two pilots share a frequency, and that none lies in a channel's
// voice band. It works on the line, since a pilot of any rank may fall in any channel.
// The plan must have been sorted by frequency.
func (b *planBuilder) checkPilots() error {
	pilots := b.plan.pilots
	for i, pilot := range pilots {
		if i > 0 && pilot.FrequencyHz-pilots[i-1].FrequencyHz < edgeToleranceHz {
			return fmt.Errorf("a pilot of %s and a pilot of %s are both at %s on the line",
				pilots[i-1].Block, pilot.Block, formatKHz(pilot.FrequencyHz))
		}
		if c, ok := b.channelAt(pilot.FrequencyHz); ok {
			return fmt.Errorf("the pilot of %s at %s on the line lies inside channel %s (%v)",
				pilot.Block, formatKHz(pilot.FrequencyHz), c.Path, b.passbands[c.Number-1])
		}
	}
	return nil
}

// channelAt returns the channel whose voice band holds a frequency of the line, if there is one.
// The plan must have been sorted by frequency.
func (b *planBuilder) channelAt(frequencyHz float64) (Channel, bool) {
	// The first channel that does not end below the frequency is the only candidate.
	byFrequency := b.plan.byFrequency
	position, _ := slices.BinarySearchFunc(byFrequency, frequencyHz, func(number int, targetHz float64) int {
		return cmp.Compare(b.passbands[number-1].highHz, targetHz)
	})
	if position == len(byFrequency) {
		return Channel{}, false
	}
	number := byFrequency[position]
	if b.passbands[number-1].lowHz > frequencyHz {
		return Channel{}, false
	}
	return b.plan.channels[number-1], true
}
