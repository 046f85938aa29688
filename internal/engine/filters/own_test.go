package filters

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

func TestBadFiltersAreRefusedWithTheReason(t *testing.T) {
	for want, own := range map[string]Own{
		"the nearest is \"group.send\"":        {At: "group.sned", Coefficients: "1"},
		"has not been read":                    {At: "line", File: "mine.csv"},
		"no coefficients":                      {At: "line"},
		"add rate_hz":                          {At: "group.send", Form: "fir", Coefficients: "0.5 0.5"},
		"a pole of radius 1.1 at 2000 Hz":      {At: "channel.send", Form: "sos", Coefficients: "1 0 0 1 0 1.21"},
		"known only from 0 to 100000 Hz":       {At: "group.send", Form: "fir", Coefficients: "1", RateHz: 200e3},
		"it has a gain of 41 dB at 60600 Hz":   pad("group.send", 41),
		"known only from 70000 to 110000 Hz, ": tabulate("group.send", unityGain, 70e3, 110e3, 10e3),
	} {
		err := NewSet(Flat, Flat).Add(own, builtInPlan(t, "group"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func sampled(response FrequencyResponse, frequenciesHz ...float64) []filterfile.Point {
	var points []filterfile.Point
	for _, hz := range frequenciesHz {
		points = append(points, filterfile.Point{FrequencyHz: hz, Gain: response(hz)})
	}
	return points
}

func TestInterpolationFollowsAPhaseThatTurnsMoreThanHalfACycleAStep(t *testing.T) {
	delay := delayOf(2)
	response := interpolate(sampled(delay, 0, 100, 500, 900, 1300, 2000, 2700))
	for _, hz := range []float64{50, 333, 1111, 2500, 3000} { // the last is beyond the points
		wantGain(t, fmt.Sprint("the gain at ", hz), response(hz), delay(hz), 1e-9)
	}
}

func TestInterpolationPassesThroughANull(t *testing.T) {
	notch := func(hz float64) complex128 { return complex(math.Sin((hz-1050)/1000), 0) }
	response := interpolate(sampled(notch, 700, 800, 900, 1000, 1100, 1200, 1300, 1400))
	for _, hz := range []float64{1025, 1050, 1075} {
		wantGain(t, fmt.Sprint("the gain at ", hz), response(hz), notch(hz), 1e-4)
	}
}
