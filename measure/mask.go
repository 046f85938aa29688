package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
)

// A Band limits a stage's response between two frequencies, ends included. A nil limit is not
// checked. It is an error if any part of the band cannot be measured.
type Band struct {
	// Name labels the band's results.
	Name string
	// Stage is [Pair] if it is empty.
	Stage        Stage
	FromHz, ToHz float64
	// MinLossDB and MaxLossDB are against the loss at 800 Hz, but absolute for [Hybrid] and [Through].
	MinLossDB, MaxLossDB *float64
	// MaxDelayMs is against the least group delay in the voice band: 300 to 3400 Hz on most systems.
	MaxDelayMs *float64
}

// A Mask is a user's own limits.
type Mask []Band

func (b Band) validate() error {
	for _, x := range []*float64{&b.FromHz, &b.ToHz, b.MinLossDB, b.MaxLossDB, b.MaxDelayMs} {
		if x != nil && !(math.Abs(*x) < 1e9) {
			return fmt.Errorf("%g is not a usable number: leave out a limit that does not apply", *x)
		}
	}
	switch {
	case b.FromHz > b.ToHz:
		return fmt.Errorf("from_hz is %g and to_hz is %g: put the lower first", b.FromHz, b.ToHz)
	case b.MinLossDB == nil && b.MaxLossDB == nil && b.MaxDelayMs == nil:
		return errors.New("there is no limit: give min_loss_db, max_loss_db or max_delay_ms")
	case b.MinLossDB != nil && b.MaxLossDB != nil && *b.MinLossDB > *b.MaxLossDB:
		return fmt.Errorf("min_loss_db is %g, above max_loss_db, %g: nothing could pass", *b.MinLossDB, *b.MaxLossDB)
	}
	return cmp.Or(b.Stage, Pair).validate()
}

// CheckMask measures the stages that a mask names, and judges them by it.
func CheckMask(ctx context.Context, s longlines.Scenario, mask Mask, o Options) (Report, error) {
	var report Report
	if len(mask) == 0 {
		return report, errors.New("the mask has no bands")
	}
	const mostBands = 1000
	if len(mask) > mostBands {
		return report, fmt.Errorf("the mask has %d bands: use at most %d", len(mask), mostBands)
	}
	var stages []Stage
	for i, b := range mask {
		if err := b.validate(); err != nil {
			return report, fmt.Errorf("band %d of the mask: %w", i+1, err)
		}
		if stage := cmp.Or(b.Stage, Pair); !slices.Contains(stages, stage) {
			stages = append(stages, stage)
		}
	}
	for _, stage := range stages {
		responses, err := Response(ctx, s, stage, o)
		if err != nil {
			return report, err
		}
		for _, r := range responses {
			if err := report.judgeMask(r, mask, "mask", User); err != nil {
				return report, err
			}
		}
	}
	return report.ofKind("mask"), nil
}

func (r StageResponse) label() string {
	if r.Channel > 0 {
		return fmt.Sprint("channel ", r.Channel)
	}
	return string(r.Stage)
}

// judgeMask judges a response by the bands for its stage. A band's name takes the place of the clause.
func (r *Report) judgeMask(response StageResponse, mask Mask, clause string, source Source) error {
	frequency := Axis{"Frequency", "Hz"}
	loss := Curve{Title: "Loss: " + response.label(), XAxis: frequency, YAxis: Axis{"Loss", "dB"}}
	if response.Stage.isChannel() {
		loss.YAxis.Label = "Loss against 800 Hz"
	}
	delay := Curve{Title: "Group delay: " + response.label(), XAxis: frequency, YAxis: Axis{"Delay above the least", "ms"}}
	loss.X, loss.Y = response.relativeLoss()
	fromHz, toHz := math.Inf(1), math.Inf(-1)
	for _, b := range mask {
		add := func(c *Curve, quantity string, bound Bound, value *float64) {
			if value == nil || cmp.Or(b.Stage, Pair) != response.Stage {
				return
			}
			name := fmt.Sprintf("%s %s, %g to %g Hz", response.label(), quantity, b.FromHz, b.ToHz)
			if b.FromHz == b.ToHz {
				name = fmt.Sprintf("%s %s, %g Hz", response.label(), quantity, b.FromHz)
			}
			c.Edges = append(c.Edges, Edge{Limit: Limit{cmp.Or(b.Name, clause), name, bound, *value, c.YAxis.Unit, source}, From: b.FromHz, To: b.ToHz})
		}
		add(&loss, "loss", AtLeast, b.MinLossDB)
		add(&loss, "loss", AtMost, b.MaxLossDB)
		add(&delay, "delay", AtMost, b.MaxDelayMs)
	}
	for _, e := range delay.Edges {
		fromHz, toHz = min(fromHz, e.From), max(toHz, e.To)
	}
	delay.X, delay.Y = response.relativeDelay(fromHz, toHz)
	for _, c := range []Curve{loss, delay} {
		if len(c.Edges) > 0 {
			if err := r.judgeCurve(c); err != nil {
				return err
			}
		}
	}
	return nil
}
