package live

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// step simulates as many frames as the input has, at most stepFrames, and writes their sound for each ear.
// While there is nothing to play it leaves those alone.
func (e *Engine) step(leftOutput, rightOutput, input []float32) error {
	if !e.isPlayingRunOf(e.following) && e.fadeGain == 0 {
		return nil
	}
	monitor := e.following.monitor
	frames := len(input)

	e.fillSpoken(e.current, e.following, frames, input)
	if err := e.current.process(frames); err != nil {
		return err
	}
	e.frame.Store(e.current.frame)

	left, right, atTelephones := e.current.sound(monitor, frames)
	if atTelephones {
		left, right = e.mixer.mix(e.current, e.following, left, right)
	}
	fadeStep := e.fadeStep()
	volume := float32(level.Gain(monitor.VolumeDB))
	for i := range frames {
		e.fadeGain = min(max(e.fadeGain+fadeStep, 0), 1)
		limitedLeft, limitedRight := e.limiter.next(volume*left[i], volume*right[i])
		leftOutput[i] = e.fadeGain * limitedLeft
		rightOutput[i] = e.fadeGain * limitedRight
	}
	return nil
}

// fadeStep returns the change of the fade's gain in each frame. It is negative if the current
// simulation is on its way out: its successor is ready or cannot be built, or its run of the programme is over.
func (e *Engine) fadeStep() float32 {
	if e.next != nil || e.hasFailed() || !e.isPlayingRunOf(e.following) {
		return -1.0 / fadeFrames
	}
	return 1.0 / fadeFrames
}

// fillSpoken sets what each party says to a simulation in its next frames, under a design. A party that
// says the input is silent where that falls short.
func (e *Engine) fillSpoken(s *simulation, d *design, frames int, input []float32) {
	for party := range s.spoken {
		spoken := s.spoken[party][:frames]
		clear(spoken)

		if voice := e.recordingOf(party, &d.controls); voice != nil {
			voice.readAt(spoken, s.frame)
		} else if party == d.monitor.speakingParty() {
			for i, sample := range input {
				spoken[i] = clampInput(sample)
			}
		}
	}
}

// recordingOf returns the recording that a party says, or nil if it says the input or nothing.
func (e *Engine) recordingOf(party int, c *controls) *loopedRecording {
	isListener := c.monitor.Voice != Recorded && party == c.monitor.speakingParty()
	switch {
	case isListener && c.playsOwnRecording():
		return c.recording
	case !isListener && e.speaks(party, c.monitor):
		return e.voices[party]
	default:
		return nil
	}
}

// speaks reports whether a party says anything. While the listener speaks for one, the other plays only
// a recording of the user's: half of the built-in conversation would talk over the listener.
func (e *Engine) speaks(party int, monitor Monitor) bool {
	return monitor.Voice == Recorded || party == monitor.speakingParty() || !e.builtInVoices
}

// clampInput brings a sample from outside within full scale, and takes NaN as silence.
func clampInput(sample float32) float32 {
	if math.IsNaN(float64(sample)) {
		return 0
	}
	return min(max(sample, -1), 1)
}
