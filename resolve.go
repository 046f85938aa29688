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
	"sync"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// Validate reports the first thing that keeps the scenario from running, events included.
func (s Scenario) Validate() error {
	_, err := s.resolve()
	return err
}

// A resolved scenario has been checked, and made into what the engine takes.
type resolved struct {
	engine.Config
	// plantCoupling is the gain that the plant itself gives each coupling from the second system.
	plantCoupling couplingGains
	links         []Link
	// callOnChannel gives the index of the call on each channel that has one.
	callOnChannel map[int]int
	// lineLatencyFrames returns the time that the lines' filters take, each way. It works that out only once.
	lineLatencyFrames func() [2]int
}

// resolve checks the scenario, and looks up all its names. It returns the first error that it finds.
func (s Scenario) resolve() (*resolved, error) {
	if err := keys.Of("", &s).Check(); err != nil {
		return nil, err
	}
	links, err := s.Links()
	if err != nil {
		return nil, err
	}
	r, err := s.resolvePlant(links)
	if err != nil {
		return nil, err
	}

	// Each of these steps needs some that come before it.
	if err := r.placeServices(s.Services); err != nil {
		return nil, err
	}
	if err := r.placeBroadcast(s.Faults.BroadcastKHz); err != nil {
		return nil, err
	}
	if err := r.placeCalls(s); err != nil {
		return nil, err
	}
	r.Start, err = r.settings(s)
	if err != nil {
		return nil, err
	}
	if err := r.rehearseEvents(s); err != nil {
		return nil, err
	}
	if err := r.placeTalkers(s); err != nil {
		return nil, err
	}
	if err := r.CheckCost(); err != nil {
		return nil, err
	}
	return r, nil
}

// resolvePlant resolves the equipment of a route with these links. It puts
// no signal on any channel yet.
func (s Scenario) resolvePlant(links []Link) (*resolved, error) {
	r := &resolved{
		Config: engine.Config{
			Links:         s.linkConfigs(links),
			Model:         s.Route.Model,
			ExtraDelayMs:  s.Route.ExtraDelayMs,
			CarrierErrors: s.Route.OscillatorError && s.hasPlant(),
			OpenCanceller: [2]engine.CancellerOpener{s.A.cancellerOpener(), s.B.cancellerOpener()},
			Seed:          s.seed,
		},
		plantCoupling: s.plantCoupling(links),
		links:         links,
	}
	r.RouteTo = func(site engine.Site, way engine.Way) ([]engine.LinkConfig, int, error) {
		part, skipped, err := routeTo(links, s.Route.Model, site, way)
		return s.linkConfigs(part), skipped, err
	}
	r.lineLatencyFrames = sync.OnceValue(func() [2]int {
		return [2]int{r.LineLatencyFrames(engine.AB), r.LineLatencyFrames(engine.BA)}
	})

	var err error
	r.Second, err = s.secondSystems(links)
	if err != nil {
		return nil, keys.Wrap("route.other_system", err)
	}
	r.Equipment, err = s.Terminal.Equipment()
	if err != nil {
		return nil, err
	}
	speech, err := s.trafficSpeech()
	if err != nil {
		return nil, err
	}
	r.TrafficSpeech = speech.Tape
	return r, nil
}

// hasPlant reports whether the route has repeaters, noise and oscillator errors, and is not ideal.
func (s Scenario) hasPlant() bool { return s.Route.Model != line.Ideal }

// linkConfigs returns the links as the engine takes them.
func (s Scenario) linkConfigs(links []Link) []engine.LinkConfig {
	configs := make([]engine.LinkConfig, len(links))
	for i, l := range links {
		configs[i] = engine.LinkConfig{
			Plan:     l.Plan,
			Sections: l.Sections,
			Stations: l.Stations,
			Filters:  [2]*filters.LinkFilters{l.filtersOf(engine.AB), l.filtersOf(engine.BA)},
			DelayMs:  l.DelayMs(),
		}
		if s.hasPlant() {
			configs[i].Noise = l.EquipmentNoise()
		}
	}
	return configs
}

// signallingLevel returns the level of the circuit's signalling tone, or zero if it has none.
func (c Circuit) signallingLevel() level.DBm0 {
	switch c.Signalling {
	case "low":
		return group.LowSignalling
	case "high":
		return group.HighSignalling
	default:
		return 0
	}
}

