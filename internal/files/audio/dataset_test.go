package audio

import (
	"fmt"
	"path/filepath"
	"testing"
)

func TestSigMFDatasets(t *testing.T) {
	const samples, other = "\x40\x80\x20", "\x10\x10\x10"
	open := func(global, captures string, files map[string]string) (*Reader, error) {
		dir := t.TempDir()
		for name, content := range files {
			writeFile(t, filepath.Join(dir, name), content)
		}
		return Open(writeFile(t, filepath.Join(dir, "x.sigmf-meta"),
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
		check(t, r, err, []float32{0.5, -1, 0.25}, c.warning)
		if n, _ := r.Len(); n != 3 {
			t.Errorf("%+v: its length is given as %d", c, n)
		}
	}
	for _, name := range []string{"../y.bin", "/y.bin", "in/y.bin", `in\\y.bin`, "..", ".", "x.sigmf-meta"} {
		_, err := open(`"core:dataset": "`+name+`",`, "", pair(samples))
		wantError(t, err, "x.sigmf-meta", "core:dataset")
	}
	_, err := open(`"core:dataset": "gone.bin",`, "", nil)
	wantError(t, err, "x.sigmf-meta", "gone.bin")
	_, err = open("", header(2, 1)+","+header(1, 1), pair(samples))
	wantError(t, err, "in order")
	_, err = open(`"core:trailing_bytes": 9,`, "", pair(samples))
	wantError(t, err, "no samples")
}
