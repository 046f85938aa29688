package command

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// A measurement is one of the library's, and how the command runs and shows it.
type measurement struct {
	measure.Measurement
	fileMeter fileMeter // the zero value, if it cannot be made on a recording
}

func measurementNames() []string {
	var names []string
	for _, kind := range measure.Measurements() {
		names = append(names, kind.Name)
	}
	return names
}

// findMeasurement returns the measurement of a name, in any case, or an error that suggests the nearest.
func findMeasurement(name string) (measurement, error) {
	for _, kind := range measure.Measurements() {
		if strings.EqualFold(kind.Name, name) {
			return measurement{Measurement: kind, fileMeter: findFileMeter(kind.Name)}, nil
		}
	}
	names := measurementNames()
	return measurement{}, fmt.Errorf("there is no measurement %q: the nearest is %q, of %s",
		name, spelling.Nearest(name, names), strings.Join(names, ", "))
}

// heededFlags lists the flags that affect the measurement, on a recording or on the simulator.
func (m measurement) heededFlags(onRecording bool) []string {
	common := []string{"system", "csv", "report", "plot"}
	if onRecording {
		return slices.Concat(common, []string{"raw"}, m.fileMeter.flags)
	}
	heeded := slices.Concat(common, []string{"sweep"}, strings.Fields(m.Takes))
	if m.Name == "response" {
		heeded = append(heeded, "stage", "impulse")
	}
	return heeded
}

// checkFlags refuses a flag that the measurement would ignore, since the user expects it to act.
func (m measurement) checkFlags(cmd *cobra.Command, onRecording bool) error {
	notAlwaysHeeded := []string{
		"file", "raw", "channel", "direction", "seconds", "stage", "impulse", "frequency", "level", "sweep", "line",
	}
	heeded := m.heededFlags(onRecording)
	for _, name := range notAlwaysHeeded {
		if cmd.Flags().Changed(name) && !slices.Contains(heeded, name) {
			return fmt.Errorf("measure %s has no use for --%s here: it takes --%s",
				m.Name, name, strings.Join(heeded, ", --"))
		}
	}
	return nil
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
	default:
		return "the system has nothing of this kind"
	}
}

// A noiseResult is the JSON of a measurement of noise: the worst channel at its top, and then all of them.
type noiseResult struct {
	measure.ChannelNoise
	Channels []measure.ChannelNoise `json:"channels"`
}

// run makes the measurement on the simulator of a scenario.
func (m measurement) run(ctx context.Context, s longlines.Scenario, flags measureFlags) (resultForms, error) {
	if m.Name == "response" {
		return measureResponse(ctx, s, flags)
	}
	readings, err := m.Run(ctx, s, flags.Options)
	if err != nil {
		return resultForms{}, err
	}
	if m.Rows == "" {
		return formsOfReading(readings), nil
	}

	result := formsOfList(reflect.ValueOf(readings), m.Rows, m.Against, m.Headline)
	switch readings := readings.(type) {
	case []measure.GainPoint:
		result.figures = []report.Figure{result.sheet.Figure("in_dbm0", "gain_db", "channel")}
	case []measure.ChannelNoise:
		worst := slices.MaxFunc(readings, func(x, y measure.ChannelNoise) int { return cmp.Compare(x.PW0p, y.PW0p) })
		result.json = noiseResult{ChannelNoise: worst, Channels: readings}
	}
	return result, nil
}

// formsOfReading returns the forms of a result that is one struct: a sheet of one row, and no figure.
func formsOfReading(reading any) resultForms {
	row := reflect.ValueOf(reading)
	rows := reflect.MakeSlice(reflect.SliceOf(row.Type()), 1, 1)
	rows.Index(0).Set(row)
	return resultForms{json: reading, sheet: sheet.FromSlice(rows)}
}

// formsOfList returns the forms of a result that is a slice of structs, which its JSON lists under
// a key. If there are several, and xColumn is not empty, it has a scatter plot of yColumn against that.
func formsOfList(rows reflect.Value, key, xColumn, yColumn string) resultForms {
	if rows.IsNil() {
		rows = reflect.MakeSlice(rows.Type(), 0, 0) // so that JSON shows an empty list, and not null
	}
	result := resultForms{json: map[string]any{key: rows.Interface()}, sheet: sheet.FromSlice(rows)}

	if xColumn != "" && rows.Len() > 1 {
		figure := result.sheet.Figure(xColumn, yColumn, "point")
		for i := range figure.Curves {
			figure.Curves[i].Scatter = true
		}
		result.figures = []report.Figure{figure}
	}
	return result
}
