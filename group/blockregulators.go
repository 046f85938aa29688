package group

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// blockRangeDB bounds a regulator's gain either way (G.241 §1, which also puts the alarm there).
	blockRangeDB = 4

	// blockTimeConstantS is a design value. Real regulators take tens of seconds,
	// which is longer than most runs.
	blockTimeConstantS = 1

	// readingFrames is the length of the Hann window through which a pilot is read: 32 ms. It
	// passes about 25 Hz each side, as the pilot filter of G.232 Annex A does.
	readingFrames = 4 * dsp.RetuneFrames

	// discardedReadings is how many readings are ignored at first, while the line fills.
	discardedReadings = 1
	// settlingReadings is how many are then averaged, so that a regulator starts at its final gain.
	settlingReadings = 2

	// gainDeadbandDB is the largest change of gain that is not worth retuning the channels for.
	// It is a design value.
	gainDeadbandDB = 0.002
	// maxGainStepDB is the largest change that is made in one step, since more could be heard as a
	// click. It is a design value.
	maxGainStepDB = 0.01

	// noRegulator stands in place of a regulator's index where there is none.
	noRegulator = -1
)

// SettleFrames is how long a new regulated demultiplexer takes to find its gains, and its
// filters to forget the change: four readings of the pilots, or 128 ms.
//
// Deprecated: exported only for this module's own packages.
const SettleFrames = 1024

// blockRegulators is the automatic gain control of a demultiplexer: one regulator for each block
// below the line that has a flat pilot.
//
// Each pilot's amplitude is measured by a windowed DFT of one bin: its lane is multiplied by a
// local oscillator and a Hann window, and summed. A first-order loop turns each such reading into
// a gain.
//
// In real equipment the regulators are in tandem, each correcting what its parent has left. Here
// every pilot is read straight from the bank, so the parents' gains are added to the reading. The
// total gain of the chain is then applied once, in each channel's demodulator.
type blockRegulators struct {
	enabled bool
	// regulators lists parents before their children.
	regulators []blockRegulator
	// pickOffs has the local oscillator and the running sum of each regulator, in the same order.
	pickOffs *dsp.Tones
	// regulatorOf[n-1] is the index of the regulator of the lowest regulated block that holds
	// channel n, or noRegulator.
	regulatorOf []int

	// window is a Hann window with a mean of 1.
	window [readingFrames]float32
	// windowOffset counts the frames of the present reading so far.
	windowOffset int
	// readings counts those completed, and reportedReadings those whose alarms have been given.
	readings         int
	reportedReadings int
}

// A blockRegulator holds the level of one block by its pilot.
type blockRegulator struct {
	loop servo.Loop
	// parent is the index of the next regulator towards the line, or noRegulator.
	parent int
	// totalDB is the loop's gain with those of all its parents.
	totalDB float64
	// appliedDB follows totalDB, and is the gain that the channels have. appliedGain is the same
	// as a ratio of amplitudes.
	appliedDB   float64
	appliedGain float64
	// changed says whether the latest step moved appliedGain, so that the channels need retuning.
	changed bool
}

// newBlockRegulators returns the regulators of a terminal, disabled and with no gain. gridOffset
// is how far the demodulator is into its retuning interval, so that readings end on its grid.
func newBlockRegulators(t Terminal, layout *Layout, gridOffset int) *blockRegulators {
	b := &blockRegulators{windowOffset: gridOffset, regulatorOf: make([]int, len(t.Plan.channels))}
	for i := range b.regulatorOf {
		b.regulatorOf[i] = noRegulator
	}
	for i := range b.window {
		b.window[i] = float32(1 - math.Cos(2*math.Pi*float64(i)/readingFrames))
	}

	flatPilots := map[string]Pilot{}
	for _, pilot := range t.Plan.pilots {
		if pilot.Role == RoleFlat {
			flatPilots[pilot.Block] = pilot
		}
	}

	var pickOffs []dsp.Tone
	for _, node := range t.Plan.nodes {
		pilot, found := flatPilots[node.Name]
		if !found || node.Kind == KindLine {
			continue
		}
		filterGain := pilotGain(t.Receive, pilot)
		if filterGain == 0 {
			continue
		}
		b.addRegulator(node)

		// The pick-off comes before the receive filters, so it takes their gain. It is scaled so that
		// a pilot at its nominal level sums to 1 over a window.
		nominalSum := level.Line.Peak(pilot.Level) * readingFrames
		frequencyHz := pilot.FrequencyHz + t.Carriers.nodeErrorsHz[node.Name]
		pickOffs = append(pickOffs, layout.pickOff(frequencyHz, filterGain/nominalSum))
	}
	b.pickOffs = dsp.NewTones(pickOffs)
	return b
}

