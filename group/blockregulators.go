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
	blockRangeDB = 4 // G.241 §1, which also puts the alarm there

	// blockTimeConstantS is a design value. Real regulators take tens of seconds,
	// which is longer than most runs.
	blockTimeConstantS = 1

	// readingFrames is the length of the Hann window through which a pilot is read. It
	// passes about 25 Hz each side, as the pilot filter of G.232 Annex A does.
	readingFrames = 4 * dsp.RetuneFrames

	// The first reading is ignored, while the line fills.
	blindReadings, settlingReadings = 1, 2
)

// SettleFrames is how long a new regulated demultiplexer takes to find its gains, and its
// filters to forget the change.
//
// Deprecated: exported only for this module's own packages.
const SettleFrames = (blindReadings + settlingReadings + 1) * readingFrames

// blockRegulators is one regulator for each block that has a pilot, parents first.
type blockRegulators struct {
	on       bool
	blocks   []blockRegulator
	pickOffs *dsp.Tones
	nearest  []int // for each channel, its lowest regulated block, or -1
	window   [readingFrames]float32
	age      int // frames into the window
	readings int
	reported int // the readings whose alarms have been given
}

type blockRegulator struct {
	servo.Loop
	parent  int
	totalDB float64 // with the parents' gains
	// appliedDB and gain are totalDB as the channels last had it.
	appliedDB, gain float64
	moved           bool // whether they have yet to hear of the last change
}

func newBlockRegulators(t Terminal, layout *Layout, age int) *blockRegulators {
	b := &blockRegulators{age: age, nearest: make([]int, len(t.Plan.Channels()))}
	for i := range b.nearest {
		b.nearest[i] = -1
	}
	pilots := map[string]Pilot{}
	for _, p := range t.Plan.Pilots() {
		if p.Role == RoleFlat {
			pilots[p.Block] = p
		}
	}
	var pickOffs []dsp.Tone
	for _, node := range t.Plan.Nodes() {
		p, found := pilots[node.Name]
		if !found || node.Kind == KindLine || pilotGain(t.Receive, p) == 0 {
			continue
		}
		b.blocks = append(b.blocks, blockRegulator{
			Loop: servo.Loop{
				Name: node.Name, RangeDB: blockRangeDB, Rate: readingFrames / float64(channel.RateHz*blockTimeConstantS), Settling: settlingReadings,
			},
			parent: b.nearest[node.FirstChannel-1],
			gain:   1,
		})
		nominalSum := level.Line.Peak(p.Level) * readingFrames
		pickOffs = append(pickOffs, layout.pickOff(p.FrequencyHz+t.Carriers.nodeHz[node.Name], pilotGain(t.Receive, p)/nominalSum))
		for n := node.FirstChannel; n <= node.LastChannel; n++ {
			b.nearest[n-1] = len(b.blocks) - 1
		}
	}
	for i := range b.window {
		b.window[i] = float32(1 - math.Cos(2*math.Pi*float64(i)/readingFrames))
	}
	b.pickOffs = dsp.NewTones(pickOffs)
	return b
}

// listen takes frames that end on or before the end of a reading, and reports whether any gain has moved.
func (b *blockRegulators) listen(frames dsp.ComplexFrames) bool {
	b.pickOffs.Correlate(frames, b.window[b.age:][:frames.Len()])
	b.age = (b.age + frames.Len()) % readingFrames
	if b.age == 0 {
		b.update()
	}
	return b.age%dsp.RetuneFrames == 0 && b.apply()
}

// update takes a reading of every pilot.
func (b *blockRegulators) update() {
	b.readings++
	for i := range b.blocks {
		r := &b.blocks[i]
		pilot := cmplx.Abs(complex128(b.pickOffs.TakeSum(i)))
		var parentDB float64
		if r.parent >= 0 {
			parentDB = b.blocks[r.parent].totalDB
		}
		switch {
		case !b.on:
			r.Release()
		case b.readings > blindReadings:
			r.Update(level.GainDB(pilot) + parentDB)
		}
		r.totalDB = parentDB + r.GainDB
	}
}

// apply moves the channels' gains, and reports whether any has moved enough to matter. A
// large change is spread over the time to the next reading, so as not to tick.
func (b *blockRegulators) apply() (moved bool) {
	const noticeableDB, audibleDB = 0.002, 0.01
	for i := range b.blocks {
		r := &b.blocks[i]
		changeDB := r.totalDB - r.appliedDB
		if r.moved = math.Abs(changeDB) > noticeableDB; !r.moved {
			continue
		}
		if math.Abs(changeDB) > audibleDB && b.readings > blindReadings+settlingReadings {
			changeDB /= float64((readingFrames - b.age) / dsp.RetuneFrames)
		}
		r.appliedDB += changeDB
		r.gain, moved = level.Gain(r.appliedDB), true
	}
	return moved
}

func (b *blockRegulators) hasMoved(number int) bool {
	i := b.nearest[number-1]
	return i >= 0 && b.blocks[i].moved
}

func (b *blockRegulators) channelGain(number int) float64 {
	if i := b.nearest[number-1]; i >= 0 {
		return b.blocks[i].gain
	}
	return 1
}
