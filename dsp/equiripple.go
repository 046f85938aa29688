package dsp

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	maxEquirippleTaps = 4096
	remezDensity      = 32 // grid points to a ripple
	remezExchanges    = 100
	// remezSlack is how far the finished filter's error may exceed the least possible.
	remezSlack = 1.05
)

// A Band is a range of frequencies, in cycles per sample, over which a filter
// should have a constant Gain. Its ripple is inversely proportional to Weight.
type Band struct{ From, To, Gain, Weight float64 }

// Equiripple designs the symmetric filter of the given length whose greatest
// weighted error is least, by the method of Parks and McClellan. The bands must
// rise in frequency, with gaps between them.
//
// The result is measured before it is returned. It is an error if it falls
// short of the optimum, or if its gain outside the bands soars to more than
// twice the greatest within them, as it does when one gap is far wider than another.
func Equiripple(taps int, bands []Band) ([]float64, error) {
	h, err := equiripple(taps, bands)
	if err != nil {
		return nil, fmt.Errorf("equiripple filter of %d taps: %w", taps, err)
	}
	return h, nil
}

func equiripple(taps int, bands []Band) ([]float64, error) {
	if err := checkBands(taps, bands); err != nil {
		return nil, err
	}
	fit := remez(taps, bands)
	h := fit.taps(taps)

	// No filter can do better than the ripple of an alternating fit (de la
	// Vallée Poussin), so an error close to it proves the design.
	var ceiling float64
	for _, p := range remezGrid(taps, bands, remezDensity*3/2) {
		b, gain := bands[p.band], symmetricGain(h, p.frequency)
		if !(b.Weight*math.Abs(gain-b.Gain) <= remezSlack*math.Abs(fit.ripple)) {
			return nil, errors.New("the design does not converge: use fewer taps, narrower gaps or more even weights")
		}
		ceiling = max(ceiling, 2*math.Abs(gain))
	}
	for i := range 4*taps + 1 {
		f := float64(i) / float64(8*taps)
		if gain := math.Abs(symmetricGain(h, f)); gain > ceiling {
			return nil, fmt.Errorf("the gain soars to %.3g at %.4g, outside the bands: narrow that gap", gain, f)
		}
	}
	return h, nil
}

func checkBands(taps int, bands []Band) error {
	if taps < 3 || taps > maxEquirippleTaps {
		return fmt.Errorf("choose a length from 3 to %d", maxEquirippleTaps)
	}
	const narrowest = 1e-6
	for i, b := range bands {
		switch {
		case !(b.From >= 0 && b.To-b.From >= narrowest && b.To <= 0.5):
			return fmt.Errorf("band %g to %g: choose rising edges, at least %g apart, from 0 to 0.5 cycles per sample", b.From, b.To, narrowest)
		case i > 0 && b.From-bands[i-1].To < narrowest:
			return fmt.Errorf("one band ends at %g and the next begins at %g: leave a gap between them", bands[i-1].To, b.From)
		case math.IsNaN(b.Gain) || math.IsInf(b.Gain, 0) || !(b.Weight > 0) || math.IsInf(b.Weight, 0):
			return fmt.Errorf("band with gain %g and weight %g: both must be finite, and the weight positive", b.Gain, b.Weight)
		case taps%2 == 0 && b.To == 0.5 && b.Gain != 0:
			return fmt.Errorf("an even length cannot have gain %g at 0.5 cycles per sample: choose an odd one", b.Gain)
		}
	}
	if !slices.ContainsFunc(bands, func(b Band) bool { return b.Gain != bands[0].Gain }) {
		return errors.New("give at least two bands of different gain")
	}
	return nil
}

// A remezPoint is one frequency of the problem, restated as the fit of a
// polynomial in x = cos 2πf to want.
type remezPoint struct {
	band                       int
	frequency, x, want, weight float64
}

// evenFactor is the part of the response that an even length fixes.
func evenFactor(taps int, frequency float64) float64 {
	if taps%2 == 1 {
		return 1
	}
	return math.Cos(math.Pi * frequency)
}

// remezGrid spreads points over the bands, closer together towards the edges,
// where the ripples crowd.
func remezGrid(taps int, bands []Band, density int) (grid []remezPoint) {
	var covered float64
	for _, b := range bands {
		covered += b.To - b.From
	}
	for i, b := range bands {
		steps := density * (2 + int(float64(taps/2)*(b.To-b.From)/covered))
		for j := range steps + 1 {
			f := b.From + (b.To-b.From)*(1-math.Cos(math.Pi*float64(j)/float64(steps)))/2
			x, factor := math.Cos(2*math.Pi*f), evenFactor(taps, f)
			if factor > 1e-6 && (len(grid) == 0 || x < grid[len(grid)-1].x) {
				grid = append(grid, remezPoint{i, f, x, b.Gain / factor, b.Weight * factor})
			}
		}
	}
	return grid
}

