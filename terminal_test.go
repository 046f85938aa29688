package longlines_test

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

func ownEquipment(form channel.Grade, coefficients string) (channel.Equipment, error) {
	terminal := longlines.Default().Terminal
	terminal.Filter, terminal.Coefficients = form, coefficients
	return terminal.Equipment()
}

func TestTerminalTakesNumeratorAndDenominator(t *testing.T) {
	// A Butterworth low-pass of the third order, with its edge at a quarter of the rate.
	for _, text := range []string{"1 3 3 1\n6 0 2 0", "fs = 8 kHz\nb = [1 3 3 1]\na = [6 0 2]", "b = [0 1 3 3 1]\na = [6 0 2]"} {
		e, err := ownEquipment("ba", text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		for _, hz := range []float64{-1000, 800, 3400} {
			want := 1 / math.Sqrt(1+math.Pow(math.Tan(math.Pi*(hz-1850)/channel.RateHz), 6))
			if got := cmplx.Abs(e.Response(hz)); math.Abs(got-want) > 1e-9 {
				t.Errorf("%q has a gain of %g at %g Hz, want %g", text, got, hz, want)
			}
		}
	}
}

func TestTerminalRefusesAnotherFormOrRate(t *testing.T) {
	for text, want := range map[string]string{
		"0.25 0.25\n1 -0.5":                 `choose "ba"`,
		"1 2 1 1 0 0.5\n1 2 1 1 0 0.25":     `choose "sos"`,
		"fs,48000.0\ntaps,0.25,0.5,0.25":    "48000 Hz",
		strings.Repeat("0.00390625\n", 258): "257",
	} {
		if _, err := ownEquipment(longlines.FIRFilter, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want %q", text, err, want)
		}
	}
}
