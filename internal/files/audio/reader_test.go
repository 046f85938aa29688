package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// A builder makes test files without the help of the package's own writer.
type builder struct{ order binary.ByteOrder }

var little, big = builder{binary.LittleEndian}, builder{binary.BigEndian}

func (b builder) pack(values ...any) string {
	var out bytes.Buffer
	for _, v := range values {
		if err := binary.Write(&out, b.order, v); err != nil {
			panic(err)
		}
	}
	return out.String()
}

func (b builder) chunk(id, body string) string {
	return id + b.pack(uint32(len(body))) + body + strings.Repeat("\x00", len(body)%2)
}

func (b builder) format(tag, channels, bits uint16, extension ...any) string {
	align := channels * ((bits + 7) / 8)
	return b.chunk("fmt ", b.pack(tag, channels, uint32(8000), 8000*uint32(align), align, bits)+b.pack(extension...))
}

func (b builder) riff(chunks ...string) string {
	id := "RIFF"
	if b == big {
		id = "RIFX"
	}
	return b.chunk(id, "WAVE"+strings.Join(chunks, ""))
}

func (b builder) wav(tag, channels, bits uint16, data string) string {
	return b.riff(b.format(tag, channels, bits), b.chunk("data", data))
}

func readAll(r *Reader) (all []float32, err error) {
	block := make([]float32, 97)
	for {
		n, err := r.Read(block)
		all = append(all, block[:n]...)
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
	}
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// check reads to the end, and expects the samples and at most one warning.
func check(t *testing.T, r *Reader, err error, want []float32, warning string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if got, err := readAll(r); err != nil || !slices.Equal(got, want) {
		t.Errorf("read %v, %v; want %v", got, err, want)
	}
	if got := r.Warnings(); len(got) != min(len(warning), 1) || !strings.Contains(strings.Join(got, ""), warning) {
		t.Errorf("warnings %q, want %q", got, warning)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v, want one with %q", err, part)
		}
	}
}

func wavSamples() (cases []struct{ name, file, warning string }) {
	add := func(name, file, warning string) {
		cases = append(cases, struct{ name, file, warning string }{name, file, warning})
	}
	// Every file holds the two samples 0.5 and -1.
	s16, mono16 := "\x00\x40\x00\x80", little.format(1, 1, 16)
	open := func(riff, data uint32) string {
		return "RIFF" + little.pack(riff) + "WAVE" + mono16 + "data" + little.pack(data) + s16
	}
	add("8", little.wav(1, 1, 8, "\xc0\x00"), "")
	add("12", little.wav(1, 1, 12, s16), "")
	add("20", little.wav(1, 1, 20, "\x00\x00\x40\x00\x00\x80"), "")
	add("24", little.wav(1, 1, 24, "\x00\x00\x40\x00\x00\x80"), "")
	add("24 big", big.wav(1, 1, 24, "\x40\x00\x00\x80\x00\x00"), "")
	for name, b := range map[string]builder{"-little": little, "-big": big} {
		add("16"+name, b.wav(1, 1, 16, b.pack([]int16{1 << 14, -1 << 15})), "")
		add("32"+name, b.wav(1, 1, 32, b.pack([]int32{1 << 30, -1 << 31})), "")
		add("64"+name, b.wav(1, 1, 64, b.pack([]int64{1 << 62, -1 << 63})), "")
		add("double"+name, b.wav(3, 1, 64, b.pack([]float64{0.5, -1})), "")
		add("three channels"+name, b.wav(3, 3, 32, b.pack([]float32{1, 0.5, 0, -3, 0, 0})), "")
		add("extensible"+name, b.riff(b.format(0xfffe, 1, 32, uint16(22), uint16(32), uint32(4), uint32(3), [12]byte{}),
			b.chunk("data", b.pack([]float32{0.5, -1}))), "")
	}
	add("extra chunks", little.riff(little.chunk("bext", strings.Repeat("x", 601)), mono16, little.chunk("data", s16), little.chunk("LIST", "more")), "")
	add("unpadded chunk", little.riff(mono16, "LIST\x01\x00\x00\x00x", little.chunk("data", s16)), "")
	add("RF64", "RF64\xff\xff\xff\xffWAVE"+little.chunk("ds64", little.pack([]uint64{88, 4, 2}, uint32(0)))+
		mono16+"data\xff\xff\xff\xff"+s16+little.chunk("LIST", "more"), "")
	add("ffmpeg pipe", open(0xffffffff, 0xffffffff), "")
	add("sox pipe", open(0x7ffff024, 0x7ffff000), "")
	add("sizes never filled in", open(0, 0), "")
	add("truncated", open(136, 100), "cut short")
	add("truncated within a sample", open(0, 0)+"\x01", "cut short")
	return cases
}

func TestReadWAV(t *testing.T) {
	want := []float32{0.5, -1}
	for _, c := range wavSamples() {
		t.Run(c.name, func(t *testing.T) {
			r, err := Open(writeFile(t, filepath.Join(t.TempDir(), "misnamed.mp3"), c.file))
			check(t, r, err, want, c.warning)
			if n, known := r.Len(); n != 2 || !known || r.RateHz() != 8000 {
				t.Errorf("%d samples (known: %t) at %d Hz", n, known, r.RateHz())
			}
			r, err = NewReader(iotest.OneByteReader(strings.NewReader(c.file)), "pipe")
			check(t, r, err, want, c.warning)
		})
	}
}

func TestReadCompanded(t *testing.T) {
	// The least and greatest decoder outputs of G.711, in each sign.
	r, err := NewReader(strings.NewReader(little.wav(6, 1, 8, "\xd5\x55\xaa\x2a")), "A-law")
	check(t, r, err, []float32{1.0 / 4096, -1.0 / 4096, 4032.0 / 4096, -4032.0 / 4096}, "")
	r, err = NewReader(strings.NewReader(little.wav(7, 1, 8, "\xff\x7e\x80\x00")), "µ-law")
	check(t, r, err, []float32{0, -2.0 / 8192, 8031.0 / 8192, -8031.0 / 8192}, "")
}

