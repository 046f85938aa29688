package source

import (
	"fmt"
	"io"
)

// The limits of a recording that is read. They are design values, far beyond any real use, so
// that a damaged header is refused before anything is allocated on its word.
const (
	// MinRateHz is the lowest sample rate.
	MinRateHz = 1000
	// MaxRateHz is the highest sample rate.
	MaxRateHz = 1_000_000_000
	// MaxChannels is the most channels that a recording may interleave.
	MaxChannels = 256
	// MaxCentreHz is the highest centre frequency of a complex recording.
	MaxCentreHz = 1e12
	// MaxMagnitude is the greatest sample, where full scale is 1. Floating-point files may exceed
	// full scale, but not so far that their power overflows.
	MaxMagnitude = 1 << 32
)

// StandardInput is the Name of an Input that is standard input.
const StandardInput = "standard input"

// A Stream is the decoded samples of a recording, with full scale at ±1. A sample frame is one
// sample of each of its channels.
type Stream struct {
	RateHz   int
	Channels int
	// Length is the number of sample frames, as far as the header tells, or Unknown.
	Length int64

	// IQ marks a complex recording, whose two channels are I and Q about CentreHz.
	IQ       bool
	CentreHz float64
	// FromSDR marks a sound file that a software-defined radio made, whose CentreHz may be known.
	FromSDR bool

	// MayReplay marks a stream that may yet turn out to need ffmpeg, and so Input.Replay.
	MayReplay bool
	// Next returns some whole sample frames, interleaved, perhaps with an error. They are valid
	// until the next call. A stream ends with io.EOF or an EarlyEnd.
	Next func() ([]float64, error)
}

// An Opener reads the header of one format, and returns the samples that follow it.
type Opener func(*Input) (Stream, error)

// CheckRateAndChannels refuses a rate or a number of channels beyond the limits. Call it before
// anything is allocated on a header's word.
func CheckRateAndChannels(rateHz float64, channels int) error {
	rateInRange := rateHz >= MinRateHz && rateHz <= MaxRateHz // false for NaN
	if !rateInRange {
		return fmt.Errorf("it claims %.12g samples a second: the rate must be from %d to %d Hz",
			rateHz, MinRateHz, MaxRateHz)
	}
	if channels < 1 || channels > MaxChannels {
		return fmt.Errorf("it claims %d channels: there must be from 1 to %d", channels, MaxChannels)
	}
	return nil
}

// An Extent is the part of an Input that holds the coded samples. Reading it ends with io.EOF, or
// with ErrCutShort.
type Extent struct {
	io.Reader
	// Bytes is its size, as far as can be told in advance, or Unknown.
	Bytes int64
	// CutShort means that it is known in advance to be shorter than its header says.
	CutShort bool
	// Exact means that it ends where a header says, so that part of a sample frame there is no fault.
	Exact bool
}

// Rest returns all that is left of the input.
func (in *Input) Rest() *Extent {
	if in.FileBytes == Unknown {
		return &Extent{Reader: in, Bytes: Unknown}
	}
	remaining := max(0, in.FileBytes-in.Offset())
	return &Extent{Reader: io.LimitReader(in, remaining), Bytes: remaining}
}
