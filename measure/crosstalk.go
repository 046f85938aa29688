package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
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
}

// groupOf returns the channels of the group that holds one.
func groupOf(number int) []int {
	members := make([]int, channelsInGroup)
	for i := range members {
		members[i] = (number-1)/channelsInGroup*channelsInGroup + i + 1
	}
	return members
}

// Crosstalk measures intelligible crosstalk on an idle system, with tones of 0 dBm0 and a
// selective meter. Where there is none, the ratio is that of the noise in the meter's band.
// The second system's couplings are measured if the scenario has them.
func Crosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	ratios, err := eachBatch(b, oneAtATime, func(batch []int) ([][]CrosstalkRatio, error) {
		ratios, err := b.idle().intelligible(batch[0])
		return [][]CrosstalkRatio{ratios}, err
	})
	return slices.Concat(ratios...), err
}

func (b bench) intelligible(number int) ([]CrosstalkRatio, error) {
	// Each way in has a tone of its own, clear of the others' products and hum sidebands.
	type way struct {
		coupling Coupling
		hz       float64
		feed
	}
	ways := []way{{WithinGroup, channel.ReferenceHz, feed{}}, {GoToReturn, 1035, feed{reverse: true}}}
	if !math.IsInf(b.scenario.Route.CrosstalkDB, 0) {
		ways = append(ways, way{FarEnd, 1325, feed{other: true}})
	}
	if !math.IsInf(b.scenario.Route.NearEndCrosstalkDB, 0) {
		ways = append(ways, way{NearEnd, 1715, feed{other: true, reverse: true}})
	}
	members := groupOf(number)
	var feeds []feed
	for _, w := range ways {
		feeds = append(feeds, feed{number, b.play(testsignals.Tone(w.hz, 0), 1), w.reverse, w.other})
	}
	others := slices.DeleteFunc(members, func(n int) bool { return n == number })
	heard, err := b.carry(len(feeds[0].signal), append(feeds, feedAll(others, nil)...), append([]int{number}, others...))
	if err != nil {
		return nil, err
	}
	spectra := make([]*Spectrum, len(heard))
	for i := range heard {
		if spectra[i], err = analyseFinely(settled(heard[i])); err != nil {
			return nil, err
		}
	}
	offsetHz := b.scenario.Route.FrequencyOffsetHz
	read := func(s *Spectrum, hz float64) float64 {
		const searchHz = 3 // for the oscillators' errors
		l, _ := s.Peak(hz+offsetHz-searchHz, hz+offsetHz+searchHz)
		return float64(l)
	}
	wanted := read(spectra[0], channel.ReferenceHz)
	ratios := []CrosstalkRatio{{WithinGroup, number, 0, math.Inf(1)}}
	for i, n := range others {
		if ratioDB := wanted - read(spectra[i+1], channel.ReferenceHz); ratioDB < ratios[0].RatioDB {
			ratios[0].Into, ratios[0].RatioDB = n, ratioDB
		}
	}
	for _, w := range ways[1:] {
		ratios = append(ratios, CrosstalkRatio{w.coupling, number, number, wanted - read(spectra[0], w.hz)})
	}
	return ratios, nil
}

// AdjacentCrosstalk sends the conventional telephone signal into a channel, and compares it
// on the psophometer with what the next channel on each side gains (G.232 §9.2). The plant's
// noise is off, and what remains of the background is subtracted.
func AdjacentCrosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	const load = -6 // dBm0, so that the peaks stay clear of the limiter
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	b = b.still()
	quiet, loud := b.silence(1), b.play(testsignals.G227(load, uint64(s.Seed)), 1)
	sent, err := ReadNoise(settled(loud))
	if err != nil {
		return nil, err
	}
	ratios, err := eachBatch(b, oneAtATime, func(batch []int) ([][]CrosstalkRatio, error) {
		from := batch[0]
		neighbours := slices.DeleteFunc(groupOf(from), func(n int) bool { return n != from-1 && n != from+1 })
		feeds := append(feedAll(neighbours, nil), feed{channel: from, signal: slices.Concat(quiet, loud)})
		heard, err := b.carry(2*len(quiet), feeds, neighbours)
		var ratios []CrosstalkRatio
		for i := 0; i < len(neighbours) && err == nil; i++ {
			background, errBackground := ReadNoise(settled(heard[i][:len(quiet)]))
			total, errTotal := ReadNoise(settled(heard[i][len(quiet):]))
			gained := max(total.PW0p-background.PW0p, level.DBm0p(Floor).PW0p())
			ratios = append(ratios, CrosstalkRatio{Adjacent, from, neighbours[i], float64(sent.DBm0p - gained.DBm0p())})
			err = cmp.Or(errBackground, errTotal)
		}
		return [][]CrosstalkRatio{ratios}, err
	})
	return slices.Concat(ratios...), err
}
