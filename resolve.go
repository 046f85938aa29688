package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// Limits on a scenario, well above real use. docs/limits.md states them.
const maxSections, maxLinks, maxFilters, maxServices, maxTalkers, maxEvents = 100, 12, 50, 8, 500, 10000

// checkCounts refuses a scenario that is too large, before anything is built for it.
func (s Scenario) checkCounts() error {
	var stations int
	var lengthKm float64
	for i, section := range s.Sections {
		if lengthKm += section.LengthKm; section.Station == group.KindChannel.String() && i < len(s.Sections)-1 {
			stations++
		}
	}
	for _, c := range []struct {
		count, most int
		what        string
	}{
		{len(s.Sections), maxSections, "sections"}, {len(s.Filters), maxFilters, "filters"}, {len(s.Talkers), maxTalkers, "talkers"},
		{len(s.Services), maxServices, "services"}, {len(s.Events), maxEvents, "events"}, {stations, maxLinks - 1, "channel stations"},
	} {
		if c.count > c.most {
			return fmt.Errorf("a scenario may have at most %d %s, and this has %d", c.most, c.what, c.count)
		}
	}
	if len(s.Sections) == 0 {
		lengthKm = s.Route.LengthKm
	}
	if lengthKm > line.MaxLengthKm*(1+1e-9) {
		return fmt.Errorf("the route adds up to %g km: use at most %d km", lengthKm, line.MaxLengthKm)
	}
	return nil
}

// Validate reports the first thing that keeps the scenario from running, events included.
func (s Scenario) Validate() error {
	_, err := s.resolve()
	return err
}

// A resolved scenario has been checked, and made into what the engine takes.
type resolved struct {
	engine.Config
	// plantCoupling is the gain of each coupling from a second system that is named, gathered over the route.
	plantCoupling [2]float64
	dropped       bool // whether a station drops the circuit
}

func (s Scenario) resolve() (*resolved, error) {
	links, err := s.Links()
	if err = cmp.Or(keys.Of("", &s).Check(), err); err != nil {
		return nil, err
	}
	hasPlant := s.Route.Model != line.Ideal
	r := &resolved{Config: engine.Config{
		Model: s.Route.Model, ExtraDelayMs: s.Route.ExtraDelayMs, CarrierErrors: s.Route.OscillatorError && hasPlant, Seed: s.seed,
		Conditioning: s.Circuit.Conditioning == filters.M1020, Compandor: s.Circuit.Compandor, Signalling: map[string]level.DBm0{"low": group.LowSignalling, "high": group.HighSignalling}[s.Circuit.Signalling],
		OpenCanceller: [2]engine.CancellerOpener{s.A.cancellerOpener(), s.B.cancellerOpener()},
	}}
	var powers [2]float64
	channels := math.MaxInt
	for i, l := range links {
		r.Links = append(r.Links, engine.Link{
			Plan: l.Plan, Sections: l.Sections, Stations: l.Stations, DelayMs: l.DelayMs(), LossDB: s.LossErrorDB(i),
			Filters: [2]*filters.Link{l.filtersOf(engine.AB), l.filtersOf(engine.BA)},
		})
		if channels = min(channels, len(l.Plan.Channels())); hasPlant {
			r.Links[i].Noise = l.EquipmentNoise()
		}
		for _, section := range l.Sections {
			if r.Signalling != 0 && !section.System.Medium.Has(line.TraitMultiplex) {
				return nil, keys.Errorf("circuit.signalling", ": %s does not pass the tone at %d Hz: use %q", section.System.Name, group.SignallingHz, none)
			}
			for c := 0; c < len(powers) && hasPlant && s.Route.OtherSystem != ""; c++ {
				powers[c] += section.CouplingPower(line.Coupling(c), l.Plan)
			}
		}
	}
	r.plantCoupling = [2]float64{math.Sqrt(powers[0]), math.Sqrt(powers[1])}
	if r.Start, err = s.settings(r.plantCoupling); err != nil {
		return nil, err
	}
	for i, l := range []Link{links[len(links)-1], links[0]} {
		if r.Second[i], err = s.secondSystem(l); err != nil {
			return nil, keys.Wrap("route.other_system", err)
		}
	}
	if r.Equipment, err = s.Terminal.Equipment(); err != nil {
		return nil, err
	}
	folder, err := s.recordings()
	if r.Talk = folder.Tape; err != nil {
		return nil, err
	}
	if err := cmp.Or(r.placeServices(s), r.placeBroadcast(s)); err != nil {
		return nil, err
	}
	// The call keeps clear of the services, if it can.
	middle := middleChannel(channels)
	for tried := 0; tried < channels && r.inService(middle); tried++ {
		middle = middle%channels + 1
	}
	circuit := cmp.Or(s.Circuit.Channel, "middle")
	if n, relative := keys.Offset(circuit, map[string]int{"middle": middle, "last": channels}); relative {
		circuit = strconv.Itoa(max(1, min(n, channels)))
	}
	if r.Channel, err = r.FindChannel(circuit); err != nil {
		return nil, keys.Wrap("circuit.channel", err)
	}
	if r.dropped = slices.ContainsFunc(links, func(l Link) bool { return l.drops(r.Channel) }); r.dropped && r.Signalling != 0 {
		return nil, keys.Errorf("circuit.signalling", ": channel %d ends at a station on the way: choose another channel, or %q", r.Channel, none)
	}
	return r, cmp.Or(r.tryEvents(s), r.placeTalkers(s, channels), r.CheckCost())
}

