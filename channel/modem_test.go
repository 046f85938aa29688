package channel_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// The limiter's memory of a peak decays in 20 ms, a design value. Its gain therefore comes
// back by a neper in that time, until it is whole.
func TestLimiterRecoversInTwentyMilliseconds(t *testing.T) {
	const framesPerMs, loudMs, envelopeMs, loud, quiet = channel.RateHz / 1000, 500, 4, 29, -10
	in := testsignals.Record(testsignals.Tone(1000, quiet), 1)
	copy(in, testsignals.Record(testsignals.Tone(1000, loud), loudMs/1000.0))
	sent, _ := modemBench{grade: channel.Precision}.run(t, in)
	for _, ms := range []int{20, 30, 40, 60} {
		got := level.GainDB(cmplx.Abs(sent[(loudMs+ms)*framesPerMs]) / level.Voice.Peak(quiet))
		// The tolerance is for the filter, which delays the end of the loud tone and rings.
		if want := min(float64(channel.Limit-loud)+level.GainDB(math.E)*float64(ms-envelopeMs)/20, 0); math.Abs(got-want) > 1 {
			t.Errorf("%d ms after a loud tone the gain is %.1f dB, want %.1f", ms, got, want)
		}
	}
}

func TestVoiceFilterActsOnceOnEachSide(t *testing.T) {
	const lanes, count = dsp.LaneMultiple, channel.RateHz / 5
	equipment, err := channel.FromBandPass(dsp.Cascade{{B0: 0.5, B1: -0.5}})
	if err != nil {
		t.Fatal(err)
	}
	for _, hz := range []float64{500, 1000, 3000} {
		modulator, err := equipment.NewModulator(lanes)
		if err != nil {
			t.Fatal(err)
		}
		demodulator, err := equipment.NewDemodulator(lanes)
		if err != nil {
			t.Fatal(err)
		}
		modulator.Tune(0, dsp.Carrier{Gain: 1})
		demodulator.Tune(0, dsp.Carrier{Gain: 1})
		voice, frames := make([]float32, lanes*count), dsp.NewComplexFrames(lanes, count)
		for f, v := range testsignals.Record(testsignals.Tone(hz, 0), float64(count)/channel.RateHz) {
			voice[f*lanes] = v
		}
		modulator.Process(frames, voice)
		demodulator.Process(voice, frames)
		var settled []float32
		for f := count / 2; f < count; f++ {
			settled = append(settled, voice[f*lanes])
		}
		sent := level.GainDB(cmplx.Abs(complex128(frames.At(count-1, 0))) / level.Voice.Peak(0))
		received := float64(level.Voice.Measure(settled))
		// That is the gain of half a first difference. The sideband filters add their ripple.
		want := level.GainDB(math.Sin(math.Pi * hz / channel.RateHz))
		if math.Abs(sent-want) > 0.2 || math.Abs(received-2*want) > 0.4 {
			t.Errorf("%g Hz is sent at %.2f dBm0 and received at %.2f, want %.2f and %.2f", hz, sent, received, want, 2*want)
		}
	}
}

func TestLoudSpeechStaysOutOfTheNextChannels(t *testing.T) {
	for _, l := range []level.DBm0{0, 6, 10, 20} {
		speech := testsignals.Record(testsignals.G227(l, 1), 1.5)
		for i := range speech { // in syllables, which is what makes a limiter splatter
			speech[i] *= float32(math.Sqrt2 * float64(i/800%2))
		}
		sent, _ := modemBench{grade: channel.Precision}.run(t, speech)
		for i := range sent {
			sent[i] *= complex(1-math.Cos(2*math.Pi*float64(i)/float64(len(sent))), 0)
		}
		var own, next float64
		for hz, z := range fourier.NewCmplxFFT(len(sent)).Coefficients(nil, sent) {
			// Either neighbour's band lies at 4300 to 7400 Hz, modulo the rate.
			if power := real(z * cmplx.Conj(z)); hz >= 4300 && hz <= 7400 {
				next += power
			} else {
				own += power
			}
		}
		if ratioDB := level.PowerDB(own / next); ratioDB < 75 {
			t.Errorf("speech at %g dBm0 is %.1f dB down in the next channels", l, ratioDB)
		}
	}
}
