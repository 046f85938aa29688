package budget

import (
	"fmt"
	"math"
)

// The range that the overall loudness rating should lie in.
const (
	// lowestOLRDB is the sum of the lowest objectives for SLR and RLR in G.121 §1.2.
	lowestOLRDB = 8
	// highestOLRDB is the sum of the highest.
	highestOLRDB = 12
)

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

func within(least, most float64, clause string) Objective {
	return Objective{Least: least, Most: most, Clause: clause}
}

func atLeast(least float64, clause string) Objective { return within(least, math.Inf(1), clause) }

func atMost(most float64, clause string) Objective { return within(math.Inf(-1), most, clause) }

// A figureList gathers figures, a topic at a time.
type figureList struct {
	figures []Figure
	// topic is that of the figures which are added next.
	topic string
}

// add appends a figure under the current topic.
func (l *figureList) add(name, label string, value float64, unit string, objectives ...Objective) {
	figure := Figure{Name: name, Topic: l.topic, Label: label, Value: value, Unit: unit, Objectives: objectives}
	l.figures = append(l.figures, figure)
}

// Figures lists the budget's numbers, but for the level diagrams, the sections and the proposed balances.
// Every budget gives the same names in the same order.
func (b Budget) Figures() []Figure {
	var list figureList

	list.topic = "Four-wire circuit"
	list.add("loss_db", "Loss at 1020 Hz", b.LossDB, "dB")
	list.add("one_way_ms", "Delay, one way", b.OneWayMs, "ms")
	list.add("asymmetry_db", "Asymmetry, with the ends' pads", b.AsymmetryDB, "dB", atMost(8, "G.121 §2.2"))

	ab, ba := b.NoiseAB, b.NoiseBA
	list.topic = "Noise of the route, from A to B"
	list.add("noise_ab.thermal_pw0p", "Thermal", float64(ab.Thermal), "pW0p")
	list.add("noise_ab.second_order_pw0p", "Second-order products", float64(ab.SecondOrder), "pW0p")
	list.add("noise_ab.third_order_pw0p", "Third-order products", float64(ab.ThirdOrder), "pW0p")
	list.add("noise_ab.equipment_pw0p", "Terminals and stations", float64(ab.Equipment), "pW0p")
	list.add("noise_ab.crosstalk_pw0p", "Crosstalk", float64(ab.Crosstalk), "pW0p")
	list.add("noise_ab.total_pw0p", "Total, before any expander", float64(ab.Total), "pW0p", ab.objectives()...)
	list.add("noise_ab.idle_pw0p", "Received in an idle channel", float64(ab.Idle), "pW0p")
	list.add("noise_ba.total_pw0p", "Total from B to A", float64(ba.Total), "pW0p", ba.objectives()...)

	list.topic = "Four-wire loop"
	list.add("loop.singing_margin_db", "Singing margin", b.Loop.MarginDB, "dB")
	list.add("loop.ripple_db", "Ripple", b.Loop.RippleDB, "dB")
	list.add("loop.wepl_db", "Listener echo, WEPL", b.Loop.WEPLDB, "dB")
	list.add("loop.singing_risk", "Risk of singing", b.Loop.Risk, "", atMost(0.006, "G.122 §2.2"))

	list.topic = "End A"
	list.addParty("a.", b.A)
	list.topic = "End B"
	list.addParty("b.", b.B)

	list.topic = "E-model"
	list.add("r", "R of the worse side", b.R, "")
	list.add("mos", "MOS", b.MOS, "")
	return list.figures
}

// objectives returns those for the total noise, or none if a system on the route has none.
func (n Noise) objectives() []Objective {
	if n.Limit == 0 {
		return nil
	}
	return []Objective{atMost(float64(n.Limit), n.LimitClause), atMost(float64(n.G123Limit), "G.123")}
}

// addParty appends one party's figures, with a prefix to their names.
//
// The ends have no four-wire circuits of their own, so n is 0 in the objectives of G.122. The maxima are those of a
// country of average size, whose carrier systems reach up to 1500 km.
func (l *figureList) addParty(prefix string, p Party) {
	const (
		maxSLRDB         = 16.5          // G.121 §2.1
		maxRLRDB         = 13.5          // G.121 §2.1
		maxSendNoisePW0p = 4000 + 4*1500 // G.123 §4
	)
	var asymmetry []Objective
	if !p.FourWire {
		asymmetry = []Objective{within(3, 9, "G.121 §2.2")}
	}

	l.add(prefix+"slr_db", "Send loudness, SLR", p.SLRDB, "dB",
		within(7, 9, "G.121 §1.2"), within(2, maxSLRDB, "G.121 §2.1, §3"))
	l.add(prefix+"rlr_db", "Receive loudness, RLR", p.RLRDB, "dB",
		within(1, 3, "G.121 §1.2"), atMost(maxRLRDB, "G.121 §2.1"))
	l.add(prefix+"olr_db", "Overall loudness heard, OLR", p.OLRDB, "dB",
		within(lowestOLRDB, highestOLRDB, "G.121 §1.2"))
	l.add(prefix+"stmr_db", "Sidetone, STMR", p.STMRDB, "dB", within(7, 20, "G.121 §5.2"))
	l.add(prefix+"asymmetry_db", "Receive loss less send loss", p.AsymmetryDB, "dB", asymmetry...)

	l.add(prefix+"send_noise_pw0p", "Noise sent by the network", float64(p.SendNoise), "pW0p",
		atMost(maxSendNoisePW0p, "G.123 §4"))
	l.add(prefix+"noise_dbm0p", "Noise received", float64(p.Noise), "dBm0p")

	l.add(prefix+"echo_loss_db", "Echo loss", p.EchoLossDB, "dB", atLeast(15, "G.122 §4.1"))
	l.add(prefix+"echo_control_db", "  of which echo control", p.EchoControlDB, "dB")
	l.add(prefix+"stability_loss_db", "Stability loss", p.StabilityLossDB, "dB", atLeast(10, "G.122 §3.1"))
	l.add(prefix+"telr_db", "Own echo heard, TELR", p.TELRDB, "dB")
	l.add(prefix+"round_trip_ms", "  its delay", p.RoundTripMs, "ms")
	l.add(prefix+"go_to_return_loss_db", "  its loss by go-to-return", p.GoToReturnLossDB, "dB")
	l.add(prefix+"rating.r", "E-model R", p.Rating.R, "")
}
