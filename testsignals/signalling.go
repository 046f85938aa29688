package testsignals

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// A signalKind is one of the signals that set up and clear a call, after system No. 5, or a tone that the caller hears.
type signalKind int

// digitCount is the number of kinds that come first: each digit is its own.
const digitCount = 10

// The other kinds, and then the number of them all.
const (
	startOfPulsing signalKind = digitCount + iota
	endOfPulsing
	seizeOrAnswer
	proceedOrClearBack
	clearForward
	lowRinging
	highRinging
	dualRinging
	signalKinds
)

// The level of each tone of a signal. These are design values, as are the times and the frequencies.
const (
	// lineSignalLevel is for the signals that seize, answer and clear a circuit.
	lineSignalLevel level.DBm0 = -9
	// registerSignalLevel is for those that carry the number.
	registerSignalLevel level.DBm0 = -7
	// ringingLevel is for the tones that the caller hears.
	ringingLevel level.DBm0 = -10
)

// signalPeriodTicks is the time after which every signal repeats: 200 ms, since each frequency is a multiple of 5 Hz.
const signalPeriodTicks = 25

// A signalWaveform is a period of one signal, and the power with which that is sent.
type signalWaveform struct {
	phrase voices.Phrase
	power  float64 // in milliwatts, at 0 dBr
}

// signalWaveforms returns the waveform of each kind of signal. It makes them on first use.
var signalWaveforms = sync.OnceValue(func() *[signalKinds]signalWaveform {
	return &[signalKinds]signalWaveform{
		// The digits are in the two-out-of-six code.
		0:                  newSignalWaveform(registerSignalLevel, 1300, 1500),
		1:                  newSignalWaveform(registerSignalLevel, 700, 900),
		2:                  newSignalWaveform(registerSignalLevel, 700, 1100),
		3:                  newSignalWaveform(registerSignalLevel, 900, 1100),
		4:                  newSignalWaveform(registerSignalLevel, 700, 1300),
		5:                  newSignalWaveform(registerSignalLevel, 900, 1300),
		6:                  newSignalWaveform(registerSignalLevel, 1100, 1300),
		7:                  newSignalWaveform(registerSignalLevel, 700, 1500),
		8:                  newSignalWaveform(registerSignalLevel, 900, 1500),
		9:                  newSignalWaveform(registerSignalLevel, 1100, 1500),
		startOfPulsing:     newSignalWaveform(registerSignalLevel, 1100, 1700),
		endOfPulsing:       newSignalWaveform(registerSignalLevel, 1500, 1700),
		seizeOrAnswer:      newSignalWaveform(lineSignalLevel, 2400),
		proceedOrClearBack: newSignalWaveform(lineSignalLevel, 2600),
		clearForward:       newSignalWaveform(lineSignalLevel, 2400, 2600),
		lowRinging:         newSignalWaveform(ringingLevel, 425),
		highRinging:        newSignalWaveform(ringingLevel, 450),
		dualRinging:        newSignalWaveform(ringingLevel, 440, 480),
	}
})

// newSignalWaveform returns some sines together, each at a level. The phrase runs a few samples past its period, for
// the deck's interpolation.
func newSignalWaveform(toneLevel level.DBm0, frequenciesHz ...float64) signalWaveform {
	samples := make([]float32, signalPeriodTicks*tickFrames+voices.InterpolationTaps)
	for i := range samples {
		for _, hz := range frequenciesHz {
			samples[i] += float32(math.Sin(2 * math.Pi * hz * float64(i) / channel.RateHz))
		}
	}
	power := float64(len(frequenciesHz)) * level.PowerRatio(float64(toneLevel))
	return signalWaveform{phrase: voices.NewPhrase(samples), power: power}
}

// A burst is a pause, and then a signal.
type burst struct {
	kind                    signalKind
	pauseTicks, signalTicks int
}

// A signaller is a channel that carries the signalling of one call after another. It draws each call afresh: its
// number, its timing and how it ends. Every call is scaled to the channel's mean power, so the load does not vary.
type signaller struct {
	meanRMS   float64
	random    *rand.Rand
	waveforms *[signalKinds]signalWaveform

	call []burst
	// unitRMS is what a signal of one milliwatt is sent at, in this call.
	unitRMS float64
	burst   int // the index of the present one
	tick    int // since its pause began
}

// newSignaller returns one with a mean RMS value, somewhere in its first call.
func newSignaller(meanRMS float64, seed uint64) *signaller {
	const maxBursts = 32 // more than any call has, so that none allocates

	s := &signaller{
		meanRMS:   meanRMS,
		random:    rand.New(rand.NewPCG(seed, signallerStream)),
		waveforms: signalWaveforms(),
		call:      make([]burst, 0, maxBursts),
	}
	callTicks := s.drawCall()
	for range s.random.IntN(callTicks) {
		s.advance()
	}
	return s
}

