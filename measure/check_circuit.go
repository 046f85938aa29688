package measure

import (
	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// These measurements are shared by the checks of the radio circuits that have one channel: G.451 and G.473.

// circuitRig returns a rig for the circuit's own channel, with no fading, and with the compandor if the user's scenario
// has one.
func (c *checker) circuitRig() rig.Rig {
	testRig := c.rig
	testRig.Channels = nil
	testRig.Scenario.Route.Fading = false
	testRig.Scenario.Circuit.Compandor = c.original.Circuit.Compandor
	return testRig
}

// lastSeconds returns the end of a voice signal.
func lastSeconds(voice []float32, seconds float64) []float32 {
	return voice[len(voice)-rig.Frames(seconds):]
}

// settledToneLevel sends a tone over the circuit for long enough that every gain control settles, and returns the level
// at which it then arrives.
func settledToneLevel(testRig rig.Rig, sent level.DBm0) (dBm0 float64, err error) {
	const (
		toneHz   = channel.ReferenceHz + 4 // a rectifier misreads a tone that is locked to the samples
		toneS    = 1.6                     // a design value
		readingS = minSeconds
	)
	tone := testsignals.Record(testsignals.Tone(toneHz, sent), toneS)
	received, err := testRig.TransmitOne(testRig.CircuitChannel, tone)
	if err != nil {
		return 0, err
	}
	reading, err := ReadTone(lastSeconds(received, readingS), testRig.Scenario.Faults.MainsHz)
	if err != nil {
		return 0, err
	}
	return float64(reading.Level), nil
}

// circuitResponse returns the circuit's response, and a curve of its loss against that at 800 Hz.
func (c *checker) circuitResponse() (StageResponse, Curve, error) {
	responses, err := channelResponses(c.circuitRig(), 0)
	if err != nil {
		return StageResponse{}, Curve{}, err
	}
	response := responses[0]

	curve := Curve{
		Title: "Loss of the radio circuit",
		XAxis: frequencyAxis(),
		YAxis: Axis{Label: "Loss against that at 800 Hz", Unit: "dB"},
	}
	referenceDB := response.At(channel.ReferenceHz).LossDB
	for _, point := range response.Points {
		curve.add(point.FrequencyHz, min(point.LossDB-referenceDB, bestRatioDB))
	}
	return response, curve, nil
}

// judgeEchoLoss holds the worse of the two ends to a limit on echo loss. Each in turn is as the user's scenario has it,
// echo control and all, while the other is four-wire.
func (c *checker) judgeEchoLoss(limit Limit) error {
	withA := c.circuitRig()
	withA.Scenario.A = c.original.A
	lossAtA, err := speechEchoLossDB(withA, "a")
	if err != nil {
		return err
	}

	withB := c.circuitRig()
	withB.Scenario.B = c.original.B
	lossAtB, err := speechEchoLossDB(withB, "b")
	if err != nil {
		return err
	}

	losses := []labelledValue{{value: lossAtA, where: "end a"}, {value: lossAtB, where: "end b"}}
	judgeWorst(&c.Report, limit, losses, labelledValue.figure)
	return nil
}

// speechEchoLossDB sends the conventional telephone signal towards end "a" or "b", and returns the difference between
// the levels at that end's four-wire receive and send points, once its echo control has had time to act.
func speechEchoLossDB(testRig rig.Rig, end string) (float64, error) {
	const (
		signalS  = 2   // a design value
		readingS = 0.5 // at the end of that
	)
	signal := testsignals.Record(testsignals.G227(testToneLevel, uint64(testRig.Scenario.Seed)), signalS)
	inputs := []rig.Input{{Channel: testRig.CircuitChannel, Signal: signal, Reverse: end == "a"}}

	var received, returned rig.Recording
	taps := map[string]longlines.Sink{end + ".receive": &received, end + ".send": &returned}
	if err := testRig.Run(testRig.PropagationFrames()+len(signal), inputs, taps); err != nil {
		return 0, err
	}

	finalDBm0 := func(recording rig.Recording) float64 {
		return float64(max(level.Voice.Measure(lastSeconds(recording.Samples, readingS)), Floor))
	}
	return min(finalDBm0(received)-finalDBm0(returned), bestRatioDB), nil
}
