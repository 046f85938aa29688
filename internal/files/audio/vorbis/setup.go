package vorbis

import (
	"math"
	"math/bits"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// The bounds on codebooks are design values, several times what encoders use.
const (
	// maxEntries bounds the entries of one codebook.
	maxEntries = 1 << 14
	// maxTotalEntries bounds those of all together.
	maxTotalEntries = 1 << 17
	// maxDimensions bounds the length of the vector that an entry stands for.
	maxDimensions = 64
)

// These are from Vorbis I, 3.2.1.
const (
	// codebookSync begins each codebook.
	codebookSync = 0x564342
	// maxCodewordBits is the length of the longest Huffman codeword.
	maxCodewordBits = 32
	// noLookup is the lookup type of a codebook that has no vectors.
	noLookup = 0
	// latticeLookup is the type whose vectors are all the combinations of one short list of values.
	latticeLookup = 1
)

// checkSetup walks the setup header as far as its residues (Vorbis I, 4.2.4). Its fields are packed
// with no sizes to skip by, so even those that need no check must be parsed.
func checkSetup(body []byte) error {
	r := &bitReader{data: body}
	if !readCodebooks(r) {
		return ffmpeg.Needed{Format: "Ogg Vorbis with unusual codebooks", Demuxer: demuxer}
	}

	timeDomainTransforms := r.read(6) + 1
	r.skip(16 * timeDomainTransforms) // They are never used.

	floors := r.read(6) + 1
	for range floors {
		skipFloor(r)
	}

	residues := r.read(6) + 1
	for range residues {
		if !readResidue(r) {
			return source.ErrDamaged
		}
	}
	return nil
}

// readCodebooks walks the codebooks (Vorbis I, 3.2.1), and reports whether all are valid and within
// the bounds.
func readCodebooks(r *bitReader) bool {
	totalEntries := 0
	codebooks := r.read(8) + 1
	for range codebooks {
		sync := r.read(24)
		dimensions := r.read(16)
		entries := r.read(24)
		totalEntries += entries

		dimensionsAreUsual := dimensions >= 1 && dimensions <= maxDimensions
		entriesAreUsual := entries >= 2 && entries <= maxEntries && totalEntries <= maxTotalEntries
		if sync != codebookSync || !dimensionsAreUsual || !entriesAreUsual {
			return false
		}
		if !readCodewordLengths(r, entries) {
			return false
		}
		skipLookupTable(r, entries, dimensions)
	}
	return !r.isPastEnd()
}

// readCodewordLengths reads the lengths of a codebook's Huffman codewords, and reports whether the
// code is complete or has one word.
//
// A code is complete if Kraft's sum, of 2^-length over its codewords, is exactly 1. The sum is kept
// as an integer, in units of 2^-maxCodewordBits.
func readCodewordLengths(r *bitReader, entries int) bool {
	isOrdered := r.readFlag()
	if isOrdered {
		return readOrderedLengths(r, int64(entries))
	}

	var codewords, kraftSum int64
	isSparse := r.readFlag()
	for range entries {
		// In a sparse codebook, a flag says whether each entry is used.
		if isSparse && !r.readFlag() {
			continue
		}
		length := r.read(5) + 1
		codewords++
		kraftSum += 1 << (maxCodewordBits - length)
	}
	return codewords == 1 || kraftSum == 1<<maxCodewordBits
}

// readOrderedLengths is readCodewordLengths for a codebook whose codewords are in order of length.
// That stores the first length, and then how many codewords there are of each.
func readOrderedLengths(r *bitReader, entries int64) bool {
	var codewords, kraftSum int64
	firstLength := r.read(5) + 1
	for length := firstLength; codewords < entries && length <= maxCodewordBits; length++ {
		countBits := bits.Len(uint(entries - codewords))
		count := int64(r.read(countBits))
		codewords += count
		kraftSum += count << (maxCodewordBits - length)
	}
	return codewords == entries && kraftSum == 1<<maxCodewordBits
}

// skipLookupTable passes over the values from which a codebook's vectors are made, if it has any.
func skipLookupTable(r *bitReader, entries, dimensions int) {
	lookupType := r.read(4)
	if lookupType == noLookup {
		return
	}
	values := entries * dimensions
	if lookupType == latticeLookup {
		values = int(math.Pow(float64(entries), 1/float64(dimensions))) // as the library rounds it
	}

	r.skip(32) // the least value
	r.skip(32) // the step
	valueBits := r.read(4) + 1
	r.skip(1) // whether the values are cumulative
	r.skip(values * valueBits)
}

// skipFloor passes over the description of a floor, which is a coded spectral envelope.
func skipFloor(r *bitReader) {
	floorType := r.read(16)
	if floorType == 0 {
		skipFloor0(r)
	} else {
		skipFloor1(r)
	}
}

// skipFloor0 passes over a floor of line spectral pairs (Vorbis I, 6.2.1).
func skipFloor0(r *bitReader) {
	r.skip(8)  // the order
	r.skip(16) // the rate
	r.skip(16) // the size of the Bark map
	r.skip(6)  // the bits of an amplitude
	r.skip(8)  // the offset of an amplitude
	codebooks := r.read(4) + 1
	r.skip(8 * codebooks)
}

// skipFloor1 passes over a piecewise linear floor (Vorbis I, 7.2.2). Its points are grouped in
// partitions, and each partition has a class, which says how many points it holds.
func skipFloor1(r *bitReader) {
	var partitionsOfClass [16]int
	classes := 1 // The library reads one class at least.
	partitions := r.read(5)
	for range partitions {
		class := r.read(4)
		partitionsOfClass[class]++
		classes = max(classes, class+1)
	}

	points := 0
	for class := range classes {
		dimensions := r.read(3) + 1
		points += partitionsOfClass[class] * dimensions

		subclassBits := r.read(2)
		if subclassBits > 0 {
			r.skip(8) // the master codebook
		}
		subclasses := 1 << subclassBits
		r.skip(8 * subclasses) // a codebook for each
	}

	r.skip(2) // the multiplier
	positionBits := r.read(4)
	r.skip(points * positionBits)
}

// readResidue passes over the description of a residue, which is the spectrum less its floor
// (Vorbis I, 8.6.1). It reports whether the residue begins before it ends.
func readResidue(r *bitReader) bool {
	r.skip(16) // the type
	begin := r.read(24)
	end := r.read(24)
	r.skip(24) // the size of a partition
	classifications := r.read(6) + 1
	r.skip(8) // the codebook of the classifications

	// Each classification has a bitmap of the passes that have a codebook: 3 bits, and perhaps 5 more.
	codebooks := 0
	for range classifications {
		codebooks += bits.OnesCount(uint(r.read(3)))
		if r.readFlag() {
			codebooks += bits.OnesCount(uint(r.read(5)))
		}
	}
	r.skip(8 * codebooks)
	return begin <= end
}

// A bitReader reads the low bits of each byte first, and zeros after the end (Vorbis I, 2.1).
type bitReader struct {
	data     []byte
	position int // in bits
}

// read returns an unsigned integer of count bits.
func (r *bitReader) read(count int) int {
	value := 0
	for i := range count {
		if r.position/8 < len(r.data) {
			bit := r.data[r.position/8] >> (r.position % 8) & 1
			value |= int(bit) << i
		}
		r.position++
	}
	return value
}

func (r *bitReader) readFlag() bool { return r.read(1) == 1 }

func (r *bitReader) skip(count int) { r.position += count }

func (r *bitReader) isPastEnd() bool { return r.position > 8*len(r.data) }
