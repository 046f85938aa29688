package command

import (
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/callreport"
)

// maxPrintedAlarms keeps the alarms well within a pipe's buffer, since a program that never reads
// standard error must not be held up.
const maxPrintedAlarms = 12

// newAlarmPrinter returns a function that prints the first few alarms on standard error, and then
// one line to say that more follow. The advice ends that line. The progress bar, which need not
// have been started yet, is cleared to make room for each alarm.
func (a *app) newAlarmPrinter(bar *progress, advice string) func(longlines.Alarm) {
	count := 0
	return func(alarm longlines.Alarm) {
		count++
		switch {
		case count <= maxPrintedAlarms:
			bar.clear()
			fmt.Fprintf(a.stderr, "alarm at %.2f s, %s, link %d, %s: pilot %s\n",
				alarm.TimeS, callreport.DirectionName(alarm.Direction), alarm.Link, alarm.Regulator, alarm.State)
		case count == maxPrintedAlarms+1:
			fmt.Fprintf(a.stderr, "more alarms follow%s\n", advice)
		}
	}
}
