package filters

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// M1020 is the name of the conditioning for data.
const M1020 = "m1020"

// A Circuit is one channel on one link: its plan, and the gain of what lies between its modems.
type Circuit struct {
	Plan *group.Plan
	Gain func(hz float64) complex128
}

// Tandem returns the gain of circuits in tandem, with their modems. If they are to be conditioned,
// it also returns the taps of the equaliser, and the gain includes that.
func Tandem(e channel.Equipment, circuits []Circuit, conditioned bool) (gain func(hz float64) complex128, taps []float64, err error) {
	modems := make([]channel.Equipment, len(circuits))
	lowHz, highHz := 0.0, math.Inf(1)
	for i, c := range circuits {
		low, high := c.Plan.VoiceBand()
		if modems[i], err = e.ForBand(low, high); err != nil {
			return nil, nil, err
		}
		lowHz, highHz = max(lowHz, low), min(highHz, high)
	}
	plain := func(hz float64) complex128 {
		gain := complex(1, 0)
		for i, c := range circuits {
			modem := modems[i].Response(hz)
			gain *= modem * c.Gain(hz) * modem
		}
		return gain
	}
	if !conditioned {
		return plain, nil, nil
	}
	taps = condition(plain, lowHz, highHz)
	return func(hz float64) complex128 { return plain(hz) * dsp.TapResponse(taps, hz/channel.RateHz) }, taps, nil
}

// condition returns the taps of an equaliser for a circuit that has a response and a voice band. It
// levels the loss against that at 1020 Hz, and raises the group delay to the greatest, over a little
// more than the bands of M.1020.
func condition(gain func(hz float64) complex128, lowHz, highHz float64) []float64 {
	const referenceHz, mostBoost, marginMs, longestMs, points = 1020, 10, 2, 200, 4000
	const stepHz, frameMs = float64(channel.RateHz) / points, 1000.0 / channel.RateHz
	within := func(hz, fromHz, toHz float64) float64 { return max(fromHz, lowHz, min(hz, toHz, highHz-50)) }
	delaysMs := make([]float64, points/2+1)
	leastMs, mostMs := math.Inf(1), math.Inf(-1)
	for i := range delaysMs {
		delaysMs[i] = max(0, min(DelayMs(gain, within(float64(i)*stepHz, 450, 3150)), longestMs))
		leastMs, mostMs = min(leastMs, delaysMs[i]), max(mostMs, delaysMs[i])
	}
	cycles := make([]float64, len(delaysMs))
	for i := 1; i < len(cycles); i++ {
		cycles[i] = cycles[i-1] + (mostMs+marginMs-(delaysMs[i-1]+delaysMs[i])/2)/1000*stepHz
	}
	// A real filter's phase at 4 kHz is a whole number of half cycles.
	spare := math.Ceil(2*cycles[points/2])/2 - cycles[points/2]
	spectrum := make([]complex128, len(cycles))
	for i := range spectrum {
		const faintest = 1e-9
		boost := (cmplx.Abs(gain(referenceHz)) + faintest) / (cmplx.Abs(gain(within(float64(i)*stepHz, 300, 3150))) + faintest)
		spectrum[i] = cmplx.Rect(min(boost, mostBoost)/points, -2*math.Pi*(cycles[i]+spare*float64(2*i)/points))
	}
	taps := fourier.NewFFT(points).Sequence(nil, spectrum)[:int((mostMs-leastMs+3*marginMs)/frameMs)]
	return window.Tukey{Alpha: marginMs / 2 / frameMs / float64(len(taps))}.Transform(taps)
}
