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

// html encodes the recording straight into the page, so that it is never held twice.
func (a Audio) html(w io.Writer, page *template.Template) error {
	if a.RateHz <= 0 {
		return fmt.Errorf("%q has a sample rate of %d Hz", a.Title, a.RateHz)
	}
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
	if err := cmp.Or(a.writeWAV(encoder), encoder.Close()); err != nil {
		return err
	}
	_, err := io.WriteString(w, endOfSource+after)
	return err
}

// writeWAV states the true length in its header, which a browser needs in order to seek.
func (a Audio) writeWAV(w io.Writer) error {
	le, size := binary.LittleEndian, uint32(2*len(a.Samples))
	b := le.AppendUint32([]byte("RIFF"), 36+size)
	b = append(b, "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00"...) // PCM, mono
	b = le.AppendUint32(le.AppendUint32(b, uint32(a.RateHz)), uint32(2*a.RateHz))
	b = le.AppendUint32(append(b, "\x02\x00\x10\x00data"...), size) // 16 bits
	_, err := w.Write(b)
	scale := 32768 / cmp.Or(a.FullScale, 1)
	for chunk := range slices.Chunk(a.Samples, 4096) {
		if err != nil {
			break
		}
		b = b[:0]
		for _, x := range chunk {
			b = le.AppendUint16(b, uint16(int16(max(-32768, min(32767, math.Round(float64(x)*scale))))))
		}
		_, err = w.Write(b)
	}
	return err
}
