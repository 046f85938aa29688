package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
	"github.com/longlines-fdm/longlines/level"
)

// The modem runs a filter in float32, and this file makes sure that a user's filter survives that. The
// figures are design values.
const (
	// negligibleErrorDB is an error, against the output, at which sections are left in the user's order.
	negligibleErrorDB = -100
	// maxErrorDB is the greatest error with which a filter is accepted.
	maxErrorDB = -80
	// maxResonanceError is the greatest change, against the filter's peak gain, that the rounding of the
	// coefficients may make at the frequency of a pole: 0.09 dB.
	maxResonanceError = 0.01

	// trialFrames is the length of the noise on which a filter is tried: a quarter of a second.
	trialFrames = 2000
	// trialRMS is the level of that noise against full scale: that of a quiet talker.
	trialRMS = 0.01
	// trialLanes is the fewest lanes that the kernels take. Only the first is used.
	trialLanes = dsp.LaneMultiple
)

// An errorMeter runs a filter on a signal in float32 and in float64, and returns the difference in dB against
// the float64 output.
type errorMeter func(filter dsp.Cascade, signal []float32) (errorDB float64, err error)

// arrangeForFloat32 returns a filter's sections in an order that runs accurately in float32, or else an error.
//
// Design tools put the sections in order of rising Q. At a high order, the first sections then take the edge
// of the band so far down that rounding covers it, and the last ones raise that rounding above the signal.
func arrangeForFloat32(filter dsp.Cascade, meter errorMeter) (dsp.Cascade, error) {
	if err := checkResonances(filter); err != nil {
		return nil, err
	}

	noise := trialNoise()
	leastErrorDB, err := meter(filter, noise)
	if err != nil {
		return nil, err
	}
	if leastErrorDB <= negligibleErrorDB {
		return filter, nil
	}

	ordered := polezero.Order(filter)
	orderedErrorDB, err := meter(ordered, noise)
	if err != nil {
		return nil, err
	}
	if orderedErrorDB < leastErrorDB {
		filter = ordered
		leastErrorDB = orderedErrorDB
	}

	switch {
	case math.IsInf(leastErrorDB, 1):
		return nil, fmt.Errorf("the filter's %d sections overflow float32, in which the modem runs: use a lower order",
			len(filter))
	case leastErrorDB > maxErrorDB:
		return nil, fmt.Errorf("in float32, in which the modem runs, the filter's %d sections have an error of %.0f dB "+
			"in the best order, and %d dB is needed: use a lower order, or poles of lower Q",
			len(filter), leastErrorDB, maxErrorDB)
	default:
		return filter, nil
	}
}

// checkResonances refuses a filter with a pole so sharp that rounding its coefficients to float32 would move it.
// Such a pole rings for too long to show in a trial.
func checkResonances(filter dsp.Cascade) error {
	round := func(x float64) float64 { return float64(float32(x)) }
	var rounded dsp.Cascade
	for _, s := range filter {
		rounded = append(rounded, dsp.Section{
			B0: s.B0,
			B1: s.B0 * round(s.B1/s.B0),
			B2: s.B0 * round(s.B2/s.B0),
			A1: round(s.A1),
			A2: round(s.A2),
		})
	}

	peakGain := 1.0 // at least, since the filter has about unit gain in its band
	var worstError, worstHz float64
	for _, pole := range polezero.FromSections(filter).Poles {
		frequency := math.Abs(cmplx.Phase(pole)) / (2 * math.Pi)
		exact := filter.Response(frequency)
		peakGain = max(peakGain, cmplx.Abs(exact))

		gainError := cmplx.Abs(rounded.Response(frequency) - exact)
		if !(gainError <= worstError) { // which is also true of NaN
			worstError = gainError
			worstHz = frequency * RateHz
		}
	}
	if !rounded.Stable() || !(worstError <= maxResonanceError*peakGain) {
		return fmt.Errorf("the filter's pole at %.0f Hz is too sharp for float32, in which the modem runs: lower its Q",
			worstHz)
	}
	return nil
}

