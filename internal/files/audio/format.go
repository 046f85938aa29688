package audio

import (
	"cmp"
	"fmt"

	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// A Format is the way that a Writer stores samples. The zero value means F32.
type Format string

// The formats: 32-bit floating point, which never clips, and signed integers.
const (
	F32 Format = "f32"
	S16 Format = "s16"
	S24 Format = "s24"
	S32 Format = "s32"
)

// ParseFormat checks a format named by the user.
func ParseFormat(name string) (Format, error) {
	format := cmp.Or(Format(name), F32)
	_, err := format.encoding()
	return format, err
}

// encoding returns the way that each sample is stored, or an error if the format is unknown.
func (f Format) encoding() (pcm.Encoding, error) {
	switch f {
	case F32, "":
		return pcm.Encoding{Kind: pcm.Float, Bytes: 4}, nil
	case S16:
		return pcm.Encoding{Kind: pcm.Signed, Bytes: 2}, nil
	case S24:
		return pcm.Encoding{Kind: pcm.Signed, Bytes: 3}, nil
	case S32:
		return pcm.Encoding{Kind: pcm.Signed, Bytes: 4}, nil
	default:
		return pcm.Encoding{}, fmt.Errorf("unknown sample format %q: choose %s, %s, %s or %s", f, F32, S16, S24, S32)
	}
}

// sigmfDatatype returns SigMF's name for real samples of this format, if it has one.
func (f Format) sigmfDatatype() (string, error) {
	switch f {
	case F32, "":
		return "rf32_le", nil
	case S16:
		return "ri16_le", nil
	case S32:
		return "ri32_le", nil
	default:
		return "", fmt.Errorf("SigMF has no %s samples: choose %s, %s or %s", f, F32, S16, S32)
	}
}
