package sip

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// circuits are the calls of a scenario that telephones can dial: the first so many.
type circuits struct {
	scenario longlines.Scenario
	// channels has the number of each circuit's.
	channels []int
	// files has, for each end, the recording that the configured scenario gave it, or is empty there.
	files []string
}

// newCircuits returns the configured scenario made fit for telephones. It logs any warning that that brings.
func newCircuits(config Config) (*circuits, error) {
	c := &circuits{scenario: config.Scenario}
	c.scenario.Calls = slices.Clone(c.scenario.Calls)
	count := config.circuitCount()
	if err := c.addCalls(count); err != nil {
		return nil, err
	}
	conditions, err := c.scenario.Conditions()
	if err != nil {
		return nil, err
	}
	conditions = conditions[:count]
	knownWarnings := c.scenario.Warnings()

	c.files = make([]string, endsPerCircuit*count)
	c.channels = make([]int, count)
	for index, call := range conditions {
		c.channels[index] = call.Channel
		if err := c.adaptCall(index, call.Alone); err != nil {
			return nil, err
		}
	}
	c.scenario.Route.ExtraDelayMs = max(c.scenario.Route.ExtraDelayMs-BufferingMs/2, 0)

	// One may be of a canceller's packets, whose delay the longer route would have hidden.
	for _, warning := range c.scenario.Warnings() {
		isOurOwnChange := strings.HasSuffix(warning.Key, ".sidetone")
		if !isOurOwnChange && !slices.Contains(knownWarnings, warning) {
			config.Log.Print("With the buffering taken from the route, ", warning.Text)
		}
	}
	return c, nil
}

// addCalls adds further calls until the scenario has so many in all. They take the free channels above its own, in
// order, and then those below.
func (c *circuits) addCalls(count int) error {
	configured := c.scenario
	ownChannel, err := configured.CircuitChannel()
	if err != nil {
		return err
	}
	links, err := configured.Links()
	if err != nil {
		return err
	}

	lastChannel := len(links[0].Plan.Channels())
	for step := 1; step < lastChannel && 1+len(c.scenario.Calls) < count; step++ {
		number := ownChannel + step
		if number > lastChannel {
			number = lastChannel - step
		}
		call := longlines.Call{Channel: strconv.Itoa(number)}
		trial := configured
		trial.Calls = append(slices.Clone(configured.Calls), call)
		if trial.Validate() == nil {
			c.scenario.Calls = append(c.scenario.Calls, call)
		}
	}

	if most := 1 + len(c.scenario.Calls); most < count {
		return fmt.Errorf("--calls is %d, but the line has free channels for only %d: use that, or a larger system",
			count, most)
	}
	return nil
}

// adaptCall makes the call with an index fit for telephones, given its scenario alone.
func (c *circuits) adaptCall(index int, alone longlines.Scenario) error {
	prefix := ""
	statedMs := c.scenario.Circuit.RoundTripMs
	setsRoundTrip := true
	if index > 0 {
		prefix = fmt.Sprintf("call.%d.", index)
		// A caller speaks in place of these, which the simulator would add to the caller's speech.
		call := &c.scenario.Calls[index-1]
		c.files[endsPerCircuit*index] = call.AFile
		c.files[endsPerCircuit*index+1] = call.BFile
		call.AFile, call.BFile = "", ""

		// A call that inherits its round trip goes on doing so, through any event.
		key, _ := keys.Find(&c.scenario, prefix+"circuit.round_trip_ms") // The scenario is valid.
		setsRoundTrip = key.Text() != ""
		if setsRoundTrip {
			_ = alone.Set("circuit.round_trip_ms", key.Text())
			statedMs = alone.Circuit.RoundTripMs
		}
	}

	// A telephone has its own sidetone, and a late one would pass for an echo.
	changes := map[string]string{"a.sidetone": "false", "b.sidetone": "false"}
	if setsRoundTrip {
		changes["circuit.round_trip_ms"] = shortenedRoundTrip(statedMs, alone.Route.ExtraDelayMs)
	}
	for key, value := range changes {
		if err := c.scenario.Set(prefix+key, value); err != nil {
			return err
		}
	}
	return nil
}

// shortenedRoundTrip returns the value of circuit.round_trip_ms that makes up for as much of the buffering as it can,
// in a call that states one or not, and has so much delay one way beyond that of the plant.
func shortenedRoundTrip(statedMs *float64, extraMs float64) string {
	// roundingMs allows for the route's being rounded to whole frames.
	const roundingMs = 1

	if statedMs == nil || 2*extraMs < BufferingMs+roundingMs {
		return "off"
	}
	return strconv.FormatFloat(*statedMs-BufferingMs, 'f', -1, 64)
}

// fileOf returns the recording that the simulator plays for a party, or nothing.
func (c *circuits) fileOf(party int) string {
	index := party / endsPerCircuit
	if index == 0 {
		return ""
	}
	call := c.scenario.Calls[index-1]
	return []string{call.AFile, call.BFile}[party%endsPerCircuit]
}
