package budget

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/internal/engine/subscriber"
	"github.com/longlines-fdm/longlines/line"
)

// NoPathDB stands for the loss of a path that does not exist, and its negative for the level
// of a noise that does not. No figure in decibels lies beyond them.
const NoPathDB = 120

// clampDB keeps a figure within ±[NoPathDB], so that JSON can hold it even if it is infinite.
func clampDB(db float64) float64 { return min(max(db, -NoPathDB), NoPathDB) }

// A Budget is the transmission plan of a call.
type Budget struct {
	System   string  `json:"system"`
	Channel  int     `json:"channel"`
	LengthKm float64 `json:"length_km"`
	// Circuits counts the four-wire circuits in tandem.
	Circuits int `json:"circuits"`
	// LossDB and OneWayMs lie between the four-wire points of the two ends, at 1020 Hz.
	LossDB   float64 `json:"loss_db"`
	OneWayMs float64 `json:"one_way_ms"`

	LevelsAB []Level `json:"levels_ab"`
	LevelsBA []Level `json:"levels_ba"`
	// NoiseAB and NoiseBA differ where the two directions have different bands.
	NoiseAB Noise `json:"noise_ab"`
	NoiseBA Noise `json:"noise_ba"`
	// Sections shares out the noise of the line, in their order from A to B.
	Sections []Section `json:"sections"`
	// AsymmetryDB is the difference between the losses of the two directions, from one two-wire point to the other.
	AsymmetryDB float64 `json:"asymmetry_db"`
	Loop        Loop    `json:"loop"`
	A           Party   `json:"a"`
	B           Party   `json:"b"`

	// R and MOS are those of the party who is worse off, and Verdict says why.
	R       float64 `json:"r"`
	MOS     float64 `json:"mos"`
	Verdict string  `json:"verdict"`
	// Omitted names the things in the scenario that the plan does not allow for.
	Omitted []string `json:"omitted"`
}

// Draw draws up the plan of a scenario.
func Draw(scenario longlines.Scenario) (Budget, error) {
	stated := scenario
	scenario, err := stated.SingleCall(0)
	if err != nil {
		return Budget{}, err
	}
	number, err := scenario.CircuitChannel()
	if err != nil {
		return Budget{}, err
	}
	links, err := scenario.Links()
	if err != nil {
		return Budget{}, err
	}
	configA, configB, err := scenario.Ends()
	if err != nil {
		return Budget{}, err
	}
	plan, err := drawCall(stated, longlines.Conditions{
		Channel: number, Alone: scenario, Ends: [2]hybrid.Config{configA, configB},
	}, links)
	if err != nil {
		return Budget{}, err
	}
	plan.A.Subscriber = drawnSubscriber(stated.A, scenario.A)
	plan.B.Subscriber = drawnSubscriber(stated.B, scenario.B)
	return plan, nil
}

// DrawCalls draws up the plan of each of some calls, as if it were alone. They must come from one call of
// [longlines.Scenario.Conditions]. It is several times as quick as [Draw] for each, since they share their route.
func DrawCalls(calls []longlines.Conditions) ([]Budget, error) {
	if len(calls) == 0 {
		return nil, nil
	}
	links, err := calls[0].Alone.Links()
	if err != nil {
		return nil, err
	}
	plans := make([]Budget, len(calls))
	for i, call := range calls {
		plans[i], err = drawCall(call.Alone, call, links)
		if err != nil {
			return nil, err
		}
		plans[i].A.Subscriber = call.A.Subscriber
		plans[i].B.Subscriber = call.B.Subscriber
	}
	return plans, nil
}

// drawCall draws up the plan of a call on some links, from its channel, its ends and its scenario alone. What the plan
// omits is judged by the scenario as it was stated.
func drawCall(stated longlines.Scenario, call longlines.Conditions, links []longlines.Link) (Budget, error) {
	const usualLossDeviationDB = 1 // of each circuit (G.122 §2.2)

	scenario, number := call.Alone, call.Channel
	c, err := newCircuit(scenario, links, number)
	if err != nil {
		return Budget{}, err
	}
	configA, configB := call.Ends[0], call.Ends[1]
	a := end{Config: configA, name: "A", sends: aToB, ratings: configA.Ratings(), echo: memoisedEcho(configA)}
	b := end{Config: configB, name: "B", sends: bToA, ratings: configB.Ratings(), echo: memoisedEcho(configB)}

	plan := Budget{
		System:      scenario.SystemName(),
		Channel:     number,
		LengthKm:    c.lengthKm,
		Circuits:    len(c.links),
		LossDB:      -c.referenceGainDB(),
		OneWayMs:    c.oneWayMs(),
		LevelsAB:    c.levelDiagram(a, b, scenario.Route.DriveDB),
		LevelsBA:    c.levelDiagram(b, a, scenario.Route.DriveDB),
		NoiseAB:     c.noise[aToB],
		NoiseBA:     c.noise[bToA],
		Sections:    c.sections,
		AsymmetryDB: math.Abs(a.asymmetryDB() - b.asymmetryDB()),
		Loop:        c.loop(a, b, cmp.Or(scenario.Circuit.LossDeviationDB, usualLossDeviationDB)),
		Omitted:     omittedEffects(stated, c),
	}
	listenerA := plan.listener(scenario, c, a, b)
	listenerB := plan.listener(scenario, c, b, a)
	plan.A = listenerA.Party
	plan.B = listenerB.Party

	hasEchoControl := echoloop.EchoControlDB(configA)+echoloop.EchoControlDB(configB) != 0
	if plan.Loop.MarginDB <= 0 && !hasEchoControl {
		plan.rateAsSinging()
	} else {
		plan.rateByWorseParty(listenerA, listenerB)
	}
	return plan, nil
}