func (r *resolved) placeBroadcast(s Scenario) error {
	const lowestHz, reachHz = 10e3, 5e3
	hz := 1000 * s.Faults.BroadcastKHz
	if 0 < hz && hz < lowestHz {
		return keys.Errorf("faults.broadcast_khz", " is %g: use 0, or at least %g", s.Faults.BroadcastKHz, lowestHz/1000)
	}
	for _, plan := range []*group.Plan{r.Links[0].Plan, r.Links[len(r.Links)-1].Plan.Return()} {
		if hz < plan.TopHz()+reachHz {
			r.BroadcastHz = hz
		}
	}
	return nil
}

func middleChannel(channels int) int {
	const perGroup, withinGroup = 12, 7
	if channels < perGroup {
		return (channels + 1) / 2
	}
	return min(channels/2/perGroup*perGroup+withinGroup, channels)
}

// secondSystem returns the one beside a link: the same as the link's, unless another is named.
func (s Scenario) secondSystem(l Link) (engine.SecondSystem, error) {
	own := l.Sections[0].System
	if s.Route.OtherSystem == "" {
		return engine.SecondSystem{Plan: l.Plan, ExtraLoadDB: own.ExtraLoadDB}, nil
	}
	system, err := s.lookup(s.Route.OtherSystem)
	if err != nil {
		return engine.SecondSystem{}, err
	}
	plan, err := system.Plan()
	if err != nil {
		return engine.SecondSystem{}, err
	}
	layout, errOther := group.NewLayout(plan)
	ownLayout, errOwn := group.NewLayout(l.Plan)
	if err := cmp.Or(errOther, errOwn); err != nil {
		return engine.SecondSystem{}, err
	}
	if layout.RateHz() != ownLayout.RateHz() {
		return engine.SecondSystem{}, fmt.Errorf("%s is sampled at %d kHz and %s at %d kHz: name a system of about the same band",
			system.Name, layout.RateHz()/1000, own.Name, ownLayout.RateHz()/1000)
	}
	return engine.SecondSystem{Plan: plan, ExtraLoadDB: system.ExtraLoadDB}, nil
}

func (r *resolved) placeTalkers(s Scenario, channels int) error {
	for i, t := range s.Talkers {
		second := t.System == "other"
		on, last := &r.Config, channels
		if second && s.Route.OtherSystem != "" {
			on, last = &engine.Config{Links: []engine.Link{{Plan: r.Second[0].Plan}}}, len(r.Second[0].Plan.Channels())
		}
		if n, relative := keys.Offset(t.Channel, map[string]int{"call": r.Channel, "last": last}); relative {
			t.Channel = strconv.Itoa(n)
		}
		number, err := on.FindChannel(t.Channel)
		switch err = cmp.Or(keys.Of("", &t).Check(), err); {
		case err != nil:
			return keys.InTable("talker", i, err)
		case !second && number == r.Channel:
			return keys.InTable("talker", i, fmt.Errorf(`channel %d is the one that A and B talk on: choose another, or system = "other"`, number))
		case second && r.Peak.Second == [2]float64{}:
			return keys.InTable("talker", i, errors.New("it is on the other system, which nothing couples to this one: set route.crosstalk_db"))
		}
		way := engine.Way(slices.Index([]Direction{AB, BA}, t.Direction))
		r.Talkers = append(r.Talkers, engine.Talker{Channel: number, Way: way, Second: second, GainDB: t.GainDB})
	}
	return nil
}

