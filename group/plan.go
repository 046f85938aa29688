package group

import (
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/level"
)

// A Channel is one telephone channel as the plan places it. An audio tone of a
// hertz is on the line at CarrierHz + a (Upper) or CarrierHz − a (Lower).
type Channel struct {
	// Number counts from 1: supergroups from the lowest on the line upward, then
	// their groups, then the groups' channels.
	Number int
	// Path is "supergroup.group.channel", such as "9.1.7". It has three parts in
	// every plan: a run of groups outside any supergroup counts as one supergroup,
	// and a run of channels outside any group as one group.
	Path string
	// CarrierHz is the virtual carrier: where 0 Hz would land.
	CarrierHz float64
	Sideband  Sideband
}

// lineHz returns the frequency on the line of an audio frequency in the channel.
func (c Channel) lineHz(audioHz float64) float64 {
	return c.CarrierHz + float64(c.Sideband)*audioHz
}

// slotCentreHz returns the centre, on the line, of the 4 kHz that the channel's sideband lies in.
func (c Channel) slotCentreHz() float64 { return c.lineHz(slotHz / 2) }

// A Pilot is a reference or line pilot as the plan places it on the line.
type Pilot struct {
	FrequencyHz float64
	Level       level.DBm0
	Role        PilotRole
	// Kind and Block are the kind and name of the [Node] that the pilot belongs to.
	Kind  Kind
	Block string
	// FirstChannel to LastChannel, inclusive, are the numbers of that block's channels.
	FirstChannel, LastChannel int
}

// A Node is a block above channel level as the plan places it on the line.
type Node struct {
	// Name is "line", "group.9.1", or a kind and a count from the lowest on the
	// line: "supergroup.9", "mastergroup.2", "supermastergroup.1", "assembly.1".
	Name string
	Kind Kind
	// LowHz and HighHz are where the block's basic band lands.
	LowHz, HighHz float64
	// Sideband is the sense of the block's channels on the line; of most of them,
	// where they differ.
	Sideband Sideband
	// FirstChannel to LastChannel, inclusive, are the numbers of its channels.
	FirstChannel, LastChannel int
	// CarriersHz are the carriers that put the block into its parent, in turn.
	CarriersHz []float64
	// Sense says whether a frequency that rises in the block's basic band rises
	// (Upper) or falls (Lower) on the line.
	Sense Sideband
	// OriginHz is where 0 Hz of the basic band lands: the block's virtual carrier.
	OriginHz float64
}

// A Plan is a tree of blocks, checked, with the place of everything in it worked
// out. It never changes: its methods return copies, and goroutines may share it.
type Plan struct {
	name     string
	channels []Channel
	pilots   []Pilot
	nodes    []Node
	// subtrees[i] is the block of nodes[i], with all that is below it.
	subtrees []Block
	// byFrequency holds the channels' numbers, from the lowest on the line.
	byFrequency []int
	// occupiedBand is what Band returns, and voiceBand what VoiceBand returns.
	occupiedBand band
	voiceBand    band
	// returnPlan is that of the opposite direction, or nil if the directions are alike.
	returnPlan *Plan
}

// NewPlan works out the plan whose line signal is root's basic band. It refuses
// blocks that overlap, a block outside its parent's band, a pilot inside a
// channel and two pilots on one frequency, and names both parties.
func NewPlan(name string, root Block) (*Plan, error) {
	p, err := buildPlan(root)
	if err != nil {
		return nil, fmt.Errorf("plan %q: %w", name, err)
	}
	p.name = name
	return p, nil
}

// NewTwoWayPlan works out a plan whose directions differ, as they do when both share one
// pair. It returns that from A to B, whose [Plan.Return] is the other. The two must have
// as many channels, and the same voice band.
func NewTwoWayPlan(name string, aToB, bToA Block) (*Plan, error) {
	goPlan, err := NewPlan(name, aToB)
	if err != nil {
		return nil, err
	}
	returnPlan, err := buildPlan(bToA)
	if err != nil {
		return nil, fmt.Errorf("plan %q, from B to A: %w", name, err)
	}

	if len(returnPlan.channels) != len(goPlan.channels) {
		return nil, fmt.Errorf("plan %q has %d channels from A to B and %d from B to A: give both directions as many",
			name, len(goPlan.channels), len(returnPlan.channels))
	}
	if returnPlan.voiceBand != goPlan.voiceBand {
		return nil, fmt.Errorf(
			"plan %q has channels of %v from A to B and of %v from B to A: give both directions one kind",
			name, goPlan.voiceBand, returnPlan.voiceBand)
	}

	returnPlan.name = name
	returnPlan.returnPlan = goPlan
	goPlan.returnPlan = returnPlan
	return goPlan, nil
}

