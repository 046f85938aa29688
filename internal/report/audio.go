package report

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
)

// An Audio is a player with its recording inside, as 16-bit WAV.
type Audio struct {
	Title, Caption string
	RateHz         int
	// Samples are clipped at FullScale, which is 1 unless it is set.
	Samples   []float32
	FullScale float64
}

// The layout of a WAV file of mono 16-bit PCM.
const (
	wavFormatPCM      = 1
	wavChannels       = 1
	wavBitsPerSample  = 16
	wavBytesPerSample = wavBitsPerSample / 8
	// wavFormatBytes is the length of the body of the "fmt " chunk.
	wavFormatBytes = 16
	// wavHeaderRestBytes is how much of the header follows the RIFF chunk's own length.
	wavHeaderRestBytes = 36
)

// samplesPerWrite bounds the memory that encoding a recording takes.
const samplesPerWrite = 4096

// writeHTML writes a player whose source is a data URL. It encodes the recording straight into the
// page, so that it is never held twice.
func (a Audio) writeHTML(w io.Writer, page *template.Template) error {
	if a.RateHz <= 0 {
		return fmt.Errorf("%q has a sample rate of %d Hz", a.Title, a.RateHz)
	}

	// The template leaves the URL's data empty. Cut its output there.
	var player strings.Builder
	if err := page.ExecuteTemplate(&player, "audio", a); err != nil {
		return err
	}
	const endOfSource = `"></audio>`
	before, after, _ := strings.Cut(player.String(), endOfSource)

	if _, err := io.WriteString(w, before); err != nil {
		return err
	}
	encoder := base64.NewEncoder(base64.StdEncoding, w)
	if err := a.writeWAV(encoder); err != nil {
		return err
	}
	if err := encoder.Close(); err != nil {
		return err
	}
	_, err := io.WriteString(w, endOfSource+after)
	return err
}

// writeWAV writes the recording as a WAV file, rounded and clipped to 16 bits.
func (a Audio) writeWAV(w io.Writer) error {
	if _, err := w.Write(a.wavHeader()); err != nil {
		return err
	}

	scale := -math.MinInt16 / cmp.Or(a.FullScale, 1)
	var encoded []byte
	for chunk := range slices.Chunk(a.Samples, samplesPerWrite) {
		encoded = encoded[:0]
		for _, sample := range chunk {
			rounded := math.Round(float64(sample) * scale)
			clipped := int16(max(math.MinInt16, min(math.MaxInt16, rounded)))
			encoded = binary.LittleEndian.AppendUint16(encoded, uint16(clipped))
		}
		if _, err := w.Write(encoded); err != nil {
			return err
		}
	}
	return nil
}

// wavHeader returns all of the WAV file that comes before the samples. It states their true
// length, which a browser needs in order to seek.
func (a Audio) wavHeader() []byte {
	order := binary.LittleEndian
	dataBytes := uint32(wavBytesPerSample * len(a.Samples))
	bytesPerSecond := uint32(wavBytesPerSample * a.RateHz)

	header := []byte("RIFF")
	header = order.AppendUint32(header, wavHeaderRestBytes+dataBytes)
	header = append(header, "WAVE"...)

	header = append(header, "fmt "...)
	header = order.AppendUint32(header, wavFormatBytes)
	header = order.AppendUint16(header, wavFormatPCM)
	header = order.AppendUint16(header, wavChannels)
	header = order.AppendUint32(header, uint32(a.RateHz))
	header = order.AppendUint32(header, bytesPerSecond)
	header = order.AppendUint16(header, wavChannels*wavBytesPerSample)
	header = order.AppendUint16(header, wavBitsPerSample)

	header = append(header, "data"...)
	return order.AppendUint32(header, dataBytes)
}
