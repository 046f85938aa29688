package dsp

import (
	"math"
	"slices"
)

// Design values.
const (
	// remezDensity is the number of grid points to a ripple.
	remezDensity = 32
	// extraRipplesPerBand are allowed for in the grid beyond a band's share, so that a narrow one has enough points.
	extraRipplesPerBand = 2
	// maxRemezExchanges ends a design that does not converge.
	maxRemezExchanges = 100
	// maxEvenStartTaps is the length of the longest filter that starts from points spread evenly over the grid.
	maxEvenStartTaps = 16
	// minEvenLengthFactor keeps the grid from the Nyquist frequency, where an even length has no gain to divide by.
	minEvenLengthFactor = 1e-6
	// frequencyTolerance allows for rounding where a frequency is looked for on the grid, in cycles per sample.
	frequencyTolerance = 1e-12
)

// A remezPoint is one frequency of an equiripple design. The gain of a symmetric filter is a polynomial in
// x = cos 2πf, times a fixed factor if its length is even. So the design is restated as the fit of that polynomial.
type remezPoint struct {
	band      int // its index
	frequency float64
	x         float64
	target    float64 // the band's gain, over the fixed factor
	weight    float64 // the band's weight, times the fixed factor
}

// evenLengthFactor returns the part of a symmetric filter's gain that its length fixes: cos πf if that is even, and
// otherwise 1.
func evenLengthFactor(taps int, frequency float64) float64 {
	if taps%2 == 1 {
		return 1
	}
	return math.Cos(math.Pi * frequency)
}

// remezGrid spreads points over the bands, about density of them to each ripple of a filter of that length. They are
// closer together towards a band's edges, where the ripples crowd. Their x falls strictly.
func remezGrid(taps int, bands []Band, density int) []remezPoint {
	var totalWidth float64
	for _, band := range bands {
		totalWidth += band.To - band.From
	}

	var grid []remezPoint
	for i, band := range bands {
		width := band.To - band.From
		ripples := int(float64(taps/2) * width / totalWidth)
		steps := density * (extraRipplesPerBand + ripples)
		for step := range steps + 1 {
			angle := math.Pi * float64(step) / float64(steps)
			frequency := band.From + width*(1-math.Cos(angle))/2
			x := math.Cos(2 * math.Pi * frequency)
			factor := evenLengthFactor(taps, frequency)
			distinct := len(grid) == 0 || x < grid[len(grid)-1].x
			if factor > minEvenLengthFactor && distinct {
				grid = append(grid, remezPoint{
					band:      i,
					frequency: frequency,
					x:         x,
					target:    band.Gain / factor,
					weight:    band.Weight * factor,
				})
			}
		}
	}
	return grid
}

// remezExchange returns the polynomial of the filter whose greatest weighted error is least, by Remez's exchange.
//
// By the alternation theorem, that is the one whose error reaches its greatest size, with alternating signs, at one
// more point than it has coefficients. So the exchange takes that many reference points, fits the polynomial whose
// error alternates on them, moves them to the peaks of its error, and repeats until they stay.
func remezExchange(taps int, bands []Band) alternatingPolynomial {
	grid := remezGrid(taps, bands, remezDensity)
	coefficients := (taps + 1) / 2
	referenceSize := coefficients + 1

	// From an even spread, a long filter's first ripple is lost in rounding. The solution for a shorter filter shows
	// where the points belong. This is called reference scaling.
	guide := grid
	if taps > maxEvenStartTaps {
		shorterTaps := taps/3*2 + taps%2 // two thirds, and as even or odd
		guide = remezExchange(shorterTaps, bands).reference
	}
	polynomial := newAlternatingPolynomial(scaleReference(guide, grid, referenceSize))

	weightedErrors := make([]float64, len(grid))
	for range maxRemezExchanges {
		for i, point := range grid {
			weightedErrors[i] = point.weight * (point.target - polynomial.at(point.x))
		}
		var reference []remezPoint
		for _, i := range alternatingPeaks(weightedErrors, referenceSize) {
			reference = append(reference, grid[i])
		}
		if len(reference) < referenceSize || slices.Equal(reference, polynomial.reference) {
			break
		}
		polynomial = newAlternatingPolynomial(reference)
	}
	return polynomial
}

// scaleReference picks size distinct points of grid, in order, which are distributed as those of guide are: both
// among the bands and within each.
func scaleReference(guide, grid []remezPoint, size int) []remezPoint {
	reference := make([]remezPoint, 0, size)
	next := 0 // the first point of the grid that is still free
	laterBands := guide
	for len(laterBands) > 0 {
		band := firstBand(laterBands)
		laterBands = laterBands[len(band):]

		// Each band gets its share, and at least one point while there are enough.
		unplaced := size - len(reference)
		laterShare := len(laterBands) * size / len(guide)
		share := max(1, unplaced-laterShare)
		if len(laterBands) > 0 {
			share = min(share, unplaced-1)
		}

		for i := range share {
			position := float64(i*(len(band)-1)) / float64(max(share-1, 1))
			frequency := interpolateFrequency(band, position)
			last := len(grid) - (size - len(reference)) // which leaves room for the rest
			for next < last && grid[next].frequency < frequency-frequencyTolerance {
				next++
			}
			reference = append(reference, grid[next])
			next++
		}
	}
	return reference
}

// firstBand returns those of the points, from the start, that lie in the same band as the first.
func firstBand(points []remezPoint) []remezPoint {
	n := 1
	for n < len(points) && points[n].band == points[0].band {
		n++
	}
	return points[:n]
}

// interpolateFrequency returns the frequency at a fractional index into the points, by a straight line.
func interpolateFrequency(points []remezPoint, position float64) float64 {
	index := int(position)
	below := points[index].frequency
	above := points[min(index+1, len(points)-1)].frequency
	return below + (above-below)*(position-math.Floor(position))
}

