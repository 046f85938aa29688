package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
)

// A block is a node of a plan, or a channel, with what it holds.
type block struct {
	group.Node
	children []*block
}

// blocksOf returns the tree of a plan as it lies on the line.
func blocksOf(plan *group.Plan) *block {
	var root *block
	add := func(n group.Node) {
		if root == nil {
			root = &block{Node: n}
			return
		}
		path := root.towards(n.FirstChannel)
		parent := path[len(path)-1]
		parent.children = append(parent.children, &block{Node: n})
	}
	for _, n := range plan.Nodes() {
		add(n)
	}
	lowHz, highHz := plan.VoiceBand()
	for _, c := range plan.Channels() {
		from, to := c.CarrierHz+lowHz*float64(c.Sideband), c.CarrierHz+highHz*float64(c.Sideband)
		add(group.Node{
			Name: "channel." + strconv.Itoa(c.Number), Kind: group.KindChannel, Sideband: c.Sideband,
			LowHz: min(from, to), HighHz: max(from, to), FirstChannel: c.Number, LastChannel: c.Number,
		})
	}
	return root
}

func (b *block) holds(channel int) bool { return b.FirstChannel <= channel && channel <= b.LastChannel }

// towards returns the blocks that hold a channel, from b downward.
func (b *block) towards(channel int) []*block {
	for _, child := range b.children {
		if child.holds(channel) {
			return append([]*block{b}, child.towards(channel)...)
		}
	}
	return []*block{b}
}

// number returns the part of the name after the kind, such as "9.1".
func (b *block) number() string {
	_, number, _ := strings.Cut(b.Name, ".")
	return number
}

// contents names the kinds of a block's children, such as "supergroups".
func (b *block) contents() string {
	var kinds []string
	for _, child := range b.children {
		if kind := strings.Replace(child.Kind.String()+"s", "ys", "ies", 1); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return strings.Join(kinds, " and ")
}

// band leaves out the parts of a line's band that carry no channels.
func (b *block) band(plan *group.Plan) (lowHz, highHz float64) {
	if b.Kind == group.KindLine {
		return plan.Band()
	}
	return b.LowHz, b.HighHz
}

// pilots returns the pilots of a block and of its children, and a band that holds them all.
func (b *block) pilots(plan *group.Plan) (pilots []group.Pilot, lowHz, highHz float64) {
	lowHz, highHz = b.band(plan)
	for _, p := range plan.Pilots() {
		if p.Block == b.Name || slices.ContainsFunc(b.children, func(c *block) bool { return c.Name == p.Block }) {
			pilots = append(pilots, p)
			lowHz, highHz = min(lowHz, p.FrequencyHz), max(highHz, p.FrequencyHz)
		}
	}
	return pilots, lowHz, highHz
}

func kilohertz(hz float64) string { return strconv.FormatFloat(hz/1000, 'g', 9, 64) }

func pilotName(p group.Pilot) string {
	if p.Role != group.RoleFlat {
		return fmt.Sprintf("%s pilot %s kHz", p.Role, kilohertz(p.FrequencyHz))
	}
	return fmt.Sprintf("%s pilot %s kHz", p.Kind, kilohertz(p.FrequencyHz))
}

// A labelRow is a row of labels that leaves out any which would touch an earlier one.
type labelRow struct {
	canvas draw.Canvas
	y      vg.Length
	taken  [][2]vg.Length
}

// put centres a label on x, or as near as the canvas allows, and reports whether it had room.
func (s *labelRow) put(label string, style text.Style, x vg.Length) bool {
	const gap = 3
	width := style.Width(label)
	left := max(s.canvas.Min.X, min(x-width/2, s.canvas.Max.X-width))
	for _, span := range s.taken {
		if left < span[1]+gap && span[0] < left+width+gap {
			return false
		}
	}
	s.taken = append(s.taken, [2]vg.Length{left, left + width})
	s.canvas.FillText(style, vg.Point{X: left, Y: s.y}, label)
	return true
}

// paintTriangles stands a block's children on a line, numbered beneath. Each is tallest
// where its channels' voice frequencies are highest. The one that holds the channel is orange.
func (b *block) paintTriangles(c draw.Canvas, toX func(hz float64) vg.Length, y, height vg.Length, channel int) {
	numbers := labelRow{canvas: c, y: y - 7}
	if path := b.towards(channel); len(path) > 1 {
		numbers.put(path[1].number(), lettering(smallPrint, ink), toX((path[1].LowHz+path[1].HighHz)/2))
	}
	for _, child := range b.children {
		left, right := toX(child.LowHz), toX(child.HighHz)
		apex, colour := right, paleBlue
		if child.Sideband == group.Lower {
			apex = left
		}
		if child.holds(channel) {
			colour = orange
		}
		triangle(c, colour, left, right, apex, y, height)
		numbers.put(child.number(), lettering(smallPrint, ink), (left+right)/2)
	}
}

func channelKey(channel int) key {
	return key{fmt.Sprint("holds channel ", channel), func(c draw.Canvas) { fillBox(c, orange, c.Min.X, c.Min.Y, c.Max.X, c.Max.Y) }}
}
