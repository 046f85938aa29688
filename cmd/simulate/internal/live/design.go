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
	"github.com/longlines-fdm/longlines/internal/engine/stems"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/budget"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A design is what must be simulated to follow the controls. It never changes once published.
type design struct {
	controls
	asked     time.Time
	simulated longlines.Scenario
	idle      int // the channel kept free for the noise meter, if any
	variants  []variant
	figures   Figures
	routeMs   float64 // the delay of the route, one way
	endsMs    float64 // what the ends add to the delay of the listener's echo
}

// Figures are those of the budget, without echo control.
// A path that does not exist has a loss of 200 dB.
type Figures struct {
	// EchoLossDB is that of G.122 at the end far from the listener.
	EchoLossDB float64 `json:"echo_loss_db"`
	// SingingMarginDB is the least loss round the four-wire loop. Below zero it sings.
	SingingMarginDB float64 `json:"singing_margin_db"`
}

// neverS is the latest time that an event may have.
const neverS = 1e7

func newDesign(c controls) (*design, error) {
	s := c.scenario
	if err := s.Validate(); err != nil {
		return nil, err
	}
	// The engine runs the events itself, but the simulator must build the plant that they need.
	s.Events = slices.Clone(s.Events)
	for i := range s.Events {
		s.Events[i].AtS = neverS
	}
	if c.monitor.Voice == Microphone {
		s.Route.ExtraDelayMs = max(s.Route.ExtraDelayMs-c.bufferingMs/2, 0)
		// Late by the buffering, the sidetone would pass for an echo.
		[]*longlines.End{&s.A, &s.B}[c.monitor.near()].Sidetone = false
	}
	near, far, err := s.Ends()
	if err == nil && c.monitor.Ideal {
		s = idealised(s, near.Ratings(), far.Ratings())
		near, far, err = s.Ends()
	}
	if err != nil {
		return nil, err
	}
	d := &design{controls: c, simulated: s}
	if d.variants = d.neededVariants(); c.monitor.Ear == EarB {
		near, far = far, near
	}
	d.endsMs = near.Delays().SendMs + far.Delays().EchoMs + near.Delays().ReceiveMs
	links, err := s.Links()
	if err != nil {
		return nil, err
	}
	d.routeMs = s.Route.ExtraDelayMs
	for _, l := range links {
		d.routeMs += l.DelayMs()
	}
	bare := s // whose noise takes no time to work out
	bare.Route.Model, bare.Traffic.Load, bare.Talkers, bare.Events = line.Ideal, testsignals.None, nil, nil
	plan, err := budget.Draw(bare)
	if err != nil {
		return nil, err
	}
	farParty := []budget.Party{plan.B, plan.A}[c.monitor.near()]
	d.figures = Figures{shownLoss(farParty.EchoLossDB - farParty.EchoControlDB), shownLoss(plan.Loop.MarginDB)}
	return d, d.chooseChannels(links, plan.Channel)
}

func shownLoss(db float64) float64 {
	if db >= budget.NoPathDB {
		return 200
	}
	return db
}

// idealised returns the same call on perfect plant, with the ends' loss moved into the circuit.
func idealised(s longlines.Scenario, a, b hybrid.Ratings) longlines.Scenario {
	ideal := longlines.Default()
	ideal.System, ideal.Definition, ideal.Seed, ideal.Sections, ideal.Traffic = s.System, s.Definition, s.Seed, s.Sections, s.Traffic
	ideal.Route.LengthKm, ideal.Route.ExtraDelayMs, ideal.Route.Layout = s.Route.LengthKm, s.Route.ExtraDelayMs, s.Route.Layout
	ideal.Route.Model, ideal.Circuit.Channel, ideal.Circuit.Tandem = line.Ideal, s.Circuit.Channel, s.Circuit.Tandem
	ideal.A.Termination, ideal.B.Termination = "four-wire", "four-wire"
	ideal.Talkers = slices.DeleteFunc(slices.Clone(s.Talkers), stems.OnSecondSystem)
	lossDB := s.Circuit.LossDB + (a.SendLossDB+b.ReceiveLossDB+b.SendLossDB+a.ReceiveLossDB)/2
	const mostDB = 40 // more than this is an end that is open or short
	if math.Abs(lossDB) < mostDB {
		ideal.Circuit.LossDB = lossDB
	}
	return ideal
}

// chooseChannels checks the monitored channel, and finds one near the circuit to leave idle.
func (d *design) chooseChannels(links []longlines.Link, circuit int) error {
	count := math.MaxInt
	for _, l := range links {
		count = min(count, len(l.Plan.Channels()))
	}
	if d.monitor.Channel < 0 || d.monitor.Channel > count {
		return fmt.Errorf("there is no channel %d: use 1 to %d", d.monitor.Channel, count)
	}
	number := func(name string) int {
		if n, relative := keys.Offset(name, map[string]int{"call": circuit, "last": count}); relative {
			return n
		}
		c, _ := links[0].Plan.Find(name) // The scenario is valid.
		return c.Number
	}
	for _, offset := range []int{-2, 2, -3, 3, -4, 4, -1, 1} {
		n := circuit + offset
		taken := slices.ContainsFunc(d.simulated.Talkers, func(t longlines.Talker) bool { return number(t.Channel) == n })
		if n >= 1 && n <= count && !taken && !inService(d.simulated.Services, links[0].Plan, n) {
			d.idle = n
			break
		}
	}
	return nil
}

// inService reports whether a wideband signal has taken a channel's place.
func inService(services []longlines.Service, plan *group.Plan, number int) bool {
	c := plan.Channels()[number-1]
	hz := c.CarrierHz + float64(c.Sideband)*middleHz
	return slices.ContainsFunc(plan.Nodes(), func(n group.Node) bool {
		named := func(v longlines.Service) bool { return strings.EqualFold(strings.TrimSpace(v.Block), n.Name) }
		return n.LowHz < hz && hz < n.HighHz && slices.ContainsFunc(services, named)
	})
}

// advice says what would most lighten the work.
func (d *design) advice() string {
	switch r := d.simulated.Route; {
	case d.monitor.Stems:
		return "do without solo and mute, or choose a system with fewer channels"
	case r.Model == line.Exact:
		return "use the lumped model instead of the exact one"
	case r.OtherSystem != "" || !math.IsInf(min(r.CrosstalkDB, r.NearEndCrosstalkDB), 1):
		return "choose a system with fewer channels, or a scenario without crosstalk"
	case d.simulated.Traffic.Load != testsignals.None:
		return "choose a system with fewer channels, switch the traffic off, or close other programs"
	}
	return "choose a system with fewer channels, or close other programs"
}
