package flac_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/flac"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
)

// packBits takes pairs of a width and a value, and pads the result to whole bytes.
func packBits(fields ...int64) (packed []byte) {
	var text string
	for i := 0; i < len(fields); i += 2 {
		text += fmt.Sprintf("%064b", uint64(fields[i+1]))[64-fields[i]:]
	}
	text += strings.Repeat("0", -len(text)&7)
	for ; text != ""; text = text[8:] {
		b, _ := strconv.ParseUint(text[:8], 2, 8)
		packed = append(packed, byte(b))
	}
	return packed
}

func flacHeader(rateHz, channels, bits int64) string {
	return "fLaC\x80\x00\x00\x22" + string(make([]byte, 10)) + string(packBits(20, rateHz, 3, channels-1, 5, bits-1, 36, 0)) + string(make([]byte, 16))
}

// flacFrameOf makes a frame of two samples, whose width is that of the header.
func flacFrameOf(rateHz, channelCode int64, subframes ...int64) string {
	sum := func(of []byte, polynomial uint16) (sum uint16) {
		for _, b := range of {
			sum = flac.UpdateCRC(sum, b, polynomial)
		}
		return sum
	}
	frame := packBits(16, 0xfff8, 4, 6, 4, 13, 4, channelCode, 4, 0, 8, 0, 8, 1, 16, rateHz)
	frame = append(append(frame, byte(sum(frame, 0x07<<8)>>8)), packBits(subframes...)...)
	return string(frame) + audiotest.Big.Pack(sum(frame, 0x8005))
}

func TestFLACOf32Bits(t *testing.T) {
	// Left is 0.75 and then -1, and right is -0.75 and then 0.5, so that the side needs 33 bits.
	const quarter = 1 << 29
	verbatim := func(width, a, b int64) []int64 { return []int64{8, 2, width, a * quarter, width, b * quarter} }
	left, right, mid, side := verbatim(32, 3, -4), verbatim(32, -3, 2), verbatim(32, 0, -1), verbatim(33, 6, -6)
	// With 29 bits wasted, a first-order predictor leaves -12, which is Rice-coded or escaped.
	predicted := []int64{8, 9<<1 | 1, 29, 1, 4, 6, 2, 0, 4, 0}
	for code, pairs := range map[int64][][2][]int64{
		1: {{left, right}}, flac.SideAndRight: {{side, right}}, flac.MidAndSide: {{mid, side}},
		flac.LeftAndSide: {{left, side}, {left, append(predicted[:10:10], 4, 3, 3, 1, 3, 7)}, {left, append(predicted[:10:10], 4, 15, 5, 6, 6, -12)}},
	} {
		for _, pair := range pairs {
			r, err := audio.NewReader(strings.NewReader(flacHeader(8000, 2, 32)+flacFrameOf(8000, code, append(pair[0], pair[1]...)...)), "pipe")
			audiotest.Check(t, r, err, []float32{0, -0.25}, "")
		}
	}
}

func TestFLACThatChangesShape(t *testing.T) {
	header, half := flacHeader(8000, 1, 16), []int64{8, 0, 16, 1 << 14}
	frame := flacFrameOf(8000, 0, half...)
	for file, warning := range map[string]string{
		header + frame + frame + flacFrameOf(16000, 0, half...):                              "changes",
		header + frame + frame + flacFrameOf(8000, 1, append(half[:4:4], half...)...):        "changes",
		header + frame + frame + flacHeader(16000, 1, 16) + flacFrameOf(16000, 0, half...):   "changes",
		header + frame + flacHeader(8000, 1, 8) + flacFrameOf(8000, 0, 8, 0, 8, int64(1)<<6): "",
		audiotest.Patch(header, 22, audiotest.Big.Pack(uint32(389566194))) + frame + frame:   "", // a length that sox made up
		flacHeader(16000, 1, 16) + frame + frame:                                             "disagree",
	} {
		r, err := audio.NewReader(strings.NewReader(file), "pipe")
		audiotest.Check(t, r, err, []float32{0.5, 0.5, 0.5, 0.5}, warning)
		if r.RateHz() != 8000 {
			t.Errorf("the rate is %d Hz", r.RateHz())
		}
	}
}
