package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// A Band limits a stage's response between two frequencies, ends included. A nil limit is not
// checked. It is an error if any part of the band cannot be measured.
type Band struct {
	// Name labels the band's results.
	Name string
	// Stage is [Pair] if it is empty.
	Stage        Stage
	FromHz, ToHz float64
	// MinLossDB and MaxLossDB are against the loss at 800 Hz for a channel, and otherwise absolute.
	MinLossDB, MaxLossDB *float64
	// MaxDelayMs is against the least group delay in the pass band: 300 to 3400 Hz for most channels.
	MaxDelayMs *float64

	MinAbsoluteLossDB, MaxAbsoluteLossDB   *float64
	MinAbsoluteDelayMs, MaxAbsoluteDelayMs *float64

	// ToleranceDB and ToleranceMs are for [Baseline.CompareByBand]. With no Stage they apply to every one.
	ToleranceDB, ToleranceMs *float64
}

// A bandLimit is one of a band's optional numbers.
type bandLimit struct {
	key      string
	value    **float64
	quantity quantity
	bound    Bound
}

// A quantity is what a limit is on.
type quantity int

const (
	loss quantity = iota
	delay
	absoluteLoss
	absoluteDelay
	change
)

// limits lists each least value just before its greatest.
func (b *Band) limits() []bandLimit {
	return []bandLimit{
		{"min_loss_db", &b.MinLossDB, loss, AtLeast}, {"max_loss_db", &b.MaxLossDB, loss, AtMost}, {"max_delay_ms", &b.MaxDelayMs, delay, AtMost},
		{"min_absolute_loss_db", &b.MinAbsoluteLossDB, absoluteLoss, AtLeast}, {"max_absolute_loss_db", &b.MaxAbsoluteLossDB, absoluteLoss, AtMost},
		{"min_absolute_delay_ms", &b.MinAbsoluteDelayMs, absoluteDelay, AtLeast}, {"max_absolute_delay_ms", &b.MaxAbsoluteDelayMs, absoluteDelay, AtMost},
		{"tolerance_db", &b.ToleranceDB, change, AtMost}, {"tolerance_ms", &b.ToleranceMs, change, AtMost},
	}
}

// HasLimit reports whether the band has anything for [CheckMask], which ignores tolerances.
func (b Band) HasLimit() bool {
	return slices.ContainsFunc(b.limits(), func(l bandLimit) bool { return *l.value != nil && l.quantity != change })
}

// A Mask is a user's own limits.
type Mask []Band

func (b Band) validate() error {
	limits := b.limits()
	for i, l := range append(limits, bandLimit{value: new(&b.FromHz)}, bandLimit{value: new(&b.ToHz)}) {
		switch x := *l.value; {
		case x == nil:
		case !(math.Abs(*x) < 1e9):
			return fmt.Errorf("%g is not a usable number: leave out a limit that does not apply", *x)
		case l.quantity == change && *x <= 0:
			return fmt.Errorf("%s is %g: use a number above zero", l.key, *x)
		case l.bound == AtLeast && *limits[i+1].value != nil && *x > **limits[i+1].value:
			return fmt.Errorf("%s is %g, above %s, %g: nothing could pass", l.key, *x, limits[i+1].key, **limits[i+1].value)
		}
	}
	switch {
	case b.FromHz > b.ToHz:
		return fmt.Errorf("from_hz is %g and to_hz is %g: put the lower first", b.FromHz, b.ToHz)
	case !slices.ContainsFunc(limits, func(l bandLimit) bool { return *l.value != nil }):
		return errors.New("there is no limit: give one such as min_loss_db, max_loss_db or max_delay_ms")
	}
	return cmp.Or(b.Stage, Pair).validate()
}

func (m Mask) validate() error {
	if len(m) > maxBands {
		return fmt.Errorf("the mask has %d bands: use at most %d", len(m), maxBands)
	}
	for i, b := range m {
		if err := b.validate(); err != nil {
			return fmt.Errorf("band %d of the mask: %w", i+1, err)
		}
	}
	return nil
}

