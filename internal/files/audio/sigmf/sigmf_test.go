package sigmf_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
)

func TestReadSigMF(t *testing.T) {
	open := func(global, data string) (*audio.Reader, error) {
		base := filepath.Join(t.TempDir(), "line")
		if global != "" {
			audiotest.WriteFile(t, base+".sigmf-meta", `{"global": {`+global+`}, "captures": [], "annotations": []}`)
		}
		return audio.Open(audiotest.WriteFile(t, base+".sigmf-data", data))
	}
	for datatype, data := range map[string]string{
		`"rf32_le"`: audiotest.Little.Pack([]float32{0.5, -1}),
		`"rf64_be"`: audiotest.Big.Pack([]float64{0.5, -1}),
		`"ri32_be"`: audiotest.Big.Pack([]int32{1 << 30, -1 << 31}),
		`"ru16_le"`: audiotest.Little.Pack([]uint16{3 << 14, 0}),

		`"ri8", "core:num_channels": 2`: "\x20\x60\x80\x80",
	} {
		r, err := open(`"core:sample_rate": 9.6e6, "core:datatype": `+datatype, data)
		audiotest.Check(t, r, err, []float32{0.5, -1}, "")
		if r.RateHz() != 9_600_000 {
			t.Errorf("rate %d Hz", r.RateHz())
		}
	}
	for global, want := range map[string]string{
		``:                         "line.sigmf-meta",
		`not JSON`:                 "line.sigmf-meta",
		`"core:datatype": "f16"`:   "core:datatype",
		`"core:sample_rate": "8k"`: "core:sample_rate cannot be a JSON string",
		`"core:datatype": "cf32_le", "core:sample_rate": 8000`:                              "only demux",
		`"core:datatype": "ri8", "core:sample_rate": 1e12`:                                  "the rate must be",
		`"core:datatype": "ri8", "core:sample_rate": 8000, "core:num_channels": 1000000000`: "1000000000 channels",
		`"core:datatype": "rf32_le"`:                                                        "core:sample_rate",
	} {
		_, err := open(global, "12345678")
		audiotest.WantError(t, err, "line.sigmf-data", want)
	}
}

func TestSigMFDatasets(t *testing.T) {
	const samples, other = "\x40\x80\x20", "\x10\x10\x10"
	open := func(global, captures string, files map[string]string) (*audio.Reader, error) {
		dir := t.TempDir()
		for name, content := range files {
			audiotest.WriteFile(t, filepath.Join(dir, name), content)
		}
		return audio.Open(audiotest.WriteFile(t, filepath.Join(dir, "x.sigmf-meta"),
			fmt.Sprintf(`{"global": {%s "core:datatype": "ri8", "core:sample_rate": 8000}, "captures": [%s]}`, global, captures)))
	}
	header := func(start, bytes int) string {
		return fmt.Sprintf(`{"core:sample_start": %d, "core:header_bytes": %d}`, start, bytes)
	}
	pair := func(content string) map[string]string { return map[string]string{"x.sigmf-data": content} }
	for _, c := range []struct {
		global, captures string
		files            map[string]string
		warning          string
	}{
		{`"core:dataset": "y.bin",`, "", map[string]string{"y.bin": samples}, ""},
		{`"core:dataset": "y.bin",`, "", map[string]string{"y.bin": samples, "x.sigmf-data": other}, ""},
		{`"core:dataset": "gone.bin",`, "", pair(samples), "core:dataset"},
		{`"core:dataset": "/where/it/was/x.sigmf-data",`, "", pair(samples), ""},
		{`"core:trailing_bytes": 2,`, header(0, 4), pair("RIFF" + samples + "zz"), ""},
		{`"core:header_bytes": 4,`, "", pair("head" + samples), ""},
		{"", header(0, 1) + "," + header(1, 0) + "," + header(2, 3), pair("h\x40\x80hhh\x20"), ""},
		{`"core:offset": 100,`, header(100, 1) + "," + header(102, 3), pair("h\x40\x80hhh\x20"), ""},
		{`"core:offset": 100,`, header(0, 1) + "," + header(2, 3), pair("h\x40\x80hhh\x20"), ""},
		{"", header(0, 1) + "," + header(9, 1), pair("h" + samples), "cut short"},
	} {
		r, err := open(c.global, c.captures, c.files)
		audiotest.Check(t, r, err, []float32{0.5, -1, 0.25}, c.warning)
		if n, _ := r.Len(); n != 3 {
			t.Errorf("%+v: its length is given as %d", c, n)
		}
	}
	for _, name := range []string{"../y.bin", "/y.bin", "in/y.bin", `in\\y.bin`, "..", ".", "x.sigmf-meta"} {
		_, err := open(`"core:dataset": "`+name+`",`, "", pair(samples))
		audiotest.WantError(t, err, "x.sigmf-meta", "core:dataset")
	}
	_, err := open(`"core:dataset": "gone.bin",`, "", nil)
	audiotest.WantError(t, err, "x.sigmf-meta", "gone.bin")
	_, err = open("", header(2, 1)+","+header(1, 1), pair(samples))
	audiotest.WantError(t, err, "in order")
	_, err = open(`"core:trailing_bytes": 9,`, "", pair(samples))
	audiotest.WantError(t, err, "no samples")
}
