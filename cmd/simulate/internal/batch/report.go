package batch

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

// playerSeconds is the most of a call that the report holds.
const playerSeconds = 20

// SaveReport writes a page that shows the spread of the conditions, and plays a few of the calls.
func (s *Summary) SaveReport(subtitle string) error {
	players, err := s.playerParts()
	if err != nil {
		return err
	}
	facts := report.Facts{
		{Name: "Calls", Value: strconv.Itoa(s.Finished)},
		{Name: "Bad rows", Value: strconv.Itoa(s.Failed)},
		{Name: "Lines", Value: strconv.Itoa(s.Lines)},
		{Name: "Length of all the calls", Value: sheet.FormatFixed(s.Seconds, 1) + " s"},
	}
	document := report.Document{
		Title:    "A batch of calls",
		Subtitle: subtitle,
		Sections: []report.Section{
			{Heading: "Summary", Parts: []report.Part{facts}},
			{Heading: "Bad rows", Parts: s.failureParts()},
			{Heading: "The spread of the conditions", Parts: s.spreadParts()},
			{Heading: "Some of the calls", Parts: players},
		},
	}
	return document.Save(filepath.Join(s.dir, ReportName))
}

func (s *Summary) failureParts() []report.Part {
	if s.Failed == 0 {
		return nil
	}
	table := report.Table{Columns: []string{"Name", "Error"}}
	for _, failure := range s.Failures {
		table.Rows = append(table.Rows, report.Row{Cells: []string{failure.Name, failure.Error}})
	}
	if s.Failed == len(s.Failures) {
		return []report.Part{table}
	}
	return []report.Part{table, report.Text(fmt.Sprintf("%s has all %d.", ManifestName, s.Failed))}
}

// spreadParts returns a table of every figure, and the cumulative distribution of each that varies. The like figures
// of A and B share a picture.
func (s *Summary) spreadParts() []report.Part {
	// leastDrawnRange is the least that a figure must vary by, in its own unit, to be worth a curve.
	const leastDrawnRange = 1

	if s.Finished == 0 {
		return nil
	}
	table := report.Table{Columns: []string{"Condition", "Calls", "Least", "Mean", "Greatest", "Standard deviation"}}
	var pictures []report.Figure
	for i, f := range figures() {
		values, counts := s.spreads[i].sorted()
		if len(values) == 0 {
			continue
		}
		unit := report.UnitOf(f.column)
		show := func(x float64) string { return strings.TrimSpace(sheet.FormatFixed(x, 1) + " " + unit) }
		least, greatest := values[0], values[len(values)-1]
		mean, deviation := stat.PopMeanStdDev(values, counts)
		table.Rows = append(table.Rows, report.Row{Cells: []string{
			f.label(), strconv.Itoa(s.spreads[i].count), show(least), show(mean), show(greatest), show(deviation),
		}})

		if greatest-least < leastDrawnRange {
			continue
		}
		if len(pictures) == 0 || pictures[len(pictures)-1].Title != f.quantity {
			pictures = append(pictures, report.Figure{
				Title: f.quantity,
				X:     report.Axis{Label: f.quantity, Unit: unit},
				Y:     report.Axis{Label: "Calls at or below", Unit: "%", Max: 100},
			})
		}
		last := &pictures[len(pictures)-1]
		last.Curves = append(last.Curves, cumulativeCurve(f.party(), values, counts))
	}

	parts := []report.Part{
		report.Text("These are calculated from each call's keys, and not measured. TELR and echo loss are before any " +
			"echo control. The noise and the rating are those of the budget, under the scenario's traffic."),
		table,
	}
	for _, picture := range pictures {
		parts = append(parts, picture)
	}
	return parts
}

// sorted returns the values that occur, from the least, and how often each does.
func (s *spread) sorted() (values, counts []float64) {
	for _, steps := range slices.Sorted(maps.Keys(s.countAt)) {
		values = append(values, float64(steps)/stepsPerUnit)
		counts = append(counts, float64(s.countAt[steps]))
	}
	return values, counts
}

// cumulativeCurve returns a staircase that rises at each value by its share of the counts, in percent.
func cumulativeCurve(name string, values, counts []float64) report.Curve {
	var total, below float64
	for _, count := range counts {
		total += count
	}
	curve := report.Curve{Name: name}
	for i, value := range values {
		curve.X = append(curve.X, value, value)
		curve.Y = append(curve.Y, 100*below/total, 100*(below+counts[i])/total)
		below += counts[i]
	}
	return curve
}

// playerParts returns a player for each party of the calls that are played. All have one gain.
func (s *Summary) playerParts() ([]report.Part, error) {
	var players []report.Audio
	var loudness []call.Loudness
	for _, j := range s.played {
		for _, party := range []string{"A", "B"} {
			samples, err := readOpening(filepath.Join(s.dir, j.name, strings.ToLower(party)+".wav"))
			if err != nil {
				return nil, err
			}
			var meter call.Loudness
			meter.Write(samples)
			loudness = append(loudness, meter)
			players = append(players, report.Audio{
				Title: j.name + ": what " + party + " heard", RateHz: channel.RateHz, Samples: samples,
			})
		}
		players[len(players)-1].Caption = s.describe(j)
	}
	if len(players) == 0 {
		return nil, nil
	}

	gainDB := call.ListeningGainDB(loudness...)
	parts := []report.Part{report.Text(fmt.Sprintf(
		"These are from evenly spaced rows. Each plays for at most %d s, and all with a gain of %.1f dB.",
		playerSeconds, gainDB))}
	for _, player := range players {
		player.FullScale = level.Gain(-gainDB)
		parts = append(parts, player)
	}
	return parts, nil
}

// describe gives a call's channel, rating and keys.
func (s *Summary) describe(j *job) string {
	text := fmt.Sprintf("Channel %d, R = %.0f", j.outcome.Channel, j.outcome.R)
	for _, key := range s.keys {
		if value := key.valueIn(j); value != "" {
			text += fmt.Sprintf(", %s = %s", key.name, value)
		}
	}
	return text
}

// readOpening returns as much of a call's file as a player holds.
func readOpening(path string) ([]float32, error) {
	file, err := audio.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	samples := make([]float32, playerSeconds*channel.RateHz)
	n, err := file.Read(samples)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return samples[:n], nil
}