// remez fits a polynomial whose error alternates on a set of reference points,
// moves those points to the peaks of the error, and repeats until they stay.
func remez(taps int, bands []Band) remezFit {
	grid := remezGrid(taps, bands, remezDensity)
	size := (taps+1)/2 + 1

	// From an even spread, a long filter's first ripple is lost in rounding.
	// A shorter filter's solution shows where the points belong.
	guide := grid
	if taps > 16 {
		guide = remez(taps/3*2+taps%2, bands).reference
	}
	fit := newRemezFit(spreadLike(guide, grid, size))
	errs := make([]float64, len(grid))
	for range remezExchanges {
		for i, p := range grid {
			errs[i] = p.weight * (p.want - fit.at(p.x))
		}
		var next []remezPoint
		for _, i := range alternatingPeaks(errs, size) {
			next = append(next, grid[i])
		}
		if len(next) < size || slices.Equal(next, fit.reference) {
			break
		}
		fit = newRemezFit(next)
	}
	return fit
}

// spreadLike picks size distinct points of grid, distributed as those of guide are.
func spreadLike(guide, grid []remezPoint, size int) []remezPoint {
	points := make([]remezPoint, 0, size)
	next := 0
	for rest := guide; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].band == rest[0].band {
			n++
		}
		band := rest[:n]
		rest = rest[n:]
		// Each band gets its share, and at least one point while there are enough.
		share := max(1, size-len(points)-len(rest)*size/len(guide))
		if len(rest) > 0 {
			share = min(share, size-len(points)-1)
		}
		for i := range share {
			at := float64(i*(n-1)) / float64(max(share-1, 1))
			lo, hi := band[int(at)].frequency, band[min(int(at)+1, n-1)].frequency
			f := lo + (hi-lo)*(at-math.Floor(at))
			for next < len(grid)-(size-len(points)) && grid[next].frequency < f-1e-12 {
				next++
			}
			points = append(points, grid[next])
			next++
		}
	}
	return points
}

// alternatingPeaks returns the places of at most n of the greatest errors that alternate in sign.
func alternatingPeaks(errs []float64, n int) (peaks []int) {
	size := func(k int) float64 { return math.Abs(errs[peaks[k]]) }
	for i, e := range errs {
		switch last := len(peaks) - 1; {
		case last < 0 || (e < 0) != (errs[peaks[last]] < 0):
			peaks = append(peaks, i)
		case math.Abs(e) > size(last):
			peaks[last] = i
		}
	}
	for len(peaks) > n {
		least, last := 0, len(peaks)-1
		for k := range peaks {
			// With one too many, only an end can go.
			if size(k) < size(least) && (last > n || k == last) {
				least = k
			}
		}
		from, to := least, least+1
		if least > 0 && least < last { // Its neighbours now share a sign.
			if size(least-1) < size(least+1) {
				from--
			} else {
				to++
			}
		}
		peaks = slices.Delete(peaks, from, to)
	}
	return peaks
}

// A remezFit is the polynomial, in barycentric form, whose weighted error is
// +ripple and -ripple by turns on the reference points.
type remezFit struct {
	reference       []remezPoint
	weights, values []float64
	ripple          float64
}

func newRemezFit(reference []remezPoint) remezFit {
	n := len(reference)
	fit := remezFit{reference: reference, weights: make([]float64, n), values: make([]float64, n)}
	// The products would overflow, so their exponents are kept apart.
	exponents := make([]int, n)
	for i, p := range reference {
		product := 1.0
		for j, q := range reference {
			if j != i {
				fraction, exponent := math.Frexp(product * (p.x - q.x))
				product, exponents[i] = fraction, exponents[i]+exponent
			}
		}
		fit.weights[i] = 1 / product
	}
	least := slices.Min(exponents)
	var sum, norm float64
	for i, p := range reference {
		fit.weights[i] = math.Ldexp(fit.weights[i], least-exponents[i])
		sum += fit.weights[i] * p.want
		norm += math.Abs(fit.weights[i]) / p.weight
	}
	fit.ripple = sum / norm
	for i, p := range reference {
		fit.values[i] = p.want - math.Copysign(1, fit.weights[i])*fit.ripple/p.weight
	}
	return fit
}

func (fit remezFit) at(x float64) float64 {
	var sum, norm float64
	for i := range fit.reference {
		distance := x - fit.reference[i].x
		if distance == 0 {
			return fit.values[i]
		}
		w := fit.weights[i] / distance
		sum += w * fit.values[i]
		norm += w
	}
	return sum / norm
}

// taps returns the impulse response of the fit. Sampling it between the bands
// magnifies rounding, so what the first pass misses is fitted again and added.
func (fit remezFit) taps(n int) []float64 {
	h := make([]float64, n)
	residue := fit
	residue.values = make([]float64, len(fit.values))
	for range 2 {
		for i, p := range fit.reference {
			residue.values[i] = fit.values[i] - symmetricGain(h, p.frequency)/evenFactor(n, p.frequency)
		}
		for k := range (n + 1) / 2 { // The inverse DFT.
			f := float64(k) / float64(n)
			gain := residue.at(math.Cos(2*math.Pi*f)) * evenFactor(n, f) / float64(n)
			if k > 0 {
				gain *= 2
			}
			for i := range (n + 1) / 2 {
				h[i] += gain * math.Cos(math.Pi*f*float64(n-1-2*i))
				h[n-1-i] = h[i]
			}
		}
	}
	return h
}
