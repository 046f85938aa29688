package measure

import (
	"context"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
)

// A Measurement is one of this package's, for a program that chooses them by name.
type Measurement struct {
	Name, About string
	// Takes has a word for each option that it heeds: channel, direction, seconds, frequency and level.
	Takes string
	// Rows is what its results are called, or empty if it has only one.
	Rows string
	// Headline is the JSON name of a result's main figure, unless the results are curves. Series
	// tells the results apart, and Against is what to draw the headline against. Any may be empty.
	Headline, Series, Against string
	// Run returns what the measurement's own function does.
	Run func(context.Context, longlines.Scenario, Options) (any, error)
}

// A Kind is one measurement that [Check] makes.
type Kind struct {
	Name string
	// Method says how it is measured.
	Method string
}

// An entry is a row of the registry: a measurement if it has Run, a check if it has check, or both.
type entry struct {
	Measurement
	// scope is the plant that the check is made on, and medium goes with the scope onMedium.
	scope  scope
	medium line.Medium
	// check makes the readings, and holds them to their limits.
	check checkFunc
	// method tells the user how the check is made.
	method string
}

// A scope is the plant that a check is made on.
type scope int

const (
	onTerminals scope = iota + 1 // each standard kind of channel equipment, back to back
	onRoute                      // the whole route, each way
	onStations                   // each rank of through filter
	onEachCable                  // one span of each system that has cable, each way
	onCanceller                  // that of end B, off the circuit
	onMedium                     // the whole route, if any section is of the entry's medium
)

// registry lists every measurement and check, in the order that they are shown and made.
func registry() []entry {
	return slices.Concat(terminalEntries(), routeEntries(), echoEntries(), linePlantEntries(), radioEntries())
}

// Measurements lists those that can be made by name.
func Measurements() []Measurement {
	var measurements []Measurement
	for _, e := range registry() {
		if e.Run != nil {
			measurements = append(measurements, e.Measurement)
		}
	}
	return measurements
}

// Kinds lists the measurements of [Check]: those on the channel equipment, on the route, on
// a canceller, on each system's line plant, and on radio.
func Kinds() []Kind {
	var kinds []Kind
	for _, e := range registry() {
		if e.check != nil {
			kinds = append(kinds, Kind{Name: e.Name, Method: e.method})
		}
	}
	return kinds
}

// untyped adapts a measurement's function, whatever its result, to the field Run of a [Measurement].
func untyped[T any](
	measure func(context.Context, longlines.Scenario, Options) (T, error),
) func(context.Context, longlines.Scenario, Options) (any, error) {
	return func(ctx context.Context, scenario longlines.Scenario, options Options) (any, error) {
		return measure(ctx, scenario, options)
	}
}

// routeResponse is [Response] for the stage [Route], with the arguments that every other measurement has.
func routeResponse(ctx context.Context, scenario longlines.Scenario, options Options) ([]StageResponse, error) {
	return Response(ctx, scenario, Route, options)
}