// alternatingPeaks returns the indices of at most n of the greatest errors that alternate in sign. It takes the peak of
// each run of one sign, and then drops the weakest until few enough are left.
func alternatingPeaks(weightedErrors []float64, n int) []int {
	var peaks []int
	for i, e := range weightedErrors {
		last := len(peaks) - 1
		switch {
		case last < 0 || (e < 0) != (weightedErrors[peaks[last]] < 0):
			peaks = append(peaks, i)
		case math.Abs(e) > math.Abs(weightedErrors[peaks[last]]):
			peaks[last] = i
		}
	}
	for len(peaks) > n {
		peaks = dropWeakestPeak(peaks, weightedErrors, n)
	}
	return peaks
}

// dropWeakestPeak removes one or two of the peaks, which are indices of errors that alternate in sign. Those that are
// left still alternate, and are at least n.
//
// A peak at either end can go alone. One between them leaves two neighbours of the same sign, so the weaker of those
// goes too. With only one peak too many, it must therefore be an end that goes.
func dropWeakestPeak(peaks []int, weightedErrors []float64, n int) []int {
	magnitude := func(k int) float64 { return math.Abs(weightedErrors[peaks[k]]) }
	last := len(peaks) - 1
	endsOnly := len(peaks) == n+1

	weakest := 0
	for k := range peaks {
		mayGo := !endsOnly || k == last
		if mayGo && magnitude(k) < magnitude(weakest) {
			weakest = k
		}
	}

	switch {
	case weakest == 0 || weakest == last:
		return slices.Delete(peaks, weakest, weakest+1)
	case magnitude(weakest-1) < magnitude(weakest+1):
		return slices.Delete(peaks, weakest-1, weakest+1)
	default:
		return slices.Delete(peaks, weakest, weakest+2)
	}
}

// An alternatingPolynomial is the one whose weighted error is +ripple and -ripple by turns on some reference points.
// It is held as its values there, and evaluated by barycentric Lagrange interpolation, which stays accurate at degrees
// where coefficients would not.
type alternatingPolynomial struct {
	reference          []remezPoint
	barycentricWeights []float64
	values             []float64
	ripple             float64
}

// newAlternatingPolynomial solves for the ripple and the values. The polynomial has one coefficient fewer than there
// are points, so the sum of its values times the barycentric weights is zero. That gives the ripple in closed form.
func newAlternatingPolynomial(reference []remezPoint) alternatingPolynomial {
	weights := barycentricWeights(reference)
	var numerator, denominator float64
	for i, point := range reference {
		numerator += weights[i] * point.target
		denominator += math.Abs(weights[i]) / point.weight
	}
	ripple := numerator / denominator

	values := make([]float64, len(reference))
	for i, point := range reference {
		sign := math.Copysign(1, weights[i]) // which alternates
		values[i] = point.target - sign*ripple/point.weight
	}
	return alternatingPolynomial{reference: reference, barycentricWeights: weights, values: values, ripple: ripple}
}

// barycentricWeights returns 1/Π(x[i] - x[j]) for each point i, over all the other points j, times a common factor.
// The products would overflow or underflow, so their binary exponents are kept apart until that factor is known.
func barycentricWeights(points []remezPoint) []float64 {
	weights := make([]float64, len(points))
	exponents := make([]int, len(points))
	for i, point := range points {
		product := 1.0
		for j, other := range points {
			if j == i {
				continue
			}
			fraction, exponent := math.Frexp(product * (point.x - other.x))
			product = fraction
			exponents[i] += exponent
		}
		weights[i] = 1 / product
	}

	least := slices.Min(exponents)
	for i := range weights {
		weights[i] = math.Ldexp(weights[i], least-exponents[i])
	}
	return weights
}

// at returns the polynomial's value at x, by the barycentric formula.
func (p alternatingPolynomial) at(x float64) float64 {
	var numerator, denominator float64
	for i := range p.reference {
		distance := x - p.reference[i].x
		if distance == 0 {
			return p.values[i]
		}
		term := p.barycentricWeights[i] / distance
		numerator += term * p.values[i]
		denominator += term
	}
	return numerator / denominator
}

// impulseResponse returns the symmetric filter of the given length whose gain the polynomial describes.
//
// Sampling the polynomial between the bands magnifies rounding. So there is a second pass, of iterative refinement:
// what the first one misses at the reference points is made into a filter in its turn, and added.
func (p alternatingPolynomial) impulseResponse(taps int) []float64 {
	const passes = 2
	h := make([]float64, taps)
	residual := p
	residual.values = make([]float64, len(p.values))
	for range passes {
		for i, point := range p.reference {
			reached := zeroPhaseGain(h, point.frequency) / evenLengthFactor(taps, point.frequency)
			residual.values[i] = p.values[i] - reached
		}
		residual.addInverseDFT(h)
	}
	return h
}

// addInverseDFT samples the gain that the polynomial describes at len(h) equal steps of frequency, and adds its inverse
// DFT to the symmetric filter h. Both are real and even, so that is a sum of cosines over half of each.
func (p alternatingPolynomial) addInverseDFT(h []float64) {
	n := len(h)
	half := (n + 1) / 2
	for k := range half {
		frequency := float64(k) / float64(n)
		x := math.Cos(2 * math.Pi * frequency)
		amplitude := p.at(x) * evenLengthFactor(n, frequency) / float64(n)
		if k > 0 {
			amplitude *= 2 // for the negative frequency too
		}
		for i := range half {
			halfSamplesFromCentre := float64(n - 1 - 2*i)
			h[i] += amplitude * math.Cos(math.Pi*frequency*halfSamplesFromCentre)
			h[n-1-i] = h[i]
		}
	}
}
