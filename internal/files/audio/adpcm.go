package audio

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
)

// imaSteps are the step sizes of IMA ADPCM, each about a tenth more than the last.
var imaSteps = [...]int{
	7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97,
	107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796,
	876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871,
	5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623,
	27086, 29794, 32767,
}

// openIMA reads IMA ADPCM from WAV. A block is rows of four bytes for each channel: first a
// sample and a step, and then eight codes at a time.
func openIMA(in *input, f wavFormat, c claim, factFrames int64) (stream, error) {
	rowBytes := 4 * f.channels
	f.blockSize = imaBlockSize(in, f)
	if f.bits != 4 || f.bigEndian || f.blockSize < rowBytes || f.blockSize%rowBytes != 0 {
		return openCompressedWAV(in, fmt.Sprintf("IMA ADPCM of %d bits in blocks of %d bytes", f.bits, f.blockSize), f.blockSize, c)
	}
	framesIn := func(bytes int) int { return max(0, bytes/rowBytes*8-7) }
	s := stream{rateHz: f.rateHz, channels: f.channels, frames: unknown}
	data := in.findSamples(c)
	var filling int64 // frames, at the end of the last block
	if data.bytes != unknown {
		perBlock := int64(framesIn(f.blockSize))
		s.frames = min(data.bytes/int64(f.blockSize), 1<<40)*perBlock + int64(framesIn(int(data.bytes%int64(f.blockSize))))
		// The fact chunk says how much of the last block is sound, unless it is nonsense.
		if data.exact && factFrames > max(0, s.frames-perBlock) && factFrames < s.frames {
			s.frames, filling = factFrames, s.frames-factFrames
		}
	}
	block, samples := make([]byte, f.blockSize), make([]float64, framesIn(f.blockSize)*f.channels)
	blocks := bufio.NewReader(data)
	s.next = func() ([]float64, error) {
		n, err := io.ReadFull(blocks, block)
		frames := framesIn(n)
		for c := range min(frames, 1) * f.channels {
			decodeIMA(samples[c:frames*f.channels], block[4*c:], f.channels)
		}
		if err == nil && filling > 0 {
			_, err = blocks.Peek(1)
		}
		switch {
		case !ended(err):
		case data.exact:
			frames, err = max(0, frames-int(filling)), io.EOF
		case data.short || n%rowBytes != 0:
			err = cutShort
		default:
			err = io.EOF
		}
		return samples[:frames*f.channels], err
	}
	return s, nil
}

// imaBlockSize prefers the size that the frames in a block imply, if blocks begin where that
// says. Each has a step's number in its third byte, and zero in its fourth.
func imaBlockSize(in *input, f wavFormat) int {
	const blocks = 8
	begin := func(size int) bool {
		head := in.head(min(blocks*size, blockBytes))
		for at := 0; size > 0 && at+4 <= len(head); at += size {
			if int(head[at+2]) >= len(imaSteps) || head[at+3] != 0 {
				return false
			}
		}
		return size > 0
	}
	implied := (f.blockFrames + 7) / 8 * 4 * f.channels
	if f.bits != 4 || f.blockFrames%8 != 1 || implied == f.blockSize || implied > blockBytes || !begin(implied) || implied > f.blockSize && begin(f.blockSize) {
		return f.blockSize
	}
	in.warnf("its header contradicts itself, with blocks of %d bytes and %d samples; using blocks of %d bytes", f.blockSize, f.blockFrames, implied)
	return implied
}

// decodeIMA decodes one channel of a block. Both slices begin at that channel.
func decodeIMA(dst []float64, block []byte, channels int) {
	sample, index := int(int16(binary.LittleEndian.Uint16(block))), int(block[2])
	dst[0] = float64(sample) / (1 << 15)
	for i := 0; (i+1)*channels < len(dst); i++ {
		code := int(block[(1+i/8)*4*channels+i%8/2] >> (i % 2 * 4))
		index = max(0, min(index, len(imaSteps)-1))
		step := imaSteps[index]
		change := step>>3 + step>>2*(code&1) + step>>1*(code>>1&1) + step*(code>>2&1)
		if code&8 != 0 {
			change = -change
		}
		sample = max(-1<<15, min(sample+change, 1<<15-1))
		index += [8]int{-1, -1, -1, -1, 2, 4, 6, 8}[code&7]
		dst[(i+1)*channels] = float64(sample) / (1 << 15)
	}
}
