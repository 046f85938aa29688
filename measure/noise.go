package measure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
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

// Noise reads quiet channels, while the others carry the scenario's traffic. A second run, in
// which the line adds nothing, gives the terminals' share.
//
// Steady noise is read for a second. Under speech, fading or impulses one second says little of the
// long-term mean that G.222 means, so it reads many, each with other talkers and weather, until the
// mean is known within half a decibel or [MaxSeconds] have passed. The options' Seconds overrules that.
func Noise(ctx context.Context, s longlines.Scenario, o Options) ([]ChannelNoise, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	noises, err := longTermNoise(b)
	if err != nil {
		return nil, err
	}
	r, f, off := &b.Scenario.Route, &b.Scenario.Faults, math.Inf(1)
	r.ThermalNoise, r.SecondOrder, r.ThirdOrder, r.DriveDB = false, false, false, 0
	r.OtherSystem, r.Fading, f.FadeDB = "", false, 0
	r.CrosstalkDB, r.NearEndCrosstalkDB, f.ImpulsesPerMinute, f.InductionMV = off, off, 0, 0
	if r.Model == line.Exact {
		r.Model = line.Lumped
	}
	b.Seconds = min(cmp.Or(b.Seconds, 1), 4) // that share is all but steady
	terminals, err := longTermNoise(b)
	if err != nil {
		return nil, err
	}
	for i := range noises {
		n := &noises[i]
		if n.Terminals = min(terminals[i].PW0p, n.PW0p); b.LengthKm() >= 1 {
			n.LinePerKm = (n.PW0p - n.Terminals) / level.PW0p(b.LengthKm())
		}
	}
	return noises, nil
}

// longTermNoise returns the mean of as many draws of the scenario as it takes.
func longTermNoise(b rig.Rig) ([]ChannelNoise, error) {
	const closeEnoughDB, shortestS = 0.5, 0.2
	s := b.Scenario
	fades := s.Route.Fading && slices.ContainsFunc(b.Parts(), func(p rig.Part) bool { return p.System.Medium.Has(line.TraitRadio) })
	fewest, most := 8, MaxSeconds
	talk := s.Traffic.Load == testsignals.Speech || s.Traffic.Load == testsignals.Voices
	if !talk && !fades && s.Faults.ImpulsesPerMinute == 0 {
		fewest, most = 1, 1
	} else if b.Seconds > 0 {
		most = max(4, int(math.Ceil(b.Seconds)))
		fewest, b.Seconds = most, max(b.Seconds/float64(most), shortestS)
	}
	seeds := rand.New(rand.NewPCG(uint64(s.Seed), 0))
	return rig.InTurns(b, rig.QuietShare, func(turn []int) ([]ChannelNoise, error) {
		b, noises, draws := b, make([]ChannelNoise, len(turn)), make([][]NoiseReading, len(turn))
		unsure := func(n ChannelNoise) bool { return n.UncertaintyDB > closeEnoughDB }
		for n := 0; n < fewest || n < most && slices.ContainsFunc(noises, unsure); n++ {
			quiet := b.Silence(1)
			heard, err := b.Carry(len(quiet), rig.FeedAll(turn, quiet), turn)
			for i := 0; i < len(turn) && err == nil; i++ {
				var one NoiseReading
				one, err = ReadNoise(rig.Settled(heard[i]))
				c := b.All[turn[i]-1]
				draws[i] = append(draws[i], one)
				noises[i] = ChannelNoise{Place: placeOf(c), LineHz: b.CentreHz(c), NoiseReading: meanNoise(draws[i])}
			}
			if err != nil {
				return nil, err
			}
			b.Scenario.Seed = int(seeds.Int32())
		}
		return noises, nil
	})
}

