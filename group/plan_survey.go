package group

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A planSurvey walks a tree from the root, numbering and placing all it finds.
type planSurvey struct {
	plan      Plan
	namer     blockNamer
	passbands []interval // of each channel, on the line
}

// A placedChild is a child and its place in its parent's basic band.
type placedChild struct {
	Child
	toParent transposition
	band     interval
	name     string
}

func surveyPlan(root Block) (*Plan, error) {
	if err := root.check(); err != nil {
		return nil, err
	}
	if root.Kind == KindChannel {
		return nil, errors.New("the root is a channel: put it in a group or on a line")
	}
	if err := checkPlanSize(root); err != nil {
		return nil, err
	}
	s := planSurvey{plan: Plan{occupied: interval{math.Inf(1), math.Inf(-1)}}}
	if _, err := s.visit(Child{Block: root.clone()}, transposition{sense: Upper}); err != nil {
		return nil, err
	}
	s.sortByFrequency()
	if err := s.checkPilots(); err != nil {
		return nil, err
	}
	return &s.plan, nil
}

// checkPlanSize makes sure that the tree can be walked. Blocks share slices, so a
// small value can describe a vast tree, or one that contains itself.
func checkPlanSize(root Block) error {
	leaves := 0
	var walk func(b Block) error
	walk = func(b Block) error {
		if len(b.Children) == 0 {
			leaves++
		}
		if leaves > maxPlanChannels {
			return fmt.Errorf("a plan may have at most %d channels", maxPlanChannels)
		}
		for _, c := range b.Children {
			if c.Block.Kind >= b.Kind {
				return fmt.Errorf("a %v cannot hold a %v, only blocks of a lower rank", b.Kind, c.Block.Kind)
			}
			if err := walk(c.Block); err != nil {
				return err
			}
		}
		return nil
	}
	return walk(root)
}

// visit records a block and all below it, and returns the block's name.
func (s *planSurvey) visit(c Child, toLine transposition) (string, error) {
	p, b := &s.plan, c.Block
	name, onLine := s.namer.enter(b.Kind), toLine.band(b.band())
	defer s.namer.leave(b.Kind)

	if b.Kind <= KindGroup {
		p.occupied = interval{min(p.occupied.lowHz, onLine.lowHz), max(p.occupied.highHz, onLine.highHz)}
	}
	if b.Kind == KindChannel {
		if len(p.channels) > 0 && b.band() != p.voice {
			return "", fmt.Errorf("channel %s passes %v and channel %s passes %v: give a plan one kind of channel",
				p.channels[0].Path, p.voice, name, b.band())
		}
		p.voice = b.band()
		p.channels = append(p.channels, Channel{len(p.channels) + 1, name, toLine.originHz, toLine.sense})
		s.passbands = append(s.passbands, onLine)
		return "channel " + name, nil
	}

	index, first := len(p.nodes), len(p.channels)+1
	p.nodes, p.blocks = append(p.nodes, Node{}), append(p.blocks, b)
	if err := s.visitChildren(name, b, toLine); err != nil {
		return "", err
	}
	last := len(p.channels)

	node := Node{
		Name: name, Kind: b.Kind, LowHz: onLine.lowHz, HighHz: onLine.highHz,
		Sideband: commonSideband(p.channels[first-1:], b.Kind, toLine.sense), Sense: toLine.sense, OriginHz: toLine.at(0),
		FirstChannel: first, LastChannel: last,
	}
	for _, t := range c.Translations {
		node.CarriersHz = append(node.CarriersHz, t.CarrierHz)
	}
	p.nodes[index] = node
	for _, pilot := range b.Pilots {
		p.pilots = append(p.pilots, Pilot{toLine.at(pilot.FrequencyHz), pilot.Level, pilot.Role, b.Kind, name, first, last})
	}
	return name, nil
}

func (s *planSurvey) visitChildren(name string, b Block, toLine transposition) error {
	children := make([]placedChild, len(b.Children))
	for i, c := range b.Children {
		toParent, err := c.transposition()
		if err = cmp.Or(c.Block.check(), err); err != nil {
			return fmt.Errorf("child %d of %s: %w", i+1, name, err)
		}
		children[i] = placedChild{Child: c, toParent: toParent, band: toParent.band(c.Block.band())}
	}
	if b.Kind > KindSupergroup {
		slices.SortStableFunc(children, func(x, y placedChild) int {
			return cmp.Compare(toLine.at(x.band.lowHz), toLine.at(y.band.lowHz))
		})
	}
	for i, child := range children {
		var err error
		if children[i].name, err = s.visit(child.Child, child.toParent.then(toLine)); err != nil {
			return err
		}
	}

	slices.SortStableFunc(children, func(x, y placedChild) int { return cmp.Compare(x.band.lowHz, y.band.lowHz) })
	for i, child := range children {
		if !b.band().holds(child.band) {
			return fmt.Errorf("%s (%v) lies outside the band of %s (%v)", child.name, child.band, name, b.band())
		}
		if i > 0 && child.band.lowHz < children[i-1].band.highHz-edgeSlackHz {
			below := children[i-1]
			return fmt.Errorf("%s (%v) overlaps %s (%v) in %s", below.name, below.band, child.name, child.band, name)
		}
	}
	return nil
}

// commonSideband counts the channels of a block. Where they are even, as in G.235, the block is
// taken for a standard one: inverted in the basic group, and erect in the basic supergroup.
func commonSideband(channels []Channel, kind Kind, sense Sideband) Sideband {
	votes := 0
	for _, c := range channels {
		votes += int(c.Sideband)
	}
	switch {
	case votes < 0:
		return Lower
	case votes > 0:
		return Upper
	case kind == KindGroup:
		return -sense
	}
	return sense
}

func (s *planSurvey) sortByFrequency() {
	p := &s.plan
	p.rising = make([]int, len(p.channels))
	for i := range p.rising {
		p.rising[i] = i + 1
	}
	slices.SortFunc(p.rising, func(m, n int) int { return cmp.Compare(s.passbands[m-1].lowHz, s.passbands[n-1].lowHz) })
	slices.SortStableFunc(p.pilots, func(a, b Pilot) int { return cmp.Compare(a.FrequencyHz, b.FrequencyHz) })
}

// checkPilots works on the line, since a pilot of any rank may fall in any channel.
func (s *planSurvey) checkPilots() error {
	p := &s.plan
	for i, pilot := range p.pilots {
		hz := pilot.FrequencyHz
		if i > 0 && hz-p.pilots[i-1].FrequencyHz < edgeSlackHz {
			return fmt.Errorf("a pilot of %s and a pilot of %s are both at %s on the line",
				p.pilots[i-1].Block, pilot.Block, formatKHz(hz))
		}
		// The first channel that does not end below the pilot is the only candidate.
		rank, _ := slices.BinarySearchFunc(p.rising, hz, func(n int, hz float64) int {
			return cmp.Compare(s.passbands[n-1].highHz, hz)
		})
		if rank == len(p.rising) {
			continue
		}
		if n := p.rising[rank]; s.passbands[n-1].lowHz <= hz {
			return fmt.Errorf("the pilot of %s at %s on the line lies inside channel %s (%v)",
				pilot.Block, formatKHz(hz), p.channels[n-1].Path, s.passbands[n-1])
		}
	}
	return nil
}
