package live

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/budget"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// latestEventS is the latest time that an event may have, which no call reaches.
	latestEventS = 1e7
	// noPathLossDB is shown as the loss of a path that does not exist.
	noPathLossDB = 200
	// maxIdealLossDB bounds the loss, or gain, that the ideal circuit takes over from the real one.
	// More than this means an end that is open or short.
	maxIdealLossDB = 40
)

// A design is what must be simulated to follow the controls. It never changes once published.
type design struct {
	controls
	// requestedAt is when the change that led to it was asked for.
	requestedAt time.Time
	// present is the listener's call as the events so far have left it, with only those still to come.
	present longlines.Scenario
	// simulated is what plays: the present call, once the monitor and the buffering are allowed for.
	simulated longlines.Scenario
	// plantRevision changes with simulated and with each run. A reading of another revision is stale.
	plantRevision int
	// idleChannel is the number of the channel that is kept free for the noise meter, or 0.
	idleChannel int
	// sourceGains are those that the monitor asks for.
	sourceGains sourceGains
	figures     Figures
	// routeDelayMs is the delay of the route, one way.
	routeDelayMs float64
	// endsDelayMs is what the two ends add to the delay of the listener's echo.
	endsDelayMs float64
	// budgetOneWayMs is the calculated delay between the four-wire points of the two ends.
	budgetOneWayMs float64
}

// Figures are those of the budget, without echo control.
// A path that does not exist has a loss of 200 dB.
type Figures struct {
	// EchoLossDB is that of G.122 at the end far from the listener.
	EchoLossDB float64 `json:"echo_loss_db"`
	// SingingMarginDB is the least loss round the four-wire loop. Below zero it sings.
	SingingMarginDB float64 `json:"singing_margin_db"`
}

// newDesign checks the scenario of some controls, and works out all that follows from them without
// building a simulator.
func newDesign(c controls) (*design, error) {
	present, err := c.setup.after(c.eventsDone)
	if err != nil {
		return nil, err
	}
	simulated, err := c.simulatedScenario(present)
	if err != nil {
		return nil, err
	}
	d := &design{controls: c, present: present, simulated: simulated}
	d.sourceGains = c.monitor.wantedGains()

	d.endsDelayMs, err = endsDelayMs(simulated, c.monitor.ownParty())
	if err != nil {
		return nil, err
	}
	links, err := simulated.Links()
	if err != nil {
		return nil, err
	}
	d.routeDelayMs = simulated.Route.ExtraDelayMs
	for _, link := range links {
		d.routeDelayMs += link.DelayMs()
	}

	lossBudget, err := budget.Draw(withoutNoise(simulated))
	if err != nil {
		return nil, err
	}
	d.budgetOneWayMs = lossBudget.OneWayMs
	farEnd := lossBudget.B
	if c.monitor.ownParty() == partyB {
		farEnd = lossBudget.A
	}
	d.figures = Figures{
		EchoLossDB:      shownLossDB(farEnd.EchoLossDB - farEnd.EchoControlDB),
		SingingMarginDB: shownLossDB(lossBudget.Loop.MarginDB),
	}

	channels := throughChannels(links)
	if c.monitor.Channel < 0 || c.monitor.Channel > channels {
		return nil, fmt.Errorf("there is no channel %d: use 1 to %d", c.monitor.Channel, channels)
	}
	if err := checkStation(c.monitor.Station, links); err != nil {
		return nil, err
	}
	d.idleChannel = findIdleChannel(simulated, links[0].Plan, lossBudget.Channel, channels)
	return d, nil
}

