package response_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/response"
)

const version2 = "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 2\n"

// savedResponses have a gain of -j/10 at 1 kHz, and -1/100 at 2.5 kHz.
var savedResponses = []string{
	"! a filter\n# Hz S MA R 50\n1000 0.9 0 0.1 -90 0.7 0 0.9 0 ! first\n2500 0.9 0 0.01 180 0.7 0 0.9 0\n",
	"# khz s db r 75\n1 -inf 0 -20 -90\n  -3 0 -1 0\n2.5 -1 0 -40 -180\n  -3 0 -1 0\n! noise\n1 2 0.5 10 0.3\n2 2 0.5 10 0.3",
	"# RI R 50 MHz S\n0.001 1 0 0 -0.1 1 0 1 0\n0.0025 1 0 -0.01 0 1 0 1 0",
	"! all by default\n#\n1e-6 1 0 0.1 -90 1 0 1 0\n2.5e-6 1 0 0.01 180 1 0 1 0",
	version2 + "[Two-Port Data Order] 12_21\n[Number of Frequencies] 2\n[Reference]\n50 75\n[Network Data]\n1000 1 0 1\n0 0 -0.1 1 0\n2500 1 0 1 0 -0.01 0 1 0\n[Noise Data]\n3000 2 0.5 10 20\n[End]",
	version2 + "[Two-Port Data Order] 12_21\n[Matrix Format] Lower\n[Network Data]\n1000 1 0 0 -0.1 1 0\n2500 1 0 -0.01 0 1 0\n[End]",
	"frequency_hz,loss_db,phase_deg\n1000,20,-90\n2500,40,-180",
	"My filter\n\nFrequency (kHz);Attenuation [dB];Phase (°);Notes\n1,0;20,0;-90;edge\n2,5;40,0;-180;\n",
	"Phase (rad)\tFreq (MHz)\tGain (dB)\n3.14159265\t0.0025\t-40\n-1.57079633\t0.001\t-20",
	"# freq (Hz) gain (dB) phase (deg)\n1000 -20 -90\n2500 -40 180",
	"Frequency  Insertion loss  Phase\nkHz  dB  deg\n1  20  -90\n2.5  40  180",
	"!CSV\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)\n1000,-1,5,-20,-90\n2500,-1,5,-40,180\nEND\n",
	"f (Hz),Magnitude (linear),Angle (deg)\n1000,0.1,-90\n2500,0.01,180",
	"freq_hz,S21 real,S21 imag\n1000,0,-0.1\n2500,-0.01,0",
	"Freq.\tV(out)\n1.0e+03\t(-2.0e+01dB,-9.0e+01°)\n2.5e+03\t(-4.0e+01dB,1.8e+02°)\n",
	"1.0e+03\t(-20.0dB,-90°)\n2.5e+03\t(-40.0dB,180°)",
	"Freq.\tV(out)\n1.0e+03\t0.0e+00,-1.0e-01\n2.5e+03\t-1.0e-02,0.0e+00",
	" frequency  v(out)  v(out)\n 1.0e+03  0.0e+00 -1.0e-01\n 2.5e+03 -1.0e-02  0.0e+00",
	" frequency  vdb(out)  frequency  vp(out)\n 1.0e+03 -20 1.0e+03 -1.57079633\n 2.5e+03 -40 2.5e+03 3.14159265",
	"frequency mag(v(2)) ph(v(2))\n1000 0.1 -90\n2500 0.01 180",
	"  rc\n  AC Analysis  Mon Jan 5 10:00:00  2026\n-----\nIndex   frequency   v(out)\n-----\n0\t1.0e+03\t0.0e+00,\t-1.0e-01\t\n\f\nIndex   frequency   v(out)\n-----\n1\t2.5e+03\t-1.0e-02,\t0.0e+00\t\n",
}

func isSavedResponse(f filterfile.Filter) bool {
	return f.Form == filterfile.Response && slices.EqualFunc(f.Points, []filterfile.Point{{FrequencyHz: 1000, Gain: -0.1i}, {FrequencyHz: 2500, Gain: -0.01}}, func(p, q filterfile.Point) bool {
		return math.Abs(p.FrequencyHz-q.FrequencyHz) < 1e-12 && cmplx.Abs(p.Gain-q.Gain) < 1e-8
	})
}

func TestResponsesAreReadAsSaved(t *testing.T) {
	for _, text := range savedResponses {
		for _, form := range []filterfile.Form{"", filterfile.Response} {
			if f, err := filterfile.Parse(text, form); err != nil || !isSavedResponse(f) {
				t.Errorf("%q as %q gives %v, %v", text, form, f, err)
			}
		}
		if _, err := filterfile.Parse(text, filterfile.FIR); err == nil || !strings.Contains(err.Error(), "is a response") {
			t.Errorf("%q as taps gives %v", text, err)
		}
	}
}

func TestATableWithNoHeaderIsLossOnlyIfAskedFor(t *testing.T) {
	const text = "1000 20 -90\n2500 40 -180"
	if f, err := filterfile.Parse(text, filterfile.Response); err != nil || !isSavedResponse(f) {
		t.Errorf("as a response it gives %v, %v", f, err)
	}
	if f, err := filterfile.Parse(text, ""); err == nil {
		t.Errorf("with no form it gives %v", f)
	}
}

