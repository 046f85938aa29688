package filters

import (
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// tapsFilter returns a filter that is given by real or complex taps. Their zeros are too many to find and
// scatter one by one, so all its frequencies are multiplied by one factor, as by an error of its clock.
func tapsFilter(parsed filterfile.Filter, rateHz, factor float64) *Filter {
	clockHz := rateHz * factor
	realParts := parsed.B
	var imaginaryParts []float64
	for _, tap := range parsed.ComplexTaps {
		realParts = append(realParts, real(tap))
		imaginaryParts = append(imaginaryParts, imag(tap))
	}

	inPhase := tapsResponse(realParts)
	gain := func(hz float64) complex128 { return inPhase(hz / clockHz) }
	if imaginaryParts != nil {
		quadrature := tapsResponse(imaginaryParts)
		gain = func(hz float64) complex128 { return inPhase(hz/clockHz) + 1i*quadrature(hz/clockHz) }
	}

	filter := newFilter(gain, rateHz, imaginaryParts == nil)
	filter.tapsDurationS = float64(len(realParts)) / clockHz
	return filter
}

// tapsResponse returns the response of taps against frequency in cycles per sample. That of a long filter comes from
// a table, which is made on first use: to sum 8192 taps at 800 frequencies in each of 960 channels would take seconds.
func tapsResponse(taps []float64) func(frequency float64) complex128 {
	// Up to maxSummedTaps, the sum is about as quick as the table.
	const maxSummedTaps = 64

	if len(taps) <= maxSummedTaps {
		return func(frequency float64) complex128 { return dsp.TapResponse(taps, frequency) }
	}
	table := sync.OnceValue(func() responseTable { return newResponseTable(taps) })
	return func(frequency float64) complex128 { return table().at(frequency) }
}

// A responseTable is the DFT of some taps, padded with zeros and centred on time zero, so that it varies slowly from
// bin to bin. Lagrange's polynomial through the nearest bins then gives the response at any frequency, with an error
// about 190 dB below the sum of the taps' magnitudes.
type responseTable struct {
	bins         []complex128 // from 0 to half the rate
	delaySamples int          // that the centring has taken out
}

const (
	// tableOversampling is the least ratio of the DFT's length to that of the taps.
	tableOversampling = 8
	// tableNodes is the number of bins that the polynomial passes through.
	tableNodes = 12
)

// newResponseTable transforms some taps.
func newResponseTable(taps []float64) responseTable {
	length := 1
	for length < tableOversampling*len(taps) {
		length *= 2
	}
	middle := len(taps) / 2
	centred := make([]float64, length)
	copy(centred, taps[middle:])
	copy(centred[length-middle:], taps[:middle])
	return responseTable{bins: fourier.NewFFT(length).Coefficients(nil, centred), delaySamples: middle}
}

// bin returns any bin of the DFT, which is periodic, and conjugate symmetric since the taps are real.
func (t responseTable) bin(k int) complex128 {
	length := 2 * (len(t.bins) - 1)
	k &= length - 1 // modulo a power of two, for negative k too
	if k < len(t.bins) {
		return t.bins[k]
	}
	return cmplx.Conj(t.bins[length-k])
}

// at returns the response at a frequency in cycles per sample. It uses the barycentric form of Lagrange's
// polynomial, whose weights for evenly spaced nodes are the binomial coefficients, with alternating signs.
func (t responseTable) at(frequency float64) complex128 {
	delay := cmplx.Rect(1, -2*math.Pi*frequency*float64(t.delaySamples))
	position := frequency * float64(2*(len(t.bins)-1))
	below := math.Floor(position)
	if position == below {
		return t.bin(int(below)) * delay
	}

	first := int(below) - tableNodes/2 + 1
	var sum complex128
	var totalWeight float64
	binomial := 1.0
	for k := range tableNodes {
		weight := binomial / (position - float64(first+k))
		sum += complex(weight, 0) * t.bin(first+k)
		totalWeight += weight
		binomial *= -float64(tableNodes-1-k) / float64(k+1)
	}
	return sum * complex(1/totalWeight, 0) * delay
}
