package filters

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// A CriticalFrequency is one at which a response may have a peak or a notch that an even grid would miss.
type CriticalFrequency struct {
	Hz float64
	// BandwidthHz is the width at 3 dB of the pole or zero that lies there. It is zero for a measured
	// point, and for a zero that stops its frequency altogether.
	BandwidthHz float64
}

// CriticalFrequencies returns, in rising order, a measured filter's own points, and the frequency of each
// pole and zero of one that is given by those or by second-order sections. Taps have none: see
// [Filter.ResolutionHz]. Nor have the built-in filters of blocks, which are smooth.
func (f *Filter) CriticalFrequencies() []CriticalFrequency {
	return slices.Compact(slices.SortedFunc(slices.Values(f.critical), func(a, b CriticalFrequency) int {
		return cmp.Compare(a.Hz, b.Hz)
	}))
}

// ResolutionHz returns the sample rate of a filter's taps over their number: about the width of the
// narrowest lobe that they can make. It is zero if the filter has no taps.
func (f *Filter) ResolutionHz() float64 {
	if f.tapsDurationS == 0 {
		return 0
	}
	return 1 / f.tapsDurationS
}

// digitalCriticalFrequencies returns those of poles or zeros in the z-plane, from minus to plus half the rate.
func digitalCriticalFrequencies(roots []complex128, rateHz float64) []CriticalFrequency {
	var critical []CriticalFrequency
	for _, root := range roots {
		if root == 0 { // which is only delay
			continue
		}
		analogue := cmplx.Log(root) * complex(rateHz, 0)
		critical = append(critical, analogueCriticalFrequency(analogue))
	}
	return critical
}

// analogueCriticalFrequency returns that of a pole or zero in radians a second.
func analogueCriticalFrequency(root complex128) CriticalFrequency {
	return CriticalFrequency{Hz: imag(root) / (2 * math.Pi), BandwidthHz: math.Abs(real(root)) / math.Pi}
}

// withoutNegative leaves out the negative frequencies, which in a real filter only mirror the others.
func withoutNegative(critical []CriticalFrequency) []CriticalFrequency {
	return slices.DeleteFunc(critical, func(c CriticalFrequency) bool { return c.Hz < 0 })
}
