package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
)

// These are units of frequency, in hertz.
const (
	kilohertz = 1e3
	megahertz = 1e6
)

// numberDrop is how far below the foot of a triangle the middle of its number lies.
const numberDrop vg.Length = 7

// A planNode is a block or a channel of a plan, as it lies on the line, with what it holds.
type planNode struct {
	group.Node
	children []*planNode
}

// planTree returns the root of a plan's tree, which has the channels as its leaves.
func planTree(plan *group.Plan) *planNode {
	// The plan lists parents before their children.
	nodes := plan.Nodes()
	root := &planNode{Node: nodes[0]}
	for _, node := range nodes[1:] {
		root.insert(node)
	}

	voiceLowHz, voiceHighHz := plan.VoiceBand()
	for _, channel := range plan.Channels() {
		oneEdgeHz := channel.CarrierHz + voiceLowHz*float64(channel.Sideband)
		otherEdgeHz := channel.CarrierHz + voiceHighHz*float64(channel.Sideband)
		root.insert(group.Node{
			Name:         "channel." + strconv.Itoa(channel.Number),
			Kind:         group.KindChannel,
			Sideband:     channel.Sideband,
			LowHz:        min(oneEdgeHz, otherEdgeHz),
			HighHz:       max(oneEdgeHz, otherEdgeHz),
			FirstChannel: channel.Number,
			LastChannel:  channel.Number,
		})
	}
	return root
}

// insert adds a node to the tree under n, as a child of the lowest node that holds its first channel.
func (n *planNode) insert(node group.Node) {
	path := n.pathTo(node.FirstChannel)
	parent := path[len(path)-1]
	parent.children = append(parent.children, &planNode{Node: node})
}

// holds reports whether a numbered channel is, or is in, the node.
func (n *planNode) holds(channel int) bool {
	return n.FirstChannel <= channel && channel <= n.LastChannel
}

// pathTo returns n, and then each node below it that holds a numbered channel, from the top down.
func (n *planNode) pathTo(channel int) []*planNode {
	for _, child := range n.children {
		if child.holds(channel) {
			return append([]*planNode{n}, child.pathTo(channel)...)
		}
	}
	return []*planNode{n}
}

// firstBranching goes down from n past any node whose only child is a block, and returns the first
// that has several children or a channel. One triangle across a whole picture would say nothing.
func (n *planNode) firstBranching() *planNode {
	for len(n.children) == 1 && len(n.children[0].children) > 0 {
		n = n.children[0]
	}
	return n
}

// number returns the part of the node's name after its kind, such as "9.1".
func (n *planNode) number() string {
	_, number, _ := strings.Cut(n.Name, ".")
	return number
}

// childKinds names the kinds of the node's children, such as "supergroups" or "assemblies and
// supermastergroups".
func (n *planNode) childKinds() string {
	var plurals []string
	for _, child := range n.children {
		plural := child.Kind.String() + "s"
		if child.Kind == group.KindAssembly {
			plural = "assemblies"
		}
		if !slices.Contains(plurals, plural) {
			plurals = append(plurals, plural)
		}
	}
	return strings.Join(plurals, " and ")
}

// band returns the node's band on the line. That of the line itself leaves out the ends that carry
// no channels.
func (n *planNode) band(plan *group.Plan) (lowHz, highHz float64) {
	if n.Kind == group.KindLine {
		return plan.Band()
	}
	return n.LowHz, n.HighHz
}

// bandWithPilots returns the node's band, widened to hold its pilots and those of its children.
func (n *planNode) bandWithPilots(plan *group.Plan) (lowHz, highHz float64) {
	lowHz, highHz = n.band(plan)
	for _, pilot := range n.pilots(plan) {
		lowHz = min(lowHz, pilot.FrequencyHz)
		highHz = max(highHz, pilot.FrequencyHz)
	}
	return lowHz, highHz
}

// pilots returns the node's own pilots and those of its children, from the lowest on the line.
func (n *planNode) pilots(plan *group.Plan) []group.Pilot {
	var pilots []group.Pilot
	for _, pilot := range plan.Pilots() {
		ofChild := slices.ContainsFunc(n.children, func(child *planNode) bool { return child.Name == pilot.Block })
		if pilot.Block == n.Name || ofChild {
			pilots = append(pilots, pilot)
		}
	}
	return pilots
}

// A frequencyScale gives the x of a frequency of the line on some canvas.
type frequencyScale func(frequencyHz float64) vg.Length

// paintChildren stands a triangle of a height for each of the node's children on a baseline, with
// its number beneath if there is room. The one that holds the numbered channel is orange.
func (n *planNode) paintChildren(c draw.Canvas, toX frequencyScale, baselineY, height vg.Length, channel int) {
	numbers := labelRow{canvas: c, style: textStyle(labelFontSize, nearBlack), y: baselineY - numberDrop}

	// The child that holds the channel is numbered first, so that it is sure of its room.
	path := n.pathTo(channel)
	if len(path) > 1 {
		holder := path[1]
		numbers.put(holder.number(), toX((holder.LowHz+holder.HighHz)/2))
	}

	for _, child := range n.children {
		colour := paleBlue
		if child.holds(channel) {
			colour = orange
		}
		box := vg.Rectangle{
			Min: vg.Point{X: toX(child.LowHz), Y: baselineY},
			Max: vg.Point{X: toX(child.HighHz), Y: baselineY + height},
		}
		paintSideband(c, colour, box, child.Sideband)
		numbers.put(child.number(), (box.Min.X+box.Max.X)/2)
	}
}

// formatKHz prints a frequency as a number of kilohertz, without the unit.
func formatKHz(frequencyHz float64) string {
	const digits = 9 // significant: enough for 1 Hz at 60 MHz
	return strconv.FormatFloat(frequencyHz/kilohertz, 'g', digits, 64)
}

// pilotLabel names a flat pilot after its kind of block, and any other after its role:
// "group pilot 84.08 kHz", "slope pilot 16 kHz".
func pilotLabel(pilot group.Pilot) string {
	if pilot.Role != group.RoleFlat {
		return fmt.Sprintf("%s pilot %s kHz", pilot.Role, formatKHz(pilot.FrequencyHz))
	}
	return fmt.Sprintf("%s pilot %s kHz", pilot.Kind, formatKHz(pilot.FrequencyHz))
}
