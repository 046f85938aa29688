package callreport

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

const (
	listedAlarms    = 100 // the most that the table holds
	channelsInGroup = 16  // at most
)

// A Call is what the report needs to know besides the signals.
type Call struct {
	// Scenario is as it stood before any event.
	Scenario longlines.Scenario
	Channel  int
	OneWayMs float64
	Alarms   []longlines.Alarm
	// GainDB is that of the listening copies.
	GainDB float64
	// Arguments, such as the voice files, follow the scenario's name when it is run again.
	Arguments []string
}

// Document returns the report of the call so far.
func (r *Recorder) Document(c Call) (report.Document, error) {
	links, err := c.Scenario.Links()
	if err != nil {
		return report.Document{}, err
	}
	a, b, err := c.Scenario.Ends()
	if err != nil {
		return report.Document{}, err
	}
	circuitChannel, err := links[0].Plan.Find(strconv.Itoa(c.Channel))
	if err != nil {
		return report.Document{}, err
	}
	paper := circuit{a: a, b: b, lossDB: c.Scenario.Circuit.LossDB}
	equipment, _ := c.Scenario.Terminal.Equipment() // the call has run with it
	var tandem []filters.Circuit
	for i, l := range links {
		gain, _ := l.Response(c.Channel, longlines.AB)
		tandem, paper.lossDB = append(tandem, filters.Circuit{Plan: l.Plan, Gain: gain}), paper.lossDB+c.Scenario.LossErrorDB(i)
	}
	paper.filters, _, _ = filters.Tandem(equipment, tandem, c.Scenario.Circuit.Conditioning == filters.M1020)
	return report.Document{
		Title:    cmp.Or(c.Scenario.Title, "A call over a carrier system"),
		Subtitle: c.Scenario.Listen,
		Sections: []report.Section{
			{Parts: []report.Part{r.facts(links, circuitChannel, c.OneWayMs)}},
			{Heading: "The conversation", Parts: r.conversation(c.GainDB)},
			{Heading: "What A heard, taken apart", Parts: r.stemParts(0, c.GainDB)},
			{Heading: "What B heard, taken apart", Parts: r.stemParts(1, c.GainDB)},
			{Heading: "The line", Parts: r.lineParts(links[len(links)-1].Plan, c.Channel)},
			{Heading: "Levels", Parts: []report.Part{paper.levelDiagram()}},
			{Heading: "The echo path", Parts: paper.echoParts()},
			{Heading: "Alarms", Parts: alarmParts(c.Alarms)},
			{Heading: "Run it again", Parts: []report.Part{
				report.Text("Save this as call.toml. The keys that it leaves out have their default values."),
				report.Code(c.Scenario.TOML()),
				report.Code(shellWords(append([]string{"simulate", "call", "call.toml"}, c.Arguments...))),
			}},
		},
	}, nil
}

// Overview returns the call in three pictures: the line, and what each party heard.
func (r *Recorder) Overview(c Call) ([]report.Picture, error) {
	links, err := c.Scenario.Links()
	if err != nil {
		return nil, err
	}
	spectrum, ok := r.lineParts(links[len(links)-1].Plan, c.Channel)[0].(report.LineSpectrum)
	a, b := r.heardA.spectrogram(), r.heardB.spectrogram()
	if !ok || len(a.Columns) == 0 {
		return nil, errors.New("the call was too short to draw: let it run for 0.1 s or more")
	}
	spectrum.Caption, a.Title, b.Title = "", "What A heard", "What B heard"
	return []report.Picture{spectrum, a, b}, nil
}

