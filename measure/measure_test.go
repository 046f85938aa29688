package measure_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

// plant returns a basic group, with settings separated by semicolons.
func plant(t *testing.T, settings string) longlines.Scenario {
	t.Helper()
	s := longlines.Default()
	for setting := range strings.SplitSeq("system=group;"+settings, ";") {
		if key, value, found := strings.Cut(setting, "="); found {
			if err := s.Set(key, value); err != nil {
				t.Fatal(err)
			}
		}
	}
	return s
}

func on(channels ...string) measure.Options { return measure.Options{Channels: channels, Seconds: 0.5} }

func TestResponseMatchesTheClosedForm(t *testing.T) {
	for _, settings := range []string{"", "terminal.filter=sos;terminal.coefficients=0.9 -0.9 0 1 -0.8 0"} {
		s := plant(t, settings)
		e := got(s.Terminal.Equipment())(t)
		for stage, filters := range map[measure.Stage]float64{measure.Send: 1, measure.Receive: 1, measure.Pair: 2, measure.Route: 2} {
			r := got(measure.Response(t.Context(), s, stage, on()))(t)[0]
			for _, hz := range []float64{250, 300, 1000, 3400} {
				wantNear(t, string(stage)+" loss", r.At(hz).LossDB, -filters*level.GainDB(cmplx.Abs(e.Response(hz))), 0.06)
				wantNear(t, string(stage)+" delay", r.At(hz).DelayMs-r.At(2000).DelayMs, filters*(e.DelayMs(hz)-e.DelayMs(2000)), 0.01)
			}
			if filters == 1 {
				wantNear(t, "the other sideband", r.At(-800).LossDB, -level.GainDB(cmplx.Abs(e.Response(-800))), 0.1)
				wantNear(t, "the phase", r.At(1000).PhaseDeg, cmplx.Phase(e.Response(1000))*180/math.Pi, 0.01)
			}
		}
	}
}

func TestRouteDelayIsAbsolute(t *testing.T) {
	s := plant(t, "route.extra_delay_ms=270")
	simulator := got(longlines.New(s, longlines.Options{}))(t)
	defer simulator.Close()
	for _, r := range got(measure.Response(t.Context(), s, measure.Route, on("7", "1.1.2")))(t) {
		wantNear(t, "the delay", r.At(1000).DelayMs, simulator.OneWayMs(), 0.01)
	}
}

func TestHybridAndThroughStages(t *testing.T) {
	s := plant(t, "b.loop_km=0;route.through=flat")
	_, end, _ := s.Ends()
	hybrid := got(measure.Response(t.Context(), s, measure.Hybrid, on()))(t)[0]
	wantNear(t, "the echo path", hybrid.At(1000).LossDB, -level.GainDB(cmplx.Abs(end.Paths(1000).Echo)), 0.5)
	through := got(measure.Response(t.Context(), s, measure.Through, on()))(t)[0]
	wantNear(t, "the through filter's edge", through.At(62000).LossDB, group.ThroughLossDB(got(group.LookupPlan("group"))(t), group.KindGroup)[11], 0.01)
	wantNear(t, "its middle", through.At(82000).LossDB, 0, 0.01)
}

func TestToneReadsBackTheFaults(t *testing.T) {
	tones := got(measure.Tone(t.Context(), plant(t, "route.model=ideal;route.frequency_offset_hz=1.7;faults.hum_db=50"), on("all")))(t)
	for i, r := range tones {
		wantNear(t, "the channel", float64(r.Channel), float64(i+1), 0)
		wantNear(t, "the frequency error", r.ErrorHz, 1.7, 0.02)
		wantNear(t, "the hum", r.SidebandDB, 50, 0.2)
	}
	wantNear(t, "the jitter", got(measure.Tone(t.Context(), plant(t, "route.model=ideal;faults.jitter_deg=8"), on()))(t)[0].JitterDeg, 8, 0.15)
}

func TestCrosstalkReadsBackItsRatios(t *testing.T) {
	s := plant(t, "route.crosstalk_db=55;route.near_end_crosstalk_db=62;route.go_to_return_db=48")
	want := map[measure.Coupling]float64{measure.FarEnd: 55, measure.NearEnd: 62, measure.GoToReturn: 48}
	ratios := got(measure.Crosstalk(t.Context(), s, on("7", "3")))(t)
	for _, r := range ratios {
		if r.Coupling != measure.WithinGroup {
			wantNear(t, string(r.Coupling), r.RatioDB, want[r.Coupling], 0.5)
		}
	}
	wantNear(t, "the number of ratios", float64(len(ratios)), 8, 0)
}

func TestPilotBeatIsOfTheSecondOrder(t *testing.T) {
	ratio := func(settings string) float64 {
		// Noise would put a floor under the meter at about 87 dB, and a third-order product
		// lands on the same frequency.
		const quiet = "system=300;route.thermal_noise=false;route.terminal_noise=false;route.third_order=false;"
		return got(measure.PilotCrosstalk(t.Context(), plant(t, quiet+settings), on()))(t)[1].RatioDB
	}
	usual := ratio("")
	wantNear(t, "the ratio's fall with 6 dB of drive", usual-ratio("route.drive_db=6"), 6, 0.7)
	if without := ratio("route.second_order=false"); without < usual+10 {
		t.Errorf("the ratio is %.1f dB with second-order products, and %.1f dB without", usual, without)
	}
}

func TestNPRAgreesWithChannelNoise(t *testing.T) {
	s := plant(t, "system=300;traffic.load=noise;traffic.level_db=2")
	slots := got(measure.NPR(t.Context(), s, on()))(t)
	var channels []string
	for i, kHz := range []float64{70, 270, 534, 1248} {
		wantNear(t, "the slot", slots[i].FrequencyHz, 1000*kHz, 0)
		channels = append(channels, got(group.LookupPlan("g341-a"))(t).Channels()[slots[i].Channel-1].Path)
	}
	for i, n := range got(measure.Noise(t.Context(), s, on(channels...)))(t) {
		wantNear(t, "the noise against equation A-2", n.DBm0p, -slots[i].NPRDB-18.6-0.14+2, 1)
		wantNear(t, "the slot's own figure", slots[i].Noise, -slots[i].NPRDB-18.6-0.14+2, 0.05)
		wantNear(t, "the terminals' share", n.Terminals, float64(got(s.Links())(t)[0].EquipmentNoise()), 30)
	}
}

func TestNPRSetBackToBack(t *testing.T) {
	for _, slot := range got(measure.NPR(t.Context(), plant(t, "system=supergroup;route.model=ideal"), on()))(t) {
		if slot.NPRDB < 67 {
			t.Errorf("with no plant the set reads %.1f dB at %g Hz, and G.228 §5 wants 67", slot.NPRDB, slot.FrequencyHz)
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]measure.Options{
		"13": on("13"), "0": on("0-3"), "-1": on("-1"), "NaN s": {Seconds: math.NaN()}, "5000 Hz": {ToneHz: 5000}, "99 dBm0": {Level: new(level.DBm0(99))},
	} {
		if _, err := measure.Tone(t.Context(), plant(t, ""), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that names %s", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := measure.Check(ctx, plant(t, ""), on()); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled check gives %v", err)
	}
}
