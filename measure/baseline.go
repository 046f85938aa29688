package measure

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/text/textfile"
	"github.com/longlines-fdm/longlines/level"
)

const (
	baselineFormat = "longlines-baseline"
	// BaselineVersion is the version of the baseline format that this package reads and writes.
	BaselineVersion = 1

	maxBaselineBytes     = 64 << 20
	maxBaselineResponses = 1100
)

// A Baseline is a record of responses, for a later run to be compared with. Store it as JSON.
type Baseline struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Scenario is the TOML of what was measured. It is only a note.
	Scenario  string          `json:"scenario"`
	Responses []StageResponse `json:"responses"`
}

// A Tolerance is how far a response may move from its baseline.
type Tolerance struct{ LossDB, DelayMs float64 }

// DefaultTolerance is well above the differences between instruction sets, and well below 0.1 dB.
func DefaultTolerance() Tolerance { return Tolerance{LossDB: 0.02, DelayMs: 0.01} }

// NewBaseline measures the send and receive filters, the pair, the hybrid and the route.
func NewBaseline(ctx context.Context, s longlines.Scenario, o Options) (Baseline, error) {
	b := Baseline{Format: baselineFormat, Version: BaselineVersion, Scenario: s.TOML()}
	round := func(x float64) float64 { return math.Round(x*1e4)/1e4 + 0 }
	for _, stage := range []Stage{Send, Receive, Pair, Hybrid, Route} {
		responses, err := Response(ctx, s, stage, o)
		if err != nil {
			return b, err
		}
		for _, r := range responses {
			for i, p := range r.Points {
				r.Points[i] = ResponsePoint{p.FrequencyHz, round(p.LossDB), round(p.DelayMs), round(p.PhaseDeg)}
			}
			r.Impulse = nil
			b.Responses = append(b.Responses, r)
		}
	}
	return b, nil
}

// ParseBaseline reads the JSON of a [Baseline].
func ParseBaseline(data []byte) (Baseline, error) {
	var b Baseline
	if len(data) > maxBaselineBytes {
		return b, fmt.Errorf("this is too large for a baseline, which has at most %d bytes", maxBaselineBytes)
	}
	// Every value has a name. A list of bare ones would take many times its size to decode.
	if bytes.Count(data, []byte(",")) > 2*bytes.Count(data, []byte(`":`))+len(data)/16+1000 {
		return b, errors.New("this is not a baseline: save one again")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return b, err
	}
	// A later version may not fit these types, and its number is the more useful message.
	if err = json.Unmarshal([]byte(text), &b); err != nil && b.Version <= BaselineVersion {
		var offset int64
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			offset = syntax.Offset
		} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			offset = mismatch.Offset
		}
		line := 1 + strings.Count(text[:min(int(offset), len(text))], "\n")
		return b, textfile.LineErrorf(line, "this is not a baseline, or it has been cut or edited (%w): save one again", err)
	}
	return b, cmp.Or(b.validate(), checkPointsAreWhole(text))
}

// checkPointsAreWhole finds a value that is null or missing, which would be read as zero.
func checkPointsAreWhole(text string) error {
	var b struct {
		Responses []struct {
			Stage  Stage `json:"stage"`
			Points []struct {
				FrequencyHz float64  `json:"frequency_hz"`
				LossDB      *float64 `json:"loss_db"`
				DelayMs     *float64 `json:"delay_ms"`
			} `json:"points"`
		} `json:"responses"`
	}
	err := json.Unmarshal([]byte(text), &b)
	for _, r := range b.Responses {
		for _, p := range r.Points {
			if p.LossDB == nil || p.DelayMs == nil {
				return fmt.Errorf("the baseline lacks the loss or delay of the %s stage at %g Hz: save it again", r.Stage, p.FrequencyHz)
			}
		}
	}
	return err
}

func (b Baseline) validate() error {
	switch {
	case b.Format == baselineFormat && b.Version > BaselineVersion:
		return fmt.Errorf("the baseline's version is %d, but this program reads version %d: upgrade it", b.Version, BaselineVersion)
	case b.Format != baselineFormat || b.Version < 1 || len(b.Responses) == 0:
		return fmt.Errorf("this is not a baseline, which has the format %q, a version and responses: save one again", baselineFormat)
	case len(b.Responses) > maxBaselineResponses:
		return fmt.Errorf("the baseline has %d responses: use at most %d", len(b.Responses), maxBaselineResponses)
	}
	return nil
}

// Compare measures again what the baseline holds, in the same channels, and reports the
// largest change of loss and of delay in each response.
//
// Rounding differs between instruction sets, so a change is ignored if it is 100 dB below
// the signal that was sent, and delay is compared only within 20 dB of the least loss.
func (b Baseline) Compare(ctx context.Context, s longlines.Scenario, t Tolerance, o Options) (Report, error) {
	var report Report
	if err := b.validate(); err != nil {
		return report, err
	}
	if !(t.LossDB > 0 && t.DelayMs > 0 && t.LossDB+t.DelayMs < 1e6) {
		return report, fmt.Errorf("the tolerance is %g dB and %g ms: use small numbers above zero", t.LossDB, t.DelayMs)
	}
	for _, before := range b.Responses {
		if o.Channels = nil; before.Stage == Route {
			o.Channels = []string{strconv.Itoa(before.Channel)}
		}
		responses, err := Response(ctx, s, before.Stage, o)
		if err != nil {
			return report, fmt.Errorf("measuring what the baseline holds: %w", err)
		}
		now := responses[0]
		if !slices.EqualFunc(before.Points, now.Points, func(x, y ResponsePoint) bool {
			return x.FrequencyHz == y.FrequencyHz && math.Abs(x.LossDB)+math.Abs(x.DelayMs) < 1e6
		}) {
			return report, fmt.Errorf("the baseline's points for the %s stage are not those that are measured: save it again", before.Stage)
		}
		report.judgeChange(before, now, t)
	}
	return report.ofKind("baseline"), nil
}

func (r *Report) judgeChange(before, now StageResponse, t Tolerance) {
	const passBandDB = 20
	leastDB := math.Inf(1)
	for _, p := range before.Points {
		leastDB = min(leastDB, p.LossDB)
	}
	frequency := Axis{"Frequency", "Hz"}
	loss := Curve{Title: "Change of loss: " + now.label(), XAxis: frequency, YAxis: Axis{"Size of the change", "dB"}}
	delay := Curve{Title: "Change of group delay: " + now.label(), XAxis: frequency, YAxis: Axis{"Size of the change", "ms"}}
	for i, old := range before.Points {
		p, changeDB := now.Points[i], 0.0
		if math.Abs(level.Gain(-p.LossDB)-level.Gain(-old.LossDB)) > level.Gain(-deepestLossDB) {
			changeDB = math.Abs(p.LossDB - old.LossDB)
		}
		loss.X, loss.Y = append(loss.X, p.FrequencyHz), append(loss.Y, changeDB)
		if old.LossDB <= leastDB+passBandDB {
			delay.X, delay.Y = append(delay.X, p.FrequencyHz), append(delay.Y, math.Abs(p.DelayMs-old.DelayMs))
		}
	}
	judge := func(c Curve, quantity string, tolerance float64) {
		limit := Limit{"baseline", now.label() + ", change of " + quantity, AtMost, tolerance, c.YAxis.Unit, User}
		c.Edges = []Edge{{Limit: limit, From: c.X[0], To: c.X[len(c.X)-1]}}
		_ = r.judgeCurve(c) // the edge spans the curve, so it has points
	}
	judge(loss, "loss", t.LossDB)
	judge(delay, "delay", t.DelayMs)
}
