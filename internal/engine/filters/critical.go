package filters

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// A CriticalFrequency is one at which a response may have a peak or a notch that an even grid would miss.
type CriticalFrequency struct {
	Hz float64
	// BandwidthHz is the width at 3 dB of the pole or zero that lies there. It is zero for a measured
	// point, and for a zero that stops its frequency altogether.
	BandwidthHz float64
	// GapHz is the distance from a measured point to the next, if the sweep is too coarse to tell what lies
	// between them. Otherwise it is zero.
	GapHz float64
	// hasSignificantGap says that such a gap lies in the pass band, or high on a skirt.
	hasSignificantGap bool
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

// mapFrequencies returns a copy of critical frequencies, each moved by a function.
func mapFrequencies(critical []CriticalFrequency, move func(hz float64) float64) []CriticalFrequency {
	moved := slices.Clone(critical)
	for i := range moved {
		moved[i].Hz = move(moved[i].Hz)
	}
	return moved
}

// SectionCriticalFrequencies returns those of second-order sections, from 0 Hz to half their sample rate. It returns
// none if they are unstable.
func SectionCriticalFrequencies(sections dsp.Cascade, rateHz float64) []CriticalFrequency {
	filter, err := sectionsFilter(sections, rateHz, scatter{random: rand.New(rand.NewPCG(0, 0))})
	if err != nil {
		return nil
	}
	return filter.critical
}