// drawnSubscriber describes what the seed has drawn for an end, given that end as it was stated and as it came out. It
// is empty for a fixed subscriber.
func drawnSubscriber(stated, drawn longlines.End) string {
	if stated.Subscriber != "random" || drawn.Termination == "four-wire" {
		return ""
	}
	return subscriber.Subscriber{
		Port: drawn.Port, Balance: drawn.Balance, Set: drawn.Set, Cable: drawn.Cable, LoopKm: drawn.LoopKm,
	}.String()
}

// omittedEffects names the things in a scenario, which has a circuit, that the plan does not allow for.
func omittedEffects(scenario longlines.Scenario, c *circuit) []string {
	const (
		overloadMarginDB = 6 // about as far as the load can rise before its peaks begin to clip
		// Go-to-return crosstalk adds each pilot to its like in the other direction, and the regulators follow their
		// sum. Above this ratio, that changes the echo by less than 0.5 dB.
		harmlessGoToReturnDB = 31
	)
	route := scenario.Route
	hasRadio := slices.ContainsFunc(c.media, func(medium line.Medium) bool { return medium.Has(line.TraitRadio) })
	hasSuppressor := scenario.A.EchoControl == "suppressor" || scenario.B.EchoControl == "suppressor"
	hasGoToReturn := c.gains.GoToReturnAtA(referenceHz) != 0 || c.gains.GoToReturnAtB(referenceHz) != 0
	pilotsBeat := hasGoToReturn && route.GoToReturnDB < harmlessGoToReturnDB && scenario.LineConditions().Regulation
	extraLoadDB := route.DriveDB + max(scenario.Traffic.LevelDB, 0)

	effects := []struct {
		name    string
		present bool
	}{
		{name: "faults", present: hasOmittedFaults(scenario.Faults)},
		{name: "events", present: len(scenario.Events) > 0},
		{name: "talkers", present: len(scenario.Talkers) > 0},
		{name: "further calls", present: len(scenario.Calls) > 0},
		{name: "wideband services", present: len(scenario.Services) > 0},
		{name: "the second system's bursts of speech", present: hasTalkers(scenario) && hasSecondSystem(route)},
		{name: "fading", present: route.Fading && hasRadio},
		{name: "the gain controls of HF radio", present: !route.HFFixedGain && slices.Contains(c.media, line.HFRadio)},
		{name: "the regulators' error from pilots in go-to-return crosstalk", present: pilotsBeat},
		{name: "the cable's temperature", present: route.TemperatureC != line.NominalTemperatureC},
		{name: "frequency offset", present: route.FrequencyOffsetHz != 0},
		{name: "phase roll round the loop", present: route.PhaseRollHz != 0},
		{name: "overload", present: extraLoadDB > overloadMarginDB},
		{name: "the suppressor's clipping", present: hasSuppressor},
		{name: "the noise that a compandor lets through with speech", present: scenario.Circuit.Compandor},
	}
	names := []string{} // not nil, so that its JSON is a list
	for _, effect := range effects {
		if effect.present {
			names = append(names, effect.name)
		}
	}
	return names
}

// hasOmittedFaults reports whether any fault is set that the plan does not allow for.
func hasOmittedFaults(faults longlines.Faults) bool {
	none := longlines.Default().Faults

	// The plan allows for these.
	faults.InductionMV = none.InductionMV
	faults.FadeDB = none.FadeDB

	// These only describe another fault, and do nothing without it.
	faults.MainsHz = none.MainsHz
	faults.ImpulseDBm0 = none.ImpulseDBm0
	faults.BroadcastDBm0 = none.BroadcastDBm0
	return faults != none
}