func (r *Recorder) facts(links []longlines.Link, c group.Channel, oneWayMs float64) report.Facts {
	var lengthKm float64
	var systems, media []string
	for _, l := range links {
		for _, s := range l.Sections {
			lengthKm += s.LengthKm
			if !slices.Contains(systems, s.System.Name) {
				systems = append(systems, s.System.Name)
			}
			if medium := s.System.Medium.Title(); !slices.Contains(media, medium) {
				media = append(media, medium)
			}
		}
	}
	plan := links[0].Plan
	size := fmt.Sprint(len(plan.Channels()), " channels")
	if len(plan.Channels()) == 1 {
		size = "One channel"
	}
	carrier := func(way string, c group.Channel) report.Fact {
		return report.Fact{Name: fmt.Sprintf("Carrier%s (%s)", way, c.Sideband), Value: fmt.Sprintf("%.8g kHz", c.CarrierHz/1000)}
	}
	carriers := report.Facts{carrier("", c)}
	if back := plan.Return(); back != plan {
		carriers = report.Facts{carrier(" to B", c), carrier(" to A", back.Channels()[c.Number-1])}
	}
	return slices.Concat(report.Facts{
		{Name: size, Value: strings.Join(systems, ", ")},
		{Name: "Route: " + strings.Join(media, ", "), Value: fmt.Sprintf("%.6g km", lengthKm)},
		{Name: "Channel", Value: fmt.Sprintf("%d (%s)", c.Number, c.Path)},
	}, carriers, report.Facts{
		{Name: "One-way delay", Value: fmt.Sprintf("%.1f ms", oneWayMs)},
		{Name: "Length of call", Value: fmt.Sprintf("%.1f s", float64(r.samples)/channel.RateHz)},
	})
}

// toLevels turns mean squares into dBm0, in place.
func toLevels(power []float64, scale level.Scale) []float64 {
	for i, p := range power {
		power[i] = float64(scale.Level(p))
	}
	return power
}

func (r *Recorder) lineParts(plan *group.Plan, number int) []report.Part {
	if r.line == nil || r.line.Frames() == 0 {
		return []report.Part{report.Text("The call was too short to analyse the line.")}
	}
	power := make([]float64, r.line.Bins())
	for i := range power {
		power[i] = r.line.Power(i)
	}
	whole := report.LineSpectrum{
		Title: "The line from A as B's terminal receives it",
		Caption: fmt.Sprintf("The mean over the call, in a bandwidth of %.0f Hz. A tone reads its true level. "+
			"A triangle is tallest where the voice frequencies are highest.", r.line.NoiseBins()*r.lineBinHz),
		Plan: plan, Channel: number, LevelsDBm0: toLevels(power, level.Line), BinHz: r.lineBinHz,
	}
	parts := []report.Part{whole}
	if len(plan.Nodes()) > 1 && len(plan.Channels()) > channelsInGroup {
		near := whole
		near.Title, near.Caption, near.Close = "The call's channel among its neighbours", "", true
		parts = append(parts, near)
	}
	pilots := report.Table{Columns: []string{"Pilot that serves the call", "Frequency (kHz)", "Nominal (dBm0)", "Received (dBm0)"}}
	for _, p := range plan.Pilots() {
		if p.FirstChannel <= number && number <= p.LastChannel {
			name := strings.Replace(p.Block, ".", " ", 1)
			if p.Role != group.RoleFlat {
				name += ", " + p.Role.String()
			}
			pilots.Rows = append(pilots.Rows, report.Row{Cells: []string{
				name, fmt.Sprintf("%.3f", p.FrequencyHz/1000),
				decibels(p.Level), decibels(whole.LevelsDBm0[int(math.Round(p.FrequencyHz/r.lineBinHz))]),
			}})
		}
	}
	if len(pilots.Rows) == 0 {
		return parts
	}
	return append(parts, pilots, report.Text("A pilot is read before the terminal's regulators, together with any speech close beside it."))
}

func alarmParts(alarms []longlines.Alarm) []report.Part {
	if len(alarms) == 0 {
		return []report.Part{report.Text("No regulator raised an alarm.")}
	}
	table := report.Table{Columns: []string{"Time (s)", "Direction", "Link", "Regulator", "Pilot"}}
	direction := map[longlines.Direction]string{longlines.AB: "A to B", longlines.BA: "B to A"}
	for _, a := range alarms[:min(len(alarms), listedAlarms)] {
		table.Rows = append(table.Rows, report.Row{Cells: []string{
			fmt.Sprintf("%.2f", a.TimeS), direction[a.Direction], strconv.Itoa(a.Link), a.Regulator, string(a.State),
		}})
	}
	if len(alarms) > listedAlarms {
		return []report.Part{report.Text(fmt.Sprintf("These are the first %d of %d.", listedAlarms, len(alarms))), table}
	}
	return []report.Part{table}
}

func decibels[T ~float64](db T) string {
	return strings.NewReplacer("-", "−", "+Inf", "∞", "Inf", "∞").Replace(fmt.Sprintf("%.1f", db))
}

// shellWords joins words so that a POSIX shell reads them back unchanged.
func shellWords(words []string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./"
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; word == "" || strings.Trim(word, plain) != "" {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
