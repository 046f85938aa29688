package channel_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A modemBench joins a modulator to a demodulator that is tuned offsetHz above it, and
// records the second of two seconds: one bin is one hertz.
type modemBench struct {
	grade    channel.Grade
	offsetHz float64
}

func (b modemBench) run(t *testing.T, in []float32) (sent []complex128, received []float64) {
	t.Helper()
	const lanes = dsp.LaneMultiple
	e, err := channel.New(b.grade)
	if err != nil {
		t.Fatal(err)
	}
	modulator, errM := e.NewModulator(lanes)
	demodulator, errD := e.NewDemodulator(lanes)
	if errM != nil || errD != nil {
		t.Fatal(errM, errD)
	}
	modulator.Tune(0, dsp.Carrier{Gain: 1})
	demodulator.Tune(0, dsp.Carrier{Gain: 1, Frequency: b.offsetHz / channel.RateHz})
	voice, frames := make([]float32, lanes*len(in)), dsp.NewComplexFrames(lanes, len(in))
	for f, v := range in {
		voice[f*lanes] = v
	}
	modulator.Process(frames, voice)
	demodulator.Process(voice, frames)
	for f := len(in) - channel.RateHz; f < len(in); f++ {
		sent, received = append(sent, complex128(frames.At(f, 0))), append(received, float64(voice[f*lanes]))
	}
	return sent, received
}

// impulseSpectra returns the responses of the send side and of the pair, at each hertz.
func impulseSpectra(t *testing.T, grade channel.Grade) (send, pair []complex128) {
	t.Helper()
	in := make([]float32, channel.RateHz)
	in[0] = 1
	sent, received := modemBench{grade: grade}.run(t, in)
	return fourier.NewCmplxFFT(len(sent)).Coefficients(nil, sent), fourier.NewFFT(len(received)).Coefficients(nil, received)
}

type bandLimit struct {
	fromHz, toHz int
	least, most  float64
}

func breaches(limits []bandLimit, value func(hz int) float64) (found []string) {
	for _, l := range limits {
		for hz := l.fromHz; hz <= l.toHz; hz++ {
			if v := value(hz); !(l.least <= v && v <= l.most) {
				found = append(found, fmt.Sprintf("%.2f at %d Hz, outside %g to %g", v, hz, l.least, l.most))
				break
			}
		}
	}
	return found
}

func lossAgainst800(spectrum []complex128) func(hz int) float64 {
	return func(hz int) float64 {
		return level.GainDB(cmplx.Abs(spectrum[800] / spectrum[(hz+channel.RateHz)%channel.RateHz]))
	}
}

func TestLossOfAPair(t *testing.T) {
	// In band this is a design mask, the usual reading of graph A, whose drawing is lost.
	// Outside it, §2 allows no gain below 200 Hz or above 3600 Hz.
	mask := []bandLimit{
		{0, 200, 0, math.Inf(1)}, {300, 400, -0.4, 1.7}, {400, 600, -0.4, 0.9}, {600, 2400, -0.4, 0.4},
		{2400, 3000, -0.4, 0.9}, {3000, 3400, -0.4, 1.7}, {3600, 4000, 0, math.Inf(1)},
	}
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Period} {
		_, pair := impulseSpectra(t, grade)
		if found := breaches(mask, lossAgainst800(pair)); found != nil {
			t.Errorf("%s: %v", grade, found)
		}
		if found := breaches(mask, func(hz int) float64 { return lossAgainst800(pair)(min(hz+150, 4000)) }); found == nil {
			t.Errorf("%s: the mask passes a filter that is 150 Hz too low", grade)
		}
	}
}

func TestDelayDistortionOfAPair(t *testing.T) {
	table1 := []bandLimit{{400, 500, 0, 5}, {500, 600, 0, 3}, {600, 1000, 0, 1.5}, {1000, 2600, 0, 0.5}, {2600, 3000, 0, 2.5}}
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Period} {
		_, pair := impulseSpectra(t, grade)
		delayMs := func(hz int) float64 { return 1000 * cmplx.Phase(pair[hz-1]/pair[hz+1]) / (4 * math.Pi) }
		least := math.Inf(1)
		for hz := channel.LowHz; hz <= channel.HighHz; hz++ {
			least = min(least, delayMs(hz))
		}
		if found := breaches(table1, func(hz int) float64 { return delayMs(hz) - least }); found != nil {
			t.Errorf("%s: %v", grade, found)
		}
		if found := breaches(table1, func(hz int) float64 { return 3 * (delayMs(hz) - least) }); found == nil {
			t.Errorf("%s: the table passes three pairs in tandem", grade)
		}
		if e, _ := channel.New(grade); math.Abs(2*e.DelayMs(1000)-delayMs(1000)) > 0.005 {
			t.Errorf("%s: states %.3f ms a pair, measures %.3f", grade, 2*e.DelayMs(1000), delayMs(1000))
		}
	}
}

