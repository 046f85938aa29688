package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Coupling is a way for one circuit to be heard in another.
type Coupling string

// The couplings.
const (
	// WithinGroup is intelligible crosstalk into the worst other channel of the group (G.232 §9.1).
	WithinGroup Coupling = "within-group"
	// GoToReturn is from a circuit's opposite direction (G.232 §9.3).
	GoToReturn Coupling = "go-to-return"
	// FarEnd and NearEnd are from the same channel of a second system in the cable.
	FarEnd  Coupling = "far-end"
	NearEnd Coupling = "near-end"
	// PilotBeat is by intermodulation with the line pilot (G.221 §2.2).
	PilotBeat Coupling = "pilot-beat"
	// Adjacent is inverted speech in a neighbouring channel (G.232 §9.2).
	Adjacent Coupling = "adjacent"
)

// A CrosstalkRatio is how far below a signal in one channel its trace in another lies.
type CrosstalkRatio struct {
	Coupling Coupling `json:"coupling"`
	From     int      `json:"from_channel"`
	Into     int      `json:"into_channel"`
	RatioDB  float64  `json:"ratio_db"`
	// AtFloor says that the meter found nothing above its noise, so the true ratio is greater.
	AtFloor bool `json:"at_floor"`
}

// crosstalkReadingS is how long crosstalk is read, unless the options say otherwise: a design value.
const crosstalkReadingS = 1

// Crosstalk measures intelligible crosstalk on an idle system, with tones of 0 dBm0 and a
// selective meter. Where there is none, the ratio is that of the noise in the meter's band, and says so.
// The second system's couplings are measured if the scenario has them. From B to A, where each
// channel needs a run of its own, the group is read only in the two next channels.
func Crosstalk(ctx context.Context, scenario longlines.Scenario, options Options) ([]CrosstalkRatio, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	return ratiosOfEachChannel(testRig, func(number int) ([]CrosstalkRatio, error) {
		others := selectWhere(testRig.GroupOf(number), func(other int) bool { return other != number })
		if testRig.BToA {
			others = adjacentInGroup(testRig, number)
		}
		return intelligibleCrosstalk(testRig.Idle(), number, others)
	})
}

// ratiosOfEachChannel calls measure for each selected channel, and joins the ratios that it returns.
func ratiosOfEachChannel(
	testRig rig.Rig, measure func(number int) ([]CrosstalkRatio, error),
) ([]CrosstalkRatio, error) {
	selected, err := testRig.SelectedChannels()
	if err != nil {
		return nil, err
	}
	var all []CrosstalkRatio
	for _, number := range selected {
		ratios, err := measure(number)
		if err != nil {
			return nil, err
		}
		all = append(all, ratios...)
	}
	return all, nil
}

// areAdjacent reports whether two channels of a group, given by number, lie side by side.
func areAdjacent(x, y int) bool { return x == y-1 || x == y+1 }

// adjacentInGroup returns the numbers of the channels on each side of one, within its group.
func adjacentInGroup(testRig rig.Rig, number int) []int {
	return selectWhere(testRig.GroupOf(number), func(other int) bool { return areAdjacent(other, number) })
}

// A disturbingTone is a tone that is sent on another path, and reaches a channel only by one coupling.
type disturbingTone struct {
	coupling Coupling
	hz       float64
	// reverse and otherSystem say where it is sent, as in [rig.Input].
	reverse, otherSystem bool
}

// disturbingTones lists a tone for each coupling into a channel that the route may have. Each has a frequency of its
// own, clear of the others' products and hum sidebands, so that one run measures them all.
func disturbingTones(route longlines.Route) []disturbingTone {
	tones := []disturbingTone{{coupling: GoToReturn, hz: 1035, reverse: true}}
	if route.OtherSystem != "" || !math.IsInf(route.CrosstalkDB, 0) {
		tones = append(tones, disturbingTone{coupling: FarEnd, hz: 1325, otherSystem: true})
	}
	if route.OtherSystem != "" || !math.IsInf(route.NearEndCrosstalkDB, 0) {
		tones = append(tones, disturbingTone{coupling: NearEnd, hz: 1715, otherSystem: true, reverse: true})
	}
	return tones
}

