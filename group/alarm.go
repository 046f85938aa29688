package group

import "github.com/longlines-fdm/longlines/internal/signal/servo"

// A PilotState is what a regulator makes of its pilot.
type PilotState string

// The states of a pilot. All but the first are alarms.
const (
	PilotNormal = PilotState(servo.Normal)
	PilotHigh   = PilotState(servo.High)
	PilotLow    = PilotState(servo.Low)
	PilotLost   = PilotState(servo.Lost)
)

// An Alarm reports that a regulator's pilot has changed state.
type Alarm struct {
	Regulator string     `json:"regulator"`
	State     PilotState `json:"state"`
}
