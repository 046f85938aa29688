package measure

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// throughCrosstalkDB is the least loss of a through filter for the blocks beside its own (G.242 §2.1 to §6).
const throughCrosstalkDB = 70

// throughLimits are those of G.242 for the through connection of one rank of block.
type throughLimits struct {
	clause string
	// From passLowHz to passHighHz, the loss may lie spreadDB from that at the reference frequency.
	passLowHz, passHighHz, spreadDB float64
	// gapHz parts the block from the next one (G.211), and pilotsHz may lie in that gap.
	gapHz    float64
	pilotsHz []float64
}

// throughLimitsOf returns the limits for a rank, which are zero if G.242 has none.
func throughLimitsOf(rank group.Kind) throughLimits {
	switch rank {
	case group.KindGroup:
		return throughLimits{clause: "G.242 §2.1", passLowHz: 60.6e3, passHighHz: 107.7e3, spreadDB: 1}
	case group.KindSupergroup:
		return throughLimits{
			clause: "G.242 §3.1", passLowHz: 312.3e3, passHighHz: 551.4e3, spreadDB: 1,
			gapHz: 8e3, pilotsHz: []float64{308e3, 556e3},
		}
	case group.KindMastergroup:
		return throughLimits{
			clause: "G.242 §4", passLowHz: 812e3, passHighHz: 2044e3, spreadDB: 1,
			gapHz: 88e3, pilotsHz: []float64{768e3, 2088e3},
		}
	case group.KindSupermastergroup:
		return throughLimits{clause: "G.242 §5", passLowHz: 8516e3, passHighHz: 12388e3, spreadDB: 1.5, gapHz: 88e3}
	case group.KindAssembly:
		return throughLimits{clause: "G.242 §6", passLowHz: 312e3, passHighHz: 4028e3, spreadDB: 1.5, gapHz: 376e3}
	default:
		return throughLimits{}
	}
}

// through checks each rank of through filter that the route has, by calculation. The through-group filter is also
// checked with signals, if its group has the standard band.
func (c *checker) through() error {
	standardGroup, err := group.LookupPlan(rig.G232Group)
	if err != nil {
		return err
	}

	for _, place := range c.rig.BlockPlaces() {
		if place.Side != filters.Through {
			continue
		}
		if c.scenario.Route.Through == filters.Flat && len(rig.FiltersAt(c.scenario, place)) == 0 {
			c.skip(place.String(), "a flat through filter is only a gain in each channel")
			continue
		}

		band := c.throughBand(place.Rank)
		if err := c.throughFilter(place, band); err != nil {
			return err
		}
		if place.Rank != group.KindGroup || band != filters.BandOf(standardGroup, group.KindGroup) {
			continue
		}
		if err := c.droppedGroup(); err != nil {
			return err
		}
	}
	return nil
}

// throughBand returns the basic band of a rank of block. It is that in the last link whose first station connects such
// blocks through, or else in the sending terminal's plan.
func (c *checker) throughBand(rank group.Kind) filters.Band {
	plan := c.rig.SentPlan()
	for _, link := range c.rig.Links {
		if len(link.Stations) > 0 && link.Stations[0] == rank {
			plan = link.Plan
		}
	}
	return filters.BandOf(plan, rank)
}

// throughFilter holds the calculated response of the through filter at a place to G.242: in its pass band, in its stop
// bands, and for a standard supergroup in its group delay.
func (c *checker) throughFilter(place filters.Place, band filters.Band) error {
	const supergroupReferenceHz = 412e3 // marks the standard basic supergroup, of 312 to 552 kHz

	set := rig.FilterSet(c.scenario)
	filter := set.At(place, band)
	limits := throughLimitsOf(place.Rank)

	// The spread of loss is that of the demodulator, the filter and the modulator together.
	demodulator := set.At(filters.Place{Rank: place.Rank, Side: filters.Receive}, band)
	modulator := set.At(filters.Place{Rank: place.Rank, Side: filters.Send}, band)
	connection := normalisedResponse(place, filter.Then(demodulator).Then(modulator), band)
	if err := c.judgePassBand(connection, limits, band); err != nil {
		return err
	}

	response := normalisedResponse(place, filter, band)
	stopBands := c.clipToKnownResponse(throughStopBands(place.Rank, band), filter, place)
	if err := c.judgeBands(response, Recommendation, stopBands...); err != nil {
		return err
	}

	if place.Rank != group.KindSupergroup || band.ReferenceHz != supergroupReferenceHz {
		return nil
	}
	// Only the figures on the axes of Figure 2/G.242 survive, so its steps are design values.
	return c.judgeBands(response, Design,
		Band{Name: "G.242 §3.2", FromHz: 352e3, ToHz: 512e3, MaxDelayMs: new(0.025)},
		Band{Name: "G.242 §3.2", FromHz: 364e3, ToHz: 500e3, MaxDelayMs: new(0.012)},
	)
}