// Return returns the plan of the opposite direction: p itself, unless the directions differ.
func (p *Plan) Return() *Plan {
	if p.returnPlan == nil {
		return p
	}
	return p.returnPlan
}

// VoiceBand returns the audio band that every channel passes, 300-3400 Hz in most plans.
func (p *Plan) VoiceBand() (lowHz, highHz float64) { return p.voiceBand.lowHz, p.voiceBand.highHz }

// SpacingHz returns the width of line that a channel takes: the width of its voice band, to
// the next whole kilohertz. That is 4000, or 3000 for the channels of G.235.
func (p *Plan) SpacingHz() float64 {
	widthHz := p.voiceBand.highHz - p.voiceBand.lowHz
	roundedUpHz := kilohertz * math.Ceil(widthHz/kilohertz)
	return min(slotHz, roundedUpHz)
}

// Name returns the name that the plan was made with.
func (p *Plan) Name() string { return p.name }

// Root returns the tree, which the caller may edit to make another plan.
func (p *Plan) Root() Block { return p.subtrees[0].clone() }

// Channels returns every channel; channel n is at index n − 1.
func (p *Plan) Channels() []Channel { return slices.Clone(p.channels) }

// Pilots returns every pilot, from the lowest on the line.
func (p *Plan) Pilots() []Pilot { return slices.Clone(p.pilots) }

// Nodes returns every block above channel level, in the order of their channels'
// numbers, each parent before its children. The first is the root.
func (p *Plan) Nodes() []Node {
	nodes := slices.Clone(p.nodes)
	for i := range nodes {
		nodes[i].CarriersHz = slices.Clone(nodes[i].CarriersHz)
	}
	return nodes
}

// Band returns the band that the channels occupy, as the Recommendations print it:
// out to the edges of their groups, and without the line pilots.
func (p *Plan) Band() (lowHz, highHz float64) { return p.occupiedBand.lowHz, p.occupiedBand.highHz }

// TopHz returns the highest frequency on the line, pilots included.
func (p *Plan) TopHz() float64 {
	if len(p.pilots) == 0 {
		return p.occupiedBand.highHz
	}
	topPilot := p.pilots[len(p.pilots)-1]
	return max(p.occupiedBand.highHz, topPilot.FrequencyHz)
}

// Sub returns the plan of one node alone, in its own basic band and with its
// pilots: the signal that a tap at that node sees.
//
// The new plan numbers its supergroups from its own lowest, which an inverting
// translation makes the highest of the line. So Sub also returns, for each of the
// new plan's channels in order, its number in p.
func (p *Plan) Sub(nodeName string) (*Plan, []int, error) {
	i, err := p.findNode(nodeName)
	if err != nil {
		return nil, nil, err
	}
	node := p.nodes[i]
	sub, err := NewPlan(p.name+"/"+node.Name, p.subtrees[i])
	if err != nil {
		return nil, nil, err
	}

	// Translation keeps the channels in order of frequency, or reverses them all. So the two
	// plans' channels can be matched by their order of frequency in the node's basic band.
	byBasicFrequency := slices.DeleteFunc(slices.Clone(p.byFrequency), func(number int) bool {
		return number < node.FirstChannel || number > node.LastChannel
	})
	if node.Sense == Lower {
		slices.Reverse(byBasicFrequency)
	}
	numbers := make([]int, len(byBasicFrequency))
	for position, subNumber := range sub.byFrequency {
		numbers[subNumber-1] = byBasicFrequency[position]
	}
	return sub, numbers, nil
}

// walkNodes visits every node below the root with its parent, parents first.
func (p *Plan) walkNodes(visit func(node, parent Node)) {
	// The nodes are in pre-order, so a stack holds the way from the root to the latest one.
	ancestors := []Node{p.nodes[0]}
	for _, node := range p.nodes[1:] {
		// Leave the blocks whose channels end before this one's begin.
		for ancestors[len(ancestors)-1].LastChannel < node.FirstChannel {
			ancestors = ancestors[:len(ancestors)-1]
		}
		parent := ancestors[len(ancestors)-1]
		visit(node, parent)
		ancestors = append(ancestors, node)
	}
}
