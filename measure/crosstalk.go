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

// Crosstalk measures intelligible crosstalk on an idle system, with tones of 0 dBm0 and a
// selective meter. Where there is none, the ratio is that of the noise in the meter's band, and says so.
// The second system's couplings are measured if the scenario has them. From B to A, where each
// channel needs a run of its own, the group is read only in the two next channels.
func Crosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	ratios, err := rig.InTurns(b, rig.OneAtATime, func(turn []int) ([][]CrosstalkRatio, error) {
		others := slices.DeleteFunc(b.GroupOf(turn[0]), func(n int) bool {
			return n == turn[0] || b.Back && n != turn[0]-1 && n != turn[0]+1
		})
		ratios, err := intelligible(b.Idle(), turn[0], others)
		return [][]CrosstalkRatio{ratios}, err
	})
	return slices.Concat(ratios...), err
}

// intelligible measures the ways into a channel, and from it into some others.
func intelligible(b rig.Rig, number int, others []int) ([]CrosstalkRatio, error) {
	// Each way in has a tone of its own, clear of the others' products and hum sidebands.
	type way struct {
		coupling Coupling
		hz       float64
		rig.Feed
	}
	ways := []way{{WithinGroup, channel.ReferenceHz, rig.Feed{}}, {GoToReturn, 1035, rig.Feed{Reverse: true}}}
	route := b.Scenario.Route
	if route.OtherSystem != "" || !math.IsInf(route.CrosstalkDB, 0) {
		ways = append(ways, way{FarEnd, 1325, rig.Feed{Other: true}})
	}
	if route.OtherSystem != "" || !math.IsInf(route.NearEndCrosstalkDB, 0) {
		ways = append(ways, way{NearEnd, 1715, rig.Feed{Other: true, Reverse: true}})
	}
	var feeds []rig.Feed
	for _, w := range ways {
		feeds = append(feeds, rig.Feed{Channel: number, Signal: b.Play(testsignals.Tone(w.hz, 0), 1), Reverse: w.Reverse, Other: w.Other})
	}
	heard, err := b.Carry(len(feeds[0].Signal), append(feeds, rig.FeedAll(others, nil)...), append([]int{number}, others...))
	if err != nil {
		return nil, err
	}
	spectra := make([]*Spectrum, len(heard))
	for i := range heard {
		if spectra[i], err = analyseFinely(rig.Settled(heard[i])); err != nil {
			return nil, err
		}
	}
	offsetHz := route.FrequencyOffsetHz
	if b.Back {
		offsetHz = -offsetHz
	}
	wanted, _ := readTrace(spectra[0], channel.ReferenceHz+offsetHz)
	ratio := func(coupling Coupling, into int, s *Spectrum, hz float64) CrosstalkRatio {
		trace, atFloor := readTrace(s, hz+offsetHz)
		return CrosstalkRatio{coupling, number, into, wanted - trace, atFloor}
	}
	var ratios []CrosstalkRatio
	for i, n := range others {
		if r := ratio(WithinGroup, n, spectra[i+1], channel.ReferenceHz); i == 0 || r.RatioDB < ratios[0].RatioDB {
			ratios = []CrosstalkRatio{r}
		}
	}
	for _, w := range ways[1:] {
		ratios = append(ratios, ratio(w.coupling, number, spectra[0], w.hz))
	}
	return ratios, nil
}

// readTrace reads a faint tone, allowing for the oscillators' errors.
func readTrace(s *Spectrum, hz float64) (dBm0 float64, atFloor bool) {
	const searchHz = 3
	l, _ := s.Peak(hz-searchHz, hz+searchHz)
	return float64(l), s.inNoise(l, hz)
}

// AdjacentCrosstalk sends the conventional telephone signal into a channel, and compares it
// on the psophometer with what the next channel on each side gains (G.232 §9.2). The plant's
// noise is off, and what remains of the background is subtracted.
func AdjacentCrosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	ratios, _, err := adjacent(b, -6) // so that the peaks stay clear of the limiter
	return ratios, err
}

