package response_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/response"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

const (
	ltspicePolar     = "1.0e+03\t(-2.0e+01dB,-9.0e+01°)\n2.5e+03\t(-4.0e+01dB,1.8e+02°)\n"
	ltspiceCartesian = "1.0e+03\t0.0e+00,-1.0e-01\n2.5e+03\t-1.0e-02,0.0e+00\n"
	ngspiceComplex   = " 1.0e+03  0.0e+00 -1.0e-01 \n 2.5e+03 -1.0e-02  0.0e+00 \n"
	ngspicePrint     = "-----\n0\t1.0e+03\t0.0e+00,\t-1.0e-01\t\n1\t2.5e+03\t-1.0e-02,\t0.0e+00\t\n"
	qucsRows         = "\n1000;0;-0.1\n2500;-0.01;0\n"
	waveFormsHeader  = "\nFrequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (deg)\n"
	waveFormsInput   = "#Digilent WaveForms Network Analyzer - Bode\n#Start: 1000 Hz\n#Channel: Channel 1\n#Relative: no\n#Channel: Channel 2\n"
)

// toolExports hold the same response as savedResponses.
var toolExports = map[string]string{
	"LTspice S21":            "Freq.\tS21(v1)\n" + ltspicePolar,
	"LTspice S12 alone":      "Freq.\tS12(v1)\n" + ltspicePolar,
	"LTspice expression":     "Freq.\t2*V(out)/V(in)\n" + ltspicePolar,
	"LTspice node named s11": "Freq.\tV(s11)\n" + ltspicePolar,
	"LTspice current alone":  "Freq.\tI(R1)\n" + ltspicePolar,
	"LTspice Cartesian S21":  "Freq.\tS21(v1)\n" + ltspiceCartesian,
	"LTspice one step":       "Freq.\tV(out)\nStep Information: F=1K Gain=2  (Run: 2/3)\n" + ltspicePolar,
	"LTspice Latin-1":        "Freq.\tV(out)\r\n" + strings.ReplaceAll(ltspicePolar, "°", "\xb0"),
	"LTspice Mac Roman":      "Freq.\tV(out)\n" + strings.ReplaceAll(ltspicePolar, "°", "\xa1"),
	"LTspice with commas":    "Freq.\tS21(v1)\n" + strings.ReplaceAll(ltspicePolar, ".", ","),
	"LTspice pasted":         "Freq.\tV(out)\n" + strings.ReplaceAll(ltspicePolar, "°", "\ufffd"),
	"LTspice UTF-16":         strings.ReplaceAll(strings.Join(strings.Split("Freq.\tS21(v1)\n"+ltspicePolar, ""), "\x00"), "°", "\xb0") + "\x00",
	"LTspice several": "Freq.\tS11(v1)\tS21(v1)\tI(R1)\n" +
		"1e3\t(-1dB,5°)\t(-20dB,-90°)\t(-3dB,7°)\n2.5e3\t(-1dB,5°)\t(-40dB,180°)\t(-3dB,7°)",

	"ngspice wrdata of a node":  " frequency       gain            gain\n" + ngspiceComplex,
	"ngspice print of a node":   "Index   frequency       out\n" + ngspicePrint,
	"ngspice batch run":         "No. of Data Rows : 2\nIndex   frequency       v(out)\n" + ngspicePrint + "\nTotal analysis time (seconds) = 0\nStack = 0 bytes.\n",
	"ngspice real and imag":     " frequency       real(out)       imag(out)\n" + ngspiceComplex,
	"ngspice db and ph":         " frequency       db(out)         ph(out)\n1000 -20 -1.57079633\n2500 -40 3.14159265",
	"ngspice converted":         " frequency       db(v(out)/v(in)) 180/pi*cph(v(out)/v(in))\n1000 -20 -90\n2500 -40 -180",
	"ngspice named by the user": " frequency       gain_db         phase_deg\n1000 -20 -90\n2500 -40 -180",

	"Qucs AC":               `"acfrequency";"r out.v";"i out.v"` + qucsRows,
	"Qucs node named phase": `"acfrequency";"r phase.v";"i phase.v"` + qucsRows,
	"Qucs-S":                `"frequency";"r ac.v(out)";"i ac.v(out)"` + qucsRows,
	"Qucs S parameters":     `frequency,"r S[1,1]","i S[1,1]","r S[2,1]","i S[2,1]"` + "\n1000,1,1,0,-0.1\n2500,1,1,-0.01,0",
	"Qucs with no quotes":   "frequency;r S[2,1];i S[2,1]" + qucsRows,

	"REW":             "* Measurement data measured by REW V5.31\n* Start Frequency: 1000 Hz\n*\n* Freq(Hz) SPL(dB) Phase(degrees)\n1000.000 -20.000 -90.0\n2500.000 -40.000 180.0",
	"REW with commas": "* Freq(Hz), SPL(dB), Phase(degrees)\n1000.000, -20.000, -90.0\n2500.000, -40.000, 180.0",
	"dBSPL":           "Freq[Hz]     dBSPL  Phase[Deg]\n1000 -20 -90\n2500 -40 180",
	"FRD":             response.MarkByName("woofer.FRD", "* no header\n1000\t-20\t-90\n2500\t-40\t180"),
	"FRD with header": response.MarkByName("own.frd", "khz,loss_db,deg\n1,20,-90\n2.5,40,180"),

	"WaveForms relative":     waveFormsInput + "#Relative: yes\n" + waveFormsHeader + "1000,-1,-20,-90\n2500,-2,-40,180",
	"WaveForms not relative": waveFormsInput + "#Relative: no\n" + waveFormsHeader + "1000,-1,-21,-90\n2500,-2,-42,180",
	"WaveForms no comments":  strings.Replace(waveFormsHeader, "deg", "*", 1) + "1000,0.01,-20,-90\n2500,0.02,-40,180",
	"WaveForms as ratios":    waveFormsInput + "#Relative: no\n" + strings.ReplaceAll(waveFormsHeader, "dB", "X") + "1000,0.5,0.05,-90\n2500,0.5,0.005,180",
	"WaveForms one channel":  "Frequency (Hz),Channel 1 Magnitude (dB),Channel 1 Phase (deg)\n1000,-20,-90\n2500,-40,180",

	"a plain table":           "freq_hz,s21_db,phase_deg\n1000,-20,-90\n2500,-40,180",
	"a level beside the gain": "hz,output dBFS,gain dB,deg\n1000,-3,-20,-90\n2500,-3,-40,180",
	"S12 beside S21":          "hz,S12 re,S12 im,S21 dB,S21 deg\n1000,1,0,-20,-90\n2500,1,0,-40,180",
	"a table in segments":     "hz,loss_db,deg\n1000,20,-90\n1000,20.1,-90\n2500,40,180",
}

