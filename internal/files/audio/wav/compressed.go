package wav

import (
	"bufio"
	"io"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// openThroughFFmpeg has ffmpeg decode the data chunk that begins at the input's offset. Messages
// call its codec name. ffmpeg would stop at a stale size, so it is given the file's header with
// that size left open, and then just the samples, as container.FindSamples finds them.
func (f format) openThroughFFmpeg(in *source.Input, claim container.Claim, name string) (source.Stream, error) {
	// openSize is container.OpenSize as it is stored, in either byte order.
	const openSize = "\xff\xff\xff\xff"

	needed := ffmpeg.Needed{Format: name, Demuxer: demuxer}
	whole := in.Replay()
	if whole == nil {
		return source.Stream{}, needed
	}
	replayed := source.New(whole, in.Name)
	replayed.ShareWarnings(in)
	replayed.DisableReplay()

	// The size of the data chunk is the last thing before the samples.
	const sizeBytes = int64(len(openSize))
	beforeSize := io.LimitReader(replayed, in.Offset()-sizeBytes)
	samples := &unpaddedReader{
		data:       bufio.NewReader(container.FindSamples(replayed, claim)),
		blockAlign: max(1, f.blockAlign),
	}
	mended := io.MultiReader(beforeSize, replayed.Skipper(sizeBytes), strings.NewReader(openSize), samples)
	return ffmpeg.OpenData(in, needed, mended, Open)
}

// An unpaddedReader drops a lone byte after the last WAV block. It is RIFF's padding, which ffmpeg
// would take for a WAV block that is cut short.
type unpaddedReader struct {
	data        *bufio.Reader
	blockAlign  int
	leftInBlock int // bytes
}

// Read passes on bytes up to the end of a WAV block. It starts the next only if two bytes of it
// are there.
func (r *unpaddedReader) Read(dst []byte) (int, error) {
	if r.leftInBlock == 0 {
		if _, err := r.data.Peek(min(2, r.blockAlign)); err != nil {
			return 0, err
		}
		r.leftInBlock = r.blockAlign
	}
	n, err := r.data.Read(dst[:min(len(dst), r.leftInBlock)])
	r.leftInBlock -= n
	return n, err
}
