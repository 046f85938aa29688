package checkreport

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func resultOf(name string, bound measure.Bound, limit, measured float64, unit string) measure.Result {
	margin := limit - measured
	if bound == measure.AtLeast {
		margin = -margin
	}
	return measure.Result{
		Limit:    measure.Limit{Name: name, Bound: bound, Value: limit, Unit: unit},
		Measured: measured, Margin: margin, Pass: margin >= 0, Basis: measure.Reading,
	}
}

func TestTheIntervalIsWilsons(t *testing.T) {
	// The limits are the roots of (observed - p)² = z²·p·(1 - p)/n.
	for _, c := range []struct {
		passed, points int
		low, high      float64
	}{{81, 263, 25.53, 36.62}, {0, 20, 0, 16.11}, {200, 200, 98.12, 100}} {
		points := make([]Point, c.points)
		for i := c.passed; i < c.points; i++ {
			points[i].Failure = errors.New("unstable")
		}
		if y := YieldOf(points); y.Passed != c.passed || math.Abs(y.LowPercent-c.low) > 0.01 || math.Abs(y.HighPercent-c.high) > 0.01 {
			t.Errorf("%d of %d gives %+v", c.passed, c.points, y)
		}
	}
}

func TestLimitsInAnyUnitAreRankedByTheShareUsed(t *testing.T) {
	floor := resultOf("floor", measure.AtLeast, 89.9, 90, "dB")
	floor.Basis = measure.FloorBound
	ranked := []struct {
		result measure.Result
		share  float64
	}{
		{resultOf("count", measure.AtMost, 0, 1, "counts"), math.Inf(1)},
		{resultOf("loss", measure.AtMost, 0.5, 0.6, "dB"), 1.2},
		{resultOf("noise", measure.AtMost, 10000, 9000, "pW0p"), 0.9},
		{resultOf("bandwidth", measure.AtLeast, 2400, 3000, "Hz"), 0.8},
		{resultOf("rejection", measure.AtLeast, 60, 63.0103, "dB"), 0.5},
		{resultOf("gain", measure.AtLeast, -0.5, -0.1, "dB"), 0.2},
		{resultOf("level", measure.AtMost, 12, 2, "dBm0"), 0.1},
		{floor, 0.977},
	}
	var point Point
	for _, r := range slices.Backward(ranked) {
		point.Results = append(point.Results, r.result)
	}
	for i, standing := range Summarise(point).Standings {
		if share := UsedShare(standing.Result); standing.Name != ranked[i].result.Name || math.Abs(share-ranked[i].share) > 1e-3 {
			t.Errorf("place %d has %s, which uses %g", i, standing.Name, share)
		}
	}
}

func TestTheCostliestLimitIsTheOneThatMostPointsMiss(t *testing.T) {
	var points []Point
	for i, values := range [][2]float64{{9, 1.1}, {0, 1.2}, {0, 1.1}, {0, 0}} {
		results := []measure.Result{
			resultOf("far", measure.AtMost, 1, values[0], "dB"),
			resultOf("often", measure.AtMost, 1, values[1], "dB"),
		}
		points = append(points, Point{Label: strings.Repeat("x", i+1), Report: measure.Report{Results: results}})
	}
	if s := Summarise(points...).Costliest(); s.Name != "often" || s.Missed != 3 || s.MissedAlone != 2 || s.WorstPoint != "xx" {
		t.Errorf("got %+v", s)
	}
}

func TestThinningKeepsASpurAndItsPlotIsACloseUp(t *testing.T) {
	result := resultOf("stop", measure.AtLeast, 70, 40, "dB")
	curve := measure.Curve{Edges: []measure.Edge{{Limit: result.Limit, From: 0, To: 20000}}}
	for x := range 20001 {
		curve.X = append(curve.X, float64(x))
		curve.Y = append(curve.Y, 80)
	}
	curve.Y[12345] = 40

	thinned := Thinned(measure.Report{Results: []measure.Result{result}, Curves: []measure.Curve{curve}})
	if y := thinned.Curves[0].Y; len(y) > 600 || slices.Min(y) != 40 || len(curve.Y) != 20001 {
		t.Errorf("%d points are left, of which the least is %g", len(y), slices.Min(y))
	}
	summary := Summarise(Point{Report: thinned})
	figure, ok := summary.limitFigure(summary.Standings[0])
	if !ok || figure.X.Min != 11945 || figure.X.Max != 12745 || figure.Y.Min > 40 || figure.Y.Max < 80 {
		t.Errorf("the plot has the axes %+v and %+v", figure.X, figure.Y)
	}
}

func TestACurveThatIsJudgedTwiceIsDrawnOnceWithAllItsLimits(t *testing.T) {
	var judged measure.Report
	for i, name := range []string{"low", "high"} {
		result := resultOf(name, measure.AtMost, float64(2+i), 1, "dB")
		edge := measure.Edge{Limit: result.Limit, From: float64(2 * i), To: float64(2*i + 1), Pass: true}
		curve := measure.Curve{Title: "Loss", X: []float64{0, 1, 2, 3}, Y: []float64{1, 1, 1, 1}, Edges: []measure.Edge{edge}}
		judged.Results = append(judged.Results, result)
		judged.Curves = append(judged.Curves, curve)
	}
	figures := Summarise(Point{Report: judged}).Figures()
	if len(figures) != 1 || len(figures[0].Curves) != 1 || figures[0].Curves[0].Name != "measured" || len(figures[0].Limits) != 2 {
		t.Errorf("the figures are %+v", figures)
	}
}
