package budget

import (
	"fmt"
	"math"
	"slices"
)

// The sums of the objectives for SLR and RLR in G.121 §1.2.
const lowestOLRDB, highestOLRDB = 8, 12

// A Figure is one number of a budget.
type Figure struct {
	// Name is its path in the budget's JSON, such as "a.telr_db".
	Name string
	// Topic is the heading under which it belongs, and Label says what it is.
	Topic, Label string
	Value        float64
	Unit         string
	// Objectives are those that the Recommendations set, if any.
	Objectives []Objective
}

// An Objective is the range that a Recommendation wants a figure in. Either bound may be infinite.
// Most are meant for the mean of many calls, so that one call outside them breaks no rule.
type Objective struct {
	Least, Most float64
	Clause      string
}

// Met reports whether a value is in the range.
func (o Objective) Met(value float64) bool { return o.Least <= value && value <= o.Most }

// String returns the range in words, with its clause.
func (o Objective) String() string {
	switch {
	case math.IsInf(o.Least, 0):
		return fmt.Sprintf("at most %.6g (%s)", o.Most, o.Clause)
	case math.IsInf(o.Most, 0):
		return fmt.Sprintf("at least %.6g (%s)", o.Least, o.Clause)
	}
	return fmt.Sprintf("%.6g to %.6g (%s)", o.Least, o.Most, o.Clause)
}

func within(least, most float64, clause string) []Objective {
	return []Objective{{least, most, clause}}
}
func atLeast(least float64, clause string) []Objective { return within(least, math.Inf(1), clause) }
func atMost(most float64, clause string) []Objective   { return within(math.Inf(-1), most, clause) }

// Figures lists the budget's numbers, but for the level diagrams, the sections and the proposed balances.
// Every budget gives the same names in the same order.
func (b Budget) Figures() []Figure {
	const circuit, noise, loop, opinion = "Four-wire circuit", "Noise of the route, from A to B", "Four-wire loop", "E-model"
	n := b.NoiseAB
	return slices.Concat([]Figure{
		{"loss_db", circuit, "Loss at 1020 Hz", b.LossDB, "dB", nil},
		{"one_way_ms", circuit, "Delay, one way", b.OneWayMs, "ms", nil},
		{"asymmetry_db", circuit, "Asymmetry, with the ends' pads", b.AsymmetryDB, "dB", atMost(8, "G.121 §2.2")},

		{"noise_ab.thermal_pw0p", noise, "Thermal", float64(n.Thermal), "pW0p", nil},
		{"noise_ab.second_order_pw0p", noise, "Second-order products", float64(n.SecondOrder), "pW0p", nil},
		{"noise_ab.third_order_pw0p", noise, "Third-order products", float64(n.ThirdOrder), "pW0p", nil},
		{"noise_ab.equipment_pw0p", noise, "Terminals and stations", float64(n.Equipment), "pW0p", nil},
		{"noise_ab.crosstalk_pw0p", noise, "Crosstalk", float64(n.Crosstalk), "pW0p", nil},
		{"noise_ab.total_pw0p", noise, "Total, before any expander", float64(n.Total), "pW0p", n.objectives()},
		{"noise_ab.idle_pw0p", noise, "Received in an idle channel", float64(n.Idle), "pW0p", nil},
		{"noise_ba.total_pw0p", noise, "Total from B to A", float64(b.NoiseBA.Total), "pW0p", b.NoiseBA.objectives()},

		{"loop.singing_margin_db", loop, "Singing margin", b.Loop.MarginDB, "dB", nil},
		{"loop.ripple_db", loop, "Ripple", b.Loop.RippleDB, "dB", nil},
		{"loop.wepl_db", loop, "Listener echo, WEPL", b.Loop.WEPLDB, "dB", nil},
		{"loop.singing_risk", loop, "Risk of singing", b.Loop.Risk, "", atMost(0.006, "G.122 §2.2")},
	}, b.A.figures("a.", "End A"), b.B.figures("b.", "End B"), []Figure{
		{"r", opinion, "R of the worse side", b.R, "", nil},
		{"mos", opinion, "MOS", b.MOS, "", nil},
	})
}

func (n Noise) objectives() []Objective {
	if n.Limit == 0 {
		return nil
	}
	return slices.Concat(atMost(float64(n.Limit), n.LimitClause), atMost(float64(n.G123Limit), "G.123"))
}

func (p Party) figures(prefix, topic string) []Figure {
	// The ends have no four-wire circuits of their own, so n is 0 in the objectives of G.122.
	// The maxima are those of a country of average size, whose carrier systems span up to 1500 km.
	const mostSLRDB, mostRLRDB, mostNoise = 16.5, 13.5, 4000 + 4*1500
	var asymmetry []Objective
	if !p.FourWire {
		asymmetry = within(3, 9, "G.121 §2.2")
	}
	return []Figure{
		{prefix + "slr_db", topic, "Send loudness, SLR", p.SLRDB, "dB", slices.Concat(within(7, 9, "G.121 §1.2"), within(2, mostSLRDB, "G.121 §2.1, §3"))},
		{prefix + "rlr_db", topic, "Receive loudness, RLR", p.RLRDB, "dB", slices.Concat(within(1, 3, "G.121 §1.2"), atMost(mostRLRDB, "G.121 §2.1"))},
		{prefix + "olr_db", topic, "Overall loudness heard, OLR", p.OLRDB, "dB", within(lowestOLRDB, highestOLRDB, "G.121 §1.2")},
		{prefix + "stmr_db", topic, "Sidetone, STMR", p.STMRDB, "dB", within(7, 20, "G.121 §5.2")},
		{prefix + "asymmetry_db", topic, "Receive loss less send loss", p.AsymmetryDB, "dB", asymmetry},
		{prefix + "send_noise_pw0p", topic, "Noise sent by the network", float64(p.SendNoise), "pW0p", atMost(mostNoise, "G.123 §4")},
		{prefix + "noise_dbm0p", topic, "Noise received", float64(p.Noise), "dBm0p", nil},
		{prefix + "echo_loss_db", topic, "Echo loss", p.EchoLossDB, "dB", atLeast(15, "G.122 §4.1")},
		{prefix + "echo_control_db", topic, "  of which echo control", p.EchoControlDB, "dB", nil},
		{prefix + "stability_loss_db", topic, "Stability loss", p.StabilityLossDB, "dB", atLeast(10, "G.122 §3.1")},
		{prefix + "telr_db", topic, "Own echo heard, TELR", p.TELRDB, "dB", nil},
		{prefix + "round_trip_ms", topic, "  its delay", p.RoundTripMs, "ms", nil},
		{prefix + "rating.r", topic, "E-model R", p.Rating.R, "", nil},
	}
}
