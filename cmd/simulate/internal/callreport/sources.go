package callreport

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// quietestPlayedSource is the level below which a source is ranked, but gets no player: a design value, about the
	// threshold of hearing in a telephone.
	quietestPlayedSource level.DBm0p = -85
	// sourcePeakDB is where a source's player puts its highest peak, against full scale.
	sourcePeakDB = -9
)

// sourceOpenings hold the first playerSeconds of each source at one party, by its name.
type sourceOpenings map[string][]float32

// Sources takes the next samples of each source of what A and B hear.
func (r *Recorder) Sources(atA, atB [][]float32) {
	if r.causes == nil {
		r.causes, _ = longlines.Causes()
		r.sourcesA = sourceOpenings{}
		r.sourcesB = sourceOpenings{}
	}
	for i, cause := range r.causes {
		r.sourcesA.write(cause.Name, atA[i])
		r.sourcesB.write(cause.Name, atB[i])
	}
}

// write adds to one source's opening, while that has room.
func (o sourceOpenings) write(name string, samples []float32) {
	room := playerSamples - len(o[name])
	o[name] = append(o[name], samples[:min(len(samples), room)]...)
}

// parts returns the ranking of the sources at party "A" or "B", and a player for each that can be heard.
func (o sourceOpenings) parts(party string, ranking []call.SourceLevel) []report.Part {
	if len(ranking) == 0 {
		return nil
	}
	const intro = "Each level is the mean over the call, pauses included, as a psophometer weights it. " +
		"Each player has a gain of its own, so that the faint sources can be heard."

	table := report.Table{Columns: []string{"Source", "Level", "What it is", "Key that moves it"}, Stacks: true}
	var players []report.Part
	for _, source := range ranking {
		cells := []string{source.Name, formatDB(source.DBm0p) + " dBm0p", source.Meaning, source.Key}
		table.Rows = append(table.Rows, report.Row{Cells: cells})

		var peak float64
		for _, sample := range o[source.Name] {
			peak = max(peak, math.Abs(float64(sample)))
		}
		if source.DBm0p < quietestPlayedSource || peak == 0 {
			continue
		}
		gainDB := math.Floor(sourcePeakDB - level.GainDB(peak))
		players = append(players, report.Audio{
			Title:     fmt.Sprintf("%s at %s, with a gain of %s dB", source.Name, party, formatDB(gainDB)),
			RateHz:    channel.RateHz,
			Samples:   o[source.Name],
			FullScale: level.Gain(-gainDB),
		})
	}
	return append([]report.Part{report.Text(intro), table}, players...)
}
