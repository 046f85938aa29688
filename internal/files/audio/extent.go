package audio

import (
	"encoding/binary"
	"io"
)

// A claim is what a header says about the samples that follow it.
type claim struct {
	bytes int64 // or unknown
	// guessed marks a size that its writer made up, so that nothing is amiss if it is wrong.
	guessed bool
	// filled marks a size that is known to be followed by filling.
	filled bool
	// room is how much of the enclosing chunk there is from the first sample on, or 0.
	room  int64
	order binary.ByteOrder
	// encoding helps to tell samples from rubbish. It is the zero value if they are compressed.
	encoding encoding
}

// An extent is the bytes of the samples. It ends with io.EOF, or with cutShort.
type extent struct {
	io.Reader
	bytes int64 // as far as can be told in advance, or unknown
	short bool  // it is known in advance to be cut short
	exact bool  // it ends where a header says, so that part of a frame there is no fault
}

// rest returns all that is left of the input.
func (in *input) rest() *extent {
	if in.size == unknown {
		return &extent{Reader: in, bytes: unknown}
	}
	held := max(0, in.size-in.offset())
	return &extent{Reader: io.LimitReader(in, held), bytes: held}
}

// findSamples finds where the samples really end. A recorder that is stopped leaves a size that is
// zero or stale, and one that passes 4 GiB lets it wrap, so the header is believed only if what
// lies at its end is not more samples.
func (in *input) findSamples(c claim) *extent {
	c.guessed = c.guessed || c.bytes <= 0
	if in.size != unknown {
		return in.samplesOfFile(c)
	}
	e := &extent{bytes: c.bytes, exact: !c.guessed}
	if c.guessed {
		e.bytes = unknown
	}
	e.Reader = &pipedSamples{in: in, claim: c, extent: e, left: max(0, c.bytes), open: c.bytes == unknown}
	return e
}

func (in *input) samplesOfFile(c claim) *extent {
	start, e := in.offset(), in.rest()
	held := e.bytes
	window := func(at int64) []byte {
		b := make([]byte, min(held-at, blockBytes))
		n, _ := in.file.ReadAt(b, start+at) // Reading the samples will meet any failure.
		return b[:n]
	}
	switch stated := c.bytes != unknown && c.bytes <= held; {
	case stated && c.endsAt(in, c.bytes, window(c.bytes)):
		e.bytes, e.exact = c.bytes, true
	case !stated && !c.guessed:
		e.short = true
	default:
		if wrapped := held - (held-c.bytes)%(1<<32); stated && wrapped > c.bytes && c.endsAt(in, wrapped, window(wrapped)) {
			e.bytes = wrapped
		} else {
			e.bytes -= int64(closingBytes(window(max(0, held-blockBytes)), c.order))
		}
		c.overrule(in)
	}
	e.Reader = io.LimitReader(in, e.bytes)
	return e
}

func (c claim) overrule(in *input) {
	if !c.guessed {
		in.warnf("more samples follow the %d bytes that its header states; using them all", c.bytes)
	}
}

// pipedSamples makes the same decisions as samplesOfFile, each when the stream gets there.
type pipedSamples struct {
	claim
	in     *input
	extent *extent
	left   int64 // bytes that are known to be samples
	open   bool  // the stated size is behind, or there is none
	ended  bool
}

func (p *pipedSamples) Read(dst []byte) (int, error) {
	if p.left == 0 && !p.ended {
		p.left = p.more()
		p.ended = p.left == 0
	}
	if p.ended {
		return 0, io.EOF
	}
	n, err := p.in.Read(dst[:min(int64(len(dst)), p.left)])
	p.left -= int64(n)
	if ended(err) && !p.guessed {
		err = cutShort
	}
	return n, err
}

// more returns how many more bytes are samples. Past the stated size it looks only at what
// has arrived, so that a live pipe is not held up.
func (p *pipedSamples) more() int64 {
	if !p.open {
		// A stated size of zero is usual in a live pipe, so there a chunk's name must be in sight.
		if (p.bytes > 0 || isChunkName(p.in.head(4))) && p.endsAt(p.in, p.bytes, p.in.head(blockBytes)) {
			return 0
		}
		p.overrule(p.in)
		p.open, p.extent.exact = true, false
	}
	p.in.head(1)
	arrived := p.in.Buffered()
	closing := closingBytes(p.in.head(arrived)[max(0, arrived-shortBytes):], p.order)
	if closing == arrived && len(p.in.head(arrived+1)) > arrived {
		closing = 0 // They only looked so.
	}
	return int64(arrived - closing)
}
