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

// A FrequencyPlan draws a plan with the triangles of the Recommendations. The first row is
// the whole line, and each row after it enlarges the block that holds one channel.
type FrequencyPlan struct {
	Title, Caption string
	Plan           *group.Plan
	Channel        int
}

// The heights in a row, from its bottom.
const (
	planBaseline  vg.Length = 26
	planTriangles vg.Length = 26
	planPilots    vg.Length = 36
	planRow       vg.Length = 92
	planFunnel    vg.Length = 22
)

func (f FrequencyPlan) html(w io.Writer, page *template.Template) error {
	return pictureHTML(w, page, f)
}

func (f FrequencyPlan) words() (title, caption string) { return f.Title, f.Caption }

func (f FrequencyPlan) layOut(width vg.Length) (drawing, error) {
	path := blocksOf(f.Plan).towards(f.Channel)
	if len(path) == 1 {
		return drawing{}, fmt.Errorf("plan %s has no channel %d", f.Plan.Name(), f.Channel)
	}
	rows := []drawing{legend([]key{
		{"erect", func(c draw.Canvas) { triangle(c, paleBlue, c.Min.X, c.Max.X, c.Max.X, c.Min.Y, 8) }},
		{"inverted", func(c draw.Canvas) { triangle(c, paleBlue, c.Min.X, c.Max.X, c.Min.X, c.Min.Y, 8) }},
		{"pilot", func(c draw.Canvas) { arrow(c, red, c.Center().X, c.Min.Y-1, 11) }},
		channelKey(f.Channel),
	}, width)}
	for i, b := range path[:len(path)-1] {
		rows = append(rows, drawing{planRow, func(c draw.Canvas) { f.paintRow(c, b) }})
		if next := path[i+1]; next.Kind != group.KindChannel {
			rows = append(rows, drawing{planFunnel, func(c draw.Canvas) {
				toX := f.scale(c, b)
				c.FillPolygon(rule, []vg.Point{
					c.Min, {X: toX(next.LowHz), Y: c.Max.Y}, {X: toX(next.HighHz), Y: c.Max.Y}, {X: c.Max.X, Y: c.Min.Y},
				})
			}})
		}
	}
	return stack(rows...), nil
}

// scale spreads a block and its pilots across the canvas.
func (f FrequencyPlan) scale(c draw.Canvas, b *block) func(hz float64) vg.Length {
	_, low, high := b.pilots(f.Plan)
	c = draw.Crop(c, 18, -18, 0, 0)
	return func(hz float64) vg.Length { return c.X((hz - low) / (high - low)) }
}

func (f FrequencyPlan) paintRow(c draw.Canvas, b *block) {
	toX, y := f.scale(c, b), c.Min.Y+planBaseline
	fillBox(c, mist, c.Min.X, c.Min.Y, c.Max.X, c.Max.Y)
	c = draw.Crop(c, 4, -4, 0, 0)
	name := strings.ToUpper(b.Name[:1]) + strings.Replace(b.Name[1:], ".", " ", 1)
	heading := fmt.Sprintf("%s: its %s (kHz on the line)", name, b.contents())
	c.FillText(lettering(10, ink), vg.Point{X: c.Min.X, Y: c.Max.Y - 9}, heading)
	c.StrokeLine2(pen(grey, 0.6), c.Min.X, y, c.Max.X, y)
	b.paintTriangles(c, toX, y, planTriangles, f.Channel)

	edges := labelRow{canvas: c, y: y - 19}
	mark := func(hz float64) {
		if x := toX(hz); edges.put(kilohertz(hz), lettering(8, grey), x) {
			c.StrokeLine2(pen(grey, 0.4), x, y, x, y-14)
		}
	}
	low, high := b.band(f.Plan)
	mark(low)
	mark(high)
	for _, child := range slices.Concat(b.towards(f.Channel)[1:2], b.children) {
		if child.Kind == group.KindChannel { // A channel is known by its virtual carrier.
			mark(f.Plan.Channels()[child.FirstChannel-1].CarrierHz)
		} else {
			mark(child.LowHz)
			mark(child.HighHz)
		}
	}

	pilots, _, _ := b.pilots(f.Plan)
	slices.SortStableFunc(pilots, func(p, q group.Pilot) int { return cmp.Compare(q.Kind, p.Kind) })
	labels := labelRow{canvas: c, y: y + planPilots + 6}
	for _, p := range pilots {
		if x := toX(p.FrequencyHz); p.Block == b.Name {
			arrow(c, red, x, y, planPilots)
			labels.put(pilotName(p), lettering(smallPrint, red), x)
		} else {
			arrow(c, red, x, y, planTriangles)
		}
	}
}