// simulatedScenario returns the scenario that a simulator must run for the listener to hear a call.
func (c *controls) simulatedScenario(scenario longlines.Scenario) (longlines.Scenario, error) {
	// The engine runs the events itself, but the simulator must build the plant that they need.
	scenario.Events = slices.Clone(scenario.Events)
	for i := range scenario.Events {
		scenario.Events[i].AtS = latestEventS
	}

	if c.monitor.hearsOwnMicrophone() {
		// A live talker hears the buffering as part of the round trip.
		scenario.Route.ExtraDelayMs = max(scenario.Route.ExtraDelayMs-c.bufferingMs/2, 0)
		// Late by the buffering, the sidetone would pass for an echo.
		if c.monitor.ownParty() == partyA {
			scenario.A.Sidetone = false
		} else {
			scenario.B.Sidetone = false
		}
	}

	if !c.monitor.Ideal {
		return scenario, nil
	}
	endA, endB, err := scenario.Ends()
	if err != nil {
		return longlines.Scenario{}, err
	}
	return idealised(scenario, endA.Ratings(), endB.Ratings()), nil
}

// idealised returns the same call on perfect plant between four-wire ends. The loss of the real ends,
// whose ratings are a and b, moves into the circuit, so that the call is as loud.
func idealised(scenario longlines.Scenario, a, b hybrid.Ratings) longlines.Scenario {
	ideal := longlines.Default()
	ideal.Route.Model = line.Ideal
	ideal.A.Termination = "four-wire"
	ideal.B.Termination = "four-wire"

	// What sets the call's delay, its place on the line and its neighbours stays.
	ideal.System = scenario.System
	ideal.Definition = scenario.Definition
	ideal.Seed = scenario.Seed
	ideal.Sections = scenario.Sections
	ideal.Traffic = scenario.Traffic
	ideal.Route.LengthKm = scenario.Route.LengthKm
	ideal.Route.ExtraDelayMs = scenario.Route.ExtraDelayMs
	ideal.Route.Layout = scenario.Route.Layout
	ideal.Circuit.Channel = scenario.Circuit.Channel
	ideal.Circuit.Tandem = scenario.Circuit.Tandem
	ideal.Circuit.RoundTripMs = scenario.Circuit.RoundTripMs
	isOnSecondSystem := func(talker longlines.Talker) bool { return talker.System == "other" }
	ideal.Talkers = slices.DeleteFunc(slices.Clone(scenario.Talkers), isOnSecondSystem)

	bothWaysDB := a.SendLossDB + b.ReceiveLossDB + b.SendLossDB + a.ReceiveLossDB
	lossDB := scenario.Circuit.LossDB + bothWaysDB/2
	if math.Abs(lossDB) < maxIdealLossDB {
		ideal.Circuit.LossDB = lossDB
	}
	return ideal
}

// IdealKeeps reports whether a key acts on the ideal circuit: whether any of some values of it, other
// than its default, passes from the real call to the ideal one.
func IdealKeeps(key string, values []string) bool {
	defaultValue := Values(longlines.Default())[key]
	for _, value := range values {
		call := longlines.Default()
		if err := call.Set(key, value); err != nil {
			continue
		}
		inCall := Values(call)[key]
		inIdeal := Values(idealised(call, hybrid.Ratings{}, hybrid.Ratings{}))[key]
		if inCall != defaultValue && inIdeal == inCall {
			return true
		}
	}
	return false
}

// echoDelayMs returns how late the listener's own voice returns, given the delay one way between the
// four-wire points.
func (d *design) echoDelayMs(oneWayMs float64) float64 {
	delayMs := 2*oneWayMs + d.endsDelayMs
	if d.monitor.hearsOwnMicrophone() {
		delayMs += d.bufferingMs
	}
	return delayMs
}

// endsDelayMs returns what a scenario's ends add to the delay of a party's echo: out through the near
// end, round the far end's echo path, and in through the near end again.
func endsDelayMs(scenario longlines.Scenario, party int) (float64, error) {
	near, far, err := scenario.Ends()
	if err != nil {
		return 0, err
	}
	if party == partyB {
		near, far = far, near
	}
	return near.Delays().SendMs + far.Delays().EchoMs + near.Delays().ReceiveMs, nil
}

