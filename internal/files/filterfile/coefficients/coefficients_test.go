package coefficients_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/coefficients"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

const (
	fir = filterfile.FIR
	sos = filterfile.SOS
	ba  = filterfile.BA
)

// savedTaps hold 0.002 0.006 0.005 -0.001, which is lopsided so that the order shows.
var savedTaps = []string{
	"[ 0.002  0.006  0.005\n -0.001]",
	"[np.float64(0.002), np.float64(0.006), np.float64(0.005), np.float64(-0.001)]",
	"(array([ 0.002,  0.006,  0.005, -0.001]), 1)",
	`{"name": "mine #2, a: 50%", "band": [300, 3400], "taps": [0.002, 0.006, 0.005, -0.001], "order": 3}`,
	"{\n \"b\": [\n  0.002,\n  0.006,\n  0.005,\n  -0.001\n ],\n \"a\": 1\n}",
	">> h\n\nh =\n\n   1.0e-03 *\n\n  Columns 1 through 3\n\n    2.0000    6.0000    5.0000\n\n  Column 4\n\n   -1.0000\n",
	"   1.0e-03 *\n\n    2.0000    6.0000    5.0000   -1.0000\n\n     1\n",
	"% Filter Length : 4\n\nNumerator:  \n 0.002\n 0.006\n 0.005\n-0.001\n\n",
	"restype,fir\nfs,2.0\ngain,3.0\nfilttype,lpf\nntaps,4\ntaps,0.002,0.006,0.005,-0.001\n",
	"0.002,0.006,0.005,-0.001\n1,0,0,0",
	"0.002 0.006 0.005 -0.001\n1",
	"0.002,1\n0.006,0\n0.005,0\n-0.001,0",
	"b;a\n0,004;2\n0,012;\n0,010;\n-0,002;",
	"n,tap,notes\n0,0.002,\"first, of 4\"\n1,0.006,peak: 6 mV\n2,0.005,\n3,-0.001,3 dB down",
	"A filter\nTaps: 4\nWindow: none at all\n0.002\n0.006\n0.005\n-0.001",
	"# cut off at 0.2 fs, 4 taps\nh = 0.002\n0.006\n0.005\n-0.001",
	"g = [0.002; 0.006; 0.005; -0.001]",
	"| tap |\n|---|\n| 0.002 |\n| 0.006 |\n| 0.005 |\n| -0.001 |",
}

func TestTapsAreReadAsSaved(t *testing.T) {
	for _, text := range savedTaps {
		for _, form := range []filterfile.Form{"", fir} {
			f, err := filterfile.Parse(text, form)
			if err != nil || f.Form != fir || f.A != nil || f.RateHz != 0 || !near(f.B, []float64{0.002, 0.006, 0.005, -0.001}) {
				t.Errorf("%q as %q gives %v, %v", text, form, f, err)
			}
		}
	}
}

