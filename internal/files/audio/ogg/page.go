// Package ogg reads the pages of the Ogg container (RFC 3533).
//
// A codec's packets are cut into Ogg segments of 255 bytes, and a shorter one ends each packet.
// A page is a header, a table of the sizes of its Ogg segments, and those. It belongs to one
// logical bitstream, which its serial number names. A file may interleave several bitstreams, as
// tracks, or chain them one after another.
package ogg

import (
	"bytes"
	"encoding/binary"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

const (
	// CapturePattern begins every page.
	CapturePattern = "OggS"
	// HeaderBytes is the size of a page's header, whose last byte counts its Ogg segments.
	HeaderBytes = 27
	// maxSegments is the most Ogg segments that a page can have.
	maxSegments = 255
	// fullSegmentBytes is the size of an Ogg segment that does not end its packet.
	fullSegmentBytes = 255
	// maxPageBytes is the size of the largest page.
	maxPageBytes = HeaderBytes + maxSegments + maxSegments*fullSegmentBytes
)

// The flags in a page's header.
const (
	// continuedFlag marks a page that begins within a packet.
	continuedFlag = 0x01
	// lastPageFlag marks the page that ends its bitstream.
	lastPageFlag = 0x04
)

// A Page is the bytes of a page from its start, and at least its header.
type Page []byte

func (p Page) isContinued() bool { return p[5]&continuedFlag != 0 }
func (p Page) isLast() bool      { return p[5]&lastPageFlag != 0 }

// Granule returns the granule position: for sound, the number of the sample frame that the last
// packet to end on this page reaches.
func (p Page) Granule() int64 { return int64(binary.LittleEndian.Uint64(p[6:])) }

// Serial returns the serial number of the bitstream that the page belongs to.
func (p Page) Serial() uint32 { return binary.LittleEndian.Uint32(p[14:]) }

// bodyOffset returns where the Ogg segments begin, after the table of their sizes.
func (p Page) bodyOffset() int { return HeaderBytes + int(p[HeaderBytes-1]) }

// segmentTable returns the size of each Ogg segment, or as much of that table as p holds.
func (p Page) segmentTable() []byte { return p[HeaderBytes:min(p.bodyOffset(), len(p))] }

// Bytes returns the size of the whole page, from its header and as much as there is of its table.
func (p Page) Bytes() int {
	size := p.bodyOffset()
	for _, segmentBytes := range p.segmentTable() {
		size += int(segmentBytes)
	}
	return size
}

// FinalPage returns the page that ends a regular file, if that is whole and ends its bitstream.
// It consumes nothing.
func FinalPage(in *source.Input) (Page, bool) {
	if in.File == nil {
		return nil, false
	}
	tail := make([]byte, min(in.FileBytes, maxPageBytes))
	if _, err := in.File.ReadAt(tail, in.FileBytes-int64(len(tail))); err != nil {
		return nil, false
	}

	const version = "\x00"
	start := bytes.LastIndex(tail, []byte(CapturePattern+version))
	page := Page(tail[max(0, start):])
	if len(page) < HeaderBytes || !page.isLast() || len(page) < page.Bytes() {
		return nil, false
	}
	return page, true
}
