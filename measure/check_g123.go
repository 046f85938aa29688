package measure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longlines-fdm/longlines/testsignals"
)

// G.123 §3.3 allows an exchange so many impulses in so long. A line gets the same, as a design value.
const (
	allowedImpulses = 5
	impulsePeriodS  = 300
)

// impulses counts the clicks in a quiet channel of the idle route.
//
// A short count can show that the limit is missed, but only one of five minutes can show that it is met. So the check
// first counts briefly. If that does not miss the limit, it counts for the whole period if the user has named this
// check, and otherwise says that the limit is not established. A time that the user has chosen is the only one used.
func (c *checker) impulses() error {
	worst, err := c.mostImpulses(briefCountS(c.scenario.Faults.ImpulsesPerMinute))
	if err != nil {
		return err
	}
	if !worst.isConclusive() && c.isNamed && c.options.Seconds == 0 {
		worst, err = c.mostImpulses(impulsePeriodS)
		if err != nil {
			return err
		}
	}
	if !worst.isConclusive() {
		c.skip("impulses", fmt.Sprintf("a count of %d in %g s cannot establish G.123's limit of %d in 5 minutes: "+
			"use --only impulses --seconds %d", worst.Count, worst.Seconds, allowedImpulses, impulsePeriodS))
		return nil
	}

	limit := Limit{
		Clause: "G.123 §3.3", Name: "impulses over -35 dBm0 in 5 minutes",
		Bound: AtMost, Value: allowedImpulses, Unit: "counts", Source: Design,
	}
	where := channelLabel(worst.Channel)
	if worst.Seconds != impulsePeriodS {
		where += fmt.Sprintf(", from %d in %g s", worst.Count, worst.Seconds)
	}
	c.judge(limit, float64(worst.Count)*impulsePeriodS/worst.Seconds, where)
	return nil
}

// briefCountS returns how long the first count lasts: long enough to expect several impulses, if the scenario has them
// at some rate.
func briefCountS(perMinute float64) float64 {
	const (
		expectedCount = 8    // so that it is unlikely to see none
		shortestS     = 0.25 // a design value
		longestS      = 30   // a design value
	)
	if perMinute == 0 {
		return shortestS
	}
	return min(math.Ceil(expectedCount*60/perMinute), longestS)
}

// mostImpulses counts for the user's time or a default, and returns the greatest count among the channels.
func (c *checker) mostImpulses(defaultS float64) (ChannelImpulses, error) {
	scenario, options := c.routeSetup(testsignals.None, defaultS)
	counts, err := Impulses(c.ctx, scenario, options)
	if err != nil {
		return ChannelImpulses{}, err
	}
	return slices.MaxFunc(counts, func(x, y ChannelImpulses) int { return x.Count - y.Count }), nil
}

// isConclusive reports whether a count can be judged by G.123 §3.3. One of less than the whole period can only miss the
// limit: by being above it already, or by being too high to have come by chance from impulses at the allowed rate.
func (r ImpulseReading) isConclusive() bool {
	const chance = 1 - upperQuantile // as in the uncertainty of any reading

	if r.Seconds >= impulsePeriodS || r.Count > allowedImpulses {
		return true
	}
	allowed := distuv.Poisson{Lambda: allowedImpulses * r.Seconds / impulsePeriodS}
	return r.Count > 0 && allowed.Survival(float64(r.Count-1)) < chance
}
