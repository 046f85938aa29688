package measure

import (
	"context"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/testsignals"
)

// PilotCrosstalk measures the intelligible crosstalk that a channel makes by beating with the
// line pilot, over the first homogeneous section of the route (G.221 §2.2). Of the pairs of
// channels that such a beat joins the right way up, it reads the first and the last. A plan
// may have none.
func PilotCrosstalk(ctx context.Context, s longlines.Scenario, o Options) ([]CrosstalkRatio, error) {
	const sectionKm, searchHz = 280, 3
	b, err := newBench(ctx, s, o)
	if err != nil {
		return nil, err
	}
	first := b.sendingPart()
	s = first.alone(s, min(first.LengthKm, sectionKm))
	s.Route.FrequencyOffsetHz = 0
	if b, err = newBench(ctx, s, o); err != nil {
		return nil, err
	}
	ratios := pilotBeats(b.sentPlan())
	if len(ratios) == 0 {
		return nil, nil
	}
	// The later pairs mirror the earlier ones, so each reading has a tone of its own.
	ratios = []CrosstalkRatio{ratios[0], ratios[len(ratios)-1]}
	tonesHz := []float64{channel.ReferenceHz, 1035}
	var feeds []feed
	var listened []int
	for i, r := range ratios {
		feeds = append(feeds, feed{channel: r.From, signal: b.play(testsignals.Tone(tonesHz[i], 0), 1)})
		listened = append(listened, r.Into)
	}
	heard, err := b.idle().carry(len(feeds[0].signal), feeds, listened)
	if err != nil {
		return nil, err
	}
	for i, hz := range tonesHz {
		spectrum, err := analyseFinely(settled(heard[i]))
		if err != nil {
			return nil, err
		}
		l, _ := spectrum.Peak(hz-searchHz, hz+searchHz)
		ratios[i].RatioDB = -float64(l)
	}
	return ratios, nil
}

// pilotBeats lists the pairs of channels in which the sum or the difference of a line pilot
// and a tone in one is the same tone in the other.
func pilotBeats(plan *group.Plan) []CrosstalkRatio {
	channels := plan.Channels()
	numbers := map[float64]int{}
	for _, c := range channels {
		numbers[onLine(c, channel.ReferenceHz)] = c.Number
	}
	var pairs []CrosstalkRatio
	for _, c := range channels {
		for _, p := range plan.Pilots() {
			if p.Kind != group.KindLine {
				continue
			}
			for _, hz := range []float64{math.Abs(p.FrequencyHz - onLine(c, channel.ReferenceHz)), p.FrequencyHz + onLine(c, channel.ReferenceHz)} {
				if into := numbers[hz]; into > 0 {
					pairs = append(pairs, CrosstalkRatio{Coupling: PilotBeat, From: c.Number, Into: into})
				}
			}
		}
	}
	return pairs
}
