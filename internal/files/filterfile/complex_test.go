package filterfile_test

import (
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

func areClose(a, b []complex128) bool {
	return slices.EqualFunc(a, b, func(x, y complex128) bool { return cmplx.Abs(x-y) <= 1e-9*cmplx.Abs(y) })
}

func TestZerosAndPolesAreReadAsToolsPrintThem(t *testing.T) {
	zeros := []complex128{5.5e5i, -5.5e5i, 0}
	poles := []complex128{-4300 + 5e5i, -4300 - 5e5i, -2e4}
	for name, text := range map[string]string{
		"repr":  "z = array([0.+550000.j, 0.-550000.j,\n       0.     +0.j])\np = array([ -4300.+500000.j,  -4300.-500000.j, -20000.     +0.j])\nk = np.float64(2.5)",
		"print": "[0.+550000.j 0.-550000.j 0.     +0.j] [ -4300.+500000.j  -4300.-500000.j\n -20000.     +0.j] 2.5",
		"tuple": "(array([0.+550000.j, 0.-550000.j, 0.+0.j]), array([-4300.+5.e+05j, -4300.-5.e+05j, -20000.+0.e+00j]), np.float64(2.5))",
		"lti":   "ZerosPolesGainContinuous(\narray([0.+550000.j, 0.-550000.j, 0.+0.j]),\narray([-4300.+5.e+05j, -4300.-5.e+05j, -20000.+0.j]),\n2.5,\ndt: None\n)",
		"list":  "Zeros: [550000j, -550000j, 0j]\nPoles: [(-4300+500000j), (-4300-500000j), (-20000+0j)]\nGain: 2.5",
		"savetxt": "# zeros\n (0.0e+00+5.5e+05j)\n (0.0e+00+-5.5e+05j)\n (0.0e+00+0.0e+00j)\n" +
			"# poles\n (-4.3e+03+5.0e+05j)\n (-4.3e+03-5.0e+05j)\n (-2.0e+04+0.0e+00j)\n# gain\n2.5",
		"columns":   "Zeros (rad/s):\n0 5.5e5\n0 -5.5e5\n0 0\nPoles (rad/s):\n-4300 5e5\n-4300 -5e5\n-2e4 0\nk = 2.5",
		"JSON":      `{"order": 3, "z": [[0, 550000], [0, -550000], [0, 0]], "p": [[-4300, 5e5], [-4300, -5e5], [-2e4, 0]], "k": 2.5}`,
		"strings":   `{"zeros": ["550000j", "-550000j", "0j"], "poles": ["(-4300+500000j)", "(-4300-500000j)", "(-20000+0j)"], "gain": 2.5}`,
		"table":     ",z,p,k\n0,550000j,(-4300+500000j),2.5\n1,-550000j,(-4300-500000j),\n2,0j,(-20000+0j),\n",
		"long":      "type,real,imag\nzero,0,5.5e5\nzero,0,-5.5e5\nzero,0,0\npole,-4300,5e5\npole,-4300,-5e5\npole,-2e4,0\ngain,2.5,0",
		"any order": "imag;real;type;notes\n5.5e5;0;Zero;a null\n-5.5e5;0;Zero;\n0;0;Zero;\n5e5;-4300;Pole;\n-5e5;-4300;Pole;\n0;-2e4;Pole;\n0;2.5;Gain;",
		"MATLAB": ">> [z,p,k] = ellip(3,0.1,40,w,'s')\n\nz =\n\n   1.0e+05 *\n\n   0.0000 + 5.5000i\n   0.0000 - 5.5000i\n   0.0000 + 0.0000i\n\n\n" +
			"p =\n\n   1.0e+05 *\n\n  Columns 1 through 2\n\n  -0.0430 + 5.0000i  -0.0430 - 5.0000i\n\n  Column 3\n\n  -0.2000 + 0.0000i\n\n\nk =\n\n    2.5000\n",
		"script": "z = [5.5e5i -5.5e5i 0].';\np = [-4300+5e5i; -4300-5e5i; ... % the pair\n -2e4];\nk = 2.5;",
		"Octave": "z =\n\n   0 + 5.5000e+05i\n   0 - 5.5000e+05i\n   0 +          0i\n\np =\n\n  -4.3000e+03 + 5.0000e+05i\n  -4.3000e+03 - 5.0000e+05i\n  -2.0000e+04 +          0i\n\nk = 2.5000",
		"save": "# Created by Octave 7.3.0\n# name: z\n# type: complex matrix\n# rows: 1\n# columns: 3\n (0,550000) (0,-550000) (0,0)\n\n\n" +
			"# name: p\n# type: complex matrix\n# rows: 3\n# columns: 1\n (-4300,500000)\n (-4300,-500000)\n (-20000,0)\n\n\n# name: k\n# type: scalar\n2.5\n",
		"ngspice": "Circuit: band-pass filter\n\nDoing analysis at TEMP = 27.000000 and TNOM = 27.000000\n\nNo. of Data Rows : 1\n" +
			"pole(1) = -4.30000e+03,5.000000e+05\npole(2) = -4.30000e+03,-5.00000e+05\npole(3) = -2.00000e+04,0.000000e+00\n" +
			"zero(1) = 0.000000e+00,5.500000e+05\nzero(2) = 0.000000e+00,-5.50000e+05\nzero(3) = 0.000000e+00,0.000000e+00\nngspice-39 done\n",
		"ngspice table": "Circuit: a filter\nNo. of Data Rows : 1\n   a filter\n   Pole-Zero Analysis  Fri Dec 25 01:26:38  2026\n--------\nIndex   pole(1)    pole(2)  \n--------\n" +
			"0\t-4.3e+03,\t5.0e+05\t-4.3e+03,\t-5.0e+05\t\n\f\n   a filter\n--------\nIndex   pole(3)    zero(1)\n--------\n0\t-2e4,\t0.0e+00\t0.0e+00,\t5.5e+05\t\n" +
			"\f\nIndex   zero(2)    zero(3)\n--------\n0\t0.0,\t-5.5e+05\t0.0,\t0.0\t\n\nTotal analysis time (seconds) = 0\n",
	} {
		for _, form := range []filterfile.Form{"", filterfile.ZPK} {
			got, err := filterfile.Parse(text, form)
			isSPICE := strings.HasPrefix(name, "ngspice")
			hasGain := got.LacksGain == isSPICE && (isSPICE || got.Roots.Gain == 2.5)
			if err != nil || got.Form != filterfile.ZPK || !areClose(got.Roots.Zeros, zeros) || !areClose(got.Roots.Poles, poles) || !hasGain {
				t.Errorf("%s, as %q: %+v, %v", name, form, got, err)
			}
		}
	}
}

func TestAFilterMayHaveNoZeros(t *testing.T) {
	for _, text := range []string{
		"z = [](0x1)\np =\n\n  -1 + 2i\n  -1 - 2i\n\nk = 5",
		"z =\n\n  0×1 empty double column vector\n\np =\n\n  -1 + 2i\n  -1 - 2i\n\nk =\n\n   5",
		"(array([], dtype=float64), array([-1.+2.j, -1.-2.j]), 5.0)",
		"[] [-1.+2.j -1.-2.j] 5.0",
		"p = [-1+2j, -1-2j]\nk = 5",
	} {
		got, err := filterfile.Parse(text, "")
		if err != nil || len(got.Roots.Zeros) != 0 || !areClose(got.Roots.Poles, []complex128{-1 + 2i, -1 - 2i}) || got.Roots.Gain != 5 {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestSettingsAreNotTakenForZerosAndPoles(t *testing.T) {
	for _, text := range []string{
		"gain: 1\nzeros: 2\npoles: 2\n1 2 1 1 -0.5 0.25\n1 2 1 1 -0.5 0.5",
		"poles: 4\ngain: 1\nmine = [1 2 1 1 -0.5 0.25; 1 2 1 1 -0.5 0.5]",
		"z = [-1 -1]\np = [0.5 0.2]\nk = 1\nsos = [1 2 1 1 -0.7 0.1]",
	} {
		if got, err := filterfile.Parse(text, ""); err != nil || got.Form != filterfile.SOS {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestSpoiltZerosAndPolesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"z = []\np = [-1+2j, nan+0j]\nk = 1":                    "nan",
		"z = []\np = 2*pi*[-1+2j, -1-2j]\nk = 1":                "'*'",
		"z = []\np = [-1+2j, ..., -1-2j]\nk = 1":                "'.'",
		"k = 1\np = [-1+2j, -1-2j,":                             "bracket",
		"k = 1\np =\n-1+2i\n-1-2i\nand\n-3+2i\n-3-2i":           "not named",
		"z = []\np = [-1+2j, -1-2j]\nk = 3 dB":                  "dB",
		"z = []\np = [-1+2j, -1-2j]\nk = inf":                   "inf",
		"z = []\np = [-1+2j, -1-2j]\nk = 1e999":                 "too great",
		"z = []\np = [-1+2j, -1-2j]\nk = 0.0000":                "k is 0",
		"z = []\np = [-1+2j, -1-2j]\nk = [1 2]":                 "2 gains",
		"Index pole(1) pole(2)\n0\t-1e3,\t5e5\t-1e3,":           "whole of the table",
		"zero,NaN,0\npole,-1,2\npole,-1,-2":                     "NaN",
		"type,real,imag\nzreo,0,0\npole,-1,2\npole,-1,-2":       "zreo",
		"type,real,imag\nzero,n/a,0\npole,-1,2\npole,-1,-2":     "n/a",
		"type,real,imag\npole,-1,2\npole,-1,-2\nzero,#DIV/0!,0": "#DIV/0!",
		"type;real;imag\npole;-1,5;2\npole;-1,5;-2":             "a point before the decimals",
		"k = 1\np = [" + strings.Repeat("-1 ", 129) + "]":       "at most 128",
	} {
		if _, err := filterfile.Parse(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: the error is %v, want %q in it", text, err, want)
		}
	}
}

func TestComplexTapsAreRead(t *testing.T) {
	want := []complex128{-0.25i, 0.5, 0.125 + 0.25i}
	for _, text := range []string{
		" (0.0e+00-2.5e-01j)\n (5.0e-01+0.0e+00j)\n (1.25e-01+2.5e-01j)\n",
		"taps = array([0.   -0.25j, 0.5  +0.j  , 0.125+0.25j])",
		"0-0.25i,0.5+0i,0.125+0.25i",
		"h =\n\n Columns 1 and 2:\n\n  0 - 0.2500i   0.5000 + 0i\n\n Column 3:\n\n  0.1250 + 0.2500i\n",
		"b = [-0.25j, 0.5, (0.125+0.25j)]\na = [1]",
		"0,-0.25\n0.5,0\n0.125,0.25",
		"# a phasing filter\nn,real,imag\n0,0,-0.25\n1,0.5,0\n2,0.125,0.25",
		"I = [0 0.5 0.125]\nQ = [-0.25 0 0.25]",
	} {
		if got, err := filterfile.ParseComplex(text, ""); err != nil || !areClose(got.ComplexTaps, want) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"b = [1j, 2]\na = [1, 0.5]", "1 2j 1 1 0.5j 0.1", "re = [1 2]\nim = [1]"} {
		if got, err := filterfile.ParseComplex(text, ""); err == nil {
			t.Errorf("%q is read as %+v", text, got)
		}
	}
}

func TestSpoiltCellsAmongComplexTapsAreRefused(t *testing.T) {
	for _, cell := range []string{"#DIV/0!", "(0.25)"} {
		_, err := filterfile.ParseComplex("real,imag\n"+cell+",-0.25\n0.5,0\n0.01,0.25\n", "")
		if err == nil || !strings.Contains(err.Error(), cell) {
			t.Errorf("with %s, the error is %v", cell, err)
		}
	}
}