// savedRatios hold (1 + 1/z)³/1000 over (1 - 0.5/z)³.
var savedRatios = []string{
	"0.001,0.003,0.003,0.001\n1,-1.5,0.75,-0.125",
	"0.001 0.003 0.003 0.001; 1 -1.5 0.75 -0.125",
	"[0.001 0.003 0.003 0.001\n 1 -1.5 0.75 -0.125]",
	"0.001\t1\n0.003\t-1.5\n0.003\t0.75\n0.001\t-0.125",
	"# a b\n1 0.001\n-1.5 0.003\n0.75 0.003\n-0.125 0.001",
	",b,a\n0,0.001,1\n1,0.003,-1.5\n2,0.003,0.75\n3,0.001,-0.125",
	",0,1,2,3\nb,0.001,0.003,0.003,0.001\na,1,-1.5,0.75,-0.125",
	"b,a,note\n0.001,1,first\n0.003,-1.5,\n0.003,0.75,see 2\n0.001,-0.125,last\n0,,",
	"b,a\n0.001,1\n0.003,-1.5\n0.003,0.75\n0.001,-0.125\n,0",
	"1,-1.5,0.75,-0.125,denominator\n0.001,0.003,0.003,0.001,numerator",
	"# b\n0.001\n0.003\n0.003\n0.001\n# a\n1\n-1.5\n0.75\n-0.125",
	"(array([0.001, 0.003, 0.003,\n 0.001]), array([ 1.   , -1.5  ,\n  0.75 , -0.125]))",
	"[0.001 0.003 0.003 0.001] [ 1.    -1.5    0.75  -0.125]",
	"b_lp=array([0.002, 0.006, 0.006, 0.002]), a_lp=array([2, -3, 1.5, -0.25])",
	`{"den":[1,-1.5,0.75,-0.125],"num":[0.001,0.003,0.003,0.001]}`,
	"Numerator:\n0.001\n0.003\n0.003\n0.001\nDenominator:\n1\n-1.5\n0.75\n-0.125\n",
	"b =\n\n   1.0e-03 *\n\n  1.0000  3.0000  3.0000  1.0000\n\na =\n\n  1.0000 -1.5000  0.7500 -0.1250\n",
	"   1.0e-03 *\n  1.0000  3.0000  3.0000  1.0000\n  1.0000 -1.5000  0.7500 -0.1250\n",
	" Columns 1 and 2:\n\n 0.001 0.003\n 1 -1.5\n\n Columns 3 and 4:\n\n 0.003 0.001\n 0.75 -0.125\n",
	" 1.0e-03 *\n Columns 1 through 3\n 1 3 3\n Column 4\n 1\n Columns 1 through 3\n 1 -1.5 0.75\n Column 4\n -0.125",
	"# name: f\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 3\n# name: a\n# type: matrix\n 1 -1.5 0.75 -0.125\n\n\n" +
		"# name: b\n# type: matrix\n 0.001 0.003 0.003 0.001\n\n\n# name: title\n# type: string\n# length: 7\nmy 2nd\n",
	"restype,iir\nparamtype,digital\npbedge,\"[0.2, 0.3]\"\ngpass,1.0\nb,0.001,0.003,0.003,0.001\na,1.0,-1.5,0.75,-0.125",
}

func TestNumeratorAndDenominatorAreKeptApart(t *testing.T) {
	want := func(z complex128) complex128 { return cmplx.Pow((1+z)/(1-0.5*z), 3) / 1000 }
	for _, text := range savedRatios {
		for _, form := range []filterfile.Form{"", ba} {
			f, err := filterfile.Parse(text, form)
			if err != nil || f.Form != ba || !near(f.B[:4], []float64{0.001, 0.003, 0.003, 0.001}) || !near(f.A, []float64{1, -1.5, 0.75, -0.125}) || !hasGain(f, want) {
				t.Errorf("%q as %q gives %v, %v", text, form, f, err)
			}
		}
		if f, err := filterfile.Parse(text, sos); err != nil || f.Form != sos || !hasGain(f, want) {
			t.Errorf("%q as sections gives %v, %v", text, f, err)
		}
		if _, err := filterfile.Parse(text, fir); err == nil || !strings.Contains(err.Error(), "b and a") {
			t.Errorf("%q as taps gives %v", text, err)
		}
	}
}

// savedSections hold two sections, with a gain of 0.25 between them.
var savedSections = []string{
	"0.25 0.5 0.25 1 -0.5 0.125\n1 -1 0 1 0.25 0",
	"SOS Matrix:\n1 2 1 1 -0.5 0.125\n1 -1 0 1 0.25 0\n\nScale Values:\n0.25\n1\n1\n",
	"SOS matrix:\n1 2 1 1 -0.5 0.125\n1 -1 0 1 0.25 0\nScale Values:\n0.5\n0.5\n",
	"sos = [1 2 1 1 -0.5 0.125; 1 -1 0 1 0.25 0]; g = [2; 0.25; 0.5];",
	"g = 0.2500\nsos =\n\n Columns 1 through 4:\n\n 1 2 1 1\n 1 -1 0 1\n\n Columns 5 and 6:\n\n -0.5 0.125\n 0.25 0\n",
	"# name: sos\n# type: matrix\n 1 2 1 1 -0.5 0.125\n 1 -1 0 1 0.25 0\n\n# name: g\n# type: scalar\n0.25\n",
	" 1 2 1 1 -0.5 0.125\n 1 -1 0 1 0.25 0\n 2.5e-01",
	`{"filter": {"k": 0.25, "sos": [[1, 2, 1, 1, -0.5, 0.125], [1, -1, 0, 1, 0.25, 0]]}, "order": 3}`,
	`[{"b": [0.25, 0.5, 0.25], "a": [1, -0.5, 0.125]}, {"b": [1, -1], "a": [1, 0.25]}]`,
	"B = [1 2 1; 1 -1 0]\nA = [1 -0.5 0.125; 1 0.25 0]\ng = 0.25",
	"Section #1\n-----\nNumerator:\n1\n2\n1\nDenominator:\n1\n-0.5\n0.125\nGain:\n0.5\n-----\nSection #2\nNumerator:\n1\n-1\n0\nDenominator:\n1\n0.25\n0\nGain:\n1\nOutput Gain:\n0.5",
	"0.25,1\n0.5,-1\n0.25,0\n1,1\n-0.5,0.25\n0.125,0",
	"n,b0,b1,b2,a0,a1,a2,notes\n1,0.5,1,0.5,2,-1,0.25,low pass\n2,1,-1,0,1,0.25,0,\"a zero at 0 Hz, 6 dB\"",
}

