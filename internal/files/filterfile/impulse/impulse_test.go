package impulse_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/impulse"
)

// read returns the taps at 8 kHz of a file that holds data.
func read(t *testing.T, name, data string) ([]float64, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	taps, err := impulse.Read(path, 8000, 2000)
	if err != nil && !strings.Contains(err.Error(), path) {
		t.Errorf("the error does not name the file: %v", err)
	}
	return taps, err
}

// sunAU returns a sound file of 32-bit floats.
func sunAU(rateHz int, channels ...[]float32) string {
	const floatEncoding = 6
	header := []uint32{24, uint32(4 * len(channels) * len(channels[0])), floatEncoding, uint32(rateHz), uint32(len(channels))}
	data, _ := binary.Append([]byte(".snd"), binary.BigEndian, header)
	for i := range channels[0] {
		for _, channel := range channels {
			data = binary.BigEndian.AppendUint32(data, math.Float32bits(channel[i]))
		}
	}
	return string(data)
}

// pulse returns so many samples, of which one is 0.25.
func pulse(length, index int) []float32 {
	samples := make([]float32, length)
	samples[index] = 0.25
	return samples
}

// errorFromDelay returns how far taps depart, in the voice band, from a gain of 0.25 with a delay.
func errorFromDelay(taps []float64, delayS float64) float64 {
	var worst float64
	for hz := 300.0; hz <= 3400; hz += 100 {
		ratio := dsp.TapResponse(taps, hz/8000) / cmplx.Rect(0.25, -2*math.Pi*hz*delayS)
		worst = max(worst, cmplx.Abs(ratio-1))
	}
	return worst
}

func TestAnyRateKeepsTheLossAndTheDelay(t *testing.T) {
	for _, rateHz := range []int{8000, 11025, 16000, 44100, 48000, 192000} {
		for _, index := range []int{0, rateHz/400 + 1} {
			taps, err := read(t, "path.au", sunAU(rateHz, pulse(rateHz, index)))
			if miss := errorFromDelay(taps, float64(index)/float64(rateHz)); err != nil || miss > 0.004 || len(taps) > 40 {
				t.Errorf("sample %d at %d Hz: %d taps, which miss by %g: %v", index, rateHz, len(taps), miss, err)
			}
		}
	}
}

func TestAnEarlyEchoBetweenTapsKeepsItsLossAndIsDelayed(t *testing.T) {
	for index := 1; index < 96; index += 2 {
		taps, err := read(t, "path.au", sunAU(48000, pulse(100, index)))
		best := math.Inf(1)
		for added := range 17 {
			best = min(best, errorFromDelay(taps, float64(index+6*added)/48000))
		}
		if err != nil || best > 0.01 {
			t.Errorf("sample %d: no delay of up to 2 ms fits: it misses by %g, %v", index, best, err)
		}
	}
}

func TestATailOfNoiseIsTrimmed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	samples := pulse(48000, 144)
	for i := range samples {
		samples[i] += float32(2e-5 * random.NormFloat64()) // as from dither at 16 bits
	}
	taps, err := read(t, "path.au", sunAU(48000, samples))
	if err != nil || len(taps) != 25 || errorFromDelay(taps, 0.003) > 0.004 {
		t.Errorf("%d taps, %v", len(taps), err)
	}
}

const rewTitle = "* Impulse Response data saved by REW V5.31\n"

