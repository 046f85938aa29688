package longlines

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// couplingGains are the gains of the couplings from the second system, by [line.Coupling].
type couplingGains [2]float64

// plantCoupling returns the gains with which the plant of a route couples a second system that the
// scenario names. The couplings of the sections are uncorrelated, so their powers add.
func (s Scenario) plantCoupling(links []Link) couplingGains {
	var gains couplingGains
	if !s.hasPlant() || s.Route.OtherSystem == "" {
		return gains
	}
	for kind := range gains {
		var power float64
		for _, l := range links {
			for _, section := range l.Sections {
				power += section.CouplingPower(line.Coupling(kind), l.Plan)
			}
		}
		gains[kind] = math.Sqrt(power)
	}
	return gains
}

// secondSystems returns, by way, the second system beside the link at which that way ends.
func (s Scenario) secondSystems(links []Link) ([2]engine.SecondSystem, error) {
	atB, err := s.secondSystem(links[len(links)-1])
	if err != nil {
		return [2]engine.SecondSystem{}, err
	}
	atA, err := s.secondSystem(links[0])
	if err != nil {
		return [2]engine.SecondSystem{}, err
	}
	return [2]engine.SecondSystem{engine.AB: atB, engine.BA: atA}, nil
}

// secondSystem returns the one beside a link: the same as the link's, unless another is named. The two
// line signals are added sample by sample, so they must have one rate.
func (s Scenario) secondSystem(l Link) (engine.SecondSystem, error) {
	own := l.Sections[0].System
	if s.Route.OtherSystem == "" {
		return engine.SecondSystem{Plan: l.Plan, ExtraLoadDB: own.ExtraLoadDB}, nil
	}

	second, err := s.lookupSystem(s.Route.OtherSystem)
	if err != nil {
		return engine.SecondSystem{}, err
	}
	secondPlan, err := second.Plan()
	if err != nil {
		return engine.SecondSystem{}, err
	}
	secondLayout, err := group.NewLayout(secondPlan)
	if err != nil {
		return engine.SecondSystem{}, err
	}
	ownLayout, err := group.NewLayout(l.Plan)
	if err != nil {
		return engine.SecondSystem{}, err
	}

	if secondLayout.RateHz() != ownLayout.RateHz() {
		return engine.SecondSystem{}, fmt.Errorf(
			"%s is sampled at %d kHz and %s at %d kHz: name a system of about the same band",
			second.Name, secondLayout.RateHz()/1000, own.Name, ownLayout.RateHz()/1000)
	}
	return engine.SecondSystem{Plan: secondPlan, ExtraLoadDB: second.ExtraLoadDB}, nil
}

// secondSystemFits reports whether route.other_system, if it is set, can share the first link's cable.
func (s Scenario) secondSystemFits() bool {
	if s.Route.OtherSystem == "" {
		return true
	}
	links, err := s.Links()
	if err != nil {
		return true // the route's own fault is for Validate to report
	}
	_, err = s.secondSystem(links[0])
	return err == nil
}

// PredictCrosstalk calculates the share of the second system's power, by both couplings,
// that reaches B at a frequency of the line. It is zero where that system has no channel.
//
// Deprecated: exported only for this module's own packages. Package budget gives the crosstalk.
func (s Scenario) PredictCrosstalk(frequencyHz float64) (powerRatio float64, err error) {
	r, err := s.resolve()
	if err != nil {
		return 0, err
	}

	victim := r.Links[len(r.Links)-1]
	for _, kind := range []line.Coupling{line.FarEnd, line.NearEnd} {
		// Near-end crosstalk comes from the direction that leaves B.
		disturbingPlan := r.Second[engine.AB].Plan
		if kind == line.NearEnd {
			disturbingPlan = disturbingPlan.Return()
		}

		lowHz, highHz := disturbingPlan.Band()
		if lowHz <= frequencyHz && frequencyHz <= highHz {
			gain := r.Start.Crosstalk.Second[kind]
			shapeDB := victim.Sections[0].System.CouplingDB(kind, victim.Plan, frequencyHz)
			powerRatio += gain * gain * level.PowerRatio(shapeDB)
		}
	}
	return powerRatio, nil
}
