package filters

import (
	"math"
	"math/cmplx"
	"slices"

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
	Gain FrequencyResponse
}

// Tandem returns the response of circuits in tandem, with their modems. If they are to be conditioned,
// it also returns the taps of the equaliser, and the response includes that.
func Tandem(
	equipment channel.Equipment, circuits []Circuit, conditioned bool,
) (response FrequencyResponse, taps []float64, err error) {
	// The chain passes only the voice band that all its circuits share.
	chain := circuitChain{highHz: math.Inf(1)}
	modems := make([]channel.Equipment, len(circuits))
	for i, circuit := range circuits {
		lowHz, highHz := circuit.Plan.VoiceBand()
		modems[i], err = equipment.ForBand(lowHz, highHz)
		if err != nil {
			return nil, nil, err
		}
		chain.lowHz = max(chain.lowHz, lowHz)
		chain.highHz = min(chain.highHz, highHz)
	}

	chain.response = func(hz float64) complex128 {
		product := complex(1, 0)
		for i, circuit := range circuits {
			modem := modems[i].Response(hz) // the same in modulator and demodulator
			product *= modem * circuit.Gain(hz) * modem
		}
		return product
	}
	if !conditioned {
		return chain.response, nil, nil
	}

	taps = chain.designEqualiser()
	response = func(hz float64) complex128 {
		return chain.response(hz) * dsp.TapResponse(taps, hz/channel.RateHz)
	}
	return response, taps, nil
}

// The figures of the conditioning equaliser. All but the first are design values.
const (
	// conditioningReferenceHz is the frequency against which M.1020 gives the loss.
	conditioningReferenceHz = 1020
	// The loss is levelled from lossFromHz and the delay from delayFromHz, both up to levelledToHz:
	// a little more than the bands of M.1020.
	lossFromHz   = 300
	delayFromHz  = 450
	levelledToHz = 3150
	// edgeMarginHz keeps the equaliser from following the steep top edge of a narrower voice band.
	edgeMarginHz = 50
	// maxBoost, which is 20 dB, bounds the equaliser's gain.
	maxBoost = 10
	// maxDelayMs bounds the delay that it levels, and so its length.
	maxDelayMs = 200
	// leadInMs is its least delay, which leaves room for the start of its impulse response.
	leadInMs = 2

	// conditioningPoints is the length of the inverse FFT: 500 ms, over twice maxDelayMs.
	conditioningPoints = 4000
	conditioningBins   = conditioningPoints/2 + 1
	conditioningBinHz  = float64(channel.RateHz) / conditioningPoints
)

// A circuitChain is circuits in tandem, taken as one: their response, and their voice band.
type circuitChain struct {
	response      FrequencyResponse
	lowHz, highHz float64
}

// designEqualiser returns the taps of a FIR filter that levels the circuit's loss against that at
// 1020 Hz, and raises its group delay everywhere to the greatest.
//
// The method is frequency sampling: it writes down the wanted magnitude and phase in each bin, takes
// the inverse FFT, and cuts the impulse response to length under a Tukey window. That needs no
// iteration, and follows any shape that a chain of circuits may have.
func (c circuitChain) designEqualiser() []float64 {
	const frameMs = 1000.0 / channel.RateHz

	delaysMs := c.groupDelaysMs()
	longestMs := slices.Max(delaysMs)
	shortestMs := slices.Min(delaysMs)
	lagCycles := complementaryLag(delaysMs, longestMs+leadInMs)

	spectrum := make([]complex128, conditioningBins)
	for bin := range spectrum {
		// The inverse FFT does not divide by its length.
		spectrum[bin] = cmplx.Rect(c.boost(bin)/conditioningPoints, -2*math.Pi*lagCycles[bin])
	}
	impulseResponse := fourier.NewFFT(conditioningPoints).Sequence(nil, spectrum)

	// The taps hold the spread of delays, the lead-in before it, and twice as much for the tail.
	lengthMs := longestMs - shortestMs + 3*leadInMs
	taps := impulseResponse[:int(lengthMs/frameMs)]
	const taperedTaps = leadInMs / 2 / frameMs
	return window.Tukey{Alpha: taperedTaps / float64(len(taps))}.Transform(taps)
}

// levelledHz returns the frequency of a bin, clamped to the band that is levelled from fromHz upward.
// Beyond that band the equaliser stays as it is at the edge.
func (c circuitChain) levelledHz(bin int, fromHz float64) float64 {
	hz := min(float64(bin)*conditioningBinHz, levelledToHz, c.highHz-edgeMarginHz)
	return max(fromHz, c.lowHz, hz)
}

// groupDelaysMs returns the circuit's group delay in each bin.
func (c circuitChain) groupDelaysMs() []float64 {
	delaysMs := make([]float64, conditioningBins)
	for bin := range delaysMs {
		delayMs := DelayMs(c.response, c.levelledHz(bin, delayFromHz))
		delaysMs[bin] = max(0, min(delayMs, maxDelayMs))
	}
	return delaysMs
}

// boost returns the gain that brings the circuit's loss in a bin to that at the reference frequency.
func (c circuitChain) boost(bin int) float64 {
	// leastGain keeps a circuit that passes nothing from dividing by zero.
	const leastGain = 1e-9

	referenceGain := cmplx.Abs(c.response(conditioningReferenceHz)) + leastGain
	gain := cmplx.Abs(c.response(c.levelledHz(bin, lossFromHz))) + leastGain
	return min(referenceGain/gain, maxBoost)
}

// complementaryLag returns the phase lag, in cycles for each bin, of a real filter whose group delay makes
// up delaysMs to totalMs. The lag is the integral of the group delay, by the trapezoidal rule.
func complementaryLag(delaysMs []float64, totalMs float64) []float64 {
	cycles := make([]float64, len(delaysMs))
	for bin := 1; bin < len(cycles); bin++ {
		missingMs := totalMs - (delaysMs[bin-1]+delaysMs[bin])/2
		cycles[bin] = cycles[bin-1] + missingMs/1000*conditioningBinHz
	}

	// A real filter's phase at 4 kHz is a whole number of half cycles. A delay of less than a sample
	// rounds it up to one.
	nyquistCycles := cycles[len(cycles)-1]
	shortfall := math.Ceil(2*nyquistCycles)/2 - nyquistCycles
	for bin := range cycles {
		cycles[bin] += shortfall * float64(2*bin) / conditioningPoints
	}
	return cycles
}
