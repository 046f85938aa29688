package command

import (
	"path/filepath"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/atomicfile"
	"github.com/longlines-fdm/longlines/line"
)

func (a *app) warnOfLeftovers(dir string) {
	if slices.Contains(a.folders, dir) {
		return
	}
	a.folders = append(a.folders, dir)
	if count, size := atomicfile.Leftovers(dir); count > 0 {
		a.warnf("a killed run seems to have left unfinished files (%d, %.1f MB): you may remove %s",
			count, float64(size)/1e6, filepath.Join(dir, atomicfile.Pattern))
	}
}

// warnOfIdleKeys names the keys that a valid scenario changes, but whose medium its route lacks.
func (a *app) warnOfIdleKeys(s longlines.Scenario) {
	links, _ := s.Links()
	for _, k := range []struct {
		key, needs string
		changed    bool
		media      []line.Medium
	}{
		{"route.weather", "open wire", s.Route.Weather != line.Dry, []line.Medium{line.OpenWire}},
		{"faults.fade_db", "radio", s.Faults.FadeDB != 0, []line.Medium{line.RadioRelay, line.HFRadio, line.Satellite}},
	} {
		inEvent := slices.ContainsFunc(s.Events, func(e longlines.Event) bool { return e.Set[k.key] != "" })
		onRoute := slices.ContainsFunc(links, func(l longlines.Link) bool {
			return slices.ContainsFunc(l.Sections, func(s line.Section) bool { return slices.Contains(k.media, s.System.Medium) })
		})
		if (k.changed || inEvent) && !onRoute {
			a.warnf("%s has no effect: the route has no %s", k.key, k.needs)
		}
	}
}