func TestBadResponsesAreNamed(t *testing.T) {
	const twoPort, rows = "1 1 0 1 0 1 0 1 0\n", "\n1000,20,-90\n2500,40,-180"
	for text, want := range map[string]string{
		"":                                    "no response",
		"# Hz Z MA R 50+5j\n" + twoPort:       "Z parameters, which need a positive resistance",
		"# Hz S MA R 50\n" + twoPort:          "fewer than two",
		"# Hz S MA R 50\n1 1 0\n2 1 0\n3 1 0": "line 3 of the response does not fit a two-port",
		"# Hz S MA R 50\n1 1 0 1 0 1 0\n1 0 1 0 1 0":                                           "two-port",
		"# Hz S MA R 50\n" + twoPort + "2 0 1 0 1 0 1 0":                                       "two-port",
		"# Hz S MA R 50\n" + twoPort + "2 1 0 1 0":                                             "only 5",
		"# Hz S MA R 50\n" + twoPort + "2 1 0 1 0 1 0 1 0\n" + twoPort:                         "line 4 of the response has a frequency out of order",
		"# Hz S MA R 50\n" + twoPort + "1 1 0 0.5 0 1 0 1 0":                                   "line 3 of the response repeats the frequency of line 2",
		"# Hz S MA R 50\n1 1 0 nan 0 1 0 1 0":                                                  "finite",
		"[Version] 2.0\n# Hz S RI\n[Number of Ports] 4":                                        "number of ports",
		"[Version] 2.0\n# Hertz S RI\n[Two-Port Data Order] 12_21\n[Network Data]\n" + twoPort: "no valid option line",
		version2 + "[Network Data]\n" + twoPort:                                                "Two-Port Data Order",
		"frequency_hz,loss_db\n1000,20\n2500,40":                                               "no phase",
		"1000,20\n2500,40":                                                                     "phase",
		"frequency_hz,dB,phase_deg" + rows:                                                     `"db"`,
		"frequency_hz,magnitude,phase_deg" + rows:                                              `"magnitude"`,
		"frequency_hz,loss_db,phase" + rows:                                                    `"phase"`,
		"frequency,loss_db,phase_deg" + rows:                                                   `"frequency"`,
		"frequency_hz,loss_db,gain_db" + rows:                                                  "one trace",
		"hz,loss_db,deg\n300,n/a,0" + rows:                                                     "line 2",
		"hz,loss_db,deg\n300,about 3,0" + rows:                                                 "line 2",
		"hz,loss_db,deg" + rows + "\n3000,1,(45)":                                              "minus sign",
		"hz,loss_db,deg" + rows + "\n#REF!,1,0":                                                "#REF!",
		"x,y,z" + rows:                                                                         "write a header",
		"# in kHz" + rows:                                                                      "write a header",
		"1000 -20 -90\n2500 -40 -180":                                                          "write a header",
		"1000 0.99 -0.1\n2500 0.5 -0.5":                                                        "wr_vecnames",
		"1000 0.99 -10\n2500 0.5 -60":                                                          "write a header",
		"hz,loss_db,deg" + rows + "\n2000,1,0":                                                 "line 4 of the response has a frequency out of order",
		"hz,loss_db,deg" + rows + "\n3000,,0":                                                  "blank cell",
		"hz,loss_db,deg" + rows + "\n3000,1":                                                   "has 2 numbers",
		"hz;loss_db;deg\n1,000;20;-90\n2,500;40;-180":                                          "thousands",
		"f\tloss\tphase\n900Hz\t1dB\t-9deg\n2.5kHz\t40dB\t-180deg":                             "other units",
	} {
		if f, err := filterfile.Parse(text, filterfile.Response); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, %v; want %q", text, f, err, want)
		}
	}
}

func TestFaultyRowsUnderAHeaderAreNotTakenForCoefficients(t *testing.T) {
	for _, header := range []string{"frequency_hz;loss_db;phase_deg", "Frequency (Hz);Output Gain (dB);Output Phase (deg)", `"acfrequency";"r out.v";"i out.v"`} {
		for rows, want := range map[string]string{
			"1000;;-90\n2500;40;-180":        "line 2 of the response has a blank cell",
			"1000;#DIV/0!;-90\n2500;40;-180": `line 2 of the response has "#DIV/0!"`,
			"1000;1;\n2500;0.5;\n3000;0.2;":  "line 2 of the response has 2 numbers, and the table 3 columns",
			"20 000;1;-9\n24 000;2;-18":      "line 2 of the response",
			"":                               "there is no response",
		} {
			if f, err := filterfile.Parse(header+"\n"+rows, ""); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s over %q gives %v, %v; want %q", header, rows, f, err, want)
			}
		}
	}

	const titledTaps = "Cut-off frequency 3400 Hz, loss 60 dB, linear phase\n0.25 0.5 0.5 0.25"
	if f, err := filterfile.Parse(titledTaps, ""); err != nil || len(f.B) != 4 {
		t.Errorf("taps under a title give %v, %v", f, err)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range toolExports {
		f.Add(text)
	}
	for _, text := range savedResponses {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		points, err := response.Read(strings.Split(text, "\n"), true)
		if err == nil && len(points) < 2 {
			t.Errorf("it gives only %v", points)
		}
		for i, p := range points {
			rises := i == 0 || p.FrequencyHz > points[i-1].FrequencyHz
			if !rises || !tabular.AllFinite(p.FrequencyHz, real(p.Gain), imag(p.Gain)) {
				t.Errorf("point %d is wrong in %v", i, points)
			}
		}
	})
}