func meanNoise(readings []NoiseReading) NoiseReading {
	if len(readings) == 1 {
		return readings[0]
	}
	var weighted, cMessage, flat []float64
	for _, r := range readings {
		weighted, cMessage, flat = append(weighted, float64(r.PW0p)), append(cMessage, level.PowerRatio(r.DBrnC0)), append(flat, level.PowerRatio(float64(r.Flat)))
	}
	mean := level.PW0p(stat.Mean(weighted, nil))
	return NoiseReading{mean.DBm0p(), mean, level.PowerDB(stat.Mean(cMessage, nil)), level.DBm0(level.PowerDB(stat.Mean(flat, nil))), uncertaintyDB(weighted)}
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
	b, err := newTerminalRig(ctx, s, o, model)
	if err != nil {
		return nil, err
	}
	return rig.InTurns(b, rig.OneAtATime, func(turn []int) ([]TerminalNoise, error) {
		var feeds []rig.Feed
		for n := 1; n <= len(b.All); n++ {
			load := level.DBm0(others)
			if n == turn[0]-1 || n == turn[0]+1 {
				load = neighbour
			}
			if n != turn[0] {
				feeds = append(feeds, rig.Feed{Channel: n, Signal: b.Play(testsignals.G227(load, uint64(s.Seed+n)), 2)})
			}
		}
		heard, err := b.Carry(len(b.Silence(2)), feeds, turn)
		if err != nil {
			return nil, err
		}
		reading, err := ReadNoise(rig.Settled(heard[0]))
		return []TerminalNoise{{turn[0], reading}}, err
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
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	return rig.EachChannel(b, rig.QuietShare, b.Silence(10), func(c group.Channel, heard []float32) (ChannelImpulses, error) {
		return ChannelImpulses{placeOf(c), CountImpulses(rig.Settled(heard), o.levelOr(ImpulseThreshold))}, nil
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
	// UncertaintyDB is that of both figures, as in [NoiseReading].
	UncertaintyDB float64 `json:"uncertainty_db"`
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
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	b = b.Idle()
	b.Scenario.Traffic.Load = testsignals.Noise
	plan := b.SentPlan()
	count := len(plan.Channels())
	if count < rig.ChannelsInGroup {
		return nil, fmt.Errorf("a noise power ratio needs %d channels, and the system has %d: measure the noise instead", rig.ChannelsInGroup, count)
	}
	load, err := testsignals.ConventionalLoad(count)
	if err != nil {
		return nil, err
	}
	lowHz, highHz := plan.Band()
	load += level.DBm0(s.Traffic.LevelDB + b.SendingPart().System.ExtraLoadDB)
	// Equation A-2 is written for a load of -15 dBm0 in each of N channels.
	excessDB := float64(load-testsignals.MeanChannelPower) - level.PowerDB(float64(count))
	gapsDB := level.PowerDB((highHz - lowHz) / nyquistHz / float64(count))

	nominalHz := map[int]float64{}
	if len(o.Channels) == 0 {
		for _, kHz := range slotsKHz(plan.Name(), count) {
			if hz := 1000 * kHz; lowHz < hz && hz < highHz {
				nearest := slices.MinFunc(b.All, func(x, y group.Channel) int {
					return cmp.Compare(math.Abs(b.CentreHz(x)-hz), math.Abs(b.CentreHz(y)-hz))
				})
				if math.Abs(b.CentreHz(nearest)-hz) <= furthestSlotHz {
					b.Channels, nominalHz[nearest.Number] = append(b.Channels, nearest.Path), hz
				}
			}
		}
		if len(b.Channels) < 2 { // The table has no slots for this band.
			b.Channels = []string{"bottom", "top"}
		}
	}
	empty := b.Silence(1)
	filled := b.Play(testsignals.White(testsignals.MeanChannelPower+level.DBm0(excessDB-gapsDB), uint64(s.Seed)), 1)
	return rig.EachChannel(b, rig.QuietShare, slices.Concat(empty, filled), func(c group.Channel, heard []float32) (Slot, error) {
		const middleHz, channelInSlotDB = 1850, -18.6
		without, errWithout := analyse(rig.Settled(heard[:len(empty)]), noiseResolutionHz)
		with, errWith := analyse(rig.Settled(heard[len(empty):]), noiseResolutionHz)
		quiet, errQuiet := ReadNoise(rig.Settled(heard[:len(empty)]))
		loud, errLoud := ReadNoise(rig.Settled(heard[len(empty):]))
		if err := cmp.Or(errWithout, errWith, errQuiet, errLoud); err != nil {
			return Slot{}, err
		}
		nprDB := float64(with.Slot(middleHz) - without.Slot(middleHz))
		frequencyHz := cmp.Or(nominalHz[c.Number], b.CentreHz(c))
		return Slot{frequencyHz, c.Number, nprDB, level.DBm0p(-nprDB + channelInSlotDB - gapsDB + excessDB), math.Hypot(quiet.UncertaintyDB, loud.UncertaintyDB)}, nil
	})
}
