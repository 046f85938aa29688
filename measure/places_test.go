package measure_test

import (
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

func withFilter(s longlines.Scenario, at, coefficients string, rateHz float64) longlines.Scenario {
	s.Filters = append(s.Filters[:len(s.Filters):len(s.Filters)], longlines.Filter{At: at, Coefficients: coefficients, RateHz: rateHz})
	return s
}

func TestEveryPlaceIsAStage(t *testing.T) {
	// The mean of two samples loses 20 log cos(πf/rate), and delays by half a sample.
	for _, p := range filters.Places() {
		s, rateHz := plant(t, "system=supergroup"), 100e6
		if strings.HasPrefix(p.String(), "channel") {
			rateHz = 16e3
		}
		stage := measure.Stage(p.String())
		without := got(measure.Response(t.Context(), s, stage, on()))(t)[0]
		with := got(measure.Response(t.Context(), withFilter(s, p.String(), "taps = 0.5 0.5", rateHz), stage, on()))(t)[0]
		point := with.Points[len(with.Points)*3/4]
		if p.Side != filters.Through { // the rest are in tandem with what is there, if anything is
			point.LossDB, point.DelayMs = point.LossDB-without.At(point.FrequencyHz).LossDB, point.DelayMs-without.At(point.FrequencyHz).DelayMs
		}
		wantNear(t, p.String()+" loss", point.LossDB, -level.GainDB(math.Cos(math.Pi*point.FrequencyHz/rateHz)), 0.02)
		wantNear(t, p.String()+" delay", point.DelayMs*rateHz/1000, 0.5, 0.1)
	}
}

func TestMasksBoundAbsoluteLossAndDelay(t *testing.T) {
	s := plant(t, "")
	mask := got(measure.ParseMask([]byte("stage,from_hz,to_hz,max_loss_db,max_absolute_loss_db,max_absolute_delay_ms\npair,600,2400,0.5,0.5,3.5\n")))(t)
	for taps, want := range map[string]string{"1": "", "0.25": "pair absolute loss", "1e-9" + strings.Repeat(" 0", 9) + " 1": "pair absolute delay"} {
		err := got(measure.CheckMask(t.Context(), withFilter(s, "channel.send", "taps = "+taps, 0), mask, on()))(t).Err()
		if (err == nil) != (want == "") || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n")) {
			t.Errorf("taps %s: got %v, want only %q to fail", taps, err, want)
		}
	}
}

func TestBaselineTolerancesDifferByBand(t *testing.T) {
	// The second filter loses 0.06 dB more at the band's middle, and has its null at 120 kHz 500 Hz higher.
	s := plant(t, "")
	before, after := withFilter(s, "group.send", "taps = 0.5 0.5", 240e3), withFilter(s, "group.send", "taps = 0.4925 0.4925", 241e3)
	baseline := got(measure.NewBaseline(t.Context(), before, on()))(t)
	compare := func(mask string) error {
		bands := got(measure.ParseMask([]byte("stage,from_hz,to_hz,tolerance_db\n" + mask)))(t)
		return got(baseline.CompareByBand(t.Context(), after, measure.DefaultTolerance(), bands, on()))(t).Err()
	}
	if err := compare("route,0,4000,1\n"); err == nil || !strings.HasPrefix(err.Error(), "baseline, group.send, change of loss: ") {
		t.Errorf("want the pass band first, and got %v", err)
	}
	if err := compare("route,0,4000,1\ngroup.send,48000,108000,0.5\n"); err == nil || !strings.HasPrefix(err.Error(), "baseline, group.send, change of loss outside") {
		t.Errorf("want only the null, and got %v", err)
	}
	if err := compare("route,0,4000,1\ngroup.send,0,200000,200\ngroup.send,48000,108000,0.5\n"); err != nil {
		t.Error(err)
	}
}

func TestThroughFiltersOfEveryRankAgainstG242(t *testing.T) {
	for system, ranks := range map[string]string{"300": "group supergroup", "g332-1a": "mastergroup supermastergroup", "g346-2": "assembly"} {
		for rank := range strings.FieldsSeq(ranks) {
			s := plant(t, "system="+system)
			s.Sections = []longlines.Section{{LengthKm: 10, Station: rank}, {LengthKm: 10, Station: "none"}}
			check := func(s longlines.Scenario) error {
				return got(measure.Check(t.Context(), s, measure.Options{}, "through"))(t).Err()
			}
			for through, passes := range map[string]bool{"standard": true, "equalised": true, "faulty": false} {
				s.Route.Through, s.Terminal.Translation = through, "period"
				if err := check(s); (err == nil) != passes {
					t.Errorf("%s, %s: %v", rank, through, err)
				}
			}
			// A slope in the modulator counts towards the spread of loss.
			s.Route.Through = "standard"
			band := filters.BandOf(got(s.Links())(t)[0].Plan, got(filters.ParsePlace("through."+rank))(t).Rank)
			if err := check(withFilter(s, rank+".send", "taps = 0.5 0.5", 2.3*band.HighHz)); err == nil || !strings.Contains(err.Error(), "at most 1") {
				t.Errorf("%s with a slope: %v", rank, err)
			}
		}
	}
}

func TestAThroughSupergroupFilterWithUnevenDelayFails(t *testing.T) {
	s := plant(t, "system=300;route.layout=reference")
	const allPass = "sos = 0.96 0 1 1 0 0.96" // its poles lie at 430 kHz
	if err := got(measure.Check(t.Context(), withFilter(s, "through.supergroup", allPass, 1720e3), measure.Options{}, "through"))(t).Err(); err == nil || !strings.Contains(err.Error(), "G.242 §3.2") {
		t.Errorf("got %v, want the delay to fail", err)
	}
}