// withoutNoise returns a scenario with the same losses, whose budget takes no time to work out.
func withoutNoise(scenario longlines.Scenario) longlines.Scenario {
	scenario.Route.Model = line.Ideal
	scenario.Traffic.Load = testsignals.None
	scenario.Talkers = nil
	scenario.Events = nil
	return scenario
}

// shownLossDB returns a loss of the budget as the meters show it, which is always finite.
func shownLossDB(lossDB float64) float64 {
	if lossDB >= budget.NoPathDB {
		return noPathLossDB
	}
	return lossDB
}

// throughChannels returns how many channels run from end to end: as many as the smallest link has.
func throughChannels(links []longlines.Link) int {
	channels := math.MaxInt
	for _, link := range links {
		channels = min(channels, len(link.Plan.Channels()))
	}
	return channels
}

// checkStation returns an error unless a number is zero, or that of a station between the ends of some links.
func checkStation(number int, links []longlines.Link) error {
	stations := len(links) - 1
	for _, link := range links {
		stations += len(link.Stations)
	}

	switch {
	case 0 <= number && number <= stations:
		return nil
	case stations == 0:
		return fmt.Errorf("there is no station %d: the route has none between its terminals", number)
	default:
		return fmt.Errorf("there is no station %d: use 1 to %d", number, stations)
	}
}

// findIdleChannel returns the number of a channel near the call's, and at most lastChannel, that
// has no talker, no further call and no wideband service. It returns 0 if there is none.
func findIdleChannel(scenario longlines.Scenario, plan *group.Plan, callChannel, lastChannel int) int {
	hasTalker := map[int]bool{}
	for _, talker := range scenario.Talkers {
		hasTalker[channelNumber(talker.Channel, plan, callChannel, lastChannel)] = true
	}
	for _, call := range scenario.Calls {
		hasTalker[channelNumber(call.Channel, plan, callChannel, lastChannel)] = true
	}

	// The call's neighbours come last, since it leaks into them.
	for _, offset := range []int{-2, 2, -3, 3, -4, 4, -1, 1} {
		number := callChannel + offset
		if number < 1 || number > lastChannel {
			continue
		}
		if !hasTalker[number] && !displacedByService(scenario.Services, plan, number) {
			return number
		}
	}
	return 0
}

// channelNumber returns the number of the channel that a valid scenario names, by its number, by its
// path, or from "call" or "last".
func channelNumber(name string, plan *group.Plan, callChannel, lastChannel int) int {
	number, relative := keys.Offset(name, map[string]int{"call": callChannel, "last": lastChannel})
	if relative {
		return number
	}
	found, _ := plan.Find(name) // The scenario is valid.
	return found.Number
}

// displacedByService reports whether a wideband signal has taken the place of a numbered channel.
func displacedByService(services []longlines.Service, plan *group.Plan, number int) bool {
	c := plan.Channels()[number-1]
	centreHz := c.CarrierHz + float64(c.Sideband)*voiceCentreHz
	for _, node := range plan.Nodes() {
		if centreHz <= node.LowHz || centreHz >= node.HighHz {
			continue
		}
		for _, service := range services {
			if strings.EqualFold(strings.TrimSpace(service.Block), node.Name) {
				return true
			}
		}
	}
	return false
}

// loadAdvice tells the listener what would most lighten the work of simulating the design.
func (d *design) loadAdvice() string {
	route := d.simulated.Route
	leastCrosstalkLossDB := min(route.CrosstalkDB, route.NearEndCrosstalkDB)
	hasCrosstalk := route.OtherSystem != "" || !math.IsInf(leastCrosstalkLossDB, 1)

	switch {
	case d.monitor.Station > 0:
		return "go back from the station to the call, or choose a system with fewer channels"
	case route.Model == line.Exact:
		return "use the lumped model instead of the exact one"
	case hasCrosstalk:
		return "choose a system with fewer channels, or a scenario without crosstalk"
	case d.simulated.Traffic.Load != testsignals.None:
		return "choose a system with fewer channels, switch the traffic off, or close other programs"
	}
	return "choose a system with fewer channels, or close other programs"
}