// checkSignallingPasses refuses out-of-band signalling on the channel with a number, if a station drops that or a
// medium carries only the voice band.
func (r *resolved) checkSignallingPasses(number int) error {
	for _, l := range r.Links {
		for _, section := range l.Sections {
			if !section.System.Medium.Has(line.TraitMultiplex) {
				return keys.Errorf("circuit.signalling", ": %s does not pass the tone at %d Hz: use %q",
					section.System.Name, group.SignallingHz, none)
			}
		}
	}
	if r.dropsChannel(number) {
		return keys.Errorf("circuit.signalling",
			": channel %d ends at a station on the way: choose another channel, or %q", number, none)
	}
	return nil
}

// dropsChannel reports whether the channel with a number ends at a station on the way.
func (r *resolved) dropsChannel(number int) bool {
	return slices.ContainsFunc(r.links, func(l Link) bool { return l.dropsChannel(number) })
}

// placeBroadcast puts a broadcast transmitter on the line, unless it lies above the band in both directions.
// A frequency of zero is none.
func (r *resolved) placeBroadcast(carrierKHz float64) error {
	const (
		// lowestHz keeps the lower sideband, and the skirt of its filter, clear of 0 Hz.
		lowestHz = 10e3
		// reachHz is how far that sideband and skirt reach from the carrier.
		reachHz = 5e3
	)
	carrierHz := 1000 * carrierKHz
	if 0 < carrierHz && carrierHz < lowestHz {
		return keys.Errorf("faults.broadcast_khz", " is %g: use 0, or at least %g", carrierKHz, lowestHz/1000)
	}

	// It enters the first link of each direction.
	planFromA := r.Links[0].Plan
	planFromB := r.Links[len(r.Links)-1].Plan.Return()
	if carrierHz < max(planFromA.TopHz(), planFromB.TopHz())+reachHz {
		r.BroadcastHz = carrierHz
	}
	return nil
}

// commonChannels returns the number of channels that every link has.
func (r *resolved) commonChannels() int {
	channels := math.MaxInt
	for _, l := range r.Links {
		channels = min(channels, len(l.Plan.Channels()))
	}
	return channels
}

// findOwnChannel returns the channel that A and B talk on, from the value of circuit.channel.
func (r *resolved) findOwnChannel(name string) (int, error) {
	channels := r.commonChannels()
	name = cmp.Or(name, "middle")
	landmarks := map[string]int{"middle": r.freeMiddleChannel(channels), "last": channels}
	if number, ok := keys.Offset(name, landmarks); ok {
		name = strconv.Itoa(max(1, min(number, channels)))
	}

	number, err := r.FindChannel(name)
	if err != nil {
		return 0, keys.Wrap("circuit.channel", err)
	}
	return number, nil
}

// freeMiddleChannel returns the first of so many channels that no service has taken, counting from the
// middle one and round the end. If all are taken, it is the middle one.
func (r *resolved) freeMiddleChannel(channels int) int {
	number := middleChannel(channels)
	for range channels {
		if !engine.InService(r.Services, number) {
			break
		}
		number = number%channels + 1
	}
	return number
}

// middleChannel returns a channel in the middle of the middle group, far from the edges of its filters.
func middleChannel(channels int) int {
	const (
		channelsPerGroup = 12
		middleOfGroup    = 7
	)
	if channels < channelsPerGroup {
		return (channels + 1) / 2
	}
	groupsBelow := channels / 2 / channelsPerGroup
	return min(groupsBelow*channelsPerGroup+middleOfGroup, channels)
}

// placeTalkers finds the channel of each talker. The simulator opens their recordings later.
func (r *resolved) placeTalkers(s Scenario) error {
	if len(s.Talkers) == 0 {
		return nil
	}
	ownChannels := channelFinder{route: &r.Config, last: r.commonChannels(), call: r.Calls[0].Channel}
	secondChannels := ownChannels
	if s.Route.OtherSystem != "" {
		plan := r.Second[engine.AB].Plan
		secondChannels.route = &engine.Config{Links: []engine.LinkConfig{{Plan: plan}}}
		secondChannels.last = len(plan.Channels())
	}

	for i, talker := range s.Talkers {
		finder := ownChannels
		if talker.isOnSecondSystem() {
			finder = secondChannels
		}
		if err := r.placeTalker(talker, finder); err != nil {
			return keys.InTable("talker", i, err)
		}
	}
	return nil
}

