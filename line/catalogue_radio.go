package line

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// airDelayUsPerKm is the propagation time of a radio wave.
const airDelayUsPerKm = 3.336

// relaySystems returns the basebands of Table 1/G.423. Their deviations, which that leaves to the
// CCIR, are design values.
func relaySystems() []System {
	sixSections := sixSectionStations()  // G.431 §1
	nineSections := supergroupStations() // G.431 §2
	return []System{
		relaySystem("g423-24a", "g423-24a", 35e3, sixSections),
		relaySystem("g423-24b", "g423-24b", 35e3, sixSections),
		relaySystem("g423-24c", "g423-24c", 35e3, sixSections),
		relaySystem("g423-60a", "g423-60a", 50e3, sixSections),
		relaySystem("g423-60b", "g423-60b", 50e3, sixSections),
		relaySystem("g423-120a", "g423-120a", 100e3, nineSections),
		relaySystem("g423-120b", "g423-120b", 100e3, nineSections),
		relaySystem("g423-300a", "g341-a", 200e3, nineSections),
		relaySystem("g423-300b", "g341-b", 200e3, nineSections),
		relaySystem("g423-600a", "g423-600a", 200e3, nineSections),
		relaySystem("g423-600b", "g423-600b", 200e3, nineSections),
		relaySystem("g423-900", "g343-2", 200e3, nineSections),
		relaySystem("g423-960", "g343-1", 200e3, nineSections),
		relaySystem("g423-1260a", "g423-1260a", 140e3, nineSections),
		relaySystem("g423-1260b", "g423-1260b", 140e3, nineSections),
		relaySystem("g423-1260c", "g423-1260c", 140e3, nineSections),
		relaySystem("g423-1800a", "g423-1800a", 140e3, nineSections),
		relaySystem("g423-1800b", "g423-1800b", 140e3, nineSections),
		relaySystem("g423-1800c", "g423-1800c", 140e3, nineSections),
		relaySystem("g423-2700a", "g332-1b", 140e3, nineSections),
		relaySystem("g423-2700b", "g332-2", 140e3, nineSections),
		relaySystem("g423-2700c", "g332-1a", 140e3, nineSections),
	}
}

// relaySystem returns a radio-relay system whose baseband is a frequency plan. A tone of 0 dBm0
// deviates its carrier by deviationHz, r.m.s.
func relaySystem(name, planName string, deviationHz float64, stations []group.Kind) System {
	// hopKm gives a homogeneous section six hops, a design value.
	const hopKm = 280.0 / 6

	limits := generalLimits()
	limits.LinePilotDBm0 = Limit{Clause: "G.423 §3", Value: -10}
	return System{
		Name:           name,
		Recommendation: "G.423",
		PlanName:       planName,
		Cable:          Cable{Name: "line-of-sight FM radio", DelayUsPerKm: airDelayUsPerKm},
		SpanKm:         hopKm,
		Stations:       stations,
		Limits:         limits,
		variant:        plant.Variant{DeviationHz: deviationHz},
	}
}

// hfSystems returns the one HF radiotelephone circuit.
func hfSystems() []System {
	// skyWaveDetour is the way up to the ionosphere and down, against that along the ground: a design value.
	const skyWaveDetour = 1.05

	g451 := System{
		Recommendation: "G.451",
		Cable:          Cable{Name: "HF sky wave", DelayUsPerKm: skyWaveDetour * airDelayUsPerKm},
	}
	return g451.forPlans("g451")
}

// maritimeSystems returns the one maritime satellite circuit. The length of its section is that of
// the terrestrial circuit behind the shore station (G.473 §2.2), so its cable has a land line's delay.
func maritimeSystems() []System {
	// hopDelayMs is for 39 000 km up to a geostationary satellite, and as far down.
	const hopDelayMs = 260

	g473 := System{
		Recommendation: "G.473",
		Cable:          Cable{Name: "maritime satellite", DelayUsPerKm: largeCoax().DelayUsPerKm},
		SectionDelayMs: hopDelayMs,
	}
	return g473.forPlans("g473")
}
