package audio

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// checkVorbisHeader looks at one of the three header packets (Vorbis I, 4.2). The library
// believes every count in them, and would allocate gigabytes or loop for ever on a false one.
func checkVorbisHeader(packet []byte, index int) error {
	if !matches(packet, "?vorbis") || int(packet[0]) != 2*index+1 {
		return damaged
	}
	le := binary.LittleEndian
	switch body := packet[7:]; index {
	case 0:
		if len(body) < 23 || body[21]&15 < 6 || body[21]>>4 > 13 || body[21]&15 > body[21]>>4 { // the block sizes
			return damaged
		}
		if err := checkShape(float64(le.Uint32(body[5:])), int(body[4])); err != nil || body[4] <= 2 {
			return err
		}
		return foreign{"Ogg Vorbis of more than two channels", "ogg"} // which the library misreads
	case 1:
		const maxComments = 1 << 16
		if len(body) < 8 || int64(le.Uint32(body)) > int64(len(body)-8) || le.Uint32(body[4+le.Uint32(body):]) > maxComments {
			return damaged
		}
	default:
		r := &bitReader{data: body}
		if !ordinaryCodebooks(r) {
			return foreign{"Ogg Vorbis with unusual codebooks", "ogg"}
		}
		r.skip(16 * (r.read(6) + 1)) // time-domain transforms, which are never used
		for range r.read(6) + 1 {
			skipFloor(r)
		}
		for range r.read(6) + 1 {
			if !soundResidue(r) {
				return damaged
			}
		}
	}
	return nil
}

// ordinaryCodebooks walks the codebooks (Vorbis I, 3.2.1). Its bounds are several times
// what encoders use.
func ordinaryCodebooks(r *bitReader) bool {
	const maxEntries, maxAllEntries, maxDimensions = 1 << 14, 1 << 17, 64
	allEntries := 0
	for range r.read(8) + 1 {
		pattern, dimensions, entries := r.read(24), r.read(16), r.read(24)
		allEntries += entries
		if pattern != 0x564342 || dimensions < 1 || dimensions > maxDimensions || entries < 2 || entries > maxEntries ||
			allEntries > maxAllEntries || !soundCode(r, entries) {
			return false
		}
		if lookup := r.read(4); lookup != 0 {
			values := entries * dimensions
			if lookup == 1 {
				values = int(math.Pow(float64(entries), 1/float64(dimensions))) // as the library rounds it
			}
			r.skip(64) // the least value, and the step
			valueBits := r.read(4) + 1
			r.skip(1 + values*valueBits)
		}
	}
	return !r.overrun()
}

// soundCode reads the lengths of a Huffman code, which must be complete or have one word.
func soundCode(r *bitReader, entries int) bool {
	const longest = 32
	var used, space int64
	if ordered := r.read(1) == 1; ordered {
		for length := r.read(5) + 1; used < int64(entries) && length <= longest; length++ {
			count := int64(r.read(bits.Len(uint(int64(entries) - used))))
			used, space = used+count, space+count<<(longest-length)
		}
		return used == int64(entries) && space == 1<<longest
	}
	sparse := r.read(1) == 1
	for range entries {
		if !sparse || r.read(1) == 1 {
			used, space = used+1, space+1<<(longest-1-r.read(5))
		}
	}
	return used == 1 || space == 1<<longest
}

// skipFloor follows Vorbis I, 6.2.1 and 7.2.2.
func skipFloor(r *bitReader) {
	if r.read(16) == 0 {
		r.skip(8 + 16 + 16 + 6 + 8)
		r.skip(8 * (r.read(4) + 1))
		return
	}
	var partitions [16]int // of each class
	classes, points := 0, 0
	for range r.read(5) {
		class := r.read(4)
		partitions[class]++
		classes = max(classes, class+1)
	}
	for _, count := range partitions[:max(classes, 1)] { // The library reads one class at least.
		points += count * (r.read(3) + 1)
		subclassBits := r.read(2)
		r.skip(8*min(subclassBits, 1) + 8<<subclassBits)
	}
	r.skip(2)
	r.skip(points * r.read(4))
}

// soundResidue reports whether a residue (Vorbis I, 8.6.1) begins before it ends.
func soundResidue(r *bitReader) bool {
	r.skip(16)
	begin, end := r.read(24), r.read(24)
	r.skip(24)
	classes, books := r.read(6)+1, 0
	r.skip(8)
	for range classes {
		books += bits.OnesCount(uint(r.read(3)))
		if r.read(1) == 1 {
			books += bits.OnesCount(uint(r.read(5)))
		}
	}
	r.skip(8 * books)
	return begin <= end
}

// A bitReader reads the low bits of each byte first, and zeros after the end.
type bitReader struct {
	data     []byte
	position int
}

func (r *bitReader) read(count int) (value int) {
	for i := range count {
		if r.position/8 < len(r.data) {
			value |= int(r.data[r.position/8]>>(r.position%8)&1) << i
		}
		r.position++
	}
	return value
}

func (r *bitReader) skip(count int) { r.position += count }

func (r *bitReader) overrun() bool { return r.position > 8*len(r.data) }
