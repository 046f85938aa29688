package command

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/internal/text/spelling"
	"github.com/longlines-fdm/longlines/measure"
)

// A measurement is one kind that the measure command knows.
type measurement struct {
	name, about string
	// flags and fileFlags list what it takes without --file and with it.
	flags, fileFlags string
	// headline is the column that a sweep draws, with a curve for each value of series. Without
	// one, a sweep overlays the measurement's own curves.
	headline, series string

	run  func(context.Context, longlines.Scenario, measureFlags) (measured, error)
	read func(context.Context, loadedScenario, measureFlags) (measured, error)
}

// measured is a result in each of the forms that it may be wanted in.
type measured struct {
	json    any
	sheet   sheet
	summary *sheet // for a sweep, if the sheet is too long
	figures []report.Figure
}

func measurements() []measurement {
	const timed, toned = "sweep channel direction seconds", "sweep channel direction seconds frequency level"
	tone := func(headline string) func(context.Context, longlines.Scenario, measureFlags) (measured, error) {
		return listing(measure.Tone, "channels", "channel", headline)
	}
	return []measurement{
		{"response", "loss, group delay and phase against frequency", "sweep channel direction stage impulse", "", "", "", measureResponse, nil},
		{"gain", "gain against level", "sweep channel direction frequency", "", "", "", measureGain, nil},
		{"level", "the selective level of a tone", toned, "file frequency line", "level_dbm0", "channel", tone("level_dbm0"), readLevelFile},
		{"frequency", "the frequency error", toned, "file", "frequency_error_hz", "channel", tone("frequency_error_hz"), readToneFile},
		{"hum", "the sidebands of mains hum", toned, "file", "sideband_db", "channel", tone("sideband_db"), readToneFile},
		{"jitter", "phase jitter", toned, "file", "jitter_deg", "channel", tone("jitter_deg"), readToneFile},
		{"noise", "psophometric and C-message noise", timed, "file", "noise_dbm0p", "channel", measureNoise, readNoiseFile},
		{"npr", "the noise power ratio (G.228)", timed, "", "npr_db", "frequency_hz", listing(measure.NPR, "slots", "frequency_hz", "npr_db"), nil},
		{"modulator", "the noise of the channel modulators (G.230)", timed, "", "noise_pw0p", "channel",
			listing(measure.ModulatorNoise, "channels", "channel", "noise_pw0p"), nil},
		{"crosstalk", "intelligible crosstalk", timed, "", "ratio_db", "coupling", listing(measure.Crosstalk, "ratios", "", ""), nil},
		{"beat", "intelligible crosstalk by way of the line pilot", "sweep direction seconds", "", "ratio_db", "into_channel",
			listing(measure.PilotCrosstalk, "ratios", "", ""), nil},
		{"adjacent", "crosstalk into the adjacent channels", timed, "", "ratio_db", "into_channel",
			listing(measure.AdjacentCrosstalk, "ratios", "", ""), nil},
		{"leak", "carrier leak", "sweep", "file direction", "level_dbm0", "channel",
			listing(measure.CarrierLeak, "carriers", "frequency_hz", "level_dbm0"), lineFile(measure.ReadCarriers, "carriers")},
		{"impulses", "a count of clicks", timed + " level", "file level", "impulses", "channel",
			listing(measure.Impulses, "channels", "channel", "impulses"), readImpulseFile},
		{"pilots", "the levels of the pilots", "sweep direction", "file direction", "error_db", "point",
			listing(measure.Pilots, "pilots", "frequency_hz", "error_db"), lineFile(measure.ReadPilots, "pilots")},
		{"echo", "echo loss, stability loss and round trip", "sweep", "", "echo_loss_db", "", measureEcho, nil},
	}
}

