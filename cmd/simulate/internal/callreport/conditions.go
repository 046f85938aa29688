package callreport

import (
	"fmt"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/report"
)

// maxListedCalls keeps the table of conditions short enough to read.
const maxListedCalls = 24

// conditionParts returns a table of the echo that each party of the first calls hears, and of any subscribers that
// were drawn.
func conditionParts(calls []longlines.Conditions) []report.Part {
	if len(calls) == 0 {
		return nil
	}
	listed := calls[:min(len(calls), maxListedCalls)]

	echoes := report.Table{
		Columns: []string{"Channel", "Talker", "TELR (dB)", "Echo loss at the far end (dB)", "Round trip (ms)"},
	}
	subscribers := report.Table{Columns: []string{"Channel", "End", "The subscriber that the seed drew"}}
	for _, call := range listed {
		number := strconv.Itoa(call.Channel)
		parties := []longlines.PartyConditions{call.A, call.B}
		for i, name := range []string{"A", "B"} {
			party, far := parties[i], parties[1-i]
			roundTrip := fmt.Sprintf("%.1f", party.RoundTripMs)
			cells := []string{number, name, formatEchoDB(party.TELRDB), formatEchoDB(far.EchoLossDB), roundTrip}
			echoes.Rows = append(echoes.Rows, report.Row{Cells: cells})
			if party.Subscriber != "" {
				subscribers.Rows = append(subscribers.Rows, report.Row{Cells: []string{number, name, party.Subscriber}})
			}
		}
	}

	note := "Calculated for the start of the call, without echo control."
	if len(listed) < len(calls) {
		note += fmt.Sprintf(" These are the first %d calls of %d: --json lists them all.", len(listed), len(calls))
	}
	parts := []report.Part{report.Text(note), echoes}
	if len(subscribers.Rows) > 0 {
		parts = append(parts, subscribers)
	}
	return parts
}

// formatEchoDB shows a loss or a rating, which is nil where there is no echo.
func formatEchoDB(db *float64) string {
	if db == nil {
		return "no echo"
	}
	return formatDB(*db)
}
