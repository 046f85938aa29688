package container

import (
	"encoding/binary"
	"io"
	"os"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// sizeModulus is where a 32-bit size wraps: 4 GiB.
const sizeModulus = 1 << 32

// A Claim is what a header says about the samples that follow it.
type Claim struct {
	// Bytes is their size, or source.Unknown.
	Bytes int64
	// Placeholder marks a size that its writer made up, so that nothing is amiss if it is wrong.
	Placeholder bool
	// Padded marks a size that is known to be followed by padding.
	Padded bool
	// EnclosingBytes is how much of the enclosing chunk there is from the first sample on, or 0.
	EnclosingBytes int64
	// Order is that of the sizes of any chunks after the samples.
	Order binary.ByteOrder
	// Encoding helps to tell samples from other data. It is the zero value if they are compressed.
	Encoding pcm.Encoding
}

// FindSamples returns the samples that begin at the input's offset, up to where they really end.
// The claim is believed only if what lies at its end is not more samples.
func FindSamples(in *source.Input, claim Claim) *source.Extent {
	if claim.Bytes <= 0 {
		claim.Placeholder = true
	}
	if in.FileBytes == source.Unknown {
		return findInPipe(in, claim)
	}
	return findInFile(in, claim)
}

// WarnOfMoreSamples warns that the samples go on past the stated size, unless that is a placeholder.
func (c Claim) WarnOfMoreSamples(in *source.Input) {
	if !c.Placeholder {
		in.Warnf("more samples follow the %d bytes that its header states; using them all", c.Bytes)
	}
}

// findInFile is FindSamples for a regular file, whose end can be examined at once.
func findInFile(in *source.Input, claim Claim) *source.Extent {
	extent := in.Rest()
	rest := fileTail{file: in.File, start: in.Offset(), bytes: extent.Bytes}

	switch {
	case rest.holds(claim.Bytes) && claim.endsAt(in, claim.Bytes, rest.from(claim.Bytes)):
		extent.Bytes = claim.Bytes
		extent.Exact = true
	case !rest.holds(claim.Bytes) && !claim.Placeholder:
		extent.CutShort = true
	default:
		extent.Bytes = claim.correctedSize(in, rest)
		claim.WarnOfMoreSamples(in)
	}
	extent.Reader = io.LimitReader(in, extent.Bytes)
	return extent
}

// correctedSize returns the size of the samples in a file whose claim has proved wrong. If the
// stated size has only wrapped, adding a multiple of 4 GiB finds their end. Otherwise they are all
// the rest of the file, less any chunks and tags at its end.
func (c Claim) correctedSize(in *source.Input, rest fileTail) int64 {
	if rest.holds(c.Bytes) {
		unwrapped := rest.bytes - (rest.bytes-c.Bytes)%sizeModulus
		if unwrapped > c.Bytes && c.endsAt(in, unwrapped, rest.from(unwrapped)) {
			return unwrapped
		}
	}
	end := rest.from(max(0, rest.bytes-source.BufferBytes))
	return rest.bytes - int64(trailerBytes(end, c.Order))
}

// A fileTail is the part of a file from the first sample on.
type fileTail struct {
	file  *os.File
	start int64
	bytes int64
}

// holds reports whether a size is known, and the tail is at least so long.
func (t fileTail) holds(size int64) bool {
	return size != source.Unknown && size <= t.bytes
}

// from returns up to source.BufferBytes of the tail from an offset on, and consumes nothing.
func (t fileTail) from(offset int64) []byte {
	window := make([]byte, min(t.bytes-offset, source.BufferBytes))
	n, _ := t.file.ReadAt(window, t.start+offset) // Reading the samples will meet any failure.
	return window[:n]
}

// findInPipe is FindSamples for a pipe. The extent decides where it ends while it is being read.
func findInPipe(in *source.Input, claim Claim) *source.Extent {
	extent := &source.Extent{Bytes: claim.Bytes, Exact: !claim.Placeholder}
	if claim.Placeholder {
		extent.Bytes = source.Unknown
	}
	extent.Reader = &pipedSamples{
		in:             in,
		claim:          claim,
		extent:         extent,
		confirmedBytes: max(0, claim.Bytes),
		pastClaim:      claim.Bytes == source.Unknown,
	}
	return extent
}

// pipedSamples makes the same decisions as findInFile, each when the stream gets there.
type pipedSamples struct {
	in             *source.Input
	claim          Claim
	extent         *source.Extent
	confirmedBytes int64 // not yet read, and known to be samples
	pastClaim      bool  // the stated size is behind, or there is none
	ended          bool
}

// Read passes on bytes that are known to be samples, and looks for more when those run out.
func (p *pipedSamples) Read(dst []byte) (int, error) {
	if p.confirmedBytes == 0 && !p.ended {
		p.confirmedBytes = p.confirmMore()
		p.ended = p.confirmedBytes == 0
	}
	if p.ended {
		return 0, io.EOF
	}

	wanted := min(int64(len(dst)), p.confirmedBytes)
	n, err := p.in.Read(dst[:wanted])
	p.confirmedBytes -= int64(n)
	if source.IsEOF(err) && !p.claim.Placeholder {
		return n, source.ErrCutShort
	}
	return n, err
}

// confirmMore returns how many more bytes are samples, which is 0 at their end. Past the stated
// size it looks only at what has arrived, so that a live pipe is not held up.
func (p *pipedSamples) confirmMore() int64 {
	if !p.pastClaim {
		if p.endsAsClaimed() {
			return 0
		}
		p.claim.WarnOfMoreSamples(p.in)
		p.pastClaim = true
		p.extent.Exact = false
	}

	p.in.Head(1) // Wait for something to arrive.
	arrived := p.in.Buffered()
	latest := p.in.Head(arrived)[max(0, arrived-maxPaddingBytes):]
	trailer := trailerBytes(latest, p.claim.Order)

	// What looks like a trailer is one only if nothing follows it.
	if trailer == arrived && len(p.in.Head(arrived+1)) > arrived {
		return int64(arrived)
	}
	return int64(arrived - trailer)
}

// endsAsClaimed reports whether the samples end here, where the stated size runs out.
func (p *pipedSamples) endsAsClaimed() bool {
	// A stated size of zero is usual in a live pipe, so there a chunk's ID must be in sight before
	// a whole buffer is waited for.
	if p.claim.Bytes <= 0 && !startsWithChunkID(p.in.Head(chunkIDBytes)) {
		return false
	}
	return p.claim.endsAt(p.in, p.claim.Bytes, p.in.Head(source.BufferBytes))
}