// drawCall begins a new call, and returns its length.
func (s *signaller) drawCall() (ticks int) {
	s.call = s.call[:0]
	s.burst = 0
	s.drawSetUp()
	s.drawOutcome()
	s.add(clearForward, s.ticksBetween(0.2, 0.6), s.ticksBetween(0.6, 1.2))

	var energy float64
	for _, b := range s.call {
		energy += s.waveforms[b.kind].power * float64(b.signalTicks)
		ticks += b.pauseTicks + b.signalTicks
	}
	s.unitRMS = s.meanRMS * math.Sqrt(float64(ticks)/energy)
	return ticks
}

// drawSetUp adds the signals that seize a circuit and send a number over it.
func (s *signaller) drawSetUp() {
	const (
		fewestDigits = 7
		mostDigits   = 14
	)
	s.add(seizeOrAnswer, s.ticksBetween(0.1, 0.6), s.ticksBetween(0.2, 0.8))
	s.add(proceedOrClearBack, 0, s.ticksBetween(0.2, 0.8))
	s.add(startOfPulsing, s.ticksBetween(0.06, 0.1), s.ticksBetween(0.09, 0.11))

	// A sender keeps its own pace through the number.
	pauseTicks := s.ticksBetween(0.048, 0.068)
	pulseTicks := s.ticksBetween(0.048, 0.068)
	for range fewestDigits + s.random.IntN(mostDigits-fewestDigits+1) {
		s.add(signalKind(s.random.IntN(digitCount)), pauseTicks, pulseTicks)
	}
	s.add(endOfPulsing, pauseTicks, pulseTicks)
}

// drawOutcome adds what follows the number: a busy tone, or ringing that may be answered.
func (s *signaller) drawOutcome() {
	const (
		busyShare      = 0.2
		answeredShare  = 0.75 // of the calls that ring
		clearBackShare = 0.5  // of those that are answered
		mostRings      = 3
		busyPulses     = 4
	)
	tone := lowRinging + signalKind(s.random.IntN(int(signalKinds-lowRinging))) // that of the called country
	if s.random.Float64() < busyShare {
		pulseTicks := s.ticksBetween(0.25, 0.5)
		for range busyPulses {
			s.add(tone, pulseTicks, pulseTicks)
		}
		return
	}

	pauseTicks := s.ticksBetween(0.5, 1.5)
	ringTicks := s.ticksBetween(0.7, 1.5)
	for range 1 + s.random.IntN(mostRings) {
		s.add(tone, pauseTicks, ringTicks)
	}
	if s.random.Float64() >= answeredShare {
		return
	}
	s.add(seizeOrAnswer, s.ticksBetween(0.1, 0.8), s.ticksBetween(0.3, 0.5))
	if s.random.Float64() < clearBackShare {
		s.add(proceedOrClearBack, s.ticksBetween(0.2, 0.6), s.ticksBetween(0.3, 0.5))
	}
}

// add appends a burst to the call.
func (s *signaller) add(kind signalKind, pauseTicks, signalTicks int) {
	s.call = append(s.call, burst{kind: kind, pauseTicks: pauseTicks, signalTicks: signalTicks})
}

// ticksBetween draws a time evenly from a range.
func (s *signaller) ticksBetween(shortestS, longestS float64) int {
	return ticksIn(shortestS + (longestS-shortestS)*s.random.Float64())
}

// advance moves the signaller on by a tick. It returns the RMS value of the present burst's signal, and whether that is
// being sent. The value holds during the pause too, so that the channel's fader has reached it when the signal starts.
func (s *signaller) advance() (rms float64, hasSound bool) {
	s.tick++
	if b := s.call[s.burst]; s.tick == b.pauseTicks+b.signalTicks {
		s.tick = 0
		s.burst++
	}
	if s.burst == len(s.call) {
		s.drawCall()
	}
	b := s.call[s.burst]
	return s.unitRMS * math.Sqrt(s.waveforms[b.kind].power), s.tick >= b.pauseTicks
}

// head returns the place in the present signal at the start of this tick, for a deck to play into a lane.
func (s *signaller) head(lane int) voices.Head {
	b := s.call[s.burst]
	tickInPeriod := (s.tick - b.pauseTicks) % signalPeriodTicks
	return voices.Head{
		Phrase:   s.waveforms[b.kind].phrase,
		Position: uint32(tickInPeriod*tickFrames) * voices.UnitStep,
		Step:     voices.UnitStep,
		Lane:     uint32(lane),
	}
}
