package checkreport

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/measure"
)

// These are design values.
const (
	// columnsPerPiece is about as many as a plot of one limit can show.
	columnsPerPiece = 200
	// closeUpNarrowing divides the width of a column at the end of a piece.
	closeUpNarrowing = 8
)

// Thinned returns a report whose curves have only the points that their plots can show, so that a sweep can hold a
// thousand of them.
//
// It cuts a curve at the ends of its edges, since a plot may show one alone, and each piece into columns. Of each
// column it keeps the lowest and the highest point, so no peak is lost. It also keeps every gap. The columns are
// narrower at the ends of a piece, where a filter's skirt is apt to break its limit and be shown in close-up.
func Thinned(results measure.Report) measure.Report {
	results.Curves = merged(results.Curves)
	for i, curve := range results.Curves {
		if len(curve.X) <= columnsPerPiece || !slices.IsSorted(curve.X) {
			continue
		}
		kept := keptIndices(curve)
		curve.X = pick(curve.X, kept)
		curve.Y = pick(curve.Y, kept)
		curve.Before = pick(curve.Before, kept)
		curve.Allowed = pick(curve.Allowed, kept)
		results.Curves[i] = curve
	}
	return results
}

// keptIndices lists, in order, the points of a curve that [Thinned] keeps.
func keptIndices(curve measure.Curve) []int {
	last := len(curve.X) - 1
	cuts := []int{0, last}
	for _, edge := range curve.Edges {
		from, _ := slices.BinarySearch(curve.X, edge.From)
		to, _ := slices.BinarySearch(curve.X, edge.To)
		cuts = append(cuts, min(from, last), min(to, last))
	}
	slices.Sort(cuts)

	values := curve.Y
	if curve.Before != nil {
		values = asChange(curve).Y
	}
	kept := slices.Clone(cuts)
	for piece, end := range cuts[1:] {
		start := cuts[piece]
		leftX, rightX := curve.X[start], curve.X[end]
		for start < end {
			columnWidth := (rightX - leftX) / columnsPerPiece
			if min(curve.X[start]-leftX, rightX-curve.X[start]) < closeUpShare*(rightX-leftX) {
				columnWidth /= closeUpNarrowing
			}
			next := start + 1
			for next < end && curve.X[next] < curve.X[start]+columnWidth {
				next++
			}
			kept = append(kept, extremesAndGaps(values, start, next)...)
			start = next
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

// extremesAndGaps returns the indices, from start and before end, of the lowest value, the highest, and any NaN.
func extremesAndGaps(values []float64, start, end int) []int {
	var indices []int
	lowest, highest := start, start
	for i := start; i < end; i++ {
		if math.IsNaN(values[i]) {
			indices = append(indices, i)
			continue
		}
		if !(values[i] >= values[lowest]) { // true too if that is a gap
			lowest = i
		}
		if !(values[i] <= values[highest]) {
			highest = i
		}
	}
	return append(indices, lowest, highest)
}

// pick returns the values at some indices, or nil if there are no values.
func pick(values []float64, indices []int) []float64 {
	if values == nil {
		return nil
	}
	picked := make([]float64, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}
