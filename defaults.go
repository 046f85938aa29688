package longlines

import (
	"math"

	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// Default returns the scenario that an empty file describes: 960 channels of speech over
// 2500 km, between well-balanced ends.
func Default() Scenario {
	return Scenario{
		Version:  FormatVersion,
		Ear:      "a",
		System:   "960",
		Seed:     1,
		Route:    defaultRoute(),
		Traffic:  Traffic{Load: testsignals.Speech},
		Circuit:  Circuit{LossDB: 0.5, Tandem: 1, Conditioning: none, Signalling: none},
		Terminal: defaultTerminal(),
		Faults:   defaultFaults(),
		A:        defaultEnd(),
		B:        defaultEnd(),
	}
}

// defaultRoute returns a line of the length of G.222's reference circuit, with all its own noise but no
// crosstalk. An infinite ratio is "off".
func defaultRoute() Route {
	return Route{
		LengthKm: 2500,
		Model:    line.Lumped,
		Layout:   Direct,
		Through:  filters.Standard,

		TemperatureC: line.NominalTemperatureC,
		Weather:      line.Dry,
		Fading:       true,
		HFPath:       line.ModeratePath,
		Regulation:   true,

		CrosstalkDB:        math.Inf(1),
		NearEndCrosstalkDB: math.Inf(1),
		GoToReturnDB:       math.Inf(1),

		ThermalNoise:    true,
		SecondOrder:     true,
		ThirdOrder:      true,
		TerminalNoise:   true,
		OscillatorError: true,
	}
}

// defaultFaults returns a line in good order. The levels that are finite act only once another key
// has switched their fault on.
func defaultFaults() Faults {
	return Faults{
		CarrierLeakDBm0:  math.Inf(-1),
		HumDB:            math.Inf(1),
		MainsHz:          50,
		ImpulseDBm0:      -25,
		BroadcastDBm0:    -50,
		GroupCrosstalkDB: math.Inf(1),
	}
}

// defaultEnd returns a nominal telephone on a short loop, in a silent room and with no echo control.
func defaultEnd() End {
	return End{
		Termination: "two-wire",
		RPadDB:      7,
		Port:        "etsi",
		Balance:     "etsi",
		Cable:       "0.5mm",
		LoopKm:      2,
		EchoPath:    hybridEcho,
		Subscriber:  "fixed",

		Set:          "600",
		SetSLRDB:     hybrid.NominalSetSLRDB,
		SetRLRDB:     hybrid.NominalSetRLRDB,
		SetBalance:   "etsi",
		Sidetone:     true,
		Handset:      "flat",
		RoomNoiseDBA: math.Inf(-1),

		Codec:        none,
		EchoControl:  none,
		NLP:          true,
		ComfortNoise: true,
		TailMs:       hybrid.DefaultTailMs,
	}
}

// defaultsForName returns the scenario of a file that only names a system.
func defaultsForName(name string) Scenario {
	system, _ := line.LookupSystem(name) // one that is not built in has the usual defaults
	s := defaultsForSystem(system)
	s.System = name
	return s
}

// defaultsForSystem returns [Default], with the changes that a system's Recommendation calls for. It
// leaves the key system as it was.
func defaultsForSystem(system line.System) Scenario {
	s := Default()
	switch system.Recommendation {
	case "G.235": // 3 kHz channels
		s.Terminal.LimitDBm0 = 11 // §6 wants 10 to 12
	case "G.451": // HF radio across an ocean (§2.4)
		s.Route.LengthKm = 5500
		s.A.EchoControl = "suppressor"
		s.B.EchoControl = "suppressor"
	case "G.473": // a maritime satellite (§6.7)
		s.Route.LengthKm = 0
		s.Circuit.Compandor = true
		s.Circuit.LossDB = 2
		s.A.EchoControl = "suppressor"
		s.B.EchoControl = "suppressor"

		// A is a ship with four-wire switching and a two-wire telephone, type C of Table 1. Its pads
		// make up for the short loop, and give the 12 dB of §4.2 with the telephone on its hook.
		s.A.LoopKm = 0.1
		s.A.Port = "600"
		s.A.Balance = "600"
		s.A.RPadDB = 9.5
		s.A.TPadDB = 2.5
	}

	isKnown := system.Name != ""
	if isKnown && !system.Medium.Has(line.TraitMultiplex) {
		s.Traffic.Load = testsignals.None
	}
	return s
}

// changeDefaults readies the scenario for another system. Each key that still has its present system's
// default takes its value in newDefaults.
func (s *Scenario) changeDefaults(newDefaults Scenario) {
	oldDefaults := defaultsForName(s.System)
	oldKeys := keys.Of("", &oldDefaults)
	newKeys := keys.Of("", &newDefaults)
	for i, key := range keys.Of("", s) {
		if key.Text() == oldKeys[i].Text() {
			_ = key.Set(newKeys[i].Text()) // a default is allowed
		}
	}
}
