package callreport

import (
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

// maxGroupChannels is the size of a group of 3 kHz channels (G.235). A plan no larger needs no close view.
const maxGroupChannels = 16

// lineSpectrum returns the mean spectrum of the line, with a channel picked out. It reports false
// if the call was too short to fill one segment.
func (r *Recorder) lineSpectrum(plan *group.Plan, channelNumber int) (report.LineSpectrum, bool) {
	if r.line == nil || r.line.Frames() == 0 {
		return report.LineSpectrum{}, false
	}
	levels := make([]float64, r.line.Bins())
	for bin := range levels {
		levels[bin] = r.line.Power(bin)
	}
	convertToLevels(levels, level.Line)

	return report.LineSpectrum{
		Title:      "The line from A as B's terminal receives it",
		Plan:       plan,
		Channel:    channelNumber,
		LevelsDBm0: levels,
		BinHz:      r.lineBinHz,
	}, true
}

// lineParts returns the spectrum of the whole line, a close view of the call's channel if the
// system is large, and a table of the pilots that serve that channel.
func (r *Recorder) lineParts(plan *group.Plan, channelNumber int) []report.Part {
	spectrum, ok := r.lineSpectrum(plan, channelNumber)
	if !ok {
		return []report.Part{report.Text("The call was too short to analyse the line.")}
	}

	whole := spectrum
	noiseBandwidthHz := r.line.NoiseBins() * r.lineBinHz
	whole.Caption = fmt.Sprintf("The mean over the call, in a bandwidth of %.0f Hz. A tone reads its true level. "+
		"A triangle is tallest where the voice frequencies are highest.", noiseBandwidthHz)
	parts := []report.Part{whole}

	if len(plan.Nodes()) > 1 && len(plan.Channels()) > maxGroupChannels {
		closeView := spectrum
		closeView.Title = "The call's channel among its neighbours"
		closeView.Close = true
		parts = append(parts, closeView)
	}

	pilots := pilotTable(spectrum)
	if len(pilots.Rows) > 0 {
		const note = "A pilot is read before the terminal's regulators, together with any speech close beside it."
		parts = append(parts, pilots, report.Text(note))
	}
	return parts
}

// pilotTable lists the pilots of the blocks that hold a spectrum's channel, each with the level of
// its nearest bin.
func pilotTable(spectrum report.LineSpectrum) report.Table {
	table := report.Table{
		Columns: []string{"Pilot that serves the call", "Frequency (kHz)", "Nominal (dBm0)", "Received (dBm0)"},
	}
	for _, pilot := range spectrum.Plan.Pilots() {
		if spectrum.Channel < pilot.FirstChannel || spectrum.Channel > pilot.LastChannel {
			continue
		}
		name := strings.Replace(pilot.Block, ".", " ", 1) // "group.9.1" reads "group 9.1"
		if pilot.Role != group.RoleFlat {
			name += ", " + pilot.Role.String()
		}
		bin := int(math.Round(pilot.FrequencyHz / spectrum.BinHz))
		table.Rows = append(table.Rows, report.Row{Cells: []string{
			name,
			fmt.Sprintf("%.3f", pilot.FrequencyHz/1000),
			formatDB(pilot.Level),
			formatDB(spectrum.LevelsDBm0[bin]),
		}})
	}
	return table
}