func TestReadRefuses(t *testing.T) {
	t.Setenv("PATH", "") // no ffmpeg
	good := little.wav(1, 1, 16, "\x00\x00")
	for _, c := range []struct{ file, want string }{
		{"", "empty"},
		{little.wav(1, 1, 16, ""), "empty"},
		{little.riff(little.format(1, 1, 16), little.chunk("data", ""), little.chunk("LIST", "more")), "empty"},
		{good[:6], "cut short"},
		{good[:30], "cut short"},
		{little.riff(little.chunk("data", "xx")), "no fmt"},
		{little.wav(1, 0, 16, "xx"), "0 channels"},
		{little.wav(3, 1, 16, "xx"), "16 bits"},
		{little.wav(2, 1, 4, "xx"), "Microsoft ADPCM, which needs ffmpeg"},
		{little.wav(1, 257, 8, "xx"), "257 channels"},
		{strings.Replace(good, "\x40\x1f\x00\x00", "\xff\xff\xff\xff", 1), "4294967295 samples a second"},
		{little.wav(3, 1, 32, little.pack([]float32{0, float32(math.NaN())})), "sample 1 is NaN"},
		{little.wav(3, 1, 64, little.pack(math.Inf(-1))), "-Inf"},
		{little.wav(3, 1, 64, little.pack(1e300)), "1e+300"},
		{"fLaC\x00", "FLAC file ends"}, {"OggS", "Ogg file ends"}, {"FORM\x00\x00\x00\x00AIFC", "AIFF file ends"},
		{"ID3\x04\x00\x00\x7f\x7f\x7f\x7f", "ID3 tag but no sound"},
		{"\x00\x00\x00\x20ftypM4A ", "M4A, which needs ffmpeg: install that, or elsewhere convert it with: ffmpeg -i '"},
		{"OggS" + strings.Repeat("\x00", 24) + "OpusHead", "Ogg Opus"},
		{strings.Repeat("\xff\xe3\x18\xc4"+strings.Repeat("\x00", 68), 4), "MP3 at 8000 Hz"},
		{"#EXTM3U\nother.wav", "playlist"},
		{"some text", "--raw s16le:8000"},
	} {
		_, err := Open(writeFile(t, filepath.Join(t.TempDir(), "my file.wav"), c.file))
		wantError(t, err, "my file.wav", c.want)
	}
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent.wav")} {
		_, err := Open(path)
		wantError(t, err, path)
	}
}

func TestLateFaultsSurviveResampling(t *testing.T) {
	samples := make([]float32, 50000)
	samples[40000] = float32(math.Inf(1))
	file := little.wav(3, 1, 32, little.pack(samples))
	for want, in := range map[string]io.Reader{
		"late: sample 40000 is +Inf": strings.NewReader(file),
		"late: unplugged":            io.MultiReader(strings.NewReader(file[:100001]), iotest.ErrReader(errors.New("unplugged"))),
	} {
		r, err := NewReader(in, "late")
		if err == nil {
			r, err = r.Resample(6000, 2000)
		}
		if err != nil {
			t.Fatal(err)
		}
		_, err = readAll(r)
		wantError(t, err, want)
	}
}

func TestResample(t *testing.T) {
	for _, c := range []struct{ fromHz, warnings int }{{44100, 0}, {8000, 0}, {1234, 1}} {
		tone := func(i, rateHz int) float64 { return math.Sin(2 * math.Pi * 440 * float64(i) / float64(rateHz)) }
		in := make([]float32, 3*c.fromHz)
		for i := range in {
			in[i] = float32(tone(i, c.fromHz))
		}
		r, err := Open(record(t, "tone.wav", c.fromHz, F32, in))
		if err == nil {
			r, err = r.Resample(8000, 3400)
		}
		if err != nil {
			t.Fatal(err)
		}
		out, err := readAll(r)
		if n, _ := r.Len(); err != nil || len(out) != 24000 || n != 24000 || len(r.Warnings()) != c.warnings {
			t.Fatalf("from %d Hz: %d samples of %d, %v, %q", c.fromHz, len(out), n, err, r.Warnings())
		}
		for i := 11500; i < 12500; i++ {
			if math.Abs(float64(out[i])-tone(i, 8000)) > 1e-5 {
				t.Fatalf("from %d Hz: sample %d is %g, want %g", c.fromHz, i, out[i], tone(i, 8000))
			}
		}
		r.Close()
	}
}

func TestReadSigMF(t *testing.T) {
	open := func(global, data string) (*Reader, error) {
		base := filepath.Join(t.TempDir(), "line")
		if global != "" {
			writeFile(t, base+".sigmf-meta", `{"global": {`+global+`}, "captures": [], "annotations": []}`)
		}
		return Open(writeFile(t, base+".sigmf-data", data))
	}
	for datatype, data := range map[string]string{
		`"rf32_le"`: little.pack([]float32{0.5, -1}),
		`"rf64_be"`: big.pack([]float64{0.5, -1}),
		`"ri32_be"`: big.pack([]int32{1 << 30, -1 << 31}),
		`"ru16_le"`: little.pack([]uint16{3 << 14, 0}),

		`"ri8", "core:num_channels": 2`: "\x20\x60\x80\x80",
	} {
		r, err := open(`"core:sample_rate": 9.6e6, "core:datatype": `+datatype, data)
		check(t, r, err, []float32{0.5, -1}, "")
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
		wantError(t, err, "line.sigmf-data", want)
	}
}
