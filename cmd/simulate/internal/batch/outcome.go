package batch

import (
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// An outcome is what a call's keys came to. All but its length is calculated.
type outcome struct {
	Conditions longlines.Conditions `json:"conditions"`
	// NoiseDBm0p is at the four-wire receive points of A and B.
	NoiseDBm0p [parties]float64 `json:"noise_dbm0p"`
	// R is the E-model's rating for the party who is worse off.
	R       float64 `json:"r"`
	Seconds float64 `json:"seconds"`
}

// calculateOutcomes returns the outcome of each call of a line, but for its length.
func calculateOutcomes(calls []longlines.Conditions) ([]outcome, error) {
	outcomes := make([]outcome, len(calls))
	for i, conditions := range calls {
		plan, err := budget.Draw(conditions.Alone)
		if err != nil {
			return nil, err
		}
		conditions.Alone = longlines.Scenario{} // which holds on to the files of its route
		outcomes[i] = outcome{
			Conditions: conditions,
			NoiseDBm0p: [parties]float64{float64(plan.A.Noise), float64(plan.B.Noise)},
			R:          plan.R,
		}
	}
	return outcomes, nil
}

// A figure is a number that the manifest and the report give of each call.
type figure struct {
	column, quantity string
	// of returns nil for a call that has no such figure.
	of func(*outcome) *float64
}

// figures lists them in the order of the manifest.
func figures() []figure {
	return []figure{
		{column: "a_telr_db", quantity: "TELR", of: func(o *outcome) *float64 { return o.Conditions.A.TELRDB }},
		{column: "b_telr_db", quantity: "TELR", of: func(o *outcome) *float64 { return o.Conditions.B.TELRDB }},
		{column: "a_echo_loss_db", quantity: "Echo loss", of: func(o *outcome) *float64 { return o.Conditions.A.EchoLossDB }},
		{column: "b_echo_loss_db", quantity: "Echo loss", of: func(o *outcome) *float64 { return o.Conditions.B.EchoLossDB }},
		{column: "round_trip_ms", quantity: "Round trip", of: (*outcome).roundTripMs},
		{column: "a_noise_dbm0p", quantity: "Noise", of: func(o *outcome) *float64 { return &o.NoiseDBm0p[0] }},
		{column: "b_noise_dbm0p", quantity: "Noise", of: func(o *outcome) *float64 { return &o.NoiseDBm0p[1] }},
		{column: "r", quantity: "Rating R", of: func(o *outcome) *float64 { return &o.R }},
	}
}

// roundTripMs returns the delay of A's echo, or of B's if only B has one.
func (o *outcome) roundTripMs() *float64 {
	if o.Conditions.B.EchoLossDB == nil && o.Conditions.A.EchoLossDB != nil {
		return &o.Conditions.B.RoundTripMs
	}
	return &o.Conditions.A.RoundTripMs
}

// party returns "A" or "B" for a figure of one party, and is empty for one of the whole call.
func (f figure) party() string {
	if prefix, _, _ := strings.Cut(f.column, "_"); prefix == "a" || prefix == "b" {
		return strings.ToUpper(prefix)
	}
	return ""
}

// label names the figure for a reader.
func (f figure) label() string {
	if f.party() == "" {
		return f.quantity
	}
	return f.quantity + " at " + f.party()
}
