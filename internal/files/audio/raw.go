package audio

import "github.com/longlines-fdm/longlines/internal/files/audio/raw"

// RawUsage is the help of a flag that sets a Raw.
const RawUsage = "read files with no header as `TYPE:RATE[:CHANNELS]`, such as s16le:8000 or f32le:48000:2"

// A Raw describes samples that have no header. The zero value describes none. It can be
// the value of a flag.
type Raw struct {
	format raw.Format
}

// ParseRaw reads TYPE:RATE[:CHANNELS] for real samples, or TYPE:RATE@CENTRE_HZ for complex
// ones. The types have the names that ffmpeg or SigMF gives them. Empty text gives the zero value.
func ParseRaw(text string) (Raw, error) {
	format, err := raw.Parse(text)
	return Raw{format: format}, err
}

// Set is ParseRaw, for a flag.
func (r *Raw) Set(text string) (err error) {
	*r, err = ParseRaw(text)
	return err
}

// String returns the text that it was made from.
func (r Raw) String() string { return r.format.String() }

// Type names the kind of value, for a flag.
func (Raw) Type() string { return "format" }