// intelligibleCrosstalk measures the crosstalk from a channel into the worst of some others of its group, if any are
// given, and then each coupling into that channel. Every ratio is against a tone of 800 Hz that the channel carries.
func intelligibleCrosstalk(testRig rig.Rig, number int, others []int) ([]CrosstalkRatio, error) {
	toneAt := func(hz float64) []float32 { return testRig.Generate(testsignals.Tone(hz, 0), crosstalkReadingS) }
	wantedTone := toneAt(channel.ReferenceHz)
	disturbers := disturbingTones(testRig.Scenario.Route)

	inputs := []rig.Input{{Channel: number, Signal: wantedTone}}
	for _, tone := range disturbers {
		inputs = append(inputs, rig.Input{
			Channel:     number,
			Signal:      toneAt(tone.hz),
			Reverse:     tone.reverse,
			OtherSystem: tone.otherSystem,
		})
	}
	inputs = append(inputs, rig.SameInput(others, nil)...)

	monitored := append([]int{number}, others...)
	spectra, err := receivedSpectra(testRig, len(wantedTone), inputs, monitored)
	if err != nil {
		return nil, err
	}
	ownSpectrum, otherSpectra := spectra[0], spectra[1:]

	offsetHz := testRig.Scenario.Route.FrequencyOffsetHz
	if testRig.BToA {
		offsetHz = testRig.Scenario.Route.PhaseRollHz - offsetHz
	}
	wantedDBm0, _ := readShiftedTone(ownSpectrum, channel.ReferenceHz+offsetHz)
	ratioOf := func(coupling Coupling, into int, spectrum *Spectrum, sentHz float64) CrosstalkRatio {
		dBm0, atFloor := readShiftedTone(spectrum, sentHz+offsetHz)
		return CrosstalkRatio{Coupling: coupling, From: number, Into: into, RatioDB: wantedDBm0 - dBm0, AtFloor: atFloor}
	}

	var withinGroup []CrosstalkRatio
	for i, other := range others {
		withinGroup = append(withinGroup, ratioOf(WithinGroup, other, otherSpectra[i], channel.ReferenceHz))
	}
	var ratios []CrosstalkRatio
	if len(withinGroup) > 0 {
		worst := slices.MinFunc(withinGroup, func(x, y CrosstalkRatio) int { return cmp.Compare(x.RatioDB, y.RatioDB) })
		ratios = append(ratios, worst)
	}
	for _, tone := range disturbers {
		ratios = append(ratios, ratioOf(tone.coupling, number, ownSpectrum, tone.hz))
	}
	return ratios, nil
}

// receivedSpectra sends the inputs for some frames, and returns a fine spectrum of each monitored channel once it has
// settled.
func receivedSpectra(testRig rig.Rig, frames int, inputs []rig.Input, monitored []int) ([]*Spectrum, error) {
	received, err := testRig.Transmit(frames, inputs, monitored)
	if err != nil {
		return nil, err
	}
	spectra := make([]*Spectrum, len(received))
	for i, voice := range received {
		spectra[i], err = fineVoiceSpectrum(rig.AfterSettling(voice))
		if err != nil {
			return nil, err
		}
	}
	return spectra, nil
}

// readShiftedTone returns the level of a tone that the oscillators' errors may have shifted a little from a
// frequency, and whether that reading is only the noise.
func readShiftedTone(spectrum *Spectrum, hz float64) (dBm0 float64, atFloor bool) {
	const searchHz = 3 // to each side: more than the 2 Hz that a route's frequency error should keep within

	found, _ := spectrum.Peak(hz-searchHz, hz+searchHz)
	return float64(found), spectrum.isInNoise(found, hz)
}

// adjacentLoad is the level of the signal that disturbs, at which its peaks stay clear of the limiter.
const adjacentLoad level.DBm0 = -6

// AdjacentCrosstalk sends the conventional telephone signal into a channel, and compares it
// on the psophometer with what the next channel on each side gains (G.232 §9.2). The plant's
// noise is off, and what remains of the background is subtracted. Where a band-pass sideband filter has loss, which
// would flatter it, the comparison is with the signal as its own channel receives it.
func AdjacentCrosstalk(ctx context.Context, scenario longlines.Scenario, options Options) ([]CrosstalkRatio, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	ratios, _, err := adjacentCrosstalk(testRig, adjacentLoad)
	return ratios, err
}

// adjacentCrosstalk is [AdjacentCrosstalk] with the signal at a given level. It also returns what the psophometer
// reads of the signal that is sent.
func adjacentCrosstalk(testRig rig.Rig, load level.DBm0) ([]CrosstalkRatio, level.DBm0p, error) {
	return crosstalkInto(testRig, load, func(from int) []int { return adjacentInGroup(testRig, from) })
}

