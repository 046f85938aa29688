package longlines

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// A callReview is that of a further call, as if it were the scenario's own.
type callReview struct {
	scenarioReview
	// ownKeys are those, such as "b.balance", that the call sets or that an event sets in it alone.
	ownKeys []string
}

// callKeyName returns the full name of a key, such as "b.balance", in the call with an index.
func callKeyName(index int, name string) string {
	if index == 0 {
		return name
	}
	return fmt.Sprintf("call.%d.%s", index, name)
}

// followCalls notes every value that each key takes in each further call.
func (v *scenarioReview) followCalls() {
	s := v.scenario
	for i, call := range s.Calls {
		changes := call.changes()
		for name := range v.values { // which has the keys of the events
			if list, index, inner, _ := keys.SplitInList(name); list == "call" && index == i {
				changes[inner] = ""
			}
		}

		review := callReview{ownKeys: slices.Sorted(maps.Keys(changes))}
		review.values = v.values
		if len(changes) > 0 {
			own, _ := s.keysOfCall(i + 1) // the scenario is valid
			review.scenario = s
			review.scenario.Circuit, review.scenario.A, review.scenario.B = own.Circuit, own.A, own.B
			review.scenario.Events = s.eventsOfCall(i + 1)
			review.followEvents()
		}
		v.calls = append(v.calls, review)
	}
}

// actsInFurtherCall reports whether a further call inherits one of the scenario's keys, and has a use for it.
func (v *scenarioReview) actsInFurtherCall(key keys.Key, routeReasons idleReasons) bool {
	table, _ := splitKey(key.Name)
	isInherited := table == "a" || table == "b" || table == "circuit"
	if !isInherited || routeReasons[key.Name] != "" {
		return false
	}
	return slices.ContainsFunc(v.calls, func(call callReview) bool {
		return !slices.Contains(call.ownKeys, key.Name) && call.unmetCondition(key) == ""
	})
}

// checkIdleCallKeys warns of each key that a further call sets, and that can have no effect there.
func (v *scenarioReview) checkIdleCallKeys() {
	for i, call := range v.calls {
		for _, name := range call.ownKeys {
			key, _ := keys.Find(&callKeys{}, name) // the scenario is valid
			reason := call.unmetCondition(key)

			table, inner := splitKey(name)
			file := map[string]string{"a": v.scenario.Calls[i].AFile, "b": v.scenario.Calls[i].BFile}[table]
			isStated := slices.ContainsFunc(call.values[name], func(value string) bool { return value != key.Text() })
			if inner == "speech_dbm0" && isStated && file == "" {
				reason = fmt.Sprintf("there is no %s_file", table)
			}
			if reason != "" {
				v.warn(callKeyName(i+1, name), "has no effect: in that call %s", reason)
			}
		}
	}
}

// checkRoundTrips warns of the first call whose stated round trip holds for A alone. Added delay is the same for
// both parties' echoes, so it cannot make up for a difference between the two ends.
func (v *scenarioReview) checkRoundTrips() {
	for index, call := range v.resolved.Start.Calls {
		own, _ := v.scenario.keysOfCall(index) // the scenario is valid
		hasTail := own.A.TailCircuitMs != 0 || own.B.TailCircuitMs != 0 || own.A.EchoPath != "" || own.B.EchoPath != ""
		if own.Circuit.RoundTripMs == nil || !hasTail {
			continue
		}
		circuit, _ := v.resolved.echoCircuit(v.scenario, index, own.Circuit)
		talk := echoloop.NewTalkers(circuit, call.Ends)
		if talk.EchoLossDB(int(engine.AB)) >= faintestEchoDB {
			continue
		}

		laterMs := talk.EchoDelayMs(int(engine.AB)) - echoDelayMs(talk)
		if math.Abs(laterMs) > alikeEchoMs {
			v.warn(callKeyName(index, "circuit.round_trip_ms"),
				"holds for A alone: the ends delay their echoes differently, so B's takes %.1f ms",
				*own.Circuit.RoundTripMs+laterMs)
			return
		}
	}
}
