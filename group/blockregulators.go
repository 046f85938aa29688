package group

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	blockRangeDB = 4 // G.241 §1, which also puts the alarm there

	// blockTimeConstantS is a design value. Real regulators take tens of seconds,
	// which is longer than most runs.
	blockTimeConstantS = 1
	pilotFilterHz      = 25 // each side of the pilot (G.232 Annex A)

	// The first readings are ignored, while the line fills and the pilot filters charge.
	blindReadings, settlingReadings = 8, 4
)

// SettleFrames is how long a new regulated demultiplexer takes to find its gains.
const SettleFrames = (blindReadings + settlingReadings + 1) * dsp.RetuneFrames

// blockRegulators is one regulator for each block that has a pilot, parents first.
type blockRegulators struct {
	on       bool
	blocks   []blockRegulator
	pickOffs []tone
	sums     []complex128
	nearest  []int // for each channel, its lowest regulated block, or -1
	readings int
}

type blockRegulator struct {
	Regulator
	parent   int
	filtered complex128
	totalDB  float64 // with the parents' gains
	// appliedDB and gain are totalDB as the channels last had it.
	appliedDB, gain float64
}

func newBlockRegulators(t Terminal, lanes int) *blockRegulators {
	b := &blockRegulators{nearest: make([]int, len(t.Plan.Channels()))}
	for i := range b.nearest {
		b.nearest[i] = -1
	}
	pilots := map[string]Pilot{}
	for _, p := range t.Plan.Pilots() {
		pilots[p.Block] = p
	}
	for _, node := range t.Plan.Nodes() {
		p, found := pilots[node.Name]
		if !found || node.Kind == KindLine {
			continue
		}
		b.blocks = append(b.blocks, blockRegulator{
			Regulator: Regulator{
				Name: node.Name, RangeDB: blockRangeDB, Rate: retuneSeconds / blockTimeConstantS, Settling: settlingReadings,
			},
			parent: b.nearest[node.FirstChannel-1],
			gain:   1,
		})
		nominalSum := level.Line.Peak(p.Level) * dsp.RetuneFrames
		b.pickOffs = append(b.pickOffs, newTone(lanes, p.FrequencyHz+t.Carriers.nodeHz[node.Name], 1/nominalSum))
		for n := node.FirstChannel; n <= node.LastChannel; n++ {
			b.nearest[n-1] = len(b.blocks) - 1
		}
	}
	b.sums = make([]complex128, len(b.blocks))
	return b
}

func (b *blockRegulators) listen(frames dsp.ComplexFrames) {
	for i := range frames.Len() {
		re, im := frames.Frame(i)
		correlate(b.sums, re, im, b.pickOffs)
	}
}

// update takes a reading of every pilot, and reports whether any gain has moved enough to matter.
func (b *blockRegulators) update() (moved bool) {
	const noticeableDB = 0.002
	smoothing := complex(1-math.Exp(-2*math.Pi*pilotFilterHz*retuneSeconds), 0)
	b.readings++
	for i := range b.blocks {
		r := &b.blocks[i]
		r.filtered += smoothing * (b.sums[i] - r.filtered)
		b.sums[i] = 0
		var parentDB float64
		if r.parent >= 0 {
			parentDB = b.blocks[r.parent].totalDB
		}
		switch {
		case !b.on:
			r.Release()
		case b.readings > blindReadings:
			r.Update(level.GainDB(cmplx.Abs(r.filtered)) + parentDB)
		}
		if r.totalDB = parentDB + r.GainDB; math.Abs(r.totalDB-r.appliedDB) > noticeableDB {
			r.appliedDB, r.gain, moved = r.totalDB, level.Gain(r.totalDB), true
		}
	}
	return moved
}

func (b *blockRegulators) channelGain(number int) float64 {
	if i := b.nearest[number-1]; i >= 0 {
		return b.blocks[i].gain
	}
	return 1
}
