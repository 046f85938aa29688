package longlines

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/internal/engine/subscriber"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
)

// This file meets the conditions that a call states: it works out the gain of each echo path and the delay to add.
// All are calculations from the closed forms, with no echo control.

const (
	// faintestEchoDB is the loss beyond which an echo path counts as none, having no shape to keep.
	faintestEchoDB = 120
	// alikeEchoMs is the most that the delays of the two ends' echoes may differ, for one round trip to hold for both.
	alikeEchoMs = 0.75
	// randomSubscriber is the value of the key subscriber that has the seed draw one.
	randomSubscriber = "random"
)

// Conditions are what a call comes to at time zero. They are calculated, and leave out any echo control.
type Conditions struct {
	Channel int `json:"channel"`
	// OneWayMs is the delay from A's four-wire send point to B's receive point.
	OneWayMs float64         `json:"one_way_ms"`
	A        PartyConditions `json:"a"`
	B        PartyConditions `json:"b"`
	// Alone is the call's scenario, as [Scenario.SingleCall] gives it.
	Alone Scenario `json:"-"`
	// Ends are the plant at A and at B, as [Scenario.Ends] gives it for that scenario.
	Ends [2]hybrid.Config `json:"-"`
}

// PartyConditions are those of one end. A loss or a rating is nil where there is no echo.
type PartyConditions struct {
	// EchoLossDB is that of the echo that this end returns to the other party (G.122 §4.2).
	EchoLossDB *float64 `json:"echo_loss_db"`
	// TELRDB rates the echo of this party's own voice, by every path.
	TELRDB *float64 `json:"telr_db"`
	// RoundTripMs is the delay of the echo that the other end returns, from this end's send point to its receive point.
	RoundTripMs float64 `json:"round_trip_ms"`
	// Subscriber says what the seed has drawn, and is empty for a fixed one.
	Subscriber string `json:"subscriber,omitempty"`
}

// Conditions returns those of the scenario's own call, and then of each further one.
func (s Scenario) Conditions() ([]Conditions, error) {
	r, err := s.resolve()
	if err != nil {
		return nil, err
	}
	all := make([]Conditions, s.callCount())
	for index := range all {
		all[index], err = r.conditions(s, index)
		if err != nil {
			return nil, blameCall(index, err)
		}
	}
	return all, nil
}

// conditions returns those of the call with an index, in the scenario that was resolved.
func (r *resolved) conditions(s Scenario, index int) (Conditions, error) {
	own, err := s.keysOfCall(index)
	if err != nil {
		return Conditions{}, err
	}
	settings := r.Start.Calls[index]
	circuit, err := r.echoCircuit(s, index, own.Circuit)
	if err != nil {
		return Conditions{}, err
	}
	oneWayMs, err := r.oneWayMs(index)
	if err != nil {
		return Conditions{}, err
	}
	alone, err := r.singleCall(s, index)
	if err != nil {
		return Conditions{}, err
	}

	addedMs := framesInMs(settings.AddedDelayFrames)
	talk := echoloop.NewTalkers(circuit, settings.Ends)
	party := func(way engine.Way) PartyConditions {
		end, _ := own.end(way)
		conditions := PartyConditions{
			EchoLossDB:  lossOrNil(talk.EchoLossDB(int(way))),
			TELRDB:      lossOrNil(talk.TELRDB(int(way))),
			RoundTripMs: oneWayMs[engine.AB] + oneWayMs[engine.BA] + 2*addedMs + talk.EchoDelayMs(int(1-way)),
		}
		if end.Subscriber == randomSubscriber && end.Termination != fourWire {
			conditions.Subscriber = s.drawSubscriber(way, r.Calls[index].Channel).String()
		}
		return conditions
	}
	return Conditions{
		Channel:  r.Calls[index].Channel,
		OneWayMs: oneWayMs[engine.AB] + addedMs,
		A:        party(engine.AB),
		B:        party(engine.BA),
		Alone:    alone,
		Ends:     settings.Ends,
	}, nil
}

func lossOrNil(lossDB float64) *float64 {
	if lossDB < faintestEchoDB {
		return &lossDB
	}
	return nil
}

func framesInMs(frames int) float64 { return 1000 * float64(frames) / channel.RateHz }

// drawSubscriber returns the one that the seed gives to an end of the channel with a number. It does not depend on
// which call is there, so that a call among many can be held again alone.
func (s Scenario) drawSubscriber(way engine.Way, number int) subscriber.Subscriber {
	return subscriber.Draw(s.seed(fmt.Sprint("subscriber ", way, " of channel ", number)))
}

// drawSubscribers writes out each random subscriber of a call, on the channel with a number, as the keys of a fixed
// one.
func (s Scenario) drawSubscribers(own *callKeys, number int) {
	for _, way := range []engine.Way{engine.AB, engine.BA} {
		end, _ := own.end(way)
		if end.Subscriber != randomSubscriber {
			continue
		}
		drawn := s.drawSubscriber(way, number)
		end.Subscriber = defaultEnd().Subscriber
		end.Port = drawn.Port
		end.Balance = drawn.Balance
		end.Set = drawn.Set
		end.Cable = drawn.Cable
		end.LoopKm = drawn.LoopKm
	}
}

// restateTELRs replaces each stated TELR with the echo loss that it has given the other of two ends.
func (k *callKeys) restateTELRs(ends [2]hybrid.Config) {
	for _, way := range []engine.Way{engine.AB, engine.BA} {
		talker, _ := k.end(way)
		far, _ := k.end(1 - way)
		if talker.TELRDB != nil {
			talker.TELRDB = nil
			far.EchoLossDB = new(hybrid.EchoLossDB(echoloop.EndGain(ends[1-way])))
		}
	}
}

