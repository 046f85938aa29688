package line

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

const airUsPerKm = 3.336

// relaySystems returns the basebands of Table 1/G.423.
func relaySystems() []System {
	six, nine := sixSections(), bySupergroups() // G.431 §1 and §2
	// The deviations, which are the CCIR's business, and the six hops in 280 km are design values.
	baseband := func(name, plan string, deviationKHz float64, stations []group.Kind) System {
		limits := generalLimits()
		limits.LinePilotDBm0 = Limit{"G.423 §3", -10}
		return System{
			Name: name, Recommendation: "G.423", PlanName: plan, Stations: stations, Limits: limits,
			Cable: Cable{Name: "line-of-sight FM radio", DelayUsPerKm: airUsPerKm}, SpanKm: 280.0 / 6, variant: plant.Variant{DeviationHz: 1000 * deviationKHz},
		}
	}
	own := func(name string, deviationKHz float64, stations []group.Kind) System {
		return baseband(name, name, deviationKHz, stations)
	}
	return []System{
		own("g423-24a", 35, six), own("g423-24b", 35, six), own("g423-24c", 35, six),
		own("g423-60a", 50, six), own("g423-60b", 50, six),
		own("g423-120a", 100, nine), own("g423-120b", 100, nine),
		baseband("g423-300a", "g341-a", 200, nine), baseband("g423-300b", "g341-b", 200, nine),
		own("g423-600a", 200, nine), own("g423-600b", 200, nine),
		baseband("g423-900", "g343-2", 200, nine), baseband("g423-960", "g343-1", 200, nine),
		own("g423-1260a", 140, nine), own("g423-1260b", 140, nine), own("g423-1260c", 140, nine),
		own("g423-1800a", 140, nine), own("g423-1800b", 140, nine), own("g423-1800c", 140, nine),
		baseband("g423-2700a", "g332-1b", 140, nine), baseband("g423-2700b", "g332-2", 140, nine), baseband("g423-2700c", "g332-1a", 140, nine),
	}
}

func hfSystems() []System {
	// The way up to the ionosphere and down is a twentieth longer than the ground.
	return System{Recommendation: "G.451", Cable: Cable{Name: "HF sky wave", DelayUsPerKm: 1.05 * airUsPerKm}}.named("g451")
}

// The length of maritimeSystems is that of the terrestrial circuit behind the shore station (G.473 §2.2).
func maritimeSystems() []System {
	const hopMs = 260 // 39 000 km up to a geostationary satellite, and as far down
	behindShore := Cable{Name: "maritime satellite", DelayUsPerKm: largeCoax().DelayUsPerKm}
	return System{Recommendation: "G.473", Cable: behindShore, SectionDelayMs: hopMs}.named("g473")
}
