package report

import (
	"cmp"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
)

// A FrequencyPlan draws a plan with the triangles of the Recommendations. The first panel is
// the whole line, and each panel under it enlarges the block that holds one channel.
type FrequencyPlan struct {
	Title, Caption string
	Plan           *group.Plan
	Channel        int
}

// The dimensions of a panel. They are design values.
const (
	panelHeight vg.Length = 92
	// connectorHeight is that of the shaded trapezium between two panels.
	connectorHeight vg.Length = 22
	// panelPadding is the space at each side of the text, and panelScaleInset that at each side of the band.
	panelPadding    vg.Length = 4
	panelScaleInset vg.Length = 18
	// panelHeadingDrop is from the top of the panel to the middle of its heading.
	panelHeadingDrop vg.Length = 9
	// panelBaseline is the height of the frequency axis above the bottom of the panel.
	panelBaseline vg.Length = 26

	// These are measured up from the baseline.
	panelTriangleHeight vg.Length = 26
	panelPilotHeight    vg.Length = 36
	// panelPilotLabelRise is from the tip of a pilot's arrow to the middle of its label.
	panelPilotLabelRise vg.Length = 6

	// These are measured down from the baseline.
	panelTickLength    vg.Length = 14
	panelFrequencyDrop vg.Length = 19

	panelTickLineWidth vg.Length = 0.4
)

func (f FrequencyPlan) writeHTML(w io.Writer, page *template.Template) error {
	return writePicture(w, page, f)
}

func (f FrequencyPlan) titleAndCaption() (title, caption string) { return f.Title, f.Caption }

// layOut returns the legend, and under it a panel for each block on the way down to the channel.
func (f FrequencyPlan) layOut(width vg.Length) (drawing, error) {
	path := planTree(f.Plan).pathTo(f.Channel)
	if len(path) == 1 {
		return drawing{}, fmt.Errorf("plan %s has no channel %d", f.Plan.Name(), f.Channel)
	}

	entries := []legendEntry{
		sidebandEntry("erect", group.Upper),
		sidebandEntry("inverted", group.Lower),
		pilotArrowEntry(),
		channelEntry(f.Channel),
	}
	drawings := []drawing{legend(entries, width)}
	for i, node := range path[:len(path)-1] {
		drawings = append(drawings, f.panel(node))
		child := path[i+1]
		if child.Kind != group.KindChannel {
			drawings = append(drawings, f.connector(node, child))
		}
	}
	return stack(drawings...), nil
}

// scale returns the scale that spreads a node and its pilots across the canvas.
func (f FrequencyPlan) scale(c draw.Canvas, node *planNode) frequencyScale {
	lowHz, highHz := node.bandWithPilots(f.Plan)
	inset := draw.Crop(c, panelScaleInset, -panelScaleInset, 0, 0)
	return func(frequencyHz float64) vg.Length {
		return inset.X((frequencyHz - lowHz) / (highHz - lowHz))
	}
}

// connector returns a trapezium that widens from a child's place in its parent's panel, above, to
// the full width of the child's own panel, below.
func (f FrequencyPlan) connector(parent, child *planNode) drawing {
	paint := func(c draw.Canvas) {
		toX := f.scale(c, parent)
		c.FillPolygon(lightGrey, []vg.Point{
			{X: c.Min.X, Y: c.Min.Y},
			{X: toX(child.LowHz), Y: c.Max.Y},
			{X: toX(child.HighHz), Y: c.Max.Y},
			{X: c.Max.X, Y: c.Min.Y},
		})
	}
	return drawing{height: connectorHeight, paint: paint}
}

// panel returns a drawing of one block: a heading, and its children and pilots along a frequency axis.
func (f FrequencyPlan) panel(node *planNode) drawing {
	paint := func(c draw.Canvas) {
		fillRectangle(c, paleGrey, c.Rectangle)
		toX := f.scale(c, node)
		baselineY := c.Min.Y + panelBaseline
		padded := draw.Crop(c, panelPadding, -panelPadding, 0, 0)

		headingStart := vg.Point{X: padded.Min.X, Y: padded.Max.Y - panelHeadingDrop}
		padded.FillText(textStyle(titleFontSize, nearBlack), headingStart, panelHeading(node))
		padded.StrokeLine2(axisPen(), padded.Min.X, baselineY, padded.Max.X, baselineY)
		node.paintChildren(padded, toX, baselineY, panelTriangleHeight, f.Channel)
		f.paintFrequencies(padded, node, toX, baselineY)
		f.paintPilots(padded, node, toX, baselineY)
	}
	return drawing{height: panelHeight, paint: paint}
}

// panelHeading returns a heading such as "Supergroup 9: its groups (kHz on the line)".
func panelHeading(node *planNode) string {
	spaced := strings.Replace(node.Name, ".", " ", 1)
	capitalised := strings.ToUpper(spaced[:1]) + spaced[1:]
	return fmt.Sprintf("%s: its %s (kHz on the line)", capitalised, node.childKinds())
}

// paintFrequencies marks frequencies under the baseline of a node's panel, as many as have room.
func (f FrequencyPlan) paintFrequencies(c draw.Canvas, node *planNode, toX frequencyScale, baselineY vg.Length) {
	labels := labelRow{canvas: c, style: textStyle(smallFontSize, grey), y: baselineY - panelFrequencyDrop}
	for _, frequencyHz := range f.frequenciesToMark(node) {
		x := toX(frequencyHz)
		hadRoom := labels.put(formatKHz(frequencyHz), x)
		if hadRoom {
			c.StrokeLine2(pen(grey, panelTickLineWidth), x, baselineY, x, baselineY-panelTickLength)
		}
	}
}

// frequenciesToMark lists what a node's panel should mark, the most important first: the node's own
// edges, those of the child that holds the channel, and those of every child. A channel is known by
// its virtual carrier instead. The node must hold the picture's channel.
func (f FrequencyPlan) frequenciesToMark(node *planNode) []float64 {
	lowHz, highHz := node.band(f.Plan)
	frequenciesHz := []float64{lowHz, highHz}

	channels := f.Plan.Channels()
	holder := node.pathTo(f.Channel)[1]
	for _, child := range slices.Concat([]*planNode{holder}, node.children) {
		if child.Kind == group.KindChannel {
			frequenciesHz = append(frequenciesHz, channels[child.FirstChannel-1].CarrierHz)
		} else {
			frequenciesHz = append(frequenciesHz, child.LowHz, child.HighHz)
		}
	}
	return frequenciesHz
}

// paintPilots paints a tall, labelled arrow for each of a node's own pilots, and then a short one for
// each of its children's.
func (f FrequencyPlan) paintPilots(c draw.Canvas, node *planNode, toX frequencyScale, baselineY vg.Length) {
	pilots := node.pilots(f.Plan)
	slices.SortStableFunc(pilots, func(a, b group.Pilot) int { return cmp.Compare(b.Kind, a.Kind) })

	labelY := baselineY + panelPilotHeight + panelPilotLabelRise
	labels := labelRow{canvas: c, style: textStyle(labelFontSize, red), y: labelY}
	for _, pilot := range pilots {
		foot := vg.Point{X: toX(pilot.FrequencyHz), Y: baselineY}
		if pilot.Block == node.Name {
			paintPilotArrow(c, foot, panelPilotHeight)
			labels.put(pilotLabel(pilot), foot.X)
		} else {
			paintPilotArrow(c, foot, panelTriangleHeight)
		}
	}
}
