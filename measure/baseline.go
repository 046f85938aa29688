package measure

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// BaselineVersion is the first version of the baseline format. This package still reads it, but [NewBaseline] makes
// a later one.
const BaselineVersion = 1

// latestBaselineVersion is the one that this package writes. Version 1 has the points of [Response] alone. Version 2
// adds those that show every peak and the whole stop band, and counts the delay that a modem drops.
const latestBaselineVersion = 2

const (
	// baselineFormat marks a JSON file as a baseline.
	baselineFormat = "longlines-baseline"
	// maxBaselineResponses leaves room for maxResponses channels, and for every other stage.
	maxBaselineResponses = 1100
	// maxBaselineBytes, 64 MiB, bounds the memory that decoding a file can take.
	maxBaselineBytes = 64 << 20
)

// A Baseline is a record of responses, for a later run to be compared with. Store it as JSON.
type Baseline struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Scenario is the TOML of what was measured. It is only a note.
	Scenario  string          `json:"scenario"`
	Responses []StageResponse `json:"responses"`
}

// NewBaseline takes the response of each filter above the channel that the route has, of each sideband filter
// of the user's, of the send and receive filters, the pair, the hybrid and the route.
func NewBaseline(ctx context.Context, scenario longlines.Scenario, options Options) (Baseline, error) {
	baseline := Baseline{Format: baselineFormat, Version: latestBaselineVersion, Scenario: scenario.TOML()}
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return baseline, err
	}

	var stages []Stage
	for _, place := range testRig.BlockPlaces() {
		stages = append(stages, Stage(place.String()))
	}
	for _, side := range []filters.Side{filters.Send, filters.Receive} {
		if len(ownSidebandChannels(testRig, side)) > 0 {
			stages = append(stages, Stage(filters.Place{Rank: group.KindChannel, Side: side, IsSideband: true}.String()))
		}
	}
	stages = append(stages, Send, Receive, Pair, Hybrid, Route)

	for _, stage := range stages {
		stageOptions := options
		if stage != Route {
			stageOptions.Channels = nil // since a comparison could not tell which had been chosen
		}
		responses, err := distinctResponses(ctx, scenario, stage, stageOptions)
		if err != nil {
			return baseline, err
		}
		for _, response := range responses {
			baseline.Responses = append(baseline.Responses, response.withDroppedDelay(scenario).surveyed().forStoring())
		}
	}
	return baseline, nil
}

// forStoring returns the response as a baseline keeps it: rounded so that the file is short, and without its impulse
// response or its filter.
func (r StageResponse) forStoring() StageResponse {
	const places = 4 // far finer than any tolerance

	round := func(x float64) float64 { return withoutNegativeZero(roundTo(x, places)) }
	for i := range r.Points {
		point := &r.Points[i]
		point.LossDB = round(point.LossDB)
		point.DelayMs = round(point.DelayMs)
		point.PhaseDeg = round(point.PhaseDeg)
	}
	return StageResponse{Stage: r.Stage, Channel: r.Channel, Points: r.Points, Basis: r.Basis}
}

// ParseBaseline reads the JSON of a [Baseline].
func ParseBaseline(data []byte) (Baseline, error) {
	if len(data) > maxBaselineBytes {
		return Baseline{}, fmt.Errorf("this is too large for a baseline, which has at most %d bytes", maxBaselineBytes)
	}
	if hasLongBareList(data) {
		return Baseline{}, errors.New("this is not a baseline: save one again")
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return Baseline{}, err
	}

	var baseline Baseline
	err = json.Unmarshal([]byte(text), &baseline)
	// A later version may not fit these types, and its number is then the more useful message.
	if err != nil && baseline.Version <= latestBaselineVersion {
		return baseline, textfile.LineErrorf(lineOfJSONError(text, err),
			"this is not a baseline, or it has been cut or edited (%w): save one again", err)
	}
	if err := baseline.validate(); err != nil {
		return baseline, err
	}
	return baseline, checkPointsAreComplete(text)
}

// hasLongBareList reports whether some JSON has far more commas than names. Every value in a baseline has a name, and
// a list of bare ones would take many times its size to decode.
func hasLongBareList(data []byte) bool {
	const ( // design values, which leave room for the commas in the note of the scenario
		commasPerName = 2
		bytesPerComma = 16
		spareCommas   = 1000
	)
	commas := bytes.Count(data, []byte(","))
	names := bytes.Count(data, []byte(`":`))
	return commas > commasPerName*names+len(data)/bytesPerComma+spareCommas
}

// lineOfJSONError returns the line of a text at which decoding it failed, or 1 if the error does not say.
func lineOfJSONError(text string, err error) int {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mismatch.Offset
	}
	before := text[:min(int(offset), len(text))]
	return 1 + strings.Count(before, "\n")
}

// checkPointsAreComplete returns an error if a baseline's JSON has a loss, delay or phase that is null or missing,
// which would otherwise be read as zero. It decodes the text again, into pointers.
func checkPointsAreComplete(text string) error {
	var baseline struct {
		Responses []struct {
			Stage  Stage `json:"stage"`
			Points []struct {
				FrequencyHz float64  `json:"frequency_hz"`
				LossDB      *float64 `json:"loss_db"`
				DelayMs     *float64 `json:"delay_ms"`
				PhaseDeg    *float64 `json:"phase_deg"`
			} `json:"points"`
		} `json:"responses"`
	}
	if err := json.Unmarshal([]byte(text), &baseline); err != nil {
		return err
	}

	for _, response := range baseline.Responses {
		for _, point := range response.Points {
			if point.LossDB == nil || point.DelayMs == nil || point.PhaseDeg == nil {
				return fmt.Errorf("the baseline lacks the loss, delay or phase of the %s stage at %g Hz: save it again",
					response.Stage, point.FrequencyHz)
			}
		}
	}
	return nil
}

// validate returns an error unless the baseline has this format, a version that can be read, and a fit number of
// responses.
func (b Baseline) validate() error {
	switch {
	case b.Format == baselineFormat && b.Version > latestBaselineVersion:
		return fmt.Errorf("the baseline's version is %d, but this program reads version %d: upgrade it",
			b.Version, latestBaselineVersion)
	case b.Format != baselineFormat || b.Version < 1 || len(b.Responses) == 0:
		return fmt.Errorf("this is not a baseline, which has the format %q, a version and responses: save one again",
			baselineFormat)
	case len(b.Responses) > maxBaselineResponses:
		return fmt.Errorf("the baseline has %d responses: use at most %d", len(b.Responses), maxBaselineResponses)
	}
	return nil
}