func TestEveryFormGivesTheSameTaps(t *testing.T) {
	path := []float32{0, 0.25, -0.125}
	for name, data := range map[string]string{
		"left.au":        sunAU(8000, path, make([]float32, 3)),
		"right.au":       sunAU(8000, []float32{1e-5, 0, 0}, path),
		"both.au":        sunAU(8000, path, path),
		"no-ending":      sunAU(8000, path),
		"bare.sln":       "\x00\x00\x00\x20\x00\xf0",
		"padded.txt":     "0\n0.25\n-0.125\n" + strings.Repeat("0\n", 2000),
		"rate.txt":       "fs = 16000\ntaps = 0 0 0.25 0 -0.125",
		"titled.txt":     "Taps in the time domain\n0\n0.25\n-0.125",
		"counted.csv":    "t,h\n0,0\n1,0.25\n2,-0.125",
		"seconds.csv":    "time_s,amplitude\n0,0\n0.000125,0.25\n0.00025,-0.125\n",
		"late.csv":       "My hybrid\n\nAmplitude;Time (ms)\n0,25;0,125\n-0,125;0,25\n",
		"early.txt":      "# t [us]  h\n-125 0\n0 0\n125 0.25\n250 -0.125",
		"spice.txt":      "time\tV(out)\n0\t0\n6.25e-5\t0\n1.25e-4\t0.25\n1.875e-4\t0\n2.5e-4\t-0.125",
		"indexed.csv":    "n,seconds,left,right,notes\n0,0,0,0,start\n1,0.000125,0.25,0,peak\n2,0.00025,-0.125,0,\n",
		"rew.txt":        rewTitle + "* IR is not normalised\n0.25 // Peak value before normalisation\n3 // Response length\n1.25E-4 // Sample interval (seconds)\n* Data start\n0\n0.25\n-0.125\n",
		"normalised.txt": rewTitle + "* IR is normalised\n0,25 // Peak value before normalisation\n1,25E-4 // Sample interval (seconds)\n-1,0 // Start time (seconds)\n* Data start\n" + strings.Repeat("0\n", 8001) + "1\n-0,5\n",
	} {
		taps, err := read(t, name, data)
		for len(taps) > len(path) && taps[len(taps)-1] == 0 {
			taps = taps[:len(taps)-1]
		}
		if err != nil || !slices.EqualFunc(taps, path, func(x float64, y float32) bool { return math.Abs(x-float64(y)) < 1e-9 }) {
			t.Errorf("%s gives %v, %v", name, taps, err)
		}
	}
}

func TestBadImpulseResponsesAreNamed(t *testing.T) {
	const interval = "1.25E-4 // Sample interval (seconds)\n"
	for _, test := range []struct{ data, want string }{
		{sunAU(8000, pulse(9, 1), pulse(9, 2)), "2 channels, which hold different responses"},
		{sunAU(48000, pulse(96000, 48000)), "not silent until 1000.1 ms"},
		{"PK\x03\x04 and so on", "workbook"},
		{"time_s,h\n0,1\n0.001,0\n0.004,0", "equal steps"},
		{"time_s,h\n0,1\n0,0", "equal steps"},
		{"time_s,h\n0,1\n0.001,", "line 3 of the impulse response has 1 numbers"},
		{"time_s,h\n0,1\n0.001,0\n#REF!,0", "#REF!"},
		{"time_s,h\n0,\n0.001,\n0.002,", "names no amplitude"},
		{"time_s,h\n,1\n0.001,0\n0.002,0", "line 2 of the impulse response has a blank cell"},
		{"time,V(a),V(b)\n0,1,1\n0.001,0,0\n0.004,0,0", "equal steps"},
		{"time_s,h\n0,1", "under two rows"},
		{"time_s,h\n1.7e9,1\n1.8e9,0", "check the unit"},
		{"time,h\n0,1\n0.125,0", "at 8 samples a second"},
		{"time_ms,h\n-5,1\n-4.875,0", "before time zero"},
		{"0,0\n0.000125,0.25\n0.00025,0", "needs a header"},
		{rewTitle + "* Data start\n1", "no sample interval"},
		{rewTitle + interval + "* Data start\n", "no samples"},
		{rewTitle + interval + "2 // Response length\n* Data start\n1", "give the whole file"},
		{rewTitle + "* IR is normalised\n" + interval + "* Data start\n1", "level is lost"},
		{rewTitle + interval + "* Data start\nNaN", "line 4"},
	} {
		if _, err := read(t, "path", test.data); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%.60q gives %v, want %q", test.data, err, test.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("time_ms,h\n-0.1,0\n0,0.25\n0.1,-0.125\n")
	f.Add(rewTitle + "2E-5 // Sample interval (seconds)\n-1e-3 // Start time (seconds)\n* Data start\n1\n0.5\n")
	f.Fuzz(func(t *testing.T, text string) {
		taps, err := read(t, "path", text)
		if err == nil && (len(taps) == 0 || len(taps) > 2000) {
			t.Errorf("it gives %d taps", len(taps))
		}
	})
}
