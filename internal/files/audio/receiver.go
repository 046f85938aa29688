package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
)

// parseAuxi returns the centre frequency that SDR programs put in a WAV file's auxi chunk, or 0.
// Most follow SpectraVue, with two times of 16 bytes and then the frequency. SDR Console writes
// XML, usually in UTF-16.
func parseAuxi(body []byte, order binary.ByteOrder) (centreHz float64) {
	const centreAt = 32
	text := bytes.ReplaceAll(body, []byte{0}, nil)
	if bytes.Contains(text, []byte("<?xml")) || bytes.Contains(text, []byte("<SDR")) {
		_, value, _ := bytes.Cut(text, []byte(`RadioCenterFreq="`))
		value, _, _ = bytes.Cut(value, []byte(`"`))
		if hz, err := strconv.ParseFloat(string(value), 64); err == nil && math.Abs(hz) <= maxCentreHz {
			return hz
		}
	} else if len(body) >= centreAt+4 {
		return float64(order.Uint32(body[centreAt:]))
	}
	return 0
}

// asLine decides whether the two channels of a sound file are I and Q. They are if a receiver
// has marked them so, or if the user gives a centre.
func (in *input) asLine(s stream, raw Raw) (stream, error) {
	switch {
	case s.iq:
	case s.channels != 2 && raw.iq:
		in.warnf("I and Q need two channels and it has %d, so --raw %s is ignored", s.channels, raw)
	case s.channels > 2 && s.received:
		in.warnf("its %d channels are averaged; if they are pairs of I and Q, keep only one pair", s.channels)
	case s.channels != 2:
	case raw.iq:
		if raw.rateHz != s.rateHz {
			in.warnf("using the rate in its header, %d Hz, and only the centre from --raw %s", s.rateHz, raw)
		}
		if s.centreHz != 0 && s.centreHz != raw.centreHz {
			in.warnf("using the centre from --raw %s, not the %.12g Hz in its header", raw, s.centreHz)
		}
		s.iq, s.centreHz = true, raw.centreHz
	case s.received:
		if s.iq = true; s.centreHz == 0 {
			in.warnf("its auxi chunk has no frequency, so its centre is taken as 0 Hz: give another as --raw ci16le:%d@CENTRE_HZ", s.rateHz)
		}
	default:
		in.warnf("its two channels are averaged; if they are I and Q, give their centre, as in --raw ci16le:%d@CENTRE_HZ", s.rateHz)
	}
	return s, nil
}

// asSound refuses complex samples. A receiver marks its recordings of sound too, so a mark
// alone draws only a warning.
func (in *input) asSound(s stream, _ Raw) (stream, error) {
	if s.iq {
		return s, errors.New("it holds complex samples, which only demux takes: give a recording of real ones")
	}
	if s.received && s.channels == 2 {
		in.warnf("its two channels are averaged, but its auxi chunk suggests that they are I and Q, which only demux takes")
	}
	return s, nil
}