// crosstalkInto is [adjacentCrosstalk], into the channels that neighboursOf lists for each.
func crosstalkInto(
	testRig rig.Rig, load level.DBm0, neighboursOf func(from int) []int,
) ([]CrosstalkRatio, level.DBm0p, error) {
	testRig = testRig.Noiseless()
	silence := testRig.Silence(crosstalkReadingS)
	signal := testRig.Generate(testsignals.G227(load, uint64(testRig.Scenario.Seed)), crosstalkReadingS)
	sent, err := ReadNoise(rig.AfterSettling(signal))
	if err != nil {
		return nil, 0, err
	}
	silenceThenSignal := slices.Concat(silence, signal)

	ratios, err := ratiosOfEachChannel(testRig, func(from int) ([]CrosstalkRatio, error) {
		neighbours := neighboursOf(from)
		inputs := append(rig.SameInput(neighbours, nil), rig.Input{Channel: from, Signal: silenceThenSignal})
		received, err := testRig.Transmit(len(silenceThenSignal), inputs, append(neighbours, from))
		if err != nil {
			return nil, err
		}
		wanted := sent
		if hasBandPassFilters(testRig.Scenario) {
			wanted, err = ReadNoise(rig.AfterSettling(received[len(neighbours)][len(silence):]))
			if err != nil {
				return nil, err
			}
		}

		var ratios []CrosstalkRatio
		for i, into := range neighbours {
			added, atFloor, err := readAddedNoise(received[i][:len(silence)], received[i][len(silence):])
			if err != nil {
				return nil, err
			}
			ratioDB := float64(wanted.DBm0p - added)
			ratios = append(ratios,
				CrosstalkRatio{Coupling: Adjacent, From: from, Into: into, RatioDB: ratioDB, AtFloor: atFloor})
		}
		return ratios, nil
	})
	return ratios, sent.DBm0p, err
}

// readAddedNoise returns how much more weighted noise a channel receives during a disturbance than before it, and
// whether that is too small a part of the background to be told from it. The start of each signal is left to settle.
func readAddedNoise(before, during []float32) (added level.DBm0p, atFloor bool, err error) {
	const backgroundToLeastAdded = 20 // a design value: the reading then rises by 0.2 dB

	background, err := ReadNoise(rig.AfterSettling(before))
	if err != nil {
		return 0, false, err
	}
	total, err := ReadNoise(rig.AfterSettling(during))
	if err != nil {
		return 0, false, err
	}
	addedPower := max(total.PW0p-background.PW0p, level.DBm0p(Floor).PW0p())
	return addedPower.DBm0p(), addedPower < background.PW0p/backgroundToLeastAdded, nil
}

// PilotCrosstalk measures the intelligible crosstalk that a channel makes by beating with the
// line pilot, over the first homogeneous section of the route (G.221 §2.2). Of the pairs of
// channels that such a beat joins the right way up, it reads the first and the last. A plan
// may have none.
func PilotCrosstalk(ctx context.Context, scenario longlines.Scenario, options Options) ([]CrosstalkRatio, error) {
	routeRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	first := routeRig.SendingSection()
	scenario = first.Isolated(scenario, min(first.LengthKm, homogeneousSectionKm))
	scenario.Route.FrequencyOffsetHz = 0
	scenario.Route.PhaseRollHz = 0
	sectionRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}

	pairs := pilotBeatPairs(sectionRig.SentPlan())
	if len(pairs) == 0 {
		return nil, nil
	}
	// The later pairs mirror the earlier ones, so each of the two readings has a tone of its own.
	ratios := []CrosstalkRatio{pairs[0], pairs[len(pairs)-1]}
	tonesHz := []float64{channel.ReferenceHz, 1035}

	var inputs []rig.Input
	var monitored []int
	for i, pair := range ratios {
		tone := sectionRig.Generate(testsignals.Tone(tonesHz[i], 0), crosstalkReadingS)
		inputs = append(inputs, rig.Input{Channel: pair.From, Signal: tone})
		monitored = append(monitored, pair.Into)
	}
	spectra, err := receivedSpectra(sectionRig.Idle(), len(inputs[0].Signal), inputs, monitored)
	if err != nil {
		return nil, err
	}

	for i, hz := range tonesHz {
		dBm0, atFloor := readShiftedTone(spectra[i], hz)
		ratios[i].RatioDB = -dBm0 // since the tone is sent at 0 dBm0
		ratios[i].AtFloor = atFloor
	}
	return ratios, nil
}

// pilotBeatPairs lists the pairs of channels in which the sum or the difference of a line pilot and a tone in one is
// the same tone in the other. Their ratios are still to be measured.
func pilotBeatPairs(plan *group.Plan) []CrosstalkRatio {
	channels := plan.Channels()
	channelByToneHz := map[float64]int{}
	for _, ch := range channels {
		channelByToneHz[rig.LineHz(ch, channel.ReferenceHz)] = ch.Number
	}
	linePilots := selectWhere(plan.Pilots(), func(pilot group.Pilot) bool { return pilot.Kind == group.KindLine })

	var pairs []CrosstalkRatio
	for _, from := range channels {
		toneHz := rig.LineHz(from, channel.ReferenceHz)
		for _, pilot := range linePilots {
			differenceHz := math.Abs(pilot.FrequencyHz - toneHz)
			sumHz := pilot.FrequencyHz + toneHz
			for _, productHz := range []float64{differenceHz, sumHz} {
				if into, ok := channelByToneHz[productHz]; ok {
					pairs = append(pairs, CrosstalkRatio{Coupling: PilotBeat, From: from.Number, Into: into})
				}
			}
		}
	}
	return pairs
}
