package filters

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
)

// A plane is where a filter's zeros and poles lie: the z-plane at a sample rate, or, if that is zero, the s-plane
// in radians a second.
type plane struct{ rateHz float64 }

// isAnalogue reports whether it is the s-plane.
func (p plane) isAnalogue() bool { return p.rateHz == 0 }

// at returns the point of the plane that stands for a frequency.
func (p plane) at(hz float64) complex128 {
	if p.isAnalogue() {
		return complex(0, 2*math.Pi*hz)
	}
	return cmplx.Rect(1, 2*math.Pi*hz/p.rateHz)
}

// toAnalogue returns the root in the s-plane that has the same frequency and damping.
func (p plane) toAnalogue(root complex128) complex128 {
	if p.isAnalogue() {
		return root
	}
	logarithm := cmplx.Log(root)
	return complex(real(logarithm)*p.rateHz, imag(logarithm)*p.rateHz)
}

// criticalFrequencies returns those of some roots, which may be negative.
func (p plane) criticalFrequencies(roots []complex128) []CriticalFrequency {
	var critical []CriticalFrequency
	for _, root := range roots {
		if root == 0 && !p.isAnalogue() { // which is only delay
			continue
		}
		s := p.toAnalogue(root)
		critical = append(critical, CriticalFrequency{Hz: imag(s) / (2 * math.Pi), BandwidthHz: math.Abs(real(s)) / math.Pi})
	}
	return critical
}

// scattered returns roots with an error in the frequency of each, and the same Q. Those of a real filter must each
// be followed by their conjugate, which takes the same error. In the z-plane, the roots that stand for infinite
// frequency stay where they are: those at the origin and on the negative real axis.
func (p plane) scattered(roots []complex128, isReal bool, errs scatter) []complex128 {
	moved := slices.Clone(roots)
	for i, root := range roots {
		switch {
		case isReal && imag(root) < 0:
			moved[i] = cmplx.Conj(moved[i-1])
		case p.isAnalogue():
			moved[i] = root * complex(errs.next(), 0)
		case imag(root) != 0 || real(root) > 0:
			moved[i] = cmplx.Pow(root, complex(errs.next(), 0))
		}
	}
	return moved
}

// filter returns the filter that has some zeros, stable poles and gain, with errors in their frequencies. A digital
// one is known up to half its sample rate.
func (p plane) filter(roots polezero.ZPK, isReal bool, errs scatter) *Filter {
	if errs.deviation != 0 {
		roots.Zeros = p.scattered(roots.Zeros, isReal, errs)
		roots.Poles = p.scattered(roots.Poles, isReal, errs)
	}

	filter := newFilter(func(hz float64) complex128 { return roots.At(p.at(hz)) }, p.rateHz, isReal)
	filter.poles = p.criticalFrequencies(roots.Poles)
	filter.critical = slices.Concat(p.criticalFrequencies(roots.Zeros), filter.poles)
	if isReal { // its negative frequencies only mirror the others
		isNegative := func(c CriticalFrequency) bool { return c.Hz < 0 }
		filter.poles = slices.DeleteFunc(filter.poles, isNegative)
		filter.critical = slices.DeleteFunc(filter.critical, isNegative)
	}
	return filter
}

// rootsFilter returns a filter that is given by its zeros, poles and gain. It is analogue if it has no sample rate.
func rootsFilter(parsed filterfile.Filter, rateHz float64, errs scatter) (*Filter, error) {
	p := plane{rateHz: rateHz}
	roots, isReal := parsed.Roots.Real()
	if err := p.checkPoles(roots.Poles); err != nil {
		return nil, err
	}

	// In the z-plane, more zeros than poles would answer before the input came. Poles at the origin delay that.
	for !p.isAnalogue() && len(roots.Poles) < len(roots.Zeros) {
		roots.Poles = append(roots.Poles, 0)
	}
	if parsed.LacksGain {
		roots.Gain = complex(math.Exp(-p.peakLogGain(roots)), 0)
		if roots.Gain == 0 || cmplx.IsInf(roots.Gain) {
			return nil, errors.New("its zeros and poles have no gain that float64 can hold: use a lower order")
		}
	}

	filter := p.filter(roots, isReal, errs)
	filter.LacksGain = parsed.LacksGain
	return filter, nil
}

// checkPoles refuses an unstable pole, and analogue poles that are most likely in other units or the other plane.
func (p plane) checkPoles(poles []complex128) error {
	// A prototype with its edge at 1 rad/s has no pole beyond prototypeRadius, and nor has a digital filter.
	const prototypeRadius = 10

	isFar := func(pole complex128) bool { return cmplx.Abs(pole) > prototypeRadius }
	if p.isAnalogue() && len(poles) > 0 && !slices.ContainsFunc(poles, isFar) {
		return fmt.Errorf("all its poles lie within %d rad/s of the origin: add rate_hz if they are in the z-plane, "+
			"or else scale them to radians a second", prototypeRadius)
	}

	for i, pole := range poles {
		if real(p.toAnalogue(pole)) < 0 {
			continue
		}
		if p.isAnalogue() {
			return fmt.Errorf("it is unstable: pole %d, at %.0f Hz, has the real part %.6g, which must be negative. "+
				"Save every digit", i+1, math.Abs(imag(pole))/(2*math.Pi), real(pole))
		}
		return fmt.Errorf("it is unstable: pole %d has the radius %.6g, and with a sample rate the poles are in the "+
			"z-plane. Leave out rate_hz if they are analogue, and save every digit", i+1, cmplx.Abs(pole))
	}
	return nil
}

// peakLogGain returns the natural logarithm of the greatest gain that zeros and poles have, with no other factor.
// That lies near a pole, or at an end of the frequency axis. It sums logarithms, since the gain itself may underflow.
func (p plane) peakLogGain(roots polezero.ZPK) float64 {
	const (
		// Each pole is searched in stepsPerBandwidth, as far as reachBandwidths to each side.
		stepsPerBandwidth = 32
		reachBandwidths   = 2
		// infiniteHz is above any plan's band.
		infiniteHz = 1e10
	)
	frequenciesHz := []float64{0, p.rateHz / 2}
	if p.isAnalogue() && len(roots.Zeros) == len(roots.Poles) {
		frequenciesHz = append(frequenciesHz, infiniteHz)
	}
	for _, pole := range p.criticalFrequencies(roots.Poles) {
		for step := -reachBandwidths * stepsPerBandwidth; step <= reachBandwidths*stepsPerBandwidth; step++ {
			frequenciesHz = append(frequenciesHz, pole.Hz+pole.BandwidthHz*float64(step)/stepsPerBandwidth)
		}
	}

	peak := math.Inf(-1)
	for _, hz := range frequenciesHz {
		x := p.at(hz)
		var logGain float64
		for _, zero := range roots.Zeros {
			logGain += math.Log(cmplx.Abs(x - zero))
		}
		for _, pole := range roots.Poles {
			logGain -= math.Log(cmplx.Abs(x - pole))
		}
		peak = max(peak, logGain)
	}
	return peak
}
