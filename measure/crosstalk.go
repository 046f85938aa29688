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

// Crosstalk measures intelligible crosstalk on an idle system, with tones of 0 dBm0 and a
// selective meter. Where there is none, the ratio is that of the noise in the meter's band.
// The second system's couplings are measured if the scenario has them. From B to A, where each
// channel needs a run of its own, the group is read only in the two next channels.
func Crosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	ratios, err := eachBatch(b, oneAtATime, func(batch []int) ([][]CrosstalkRatio, error) {
		others := slices.DeleteFunc(b.groupOf(batch[0]), func(n int) bool {
			return n == batch[0] || b.reversed() && n != batch[0]-1 && n != batch[0]+1
		})
		ratios, err := b.idle().intelligible(batch[0], others)
		return [][]CrosstalkRatio{ratios}, err
	})
	return slices.Concat(ratios...), err
}

// intelligible measures the ways into a channel, and from it into some others.
func (b bench) intelligible(number int, others []int) ([]CrosstalkRatio, error) {
	// Each way in has a tone of its own, clear of the others' products and hum sidebands.
	type way struct {
		coupling Coupling
		hz       float64
		feed
	}
	ways := []way{{WithinGroup, channel.ReferenceHz, feed{}}, {GoToReturn, 1035, feed{reverse: true}}}
	route := b.scenario.Route
	if route.OtherSystem != "" || !math.IsInf(route.CrosstalkDB, 0) {
		ways = append(ways, way{FarEnd, 1325, feed{other: true}})
	}
	if route.OtherSystem != "" || !math.IsInf(route.NearEndCrosstalkDB, 0) {
		ways = append(ways, way{NearEnd, 1715, feed{other: true, reverse: true}})
	}
	var feeds []feed
	for _, w := range ways {
		feeds = append(feeds, feed{number, b.play(testsignals.Tone(w.hz, 0), 1), w.reverse, w.other})
	}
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
	offsetHz := route.FrequencyOffsetHz
	if b.reversed() {
		offsetHz = -offsetHz
	}
	read := func(s *Spectrum, hz float64) float64 {
		const searchHz = 3 // for the oscillators' errors
		l, _ := s.Peak(hz+offsetHz-searchHz, hz+offsetHz+searchHz)
		return float64(l)
	}
	wanted := read(spectra[0], channel.ReferenceHz)
	var ratios []CrosstalkRatio
	for i, n := range others {
		if ratioDB := wanted - read(spectra[i+1], channel.ReferenceHz); i == 0 || ratioDB < ratios[0].RatioDB {
			ratios = []CrosstalkRatio{{WithinGroup, number, n, ratioDB}}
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
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	ratios, _, err := b.adjacent(-6) // so that the peaks stay clear of the limiter
	return ratios, err
}

// adjacent also returns what the psophometer reads of the signal sent.
func (b bench) adjacent(load level.DBm0) ([]CrosstalkRatio, level.DBm0p, error) {
	b = b.still()
	quiet, loud := b.silence(1), b.play(testsignals.G227(load, uint64(b.scenario.Seed)), 1)
	sent, err := ReadNoise(settled(loud))
	if err != nil {
		return nil, 0, err
	}
	ratios, err := eachBatch(b, oneAtATime, func(batch []int) ([][]CrosstalkRatio, error) {
		from := batch[0]
		neighbours := slices.DeleteFunc(b.groupOf(from), func(n int) bool { return n != from-1 && n != from+1 })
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
	return slices.Concat(ratios...), sent.DBm0p, err
}
