package callreport

import (
	"math/cmplx"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// testToneHz is the usual reference frequency for levels.
	testToneHz = 1020
	// curveStartHz is where the curves of loss begin, well below the voice band.
	curveStartHz = 100.0
	// curveEndHz, the Nyquist frequency, is where they end.
	curveEndHz = channel.RateHz / 2
	// curveStepHz is fine enough to draw them smoothly.
	curveStepHz = 20
	// maxDrawnLossDB keeps the filters' stop bands from flattening the rest of a figure.
	maxDrawnLossDB = 120
)

// calculatedNote ends the caption of a figure that was not measured.
const calculatedNote = "Worked out from the networks of Q.552 Appendix I as they stand at the start, " +
	"without echo control."

// A circuit is the linear model of the call, from which its levels and echo are calculated.
type circuit struct {
	endA, endB hybrid.Config
	lossDB     float64 // between the four-wire points, each way
	// filterGain is the gain of all the filters that the channel passes on one way.
	filterGain func(hz float64) complex128
}

// newCircuit returns the model of a call on a channel of a scenario, whose route has these links.
func newCircuit(s longlines.Scenario, links []longlines.Link, channelNumber int) (circuit, error) {
	endA, endB, err := s.Ends()
	if err != nil {
		return circuit{}, err
	}

	lossDB := s.Circuit.LossDB
	var tandem []filters.Circuit
	for i, link := range links {
		gain, _ := link.Response(channelNumber, longlines.AB)
		tandem = append(tandem, filters.Circuit{Plan: link.Plan, Gain: gain})
		lossDB += s.LossErrorDB(i)
	}

	// Neither of these can fail, since the call has run with the same equipment.
	equipment, _ := s.Terminal.Equipment()
	conditioned := s.Circuit.Conditioning == filters.M1020
	filterGain, _, _ := filters.Tandem(equipment, tandem, conditioned)

	return circuit{endA: endA, endB: endB, lossDB: lossDB, filterGain: filterGain}, nil
}

func magnitudeDB(gain complex128) float64 {
	return level.GainDB(cmplx.Abs(gain))
}

// levelsDB follows the test tone, in dB against the talker. The speech is given at the talker's
// telephone, at both four-wire points, and at the listener's telephone. Its echo goes the other
// way: the listener's send point, the talker's receive point, and the talker's ear.
func (c circuit) levelsDB(talker, listener hybrid.Config) (speech, echo []float64) {
	near := talker.Paths(testToneHz)
	far := listener.Paths(testToneHz)

	sent := magnitudeDB(near.Send)
	received := sent - c.lossDB
	heard := received + magnitudeDB(far.Receive)

	echoSent := received + magnitudeDB(far.Echo)
	echoReceived := echoSent - c.lossDB
	echoHeard := echoReceived + magnitudeDB(near.Receive)

	return []float64{0, sent, received, heard}, []float64{echoSent, echoReceived, echoHeard}
}

// levelDiagram draws the level of each party's speech along the circuit, and of its echo if the far
// end has a hybrid.
func (c circuit) levelDiagram() report.Figure {
	// The X of a curve counts these points from 0.
	points := []string{"A's telephone", "A's terminal", "B's terminal", "B's telephone"}
	speechOfA, echoOfA := c.levelsDB(c.endA, c.endB)
	speechOfB, echoOfB := c.levelsDB(c.endB, c.endA)

	curves := []report.Curve{
		{Name: "A's speech, to B", X: []float64{0, 1, 2, 3}, Y: speechOfA},
		{Name: "B's speech, to A", X: []float64{3, 2, 1, 0}, Y: speechOfB},
	}
	if !c.endB.FourWire {
		curves = append(curves, report.Curve{Name: "A's echo, back from B", X: []float64{2, 1, 0}, Y: echoOfA})
	}
	if !c.endA.FourWire {
		curves = append(curves, report.Curve{Name: "B's echo, back from A", X: []float64{1, 2, 3}, Y: echoOfB})
	}

	return report.Figure{
		Title:   "Level diagram at 1020 Hz",
		Caption: "A terminal's four-wire points are at 0 dBr. " + calculatedNote,
		X:       report.Axis{Names: points},
		Y:       report.Axis{Label: "Level against the talker", Unit: "dB"},
		Curves:  curves,
	}
}

// echoParts returns a figure of the loss across each hybrid and, if there are two, round the loop
// that they close. A table of their ratings follows it.
func (c circuit) echoParts() []report.Part {
	if c.endA.FourWire && c.endB.FourWire {
		return []report.Part{report.Text("Both ends are four-wire, so there is no echo path.")}
	}
	figure := report.Figure{
		Title:   "Loss across each hybrid, from the receive path to the send path",
		Caption: "The circuit sings if the loss round the whole loop falls to zero. " + calculatedNote,
		X:       report.Axis{Label: "Frequency", Unit: "Hz", Max: curveEndHz},
		Y:       report.Axis{Label: "Loss", Unit: "dB"},
	}
	table := report.Table{Columns: []string{"End", "Echo loss, G.122 §4.2 (dB)", "Stability loss, G.122 §3.1 (dB)"}}

	if !c.endA.FourWire {
		figure.Curves = append(figure.Curves, hybridLossCurve("A", c.endA))
		table.Rows = append(table.Rows, ratingsRow("A", c.endA))
	}
	if !c.endB.FourWire {
		figure.Curves = append(figure.Curves, hybridLossCurve("B", c.endB))
		table.Rows = append(table.Rows, ratingsRow("B", c.endB))
	}
	if !c.endA.FourWire && !c.endB.FourWire {
		figure.Curves[1].Dashed = true // B may lie on top of A.
		figure.Curves = append(figure.Curves, lossCurve("round the loop", c.drawnLoopLossDB))
		figure.Limits = []report.Limit{{Name: "singing", Y: []float64{0}}}
	}
	return []report.Part{figure, table}
}

// drawnLoopLossDB returns the open-loop loss at a frequency, up to maxDrawnLossDB: that of both
// directions with their filters, and of both hybrids.
func (c circuit) drawnLoopLossDB(hz float64) float64 {
	filtersDB := magnitudeDB(c.filterGain(hz))
	hybridsDB := magnitudeDB(c.endA.Paths(hz).Echo * c.endB.Paths(hz).Echo)
	return min(2*c.lossDB-2*filtersDB-hybridsDB, maxDrawnLossDB)
}

// hybridLossCurve draws the loss from an end's receive path to its send path.
func hybridLossCurve(party string, end hybrid.Config) report.Curve {
	return lossCurve("at "+party, func(hz float64) float64 {
		return -magnitudeDB(end.Paths(hz).Echo)
	})
}

// lossCurve draws a loss against the voice frequency.
func lossCurve(name string, lossDB func(hz float64) float64) report.Curve {
	curve := report.Curve{Name: name}
	for hz := curveStartHz; hz < curveEndHz; hz += curveStepHz {
		curve.X = append(curve.X, hz)
		curve.Y = append(curve.Y, lossDB(hz))
	}
	return curve
}

// ratingsRow lists an end's echo loss and stability loss.
func ratingsRow(party string, end hybrid.Config) report.Row {
	ratings := end.Ratings()
	return report.Row{Cells: []string{party, formatDB(ratings.EchoLossDB), formatDB(ratings.StabilityLossDB)}}
}