func TestPilotProtection(t *testing.T) {
	// Tables 3 and 4 of §13, for 84.080 and 411.920 kHz: the greater of send and receive.
	limits := []bandLimit{{3917, 3923, 40, math.Inf(1)}, {-83, -77, 20, math.Inf(1)}, {-105, -55, 20, math.Inf(1)}}
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Period} {
		send, _ := impulseSpectra(t, grade)
		if found := breaches(limits, lossAgainst800(send)); found != nil {
			t.Errorf("%s: %v", grade, found)
		}
		if found := breaches(limits, func(hz int) float64 { return lossAgainst800(send)(hz - 300) }); found == nil {
			t.Errorf("%s: the tables pass a filter that is 300 Hz too high", grade)
		}
	}
}

// The neighbours 4 kHz above and below look the same to a lane of 8 kHz, so this reads the
// sum of the two.
func TestAdjacentChannelCrosstalk(t *testing.T) {
	const limitDB = 60 // §9.2
	for grade, passes := range map[channel.Grade]bool{channel.Precision: true, channel.Typical: true, channel.Period: true, channel.Faulty: false} {
		in := testsignals.Record(testsignals.G227(-5, 1), 2)
		_, received := modemBench{grade, 4000}.run(t, in)
		var power float64
		for hz, z := range fourier.NewFFT(len(received)).Coefficients(nil, received) {
			power += 2 * math.Pow(cmplx.Abs(z)/channel.RateHz, 2) * level.PowerRatio(level.Psophometric(float64(hz)))
		}
		if ratio := float64(level.Voice.Measure(in) - level.Voice.Level(power)); (ratio >= limitDB) != passes {
			t.Errorf("%s: the ratio is %.1f dB", grade, ratio)
		}
	}
}

func TestLimiter(t *testing.T) {
	for _, hz := range []int{300, 1000, 2001, 3000, 3400} {
		for _, in := range []level.DBm0{-40, 3.5, 12, 20} {
			checkLimitedTone(t, hz, in)
		}
	}
}

// checkLimitedTone sends a tone through the modem, and checks its level, its third harmonic and its other products.
func checkLimitedTone(t *testing.T, hz int, in level.DBm0) {
	t.Helper()
	sent, received := modemBench{grade: channel.Precision}.run(t, testsignals.Record(testsignals.Tone(float64(hz), in), 1.5))
	var power, product float64
	for _, z := range sent {
		power += real(z) * real(z) / channel.RateHz
	}
	out := level.Voice.Level(power)
	if out > 12 || in <= 3.5 && math.Abs(float64(out-in)) > 0.3 { // §8, §7
		t.Errorf("%d Hz at %g dBm0 leaves at %.2f", hz, in, out)
	}
	spectrum := fourier.NewFFT(len(received)).Coefficients(nil, received)
	for other, z := range spectrum {
		if other != hz && other != 3*hz {
			product = max(product, cmplx.Abs(z/spectrum[hz]))
		}
	}
	if 3*hz < channel.HighHz {
		// The Fourier series of a clipped sine.
		clip := math.Asin(min(level.Gain(float64(channel.Limit-in)), 1))
		want := 2 * math.Sin(clip) * math.Pow(math.Cos(clip), 3) / 3 / (clip + math.Sin(2*clip)/2)
		if got := cmplx.Abs(spectrum[3*hz] / spectrum[hz]); math.Abs(got-want) > 0.15*want+1e-5 {
			t.Errorf("%d Hz at %g dBm0 has a third harmonic of %.4f, want %.4f", hz, in, got, want)
		}
	}
	if level.GainDB(product) > -50 {
		t.Errorf("%d Hz at %g dBm0 has a product at %.1f dB", hz, in, level.GainDB(product))
	}
}

func Example() {
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		panic(err)
	}
	for _, hz := range []float64{-80, 300, 1000, 3920} {
		fmt.Printf("%5.0f Hz: %.0f dB of loss\n", hz, math.Abs(level.GainDB(cmplx.Abs(equipment.Response(hz)))))
	}
	fmt.Printf("%.2f ms a pair\n", 2*equipment.DelayMs(1000))
	// Output:
	//   -80 Hz: 57 dB of loss
	//   300 Hz: 0 dB of loss
	//  1000 Hz: 0 dB of loss
	//  3920 Hz: 78 dB of loss
	// 1.18 ms a pair
}
