package group

import (
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
)

// The exported constants are written as values, so that the documentation shows them.
func TestExportedConstantsMatchTheirSources(t *testing.T) {
	for name, c := range map[string]struct{ got, want int }{
		"MultiplexDelayFrames":   {MultiplexDelayFrames, dsp.SynthesisDelayFrames},
		"DemultiplexDelayFrames": {DemultiplexDelayFrames, dsp.AnalysisDelayFrames},
		// One more reading's time lets the channel filters' transient die away.
		"SettleFrames": {SettleFrames, (discardedReadings + settlingReadings + 1) * readingFrames},
	} {
		if c.got != c.want {
			t.Errorf("%s is %d, want %d", name, c.got, c.want)
		}
	}
	for got, want := range map[PilotState]servo.State{
		PilotNormal: servo.Normal, PilotHigh: servo.High, PilotLow: servo.Low, PilotLost: servo.Lost,
	} {
		if got != PilotState(want) {
			t.Errorf("a regulator calls the state %q %q", got, want)
		}
	}
}
