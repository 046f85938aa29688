package command

import (
	"fmt"

	"github.com/longlines-fdm/longlines"
)

// printFirstAlarms stops early, since a program that never reads standard error must not be held up.
// The advice ends the line that says so.
func (a *app) printFirstAlarms(bar *progress, advice string) func(longlines.Alarm) {
	const mostShown = 12
	alarms := 0
	return func(alarm longlines.Alarm) {
		if alarms++; alarms <= mostShown {
			bar.clear()
			a.printAlarm(alarm)
		} else if alarms == mostShown+1 {
			fmt.Fprintf(a.stderr, "more alarms follow%s\n", advice)
		}
	}
}

func (a *app) printAlarm(alarm longlines.Alarm) {
	way := "A to B"
	if alarm.Direction == longlines.BA {
		way = "B to A"
	}
	fmt.Fprintf(a.stderr, "alarm at %.2f s, %s, link %d, %s: pilot %s\n", alarm.TimeS, way, alarm.Link, alarm.Regulator, alarm.State)
}