// whyEmpty explains a result with no rows.
func (m measurement) whyEmpty() string {
	switch m.name {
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
	for _, k := range measurements() {
		if names = append(names, k.name); strings.EqualFold(k.name, name) {
			return k, nil
		}
	}
	return measurement{}, fmt.Errorf("there is no measurement %q: the nearest is %q, of %s", name, spelling.Nearest(name, names), strings.Join(names, ", "))
}

// listed returns rows under a JSON key, with a figure of column y against column x if there are several.
func listed[T any](rows []T, key, x, y string) measured {
	m := measured{json: map[string][]T{key: append([]T{}, rows...)}, sheet: newSheet(rows...)}
	if x != "" && len(rows) > 1 {
		figure := m.sheet.figure(x, y, "point")
		for i := range figure.Curves {
			figure.Curves[i].Scatter = true
		}
		m.figures = []report.Figure{figure}
	}
	return m
}

func listing[T any](run func(context.Context, longlines.Scenario, measure.Options) ([]T, error), key, x, y string,
) func(context.Context, longlines.Scenario, measureFlags) (measured, error) {
	return func(ctx context.Context, s longlines.Scenario, f measureFlags) (measured, error) {
		rows, err := run(ctx, s, f.Options)
		return listed(rows, key, x, y), err
	}
}

func single[T any](result T, err error) (measured, error) {
	return measured{json: result, sheet: newSheet(result)}, err
}

func measureEcho(ctx context.Context, s longlines.Scenario, f measureFlags) (measured, error) {
	return single(measure.Echo(ctx, s, f.Options))
}

// measureNoise puts the worst channel at the top of its JSON.
func measureNoise(ctx context.Context, s longlines.Scenario, f measureFlags) (measured, error) {
	noises, err := measure.Noise(ctx, s, f.Options)
	if err != nil {
		return measured{}, err
	}
	m, worst := listed(noises, "channels", "line_hz", "noise_dbm0p"), noises[0]
	for _, n := range noises {
		if n.PW0p > worst.PW0p {
			worst = n
		}
	}
	m.json = struct {
		measure.ChannelNoise
		Channels []measure.ChannelNoise `json:"channels"`
	}{worst, noises}
	return m, nil
}

func measureGain(ctx context.Context, s longlines.Scenario, f measureFlags) (measured, error) {
	points, err := measure.Gain(ctx, s, f.Options)
	m := listed(points, "points", "", "")
	m.figures = []report.Figure{m.sheet.figure("in_dbm0", "gain_db", "channel")}
	return m, err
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
	if stage == measure.Through && f.impulse {
		return measured{}, fmt.Errorf("the %s filter is a loss and a delay in each channel, and has no impulse response: leave out --impulse", stage)
	}
	responses, err := measure.Response(ctx, s, stage, f.Options)
	if err != nil {
		return measured{}, err
	}
	var channels sweep
	var curves, impulses, summaries []sheet
	for _, r := range responses {
		channels.key, channels.values = "channel", append(channels.values, fmt.Sprint(r.Channel))
		curves, impulses = append(curves, newSheet(r.Points...)), append(impulses, newSheet(r.Impulse...))
		summaries = append(summaries, newSheet(responseSummary{
			r.At(channel.LowHz).LossDB, r.At(channel.ReferenceHz).LossDB, r.At(channel.HighHz).LossDB, r.At(1000).DelayMs,
		}))
	}
	curve, impulse, summary := curves[0], impulses[0], summaries[0]
	m := measured{json: responses[0]}
	if len(responses) > 1 {
		curve, impulse, summary = channels.join(curves), channels.join(impulses), channels.join(summaries)
		m.json = struct {
			measure.StageResponse
			Channels []measure.StageResponse `json:"channels"`
		}{responses[0], responses}
	}
	m.sheet = curve
	if f.impulse {
		m.sheet = impulse
	} else if stage != measure.Through {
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
	if stage != measure.Through {
		m.figures = append(m.figures, impulse.figure("time_ms", "in_phase", "channel"))
	}
	return m, nil
}
