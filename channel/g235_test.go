package channel_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// narrowSpectrum returns the response of a running send side, at each hertz.
func narrowSpectrum(t *testing.T, grade channel.Grade, lowHz, highHz float64) []complex128 {
	t.Helper()
	const lanes = dsp.LaneMultiple
	e, err := channel.New(grade)
	if err == nil {
		e, err = e.ForBand(lowHz, highHz)
	}
	if err != nil {
		t.Fatal(err)
	}
	modulator, err := e.NewModulator(lanes)
	if err != nil {
		t.Fatal(err)
	}
	modulator.Tune(0, dsp.Carrier{Gain: 1})
	voice, frames := make([]float32, lanes*channel.RateHz), dsp.NewComplexFrames(lanes, channel.RateHz)
	voice[0] = 0.01
	modulator.Process(frames, voice)
	sent := make([]complex128, channel.RateHz)
	for f := range sent {
		sent[f] = complex128(frames.At(f, 0))
	}
	return fourier.NewCmplxFFT(len(sent)).Coefficients(nil, sent)
}

func TestLossOfANarrowChannel(t *testing.T) {
	// Figure 1/G.235 is a drawing, so this is a design mask. A pilot may lie at 3150 Hz.
	mask := []bandLimit{
		{200, 300, -0.25, 0.75}, {300, 2950, -0.25, 0.25}, {2950, 3050, -0.25, 0.75},
		{3150, 3150, 70, math.Inf(1)}, {3250, 3500, 35, math.Inf(1)}, {3500, 4000, 64, math.Inf(1)}, {-4000, -300, 64, math.Inf(1)},
	}
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Period} {
		if found := breaches(mask, lossAgainst800(narrowSpectrum(t, grade, 200, 3050))); found != nil {
			t.Errorf("%s: %v", grade, found)
		}
		if breaches(mask, lossAgainst800(narrowSpectrum(t, grade, channel.LowHz, channel.HighHz))) == nil {
			t.Errorf("%s: the mask passes the filter of G.232", grade)
		}
	}
}

// G.235 §3 holds the send and the receive side each to these delays.
func TestDelayOfANarrowChannel(t *testing.T) {
	check := func(spectrum []complex128, filters float64) []string {
		delayMs := func(hz int) float64 {
			return filters * 1000 * cmplx.Phase(spectrum[hz-1]/spectrum[hz+1]) / (4 * math.Pi)
		}
		least := math.Inf(1)
		for hz := 565; hz <= 2550; hz++ {
			least = min(least, delayMs(hz))
		}
		if filters == 1 {
			t.Logf("%.2f ms at 1000 Hz, and %.2f ms more at 3000 Hz", delayMs(1000), delayMs(3000)-delayMs(1000))
		}
		edgeMs := delayMs(1000) + 2
		return breaches([]bandLimit{{1000, 1000, 0, 1}, {565, 2550, 0, least + 0.75}, {300, 565, 0, edgeMs}, {2550, 3000, 0, edgeMs}}, delayMs)
	}
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Period} {
		spectrum := narrowSpectrum(t, grade, 200, 3050)
		if found := check(spectrum, 1); found != nil {
			t.Errorf("%s: %v", grade, found)
		}
		if check(spectrum, 2) == nil {
			t.Errorf("%s: the limits pass two filters in tandem", grade)
		}
	}
}

func TestForBand(t *testing.T) {
	usual, err := channel.New(channel.Precision)
	own, errOwn := channel.FromElliptic(8, 1000, 0.05, 70)
	if err != nil || errOwn != nil {
		t.Fatal(err, errOwn)
	}
	narrow, _ := usual.ForBand(200, 3050)
	if back, err := narrow.ForBand(channel.LowHz, channel.HighHz); err != nil || back.Response(3400) != usual.Response(3400) {
		t.Errorf("back at the usual band, the filter is another: %v", err)
	}
	if moved, err := own.ForBand(200, 3050); err != nil || cmplx.Abs(moved.Response(1625+1100)-own.Response(1850+1100)) > 1e-9 {
		t.Errorf("a filter of one's own has changed its shape: %v", err)
	}
	for _, band := range [][2]float64{{0, 3400}, {300, 4000}, {300, 400}, {math.NaN(), 3400}, {300, math.Inf(1)}} {
		if _, err := usual.ForBand(band[0], band[1]); err == nil {
			t.Errorf("%v is accepted", band)
		}
	}
}
