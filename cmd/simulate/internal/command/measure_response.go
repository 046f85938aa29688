package command

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

const (
	// summaryDelayHz is where a summary gives the group delay, as its column's name says.
	summaryDelayHz = 1000
	// passBandDepthDB is how far above its least loss a response still has its delay and phase drawn.
	// They mean little where the signal is stopped. It is a design value.
	passBandDepthDB = 20
)

// A responsesResult is the JSON of several channels' responses: the first at its top, and then all of them.
type responsesResult struct {
	measure.StageResponse
	Channels []measure.StageResponse `json:"channels"`
}

// A responseSummary is a response in one row, for a sweep.
type responseSummary struct {
	LowDB       float64 `json:"loss_300_db"`
	ReferenceDB float64 `json:"loss_800_db"`
	HighDB      float64 `json:"loss_3400_db"`
	DelayMs     float64 `json:"delay_1000_ms"`
}

// measureResponse measures the response of the stage that --stage names. Its sheet is the frequency
// response or, with --impulse, the impulse response. Its figures show both.
func measureResponse(ctx context.Context, s longlines.Scenario, flags measureFlags) (resultForms, error) {
	stage := measure.Stage(strings.ToLower(flags.stage))
	responses, err := measure.Response(ctx, s, stage, flags.Options)
	if err != nil {
		return resultForms{}, err
	}
	atVoiceFrequencies := responses[0].Impulse != nil
	if flags.impulse && !atVoiceFrequencies {
		return resultForms{}, fmt.Errorf(
			"the %s stage is not at voice frequencies, and has no impulse response: leave out --impulse", stage)
	}

	frequencies := stackResponses(responses, frequencySheet)
	result := resultForms{json: responses[0], sheet: frequencies, figures: responseFigures(frequencies)}
	if len(responses) > 1 {
		result.json = responsesResult{StageResponse: responses[0], Channels: responses}
	}
	if !atVoiceFrequencies {
		return result, nil
	}

	impulses := stackResponses(responses, impulseSheet)
	result.figures = append(result.figures, impulses.Figure("time_ms", "in_phase", "channel"))
	if flags.impulse {
		result.sheet = impulses
	} else {
		result.summary = new(stackResponses(responses, summarySheet))
	}
	return result, nil
}

func frequencySheet(response measure.StageResponse) sheet.Sheet {
	return sheet.New(response.Points...)
}

func impulseSheet(response measure.StageResponse) sheet.Sheet {
	return sheet.New(response.Impulse...)
}

func summarySheet(response measure.StageResponse) sheet.Sheet {
	return sheet.New(responseSummary{
		LowDB:       response.At(channel.LowHz).LossDB,
		ReferenceDB: response.At(channel.ReferenceHz).LossDB,
		HighDB:      response.At(channel.HighHz).LossDB,
		DelayMs:     response.At(summaryDelayHz).DelayMs,
	})
}

// stackResponses makes one sheet of the sheets of some responses. If there are several, a first
// column gives the channel, as if that had been swept.
func stackResponses(responses []measure.StageResponse, sheetOf func(measure.StageResponse) sheet.Sheet) sheet.Sheet {
	if len(responses) == 1 {
		return sheetOf(responses[0])
	}
	channels := measure.Sweep{Keys: []string{"channel"}}
	var sheets []sheet.Sheet
	for _, response := range responses {
		channels.Points = append(channels.Points, measure.Point{Values: []string{strconv.Itoa(response.Channel)}})
		sheets = append(sheets, sheetOf(response))
	}
	return sheet.Join(channels, sheets)
}

// responseFigures draws a frequency response: its loss throughout, and its delay and phase in the pass band.
func responseFigures(response sheet.Sheet) []report.Figure {
	lossColumn := slices.Index(response.Columns, "loss_db")
	leastLossDB := math.Inf(1)
	for _, row := range response.Rows {
		leastLossDB = min(leastLossDB, row[lossColumn].Number)
	}

	passBand := sheet.Sheet{Columns: response.Columns}
	for _, row := range response.Rows {
		if row[lossColumn].Number <= leastLossDB+passBandDepthDB {
			passBand.Rows = append(passBand.Rows, row)
		}
	}

	return []report.Figure{
		response.Figure("frequency_hz", "loss_db", "channel"),
		passBand.Figure("frequency_hz", "delay_ms", "channel"),
		passBand.Figure("frequency_hz", "phase_deg", "channel"),
	}
}