// statesEcho reports whether any key states a condition of the call's echoes.
func (k *callKeys) statesEcho() bool {
	statesLoss := k.A.EchoLossDB != nil || k.B.EchoLossDB != nil
	statesTELR := k.A.TELRDB != nil || k.B.TELRDB != nil
	return statesLoss || statesTELR || k.Circuit.RoundTripMs != nil
}

// dependsOnRoute reports whether the call's ends or delay cannot be known without its route and its channel.
func (k *callKeys) dependsOnRoute() bool {
	return k.statesEcho() || k.A.Subscriber == randomSubscriber || k.B.Subscriber == randomSubscriber
}

// meetConditions sets the echo gains and the added delay of the call with an index, so that it has the conditions
// that its keys state.
func (r *resolved) meetConditions(s Scenario, index int, own callKeys, call *engine.CallSettings) error {
	if !own.statesEcho() {
		return nil
	}
	circuit, err := r.echoCircuit(s, index, own.Circuit)
	if err != nil {
		return err
	}
	talk := echoloop.NewTalkers(circuit, call.Ends)

	if err := own.meetEchoLosses(talk); err != nil {
		return err
	}
	if err := own.meetTELRs(talk); err != nil {
		return err
	}
	for way := range call.Ends {
		call.Ends[way].EchoGainDB = talk.EchoGainDB(way)
	}

	if own.Circuit.RoundTripMs == nil {
		return nil
	}
	oneWayMs, err := r.oneWayMs(index)
	if err != nil {
		return err
	}
	routeMs := oneWayMs[engine.AB] + oneWayMs[engine.BA] + echoDelayMs(talk)
	call.AddedDelayFrames, err = addedDelayFrames(*own.Circuit.RoundTripMs, routeMs)
	return err
}

// meetEchoLosses scales each end's echo path to the loss that its key states.
func (k *callKeys) meetEchoLosses(talk *echoloop.Talkers) error {
	for _, way := range []engine.Way{engine.AB, engine.BA} {
		end, table := k.end(way)
		if end.EchoLossDB == nil {
			continue
		}
		if talk.EchoLossDB(int(way)) >= faintestEchoDB {
			return noEchoError(table+".echo_loss_db", table, *end)
		}
		talk.SetEchoLossDB(int(way), *end.EchoLossDB)
	}
	return nil
}

// noEchoError refuses a key that would scale the echo of an end, in a table, that has none.
func noEchoError(key, table string, end End) error {
	if end.Termination == fourWire {
		return keys.Errorf(key, `: %s.termination is %q, which returns no echo: make it "two-wire", or use "off"`,
			table, fourWire)
	}
	return keys.Errorf(key, `: end %s returns no echo to scale: give it another balance or echo_path, or use "off"`, table)
}

// echoDelayMs returns the delay within an end that a stated round trip allows for. That is midway between those of the
// two ends, if both return an echo after much the same time. Otherwise it is that of the echo that A hears.
func echoDelayMs(talk *echoloop.Talkers) float64 {
	atA, atB := int(engine.AB), int(engine.BA)
	switch {
	case talk.EchoLossDB(atB) >= faintestEchoDB:
		return talk.EchoDelayMs(atA)
	case talk.EchoLossDB(atA) >= faintestEchoDB, math.Abs(talk.EchoDelayMs(atA)-talk.EchoDelayMs(atB)) > alikeEchoMs:
		return talk.EchoDelayMs(atB)
	default:
		return (talk.EchoDelayMs(atA) + talk.EchoDelayMs(atB)) / 2
	}
}

// addedDelayFrames returns the delay to add each way, to make the round trip of a route the stated one.
func addedDelayFrames(statedMs, routeMs float64) (int, error) {
	frames := int(math.Round((statedMs - routeMs) / 2 * channel.RateHz / 1000))
	if frames < 0 {
		return 0, keys.Errorf("circuit.round_trip_ms",
			" is %g, but the route itself takes longer: the nearest that works is %.1f, unless the route is shortened",
			statedMs, math.Ceil(10*routeMs)/10)
	}
	return frames, nil
}

// echoCircuit returns the gains between the four-wire points of the call with an index, which has a circuit's keys.
func (r *resolved) echoCircuit(s Scenario, index int, circuit Circuit) (echoloop.Circuit, error) {
	call := r.Calls[index]
	route := echoloop.Route{
		Channel:      call.Channel,
		Equipment:    r.Equipment,
		Conditioned:  call.Conditioning,
		Compandor:    call.Compandor,
		LossDB:       circuit.LossDB,
		GoToReturnDB: -level.GainDB(s.Route.crosstalk(r.plantCoupling).GoToReturn),
	}
	for i, link := range r.links {
		gains := echoloop.LinkGains{Plan: link.Plan, LossErrorDB: call.LossErrorsDB[i]}
		gains.AToB.EndToEnd, gains.AToB.Received = link.Response(call.Channel, AB)
		gains.BToA.EndToEnd, gains.BToA.Received = link.Response(call.Channel, BA)
		route.Links = append(route.Links, gains)
	}
	return route.Circuit()
}

// oneWayMs returns the delay of the call with an index, each way, without any that is added in that call alone.
func (r *resolved) oneWayMs(index int) (delaysMs [2]float64, err error) {
	for way, latencyFrames := range r.lineLatencyFrames() {
		delaysMs[way], err = r.OneWayMs(index, engine.Way(way), latencyFrames)
		if err != nil {
			return delaysMs, err
		}
	}
	return delaysMs, nil
}
