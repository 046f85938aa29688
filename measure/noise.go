package measure

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// noiseReadingS is how long one reading of noise lasts, unless the options say otherwise: a design value.
const noiseReadingS = 1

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
func Noise(ctx context.Context, scenario longlines.Scenario, options Options) ([]ChannelNoise, error) {
	const (
		maxTerminalS = 4 // is enough for the terminals' share, which is all but steady
		shortestKm   = 1 // below which a figure for each kilometre would mean nothing
	)
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	noises, err := longTermNoise(testRig)
	if err != nil {
		return nil, err
	}

	testRig.Scenario = withoutLineNoise(testRig.Scenario)
	testRig.Seconds = min(cmp.Or(testRig.Seconds, noiseReadingS), maxTerminalS)
	terminalNoises, err := longTermNoise(testRig)
	if err != nil {
		return nil, err
	}

	lengthKm := testRig.LengthKm()
	for i := range noises {
		noise := &noises[i]
		noise.Terminals = min(terminalNoises[i].PW0p, noise.PW0p)
		if lengthKm >= shortestKm {
			noise.LinePerKm = (noise.PW0p - noise.Terminals) / level.PW0p(lengthKm)
		}
	}
	return noises, nil
}

// idleNoise reads the selected channels of a plant that has no traffic and whose noise is steady. Silence in them takes
// away no load, so one run serves for all. It does not part the line's noise from the terminals'.
func idleNoise(ctx context.Context, scenario longlines.Scenario, options Options) ([]ChannelNoise, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	numbers, err := testRig.SelectedChannels()
	if err != nil {
		return nil, err
	}
	seeds := rand.New(rand.NewPCG(uint64(scenario.Seed), 0))
	return noiseSampler{rig: testRig, minTrials: 1, maxTrials: 1, seeds: seeds}.readChannels(numbers)
}

// withoutLineNoise returns a scenario whose line adds no noise, intermodulation, crosstalk or interference, so that
// the noise of the terminals and stations is all that is left.
func withoutLineNoise(scenario longlines.Scenario) longlines.Scenario {
	route := &scenario.Route
	route.ThermalNoise = false
	route.SecondOrder = false
	route.ThirdOrder = false
	route.DriveDB = 0
	route.Fading = false
	route.OtherSystem = ""
	route.CrosstalkDB = math.Inf(1)
	route.NearEndCrosstalkDB = math.Inf(1)
	if route.Model == line.Exact { // which is slow, and has nothing left to add
		route.Model = line.Lumped
	}

	faults := &scenario.Faults
	faults.FadeDB = 0
	faults.ImpulsesPerMinute = 0
	faults.InductionMV = 0
	return scenario
}

// longTermNoise estimates the long-term mean of the noise in each selected channel.
//
// Noise that fluctuates needs many readings. The method is sequential sampling: each trial runs the scenario with a
// new seed, so that the trials are independent, and they go on until the mean's confidence interval is narrow enough.
// If the options give a time, that is instead shared among a fixed number of trials.
func longTermNoise(testRig rig.Rig) ([]ChannelNoise, error) {
	const (
		minOpenEndedTrials = 8 // before their scatter is trusted: a design value
		minTimedTrials     = 4 // for there to be a scatter at all: a design value
	)
	sampler := noiseSampler{rig: testRig, seeds: rand.New(rand.NewPCG(uint64(testRig.Scenario.Seed), 0))}
	switch {
	case !noiseFluctuates(testRig):
		sampler.minTrials, sampler.maxTrials = 1, 1
	case testRig.Seconds > 0:
		trials := max(minTimedTrials, int(math.Ceil(testRig.Seconds)))
		sampler.minTrials, sampler.maxTrials = trials, trials
		sampler.rig.Seconds = max(testRig.Seconds/float64(trials), minSeconds)
	default:
		sampler.minTrials, sampler.maxTrials = minOpenEndedTrials, MaxSeconds/noiseReadingS
	}
	return rig.InRuns(sampler.rig, rig.QuietShare, sampler.readChannels)
}

// noiseFluctuates reports whether the route's noise changes from one second to the next, as it does under speech,
// fading or impulses.
func noiseFluctuates(testRig rig.Rig) bool {
	scenario := testRig.Scenario
	hasRadio := slices.ContainsFunc(testRig.Sections(), func(section rig.Section) bool {
		return section.System.Medium.Has(line.TraitRadio)
	})
	fades := scenario.Route.Fading && hasRadio
	hasTalkers := scenario.Traffic.Load == testsignals.Speech || scenario.Traffic.Load == testsignals.Voices
	return hasTalkers || fades || scenario.Faults.ImpulsesPerMinute != 0
}

