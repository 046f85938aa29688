package ogg

import (
	"fmt"
	"io"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// maxPacketBytes bounds the memory that a packet can take. It leaves room for a picture among the
// comments.
const maxPacketBytes = 16 << 20

// A Bitstream passes on the pages of one logical bitstream to a codec's library, each once it has
// seen that the page is safe for it. It leaves out other tracks, and ends after the last page.
type Bitstream struct {
	// Serial is the bitstream's serial number.
	Serial uint32
	// Granule is the granule position of the latest page.
	Granule int64
	// Ended means that the latest page is the last.
	Ended bool

	in            *source.Input
	headerPackets int
	checkHeader   func(packet []byte, index int) error

	unread       []byte // of the latest page
	wholePackets int    // so far
	packetBytes  int    // of the packet that is not yet whole
	header       []byte // those bytes, if it is a header packet
}

// NewBitstream returns the bitstream whose first page is at the input's offset. Its first
// headerPackets packets go to checkHeader, and an error from that is returned in place of the page.
func NewBitstream(in *source.Input, headerPackets int, checkHeader func(packet []byte, index int) error) *Bitstream {
	return &Bitstream{in: in, headerPackets: headerPackets, checkHeader: checkHeader}
}

// Read copies out the bytes of the pages, with their headers.
func (b *Bitstream) Read(dst []byte) (int, error) {
	for len(b.unread) == 0 {
		if b.Ended {
			return 0, io.EOF
		}
		if err := b.nextPage(); err != nil {
			return 0, err
		}
	}
	n := copy(dst, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

// nextPage consumes a page and checks it. If the library should see it, it is left in b.unread.
func (b *Bitstream) nextPage() error {
	page, err := takePage(b.in)
	if err != nil {
		return err
	}

	isFirst := b.wholePackets == 0 && b.packetBytes == 0
	if isFirst {
		b.Serial = page.Serial()
	}
	if page.Serial() != b.Serial {
		return nil // It is of another track.
	}
	if page.isContinued() && b.packetBytes == 0 && b.inHeaders() {
		// The library would skip a packet that has been checked, and take the next.
		return source.ErrDamaged
	}

	body := page[page.bodyOffset():]
	for _, segmentBytes := range page.segmentTable() {
		if err := b.addSegment(body[:segmentBytes]); err != nil {
			return err
		}
		body = body[segmentBytes:]
	}

	b.Granule = page.Granule()
	b.Ended = page.isLast()
	if len(page.segmentTable()) > 0 { // The library cannot take an empty page.
		b.unread = page
	}
	return nil
}

// takePage consumes the page at the input's offset.
func takePage(in *source.Input) (Page, error) {
	header := Page(in.Head(HeaderBytes))
	if len(header) < HeaderBytes {
		return nil, io.ErrUnexpectedEOF
	}
	if !source.Matches(header, CapturePattern) {
		return nil, source.ErrDamaged
	}
	withTable := Page(in.Head(header.bodyOffset()))
	return in.Take(withTable.Bytes())
}

// inHeaders reports whether the packet that is being gathered is a header packet.
func (b *Bitstream) inHeaders() bool {
	return b.wholePackets < b.headerPackets
}

// addSegment adds an Ogg segment to its packet. If that completes a header packet, it checks it.
func (b *Bitstream) addSegment(segment []byte) error {
	b.packetBytes += len(segment)
	if b.packetBytes > maxPacketBytes {
		return fmt.Errorf("a packet is over %d MiB", maxPacketBytes>>20)
	}
	if b.inHeaders() {
		b.header = append(b.header, segment...)
	}
	if len(segment) == fullSegmentBytes {
		return nil
	}

	var err error
	if b.inHeaders() {
		err = b.checkHeader(b.header, b.wholePackets)
	}
	b.wholePackets++
	b.packetBytes = 0
	b.header = nil
	return err
}
