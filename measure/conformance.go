package measure

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// A SystemReport is a system's results on its own reference circuit.
type SystemReport struct {
	Name     string  `json:"name"`
	LengthKm float64 `json:"length_km"`
	Report
}

// Conformance checks the named systems, or all of them, each on its reference circuit if it has one. To keep that to
// minutes, it leaves out what another system has already shown, counts impulses only on the basic group, and reads only
// the noise, tone, pilots, fading and television of a system with over 960 channels. Of the options it heeds Progress,
// and Threads, which caps how many systems are checked at once.
func Conformance(ctx context.Context, options Options, systems ...string) ([]SystemReport, error) {
	list := strings.Join(systems, ",")
	if list == "" {
		list = "all"
	}
	sweep, err := NewSweep(longlines.Default(), "system="+list)
	if err != nil {
		return nil, err
	}

	// Each system that is being checked holds one of these places.
	places := make(chan struct{}, max(cmp.Or(options.Threads, len(sweep.Points)), 1))
	reports, errs := RunSweep(ctx, sweep, func(ctx context.Context, scenario longlines.Scenario) (SystemReport, error) {
		places <- struct{}{}
		defer func() { <-places }()
		return checkReferenceCircuit(ctx, scenario, options.Progress)
	})
	for _, err := range errs {
		if err != nil {
			return reports, err
		}
	}
	return reports, nil
}

// checkReferenceCircuit makes the checks of [Conformance] for a scenario's system, on one thread. The route is the
// system's reference circuit, as far as it has one.
func checkReferenceCircuit(
	ctx context.Context, scenario longlines.Scenario, progress func(seconds float64),
) (SystemReport, error) {
	const maxFullyCheckedChannels = 960 // above which a system is too slow to simulate for every check

	system, err := scenario.LineSystem()
	if err != nil {
		return SystemReport{}, err
	}
	if system.Limits.ReferenceKm != 0 {
		scenario.Route.LengthKm = system.Limits.ReferenceKm
	}
	if len(system.Stations) > 0 {
		scenario.Route.Layout = longlines.Reference
	}

	kinds := conformanceKinds(system)
	options := Options{Threads: 1, Progress: progress}
	plan, err := system.Plan() // whose error, if it has one, Check reports
	if err == nil && len(plan.Channels()) > maxFullyCheckedChannels {
		kinds = []string{"noise", "tone", "pilots", "fading", "television"}
		options.Seconds = minSeconds
	}

	report, err := Check(ctx, scenario, options, kinds...)
	return SystemReport{Name: system.Name, LengthKm: scenario.Route.LengthKm, Report: Report{Results: report.Results}}, err
}

// conformanceKinds names the checks that [Conformance] makes of a system. The channel equipment is checked on its
// basic group alone, and the canceller and the impulses once. The slow kinds are checked on the basic groups, and on
// the first system of each Recommendation.
func conformanceKinds(system line.System) []string {
	isBasicGroup := system.Name == rig.G232Group || system.Name == rig.G235Group
	isFirst := isFirstOfItsRecommendation(system)
	slowKinds := []string{"npr", "interference"}

	var kinds []string
	for _, e := range registry() {
		wanted := true
		switch {
		case e.check == nil:
			wanted = false
		case e.scope == onCanceller || e.Name == "impulses":
			wanted = system.Name == rig.G232Group
		case e.scope == onTerminals:
			wanted = isBasicGroup
		case slices.Contains(slowKinds, e.Name):
			wanted = isBasicGroup || isFirst
		}
		if wanted {
			kinds = append(kinds, e.Name)
		}
	}
	return kinds
}

// isFirstOfItsRecommendation reports whether no system before this one in the catalogue has the same Recommendation.
func isFirstOfItsRecommendation(system line.System) bool {
	for _, other := range line.Systems() {
		if other.Recommendation == system.Recommendation {
			return other.Name == system.Name
		}
	}
	return false
}
