package wav

import (
	"bufio"
	"fmt"
	"io"

	"github.com/longlines-fdm/longlines/internal/files/audio/adpcm"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// openIMA returns the samples of a data chunk of IMA ADPCM, and leaves its unusual forms to ffmpeg.
// factLength is the sample frames that the fact chunk counts, or 0.
func (f format) openIMA(in *source.Input, claim container.Claim, factLength int64) (source.Stream, error) {
	f.blockAlign = f.imaBlockAlign(in)
	if f.bits != adpcm.CodeBits || f.bigEndian || !adpcm.IsWholeBlock(f.blockAlign, f.channels) {
		name := fmt.Sprintf("IMA ADPCM of %d bits in blocks of %d bytes", f.bits, f.blockAlign)
		return f.openThroughFFmpeg(in, claim, name)
	}

	data := container.FindSamples(in, claim)
	length, padding := f.imaLength(data, factLength)
	d := &imaDecoder{
		data:     data,
		buffered: bufio.NewReader(data),
		channels: f.channels,
		padding:  int(padding),
		block:    make([]byte, f.blockAlign),
		samples:  make([]float64, adpcm.Length(f.blockAlign, f.channels)*f.channels),
	}
	return source.Stream{RateHz: f.rateHz, Channels: f.channels, Length: length, Next: d.next}, nil
}

// imaLength returns how many sample frames of data are sound, or source.Unknown, and how many more
// only pad the last ADPCM block.
func (f format) imaLength(data *source.Extent, factLength int64) (length, padding int64) {
	// maxBlocks keeps the length from overflowing, whatever size a header states.
	const maxBlocks = 1 << 40
	if data.Bytes == source.Unknown {
		return source.Unknown, 0
	}

	wholeBlocks := min(data.Bytes/int64(f.blockAlign), maxBlocks)
	leftoverBytes := int(data.Bytes % int64(f.blockAlign))
	blockLength := int64(adpcm.Length(f.blockAlign, f.channels))
	length = wholeBlocks*blockLength + int64(adpcm.Length(leftoverBytes, f.channels))

	// The fact chunk says how much of the last ADPCM block is sound, unless it is nonsense.
	factEndsInLastBlock := factLength > max(0, length-blockLength) && factLength < length
	if data.Exact && factEndsInLastBlock {
		return factLength, length - factLength
	}
	return length, 0
}

// imaBlockAlign returns the size of an ADPCM block. The header gives it twice, in bytes and in
// samples. If they disagree, the size that the samples imply is preferred, with a warning, provided
// that blocks begin where it says.
func (f format) imaBlockAlign(in *source.Input) int {
	implied, ok := adpcm.BlockBytes(f.samplesPerBlock, f.channels)
	if !ok || f.bits != adpcm.CodeBits || implied == f.blockAlign || implied > source.BufferBytes {
		return f.blockAlign
	}
	if !imaBlocksBeginEvery(in, implied) {
		return f.blockAlign
	}
	// Any multiple of the true size passes that test, so if both pass, the lesser is right.
	if implied > f.blockAlign && imaBlocksBeginEvery(in, f.blockAlign) {
		return f.blockAlign
	}

	in.Warnf("its header contradicts itself, with blocks of %d bytes and %d samples; using blocks of %d bytes",
		f.blockAlign, f.samplesPerBlock, implied)
	return implied
}

// imaBlocksBeginEvery reports whether the header of an ADPCM block stands at each of the first few
// multiples of blockBytes from the input's offset. It consumes nothing.
func imaBlocksBeginEvery(in *source.Input, blockBytes int) bool {
	// blocksToCheck is enough that codes will not pass for headers by chance.
	const blocksToCheck = 8
	if blockBytes == 0 {
		return false
	}

	head := in.Head(min(blocksToCheck*blockBytes, source.BufferBytes))
	for offset := 0; offset+adpcm.WordBytes <= len(head); offset += blockBytes {
		if !adpcm.IsHeader(head[offset:]) {
			return false
		}
	}
	return true
}

// An imaDecoder decodes a data chunk, one ADPCM block at a time.
type imaDecoder struct {
	data     *source.Extent
	buffered *bufio.Reader // reads data
	channels int
	padding  int // sample frames at the end of the last ADPCM block that are not sound
	block    []byte
	samples  []float64
}

// next returns the samples of the next ADPCM block, or of as much of it as there is.
func (d *imaDecoder) next() ([]float64, error) {
	n, err := io.ReadFull(d.buffered, d.block)
	length := adpcm.Decode(d.samples, d.block[:n], d.channels)
	if err == nil && d.padding > 0 {
		// Find out now whether this is the last, while its padding can still be dropped.
		_, err = d.buffered.Peek(1)
	}

	if source.IsEOF(err) {
		err = io.EOF
		endsWithinWord := n%(adpcm.WordBytes*d.channels) != 0
		if d.data.Exact {
			length = max(0, length-d.padding)
		} else if d.data.CutShort || endsWithinWord {
			err = source.ErrCutShort
		}
	}
	return d.samples[:length*d.channels], err
}
