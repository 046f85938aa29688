package channel_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

var savedTaps = []string{
	"0.25\n1\n-0.5\n0.05\n",
	"\nLow-pass filter, 4 taps\n\ntap\n0.25\n1\n# the middle\n−0.5\n0.05\n\n",
	"0.25\n\n1\n\n-0.5\n\n0.05\n",
	"0,25\n1\n-0,5\n0,05",
	`"0,25",1,"-0,5","0,05"`,
	",0\n0,0.25\n1,1.0\n2,-0.5\n3,0.05\n",
	"n;h\n1;0,25\n2;1\n3;-0,5\n4;0,05\n",
	"% from MATLAB\nh = [0.25 1 -0.5 5e-2];",
	"array([ 0.25,  1.  , -0.5 ,\n        0.05], dtype=float32)",
}

func TestTapsAreReadAsTheyAreSaved(t *testing.T) {
	for _, text := range savedTaps {
		filter, err := channel.ParseTaps(text)
		if err != nil || cmplx.Abs(filter.Response(0.1)-dsp.TapResponse([]float64{0.25, 1, -0.5, 0.05}, 0.1)) > 1e-9 {
			t.Errorf("%q gives %v, %v", text, filter, err)
		}
	}
}

func TestAmbiguousTapsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"0.25\n1\n\n0.25":       "line 3 of the coefficients is blank",
		"0.25\n\"\"\n1\n0.25":   "line 2 of the coefficients is blank",
		"0.25;\n;\n1;\n0.25;":   "line 2 of the coefficients is blank",
		"tap\n\n1\n0.25":        "line 2 of the coefficients is blank",
		"0.25,,0.25":            "blank cell",
		"0.25\t\t0.25":          "blank cell",
		"0,25\n0.5\n0.25":       "one number or two",
		"0,25, 0,5, 0,25":       "one number or two",
		"1,1":                   "one number or two",
		"0,05,0,9,0,05":         "decimal comma",
		"25%\n50%\n25%":         "5%",
		"b = [1 2]\na = [1 .5]": "b and a",
		".1 1\n.2 .5\n.1 .3":    "two columns",
		"0.25x\n1\n0.25":        "0.25x",
	} {
		if _, err := channel.ParseTaps(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestTablesOfSectionsKeepTheirShape(t *testing.T) {
	want := dsp.Section{B0: 1, B1: 2, B2: 1, A1: -0.5}
	for _, text := range []string{"0,1,2,3,4,5\n1,2,1,1,-0.5,0", ",0,1,2,3,4,5\n0,1,2,1,1,-0.5,0"} {
		if got, err := channel.ParseSections(text); err != nil || len(got) != 1 || got[0] != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	if _, err := channel.ParseSections(strings.Repeat("1 2 1 0.5 0.1\n", 6)); err == nil || !strings.Contains(err.Error(), "each row has 5") {
		t.Errorf("six rows with no a0 give %v", err)
	}
}

func FuzzCoefficients(f *testing.F) {
	for _, text := range savedTaps {
		f.Add(text)
	}
	f.Add("b0;b1;b2;a0;a1;a2\n0,25;0,5;0,25;1;−0,5;0,125\n1;-2;1;1;-1,5;0,75\n")
	f.Add("sos = array([[ 0.25,  0.5 ,  0.25,  1.  , -0.5 ,  0.125]])")
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) (dsp.Cascade, error){channel.ParseSections, channel.ParseTaps} {
			filter, err := parse(text)
			if err != nil {
				continue
			}
			if e, err := channel.FromBandPass(filter); err == nil && (cmplx.IsNaN(e.Response(1000)) || cmplx.IsInf(e.Response(1000))) {
				t.Errorf("%v is accepted, with the response %v", filter, e.Response(1000))
			}
		}
	})
}

// In a poor order, the sections of a long numerator drown the signal in their rounding.
func TestFactorsOfBAndAAreQuietInFloat32(t *testing.T) {
	const lanes, length, pole = dsp.LaneMultiple, 300, 0.5
	taps, err := dsp.Kaiser(1550.0/channel.RateHz, 1900.0/channel.RateHz, 80)
	if err != nil {
		t.Fatal(err)
	}
	filter, err := channel.ParseSections(fmt.Sprint("b = ", taps, "\na = 1 ", -pole))
	if err != nil {
		t.Fatal(err)
	}
	iir, err := dsp.NewIIR(filter, lanes)
	if err != nil {
		t.Fatal(err)
	}
	frames := dsp.Floats(lanes * length)
	frames[0] = 1
	iir.Process(frames)
	want := 0.0
	for i, tap := range append(taps, make([]float64, length-len(taps))...) {
		want = pole*want + tap
		if math.Abs(float64(frames[i*lanes])-want) > 1e-5 {
			t.Fatalf("sample %d is %g, want %g", i, frames[i*lanes], want)
		}
	}
}
