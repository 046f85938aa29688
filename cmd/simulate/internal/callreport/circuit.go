package callreport

import (
	"math/cmplx"

	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

const (
	testToneHz = 1020
	onPaper    = "Worked out from the networks of Q.552 Appendix I as they stand at the start, without echo control."
)

// A circuit is the call as it is calculated.
type circuit struct {
	a, b   hybrid.Config
	lossDB float64 // four-wire, each way
	// filters is the gain of all that the channel passes on one way.
	filters func(hz float64) complex128
}

func gainDB(gain complex128) float64 { return level.GainDB(cmplx.Abs(gain)) }

// levels follows a tone from a talker, through both four-wire points, to the listener.
// Its echo goes the other way, from the listener's send point to the talker's ear.
func (c circuit) levels(talker, listener hybrid.Config) (speech, echo []float64) {
	near, far := talker.Paths(testToneHz), listener.Paths(testToneHz)
	sent := gainDB(near.Send)
	received := sent - c.lossDB
	leaked := received + gainDB(far.Echo)
	return []float64{0, sent, received, received + gainDB(far.Receive)},
		[]float64{leaked, leaked - c.lossDB, leaked - c.lossDB + gainDB(near.Receive)}
}

func (c circuit) levelDiagram() report.Figure {
	fromA, echoOfA := c.levels(c.a, c.b)
	fromB, echoOfB := c.levels(c.b, c.a)
	curves := []report.Curve{
		{Name: "A's speech, to B", X: []float64{0, 1, 2, 3}, Y: fromA},
		{Name: "B's speech, to A", X: []float64{3, 2, 1, 0}, Y: fromB},
	}
	if !c.b.FourWire {
		curves = append(curves, report.Curve{Name: "A's echo, back from B", X: []float64{2, 1, 0}, Y: echoOfA})
	}
	if !c.a.FourWire {
		curves = append(curves, report.Curve{Name: "B's echo, back from A", X: []float64{1, 2, 3}, Y: echoOfB})
	}
	return report.Figure{
		Title: "Level diagram at 1020 Hz", Caption: "A terminal's four-wire points are at 0 dBr. " + onPaper,
		X:      report.Axis{Names: []string{"A's telephone", "A's terminal", "B's terminal", "B's telephone"}},
		Y:      report.Axis{Label: "Level against the talker", Unit: "dB"},
		Curves: curves,
	}
}

func (c circuit) echoParts() []report.Part {
	if c.a.FourWire && c.b.FourWire {
		return []report.Part{report.Text("Both ends are four-wire, so there is no echo path.")}
	}
	figure := report.Figure{
		Title:   "Loss across each hybrid, from the receive path to the send path",
		Caption: "The circuit sings if the loss round the whole loop falls to zero. " + onPaper,
		X:       report.Axis{Label: "Frequency", Unit: "Hz", Max: 4000},
		Y:       report.Axis{Label: "Loss", Unit: "dB"},
	}
	table := report.Table{Columns: []string{"End", "Echo loss, G.122 §4.2 (dB)", "Stability loss, G.122 §3.1 (dB)"}}
	add := func(name string, lossDB func(hz float64) float64) {
		curve := report.Curve{Name: name, Dashed: len(figure.Curves) == 1} // B may lie on top of A.
		for hz := 100.0; hz < 4000; hz += 20 {
			curve.X, curve.Y = append(curve.X, hz), append(curve.Y, lossDB(hz))
		}
		figure.Curves = append(figure.Curves, curve)
	}
	for i, end := range []hybrid.Config{c.a, c.b} {
		if name := "AB"[i : i+1]; !end.FourWire {
			add("at "+name, func(hz float64) float64 { return -gainDB(end.Paths(hz).Echo) })
			ratings := end.Ratings()
			table.Rows = append(table.Rows, report.Row{Cells: []string{name, decibels(ratings.EchoLossDB), decibels(ratings.StabilityLossDB)}})
		}
	}
	if len(figure.Curves) == 2 {
		add("round the loop", func(hz float64) float64 {
			const highestShownDB = 120
			return min(2*c.lossDB-2*gainDB(c.filters(hz))-gainDB(c.a.Paths(hz).Echo*c.b.Paths(hz).Echo), highestShownDB)
		})
		figure.Limits = []report.Limit{{Name: "singing", Y: []float64{0}}}
	}
	return []report.Part{figure, table}
}
