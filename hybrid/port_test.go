package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/level"
)

var laws = []Codec{ALaw, MuLaw}

// lineCard has the relative levels of Q.552 §3.3: 0 dBr in and -7 dBr out.
func lineCard(law Codec) Config {
	c := matched()
	c.RPadDB, c.Codec = 7, law
	return c
}

// halves sends x through each half connection, and drops the first 100 ms.
func halves(c Config, x []float32) (in, out []float32) {
	in, _ = run(must(NewEnd(c)), nil, x)
	_, out = run(must(NewEnd(c)), x, nil)
	return in[second/10:], out[second/10:]
}

// psophometer reads x, leaving out one frequency.
func psophometer(x []float32, exceptHz float64) float64 {
	samples := make([]float64, len(x))
	for i, v := range x {
		samples[i] = float64(v)
	}
	var sum float64
	n := float64(len(x))
	for bin, v := range fourier.NewFFT(len(x)).Coefficients(nil, samples) {
		if hz := float64(bin) * second / n; hz != exceptHz {
			sum += 2 * powerGain(v) / (n * n) * level.PowerRatio(level.Psophometric(hz))
		}
	}
	return float64(level.Voice.Level(sum))
}

func TestDigitalMilliwatt(t *testing.T) {
	for law, octets := range map[Codec][8]byte{
		ALaw:  {0x34, 0x21, 0x21, 0x34, 0xb4, 0xa1, 0xa1, 0xb4},
		MuLaw: {0x1e, 0x0b, 0x0b, 0x1e, 0x9e, 0x8b, 0x8b, 0x9e},
	} {
		x := make([]float32, second/5)
		for i := range x {
			x[i] = float32(law.decode(octets[i%8]))
			if got := law.encode(-level.Voice.Peak(0) * math.Sin(math.Pi*(float64(i)+0.5)/4)); got != octets[i%8] {
				t.Fatalf("law %d: sample %d of 1 kHz at 0 dBm0 is %#x, want %#x", law, i, got, octets[i%8])
			}
		}
		near(t, "decoded", dBm0(x), 0, 0.01)
		_, out := halves(lineCard(law), x)
		near(t, "at the two-wire port", dBm0(out), -7, 0.03)
	}
}

func TestEveryOctetSurvivesDecodingAndCoding(t *testing.T) {
	for _, law := range laws {
		for i := range 256 {
			x := law.decode(byte(i))
			if got := law.encode(x); got != byte(i) && x != 0 { // µ-law has two zeros
				t.Errorf("law %d: %#x comes back as %#x", law, i, got)
			}
		}
		near(t, "overload", law.decode(law.encode(1e30)), 0.98, 0.01)
	}
}

// The limits are those of Q.552 §3.3.2.1.
func TestPortIdleNoise(t *testing.T) {
	for _, law := range laws {
		c := lineCard(law)
		in, out := halves(c, make([]float32, second+second/10))
		inDB, outDB := psophometer(in, -1), psophometer(out, -1)
		t.Logf("law %d: %.1f dBm0p in, %.1f dBmp out", law, inDB, outDB)
		if inDB > -64 || outDB > -66.6 {
			t.Error("want at most -64 and -66.6")
		}
		near(t, "send noise on paper", float64(c.Ratings().SendNoise.DBm0p()), inDB, 1)
		near(t, "receive noise on paper", float64(c.Ratings().ReceiveNoise.DBm0p())-7, outDB, 1)

		c.Seed++
		if other, _ := halves(c, make([]float32, second+second/10)); slices.Equal(in, other) {
			t.Error("the seed does not change the noise")
		}
		c.TPadDB = -8
		in, _ = halves(c, make([]float32, second))
		if psophometer(in, -1) <= -64 {
			t.Error("a port with 8 dB too much gain passes")
		}
	}
}

// The masks here and below are design values: the figures usually quoted for
// the drawings of Q.552, here Figures 4 and 14.
func TestPortDistortionAndTracking(t *testing.T) {
	for _, law := range laws {
		marginDB := math.Inf(1)
		for _, limit := range []struct{ level, in, out, tracking float64 }{
			{0, 35, 35, 0.3}, {-10, 35, 34.9, 0.3}, {-20, 34.7, 33.8, 0.3},
			{-30, 32.9, 28.8, 0.3}, {-40, 24.9, 19.5, 0.3}, {-45, 19.9, 14.5, 0.6},
		} {
			x := tone(1020, level.DBm0(limit.level), 6*second/10)
			in, out := halves(lineCard(law), x)
			marginDB = min(marginDB, dBm0(in)-psophometer(in, 1020)-limit.in, dBm0(out)-psophometer(out, 1020)-limit.out)
			reference := phasor(x[second/10:], 1020)
			near(t, "input loss", lossDB(phasor(in, 1020)/reference), 0, limit.tracking)
			near(t, "output loss", lossDB(phasor(out, 1020)/reference), 7, limit.tracking)
		}
		// A port that did not quantise would have far more than 8 dB to spare at 0 dBm0.
		in, _ := halves(lineCard(law), tone(1020, 0, 6*second/10))
		t.Logf("law %d: least margin %.1f dB", law, marginDB)
		if marginDB < 0 || psophometer(in, 1020) < -43 {
			t.Errorf("law %d: distortion at 0 dBm0 is %.1f dBm0p", law, psophometer(in, 1020))
		}
	}
}

// Figures 5 and 6.
func TestPortResponse(t *testing.T) {
	gains := func(hz float64) [2]complex128 {
		x := tone(hz, -10, 6*second/10)
		in, out := halves(lineCard(ALaw), x)
		return [2]complex128{phasor(in, hz) / phasor(x[second/10:], hz), phasor(out, hz) / phasor(x[second/10:], hz)}
	}
	reference := gains(1020)
	for hz, mostDB := range map[float64]float64{300: 1, 410: 0.75, 610: 0.35, 1990: 0.35, 2390: 0.35, 2990: 0.55, 3390: 1.5} {
		for i, gain := range gains(hz) {
			near(t, fmt.Sprint("loss at ", hz), lossDB(gain/reference[i]), (mostDB-0.3)/2, (mostDB+0.3)/2)
		}
	}
	if hum := lossDB(gains(50)[0]); hum < 15 {
		t.Errorf("loss at 50 Hz = %.1f dB", hum)
	}
	delayMs := func(hz float64) float64 {
		return cmplx.Phase(gains(hz - 40)[0]/gains(hz + 40)[0]) / (2 * math.Pi * 80) * 1000
	}
	least := delayMs(1910)
	for hz, mostMs := range map[float64]float64{510: 0.9, 610: 0.45, 1010: 0.15, 2590: 0.15, 2790: 0.75} {
		near(t, fmt.Sprint("delay distortion at ", hz), delayMs(hz)-least, 0, mostMs)
	}
}