// A noiseSampler reads the noise in quiet channels over independent trials.
type noiseSampler struct {
	rig                  rig.Rig
	minTrials, maxTrials int
	// seeds gives the seed of each trial but the first, which has the scenario's own.
	seeds *rand.Rand
}

// readChannels returns the mean noise in some channels. Once it has made the fewest trials, it stops as soon as every
// channel's mean is known well enough.
func (s noiseSampler) readChannels(numbers []int) ([]ChannelNoise, error) {
	const maxUncertaintyDB = 0.5 // a design value

	isUncertain := func(noise ChannelNoise) bool { return noise.UncertaintyDB > maxUncertaintyDB }
	trialRig := s.rig
	silence := trialRig.Silence(noiseReadingS)
	means := make([]ChannelNoise, len(numbers))
	readings := make([][]NoiseReading, len(numbers)) // by channel, and then by trial

	for trial := range s.maxTrials {
		if trial >= s.minTrials && !slices.ContainsFunc(means, isUncertain) {
			break
		}
		received, err := trialRig.Transmit(len(silence), rig.SameInput(numbers, silence), numbers)
		if err != nil {
			return nil, err
		}

		for i, number := range numbers {
			reading, err := ReadNoise(rig.AfterSettling(received[i]))
			if err != nil {
				return nil, err
			}
			readings[i] = append(readings[i], reading)

			ch := trialRig.Channel(number)
			means[i] = ChannelNoise{Place: placeOf(ch), LineHz: trialRig.CentreHz(ch), NoiseReading: meanNoise(readings[i])}
		}
		trialRig.Scenario.Seed = int(s.seeds.Int32())
	}
	return means, nil
}

// A TerminalNoise is the noise of a pair of channel modulators.
type TerminalNoise struct {
	// Channel counts within the group.
	Channel int `json:"channel"`
	NoiseReading
}

// ModulatorNoise reads a quiet channel of two terminals back to back, with the others
// loaded as in G.230 §1.
func ModulatorNoise(ctx context.Context, scenario longlines.Scenario, options Options) ([]TerminalNoise, error) {
	const defaultS = 2

	model := line.Lumped // the ideal model has no noise in its terminals
	if scenario.Route.Model == line.Ideal {
		model = line.Ideal
	}
	testRig, err := newTerminalRig(ctx, scenario, options, model)
	if err != nil {
		return nil, err
	}

	return rig.InRuns(testRig, rig.OneAtATime, func(numbers []int) ([]TerminalNoise, error) {
		quiet := numbers[0]
		frames := len(testRig.Silence(defaultS))
		received, err := testRig.Transmit(frames, g230Load(testRig, quiet, defaultS), numbers)
		if err != nil {
			return nil, err
		}
		reading, err := ReadNoise(rig.AfterSettling(received[0]))
		if err != nil {
			return nil, err
		}
		return []TerminalNoise{{Channel: quiet, NoiseReading: reading}}, nil
	})
}

// g230Load returns the inputs that load every channel of a group but a quiet one, each with its own conventional
// telephone signal (G.227). They last as long as the rig's readings, or defaultS.
func g230Load(testRig rig.Rig, quiet int, defaultS float64) []rig.Input {
	const (
		adjacentLevel level.DBm0 = -15  // in the two channels beside the quiet one (G.230 §1)
		distantLevel  level.DBm0 = -6.4 // in the rest (G.230 §1)
	)
	var inputs []rig.Input
	for number := 1; number <= len(testRig.RouteChannels); number++ {
		if number == quiet {
			continue
		}
		load := distantLevel
		if areAdjacent(number, quiet) {
			load = adjacentLevel
		}
		seed := uint64(testRig.Scenario.Seed + number)
		signal := testRig.Generate(testsignals.G227(load, seed), defaultS)
		inputs = append(inputs, rig.Input{Channel: number, Signal: signal})
	}
	return inputs
}

// A ChannelImpulses is the count of clicks in a quiet channel.
type ChannelImpulses struct {
	Place
	ImpulseReading
}

// Impulses counts the clicks in quiet channels for ten seconds. The options' Level is the
// threshold, [ImpulseThreshold] unless it is set.
func Impulses(ctx context.Context, scenario longlines.Scenario, options Options) ([]ChannelImpulses, error) {
	const defaultS = 10

	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	threshold := options.levelOr(ImpulseThreshold)

	read := func(ch group.Channel, received []float32) (ChannelImpulses, error) {
		reading := CountImpulses(rig.AfterSettling(received), threshold)
		return ChannelImpulses{Place: placeOf(ch), ImpulseReading: reading}, nil
	}
	return rig.EachChannel(testRig, rig.QuietShare, testRig.Silence(defaultS), read)
}
