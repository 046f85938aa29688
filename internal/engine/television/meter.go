package television

import (
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/level"
)

// A Reading is what a monitor and its meters make of one picture.
type Reading struct {
	Picture *image.Gray
	// WeightedSNRDB is the picture's 0.7 V against the r.m.s. noise of the quiet lines, weighted as in CCIR 567.
	WeightedSNRDB float64
	// TestLine is the line with the pulse and bar, in volts.
	TestLine []float32
	// PulseToBar is the ratio of their heights.
	PulseToBar float64
}

// Receive demodulates and measures FrameSamples of a signal in the basic band, which may begin at any point.
func Receive(signal []float32) (Reading, error) {
	const leastMatch = 0.2 // a design value, which noise alone does not reach
	m := newModem()
	video, match := m.demodulate(signal)
	if !(match > leastMatch) {
		return Reading{}, errors.New("no picture arrives: the receiver finds no sync pulses")
	}

	test := samplesOf(video, testLine)
	return Reading{
		Picture:       display(video),
		WeightedSNRDB: m.weightedSNRDB(video),
		TestLine:      slices.Clone(test),
		PulseToBar:    pulseToBar(test),
	}, nil
}

// pulseToBar returns the height of the test line's pulse over that of its bar, both from the black after the pulse.
func pulseToBar(test []float32) float64 {
	// The windows keep clear of the ringing at each edge. All are design values.
	const (
		blackFromUs = pulseUs + 4
		blackToUs   = pulseUs + 8
		barMarginUs = 3
		peakReachUs = 1
	)
	between := func(fromUs, toUs float64) []float32 { return test[int(fromUs*samplesPerUs):int(toUs*samplesPerUs)] }

	blackV, _ := meanAndVariance(between(blackFromUs, blackToUs))
	barV, _ := meanAndVariance(between(barFromUs+barMarginUs, barToUs-barMarginUs))
	pulseV := float64(slices.Max(between(pulseUs-peakReachUs, pulseUs+peakReachUs)))
	return (pulseV - blackV) / (barV - blackV)
}

func meanAndVariance(samples []float32) (mean, variance float64) {
	doubles := make([]float64, len(samples))
	for i, v := range samples {
		doubles[i] = float64(v)
	}
	return stat.MeanVariance(doubles, nil)
}

// noiseWeighting returns the power gain of the weighting network of CCIR 567, and of a low-pass filter at 5 MHz.
func noiseWeighting(hz float64) float64 {
	const (
		tau      = 245e-9 // the network's time constant, in seconds
		a        = 4.5    // its loss at high frequencies is a factor of 1 + a
		cutoffHz = 5e6
	)
	if hz > cutoffHz {
		return 0
	}
	x := 2 * math.Pi * hz * tau
	return (1 + x*x/(a*a)) / (1 + (1+1/a)*(1+1/a)*x*x)
}

// quietLines returns the numbers of the scan lines of the field blanking that carry nothing.
func quietLines() []int {
	const (
		firstFieldFrom  = 7 // clear of the equalising pulses
		firstFieldTo    = testLine - 1
		secondFieldFrom = 319
		secondFieldTo   = 333 // clear of the image
	)
	var lines []int
	for line := firstFieldFrom; line <= firstFieldTo; line++ {
		lines = append(lines, line)
	}
	for line := secondFieldFrom; line <= secondFieldTo; line++ {
		lines = append(lines, line)
	}
	return lines
}

// weightedSNRDB returns the ratio of white to the weighted noise on the quiet lines of one picture of video.
// Taking out each line's mean stands for the meter's high-pass filter.
func (m modem) weightedSNRDB(video []float32) float64 {
	const marginSamples = 3 * samplesPerUs // at each end of a line, to keep clear of the sync pulses' tails

	spectrum := m.spectrum(video)
	for bin := range spectrum {
		gain := math.Sqrt(noiseWeighting(float64(bin)*binHz)) / FrameSamples
		spectrum[bin] *= complex(float32(gain), 0)
	}
	weighted := make([]float32, FrameSamples)
	m.realFFT.Inverse(weighted, spectrum)

	var variances []float64
	for _, line := range quietLines() {
		active := activeSamplesOf(weighted, line)
		_, variance := meanAndVariance(active[marginSamples : activeSamples-marginSamples])
		variances = append(variances, variance)
	}
	return level.PowerDB(whiteV * whiteV / stat.Mean(variances, nil))
}

// PredictSNRDB calculates the weighted signal-to-noise ratio that Receive would read. noise gives the line's noise in
// one hertz, at some distance from the carrier. That is integrated across the basic band by the midpoint rule, through
// the receiver's Nyquist slope and the weighting.
func PredictSNRDB(noise func(fromCarrierHz float64) level.DBm0) float64 {
	const (
		stepHz = 0.1e6
		// rangeOverBlanking is the power ratio of the whole swing from black to white to the carrier at blanking,
		// whose amplitude is half of that.
		rangeOverBlanking = 4
	)
	var noiseOverBlanking float64
	for hz := stepHz/2 - vestigeHz; hz < videoHz; hz += stepHz {
		density := level.PowerRatio(float64(noise(hz) - BlankingLevel))
		slope := nyquistSlope(hz)
		noiseOverBlanking += density * slope * slope * noiseWeighting(hz) * stepHz
	}
	return level.PowerDB(rangeOverBlanking / noiseOverBlanking)
}
