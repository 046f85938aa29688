package sigmf

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

func TestSigMFCaptures(t *testing.T) {
	for captures, want := range map[string]string{
		`{"core:frequency": 2e6}, {"core:sample_start": 9, "core:frequency": 2e6}`: "centre 2e+06",
		`{"core:frequency": 2e6}, {"core:sample_start": 9, "core:frequency": 3e6}`: "moves from 2000000 to 3000000 Hz at sample 9",
		``: "taken as 0 Hz", `{"core:frequency": 1e300}`: "at most", `{"core:header_bytes": -4}`: "core:header_bytes",
		strings.Repeat("{},", maxCaptures) + "{}": "at most 65536",
	} {
		text := "\ufeff" + `{"global": {"core:datatype": "cu8", "core:sample_rate": 1e6}, "captures": [` + captures + `]}`
		d, err := parseDescription(strings.NewReader(text))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%q, centre %g", d.warnings, d.Format.CentreHz)
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestJSONOfTheWrongShapeIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		`[]`: "it is a JSON array", `"text"`: "it is a JSON string", `1`: "it is a JSON number",
		`{"global": []}`: "global cannot be a JSON array", `{"captures": [{"core:frequency": "x"}]}`: "core:frequency cannot be",
	} {
		if _, err := parseDescription(strings.NewReader(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

func FuzzSigMF(f *testing.F) {
	f.Add(`{"global": {"core:datatype": "rf32_le", "core:sample_rate": 9600000.5, "core:num_channels": 2}, "captures": [], "annotations": [{}]}`)
	f.Add("\ufeff" + `{"global": {"core:datatype": "ci16_be", "core:sample_rate": 2e6, "core:trailing_bytes": 0},
"captures": [{"core:sample_start": 0, "core:frequency": 2268000, "core:header_bytes": 0}, {"core:sample_start": 5, "core:header_bytes": 3}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		d, err := parseDescription(strings.NewReader(text))
		if err != nil {
			return
		}

		// A format that has been accepted can be used.
		zeros := source.New(bytes.NewReader(make([]byte, 8*source.MaxChannels)), "zeros")
		stream, err := d.Format.Open(zeros, zeros.Rest())
		if err != nil {
			t.Fatal(err)
		}
		samples, err := stream.Next()
		isInLimits := stream.RateHz >= source.MinRateHz && stream.RateHz <= source.MaxRateHz && math.Abs(stream.CentreHz) <= source.MaxCentreHz
		if len(samples) == 0 || err != nil || !isInLimits {
			t.Errorf("%d samples at %d Hz about %g Hz, and %v", len(samples), stream.RateHz, stream.CentreHz, err)
		}

		// The samples are as many as is said in advance.
		in := source.New(strings.NewReader(text), "fuzz")
		in.FileBytes = int64(len(text))
		data, err := d.dataset.findSamples(in)
		if err != nil {
			t.Fatal(err)
		}
		if n, err := io.Copy(io.Discard, data); n != data.Bytes {
			t.Errorf("%d bytes of %d: %v", n, data.Bytes, err)
		}
	})
}
