package audio

import (
	"encoding/binary"
	"fmt"
)

// openAU reads Sun's format, and DEC's little-endian form of it.
func openAU(in *input) (stream, error) {
	const headerBytes = 24
	header, err := in.take(headerBytes)
	if err != nil {
		return stream{}, err
	}
	var order binary.ByteOrder = binary.BigEndian
	if matches(header, "dns.") {
		order = binary.LittleEndian
	}
	field := func(i int) int64 { return int64(order.Uint32(header[4*i:])) }
	start, dataBytes, code, rateHz, channels := field(1), field(2), field(3), field(4), field(5)
	e, ok := map[int64]encoding{
		1: {kind: muLaw, bytes: 1}, 27: {kind: aLaw, bytes: 1},
		2: {bytes: 1}, 3: {bytes: 2}, 4: {bytes: 3}, 5: {bytes: 4},
		6: {kind: floating, bytes: 4}, 7: {kind: floating, bytes: 8},
	}[code]
	if !ok {
		return stream{}, foreign{fmt.Sprintf("Sun AU with encoding %d", code), "au"}
	}
	if err := in.skip(max(0, start-headerBytes)); err != nil {
		return stream{}, err
	}
	e.bigEndian = order == binary.BigEndian
	l := layout{e, int(rateHz), int(channels)}
	c := claim{bytes: dataBytes, guessed: l.isGuess(dataBytes), order: order, encoding: e}
	if dataBytes == openSize {
		c.bytes = unknown
	}
	return openPCM(in, l, in.findSamples(c))
}
