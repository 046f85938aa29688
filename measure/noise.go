package measure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A ChannelNoise is the noise in a quiet channel.
type ChannelNoise struct {
	Place
	// LineHz is the middle of the channel on the line.
	LineHz float64 `json:"line_hz"`
	NoiseReading
	// Terminals is what is left when the line adds nothing, and LinePerKm is the rest,
	// shared over the route.
	Terminals level.PW0p `json:"terminal_pw0p"`
	LinePerKm level.PW0p `json:"line_pw0p_per_km"`
}

// Noise reads quiet channels for a second, while the others carry the scenario's traffic. A
// second run, in which the line adds nothing, gives the terminals' share.
func Noise(ctx context.Context, s longlines.Scenario, o Options) ([]ChannelNoise, error) {
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	read := func(p Place, heard []float32) (ChannelNoise, error) {
		reading, err := ReadNoise(settled(heard))
		return ChannelNoise{Place: p, LineHz: b.centreHz(b.channels[p.Channel-1]), NoiseReading: reading}, err
	}
	noises, err := eachChannel(b, quietShare, b.silence(1), read)
	if err != nil {
		return nil, err
	}
	r, f, off := &b.scenario.Route, &b.scenario.Faults, math.Inf(1)
	r.ThermalNoise, r.SecondOrder, r.ThirdOrder, r.DriveDB = false, false, false, 0
	r.OtherSystem, r.Fading, f.FadeDB = "", false, 0
	r.CrosstalkDB, r.NearEndCrosstalkDB, f.ImpulsesPerMinute, f.InductionMV = off, off, 0, 0
	if r.Model == line.Exact {
		r.Model = line.Lumped
	}
	terminals, err := eachChannel(b, quietShare, b.silence(1), read)
	if err != nil {
		return nil, err
	}
	for i := range noises {
		n := &noises[i]
		if n.Terminals = min(terminals[i].PW0p, n.PW0p); b.lengthKm() >= 1 {
			n.LinePerKm = (n.PW0p - n.Terminals) / level.PW0p(b.lengthKm())
		}
	}
	return noises, nil
}

// A TerminalNoise is the noise of a pair of channel modulators.
type TerminalNoise struct {
	// Channel counts within the group.
	Channel int `json:"channel"`
	NoiseReading
}

// ModulatorNoise reads a quiet channel of two terminals back to back, with the others
// loaded as in G.230 §1.
func ModulatorNoise(ctx context.Context, s longlines.Scenario, o Options) ([]TerminalNoise, error) {
	const neighbour, others = -15, -6.4
	model := line.Lumped
	if s.Route.Model == line.Ideal {
		model = line.Ideal
	}
	b, err := newTerminalBench(ctx, s, o, model)
	if err != nil {
		return nil, err
	}
	return eachBatch(b, oneAtATime, func(batch []int) ([]TerminalNoise, error) {
		var feeds []feed
		for n := 1; n <= len(b.channels); n++ {
			load := level.DBm0(others)
			if n == batch[0]-1 || n == batch[0]+1 {
				load = neighbour
			}
			if n != batch[0] {
				feeds = append(feeds, feed{channel: n, signal: b.play(testsignals.G227(load, uint64(s.Seed+n)), 2)})
			}
		}
		heard, err := b.carry(len(b.silence(2)), feeds, batch)
		if err != nil {
			return nil, err
		}
		reading, err := ReadNoise(settled(heard[0]))
		return []TerminalNoise{{batch[0], reading}}, err
	})
}

// A ChannelImpulses is the count of clicks in a quiet channel.
type ChannelImpulses struct {
	Place
	ImpulseReading
}

// Impulses counts the clicks in quiet channels for ten seconds. The options' Level is the
// threshold, [ImpulseThreshold] unless it is set.
func Impulses(ctx context.Context, s longlines.Scenario, o Options) ([]ChannelImpulses, error) {
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	return eachChannel(b, quietShare, b.silence(10), func(p Place, heard []float32) (ChannelImpulses, error) {
		return ChannelImpulses{p, CountImpulses(settled(heard), o.levelOr(ImpulseThreshold))}, nil
	})
}

