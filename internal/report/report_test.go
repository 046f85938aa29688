package report

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

const hostile = `=1"><script>x</script>&`

func hostileFigure() Figure {
	return Figure{
		Title: hostile, Caption: hostile + "\x00\xff", X: Axis{Label: hostile, Names: []string{hostile}}, Y: Axis{Unit: hostile},
		Curves: []Curve{{Name: hostile, X: []float64{0}, Y: []float64{1}}},
		Limits: []Limit{{Name: hostile + "\x1b", Y: []float64{0}}},
	}
}

func saved(t *testing.T, name string, p Picture) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := Save(path, p); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func pageOf(t *testing.T, parts ...Part) string {
	t.Helper()
	var b strings.Builder
	if err := (Document{hostile, hostile, []Section{{hostile, Verdict(hostile), parts}}}).Write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestUsersTextStaysTextInHTML(t *testing.T) {
	page := pageOf(t, Text(hostile), Code(hostile), Facts{{hostile, hostile}}, hostileFigure(),
		Table{[]string{hostile}, []Row{{[]string{hostile}, Fail}}, true}, Audio{hostile, hostile, 8000, nil, 1},
		Finding{hostile, hostile, Verdict(hostile), math.NaN(), Facts{{hostile, hostile}}, hostileFigure()})
	page = strings.Replace(page, `<script type="module">`+onePlayerScript, "", 1)
	if strings.Contains(page, "<script") || strings.Contains(page, `1">&lt;`) {
		t.Error("the text became markup")
	}
	if n := strings.Count(page, "=1&#34;&gt;&lt;script&gt;x&lt;/script&gt;&amp;"); n < 20 {
		t.Errorf("the text appears only %d times", n)
	}
}

func TestUsersTextStaysTextInSVG(t *testing.T) {
	decoder, found := xml.NewDecoder(bytes.NewReader(saved(t, "f.svg", hostileFigure()))), 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "script" {
			t.Error("the text became markup")
		} else if text, ok := token.(xml.CharData); ok && bytes.Contains(text, []byte(hostile)) {
			found++
		}
	}
	if found != 7 {
		t.Errorf("the text appears %d times, not 7", found)
	}
}

func TestFailuresComeFirst(t *testing.T) {
	page := pageOf(t, Table{[]string{"Check"}, []Row{{[]string{"sound"}, Pass}, {[]string{"faulty"}, Fail}}, false})
	if i := strings.Index(page, "<td>faulty"); i < 0 || i > strings.Index(page, "<td>sound") {
		t.Error("the failure is not first")
	}
}

func TestAudioReadsBack(t *testing.T) {
	var page strings.Builder
	player := Audio{RateHz: 8000, Samples: []float32{1, -0.5, -3}, FullScale: 2}
	if err := (Document{Sections: []Section{{Parts: []Part{player}}}}).Write(&page); err != nil {
		t.Fatal(err)
	}
	_, source, _ := strings.Cut(page.String(), "wav;base64,")
	source, _, _ = strings.Cut(source, `"`)
	r, err := audio.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(source)), "player")
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float32, 4)
	if n, _ := r.Read(got); r.RateHz() != 8000 || !slices.Equal(got[:n], []float32{0.5, -0.25, -1}) {
		t.Errorf("read %v at %d Hz", got[:n], r.RateHz())
	}
}

func TestMaskIsShadedOnItsForbiddenSide(t *testing.T) {
	for _, upper := range []bool{true, false} {
		img, err := png.Decode(bytes.NewReader(saved(t, "f.PNG", Figure{Limits: []Limit{{Upper: upper, Y: []float64{0}}}})))
		if err != nil {
			t.Fatal(err)
		}
		size := img.Bounds().Size()
		above, below := img.At(size.X*4/7, size.Y/5) == paleRed, img.At(size.X*4/7, size.Y*4/5) == paleRed
		if above != upper || below == upper {
			t.Errorf("upper %t: shaded above %t, below %t", upper, above, below)
		}
	}
}

