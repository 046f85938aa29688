package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// interference searches the quiet line for the channel that holds most, and then listens to that channel.
func (c *checker) interference() error {
	const seconds = 1
	b := c.rig.Still()
	b.Scenario.Faults.BroadcastKHz, b.Scenario.Faults.CarrierLeakDBm0 = c.scenario.Faults.BroadcastKHz, math.Inf(-1)
	spectrum, err := analyseLine(b, []rig.Feed{{Channel: b.Circuit}})
	if err != nil {
		return err
	}
	_, plan := b.ReceivedLine()
	onLine := func(in group.Channel) level.DBm0 {
		one, other := rig.OnLine(in, b.LowHz), rig.OnLine(in, b.HighHz)
		return spectrum.Band(min(one, other), max(one, other), level.Flat)
	}
	worst := slices.MaxFunc(plan.Channels()[:len(b.All)], func(x, y group.Channel) int { return cmp.Compare(onLine(x), onLine(y)) }).Number
	heard, err := b.Carry(len(b.Silence(seconds)), nil, []int{worst})
	if err != nil {
		return err
	}
	voice, err := analyseFinely(rig.Settled(heard[0]))
	if err != nil {
		return err
	}
	const quietest = -100
	total := voice.Band(b.LowHz, b.HighHz, level.Flat)
	tone, hz := voice.Peak(b.LowHz, b.HighHz)
	c.judge(Limit{"G.221 §5", "interference in a channel", AtMost, -65, "dBm0", Recommendation}, max(float64(total), quietest), inChannel(worst)).as(FloorBound, total < quietest)
	// The clause refers to G.151 §8, whose figure is recalled.
	weighted := float64(tone) + level.Psophometric(hz)
	c.judge(Limit{"G.221 §4", "interference at one frequency", AtMost, -73, "dBm0p", Design}, max(weighted, quietest), inChannel(worst)).as(FloorBound, weighted < quietest)
	return nil
}