func TestSectionsTakeTheirGains(t *testing.T) {
	want := func(z complex128) complex128 {
		return 0.25 * (1 + z) * (1 + z) * (1 - z) / (1 - 0.5*z + 0.125*z*z) / (1 + 0.25*z)
	}
	for _, text := range savedSections {
		for _, form := range []filterfile.Form{"", sos} {
			if f, err := filterfile.Parse(text, form); err != nil || f.Form != sos || len(f.Sections) != 2 || !hasGain(f, want) {
				t.Errorf("%q as %q gives %v, %v", text, form, f, err)
			}
		}
		if _, err := filterfile.Parse(text, fir); err == nil || !strings.Contains(err.Error(), `"sos"`) {
			t.Errorf("%q as taps gives %v", text, err)
		}
	}
}

func TestShapesThatResembleOthers(t *testing.T) {
	for _, c := range []struct {
		text           string
		form           filterfile.Form
		taps, sections int
	}{
		{"1 -1.4 1 1.1 -1.4 0.9\n1 1.2 1 1.1 1.2 0.9", sos, 0, 2}, // two notches, with a0 left as it came
		{"0.1 0.2 0.3 0.3 0.2 0.1\n1 0 0 -0.5 0.1 0", sos, 0, 3},  // b and a of the fifth order
		{"0.25 0.5 0.25\n1 0 0", sos, 0, 1},
		{"0.25 0.5 0.25\n1 0 0", ba, 3, 0},
		{"1 2 1\n1 -0.5 0.1\n1 2 1\n1 -0.5 0.2", sos, 0, 2},
		{"0.1 0.2 0.5\n1 0.5 0.2 0.1", fir, 7, 0},
		{"0.1 0.2 0.5 1 0.5 0.2\n0.1", fir, 7, 0},
		{"[0.1 0.2 0.5\n 1. 0.3]", fir, 5, 0},
		{"taps = 0.1 0.2 0.5 1 0.5 0.2", fir, 6, 0},
		{"0.5\n1", fir, 2, 0},
		{"0.5\n1 -0.5", ba, 1, 1},
		{"0.25\n0.25\n\n1\n-0.5", ba, 2, 1},
		{"1", fir, 1, 0},
		{strings.Repeat("0.5\n", 8192), "", 8192, 0},
		{strings.Repeat("1 0 0 1 0.5 0\n", 64), "", 0, 64},
	} {
		if f, err := filterfile.Parse(c.text, c.form); err != nil || len(f.B) != c.taps || len(f.Sections) != c.sections {
			t.Errorf("%.80q as %q gives %d taps, %d sections, %v", c.text, c.form, len(f.B), len(f.Sections), err)
		}
	}
}

