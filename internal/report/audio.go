package report

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"html/template"
	"math"
)

// An Audio is a player with its recording inside, as 16-bit WAV.
type Audio struct {
	Title, Caption string
	RateHz         int
	// Samples have full scale at ±1, and are clipped there.
	Samples []float32
}

func (a Audio) html(page *template.Template) (template.HTML, error) {
	if a.RateHz <= 0 {
		return "", fmt.Errorf("%q has a sample rate of %d Hz", a.Title, a.RateHz)
	}
	source := `src="data:audio/wav;base64,` + base64.StdEncoding.EncodeToString(a.wav()) + `"`
	return fill(page, "audio", struct {
		Title, Caption string
		Source         template.HTMLAttr
	}{a.Title, a.Caption, template.HTMLAttr(source)})
}

// wav states the true length in its header, which a browser needs in order to seek.
func (a Audio) wav() []byte {
	le, size := binary.LittleEndian, uint32(2*len(a.Samples))
	b := le.AppendUint32([]byte("RIFF"), 36+size)
	b = append(b, "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00"...) // PCM, mono
	b = le.AppendUint32(le.AppendUint32(b, uint32(a.RateHz)), uint32(2*a.RateHz))
	b = le.AppendUint32(append(b, "\x02\x00\x10\x00data"...), size) // 16 bits
	for _, x := range a.Samples {
		b = le.AppendUint16(b, uint16(int16(max(-32768, min(32767, math.Round(float64(x)*32768))))))
	}
	return b
}