// A Slot is the noise power ratio at one frequency of the line.
type Slot struct {
	FrequencyHz float64 `json:"frequency_hz"`
	// Channel is the nearest one, whose filters make the slot.
	Channel int     `json:"channel"`
	NPRDB   float64 `json:"npr_db"`
	// Noise follows from the ratio by equation A-2 of G.228.
	Noise level.DBm0p `json:"noise_dbm0p"`
}

// furthestSlotHz is how far from a slot the channel that stands for it may be. Beyond that,
// the slot is in a gap of the plan, or outside the channels that cross the route.
const furthestSlotHz = 50e3

// slotsKHz returns the measuring frequencies of Table 2/G.228, or of Table 1/G.230 for a basic block.
func slotsKHz(system string, channels int) []float64 {
	const largest = 10800
	if channels == largest {
		return []float64{5340, 11700, 35748, 55548}
	}
	if slots, isBasic := map[string][]float64{
		"group": {70, 98}, "supergroup": {331, 534}, "mastergroup": {1002, 1248, 1730}, "supermastergroup": {9073, 11700},
	}[system]; isBasic {
		return slots
	}
	return []float64{70, 270, 534, 1248, 2438, 3886, 5340, 7600, 11700, 16400}
}

// NPR measures the noise power ratio at the slots of G.228, or in the channels that the
// options name. The other channels carry the noise load of G.223, raised by the scenario's
// traffic level. Each slot is read empty for a second, and then filled to the density of
// that load spread over the whole band.
func NPR(ctx context.Context, s longlines.Scenario, o Options) ([]Slot, error) {
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	b = b.idle()
	b.scenario.Traffic.Load = testsignals.Noise
	plan := b.sentPlan()
	count := len(plan.Channels())
	if count < channelsInGroup {
		return nil, fmt.Errorf("a noise power ratio needs %d channels, and the system has %d: measure the noise instead", channelsInGroup, count)
	}
	load, err := testsignals.ConventionalLoad(count)
	if err != nil {
		return nil, err
	}
	lowHz, highHz := plan.Band()
	load += level.DBm0(s.Traffic.LevelDB + b.sendingPart().System.ExtraLoadDB)
	// Equation A-2 is written for a load of -15 dBm0 in each of N channels.
	excessDB := float64(load-testsignals.MeanChannelPower) - level.PowerDB(float64(count))
	gapsDB := level.PowerDB((highHz - lowHz) / nyquistHz / float64(count))

	nominalHz := map[int]float64{}
	if len(o.Channels) == 0 {
		for _, kHz := range slotsKHz(plan.Name(), count) {
			if hz := 1000 * kHz; lowHz < hz && hz < highHz {
				nearest := slices.MinFunc(b.channels, func(x, y group.Channel) int {
					return cmp.Compare(math.Abs(b.centreHz(x)-hz), math.Abs(b.centreHz(y)-hz))
				})
				if math.Abs(b.centreHz(nearest)-hz) <= furthestSlotHz {
					b.Channels, nominalHz[nearest.Number] = append(b.Channels, nearest.Path), hz
				}
			}
		}
		if len(b.Channels) < 2 { // The table has no slots for this band.
			b.Channels = []string{"bottom", "top"}
		}
	}
	empty := b.silence(1)
	filled := b.play(testsignals.White(testsignals.MeanChannelPower+level.DBm0(excessDB-gapsDB), uint64(s.Seed)), 1)
	return eachChannel(b, quietShare, slices.Concat(empty, filled), func(p Place, heard []float32) (Slot, error) {
		const middleHz, channelInSlotDB = 1850, -18.6
		without, errWithout := analyse(settled(heard[:len(empty)]), noiseResolutionHz)
		with, errWith := analyse(settled(heard[len(empty):]), noiseResolutionHz)
		if err := cmp.Or(errWithout, errWith); err != nil {
			return Slot{}, err
		}
		nprDB := float64(with.Slot(middleHz) - without.Slot(middleHz))
		frequencyHz := cmp.Or(nominalHz[p.Channel], b.centreHz(b.channels[p.Channel-1]))
		return Slot{frequencyHz, p.Channel, nprDB, level.DBm0p(-nprDB + channelInSlotDB - gapsDB + excessDB)}, nil
	})
}