func TestDoubtIsNamed(t *testing.T) {
	for _, c := range []struct {
		text string
		form filterfile.Form
		want string
	}{
		{"1 2 3", "iir", "not a form"},
		{"1 2 1 1 -0.5 0.1", "", "one section or six taps"},
		{"1 2 1 1 -0.5 0.1", fir, `choose "sos"`},
		{"1 2 1 1 -0.5 0.1\n1 2 1 1 -0.5 0.2", ba, `choose "sos"`},
		{"0.1 0.2 0.3 0.5 0.2 0.1\n1 0 0 -0.5 0.1 0", sos, "or else a section"},
		{"0.1 0.2 0.1\n2 -0.5 0.1", fir, "or else more taps"},
		{"1 -0.5 0.1\n0.1 0.2 0.1", fir, "or else more taps"},
		{"1 -0.5 0.1\n0.1 0.2 0.1", ba, "order of b and a"},
		{"0.1\n0.3\n0.3\n0.1\n1\n-0.5\n0.1\n0", fir, "or a denominator"},
		{"0.1 0.2 0.4 0.2 0.1\n8000", fir, "or a denominator"},
		{",0.2,0.1\n1,0.5,0.1", ba, "line 1 of the coefficients has a blank cell"},
		{"bottom,1,0.5\nb,0.1,0.2", fir, `"bottom"`},
		{"0.1\n0.2\n0.3\n0.2\n0.1\n1\n-0.5", fir, "or a denominator"},
		{"0.1 0.3 0.2\n1 -0.5 0.2\n8000", fir, "or a denominator"},
		{"1 2 1 1 -0.5 0.1\n1 2 1 1 -0.5 0.2\n0.01 1 1", fir, "or a denominator"},
		{"1 1 1\n1", fir, "or else more taps"},
		{"0.1,first\n0.2,3 dB\n0.3,last", fir, "line 2"},
		{"1 2 3 4 5 6 6 5 4 3 2 1", sos, `choose "fir"`},
		{"0.1 0.2 0.3", ba, "one list"},
		{"0.1 0.2 0.3\n0.4 0.5 0.6\n0.1 0.3 0.2", "", "may be taps, sections or a response"},
		{"100 1 -10\n200 2 -20\n300 3 -30\n400 4 -40", fir, "response"},
		{"Denominator:\n1\n0.5", fir, "no numerator"},
		{"x = [1 2]\ny = [1 0.5]", fir, "line 2 of the coefficients begins a second array"},
		{"b = [1 2]\nbottom = [1 0.5]", fir, `"bottom"`},
		{"x = 0.1\n0.2\n0.3", fir, `"x"`},
		{"b = [1 2]\na = [l 0.5]", ba, `"l"`},
		{"b = [1 2]\na = [0 1]", ba, "a0 = 0"},
		{"b = [1 2]\na = [1 -2.5 1]", ba, "unstable"},
		{"b = [1,1]\na = [2,1]", ba, "one number or two"},
		{"b = [1 2]\na = [1 0.5]\nk = 3", ba, "may or may not include"},
		{`{"taps": [0.1, 0.2,`, fir, "still open"},
		{"sos = [1 2 1 1 0 0]\ng = [1 2 3]", sos, "3 gains for 1 sections"},
		{"z = [-1 -1]\np = [0.5 0.2]\nk = 1", sos, "zeros or poles"},
		{"z,p,k\n-1,0.5,1\n-1,0.2,0", fir, "zeros or poles"},
		{"taps,(0.1+0.2j),(0.3-0.1j)", fir, "real"},
		{"restype,iir\nparamtype,analog\nb,1\na,1,0.5", ba, "digital"},
		{"% Coefficient Format: Binary\nNumerator:\n1010\n1110", fir, "decimal"},
		{"# name: h\n# type: double_range\n1 5 1", fir, "full matrix"},
		{"Columns 1 through 2\n1 2\nColumns 5 through 6\n5 6", fir, "line 4"},
		{"# b0 b1 b2 a1 a2 a0\n1 2 1 0.5 0.1 1", sos, "in the order"},
		{"31 taps\n0.1\n0.2", fir, `"taps"`},
		{"0.1\nmissing\n0.2", fir, `"missing"`},
		{"0.1,0.2,0.3\n0.4,missing\n0.5,0.6,0.7", fir, "text or nothing where"},
		{"0.1,0.2,nan", fir, `"nan"`},
		{"b,a\n0.1,1\n0.2,\n0.3,0.5", ba, "line 4"},
		{"fs = 8000\nFs = 48000\nh = [1 2]", fir, "48000"},
		{strings.Repeat("0.5\n", 8193), fir, "8193 taps"},
		{strings.Repeat("1 0 0 1 0.5 0\n", 65), sos, "64 sections"},
	} {
		if f, err := filterfile.Parse(c.text, c.form); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q as %q gives %.80v, %v; want %q", c.text, c.form, fmt.Sprint(f), err, c.want)
		}
	}
}