// addRegulator gives a block a regulator, and puts the block's channels under it. A block must be
// added after its parents: the regulator that its channels had until now becomes its parent.
func (b *blockRegulators) addRegulator(node Node) {
	index := len(b.regulators)
	b.regulators = append(b.regulators, blockRegulator{
		loop: servo.Loop{
			Name:     node.Name,
			RangeDB:  blockRangeDB,
			Rate:     readingFrames / float64(channel.RateHz*blockTimeConstantS),
			Settling: settlingReadings,
		},
		parent:      b.regulatorOf[node.FirstChannel-1],
		appliedGain: 1,
	})
	for number := node.FirstChannel; number <= node.LastChannel; number++ {
		b.regulatorOf[number-1] = index
	}
}

// readPilots adds frames from the analysis bank to the present reading, and reports whether any
// block's gain has changed. The frames must end at or before the next instant of the retuning grid.
func (b *blockRegulators) readPilots(frames dsp.ComplexFrames) (gainsChanged bool) {
	weights := b.window[b.windowOffset:][:frames.Len()]
	b.pickOffs.Correlate(frames, weights)

	b.windowOffset = (b.windowOffset + frames.Len()) % readingFrames
	if b.windowOffset == 0 {
		b.finishReading()
	}
	if b.windowOffset%dsp.RetuneFrames != 0 {
		return false
	}
	return b.stepGains()
}

// finishReading takes each pilot's level from its sum over the window that has just ended, and
// updates its regulator's loop.
func (b *blockRegulators) finishReading() {
	b.readings++
	for i := range b.regulators {
		regulator := &b.regulators[i]
		relativeAmplitude := cmplx.Abs(complex128(b.pickOffs.TakeSum(i)))

		var parentDB float64
		if regulator.parent != noRegulator {
			parentDB = b.regulators[regulator.parent].totalDB
		}

		switch {
		case !b.enabled:
			regulator.loop.Release()
		case b.readings > discardedReadings:
			regulator.loop.Update(level.GainDB(relativeAmplitude) + parentDB)
		}
		regulator.totalDB = parentDB + regulator.loop.GainDB
	}
}

// stepGains moves each block's applied gain towards the one that its regulator asks for, and
// reports whether any has changed. Once the regulators have settled, a large change is made in
// equal steps over the retuning instants that are left before the next reading, so as not to click.
func (b *blockRegulators) stepGains() (anyChanged bool) {
	settled := b.readings > discardedReadings+settlingReadings
	stepsLeft := (readingFrames - b.windowOffset) / dsp.RetuneFrames

	for i := range b.regulators {
		regulator := &b.regulators[i]
		changeDB := regulator.totalDB - regulator.appliedDB
		regulator.changed = math.Abs(changeDB) > gainDeadbandDB
		if !regulator.changed {
			continue
		}

		if settled && math.Abs(changeDB) > maxGainStepDB {
			changeDB /= float64(stepsLeft)
		}
		regulator.appliedDB += changeDB
		regulator.appliedGain = level.Gain(regulator.appliedDB)
		anyChanged = true
	}
	return anyChanged
}

// channelGainChanged reports whether the latest step changed the gain of a numbered channel.
func (b *blockRegulators) channelGainChanged(number int) bool {
	i := b.regulatorOf[number-1]
	return i != noRegulator && b.regulators[i].changed
}

// channelGain returns the gain that all the regulators above a numbered channel give it together.
func (b *blockRegulators) channelGain(number int) float64 {
	i := b.regulatorOf[number-1]
	if i == noRegulator {
		return 1
	}
	return b.regulators[i].appliedGain
}

// appendAlarms appends an alarm for each regulator whose pilot has changed state since the last call.
func (b *blockRegulators) appendAlarms(alarms []Alarm) []Alarm {
	// States change only at a reading.
	if b.reportedReadings == b.readings {
		return alarms
	}
	b.reportedReadings = b.readings

	for i := range b.regulators {
		loop := &b.regulators[i].loop
		state, changed := loop.Changed()
		if changed {
			alarms = append(alarms, Alarm{Regulator: loop.Name, State: PilotState(state)})
		}
	}
	return alarms
}
