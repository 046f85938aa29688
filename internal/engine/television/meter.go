package television

import (
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/level"
)

// A Reading is what a monitor and its meters make of a frame.
type Reading struct {
	Picture *image.Gray
	// WeightedSNRDB is the picture's 0.7 V against the r.m.s. noise of the quiet lines, weighted as in CCIR 567.
	WeightedSNRDB float64
	// TestLine is the line with the pulse and bar, in volts, and PulseToBar the ratio of their heights.
	TestLine   []float32
	PulseToBar float64
}

// Receive reads one frame of a signal in the basic band.
func Receive(signal []float32) (Reading, error) {
	const leastMatch = 0.2
	m := newModem()
	frame, match := m.demodulate(signal)
	if !(match > leastMatch) {
		return Reading{}, errors.New("no picture arrives: the receiver finds no sync pulses")
	}
	test := samplesOf(frame, testLine)
	between := func(fromUs, toUs float64) []float32 { return test[int(fromUs*samplesPerUs):int(toUs*samplesPerUs)] }
	blackV, _ := meanAndVariance(between(pulseUs+4, pulseUs+8))
	barV, _ := meanAndVariance(between(barFromUs+3, barToUs-3))
	pulseV := float64(slices.Max(between(pulseUs-1, pulseUs+1)))
	return Reading{display(frame), m.weightedSNRDB(frame), slices.Clone(test), (pulseV - blackV) / (barV - blackV)}, nil
}

func meanAndVariance(samples []float32) (mean, variance float64) {
	wide := make([]float64, len(samples))
	for i, v := range samples {
		wide[i] = float64(v)
	}
	return stat.MeanVariance(wide, nil)
}

// weighting is the power gain of the network of CCIR 567, and of a low-pass filter at 5 MHz.
func weighting(hz float64) float64 {
	const tau, a, topHz = 245e-9, 4.5, 5e6
	if hz > topHz {
		return 0
	}
	x := 2 * math.Pi * hz * tau
	return (1 + x*x/(a*a)) / (1 + (1+1/a)*(1+1/a)*x*x)
}

// weightedSNRDB reads the lines of the field blanking that carry nothing. Taking out each one's mean
// stands for the meter's high-pass filter.
func (m modem) weightedSNRDB(frame []float32) float64 {
	const margin = 3 * samplesPerUs
	spectrum, weighted := m.spectrum(frame), make([]float32, FrameSamples)
	for bin := range spectrum {
		spectrum[bin] *= complex(float32(math.Sqrt(weighting(float64(bin)*binHz))/FrameSamples), 0)
	}
	m.real.Inverse(weighted, spectrum)
	var variances []float64
	for _, lines := range [][2]int{{7, testLine - 1}, {319, 333}} {
		for line := lines[0]; line <= lines[1]; line++ {
			_, variance := meanAndVariance(samplesOf(weighted, line)[activeFrom+margin : activeFrom+activeSamples-margin])
			variances = append(variances, variance)
		}
	}
	return level.PowerDB(whiteV * whiteV / stat.Mean(variances, nil))
}

// PredictSNRDB calculates the weighted ratio from the line's noise in one hertz, against the distance from the carrier.
func PredictSNRDB(noise func(fromCarrierHz float64) level.DBm0) float64 {
	const stepHz = 0.1e6
	var power float64 // against the carrier's at blanking, which is half the picture's range
	for hz := stepHz/2 - vestigeHz; hz < videoHz; hz += stepHz {
		power += level.PowerRatio(float64(noise(hz)-BlankingLevel)) * slope(hz) * slope(hz) * weighting(hz) * stepHz
	}
	return level.PowerDB(4 / power)
}
