package measure

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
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

// NewBaseline takes the response of each filter above the channel that the route has, of the send
// and receive filters, the pair, the hybrid and the route.
func NewBaseline(ctx context.Context, s longlines.Scenario, o Options) (Baseline, error) {
	b := Baseline{Format: baselineFormat, Version: BaselineVersion, Scenario: s.TOML()}
	rigged, err := newRig(ctx, s, o)
	if err != nil {
		return b, err
	}
	var stages []Stage
	for _, p := range rigged.BlockPlaces() {
		stages = append(stages, Stage(p.String()))
	}
	round := func(x float64) float64 { return math.Round(x*1e4)/1e4 + 0 }
	for _, stage := range append(stages, Send, Receive, Pair, Hybrid, Route) {
		responses, err := Response(ctx, s, stage, o)
		if err != nil {
			return b, err
		}
		for _, r := range responses {
			for i, p := range r.Points {
				r.Points[i] = ResponsePoint{p.FrequencyHz, round(p.LossDB), round(p.DelayMs), round(p.PhaseDeg)}
			}
			r.Impulse, r.filter = nil, nil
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
