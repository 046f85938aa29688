package audio

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

func openAIFF(in *input) (stream, error) {
	be := binary.BigEndian
	head, err := in.take(12)
	start := in.offset() - 12
	var common []byte
	for err == nil {
		var id string
		var size int64
		if id, size, err = in.chunkHeader(be); err != nil {
			break
		}
		if id != "SSND" {
			var body []byte
			if body, err = in.chunkBody(size); id == "COMM" {
				common = body
			}
			continue
		}
		if common == nil {
			return stream{}, foreign{"AIFF with no COMM chunk before its samples", "aiff"}
		}
		l, err := parseCommonChunk(common, head[11] == 'C')
		if err != nil {
			return stream{}, err
		}
		alignment, err := in.take(8)
		gap := int64(be.Uint32(alignment))
		if err == nil {
			err = in.skip(gap)
		}
		if err != nil {
			return stream{}, err
		}
		c := claim{bytes: max(0, size-8-gap), guessed: l.isGuess(size - 8 - gap), order: be, encoding: l.encoding}
		if formBytes := int64(be.Uint32(head[4:])); formBytes != openSize {
			c.room = start + formBytes + 8 - in.offset()
		}
		// The frames are counted too. The chunk may hold a little more, to fill a block.
		counted := int64(be.Uint32(common[2:])) * int64(l.frameBytes())
		switch over := c.bytes - counted; {
		case size == openSize:
			c.bytes = unknown
		case counted == 0 || over <= 0 || c.guessed:
		case over < max(chunkHeaderBytes, int64(be.Uint32(alignment[4:]))):
			c.bytes, c.filled = counted, over > 1
		default:
			claim{bytes: counted}.overrule(in)
		}
		return openPCM(in, l, in.findSamples(c))
	}
	return stream{}, err
}

func parseCommonChunk(body []byte, compressed bool) (layout, error) {
	be := binary.BigEndian
	channels, bits := int(be.Uint16(body)), int(be.Uint16(body[6:]))
	// The rate is an 80-bit float, whose mantissa keeps its leading one.
	rateHz := math.Round(math.Ldexp(float64(be.Uint64(body[10:])), int(be.Uint16(body[8:]))-16383-63))
	if err := checkShape(rateHz, channels); err != nil {
		return layout{}, err
	}
	codec, width := "none", (bits+7)/8
	if compressed {
		codec = strings.ToLower(strings.TrimSpace(string(body[18:22])))
	}
	e, ok := map[string]encoding{
		"none": {signed, width, true}, "twos": {signed, width, true}, "sowt": {signed, width, false}, "raw": {unsigned, width, true},
		"in24": {signed, 3, true}, "in32": {signed, 4, true}, "42ni": {signed, 3, false}, "23ni": {signed, 4, false},
		"fl32": {floating, 4, true}, "fl64": {floating, 8, true}, "alaw": {aLaw, 1, true}, "ulaw": {muLaw, 1, true},
	}[codec]
	if !ok || !e.supported() {
		return layout{}, foreign{fmt.Sprintf("AIFF of %d bits with the compression %q", bits, codec), "aiff"}
	}
	return layout{e, int(rateHz), channels}, nil
}
