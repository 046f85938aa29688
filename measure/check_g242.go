package measure

import (
	"fmt"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

const throughCrosstalkDB = 70 // G.242 §2.1 to §6

// throughLimits are those of G.242 for one rank.
type throughLimits struct {
	clause   string
	spreadDB float64
	// gapHz parts the block from the next one (G.211), and pilotsHz may lie in that gap.
	gapHz    float64
	pilotsHz []float64
}

func throughLimitsOf(rank group.Kind) throughLimits {
	return map[group.Kind]throughLimits{
		group.KindGroup:            {"G.242 §2.1", 1, 0, nil},
		group.KindSupergroup:       {"G.242 §3.1", 1, 8e3, []float64{308e3, 556e3}},
		group.KindMastergroup:      {"G.242 §4", 1, 88e3, []float64{768e3, 2088e3}},
		group.KindSupermastergroup: {"G.242 §5", 1.5, 88e3, nil},
		group.KindAssembly:         {"G.242 §6", 1.5, 376e3, nil},
	}[rank]
}

func (c *checker) through() error {
	for _, p := range c.rig.BlockPlaces() {
		if p.Side != filters.Through {
			continue
		}
		if c.scenario.Route.Through == filters.Flat && len(rig.FiltersOf(c.scenario, func(q filters.Place) bool { return q == p })) == 0 {
			c.Skipped = append(c.Skipped, Skip{p.String(), "a flat through filter is only a gain in each channel"})
			continue
		}
		plan := c.rig.SentPlan()
		for _, l := range c.rig.Links {
			if len(l.Stations) > 0 && l.Stations[0] == p.Rank {
				plan = l.Plan
			}
		}
		band := filters.BandOf(plan, p.Rank)
		if err := c.throughFilter(p, band); err != nil {
			return err
		}
		if standard, _ := group.LookupPlan(rig.G232Group); p.Rank == group.KindGroup && band == filters.BandOf(standard, p.Rank) {
			if err := c.droppedGroup(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *checker) throughFilter(p filters.Place, b filters.Band) error {
	set, limits, stage := rig.FilterSet(c.scenario), throughLimitsOf(p.Rank), Stage(p.String())
	alone := set.At(p, b)
	// The spread of loss is that of the demodulator, the filter and the modulator together.
	whole := alone.Then(set.At(filters.Place{Rank: p.Rank, Side: filters.Receive}, b)).Then(set.At(filters.Place{Rank: p.Rank, Side: filters.Send}, b))
	relative := func(f *filters.Filter) StageResponse {
		return blockResponse(stage, f.Scaled(1/max(cmplx.Abs(f.Gain(b.ReferenceHz)), 1e-9)), b)
	}
	pass := Band{Name: limits.clause, Stage: stage, FromHz: b.PassLowHz, ToHz: b.PassHighHz, MinLossDB: new(-limits.spreadDB), MaxLossDB: &limits.spreadDB}
	if err := c.judgeMask(relative(whole), Mask{pass}, "", Recommendation); err != nil {
		return err
	}

	var stop Mask
	add := func(fromHz, toHz, leastDB float64) {
		band := Band{Name: limits.clause, Stage: stage, FromHz: max(fromHz, 0), ToHz: toHz, MinLossDB: &leastDB}
		if toHz > 0 && !alone.Covers(band.FromHz, toHz) {
			c.Skipped = append(c.Skipped, Skip{fmt.Sprintf("all of %v at %s", p, band.span()), "the filter is not known that far"})
			band.FromHz, band.ToHz = max(band.FromHz, alone.FromHz), min(toHz, alone.ToHz)
		}
		if band.FromHz <= band.ToHz {
			stop = append(stop, band)
		}
	}
	widthHz, gapHz := b.HighHz-b.LowHz, max(limits.gapHz, filters.GuardHz(p.Rank, b))
	add(b.LowHz-gapHz-widthHz, b.LowHz-gapHz, throughCrosstalkDB)
	add(b.HighHz+gapHz, b.HighHz+gapHz+widthHz, throughCrosstalkDB)
	for _, hz := range limits.pilotsHz {
		if hz < b.LowHz || hz > b.HighHz {
			add(hz, hz, 40)
		}
	}
	if p.Rank == group.KindGroup { // where the next groups may carry programmes, either way up (note 2)
		add(b.LowHz-widthHz*3/4, b.LowHz-widthHz/4, 80)
		add(b.HighHz+widthHz/4, b.HighHz+widthHz*3/4, 80)
	}
	if err := c.judgeMask(relative(alone), stop, "", Recommendation); err != nil || p.Rank != group.KindSupergroup || b.ReferenceHz != 412e3 {
		return err
	}
	// Only the figures on the axes of Figure 2/G.242 survive, so its steps are design values.
	delay := func(fromHz, toHz, mostMs float64) Band {
		return Band{Name: "G.242 §3.2", Stage: stage, FromHz: fromHz, ToHz: toHz, MaxDelayMs: &mostMs}
	}
	return c.judgeMask(relative(alone), Mask{delay(352e3, 512e3, 0.025), delay(364e3, 500e3, 0.012)}, "", Design)
}

// droppedGroup reads what reaches B of tones at the two edges of a group that a station drops.
func (c *checker) droppedGroup() error {
	o := Options{Threads: c.options.Threads, Progress: c.options.Progress}
	b, err := newRig(c.ctx, rig.ThroughGroup(c.scenario, "supergroup", "group.1.3"), o)
	if err != nil {
		return err
	}
	b = b.Still()
	const first, last, seconds = 25, 36, 0.2
	tonesHz := []float64{b.LowHz, b.HighHz}
	feeds := []rig.Feed{{Channel: first, Signal: b.Play(testsignals.Tone(tonesHz[0], 0), seconds)}, {Channel: last, Signal: b.Play(testsignals.Tone(tonesHz[1], 0), seconds)}}
	heard, err := b.Carry(len(feeds[0].Signal), feeds, []int{first, last})
	if err != nil {
		return err
	}
	judgeWorst(&c.Report, Limit{"G.242 §2.1", "loss of a tone at the edge of a dropped group", AtLeast, throughCrosstalkDB, "dB", Recommendation}, []int{0, 1},
		func(i int) (float64, string) {
			return min(-float64(level.Voice.Measure(rig.Settled(heard[i]))), bestRatioDB), fmt.Sprint(tonesHz[i], " Hz")
		})
	return nil
}
