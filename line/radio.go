package line

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/glide"
	"github.com/longlines-fdm/longlines/level"
)

// radioSystems returns the basebands of Table 1/G.423, and then the radiotelephones.
func radioSystems() []System {
	const usPerKm = 3.336 // light in air
	var (
		six  = []group.Kind{gp, ch, gp, ch, gp}             // G.431 §1: 3, 6, 6 pairs
		nine = []group.Kind{sg, gp, ch, sg, gp, ch, sg, gp} // G.431 §2: 3, 6, 9 pairs
	)
	// The deviations, which are the CCIR's business, and the six hops in 280 km are design values.
	baseband := func(name, plan string, deviationKHz float64, stations []group.Kind) System {
		limits := generalLimits()
		limits.LinePilotDBm0 = Limit{"G.423 §3", -10}
		return System{
			Name: name, Recommendation: "G.423", Medium: RadioRelay, PlanName: plan, Stations: stations, Limits: limits,
			Cable: Cable{Name: "line-of-sight FM radio", DelayUsPerKm: usPerKm}, SpanKm: 280.0 / 6, radio: relay{1000 * deviationKHz},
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
		{
			Name: "g451", Recommendation: "G.451", Medium: HFRadio, PlanName: "g451", radio: hfRadio{},
			// The way up to the ionosphere and down is a twentieth longer than the ground.
			Cable: Cable{Name: "HF sky wave", DelayUsPerKm: 1.05 * usPerKm},
		},
		{
			Name: "g473", Recommendation: "G.473", Medium: Satellite, PlanName: "g473", radio: maritime{},
			// The length is that of the terrestrial circuit behind the shore station (§2.2).
			Cable: Cable{Name: "maritime satellite", DelayUsPerKm: largeCoax().DelayUsPerKm}, SectionDelayMs: satelliteDelayMs,
		},
	}
}

// radioConditions turns steps in the conditions of a radio path into glides.
type radioConditions struct {
	fading glide.Control
	// fades says whether this is the path that takes the forced fade.
	fades                    bool
	fadeDB, targetDB, stepDB float64
	carrier                  float64
}

func newRadioConditions(start Conditions, fades bool) radioConditions {
	c := radioConditions{fades: fades, carrier: 1}
	if start.Fading {
		c.fading = glide.New(1)
	}
	if fades {
		c.fadeDB, c.targetDB, c.carrier = start.FadeDB, start.FadeDB, level.PowerRatio(-start.FadeDB)
	}
	return c
}

// next returns how far the natural fading is on, and the share of the carrier's power that
// the forced fade leaves.
func (c *radioConditions) next(set *Conditions) (fading, carrier float64) {
	const shortestRampS = 0.05
	if c.fades && set.FadeDB != c.targetDB {
		c.targetDB, c.stepDB = set.FadeDB, math.Abs(set.FadeDB-c.fadeDB)*frameSeconds/max(set.RampS, shortestRampS)
	}
	if c.fadeDB != c.targetDB {
		c.fadeDB = max(c.fadeDB-c.stepDB, min(c.targetDB, c.fadeDB+c.stepDB))
		c.carrier = level.PowerRatio(-c.fadeDB)
	}
	if c.fading.Target = 0; set.Fading {
		c.fading.Target = 1
	}
	return c.fading.Next(), c.carrier
}

// eachSection builds one radiotelephone link for each section.
func eachSection(at site, build func(site) (element, error)) ([]element, error) {
	var elements []element
	for range at.sections {
		e, err := build(at)
		if err != nil {
			return nil, err
		}
		elements, at.fades = append(elements, e), false
	}
	return elements, nil
}

// branch returns a generator of its own, seeded from another.
func branch(random *rand.Rand) *rand.Rand {
	return rand.New(rand.NewPCG(random.Uint64(), random.Uint64()))
}
