package report

import (
	"fmt"
	"html/template"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// A LineSpectrum is a measured spectrum under the blocks and pilots of its plan.
type LineSpectrum struct {
	Title, Caption string
	Plan           *group.Plan
	// Channel is picked out in colour. With Close, only the smallest block that holds it is shown.
	Channel int
	Close   bool
	// LevelsDBm0 are BinHz apart, from 0 Hz.
	LevelsDBm0 []float64
	BinHz      float64
}

// These are design values.
const (
	// spectrumFloorDBm0 is the lowest level shown. Anything lower is drawn there.
	spectrumFloorDBm0 = -110
	// spectrumLevelMarginShare is the part of the levels' range that is left free at each end.
	spectrumLevelMarginShare = 0.03
	// spectrumLevelStepDB divides the bottom of the axis of levels.
	spectrumLevelStepDB = 10

	// The band is shown with one part in spectrumMarginParts of its width to spare at each side, and
	// at least spectrumMinMarginHz.
	spectrumMarginParts = 50
	spectrumMinMarginHz = 500
	// spectrumMaxKHzBandHz is the widest band whose axis is in kilohertz.
	spectrumMaxKHzBandHz = 2 * megahertz

	// spectrumMaxResolvedBins is the most bins in each spectrumMeanWidth that are drawn without a mean.
	spectrumMaxResolvedBins = 4
)

// The dimensions of a line spectrum. They are design values.
const (
	// The graph is spectrumBaseHeight high, and one point more for every spectrumWidthPerHeight of its width.
	spectrumBaseHeight     vg.Length = 135
	spectrumWidthPerHeight vg.Length = 16
	// spectrumMeanWidth is the width of picture that one point of the mean stands for.
	spectrumMeanWidth vg.Length = 2

	spectrumLineWidth     vg.Length = 0.9
	spectrumPaleLineWidth vg.Length = 1.2

	// The plan is drawn in a strip above the graph.
	stripHeight vg.Length = 44
	// stripBaseline is the height, in the strip, at which the triangles and arrows stand.
	stripBaseline       vg.Length = 15
	stripTriangleHeight vg.Length = 14
	stripPilotHeight    vg.Length = 18
	// stripLabelDrop is from the top of the strip to the middle of the pilots' labels.
	stripLabelDrop vg.Length = 5
)

// A spectrumView is the part of a line spectrum that is shown, ready to paint.
type spectrumView struct {
	// node is the block whose band is shown, and pilots are its own and its children's.
	node    *planNode
	pilots  []group.Pilot
	channel int

	axes graph
	// unitHz is the unit of the frequency axis.
	unitHz float64
	// bins has a point for each bin in view. mean is empty, unless they are too many to tell apart.
	bins, mean Curve
	binsPen    draw.LineStyle
}

func (s LineSpectrum) writeHTML(w io.Writer, page *template.Template) error {
	return writePicture(w, page, s)
}

func (s LineSpectrum) titleAndCaption() (title, caption string) { return s.Title, s.Caption }

// layOut returns the legend, a strip of the plan, and under that the graph of the spectrum.
func (s LineSpectrum) layOut(width vg.Length) (drawing, error) {
	view := s.view()
	entries := []legendEntry{
		sidebandEntry(view.node.firstBranching().childKinds(), group.Upper),
		channelEntry(s.Channel),
	}
	if len(view.pilots) > 0 {
		entries = append(entries, pilotRingEntry())
	}

	// Where bins are too many to tell apart, they are drawn pale, behind their mean.
	binsPerMean := len(view.bins.X) / int(width/spectrumMeanWidth)
	if binsPerMean > spectrumMaxResolvedBins {
		view.mean = meanPower(view.bins, binsPerMean)
		view.binsPen = pen(paleBlue, spectrumPaleLineWidth)
		meanName := fmt.Sprintf("mean over %.3g kHz", float64(binsPerMean)*s.BinHz/kilohertz)
		entries = append(entries, lineEntry("every frequency", view.binsPen), lineEntry(meanName, spectrumPen()))
	}

	height := spectrumBaseHeight + width/spectrumWidthPerHeight
	plotted := view.axes.layOut(width, height, paintGrid, view.paintLevels, view.paintPlan)
	return stack(legend(entries, width), blank(stripHeight), plotted), nil
}

func spectrumPen() draw.LineStyle { return pen(blue, spectrumLineWidth) }

// view chooses the block to show, and fits the axes to its band and to the levels there.
func (s LineSpectrum) view() spectrumView {
	path := planTree(s.Plan).pathTo(s.Channel)
	node := path[0]
	if s.Close && len(path) > 1 {
		node = path[len(path)-2] // the last is the channel itself
	}

	// The margin stops short of 0 Hz.
	lowHz, highHz := node.bandWithPilots(s.Plan)
	marginHz := max((highHz-lowHz)/spectrumMarginParts, spectrumMinMarginHz)
	lowHz = max(lowHz/2, lowHz-marginHz)
	highHz += marginHz
	frequencyAxis, unitHz := lineFrequencyAxis(lowHz, highHz)

	var bins Curve
	for i, levelDBm0 := range s.LevelsDBm0 {
		frequencyHz := float64(i) * s.BinHz
		if lowHz <= frequencyHz && frequencyHz <= highHz {
			bins.X = append(bins.X, frequencyHz/unitHz)
			bins.Y = append(bins.Y, max(levelDBm0, spectrumFloorDBm0))
		}
	}

	return spectrumView{
		node:    node,
		pilots:  node.pilots(s.Plan),
		channel: s.Channel,
		axes:    graph{x: frequencyAxis, y: spectrumLevelAxis(bins.Y)},
		unitHz:  unitHz,
		bins:    bins,
		binsPen: spectrumPen(),
	}
}

// lineFrequencyAxis returns an axis for a band of the line, and its unit: kilohertz or megahertz.
func lineFrequencyAxis(lowHz, highHz float64) (axis Axis, unitHz float64) {
	axis = Axis{Label: "Line frequency", Unit: "kHz"}
	unitHz = kilohertz
	if highHz-lowHz > spectrumMaxKHzBandHz {
		axis.Unit = "MHz"
		unitHz = megahertz
	}
	axis.Min = lowHz / unitHz
	axis.Max = highHz / unitHz
	return axis, unitHz
}

// spectrumLevelAxis returns an axis that holds the levels. It starts at a round level no lower than
// the floor, and reaches at least 0 dBm0.
func spectrumLevelAxis(levelsDBm0 []float64) Axis {
	axis := Axis{Label: "Level", Unit: "dBm0"}.fit(levelsDBm0, spectrumLevelMarginShare)
	roundedDownDBm0 := spectrumLevelStepDB * math.Floor(axis.Min/spectrumLevelStepDB)
	axis.Min = max(spectrumFloorDBm0, roundedDownDBm0)
	axis.Max = max(0, axis.Max)
	return axis
}

// paintLevels is the layer that draws the bins, and their mean over them.
func (v spectrumView) paintLevels(c draw.Canvas, p *plot.Plot) {
	c.StrokeLines(v.binsPen, v.axes.polylines(c, p, v.bins.X, v.bins.Y)...)
	c.StrokeLines(spectrumPen(), v.axes.polylines(c, p, v.mean.X, v.mean.Y)...)
}

// paintPlan is the layer that rings each pilot's nominal level. In the strip above the graph, it
// also draws the blocks, and an arrow for each of the shown block's own pilots.
func (v spectrumView) paintPlan(c draw.Canvas, p *plot.Plot) {
	unitsToX, toY := p.Transforms(&c)
	toX := func(frequencyHz float64) vg.Length { return unitsToX(frequencyHz / v.unitHz) }

	baselineY := c.Max.Y + stripBaseline
	v.node.firstBranching().paintChildren(c, toX, baselineY, stripTriangleHeight, v.channel)

	labels := labelRow{canvas: c, style: textStyle(labelFontSize, red), y: c.Max.Y + stripHeight - stripLabelDrop}
	for _, pilot := range v.pilots {
		x := toX(pilot.FrequencyHz)
		levelDBm0 := max(v.axes.y.Min, float64(pilot.Level))
		paintPilotRing(c, vg.Point{X: x, Y: toY(levelDBm0)})
		if pilot.Block == v.node.Name {
			paintPilotArrow(c, vg.Point{X: x, Y: baselineY}, stripPilotHeight)
			labels.put(pilotLabel(pilot), x)
		}
	}
}

// meanPower averages a curve of decibels, in power, n points at a time. Each mean stands at the
// middle of its points, and any points left over at the end are dropped.
func meanPower(curve Curve, n int) Curve {
	var mean Curve
	for start := 0; start+n <= len(curve.X); start += n {
		var power float64
		for _, levelDB := range curve.Y[start : start+n] {
			power += level.PowerRatio(levelDB)
		}
		mean.X = append(mean.X, curve.X[start+n/2])
		mean.Y = append(mean.Y, level.PowerDB(power/float64(n)))
	}
	return mean
}
