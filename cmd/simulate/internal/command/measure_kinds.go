package command

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// A measurement is one of the library's, and how the command runs and shows it.
type measurement struct {
	measure.Measurement
	file fileMeter
}

// measured is a result in each of the forms that it may be wanted in.
type measured struct {
	json    any
	sheet   sheet
	summary *sheet // for a sweep, if the sheet is too long
	figures []report.Figure
}

// whyEmpty explains a result with no rows.
func (m measurement) whyEmpty() string {
	switch m.Name {
	case "adjacent", "crosstalk":
		return "the channel has no neighbour"
	case "beat":
		return "no channel's beat with a line pilot lands the right way up in another"
	case "pilots":
		return "the system has no pilots"
	}
	return "the system has nothing of this kind"
}

func findMeasurement(name string) (measurement, error) {
	var names []string
	for _, k := range measure.Measurements() {
		if k.Name == "response" {
			k.Takes += " stage impulse"
		}
		if names = append(names, k.Name); strings.EqualFold(k.Name, name) {
			return measurement{k, fileMeters()[k.Name]}, nil
		}
	}
	return measurement{}, fmt.Errorf("there is no measurement %q: the nearest is %q, of %s", name, spelling.Nearest(name, names), strings.Join(names, ", "))
}

func (m measurement) run(ctx context.Context, s longlines.Scenario, f measureFlags) (measured, error) {
	if m.Name == "response" {
		return measureResponse(ctx, s, f)
	}
	result, err := m.Run(ctx, s, f.Options)
	rows := reflect.ValueOf(result)
	if m.Rows == "" {
		return measured{json: result, sheet: sheetOf(reflect.Append(reflect.Zero(reflect.SliceOf(rows.Type())), rows))}, err
	} else if err != nil {
		return measured{}, err
	}
	shown := listed(rows, m.Rows, m.Against, m.Headline)
	switch result := result.(type) {
	case []measure.GainPoint:
		shown.figures = []report.Figure{shown.sheet.figure("in_dbm0", "gain_db", "channel")}
	case []measure.ChannelNoise: // whose JSON has the worst channel at its top
		shown.json = struct {
			measure.ChannelNoise
			Channels []measure.ChannelNoise `json:"channels"`
		}{slices.MaxFunc(result, func(x, y measure.ChannelNoise) int { return cmp.Compare(x.PW0p, y.PW0p) }), result}
	}
	return shown, nil
}

// listed returns rows under a JSON key, with a figure of column y against column x if there are several.
func listed(rows reflect.Value, key, x, y string) measured {
	neverNil := reflect.AppendSlice(reflect.MakeSlice(rows.Type(), 0, 0), rows)
	m := measured{json: map[string]any{key: neverNil.Interface()}, sheet: sheetOf(rows)}
	if x != "" && rows.Len() > 1 {
		figure := m.sheet.figure(x, y, "point")
		for i := range figure.Curves {
			figure.Curves[i].Scatter = true
		}
		m.figures = []report.Figure{figure}
	}
	return m
}

func single[T any](result T, err error) (measured, error) {
	return measured{json: result, sheet: newSheet(result)}, err
}

// A responseSummary is a response in one row.
type responseSummary struct {
	LowDB       float64 `json:"loss_300_db"`
	ReferenceDB float64 `json:"loss_800_db"`
	HighDB      float64 `json:"loss_3400_db"`
	DelayMs     float64 `json:"delay_1000_ms"`
}

// measureResponse puts the first channel at the top of its JSON.
func measureResponse(ctx context.Context, s longlines.Scenario, f measureFlags) (measured, error) {
	stage := measure.Stage(strings.ToLower(f.stage))
	responses, err := measure.Response(ctx, s, stage, f.Options)
	if err != nil {
		return measured{}, err
	}
	voice := responses[0].Impulse != nil
	if f.impulse && !voice {
		return measured{}, fmt.Errorf("the %s stage is not at voice frequencies, and has no impulse response: leave out --impulse", stage)
	}
	channels := measure.Sweep{Keys: []string{"channel"}}
	var curves, impulses, summaries []sheet
	for _, r := range responses {
		channels.Points = append(channels.Points, measure.Point{Values: []string{fmt.Sprint(r.Channel)}})
		curves, impulses = append(curves, newSheet(r.Points...)), append(impulses, newSheet(r.Impulse...))
		summaries = append(summaries, newSheet(responseSummary{
			r.At(channel.LowHz).LossDB, r.At(channel.ReferenceHz).LossDB, r.At(channel.HighHz).LossDB, r.At(1000).DelayMs,
		}))
	}
	curve, impulse, summary := curves[0], impulses[0], summaries[0]
	m := measured{json: responses[0]}
	if len(responses) > 1 {
		curve, impulse, summary = joinSheets(channels, curves), joinSheets(channels, impulses), joinSheets(channels, summaries)
		m.json = struct {
			measure.StageResponse
			Channels []measure.StageResponse `json:"channels"`
		}{responses[0], responses}
	}
	m.sheet = curve
	if f.impulse {
		m.sheet = impulse
	} else if voice {
		m.summary = &summary
	}

	// Delay and phase mean little where the signal is stopped.
	const passBandDB = 20
	loss := slices.Index(curve.columns, "loss_db")
	passed, leastDB := curve, math.Inf(1)
	for _, row := range curve.rows {
		leastDB = min(leastDB, row[loss].number)
	}
	passed.rows = slices.DeleteFunc(slices.Clone(curve.rows), func(row []sheetCell) bool { return row[loss].number > leastDB+passBandDB })
	m.figures = []report.Figure{
		curve.figure("frequency_hz", "loss_db", "channel"),
		passed.figure("frequency_hz", "delay_ms", "channel"),
		passed.figure("frequency_hz", "phase_deg", "channel"),
	}
	if voice {
		m.figures = append(m.figures, impulse.figure("time_ms", "in_phase", "channel"))
	}
	return m, nil
}