// placeTalker adds a talker, on a channel that a finder for their system gives.
func (r *resolved) placeTalker(talker Talker, finder channelFinder) error {
	if err := keys.Of("", &talker).Check(); err != nil {
		return err
	}
	number, err := finder.find(talker.Channel)
	if err != nil {
		return err
	}

	onSecond := talker.isOnSecondSystem()
	if call, isTaken := r.callOnChannel[number]; isTaken && !onSecond {
		return fmt.Errorf(`channel %d is the one that %s: choose another, or system = "other"`,
			number, describeCallOn(call))
	}
	if onSecond && !r.PeakCrosstalk.HasSecondSystem() {
		return errors.New("it is on the other system, which nothing couples to this one: set route.crosstalk_db")
	}

	r.Talkers = append(r.Talkers, engine.Talker{
		Channel:        number,
		Way:            talker.Direction.way(),
		OnSecondSystem: onSecond,
		GainDB:         talker.GainDB,
	})
	return nil
}

// A channelFinder looks up the channels of talkers or further calls on one system.
type channelFinder struct {
	route *engine.Config // whose links must all have the channel
	// call and last are the channels that those words stand for.
	call, last int
}

// find returns the channel that a number, a path or a step such as "call+1" names.
func (f channelFinder) find(name string) (int, error) {
	if number, ok := keys.Offset(name, map[string]int{"call": f.call, "last": f.last}); ok {
		name = strconv.Itoa(number)
	}
	return f.route.FindChannel(name)
}

// CircuitChannel returns the number of the channel that A and B talk on, or the first thing
// that keeps the scenario from running.
func (s Scenario) CircuitChannel() (int, error) {
	r, err := s.resolve()
	if err != nil {
		return 0, err
	}
	return r.Calls[0].Channel, nil
}

// FreeChannels returns the channels on which a further call can be held from end to end, in order. It leaves out those
// that a call, a talker or a service has, and those that a station drops.
func (s Scenario) FreeChannels() ([]int, error) {
	r, err := s.resolve()
	if err != nil {
		return nil, err
	}
	var free []int
	for number := 1; number <= r.commonChannels(); number++ {
		_, hasCall := r.callOnChannel[number]
		hasTalker := slices.ContainsFunc(r.Talkers, func(t engine.Talker) bool {
			return t.Channel == number && !t.OnSecondSystem
		})
		if !hasCall && !hasTalker && !engine.InService(r.Services, number) && !r.dropsChannel(number) {
			free = append(free, number)
		}
	}
	return free, nil
}

// LossErrorDB returns the seeded error in the loss of the circuit on one of the route's
// links, counted from 0 at A. It is Gaussian, and alike in both directions (G.122 §2.2).
//
// Deprecated: exported only for this module's own packages. Package budget gives the loss.
func (s Scenario) LossErrorDB(link int) float64 {
	return s.Circuit.LossDeviationDB * s.lossErrorDraw(0, 0, link)
}

// lossErrorDraw returns the error of loss on a link, in standard deviations, of the call with an index on the channel
// with a number.
func (s Scenario) lossErrorDraw(index, number, link int) float64 {
	source := rand.NewPCG(s.seed(seedName("circuit loss", index, number)), s.seed(fmt.Sprint(link, " loss")))
	return rand.New(source).NormFloat64()
}

// IdealTerminal returns the translating equipment at A, with true carriers.
func (s Scenario) IdealTerminal() (group.Terminal, error) {
	r, err := s.resolve()
	if err != nil {
		return group.Terminal{}, err
	}
	first := r.Links[0]
	terminalFilters := first.Filters[engine.AB].WithoutStations()
	return group.Terminal{
		Plan:      first.Plan,
		Equipment: r.Equipment,
		Send:      terminalFilters.Send(filters.Terminal),
		Receive:   terminalFilters.Receive(),
	}, nil
}

// seed returns the seed of one named part: a hash of its name and the scenario's seed. So a part's noise
// does not depend on which other parts there are.
func (s Scenario) seed(part string) uint64 {
	hash := fnv.New64a()
	fmt.Fprint(hash, s.Seed, " ", part)
	return hash.Sum64()
}
