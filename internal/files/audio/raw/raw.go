// Package raw describes samples that have no header. Their format comes from the user, from the
// description in a SigMF pair, or from a file's ending, such as .ulaw.
package raw

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// A Format describes samples that have no header. The zero value describes none.
type Format struct {
	pcm.Layout
	// IQ marks complex samples, whose two channels are I and Q about CentreHz.
	IQ       bool
	CentreHz float64

	text string // that Parse was given
}

// IsStated reports whether f describes samples, and is not the zero value.
func (f Format) IsStated() bool { return f.Channels > 0 }

// String returns the text that the format was parsed from.
func (f Format) String() string { return f.text }

// Open returns the stream of samples that data holds in this format.
func (f Format) Open(in *source.Input, data *source.Extent) (source.Stream, error) {
	stream, err := pcm.Open(in, f.Layout, data)
	if err != nil {
		return source.Stream{}, err
	}
	stream.IQ = f.IQ
	stream.CentreHz = f.CentreHz
	return stream, nil
}

// Parse reads TYPE:RATE[:CHANNELS] for real samples, or TYPE:RATE@CENTRE_HZ for complex ones.
// The types have the names that ffmpeg or SigMF gives them. Empty text gives the zero value.
func Parse(text string) (Format, error) {
	if text == "" {
		return Format{}, nil
	}
	layoutText, centreText, hasCentre := strings.Cut(text, "@")
	f, err := parseLayout(layoutText, text)
	if err != nil {
		return Format{}, err
	}
	f.text = text

	if !f.IQ {
		if hasCentre {
			return Format{}, fmt.Errorf("%q has a centre frequency, but real samples: "+
				"use a complex type, such as cu8, ci16le or cf32le", text)
		}
		return f, nil
	}

	f.CentreHz, err = strconv.ParseFloat(centreText, 64)
	if err != nil || math.IsNaN(f.CentreHz) || math.Abs(f.CentreHz) > source.MaxCentreHz {
		return Format{}, fmt.Errorf("%q needs its centre frequency in Hz, as in %s@2268000", text, layoutText)
	}
	return f, nil
}

// parseLayout reads TYPE:RATE[:CHANNELS]. Its errors quote wholeText, of which that is a part.
func parseLayout(layoutText, wholeText string) (Format, error) {
	fields := strings.Split(layoutText, ":")
	if len(fields) == 2 {
		fields = append(fields, "1") // one channel
	}
	if len(fields) != 3 {
		return Format{}, fmt.Errorf("%q is no raw format: "+
			"write TYPE:RATE or TYPE:RATE:CHANNELS, such as s16le:8000", wholeText)
	}

	f, ok := ParseType(fields[0])
	if !ok {
		return Format{}, fmt.Errorf("%q is no type of sample: "+
			"use u8, s8, s16le, s24le, s32le, f32le, f64le (or be), alaw or ulaw; "+
			"or, for I and Q, cu8, ci8, ci16le or cf32le", fields[0])
	}

	rateHz, rateErr := strconv.ParseFloat(fields[1], 64)
	channels, channelsErr := strconv.Atoi(fields[2])
	if rateErr != nil || channelsErr != nil || rateHz != math.Round(rateHz) {
		return Format{}, fmt.Errorf("%q is no raw format: "+
			"the rate in Hz and the channels must be whole numbers, as in s16le:44100:2", wholeText)
	}
	if err := f.SetRateAndChannels(rateHz, channels); err != nil {
		return Format{}, err
	}
	return f, nil
}

// The parts of a type's name.
var (
	// kindsByLetter has both ffmpeg's letter for a signed integer and SigMF's.
	kindsByLetter = map[byte]pcm.Kind{'s': pcm.Signed, 'i': pcm.Signed, 'u': pcm.Unsigned, 'f': pcm.Float}
	bytesByBits   = map[string]int{"8": 1, "16": 2, "24": 3, "32": 4, "64": 8}
)

// ParseType reads the name of a type of sample, such as s16le, ri16_le, cu8 or alaw, and returns a
// Format that still lacks its rate and channels. Apart from those of G.711, a name is an optional
// r for real or c for complex, a letter for the kind, the bits, and an optional byte order.
// Little-endian is the default.
func ParseType(name string) (Format, bool) {
	var f Format
	name = strings.ToLower(strings.TrimSpace(name))
	switch name {
	case "alaw":
		f.Encoding = pcm.Encoding{Kind: pcm.ALaw, Bytes: 1}
		return f, true
	case "ulaw", "mulaw":
		f.Encoding = pcm.Encoding{Kind: pcm.MuLaw, Bytes: 1}
		return f, true
	}

	name, f.IQ = strings.CutPrefix(name, "c")
	if !f.IQ {
		name = strings.TrimPrefix(name, "r")
	}
	name, f.BigEndian = strings.CutSuffix(name, "be")
	if !f.BigEndian {
		name = strings.TrimSuffix(name, "le")
	}
	name = strings.TrimSuffix(name, "_")
	if name == "" {
		return Format{}, false
	}

	kind, ok := kindsByLetter[name[0]]
	f.Kind = kind
	f.Bytes = bytesByBits[name[1:]]
	return f, ok && f.Supported()
}

// SetRateAndChannels completes a Format from ParseType, and rounds the rate to whole Hz.
// One channel of complex samples is stored as two, I and Q.
func (f *Format) SetRateAndChannels(rateHz float64, channels int) error {
	if err := source.CheckRateAndChannels(rateHz, channels); err != nil {
		return err
	}
	if f.IQ && channels != 1 {
		return errors.New("complex samples must have one channel: keep only one pair of I and Q")
	}

	f.RateHz = int(math.Round(rateHz))
	f.Channels = channels
	if f.IQ {
		f.Channels = 2
	}
	return nil
}