// judgePassBand holds a through connection to the spread of loss that G.242 allows. The clause gives the pass band of
// the standard block. Any speech of this block that lies outside it gets the same limit, as a design value.
func (r *Report) judgePassBand(connection StageResponse, limits throughLimits, band filters.Band) error {
	within := func(fromHz, toHz float64) Band {
		return Band{
			Name: limits.clause, FromHz: fromHz, ToHz: toHz,
			MinLossDB: new(-limits.spreadDB), MaxLossDB: new(limits.spreadDB),
		}
	}
	const edgeHz = 1000 // the most by which a clause's pass band lies inside the band of its block
	isStandard := math.Abs(band.LowHz-limits.passLowHz) < edgeHz && math.Abs(band.HighHz-limits.passHighHz) < edgeHz
	if !isStandard {
		return r.judgeBands(connection, Design, within(band.PassLowHz, band.PassHighHz))
	}

	if err := r.judgeBands(connection, Recommendation, within(limits.passLowHz, limits.passHighHz)); err != nil {
		return err
	}
	var beyond []Band
	if band.PassLowHz < limits.passLowHz {
		beyond = append(beyond, within(band.PassLowHz, limits.passLowHz))
	}
	if band.PassHighHz > limits.passHighHz {
		beyond = append(beyond, within(limits.passHighHz, band.PassHighHz))
	}
	return r.judgeBands(connection, Design, beyond...)
}

// normalisedResponse calculates the response of a filter at a place, against its gain at the band's reference
// frequency.
func normalisedResponse(place filters.Place, filter *filters.Filter, band filters.Band) StageResponse {
	const leastGain = 1e-9 // keeps the result finite for a filter that passes nothing there

	referenceGain := max(cmplx.Abs(filter.Gain(band.ReferenceHz)), leastGain)
	return calculateResponse(Stage(place.String()), filter.Scaled(1/referenceGain), band)
}

// throughStopBands lists what the through filter for a rank of block must stop: the next block on each side, any pilots
// in the gaps, and for a group the sound programmes that the next groups may carry.
func throughStopBands(rank group.Kind, band filters.Band) []Band {
	const (
		pilotDB     = 40 // G.242 §3.1 and §4
		programmeDB = 80 // G.242 §2.1, note 2
	)
	limits := throughLimitsOf(rank)
	stop := func(fromHz, toHz, minLossDB float64) Band {
		return Band{Name: limits.clause, FromHz: max(fromHz, 0), ToHz: toHz, MinLossDB: &minLossDB}
	}
	widthHz := band.HighHz - band.LowHz
	gapHz := max(limits.gapHz, filters.GuardHz(rank, band))

	bands := []Band{
		stop(band.LowHz-gapHz-widthHz, band.LowHz-gapHz, throughCrosstalkDB),
		stop(band.HighHz+gapHz, band.HighHz+gapHz+widthHz, throughCrosstalkDB),
	}
	for _, pilotHz := range limits.pilotsHz {
		if pilotHz < band.LowHz || pilotHz > band.HighHz {
			bands = append(bands, stop(pilotHz, pilotHz, pilotDB))
		}
	}
	if rank == group.KindGroup { // a programme may lie either way up, so these are the middle halves of those groups
		bands = append(bands,
			stop(band.LowHz-widthHz*3/4, band.LowHz-widthHz/4, programmeDB),
			stop(band.HighHz+widthHz/4, band.HighHz+widthHz*3/4, programmeDB))
	}
	return bands
}

// clipToKnownResponse returns the parts of some bands over which a filter's response is known, since a measured one
// may not reach far. It records a skip for each band that it cuts, and drops any that lie wholly below 0 Hz.
func (r *Report) clipToKnownResponse(bands []Band, filter *filters.Filter, place filters.Place) []Band {
	var clipped []Band
	for _, band := range bands {
		if band.ToHz > 0 && !filter.Covers(band.FromHz, band.ToHz) {
			r.skip(fmt.Sprintf("all of %v at %s", place, band.rangeLabel()), "the filter is not known that far")
			band.FromHz = max(band.FromHz, filter.FromHz)
			band.ToHz = min(band.ToHz, filter.ToHz)
		}
		if band.FromHz <= band.ToHz {
			clipped = append(clipped, band)
		}
	}
	return clipped
}

// droppedGroup sends tones at the two edges of a group that a station drops, and checks how little of them reaches B
// through the filters of the groups on either side.
func (c *checker) droppedGroup() error {
	const (
		dropped      = "group.1.3" // the middle one of a supergroup
		firstChannel = 25          // of that group
		lastChannel  = 36          // of that group
	)
	scenario := rig.ThroughGroup(c.scenario, "supergroup", dropped)
	testRig, err := newRig(c.ctx, scenario, Options{Threads: c.options.Threads, Progress: c.options.Progress})
	if err != nil {
		return err
	}
	testRig = testRig.Noiseless()

	channels := []int{firstChannel, lastChannel}
	tonesHz := []float64{testRig.LowHz, testRig.HighHz}
	inputs := make([]rig.Input, len(channels))
	for i, number := range channels {
		inputs[i] = rig.Input{Channel: number, Signal: testRig.Generate(testsignals.Tone(tonesHz[i], 0), minSeconds)}
	}
	received, err := testRig.Transmit(len(inputs[0].Signal), inputs, channels)
	if err != nil {
		return err
	}

	losses := make([]labelledValue, len(channels))
	for i, voice := range received {
		lossDB := -float64(level.Voice.Measure(rig.AfterSettling(voice))) // since the tone is sent at 0 dBm0
		losses[i] = labelledValue{value: min(lossDB, bestRatioDB), where: fmt.Sprint(tonesHz[i], " Hz")}
	}
	limit := Limit{
		Clause: "G.242 §2.1", Name: "loss of a tone at the edge of a dropped group",
		Bound: AtLeast, Value: throughCrosstalkDB, Unit: "dB", Source: Recommendation,
	}
	judgeWorst(&c.Report, limit, losses, labelledValue.figure)
	return nil
}