// eventOrder returns the indices of the events, in order of time.
func (s Scenario) eventOrder() []int {
	order := make([]int, len(s.Events))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.Events[i].AtS, s.Events[j].AtS) })
	return order
}

// tryEvents checks each in the state that those before it leave, and notes the crosstalk that they bring.
func (r *resolved) tryEvents(s Scenario) error {
	r.Peak = r.Start.Crosstalk
	for _, i := range s.eventOrder() {
		changes, err := s.change(s.Events[i], r.plantCoupling)
		if len(s.Events[i].Set) == 0 {
			err = errors.New(`it changes nothing: give it a table such as set = { "b.set" = "open" }`)
		}
		if err != nil {
			return &textfile.Error{Key: fmt.Sprint("event.", i+1), Err: fmt.Errorf("the event at %g s: %w", s.Events[i].AtS, err)}
		}
		now, peak := changes[0], &r.Peak
		peak.GoToReturn, peak.Second = max(peak.GoToReturn, now.GoToReturn), [2]float64{max(peak.Second[0], now.Second[0]), max(peak.Second[1], now.Second[1])}
	}
	return nil
}

// CircuitChannel returns the number of the channel that A and B talk on, or the first thing
// that keeps the scenario from running.
func (s Scenario) CircuitChannel() (int, error) {
	r, err := s.resolve()
	if err != nil {
		return 0, err
	}
	return r.Channel, nil
}

// LossErrorDB returns the seeded error in the loss of the circuit on one of the route's
// links, counted from 0 at A. It is Gaussian, and alike in both directions (G.122 §2.2).
//
// Deprecated: exported only for this module's own packages. Package budget gives the loss.
func (s Scenario) LossErrorDB(link int) float64 {
	return s.Circuit.LossDeviationDB * rand.New(rand.NewPCG(s.seed("circuit loss"), s.seed(fmt.Sprint(link, " loss")))).NormFloat64()
}

// IdealTerminal returns the translating equipment at A, with true carriers.
func (s Scenario) IdealTerminal() (group.Terminal, error) {
	r, err := s.resolve()
	if err != nil {
		return group.Terminal{}, err
	}
	plan := r.Links[0].Plan
	own := r.Links[0].Filters[engine.AB].Direct()
	return group.Terminal{Plan: plan, Equipment: r.Equipment, Send: own.Send(filters.Terminal), Receive: own.Receive()}, nil
}

// PredictCrosstalk calculates the share of the second system's power, by both couplings,
// that reaches B at a frequency of the line. It is zero where that system has no channel.
//
// Deprecated: exported only for this module's own packages. Package budget gives the crosstalk.
func (s Scenario) PredictCrosstalk(frequencyHz float64) (powerRatio float64, err error) {
	r, err := s.resolve()
	if err != nil {
		return 0, err
	}
	last := r.Links[len(r.Links)-1]
	plan := r.Second[0].Plan
	for _, c := range []line.Coupling{line.FarEnd, line.NearEnd} {
		if low, high := plan.Band(); low <= frequencyHz && frequencyHz <= high {
			gain := r.Start.Second[c]
			powerRatio += gain * gain * level.PowerRatio(last.Sections[0].System.CouplingDB(c, last.Plan, frequencyHz))
		}
		plan = plan.Return()
	}
	return powerRatio, nil
}

// seed returns the seed of one named part.
func (s Scenario) seed(part string) uint64 {
	h := fnv.New64a()
	fmt.Fprint(h, s.Seed, " ", part)
	return h.Sum64()
}