func TestToolsExportsAreRead(t *testing.T) {
	for name, data := range toolExports {
		text, err := textfile.Decode([]byte(data))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, title := range []string{"", "My low-pass filter\n\n", "Group loss plot\n", "Phase test\n"} {
			if f, err := filterfile.Parse(title+text, ""); err != nil || !isSavedResponse(f) {
				t.Errorf("%s, under %q, gives %v, %v", name, title, f, err)
			}
		}
	}
}

func TestExportsThatAreNotOneFilterAreRefused(t *testing.T) {
	const step = "Step Information: R=1K  (Step: 1/2)\n"
	for _, test := range []struct{ text, want string }{
		{"Freq.\tS11(v1)\n" + ltspicePolar, `"S11(V1)", which is measured at one port`},
		{"Freq.\tS22(v1)\n" + ltspiceCartesian, "not a transmission"},
		{"Freq.\tZin(v1)\n" + ltspicePolar, "not a transmission"},
		{"Freq(Hz),S11(DB),S11(DEG)\n1000,-1,5\n2500,-1,5", "not a transmission"},
		{"Hz,Return loss (dB),Phase (deg)\n1000,1,5\n2500,1,5", "not a transmission"},
		{`"frequency";"r S[1,1]";"i S[1,1]"` + qucsRows, "not a transmission"},
		{" frequency       s_1_1           s_1_1\n" + ngspiceComplex, "not a transmission"},
		{"Freq.\tV(out)\n" + step + ltspicePolar + step + ltspicePolar, "line 5 of the response begins a second step"},
		{"Freq.\tV(a)\tV(b)\n1e3\t1,0\t0,1\n2e3\t1,0\t0,1", "give one trace"},
		{"Index   frequency       v(in)\n" + ngspicePrint + "Index   frequency       v(out)\n" + ngspicePrint, "line 5 of the response begins a second table"},
		{`"frequency";"r dBS21";"i dBS21"` + "\n1000;-20;0\n2500;-40;0", "export the complex one"},
		{"<Qucs Dataset 0.0.19>\n<indep acfrequency 2>\n+1e3\n+2e3\n</indep>", "Export to CSV"},
		{"Title: rc\nPlotname: AC Analysis\nValues:\n0 1e3,0", "raw file"},
		{waveFormsHeader + "1000,-1,-20,-90\n2500,-2,-40,180", "#Relative: yes"},
		{response.MarkByName("a.frd", "1000 -20\n2500 -40"), "no column of phase"},
		{response.MarkByName("a.frd", "1,000.0 -20 -90\n2,500.0 -40 180"), "has 4 numbers, and the table 3 columns"},
		{"* Freq(Hz) Z(Ohms) Phase(degrees)\n1000 8 -9\n2500 9 18", "no loss or gain"},
		{sweep("", 1e5, func(hz float64, h complex128) string { return fmt.Sprintln(hz, real(h), imag(h)) }), "set wr_vecnames"},
		{sweep("", 1e5, func(hz float64, h complex128) string { return fmt.Sprintln(hz, 1, 0, hz, real(h), imag(h)) }), "set wr_vecnames"},
		{sweep("", 1e5, func(hz float64, _ complex128) string { return fmt.Sprintln(hz, 20, -90) }), "no header names"},
	} {
		if f, err := filterfile.Parse(test.text, ""); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.80q gives %v, %v; want %q", test.text, f, err, test.want)
		}
	}
}