// trialNoise returns white noise, which is the same every time.
func trialNoise() []float32 {
	random := rand.New(rand.NewPCG(0, 0))
	noise := make([]float32, trialFrames)
	for i := range noise {
		noise[i] = float32(trialRMS * random.NormFloat64())
	}
	return noise
}

// inFirstLane returns frames that have a signal in their first lane.
func inFirstLane(signal []float32) []float32 {
	frames := dsp.Floats(trialLanes * len(signal))
	for i, sample := range signal {
		frames[i*trialLanes] = sample
	}
	return frames
}

// voiceFilterErrorDB is the errorMeter of a real voice-frequency filter.
func voiceFilterErrorDB(filter dsp.Cascade, signal []float32) (float64, error) {
	iir, err := dsp.NewIIR(filter, trialLanes)
	if err != nil {
		return 0, err
	}
	frames := inFirstLane(signal)
	iir.Process(frames)

	reference := dsp.NewCascadeFilter(filter)
	var meter differenceMeter
	for i, sample := range signal {
		meter.add(float64(frames[i*trialLanes]), reference.Next(float64(sample)))
	}
	return meter.errorDB(), nil
}

// prototypeErrorDB is the errorMeter of a low-pass prototype. It takes the worse of the modulator and the
// demodulator, which scale the signal differently.
//
// Each has its carrier at 0 Hz, so that both come to the prototype moved up to the middle of the band. A
// modulator gives twice the output of that filter, and a demodulator its real part.
func prototypeErrorDB(lowPass dsp.Cascade, signal []float32) (float64, error) {
	equipment := withPrototype(lowPass)
	modulator, err := equipment.NewModulator(trialLanes)
	if err != nil {
		return 0, err
	}
	demodulator, err := equipment.NewDemodulator(trialLanes)
	if err != nil {
		return 0, err
	}
	modulator.Tune(0, dsp.Carrier{Gain: 1})
	demodulator.Tune(0, dsp.Carrier{Gain: 1})

	modulated := dsp.NewComplexFrames(trialLanes, len(signal))
	modulator.Process(modulated, inFirstLane(signal))

	complexSignal := dsp.NewComplexFrames(trialLanes, len(signal))
	for i, sample := range signal {
		complexSignal.Set(i, 0, complex(sample, 0))
	}
	demodulated := dsp.Floats(trialLanes * len(signal))
	demodulator.Process(demodulated, complexSignal)

	var sendMeter, receiveMeter differenceMeter
	for i, exact := range filterAtCentre(lowPass, signal) {
		sent := complex128(modulated.At(i, 0))
		sendMeter.add(real(sent), 2*real(exact))
		sendMeter.add(imag(sent), 2*imag(exact))
		receiveMeter.add(float64(demodulated[i*trialLanes]), real(exact))
	}
	return max(sendMeter.errorDB(), receiveMeter.errorDB()), nil
}

// filterAtCentre passes a signal, in float64, through a low-pass prototype that is moved up to centreHz. It mixes
// down, filters both rails, and mixes up again.
func filterAtCentre(lowPass dsp.Cascade, signal []float32) []complex128 {
	mixer := dsp.NewOscillator(centreHz / float64(RateHz))
	inPhase := dsp.NewCascadeFilter(lowPass)
	quadrature := dsp.NewCascadeFilter(lowPass)

	output := make([]complex128, len(signal))
	for i, sample := range signal {
		phasor := mixer.Next()
		mixed := complex(float64(sample), 0) * cmplx.Conj(phasor)
		output[i] = complex(inPhase.Next(real(mixed)), quadrature.Next(imag(mixed))) * phasor
	}
	return output
}

// A differenceMeter compares a signal with the exact one.
type differenceMeter struct{ errorEnergy, exactEnergy float64 }

// add takes one sample of each.
func (m *differenceMeter) add(actual, exact float64) {
	m.errorEnergy += (actual - exact) * (actual - exact)
	m.exactEnergy += exact * exact
}

// errorDB returns the energy of the difference against that of the exact signal. It is +Inf after an overflow.
func (m *differenceMeter) errorDB() float64 {
	if math.IsNaN(m.errorEnergy) {
		return math.Inf(1)
	}
	return level.PowerDB(m.errorEnergy / m.exactEnergy)
}
