package hybrid

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

func TestParseImpedance(t *testing.T) {
	const s = 2i * math.Pi * 1000
	const etsi = 270 + 750/(1+s*750*150e-9)
	for text, want := range map[string]complex128{
		"etsi": etsi, " ETSI ": etsi, "270+(750||150n)": etsi, "270R + 750R//150nF": etsi,
		"270 Ω + (750 \u2126 ∥ 0.15 uF)": etsi,
		"germany":                        220 + 820/(1+s*820*115e-9), "austria": 220 + 820/(1+s*820*115e-9),
		"bt": 300 + 1000/(1+s*1000*220e-9), "ntt": 600 + 1/(s*1e-6), "usa": 900 + 1/(s*2.16e-6),
		"600": 600, "600Ω": 600, "600 ohms": 600, "6e2": 600, "1k": 1000, "4K7": 4700, "1.5 kΩ": 1500,
		"2R2": 2.2, "1M": 1e6, "2.16µF": 1 / (s * 2.16e-6), "2.16\u03bc": 1 / (s * 2.16e-6),
		"2u2": 1 / (s * 2.2e-6), "470pF": 1 / (s * 470e-12), "88 mH": s * 0.088, "1H": s, "10uH": s * 1e-5,
		"(100+500)||600||300": 150, "etsi+100": etsi + 100, "600||open": 600, "600+short": 600,
		"open": 1e12, "0nF": 1e12, "short": 1e-9, "0": 1e-9,
	} {
		got, err := ParseImpedance(text)
		if err != nil || cmplx.Abs(got.At(1000)/want-1) > 1e-8 {
			t.Errorf("%q = %v, %v; want %v", text, got.At(1000), err, want)
		}
	}
}

func TestBadImpedances(t *testing.T) {
	for text, want := range map[string]string{
		"": "at the end", "600+": "at the end", "-600": `"-600"`, "NaN": "unknown name", "france": "etsi, germany",
		"(600": `")"`, "600)": "unexpected", "600 900": "unexpected", "2,16uF": "unexpected", "88m": "ambiguous",
		"1e999": "not a usable number", "1e13": "too large", "150F": "over 1 F", "88MH": "over 1000 H",
		strings.Repeat("(", 17) + "1" + strings.Repeat(")", 17): "nest",
		strings.Repeat("1+", 300) + "1":                         "too long",
	} {
		if _, err := ParseImpedance(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: error %v, want one with %s", text, err, want)
		}
	}
}

func FuzzParseImpedance(f *testing.F) {
	for _, seed := range []string{"etsi", "270R + 750R//150nF", "((1k||2u2)+88mH)", "open||0", "1e-320H"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := ParseImpedance(text)
		if err != nil {
			return
		}
		for _, hz := range []float64{0, 1020, 4000} {
			if ohms := parsed.At(hz); !(real(ohms) >= 0) || cmplx.IsInf(ohms) || ohms != z(parsed.String()).At(hz) {
				t.Errorf("%q at %g Hz = %v", text, hz, ohms)
			}
		}
	})
}

func TestLoopInput(t *testing.T) {
	// Q.552 I-6 for its own cable, worked out separately.
	if got := must(ParseLoop("0.5mm", 2)).Input(z("600"), 1020); cmplx.Abs(got-(793.7-310i)) > 0.1 {
		t.Errorf("2 km into 600 Ω = %.1f", got)
	}
	input := func(text string, km float64, end string) complex128 {
		return must(ParseLoop(text, km)).Input(z(end), 2000)
	}
	for name, pair := range map[string][2]complex128{
		"pieces":  {input("0.5 mm 500 m, 0.50mm + 0.5mm:1km", 1.5, "bt"), input("0.5mm", 3, "bt")},
		"feet":    {input("26 AWG 10kft", 7, "bt"), input("26awg", 3.048, "bt")},
		"order":   {input("0.5mm + coil 88mH", 2, "600"), input("0.5mm", 2, "609+88mH")},
		"tap":     {input("tap 0.4mm 1km + 0.5mm", 2, "600"), 1 / (1/input("0.4mm", 1, "open") + 1/input("0.5mm", 2, "600"))},
		"loading": {input("24awg H88 13kft", 0, "900"), input("24awg 3kft + coil 88mH + 24awg 6kft + coil 88mH + 24awg 4kft", 0, "900")},
	} {
		if cmplx.Abs(pair[0]/pair[1]-1) > 1e-6 {
			t.Errorf("%s: %.2f and %.2f differ", name, pair[0], pair[1])
		}
	}
	near(t, "length", must(ParseLoop("0.4mm 1km + tap 0.4mm 1km + 0.5mm", 2)).LengthKm(), 3, 1e-12)
}

func TestLoadingTradesBandwidthForLoss(t *testing.T) {
	loss := func(cable string, hz float64) float64 {
		c := Config{Port: z("1k"), Balance: z("1k"), Set: z("1k"), Loop: must(ParseLoop(cable, 10*1.8288))}
		return lossDB(c.Paths(hz).Send) / c.Loop.LengthKm()
	}
	// R/2Z for a line of √(L/C) = 987 Ω, whose cut-off 1/π√(LC) is 3530 Hz.
	near(t, "loaded dB/km", loss("24awg H88", 1000), 8.686*(174.6+9/1.8288)/(2*987), 0.05)
	if loss("24awg H88", 3000) > loss("24awg", 3000)/2 || loss("24awg H88", 3900) < loss("24awg", 3900) {
		t.Error("want less loss than bare cable below the cut-off, and more above it")
	}
}

func TestBadLoops(t *testing.T) {
	for _, test := range []struct {
		text string
		km   float64
		want string
	}{
		{"0.5mm", -1, "-1 km"}, {"0.5mm", math.NaN(), "NaN"}, {"0.5mm", math.Inf(1), "Inf"},
		{"", 1, "cannot read"}, {"0.5mm 2", 1, "cannot read"}, {"0.7mm", 1, "0.63mm"},
		{"0.4mm + 0.5mm", 1, "only one"}, {"0.5mm 49km + 0.4mm", 2, "51 km"}, {"tap 0.4mm", 1, "give a tap a length"},
		{"coil 5000mH", 1, "5000 mH"}, {strings.Repeat("coil 1mH,", 99), 1, "too long"},
	} {
		if _, err := ParseLoop(test.text, test.km); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.30q, %g km: error %v, want one with %s", test.text, test.km, err, test.want)
		}
	}
}

func FuzzParseLoop(f *testing.F) {
	f.Add("0.4mm 1km + tap 0.5mm 300m, coil 88mH + 24awg H88", 4.0)
	f.Add("0.32mm H1000", 50.0)
	f.Fuzz(func(t *testing.T, text string, km float64) {
		if l, err := ParseLoop(text, km); err == nil {
			if ohms := l.Input(z("600"), 3400); !(real(ohms) > 0) || cmplx.IsInf(ohms) {
				t.Errorf("%q, %g km = %v", text, km, ohms)
			}
		}
	})
}
