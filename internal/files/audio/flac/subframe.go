package flac

// The types of subframe (section 9.2.1). The predictors each take a range of types, one for each order.
const (
	// typeConstant has one value for every sample.
	typeConstant = 0
	// typeVerbatim has each sample as it is.
	typeVerbatim = 1
	// typeFixed is the fixed predictor of order 0.
	typeFixed = 8
	// maxFixedOrder is the order of the longest fixed predictor.
	maxFixedOrder = 4
	// typeLinear is a predictor of order 1 whose coefficients are stored in the subframe.
	typeLinear = 32
	// maxLinearOrder is the order of the longest such predictor.
	maxLinearOrder = 32
)

// fixedCoefficients holds the fixed predictor of each order, for the latest sample first. Each
// extrapolates the polynomial through so many samples (section 9.2.5).
var fixedCoefficients = [maxFixedOrder + 1][]int64{
	{},
	{1},
	{2, -1},
	{3, -3, 1},
	{4, -6, 4, -1},
}

// readSubframe fills dst with one channel of a FLAC frame (section 9.2), whose samples have
// bitDepth bits. It reports whether the subframe is valid.
func readSubframe(r *bitReader, dst []int64, bitDepth int) bool {
	// The first bit must be zero, so it is read as part of the type.
	subframeType := r.unsigned(7)
	wastedBits := readWastedBits(r)
	bitDepth -= wastedBits
	if bitDepth < 1 {
		return false
	}

	valid := true
	switch {
	case subframeType == typeConstant:
		value := r.signed(bitDepth)
		for i := range dst {
			dst[i] = value
		}
	case subframeType == typeVerbatim:
		r.fillSigned(dst, bitDepth)
	case subframeType >= typeFixed && subframeType <= typeFixed+maxFixedOrder:
		valid = readFixed(r, dst, bitDepth, subframeType-typeFixed)
	case subframeType >= typeLinear && subframeType < typeLinear+maxLinearOrder:
		valid = readLinear(r, dst, bitDepth, subframeType-typeLinear+1)
	default:
		valid = false
	}
	return valid && restoreWastedBits(dst, bitDepth, wastedBits)
}

// readWastedBits returns how many low bits are zero in every sample of a subframe, and so are not
// stored (section 9.2.2).
func readWastedBits(r *bitReader) int {
	// limit is beyond any bit depth, and keeps a damaged count from overflowing.
	const limit = 64
	if r.unsigned(1) == 0 {
		return 0
	}
	return int(min(r.unary(), limit)) + 1
}

// restoreWastedBits shifts each sample left by wastedBits. It reports whether all fitted in
// bitDepth bits beforehand, which those of a damaged predictor may not.
func restoreWastedBits(samples []int64, bitDepth, wastedBits int) bool {
	for i, sample := range samples {
		signExtension := sample >> (bitDepth - 1)
		if signExtension != 0 && signExtension != -1 {
			return false
		}
		samples[i] = sample << wastedBits
	}
	return true
}

// readFixed fills dst from a subframe with a fixed predictor (section 9.2.5): the warm-up samples
// that start the predictor, and then the residual. It reports whether the subframe is valid.
func readFixed(r *bitReader, dst []int64, bitDepth, order int) bool {
	if order > len(dst) {
		return false
	}
	r.fillSigned(dst[:order], bitDepth)
	if !readResidual(r, dst, order) {
		return false
	}
	addPrediction(dst, fixedCoefficients[order], 0)
	return true
}

// readLinear fills dst from a subframe with its own predictor (section 9.2.6): the warm-up samples,
// the fixed-point coefficients, and then the residual. It reports whether the subframe is valid.
func readLinear(r *bitReader, dst []int64, bitDepth, order int) bool {
	if order > len(dst) {
		return false
	}
	r.fillSigned(dst[:order], bitDepth)

	coefficientBits := r.unsigned(4) + 1
	shift := int(r.signed(5))
	var storage [maxLinearOrder]int64
	coefficients := storage[:order]
	r.fillSigned(coefficients, coefficientBits)

	if shift < 0 || !readResidual(r, dst, order) {
		return false
	}
	addPrediction(dst, coefficients, shift)
	return true
}

// addPrediction runs the synthesis filter of linear predictive coding, in place. After one warm-up
// sample for each coefficient, samples holds the residual. To each of those it adds the weighted
// sum of the samples before it, shifted right by shift.
func addPrediction(samples, coefficients []int64, shift int) {
	for i := len(coefficients); i < len(samples); i++ {
		var prediction int64
		for k, coefficient := range coefficients {
			prediction += coefficient * samples[i-1-k]
		}
		samples[i] += prediction >> shift
	}
}

// readResidual fills dst, after its first order warm-up samples, with the residual, and reports
// whether that is valid (section 9.2.7). The subframe is cut into partitions of equal length, each
// with a Rice parameter that suits its own level.
func readResidual(r *bitReader, dst []int64, order int) bool {
	// The two coding methods differ only in the size of that parameter: 4 bits or 5.
	codingMethod := r.unsigned(2)
	parameterBits := 4 + codingMethod
	partitions := 1 << r.unsigned(4)
	partitionLength := len(dst) / partitions
	if codingMethod > 1 || len(dst)%partitions != 0 || partitionLength < order {
		return false
	}

	// The greatest parameter is an escape code, for a partition of plain integers.
	escape := 1<<parameterBits - 1
	for i := 0; i < partitions && r.err == nil; i++ {
		start := max(order, i*partitionLength)
		partition := dst[start : (i+1)*partitionLength]

		parameter := r.unsigned(parameterBits)
		if parameter == escape {
			residualBits := r.unsigned(5)
			r.fillSigned(partition, residualBits)
		} else {
			readRiceCodes(r, partition, parameter)
		}
	}
	return true
}

// readRiceCodes fills dst with signed numbers. A Rice code has a number's high part in unary, and
// then its lowest parameter bits. The numbers are zigzag-coded: 0, 1, 2, 3 stand for 0, -1, 1, -2.
func readRiceCodes(r *bitReader, dst []int64, parameter int) {
	for i := range dst {
		high := r.unary()
		low := int64(r.unsigned(parameter))
		zigzag := high<<parameter | low
		dst[i] = (zigzag >> 1) ^ -(zigzag & 1)
	}
}
