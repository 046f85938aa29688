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

// Conformance checks the named systems, or all of them, each on its reference circuit if it has
// one. To keep that to minutes, it leaves out what another system has already shown, and reads
// only the noise, tone, pilots, fading and television of one with over 960 channels. Of the options it heeds Progress.
func Conformance(ctx context.Context, o Options, systems ...string) ([]SystemReport, error) {
	w, err := NewSweep(longlines.Default(), "system="+cmp.Or(strings.Join(systems, ","), "all"))
	if err != nil {
		return nil, err
	}
	reports, errs := RunSweep(ctx, w, func(ctx context.Context, s longlines.Scenario) (SystemReport, error) {
		system, err := s.LineSystem()
		if err != nil {
			return SystemReport{}, err
		}
		if s.Route.LengthKm = cmp.Or(system.Limits.ReferenceKm, s.Route.LengthKm); len(system.Stations) > 0 {
			s.Route.Layout = longlines.Reference
		}
		kinds, o := conformanceKinds(system), Options{Threads: 1, Progress: o.Progress}
		if plan, err := system.Plan(); err == nil && len(plan.Channels()) > 960 {
			kinds, o.Seconds = []string{"noise", "tone", "pilots", "fading", "television"}, 0.2
		}
		r, err := Check(ctx, s, o, kinds...)
		return SystemReport{system.Name, s.Route.LengthKm, Report{Results: r.Results}}, err
	})
	return reports, cmp.Or(errs...)
}

// conformanceKinds has the channel equipment checked on its basic group, the canceller once, and the
// slow kinds on the first system of each Recommendation.
func conformanceKinds(system line.System) (kinds []string) {
	basic := system.Name == rig.G232Group || system.Name == rig.G235Group
	all := line.Systems()
	first := all[slices.IndexFunc(all, func(s line.System) bool { return s.Recommendation == system.Recommendation })].Name == system.Name
	for _, e := range registry() {
		if e.scope == onCanceller && system.Name != rig.G232Group {
			continue
		}
		if e.check != nil && (basic || e.scope != onTerminals && (first || !slices.Contains([]string{"npr", "impulses", "interference"}, e.Name))) {
			kinds = append(kinds, e.Name)
		}
	}
	return kinds
}
