package callreport

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/report"
)

// maxListedAlarms keeps the table of alarms short enough to read.
const maxListedAlarms = 100

// A Call is what the report needs to know besides the signals.
type Call struct {
	// Scenario is as it stood before any event.
	Scenario longlines.Scenario
	Channel  int
	OneWayMs float64
	Alarms   []longlines.Alarm
	// GainDB is the gain of the listening copies.
	GainDB float64
	// Arguments, such as the voice files, follow the scenario's name when it is run again.
	Arguments []string
	// Conditions are those of the scenario's own call, and then of each further one.
	Conditions []longlines.Conditions
	// Sources is empty unless the recorder has been given them.
	Sources call.Ranking
}

// Document returns the report of the call so far.
func (r *Recorder) Document(c Call) (report.Document, error) {
	links, err := c.Scenario.Links()
	if err != nil {
		return report.Document{}, err
	}
	channelAtA, err := links[0].Plan.Find(strconv.Itoa(c.Channel))
	if err != nil {
		return report.Document{}, err
	}
	alone, err := c.Scenario.SingleCall(0)
	if err != nil {
		return report.Document{}, err
	}
	calculated, err := newCircuit(alone, links, c.Channel)
	if err != nil {
		return report.Document{}, err
	}
	planAtB := links[len(links)-1].Plan

	return report.Document{
		Title:    cmp.Or(c.Scenario.Title, "A call over a carrier system"),
		Subtitle: c.Scenario.Listen,
		Sections: []report.Section{
			{Parts: []report.Part{r.facts(links, channelAtA, c.OneWayMs)}},
			{Heading: "The conversation", Parts: r.conversationParts(c.GainDB)},
			{Heading: "The sources at A", Parts: r.sourcesA.parts("A", c.Sources.A)},
			{Heading: "The sources at B", Parts: r.sourcesB.parts("B", c.Sources.B)},
			{Heading: "What A heard, taken apart", Parts: r.stemParts("A", r.stemsA, c.GainDB)},
			{Heading: "What B heard, taken apart", Parts: r.stemParts("B", r.stemsB, c.GainDB)},
			{Heading: "The line", Parts: r.lineParts(planAtB, c.Channel)},
			{Heading: "Levels", Parts: []report.Part{calculated.levelDiagram()}},
			{Heading: "The echo path", Parts: calculated.echoParts()},
			{Heading: "Conditions", Parts: conditionParts(c.Conditions)},
			{Heading: "Alarms", Parts: alarmParts(c.Alarms)},
			{Heading: "Run it again", Parts: rerunParts(c)},
		},
	}, nil
}

// Overview returns the call in three pictures: the line, and what each party heard.
func (r *Recorder) Overview(c Call) ([]report.Picture, error) {
	links, err := c.Scenario.Links()
	if err != nil {
		return nil, err
	}
	planAtB := links[len(links)-1].Plan
	line, analysed := r.lineSpectrum(planAtB, c.Channel)

	heardA := r.heardA.spectrogram()
	heardA.Title = "What A heard"
	heardB := r.heardB.spectrogram()
	heardB.Title = "What B heard"

	if !analysed || len(heardA.Columns) == 0 {
		return nil, errors.New("the call was too short to draw: let it run for 0.1 s or more")
	}
	return []report.Picture{line, heardA, heardB}, nil
}

// facts returns the figures that head the report: the route, the call's channel on the first link,
// its delay and its length.
func (r *Recorder) facts(links []longlines.Link, c group.Channel, oneWayMs float64) report.Facts {
	facts := routeFacts(links)
	facts = append(facts, report.Fact{Name: "Channel", Value: fmt.Sprintf("%d (%s)", c.Number, c.Path)})

	plan := links[0].Plan
	if returnPlan := plan.Return(); returnPlan == plan {
		facts = append(facts, carrierFact("Carrier", c))
	} else {
		returnChannel := returnPlan.Channels()[c.Number-1]
		facts = append(facts, carrierFact("Carrier to B", c), carrierFact("Carrier to A", returnChannel))
	}

	seconds := float64(r.samples) / channel.RateHz
	return append(facts,
		report.Fact{Name: "One-way delay", Value: fmt.Sprintf("%.1f ms", oneWayMs)},
		report.Fact{Name: "Length of call", Value: fmt.Sprintf("%.1f s", seconds)},
	)
}

// routeFacts gives the size of the first link, the length of the route, and each of its systems
// and media once.
func routeFacts(links []longlines.Link) report.Facts {
	var lengthKm float64
	var systems, media []string
	for _, link := range links {
		for _, section := range link.Sections {
			lengthKm += section.LengthKm
			systems = appendIfAbsent(systems, section.System.Name)
			media = appendIfAbsent(media, section.System.Medium.Title())
		}
	}

	channels := len(links[0].Plan.Channels())
	size := fmt.Sprintf("%d channels", channels)
	if channels == 1 {
		size = "One channel"
	}
	return report.Facts{
		{Name: size, Value: strings.Join(systems, ", ")},
		{Name: "Route: " + strings.Join(media, ", "), Value: fmt.Sprintf("%.6g km", lengthKm)},
	}
}

func appendIfAbsent(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

// carrierFact gives a channel's virtual carrier and its sideband.
func carrierFact(name string, c group.Channel) report.Fact {
	return report.Fact{
		Name:  fmt.Sprintf("%s (%s)", name, c.Sideband),
		Value: fmt.Sprintf("%.8g kHz", c.CarrierHz/1000),
	}
}

// alarmParts returns a table of the first alarms, and says so if there were none or more.
func alarmParts(alarms []longlines.Alarm) []report.Part {
	if len(alarms) == 0 {
		return []report.Part{report.Text("No regulator raised an alarm.")}
	}

	listed := alarms[:min(len(alarms), maxListedAlarms)]
	table := report.Table{Columns: []string{"Time (s)", "Direction", "Link", "Regulator", "Pilot"}}
	for _, alarm := range listed {
		table.Rows = append(table.Rows, report.Row{Cells: []string{
			fmt.Sprintf("%.2f", alarm.TimeS),
			DirectionName(alarm.Direction),
			strconv.Itoa(alarm.Link),
			alarm.Regulator,
			string(alarm.State),
		}})
	}
	if len(listed) == len(alarms) {
		return []report.Part{table}
	}
	note := fmt.Sprintf("These are the first %d of %d.", len(listed), len(alarms))
	return []report.Part{report.Text(note), table}
}

// DirectionName returns "A to B" or "B to A".
func DirectionName(direction longlines.Direction) string {
	if direction == longlines.BA {
		return "B to A"
	}
	return "A to B"
}

// rerunParts returns the scenario file and the command line that repeat a call.
func rerunParts(c Call) []report.Part {
	words := append([]string{"simulate", "call", "call.toml"}, c.Arguments...)
	for i, word := range words {
		words[i] = quoteForShell(word)
	}
	return []report.Part{
		report.Text("Save this as call.toml. The keys that it leaves out have their default values."),
		report.Code(c.Scenario.TOML()),
		report.Code(strings.Join(words, " ")),
	}
}

// quoteForShell returns a word in a form that a POSIX shell reads back unchanged.
func quoteForShell(word string) string {
	const safeCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./"
	allSafe := strings.Trim(word, safeCharacters) == ""
	if allSafe && word != "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// formatDB shows decibels to a tenth, with a typeset minus and sign of infinity.
func formatDB[T ~float64](db T) string {
	typeset := strings.NewReplacer("-", "−", "+Inf", "∞", "Inf", "∞")
	return typeset.Replace(fmt.Sprintf("%.1f", db))
}