// adjacent also returns what the psophometer reads of the signal sent.
func adjacent(b rig.Rig, load level.DBm0) ([]CrosstalkRatio, level.DBm0p, error) {
	b = b.Still()
	quiet, loud := b.Silence(1), b.Play(testsignals.G227(load, uint64(b.Scenario.Seed)), 1)
	sent, err := ReadNoise(rig.Settled(loud))
	if err != nil {
		return nil, 0, err
	}
	ratios, err := rig.InTurns(b, rig.OneAtATime, func(turn []int) ([][]CrosstalkRatio, error) {
		from := turn[0]
		neighbours := slices.DeleteFunc(b.GroupOf(from), func(n int) bool { return n != from-1 && n != from+1 })
		feeds := append(rig.FeedAll(neighbours, nil), rig.Feed{Channel: from, Signal: slices.Concat(quiet, loud)})
		heard, err := b.Carry(2*len(quiet), feeds, neighbours)
		var ratios []CrosstalkRatio
		for i := 0; i < len(neighbours) && err == nil; i++ {
			background, errBackground := ReadNoise(rig.Settled(heard[i][:len(quiet)]))
			total, errTotal := ReadNoise(rig.Settled(heard[i][len(quiet):]))
			gained := max(total.PW0p-background.PW0p, level.DBm0p(Floor).PW0p())
			ratios = append(ratios, CrosstalkRatio{Adjacent, from, neighbours[i], float64(sent.DBm0p - gained.DBm0p()), gained < background.PW0p/20})
			err = cmp.Or(errBackground, errTotal)
		}
		return [][]CrosstalkRatio{ratios}, err
	})
	return slices.Concat(ratios...), sent.DBm0p, err
}

// PilotCrosstalk measures the intelligible crosstalk that a channel makes by beating with the
// line pilot, over the first homogeneous section of the route (G.221 §2.2). Of the pairs of
// channels that such a beat joins the right way up, it reads the first and the last. A plan
// may have none.
func PilotCrosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	const sectionKm = 280
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	first := b.SendingPart()
	s = first.Alone(s, min(first.LengthKm, sectionKm))
	s.Route.FrequencyOffsetHz = 0
	if b, err = newRig(ctx, s, o); err != nil {
		return nil, err
	}
	ratios := pilotBeats(b.SentPlan())
	if len(ratios) == 0 {
		return nil, nil
	}
	// The later pairs mirror the earlier ones, so each reading has a tone of its own.
	ratios = []CrosstalkRatio{ratios[0], ratios[len(ratios)-1]}
	tonesHz := []float64{channel.ReferenceHz, 1035}
	var feeds []rig.Feed
	var listened []int
	for i, r := range ratios {
		feeds = append(feeds, rig.Feed{Channel: r.From, Signal: b.Play(testsignals.Tone(tonesHz[i], 0), 1)})
		listened = append(listened, r.Into)
	}
	heard, err := b.Idle().Carry(len(feeds[0].Signal), feeds, listened)
	if err != nil {
		return nil, err
	}
	for i, hz := range tonesHz {
		spectrum, err := analyseFinely(rig.Settled(heard[i]))
		if err != nil {
			return nil, err
		}
		trace, atFloor := readTrace(spectrum, hz)
		ratios[i].RatioDB, ratios[i].AtFloor = -trace, atFloor
	}
	return ratios, nil
}

// pilotBeats lists the pairs of channels in which the sum or the difference of a line pilot
// and a tone in one is the same tone in the other.
func pilotBeats(plan *group.Plan) []CrosstalkRatio {
	channels := plan.Channels()
	numbers := map[float64]int{}
	for _, c := range channels {
		numbers[rig.OnLine(c, channel.ReferenceHz)] = c.Number
	}
	var pairs []CrosstalkRatio
	for _, c := range channels {
		for _, p := range plan.Pilots() {
			if p.Kind != group.KindLine {
				continue
			}
			for _, hz := range []float64{math.Abs(p.FrequencyHz - rig.OnLine(c, channel.ReferenceHz)), p.FrequencyHz + rig.OnLine(c, channel.ReferenceHz)} {
				if into := numbers[hz]; into > 0 {
					pairs = append(pairs, CrosstalkRatio{Coupling: PilotBeat, From: c.Number, Into: into})
				}
			}
		}
	}
	return pairs
}
