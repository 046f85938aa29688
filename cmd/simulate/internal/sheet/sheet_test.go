package sheet

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

type place struct {
	Channel int `json:"channel"`
}

// A reading has a field of each kind that a sheet treats in its own way.
type reading struct {
	place
	AtFloor bool      `json:"at_floor"`
	LossDB  float64   `json:"loss_db,omitempty"`
	DelayMs *float64  `json:"delay_ms"`
	Note    string    `json:"note"`
	Points  []float64 `json:"points"`
	Hidden  int       `json:"-"`
}

func TestEachFormOfASheet(t *testing.T) {
	s := New(
		reading{place: place{7}, LossDB: -1.23456789012, DelayMs: new(12.5), Note: " =1+1"},
		reading{place: place{12}, AtFloor: true, LossDB: math.Inf(1), Note: "a\x1bb"},
	)

	var table strings.Builder
	const wantTable = "" +
		"channel  loss_db  delay_ms  note      at_floor\n" +
		"7        -1.235   12.50      =1+1     false\n" +
		"12       +Inf               \"a\\x1bb\"  true\n"
	if err := s.WriteTable(&table); err != nil || table.String() != wantTable {
		t.Errorf("the table is\n%s%v", &table, err)
	}

	var csv strings.Builder
	const wantCSV = "channel,loss_db,delay_ms,note,at_floor\n7,-1.23456789,12.5,' =1+1,false\n12,'+Inf,,a\x1bb,true\n"
	if err := s.WriteCSV(&csv); err != nil || csv.String() != wantCSV {
		t.Errorf("the CSV is\n%s%v", &csv, err)
	}

	const wantJSON = `[{"channel":7,"loss_db":-1.23456789012,"delay_ms":12.5,"note":" =1+1","at_floor":false},` +
		`{"channel":12,"loss_db":"+Inf","delay_ms":null,"note":"a\u001bb","at_floor":true}]`
	if text, err := json.Marshal(s); err != nil || string(text) != wantJSON {
		t.Errorf("the JSON is %s, %v", text, err)
	}
}

func TestNumbersHaveAMetersPrecision(t *testing.T) {
	for x, want := range map[float64]string{
		3: "3", 9.87654: "9.877", -10.126: "-10.13", 9999.5: "9999.50", 10000.5: "10001", -0.0004: "0.000",
	} {
		if got := FormatNumber(x); got != want {
			t.Errorf("%g is shown as %s, want %s", x, got, want)
		}
	}
}

func TestLimitsAndBoundsHaveTheirSigns(t *testing.T) {
	upper := measure.Limit{Bound: measure.AtMost, Value: 3, Unit: "dB"}
	lower := measure.Limit{Bound: measure.AtLeast, Value: 65, Unit: "dB"}
	got := []string{
		FormatLimit(upper),
		FormatLimit(lower),
		BoundPrefix(measure.Result{Limit: lower, Basis: measure.FloorBound}),
		BoundPrefix(measure.Result{Limit: lower, Basis: measure.Reading}),
	}
	if want := []string{"≤ 3 dB", "≥ 65 dB", "≥ ", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// joinedSweep returns a sweep of one key, and a sheet in which point i has a loss of 10i + c in channel c.
func joinedSweep(key string, values ...string) (measure.Sweep, Sheet) {
	sweep := measure.Sweep{Keys: []string{key}}
	var sheets []Sheet
	for i, value := range values {
		sweep.Points = append(sweep.Points, measure.Point{Values: []string{value}, Label: key + "=" + value})
		sheets = append(sheets, New(
			reading{place: place{1}, LossDB: float64(10*i + 1)},
			reading{place: place{2}, LossDB: float64(10*i + 2)},
		))
	}
	return sweep, Join(sweep, sheets)
}

func TestASweepOfNumbersHasACurveForEachSeries(t *testing.T) {
	sweep, joined := joinedSweep("route.length_km", "100", "500")
	want := report.Figure{
		Title: "Loss",
		X:     report.Axis{Label: "route.length_km", Unit: "km"},
		Y:     report.Axis{Label: "Loss", Unit: "dB"},
		Curves: []report.Curve{
			{Name: "channel 1", X: []float64{100, 500}, Y: []float64{1, 11}},
			{Name: "channel 2", X: []float64{100, 500}, Y: []float64{2, 12}},
		},
	}
	if got := joined.SweepFigure(sweep, "loss_db", "channel"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestSystemsAreNamesEvenIfTheyLookLikeNumbers(t *testing.T) {
	sweep, joined := joinedSweep("system", "960", "300")
	figure := joined.SweepFigure(sweep, "loss_db", "")
	want := []report.Curve{{X: []float64{0, 0, 1, 1}, Y: []float64{1, 2, 11, 12}, Scatter: true}}
	if !slices.Equal(figure.X.Names, []string{"960", "300"}) || !reflect.DeepEqual(figure.Curves, want) {
		t.Errorf("got %+v", figure)
	}
}

func TestOverlayNamesCurvesWhileALegendCanHoldThem(t *testing.T) {
	for points, wantName := range map[int]string{6: "seed = 1 second", 7: ""} {
		sweep, _ := joinedSweep("seed", slices.Repeat([]string{"1"}, points)...)
		figures := []report.Figure{{Curves: []report.Curve{{Name: "first"}, {Name: "second"}}}}
		curves := Overlay(sweep, slices.Repeat([][]report.Figure{figures}, points))[0].Curves
		if len(curves) != 2*points || curves[1].Name != wantName {
			t.Errorf("%d points give %+v", points, curves)
		}
	}
}

func TestPlottingASweepLeavesItsNumbersAsNumbers(t *testing.T) {
	sweep, joined := joinedSweep("route.crosstalk_db", "off", "60")
	joined.SweepFigure(sweep, "loss_db", "")
	if text, _ := joined.MarshalJSON(); !strings.Contains(string(text), `"route.crosstalk_db":60,`) {
		t.Errorf("got %s", text)
	}
}
