package channel_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

func TestSectionsAreReadAsTheyAreWritten(t *testing.T) {
	want := dsp.Cascade{{B0: 0.25, B1: 0.5, B2: 0.25, A1: -0.5, A2: 0.125}, {B0: 1, B1: -2, B2: 1, A1: -1.5, A2: 0.75}}
	for _, text := range []string{
		"array([[ 0.25,  0.5 ,  0.25,  1.  , -0.5 ,  0.125],\n [ 1.  , -2.  ,  1.  ,  1.  , -1.5 ,  0.75]])",
		"sos = [[0.25 0.5 0.25 1. -0.5 0.125]\n [1. -2. 1. 1. -1.5 0.75]] # printed",
		"b0,b1,b2,a0,a1,a2\n2.5e-1,0.5,0.25,1,-0.5,0.125\n2,-4,2,2,-3,1.5\n",
		"b0;b1;b2;a0;a1;a2\n0,25;0,5;0,25;1;−0,5;0,125\n1;-2;1;1;-1,5;0,75\n",
	} {
		if got, err := channel.ParseSections(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestBadSectionsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "no coefficients",
		"1,2,1,1,(0.5),0":     "(0.5)",
		"#DIV/0!,2,1,1,0,0":   "#DIV/0!",
		"about 1,2,1,1,0.5,0": "about",
		"a0 a1 a2 b0 b1 b2":   "in the order",
		"1 2 1 1 0":           "5 coefficients",
		"1 2 1 0 0 0":         "a0 = 0",
		"1 2 1 1 0 nan":       `"nan"`,
		"1 2 1\n... 1 0 0":    "line 2",
		"1 0 0 1 -2.5 1":      "unstable",
		"0 1 0 1 0 0":         "b0 = 0",
		"1e300 1e300 0 1 0 0": "gain",
	} {
		filter, err := channel.ParseSections(text)
		if err == nil {
			_, err = channel.FromBandPass(filter)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestFactorsMatchTheTaps(t *testing.T) {
	for _, widthHz := range []float64{1500, 400, 170} {
		taps, err := dsp.Kaiser(1550.0/channel.RateHz, (1550+widthHz)/channel.RateHz, 80)
		if err != nil {
			t.Fatal(err)
		}
		filter, err := channel.FactorTaps(taps)
		if err != nil {
			t.Fatalf("%d taps: %v", len(taps), err)
		}
		for f := 0.0; f < 0.5; f += 0.003 {
			if miss := cmplx.Abs(filter.Response(f) - dsp.TapResponse(taps, f)); miss > 1e-6 {
				t.Fatalf("%d taps: off by %g at %g", len(taps), miss, f)
			}
		}
		if !channel.IsLowPass(filter) {
			t.Errorf("%d taps are not seen as a prototype", len(taps))
		}
	}
	for _, taps := range [][]float64{nil, {0, 0}, {math.NaN()}, make([]float64, 258)} {
		if _, err := channel.FactorTaps(taps); err == nil {
			t.Errorf("%d bad taps are accepted", len(taps))
		}
	}
}

func TestVoiceFilterLeavesItsInputAlone(t *testing.T) {
	const lanes, count = dsp.LaneMultiple, 50
	highPass := dsp.Cascade{{B0: 0.9, B1: -0.9, A1: -0.8}}
	equipment, err := channel.FromBandPass(highPass)
	if err != nil || channel.IsLowPass(highPass) {
		t.Fatal(err)
	}
	voice := dsp.Floats(lanes * count)
	dsp.NewNoise(0.1, 1, 1).Fill(voice)
	before := slices.Clone(voice)
	var last complex64
	for _, chunk := range []int{count, 1} {
		m, err := equipment.NewModulator(lanes)
		if err != nil {
			t.Fatal(err)
		}
		m.Tune(0, dsp.Carrier{Gain: 1})
		sent := dsp.NewComplexFrames(lanes, count)
		for i := 0; i < count; i += chunk {
			m.Process(sent.Slice(i, i+chunk), voice[i*lanes:][:chunk*lanes])
		}
		got := sent.At(count-1, 0)
		if got == 0 || last != 0 && got != last || !slices.Equal(voice, before) {
			t.Errorf("chunks of %d change the input or the output", chunk)
		}
		last = got
	}
}
