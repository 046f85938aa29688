package engine_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

// hfSoundingHz is the spacing of the tones that sound the path, and the rate at which they are read.
const hfSoundingHz = 200

// hfSound returns the gain of a whole circuit against the steady one, by time and then by tone.
func hfSound(t *testing.T, settings string, seconds int) (gains [][]complex128) {
	const period, first, last = plantRateHz / hfSoundingHz, 3, 12
	comb := make(plantSignal, period)
	for k := first; k <= last; k++ {
		for i := range comb {
			comb[i] += float32(0.01 * math.Cos(2*math.Pi*float64(k*i)/period+float64(k*k)))
		}
	}
	read := func(settings string, seconds int) (tones [][]complex128) {
		s := plantScenario(t, plantQuiet, "a.echo_control=none b.echo_control=none route.hf_fixed_gain=true", settings)
		s.System = "g451"
		heard := endsRun(t, s, float64(seconds+1), slices.Repeat(comb, (seconds+1)*hfSoundingHz), nil)["b"]
		fft, samples := fourier.NewFFT(period), make([]float64, period)
		for piece := range slices.Chunk(heard[plantRateHz:], period) {
			for i, x := range piece {
				samples[i] = float64(x)
			}
			tones = append(tones, fft.Coefficients(nil, samples)[first:last+1])
		}
		return tones
	}
	steady, gains := read("route.fading=false", 1)[0], read(settings, seconds)
	for _, tones := range gains {
		for k := range tones {
			tones[k] /= steady[k]
		}
	}
	return gains
}

// hfMeasure holds a path to its delay and spread, and its fades to Rayleigh's law.
func hfMeasure(t *testing.T, path string, delayMs, spreadHz float64, seconds int) {
	gains := hfSound(t, "route.hf_path="+path, seconds)
	square := func(z complex128) float64 { return real(z * cmplx.Conj(z)) }
	var turn complex128
	var power, change, faded, count float64
	for i, now := range gains[1:] {
		for k := 2; k < len(now); k++ {
			// The first wave drops out of a difference of two tones, and the second turns with its delay.
			turn += (now[k-1] - now[k-2]) * cmplx.Conj(now[k]-now[k-1])
			power, change, count = power+square(now[k]), change+square(now[k]-gains[i][k]), count+1
			if square(now[k]) < 0.1 {
				faded++
			}
		}
	}
	plantWant(t, path+": delay in ms", 1000*cmplx.Phase(turn)/(2*math.Pi*hfSoundingHz), delayMs, 0.15*delayMs)
	plantWant(t, path+": spread in Hz", 2*math.Sqrt(change/power)*hfSoundingHz/(2*math.Pi), spreadHz, 0.15*spreadHz)
	plantWant(t, path+": mean power", power/count, 1, 0.2)
	plantWant(t, path+": share of the time 10 dB down", faded/count, 1-math.Exp(-0.1), 0.03)
}

func TestHFFlutterIsMeasuredBack(t *testing.T) { hfMeasure(t, "flutter", 0.5, 10, 5) }
