package engine

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/level"
)

// induction is the noise that a power line induces in an end's plant. It is periodic, so it is played
// from a table.
type induction struct {
	emfMV    smoothing.Parameter // psophometric
	waveform []float32           // for 1 mV
	position int                 // in the waveform
}

// newInduction returns the induction of a psophometric e.m.f. from mains of a frequency.
func newInduction(emfMV float64, mainsHz int) induction {
	return induction{emfMV: smoothing.New(emfMV), waveform: inductionWaveform(mainsHz)}
}

// addTo fills a signal with the next samples of the noise, and adds them to the first count lanes of as many frames.
func (in *induction) addTo(frames []float32, count int, signal []float32) {
	lanes := len(frames) / len(signal)
	for i := range signal {
		noise := float32(in.emfMV.Next()) * in.waveform[in.position]
		signal[i] = noise
		in.position++
		if in.position == len(in.waveform) {
			in.position = 0
		}
		if noise == 0 {
			continue
		}
		for lane := range count {
			frames[i*lanes+lane] += noise
		}
	}
}

// inductionWaveform returns whole cycles of the noise that a power line induces, for a psophometric
// e.m.f. of 1 mV. The spectrum, odd harmonics that fall as 1/n, is a design value.
func inductionWaveform(mainsHz int) []float32 {
	const (
		// A tenth of a second holds whole cycles of both 50 and 60 Hz.
		length = channel.RateHz / 10
		// Half of the e.m.f. appears across a matched load of 600 Ω (G.123 §1).
		loadVolts  = 0.5e-3
		loadOhms   = 600
		milliwatts = loadVolts * loadVolts / loadOhms * 1000
	)
	sum := make([]float64, length)
	var weightedPower float64
	for n := 1; n*mainsHz < channel.HighHz; n += 2 {
		hz := float64(n * mainsHz)
		amplitude := 1 / float64(n)
		phase := float64(n * n) // in radians, scattered so that the harmonics do not make a square wave
		for i := range sum {
			sum[i] += amplitude * math.Sin(2*math.Pi*hz*float64(i)/channel.RateHz+phase)
		}
		weightedPower += amplitude * amplitude / 2 * level.PowerRatio(level.Psophometric(hz))
	}

	wantedRMS := level.Voice.RMS(level.DBm0(level.PowerDB(milliwatts)))
	scale := wantedRMS / math.Sqrt(weightedPower)
	waveform := make([]float32, length)
	for i, value := range sum {
		waveform[i] = float32(scale * value)
	}
	return waveform
}
