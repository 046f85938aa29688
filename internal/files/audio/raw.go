package audio

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// RawUsage is the help of a flag that sets a Raw.
const RawUsage = "read files with no header as `TYPE:RATE[:CHANNELS]`, such as s16le:8000 or f32le:48000:2"

// A Raw describes samples that have no header. The zero value describes none. It can be
// the value of a flag.
type Raw struct {
	layout
	iq       bool
	centreHz float64
	text     string
}

// ParseRaw reads TYPE:RATE[:CHANNELS] for real samples, or TYPE:RATE@CENTRE_HZ for complex
// ones. The types have the names that ffmpeg or SigMF gives them. Empty text gives the zero value.
func ParseRaw(text string) (Raw, error) {
	if text == "" {
		return Raw{}, nil
	}
	shape, centre, centred := strings.Cut(text, "@")
	fields := append(strings.Split(shape, ":"), "1")
	if len(fields) < 3 || len(fields) > 4 {
		return Raw{}, fmt.Errorf("%q is no raw format: write TYPE:RATE or TYPE:RATE:CHANNELS, such as s16le:8000", text)
	}
	raw, ok := parseSampleType(fields[0])
	if !ok {
		return Raw{}, fmt.Errorf("%q is no type of sample: use u8, s8, s16le, s24le, s32le, f32le, f64le (or be), alaw or ulaw; or, for I and Q, cu8, ci8, ci16le or cf32le", fields[0])
	}
	rateHz, rateErr := strconv.ParseFloat(fields[1], 64)
	channels, channelsErr := strconv.Atoi(fields[2])
	if rateErr != nil || channelsErr != nil || rateHz != math.Round(rateHz) {
		return Raw{}, fmt.Errorf("%q is no raw format: the rate in Hz and the channels must be whole numbers, as in s16le:44100:2", text)
	}
	if err := raw.setShape(rateHz, channels); err != nil {
		return Raw{}, err
	}
	if centred && !raw.iq {
		return Raw{}, fmt.Errorf("%q has a centre frequency, but real samples: use a complex type, such as cu8, ci16le or cf32le", text)
	}
	if raw.iq {
		var err error
		if raw.centreHz, err = strconv.ParseFloat(centre, 64); err != nil || !(math.Abs(raw.centreHz) <= maxCentreHz) {
			return Raw{}, fmt.Errorf("%q needs its centre frequency in Hz, as in %s@2268000", text, shape)
		}
	}
	raw.text = text
	return raw, nil
}

// parseSampleType takes a name such as s16le, ri16_le or cu8. Little-endian is the default.
func parseSampleType(name string) (raw Raw, ok bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	if kind, ok := map[string]sampleKind{"alaw": aLaw, "ulaw": muLaw, "mulaw": muLaw}[name]; ok {
		raw.encoding = encoding{kind: kind, bytes: 1}
		return raw, true
	}
	if name, raw.iq = strings.CutPrefix(name, "c"); !raw.iq {
		name = strings.TrimPrefix(name, "r")
	}
	if name, raw.bigEndian = strings.CutSuffix(name, "be"); !raw.bigEndian {
		name = strings.TrimSuffix(name, "le")
	}
	if name = strings.TrimSuffix(name, "_"); name == "" {
		return raw, false
	}
	raw.kind, ok = map[byte]sampleKind{'s': signed, 'i': signed, 'u': unsigned, 'f': floating}[name[0]]
	raw.bytes = map[string]int{"8": 1, "16": 2, "24": 3, "32": 4, "64": 8}[name[1:]]
	return raw, ok && raw.supported()
}

func (raw *Raw) setShape(rateHz float64, channels int) error {
	if err := checkShape(rateHz, channels); err != nil {
		return err
	}
	raw.rateHz, raw.channels = int(math.Round(rateHz)), channels
	if raw.iq {
		if channels != 1 {
			return errors.New("complex samples must have one channel: keep only one pair of I and Q")
		}
		raw.channels = 2
	}
	return nil
}

// Set is ParseRaw, for a flag.
func (raw *Raw) Set(text string) (err error) {
	*raw, err = ParseRaw(text)
	return err
}

// String returns the text that it was made from.
func (raw Raw) String() string { return raw.text }

// Type names the kind of value, for a flag.
func (Raw) Type() string { return "format" }

func (raw Raw) stated() bool { return raw.channels > 0 }

func (raw Raw) stream(in *input, data *extent) (stream, error) {
	s, err := openPCM(in, raw.layout, data)
	s.iq, s.centreHz = raw.iq, raw.centreHz
	return s, err
}
