package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

func builtInPlan(t *testing.T, name string) *group.Plan {
	t.Helper()
	plan, err := group.LookupPlan(name)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// setWith returns flat built-in filters, and some of the user's.
func setWith(t *testing.T, own ...Own) *Set {
	t.Helper()
	set := NewSet(Flat, Flat)
	for _, filter := range own {
		if err := set.Add(filter); err != nil {
			t.Fatal(err)
		}
	}
	return set
}

// pad returns a user's filter that has one gain at every frequency.
func pad(place string, gainDB float64) Own {
	return Own{At: place, Form: "fir", Coefficients: fmt.Sprint(math.Pow(10, gainDB/20)), RateHz: 1e8}
}

// tabulate returns a user's filter that is a response, measured in steps from one frequency to another.
func tabulate(place string, response FrequencyResponse, fromHz, toHz, stepHz float64) Own {
	var table strings.Builder
	table.WriteString("frequency_hz,gain_db,phase_deg\n")
	for hz := fromHz; hz <= toHz; hz += stepHz {
		gain := response(hz)
		fmt.Fprintf(&table, "%.0f,%.9f,%.9f\n", hz, decibels(gain), cmplx.Phase(gain)*180/math.Pi)
	}
	return Own{At: place, Coefficients: table.String()}
}

// delayOf returns the response of a pure delay.
func delayOf(ms float64) FrequencyResponse {
	return func(hz float64) complex128 { return cmplx.Rect(1, -2*math.Pi*hz*ms/1000) }
}

// frameMs is the time of a frame, and so the modelling delay of one fit.
const frameMs = 0.125

func decibels(gain complex128) float64 { return 20 * math.Log10(cmplx.Abs(gain)) }

// seriesGain returns the gain of lane filters in series at an audio frequency.
func seriesGain(series []dsp.LaneFilter, hz float64) complex128 {
	gain := complex(1, 0)
	for _, filter := range series {
		gain *= filter.Response(hz / 8000)
	}
	return gain
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}

func wantGain(t *testing.T, what string, got, want complex128, tolerance float64) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}
