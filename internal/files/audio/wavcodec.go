package audio

import (
	"bufio"
	"io"
	"strings"
)

// openCompressedWAV gives ffmpeg the header with its size left open, and then just the samples,
// since ffmpeg would stop at a stale size.
func openCompressedWAV(in *input, name string, blockSize int, c claim) (stream, error) {
	f, whole := foreign{name, "wav"}, in.replay()
	if whole == nil {
		return stream{}, f
	}
	const open = "\xff\xff\xff\xff"
	again := newInput(whole, in.name)
	again.warnings = in.warnings
	again.source.forget()
	header := io.MultiReader(io.LimitReader(again, in.offset()-4), skipper{again, 4}, strings.NewReader(open))
	data := &unpadded{data: bufio.NewReader(again.findSamples(c)), blockSize: max(1, blockSize)}
	return f.convert(in, io.MultiReader(header, data), "")
}

// unpadded drops a lone byte after the last block, which ffmpeg would take for one cut short.
type unpadded struct {
	data            *bufio.Reader
	blockSize, left int
}

func (u *unpadded) Read(dst []byte) (int, error) {
	if u.left == 0 {
		if _, err := u.data.Peek(min(2, u.blockSize)); err != nil {
			return 0, err
		}
		u.left = u.blockSize
	}
	n, err := u.data.Read(dst[:min(len(dst), u.left)])
	u.left -= n
	return n, err
}