// CheckMask measures the stages that a mask names, and judges them by it.
func CheckMask(ctx context.Context, s longlines.Scenario, mask Mask, o Options) (Report, error) {
	var report Report
	if len(mask) == 0 {
		return report, errors.New("the mask has no bands")
	}
	if err := mask.validate(); err != nil {
		return report, err
	}
	var stages []Stage
	for _, b := range mask {
		if stage := cmp.Or(b.Stage, Pair); b.HasLimit() && !slices.Contains(stages, stage) {
			stages = append(stages, stage)
		}
	}
	if stages == nil {
		return report, errors.New("the mask has only tolerances, which are for a baseline: give one, or add limits")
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
	mask = slices.DeleteFunc(slices.Clone(mask), func(b Band) bool { return cmp.Or(b.Stage, Pair) != response.Stage || !b.HasLimit() })
	if response.filter != nil { // A calculation can be made at each band's own ends, and closely between them.
		const points = 20000
		hz := response.frequenciesHz()
		for _, b := range mask {
			hz = append(hz, floats.Span(make([]float64, points/len(mask)), b.FromHz, b.ToHz)...)
			hz[len(hz)-1] = b.ToHz
		}
		response = response.recalculated(hz)
	}
	first := len(r.Results)
	for q, words := range [...]struct{ name, title, axis, unit string }{
		loss:          {"loss", "Loss", "Loss", "dB"},
		delay:         {"delay", "Group delay", "Delay above the least", "ms"},
		absoluteLoss:  {"absolute loss", "Absolute loss", "Loss", "dB"},
		absoluteDelay: {"absolute delay", "Absolute group delay", "Delay", "ms"},
	} {
		c := Curve{Title: words.title + ": " + response.label(), XAxis: Axis{"Frequency", "Hz"}, YAxis: Axis{words.axis, words.unit}}
		if quantity(q) == loss && response.Stage.isChannel() {
			c.YAxis.Label = "Loss against 800 Hz"
		}
		fromHz, toHz := response.lowHz, response.highHz
		for _, b := range mask {
			for _, l := range b.limits() {
				if *l.value != nil && l.quantity == quantity(q) {
					limit := Limit{cmp.Or(b.Name, clause), fmt.Sprintf("%s %s, %s", response.label(), words.name, b.span()), l.bound, **l.value, words.unit, source}
					c.Edges, fromHz, toHz = append(c.Edges, Edge{Limit: limit, From: b.FromHz, To: b.ToHz}), min(fromHz, b.FromHz), max(toHz, b.ToHz)
				}
			}
		}
		if c.Edges == nil {
			continue
		}
		c.X, c.Y = response.curve(quantity(q), fromHz, toHz)
		if err := r.judgeCurve(c); err != nil {
			return err
		}
	}
	for i := range r.Results[first:] {
		r.Results[first+i].as(Calculation, response.filter != nil)
	}
	return nil
}

func (b Band) span() string {
	if b.FromHz == b.ToHz {
		return fmt.Sprintf("%.9g Hz", b.FromHz)
	}
	return fmt.Sprintf("%.9g to %.9g Hz", b.FromHz, b.ToHz)
}

// curve returns a quantity against frequency. A delay is given only from one frequency to another,
// and is NaN where too little passes.
func (r StageResponse) curve(q quantity, fromHz, toHz float64) (hz, values []float64) {
	var reference float64
	if q == loss && r.Stage.isChannel() {
		reference = r.At(channel.ReferenceHz).LossDB
	} else if q == delay {
		reference = math.Inf(1)
	}
	for _, p := range r.Points {
		value := p.LossDB
		if q == delay || q == absoluteDelay {
			if p.FrequencyHz <= fromHz-stepHz || toHz+stepHz <= p.FrequencyHz {
				continue
			} else if value = p.DelayMs; p.LossDB > deepestLossDB {
				value = math.NaN()
			} else if q == delay && r.passes(p.FrequencyHz) {
				reference = min(reference, value)
			}
		}
		hz, values = append(hz, p.FrequencyHz), append(values, value)
	}
	floats.AddConst(-reference, values)
	return hz, values
}

// passes reports whether a frequency lies in the pass band.
func (r StageResponse) passes(hz float64) bool { return r.lowHz <= hz && hz <= r.highHz }
