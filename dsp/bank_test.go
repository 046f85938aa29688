package dsp_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func turn(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

// A tone in a lane must come out as the one delayed cosine, and go back likewise.
// Whatever else is there, images and rounding together, counts as error.
func TestBanksCarryAToneWithAPureDelay(t *testing.T) {
	const frames, settled = 60, 20
	for _, lanes := range []int{64, 192, 1152} {
		for _, frequency := range []float64{3.04, 3.25, 3.46, 7.54, 7.9, float64(lanes)/2 - 1.3} {
			lane, mirrored := dsp.BankLane(lanes, frequency)
			signed := frequency
			if mirrored {
				signed = -frequency
			}
			in, out := dsp.NewComplexFrames(lanes, frames), dsp.NewComplexFrames(lanes, frames)
			for f := range frames {
				in.Set(f, lane, complex64(turn(signed*float64(f))))
			}
			line := make([]float32, lanes*frames)
			synthesiser, analyser := must(dsp.NewSynthesiser(lanes)), must(dsp.NewAnalyser(lanes))
			inPieces(frames, func(from, to int) {
				synthesiser.Process(line[from*lanes:to*lanes], in.Slice(from, to))
				analyser.Process(out.Slice(from, to), line[from*lanes:to*lanes])
			})

			gain := dsp.BankGain(frequency)
			if math.Abs(20*math.Log10(gain)) > 0.0051 {
				t.Errorf("gain %g at %g", gain, frequency)
			}
			var worst float64
			for i := settled * lanes; i < len(line); i++ {
				want := gain * real(turn(frequency*(float64(i)/float64(lanes)-dsp.SynthesisDelayFrames)))
				worst = max(worst, math.Abs(float64(line[i])-want))
			}
			for f := settled; f < frames; f++ {
				want := complex(gain*gain, 0) * turn(signed*float64(f-dsp.SynthesisDelayFrames-dsp.AnalysisDelayFrames))
				worst = max(worst, cmplx.Abs(complex128(out.At(f, lane))-want))
			}
			if db := 20 * math.Log10(worst); db > -94 {
				t.Errorf("%d lanes, frequency %g: peak error %.1f dB", lanes, frequency, db)
			}
		}
	}
}

func TestModulatorAndDemodulatorFollowTheirResponse(t *testing.T) {
	const lanes, frames, settled, lane, tone = 64, 1000, 800, 37, 0.11
	filter := dsp.SidebandFilter{LowPass: must(dsp.Elliptic(7, 0.19, 0.1, 80)), Centre: 0.23}
	for _, carrier := range []dsp.Carrier{{Gain: 1}, {Frequency: 0.5003, Gain: 0.5i, Mirrored: true}} {
		voice := make([]float32, lanes*frames)
		for f := range frames {
			voice[f*lanes+lane] = float32(real(turn(tone * float64(f))))
		}
		run := func(cut func(int, func(from, to int))) (dsp.ComplexFrames, []float32) {
			modulator := must(dsp.NewModulator(filter, dsp.Limiter{}, lanes))
			demodulator := must(dsp.NewDemodulator(filter, lanes))
			modulator.Tune(lane, carrier)
			demodulator.Tune(lane, carrier)
			sideband, back := dsp.NewComplexFrames(lanes, frames), make([]float32, len(voice))
			cut(frames, func(from, to int) {
				modulator.Process(sideband.Slice(from, to), voice[from*lanes:to*lanes])
				demodulator.Process(back[from*lanes:to*lanes], sideband.Slice(from, to))
			})
			return sideband, back
		}
		sideband, back := run(inPieces)
		if _, whole := run(func(n int, step func(int, int)) { step(0, n) }); !slices.Equal(back, whole) {
			t.Error("the output depends on the chunks")
		}
		for f := settled; f < frames; f++ {
			time := float64(f)
			upper, lower := filter.Response(tone)*turn(tone*time), filter.Response(-tone)*turn(-tone*time)
			want := carrier.Gain * (upper + lower) * turn(carrier.Frequency*time)
			if carrier.Mirrored {
				want = cmplx.Conj(want)
			}
			wantBack := real(carrier.Gain * carrier.Gain * upper * filter.Response(tone))
			if cmplx.Abs(complex128(sideband.At(f, lane))-want) > 1e-5 || math.Abs(float64(back[f*lanes+lane])-wantBack) > 1e-5 {
				t.Fatalf("%+v, frame %d: %g and %g, want %g and %g", carrier, f, sideband.At(f, lane), back[f*lanes+lane], want, wantBack)
			}
		}
	}
}

func TestTonesGoInAndAreFoundAgain(t *testing.T) {
	const lanes, count, frames = 32, 20, 200
	var sent, sought []dsp.Tone
	for i := range count {
		tone := dsp.Tone{Lane: i * 7 % 9, Frequency: float64(i+1) / frames, Phasor: complex(float64(i), 1)}
		sent, sought = append(sent, tone), append(sought, dsp.Tone{Lane: tone.Lane, Frequency: -tone.Frequency, Phasor: 1})
	}
	signal, gains := dsp.NewComplexFrames(lanes, frames), slices.Repeat([]float32{0.5}, frames)
	sender, finder := dsp.NewTones(sent), dsp.NewTones(sought)
	inPieces(frames, func(from, to int) { sender.Add(signal.Slice(from, to), gains[from:to]) })
	finder.Correlate(signal, gains)
	for i, tone := range sent {
		if got := 4 * complex128(finder.TakeSum(i)) / frames; cmplx.Abs(got-tone.Phasor) > 1e-4 || finder.TakeSum(i) != 0 {
			t.Errorf("tone %d reads %g, want %g", i, got, tone.Phasor)
		}
	}
}