// lowPass is the gain of a resistor and a capacitor.
func lowPass(hz, cornerHz float64) complex128 { return 1 / complex(1, hz/cornerHz) }

// sweep returns a header, and then a row for each 10 kHz of a low-pass filter from 20 to 200 kHz.
func sweep(header string, cornerHz float64, row func(hz float64, gain complex128) string) string {
	var text strings.Builder
	text.WriteString(header)
	for hz := 20e3; hz <= 200e3; hz += 10e3 {
		text.WriteString(row(hz, lowPass(hz, cornerHz)))
	}
	return text.String()
}

func TestASPICEPhaseHasAUnitOnlyIfTheOtherIsRuledOut(t *testing.T) {
	const radians, degrees = 1, 180 / math.Pi
	for _, test := range []struct {
		name             string
		cornerHz, delayS float64
		unit             float64
		isRead           bool
	}{
		{"vp(out)", 80e3, 0, radians, true},
		{"vp(out)", 80e3, 0, degrees, true},
		{"vp(out)", 4e6, 10e-6, radians, true}, // The gain is flat, but the phase wraps.
		{"vp(out)", 4e6, 0, degrees, false},    // It reaches only 2.9 degrees.
		{"vp(out)", 4e6, 2e-6, radians, false},
		{"vp(out) deg", 4e6, 0, degrees, true},
		{"vp(out) rad", 4e6, 2e-6, radians, true},
		{"vp(out)*180/pi", 4e6, 0, degrees, true},
	} {
		delayed := func(hz float64) complex128 {
			return lowPass(hz, test.cornerHz) * cmplx.Rect(1, -2*math.Pi*hz*test.delayS)
		}
		text := sweep(" frequency       vdb(out)        "+test.name+"\n", test.cornerHz, func(hz float64, h complex128) string {
			return fmt.Sprintln(hz, 20*math.Log10(cmplx.Abs(h)), test.unit*cmplx.Phase(delayed(hz)))
		})
		f, err := filterfile.Parse(text, "")
		asksForUnit := err != nil && strings.Contains(err.Error(), "radians or in degrees")
		if test.isRead && err != nil || !test.isRead && !asksForUnit {
			t.Errorf("%+v: %v", test, err)
		}
		for _, p := range f.Points {
			if cmplx.Abs(p.Gain-delayed(p.FrequencyHz)) > 1e-9 {
				t.Fatalf("%+v: %v", test, p)
			}
		}
	}
}

func TestATitleAboutNotesAnnouncesNoColumn(t *testing.T) {
	_, err := filterfile.Parse("Lab notes\n1000 20 -90\n2500 40 -180 x\n", filterfile.Response)
	if err == nil || !strings.Contains(err.Error(), `line 3 of the response has "x"`) {
		t.Error(err)
	}
}