func TestTheRateIsRead(t *testing.T) {
	for text, want := range map[string]float64{
		"restype,fir\nfs,48000.0\ntaps,0.5,0.25":                       48000,
		"restype;fir\nfs;48000,0\ntaps;0,5;0,25":                       48000,
		"# fs=44.1 kHz\n0.5\n0.25":                                     44100,
		"Low-pass, sample rate 16,000 Hz\n0.5\n0.25":                   16000,
		"% Sample Rate : 1.024 MHz\n0.5\n0.25":                         1024000,
		"h = [0.5 0.25]; Fs = 8e3;":                                    8000,
		"fs =\n\n  96000\n\nh =\n\n 0.5 0.25":                          96000,
		"# name: fs\n# type: scalar\n12000\n\n# name: h\n 0.5 0.25":    12000,
		`{"taps": [0.5, 0.25], "sample_rate_hz": 32000}`:               32000,
		`{"rate": "32000", "taps": [0.5, 0.25]}`:                       32000,
		`{"f_S": 1.0, "taps": [0.5, 0.25]}`:                            0,
		"# fc/fs = 0.2, and a roll-off rate: 6 dB an octave\n0.5 0.25": 0,
	} {
		if f, err := filterfile.Parse(text, fir); err != nil || f.RateHz != want || !near(f.B, []float64{0.5, 0.25}) {
			t.Errorf("%q gives %v, %v; want %g Hz", text, f, err, want)
		}
	}
}

func TestFactorsKeepDelayAndLongNumerators(t *testing.T) {
	for _, delay := range []int{0, 1, 2, 3} {
		text := "b = " + strings.Repeat("0 ", delay) + strings.Repeat("0.01 ", 100) + "\na = 1 0 0 0 0.5"
		want := func(z complex128) complex128 {
			return 0.01 * cmplx.Pow(z, complex(float64(delay), 0)) * (1 - cmplx.Pow(z, 100)) / (1 - z) / (1 + 0.5*z*z*z*z)
		}
		if f, err := filterfile.Parse(text, ba); err != nil || !hasGain(f, want) {
			t.Errorf("a delay of %d gives %v, %v", delay, f.Sections, err)
		}
	}
}

func near(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-12 })
}

// hasGain compares the sections with a closed form in z, the delay of one sample.
func hasGain(f filterfile.Filter, want func(z complex128) complex128) bool {
	for angle := 0.1; angle < math.Pi; angle += 0.2 {
		z, got := cmplx.Rect(1, -angle), complex(1, 0)
		value := func(p []float64) complex128 { return complex(p[0], 0) + z*(complex(p[1], 0)+z*complex(p[2], 0)) }
		for _, s := range f.Sections {
			got *= value([]float64{s.B0, s.B1, s.B2}) / value([]float64{1, s.A1, s.A2})
		}
		if !(cmplx.Abs(got-want(z)) < 1e-9) {
			return false
		}
	}
	return true
}

func TestABlankLineAmongSectionsDoesNotPartBFromA(t *testing.T) {
	const text = "0.5 1 0.5 1 -0.5 0.125\n\n1 0.2 0.1 1 0.1 0.1\n1 0.1 0.2 1 0.2 0.1\n"
	for _, form := range []filterfile.Form{"", filterfile.SOS} {
		f, err := filterfile.Parse(text, form)
		if err != nil || len(f.Sections) != 3 || f.Sections[0].A1 != -0.5 || f.Sections[2].B2 != 0.2 {
			t.Errorf("as %q it gives %+v, %v", form, f, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range slices.Concat(savedTaps, savedRatios, savedSections) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, form := range []coefficients.Form{coefficients.AnyForm, coefficients.FIR, coefficients.SOS, coefficients.BA} {
			got, err := coefficients.Read(strings.Split(text, "\n"), form)
			if err != nil {
				continue
			}
			numbers := slices.Concat(got.B, got.A)
			for _, s := range got.Sections {
				numbers = append(numbers, s.B0, s.B1, s.B2, s.A1, s.A2)
			}
			isUsable := len(numbers) > 0 && tabular.AllFinite(numbers...) && tabular.AllFinite(got.RateHz) && len(got.Sections) <= 64
			hasItsForm := form == coefficients.AnyForm || got.Form == form || got.Form == coefficients.FIR
			if !isUsable || !hasItsForm {
				t.Errorf("as %q, it gives %v", form, got)
			}
		}
	})
}
