package call

import (
	"errors"
	"io"

	"github.com/longlines-fdm/longlines"
)

// An input is a recording that remembers whether it has ended. The zero value has ended.
type input struct {
	source longlines.Source // nil after the end
}

func (in *input) ended() bool {
	return in.source == nil
}

// Read reads from the recording, and notes its end.
func (in *input) Read(dst []float32) (int, error) {
	if in.ended() {
		return 0, io.EOF
	}
	n, err := in.source.Read(dst)
	if errors.Is(err, io.EOF) {
		in.source = nil
	}
	return n, err
}

// fill reads all of dst, with silence after the end of the recording.
func (in *input) fill(dst []float32) error {
	for len(dst) > 0 && !in.ended() {
		n, err := in.Read(dst)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		dst = dst[n:]
	}
	clear(dst)
	return nil
}
