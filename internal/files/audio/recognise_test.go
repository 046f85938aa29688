package audio_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A failed search for MPEG frames may move the bytes in the buffer. The sync word must be read afresh.
func TestASyncWordIsSeenAfterALongTag(t *testing.T) {
	const bodyBytes = 1<<16 - 10 - 100 // so that the sound begins 100 bytes before the buffer's end
	tag := append([]byte{'I', 'D', '3', 4, 0, 0, 0, bodyBytes >> 14, bodyBytes >> 7 & 0x7f, bodyBytes & 0x7f}, make([]byte, bodyBytes)...)
	// One MPEG header, with none after it, and then bytes that would read as AAC's sync word.
	data := slices.Concat(tag, []byte{0xff, 0xfb, 0x90, 0x00}, bytes.Repeat([]byte{0xff, 0xf1}, 1<<16))
	if _, err := audio.NewReader(bytes.NewReader(data), "tagged"); err == nil || strings.Contains(err.Error(), "AAC") {
		t.Error(err)
	}
}
