package measure_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// withPhasingFilter gives a position a send filter by the phasing method, whose unwanted sideband is some decibels down
// all over the voice band: a windowed Hilbert transformer with an error of gain.
func withPhasingFilter(s longlines.Scenario, position int, rejectionDB float64) longlines.Scenario {
	const reach = 31
	unwanted := math.Pow(10, -rejectionDB/20)
	taps := "taps ="
	for n := -reach; n <= reach; n++ {
		switch {
		case n == 0:
			taps += fmt.Sprint(" ", (1+unwanted)/2)
		case n%2 == 0:
			taps += " 0"
		default:
			angle := math.Pi * float64(n) / (reach + 1)
			window := 0.42 + 0.5*math.Cos(angle) + 0.08*math.Cos(2*angle)
			taps += fmt.Sprintf(" (0%+gj)", (1-unwanted)*window/(math.Pi*float64(n)))
		}
	}
	s.Filters = append(s.Filters, longlines.Filter{At: "sideband.send", Coefficients: taps, Position: position})
	return s
}

func TestAFilterWithTwelveDecibelsOfRejectionFailsG232(t *testing.T) {
	check := func(position int, rejectionDB float64) measure.Report {
		return got(measure.Check(t.Context(), withPhasingFilter(plant(t, ""), position, rejectionDB), on(), "adjacent"))(t)
	}
	better := check(0, 32).Results[0].Measured
	// The first channel's unwanted sideband lies in the next group.
	for _, position := range []int{1, 4} {
		report := check(position, 12)
		if err := report.Err(); err == nil || !strings.Contains(err.Error(), "G.232 §9.2") {
			t.Errorf("at position %d, the verdict is %v", position, err)
		}
		wantNear(t, "the crosstalk ratio", report.Results[0].Measured, better-20, 0.3)
	}
}

func TestASweepWhosePointsLieBetweenTheMetersIsJudgedToTheBandsEnds(t *testing.T) {
	table := "frequency_hz,loss_db,phase_deg\n"
	for hz := 74003.0; hz < 94e3; hz += 20 {
		gain := 1 / complex(1, (hz-82e3)/1500) // one resonator
		table += fmt.Sprintf("%g,%g,%g\n", hz, -20*math.Log10(cmplx.Abs(gain)), cmplx.Phase(gain)*180/math.Pi)
	}
	s := plant(t, "")
	s.Filters = []longlines.Filter{{At: "sideband", Coefficients: table, CarrierHz: 84e3}}
	report := got(measure.Check(t.Context(), s, on(), "response"))(t)
	if err := report.Err(); err == nil || !strings.Contains(err.Error(), "G.232 §1") {
		t.Errorf("the verdict on so round a pass band is %v", err)
	}
}

func TestTheBudgetCountsTheUnwantedSideband(t *testing.T) {
	s := withPhasingFilter(plant(t, "traffic.load=noise;route.regulation=false;circuit.channel=9"), 10, 20)
	measured := got(measure.Noise(t.Context(), s, measure.Options{Seconds: 2}))(t)[0]
	calculated := got(budget.Draw(s))(t).NoiseAB.Total
	wantNear(t, "the noise", float64(measured.DBm0p), float64(calculated.DBm0p()), 0.5)
}

func TestZerosAndPolesAreReadAtAnyPlace(t *testing.T) {
	// 0.25·(z + 1)/(z − 0.5), at 75 degrees round the unit circle.
	s := withFilter(plant(t, ""), "group.send", "z = [-1]\np = [0.5]\nk = 0.25", 384e3)
	point := got(measure.Response(t.Context(), s, "group.send", on()))(t)[0].At(80e3)
	wantNear(t, "the loss", point.LossDB, 7.993, 0.001)
	wantNear(t, "the phase", point.PhaseDeg, -66.52, 0.01)
}

func TestASidebandStageIsReadAtTheFiltersOwnFrequencies(t *testing.T) {
	// The mean of two samples at 384 kHz loses 20 log cos(πf/rate).
	s := plant(t, "")
	s.Filters = []longlines.Filter{
		{At: "sideband.receive", Coefficients: "taps = 0.5 0.5", RateHz: 384e3, CarrierHz: 96e3, Position: 3},
	}
	lossDB := func(hz float64) float64 { return -20 * math.Log10(math.Cos(math.Pi*hz/384e3)) }
	own := got(measure.Response(t.Context(), s, "sideband.receive", on()))(t)[0]
	audio := got(measure.Response(t.Context(), s, "receive", on()))(t)[0]
	for _, hz := range []float64{-3000, 1000} {
		wantNear(t, "the loss at the carrier's frequencies", own.At(96e3-hz).LossDB, lossDB(96e3-hz), 1e-6)
		wantNear(t, "the loss at audio frequency", audio.At(hz).LossDB, lossDB(96e3-hz), 1e-6)
	}
	// The other side keeps the built-in filter.
	if sent := got(measure.Response(t.Context(), s, "send", on("3")))(t)[0]; sent.At(-1000).LossDB < 60 {
		t.Errorf("the send filter rejects only %.1f dB", sent.At(-1000).LossDB)
	}
}
