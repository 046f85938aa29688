package echocontrol

import (
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/level"
)

// Design values, after G.164.
const (
	// suppressionHangoverMs keeps the send path blocked until the echo of the far party's speech has passed.
	suppressionHangoverMs = 30
	// breakInHangoverMs keeps it open between the near party's syllables.
	breakInHangoverMs = 60
)

// Design values, after G.164.
var (
	// speechThreshold is the power above which a signal counts as speech.
	speechThreshold = voiceband.MeanSquare(-31)
	// suppressionGain is that of the send path while it is blocked.
	suppressionGain = level.Gain(-60)
	// receivePadGain is that of the receive path during double talk.
	receivePadGain = level.Gain(-6)
)

// A suppressor blocks the send path while the far party talks. The near party breaks in by talking louder. The
// receive path then takes a loss, which weakens the echo that gets through with their voice.
type suppressor struct {
	farPower   peakMeter
	sendPower  powerMeter
	farSpeech  hangover
	breakIn    hangover
	blocked    voiceband.Ramp
	receivePad voiceband.Ramp
}

// receive returns a sample of the far signal as it goes on to the hybrid, through the pad if there is double talk.
func (s *suppressor) receive(far float64) float64 {
	return far * voiceband.Mix(1, receivePadGain, s.receivePad.Value())
}

// nextSendGain takes a sample of each direction, decides who is talking, and returns the gain of the send path.
func (s *suppressor) nextSendGain(send, far float64) float64 {
	farPeak := s.farPower.next(far)
	sendPower := s.sendPower.next(send)
	farTalking := s.farSpeech.next(s.farPower.power > speechThreshold, suppressionHangoverMs)
	// Echo is weaker than the recent peak of the far signal, so what is stronger is the near party.
	brokenIn := s.breakIn.next(sendPower > max(farPeak, speechThreshold), breakInHangoverMs)

	s.receivePad.Turn(farTalking && brokenIn)
	s.receivePad.Next(switchStep)

	s.blocked.Turn(farTalking && !brokenIn)
	s.blocked.Next(switchStep)
	return s.sendGain()
}

// sendGain returns the present gain of the send path.
func (s *suppressor) sendGain() float64 { return voiceband.Mix(1, suppressionGain, s.blocked.Value()) }