func TestAwkwardValuesDraw(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, values := range [][]float64{nil, {0}, {5, 5}, {nan, inf, -inf}, {1, nan, 2, 3}, {-1e308, 1e308}, {1e-99, 1e99}, {1e15, 1e15 + 1}} {
		for _, axis := range []Axis{{}, {Log: true}, {Log: true, Min: -1, Max: 1}, {Min: 1, Max: inf}, {Min: 1, Max: 2}} {
			f := Figure{X: axis, Y: axis, Curves: []Curve{{X: values, Y: values}}, Limits: []Limit{{X: values, Y: values}}}
			if svg, err := inlineSVG(f, narrowWidth); err != nil || strings.Contains(string(svg), "NaN") || strings.Contains(string(svg), "Inf") {
				t.Errorf("%v on %+v: error %v, or a point that is not finite", values, axis, err)
			}
		}
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	points := make([]vg.Point, 10000)
	for i := range points {
		points[i].X = vg.Length(i) / 100
	}
	points[4321].Y, points[4322].Y = 7, -7
	if kept := decimate(points); len(kept) > 400 || !slices.Contains(kept, points[4321]) || !slices.Contains(kept, points[4322]) {
		t.Errorf("%d points are kept, or a peak is not", len(kept))
	}
}

func TestAFailedSaveSpoilsNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f.svg")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"f.svg": "1 values of x and 0", "f.gif": ".svg or .png"} {
		if err := Save(filepath.Join(dir, name), Figure{Curves: []Curve{{X: []float64{1}}}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
	entries, _ := os.ReadDir(dir)
	if data, _ := os.ReadFile(path); string(data) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, among %d", data, len(entries))
	}
}

func record(t *testing.T, p Picture, width vg.Length) []recorder.Action {
	t.Helper()
	d, err := p.layOut(width)
	if err != nil {
		t.Fatal(err)
	}
	var canvas recorder.Canvas
	d.paint(draw.NewCanvas(&canvas, width, d.height))
	return canvas.Actions
}

func TestNoLabelsOfAnyPlanOverlap(t *testing.T) {
	for _, name := range group.PlanNames() {
		plan, _ := group.LookupPlan(name)
		for _, width := range []vg.Length{wideWidth, narrowWidth} {
			var labels []*recorder.FillString
			right := func(l *recorder.FillString) vg.Length {
				return l.Point.X + textStyle(l.Font.Size, nearBlack).Width(l.String)
			}
			for _, action := range record(t, FrequencyPlan{Plan: plan, Channel: (len(plan.Channels()) + 1) / 2}, width) {
				if l, ok := action.(*recorder.FillString); ok {
					if right(l) > width || slices.ContainsFunc(labels, func(m *recorder.FillString) bool {
						return math.Abs(float64(l.Point.Y-m.Point.Y)) < 8 && l.Point.X < right(m) && m.Point.X < right(l)
					}) {
						t.Errorf("%s at %v: %q is not clear", name, width, l.String)
					}
					labels = append(labels, l)
				}
			}
		}
	}
}

// Of the 16 supergroups of G.343 plan 1, only the second is erect.
func TestTrianglesShowTheSense(t *testing.T) {
	plan, _ := group.LookupPlan("g343-1")
	var canvas recorder.Canvas
	planTree(plan).paintChildren(draw.NewCanvas(&canvas, 5000, 50), func(hz float64) vg.Length { return vg.Length(hz / 1000) }, 20, 10, 0)
	var apexes []vg.Length
	for _, action := range canvas.Actions {
		if fill, ok := action.(*recorder.Fill); ok {
			apexes = append(apexes, fill.Path[2].Pos.X)
		}
	}
	if want := []vg.Length{60, 552, 564, 812}; len(apexes) != 16 || !slices.Equal(apexes[:4], want) {
		t.Errorf("the triangles peak at %v kHz; want 16, starting %v", apexes, want)
	}
}

func TestASpectrogramFillsItsAxes(t *testing.T) {
	svg := saved(t, "s.svg", Spectrogram{Columns: [][]float64{{0, 1}}, Seconds: 1, TopHz: 4000})
	if !bytes.Contains(svg, []byte(`<image preserveAspectRatio="none"`)) || !bytes.Contains(svg, []byte("data:image/png;base64,iVBOR")) {
		t.Error("the image is not a PNG that stretches")
	}
}

func TestSimplifyingKeepsASpikeAndDropsWhatCannotBeSeen(t *testing.T) {
	var line []vg.Point
	for i := range 101 {
		line = append(line, vg.Point{X: vg.Length(i), Y: vg.Length(i%2) * 0.05})
	}
	spike := vg.Point{X: 50, Y: 200}
	line = slices.Insert(line, 51, spike, line[50]) // up and straight down again
	want := []vg.Point{line[0], line[50], spike, line[50], line[102]}
	if got := simplify(line); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
