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
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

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

// NPR measures the noise power ratio at the slots of G.228, or in the channels that the
// options name. The other channels carry the noise load of G.223, raised by the scenario's
// traffic level. Each slot is read empty for a second, and then filled to the density of
// that load spread over the whole band.
//
// This is the noise-loading test. Whatever is found in an empty slot is the line's thermal noise and the
// intermodulation of the load, and the ratio says how far that lies below the load itself.
func NPR(ctx context.Context, scenario longlines.Scenario, options Options) ([]Slot, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	testRig = testRig.Idle()
	testRig.Scenario.Traffic.Load = testsignals.Noise
	load, err := noiseLoadOf(testRig)
	if err != nil {
		return nil, err
	}

	var nominalHz map[int]float64
	if len(options.Channels) == 0 {
		testRig.Channels, nominalHz = slotChannels(testRig)
	}

	empty := testRig.Silence(noiseReadingS)
	filled := testRig.Generate(testsignals.White(load.levelInChannel(), uint64(scenario.Seed)), noiseReadingS)
	read := func(ch group.Channel, received []float32) (Slot, error) {
		whileEmpty := rig.AfterSettling(received[:len(empty)])
		whileFilled := rig.AfterSettling(received[len(empty):])
		nprDB, uncertaintyDB, err := readNPR(whileEmpty, whileFilled)
		if err != nil {
			return Slot{}, err
		}
		return Slot{
			FrequencyHz:   cmp.Or(nominalHz[ch.Number], testRig.CentreHz(ch)),
			Channel:       ch.Number,
			NPRDB:         nprDB,
			Noise:         load.noiseInChannel(nprDB),
			UncertaintyDB: uncertaintyDB,
		}, nil
	}
	return rig.EachChannel(testRig, rig.QuietShare, slices.Concat(empty, filled), read)
}

// readNPR returns the noise power ratio and its uncertainty, from what a channel receives while it is empty and while
// it is filled with noise.
func readNPR(whileEmpty, whileFilled []float32) (nprDB, uncertaintyDB float64, err error) {
	emptyLevel, emptyUncertaintyDB, err := readSlot(whileEmpty)
	if err != nil {
		return 0, 0, err
	}
	filledLevel, filledUncertaintyDB, err := readSlot(whileFilled)
	if err != nil {
		return 0, 0, err
	}
	return float64(filledLevel - emptyLevel), math.Hypot(emptyUncertaintyDB, filledUncertaintyDB), nil
}

// readSlot returns the level in a slot at the middle of a voice channel. Its uncertainty is taken to be that of a
// psophometer, which has the same noise bandwidth.
func readSlot(voice []float32) (dBm0 level.DBm0, uncertaintyDB float64, err error) {
	const middleHz = 1850 // of 300 to 3400 Hz

	spectrum, err := voiceSpectrum(voice, noiseResolutionHz)
	if err != nil {
		return 0, 0, err
	}
	reading, err := ReadNoise(voice)
	if err != nil {
		return 0, 0, err
	}
	return spectrum.Slot(middleHz), reading.UncertaintyDB, nil
}

// A noiseLoad holds the two corrections in equation A-2 of G.228, which is written for -15 dBm0 in each of N channels
// that lie side by side.
type noiseLoad struct {
	// excessDB is how far the load lies above N times -15 dBm0.
	excessDB float64
	// gapsDB is how much wider the band is than N times 4 kHz, because of the gaps between its blocks.
	gapsDB float64
}

// noiseLoadOf describes the conventional load (G.223) of the sending system, raised by the scenario's traffic level.
func noiseLoadOf(testRig rig.Rig) (noiseLoad, error) {
	const channelWidthHz = 4000

	plan := testRig.SentPlan()
	channels := len(plan.Channels())
	if channels < rig.ChannelsInGroup {
		return noiseLoad{}, fmt.Errorf(
			"a noise power ratio needs %d channels, and the system has %d: measure the noise instead",
			rig.ChannelsInGroup, channels)
	}
	total, err := testsignals.ConventionalLoad(channels)
	if err != nil {
		return noiseLoad{}, err
	}
	total += level.DBm0(testRig.Scenario.Traffic.LevelDB + testRig.SendingSection().System.ExtraLoadDB)

	lowHz, highHz := plan.Band()
	return noiseLoad{
		excessDB: float64(total-testsignals.MeanChannelPower) - level.PowerDB(float64(channels)),
		gapsDB:   level.PowerDB((highHz - lowHz) / channelWidthHz / float64(channels)),
	}, nil
}

// levelInChannel returns the power in 4 kHz when the load is spread evenly over the whole band.
func (l noiseLoad) levelInChannel() level.DBm0 {
	return testsignals.MeanChannelPower + level.DBm0(l.excessDB-l.gapsDB)
}

// noiseInChannel converts a noise power ratio to the weighted noise in a channel, by equation A-2 of G.228.
func (l noiseLoad) noiseInChannel(nprDB float64) level.DBm0p {
	const loadInSlotDBm0 = -18.6 // the part of -15 dBm0 in 4 kHz that falls in 1.74 kHz
	return level.DBm0p(-nprDB + loadInSlotDBm0 - l.gapsDB + l.excessDB)
}

// slotChannels names the channels that stand for the measuring frequencies within the line's band: the nearest one to
// each. It also returns those frequencies, by the channel's number. If there are fewer than two, the tables have no
// slots for this band, and it names the bottom and top channels.
func slotChannels(testRig rig.Rig) (names []string, nominalHz map[int]float64) {
	// furthestHz is how far from a slot its channel may be. Beyond that, the slot is in a gap of the plan, or outside
	// the channels that cross the route.
	const furthestHz = 50e3

	plan := testRig.SentPlan()
	lowHz, highHz := plan.Band()
	nominalHz = map[int]float64{}
	for _, slotKHz := range slotsKHz(plan.Name(), len(plan.Channels())) {
		slotHz := 1000 * slotKHz
		if slotHz <= lowHz || highHz <= slotHz {
			continue
		}
		distanceHz := func(ch group.Channel) float64 { return math.Abs(testRig.CentreHz(ch) - slotHz) }
		nearest := slices.MinFunc(testRig.RouteChannels, func(x, y group.Channel) int {
			return cmp.Compare(distanceHz(x), distanceHz(y))
		})
		if distanceHz(nearest) <= furthestHz {
			names = append(names, nearest.Path)
			nominalHz[nearest.Number] = slotHz
		}
	}
	if len(names) < 2 {
		names = []string{"bottom", "top"}
	}
	return names, nominalHz
}

// slotsKHz returns the measuring frequencies of Table 2/G.228, or of Table 1/G.230 for a plan that is a basic block.
func slotsKHz(planName string, channels int) []float64 {
	const largestSystemChannels = 10800 // that of 60 MHz, which has slots of its own

	switch {
	case channels == largestSystemChannels:
		return []float64{5340, 11700, 35748, 55548}
	case planName == "group":
		return []float64{70, 98}
	case planName == "supergroup":
		return []float64{331, 534}
	case planName == "mastergroup":
		return []float64{1002, 1248, 1730}
	case planName == "supermastergroup":
		return []float64{9073, 11700}
	default:
		return []float64{70, 270, 534, 1248, 2438, 3886, 5340, 7600, 11700, 16400}
	}
}
