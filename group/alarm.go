package group

// A PilotState is what a regulator makes of its pilot.
type PilotState string

// The states of a pilot. All but the first are alarms.
const (
	PilotNormal PilotState = "normal"
	PilotHigh   PilotState = "high"
	PilotLow    PilotState = "low"
	PilotLost   PilotState = "lost"
)

// An Alarm reports that a regulator's pilot has changed state.
type Alarm struct {
	Regulator string     `json:"regulator"`
	State     PilotState `json:"state"`
}
