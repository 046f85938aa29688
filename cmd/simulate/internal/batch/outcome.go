package batch

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// An outcome is what a call's keys came to. All but its length is calculated.
type outcome struct {
	Channel int                       `json:"channel"`
	A       longlines.PartyConditions `json:"a"`
	B       longlines.PartyConditions `json:"b"`
	// NoiseDBm0p is at the four-wire receive points of A and B.
	NoiseDBm0p [parties]float64 `json:"noise_dbm0p"`
	// R is the E-model's rating for the party who is worse off.
	R       float64 `json:"r"`
	Seconds float64 `json:"seconds"`

	sings bool
}

// calculateOutcomes returns the outcome of each call of a line, but for its length.
func (c cores) calculateOutcomes(ctx context.Context, calls []longlines.Conditions) ([]outcome, error) {
	// callsPerTask is enough to make the work that they share small.
	const callsPerTask = 25

	tasks := slices.Collect(slices.Chunk(calls, callsPerTask))
	plans := make([][]budget.Budget, len(tasks))
	errs := make([]error, len(tasks))
	c.forEach(ctx, len(tasks), func(i int) { plans[i], errs[i] = budget.DrawCalls(tasks[i]) })
	if err := errors.Join(append(errs, ctx.Err())...); err != nil {
		return nil, err
	}

	outcomes := make([]outcome, len(calls))
	for i, plan := range slices.Concat(plans...) {
		outcomes[i] = outcome{
			Channel:    calls[i].Channel,
			A:          calls[i].A,
			B:          calls[i].B,
			NoiseDBm0p: [parties]float64{float64(plan.A.Noise), float64(plan.B.Noise)},
			R:          plan.R,
			sings:      plan.Loop.MarginDB <= 0 && plan.R == 0, // Echo control may hold an unstable loop.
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
		{column: "a_telr_db", quantity: "TELR", of: func(o *outcome) *float64 { return o.A.TELRDB }},
		{column: "b_telr_db", quantity: "TELR", of: func(o *outcome) *float64 { return o.B.TELRDB }},
		{column: "a_echo_loss_db", quantity: "Echo loss", of: func(o *outcome) *float64 { return o.A.EchoLossDB }},
		{column: "b_echo_loss_db", quantity: "Echo loss", of: func(o *outcome) *float64 { return o.B.EchoLossDB }},
		{column: "round_trip_ms", quantity: "Round trip", of: (*outcome).roundTripMs},
		{column: "a_noise_dbm0p", quantity: "Noise", of: func(o *outcome) *float64 { return &o.NoiseDBm0p[0] }},
		{column: "b_noise_dbm0p", quantity: "Noise", of: func(o *outcome) *float64 { return &o.NoiseDBm0p[1] }},
		{column: "r", quantity: "Rating R", of: func(o *outcome) *float64 { return &o.R }},
	}
}

// roundTripMs returns the delay of A's echo, or of B's if only B has one.
func (o *outcome) roundTripMs() *float64 {
	if o.B.EchoLossDB == nil && o.A.EchoLossDB != nil {
		return &o.B.RoundTripMs
	}
	return &o.A.RoundTripMs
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
