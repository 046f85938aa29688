package hybrid

import "github.com/longlines-fdm/longlines/level"

// Design values, after G.164.
const (
	suppressionHangoverMs = 30
	breakInHangoverMs     = 60
	switchSamples         = 1 * samplesPerMs
)

var (
	speechThreshold = meanSquare(-31)
	suppressedGain  = level.Gain(-60)
	doubleTalkGain  = level.Gain(-6)
)

// A suppressor blocks the send path while the far party talks. The near party
// breaks in by talking louder, and the receive path then takes a loss, which
// weakens the echo that gets through with them.
type suppressor struct {
	far              peakMeter
	near             meter
	talking, breakIn hangover
	block, pad       ramp
}

// receive returns the far party's speech as it goes on to the hybrid.
func (s *suppressor) receive(x float64) float64 {
	return x * mix(1, doubleTalkGain, s.pad.value)
}

// sendGain returns that of the path to the line.
func (s *suppressor) sendGain(x, received float64) float64 {
	far, near := s.far.next(received), s.near.next(x)
	talking := s.talking.next(s.far.power > speechThreshold, suppressionHangoverMs)
	breakIn := s.breakIn.next(near > max(far, speechThreshold), breakInHangoverMs)
	s.block.turn(talking && !breakIn)
	s.pad.turn(talking && breakIn)
	s.pad.next(1.0 / switchSamples)
	return mix(1, suppressedGain, s.block.next(1.0/switchSamples))
}
