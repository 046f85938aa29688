package wav_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
	"github.com/longlines-fdm/longlines/internal/files/audio/wav"
)

var little, big = audiotest.Little, audiotest.Big

// sine returns a tone of 1020 Hz at 8 kHz as integers of so many bits, and as it should be read.
func sine(count, bits int, peak float64) (values []int64, want []float32) {
	for i := range count {
		v := math.Round(math.Ldexp(peak*math.Sin(2*math.Pi*1020*float64(i)/8000), bits-1))
		values, want = append(values, int64(v)), append(want, float32(math.Ldexp(v, 1-bits)))
	}
	return values, want
}

// slots stores each value, changed by place, in so many bytes.
func slots(b audiotest.Builder, values []int64, width int, place func(int64) int64) string {
	var out []byte
	for _, v := range values {
		slot := []byte(little.Pack(place(v)))[:width]
		if b == big {
			slices.Reverse(slot)
		}
		out = append(out, slot...)
	}
	return string(out)
}

func asItIs(v int64) int64 { return v }

// sizedWAV is 16-bit mono with any sizes.
func sizedWAV(riffBytes, dataBytes uint32, rest string) string {
	return "RIFF" + little.Pack(riffBytes) + "WAVE" + little.Format(1, 1, 16) + "data" + little.Pack(dataBytes) + rest
}

func TestSizeThatWrapped(t *testing.T) {
	const size = 1<<32 + 8000
	path := audiotest.WriteFile(t, filepath.Join(t.TempDir(), "x.wav"), sizedWAV(8000+36+12, 8000, ""))
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if _, err := f.WriteAt([]byte(little.Chunk("wxyz", "more")), 44+size); err != nil {
		t.Skip("no room for a sparse file:", err)
	}
	r, err := audio.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if n, _ := r.Len(); n != size/2 || len(r.Warnings()) != 1 {
		t.Errorf("%d samples, and %q", n, r.Warnings())
	}
}

// The sizes are those that sox 14.4.2 states when it converts a stream of open length.
func TestSizesThatSoxMakesUp(t *testing.T) {
	for size, rateHz := range map[uint32]uint32{0x7ffff000: 8000, 0x2e709de4: 8000, 0x16a3b35e: 48000, 0xfffffffa: 48000} {
		file := audiotest.Patch(sizedWAV(size+36, size, "\x00\x40\x00\x80"), 24, little.Pack(rateHz, 2*rateHz))
		audiotest.CheckFileAndPipe(t, "made up", file, []float32{0.5, -1}, "")
		r, err := audio.NewReader(strings.NewReader(file), "pipe")
		if err != nil {
			t.Fatal(err)
		}
		if _, known := r.Len(); known {
			t.Errorf("%#x is taken for a length", size)
		}
	}
	for seconds := int64(1); seconds < 7200; seconds += 7 {
		if container.IsPlaceholder(seconds*88200, 88200, 2) || container.IsPlaceholder(seconds*16000, 16000, 2) {
			t.Errorf("a true %d s is taken for a guess", seconds)
		}
	}
}

func TestHeadersThatMisstateTheBlock(t *testing.T) {
	const contradicts, bottom = "contradicts itself", "in the bottom 24 bits of 32"
	for name, c := range map[string]struct {
		bits, width, block, rateBlock int
		peak                          float64
		place                         func(int64) int64
		warning                       string
	}{
		"too large":             {16, 2, 4, 4, 0.2, asItIs, contradicts},
		"too large alone":       {16, 2, 4, 2, 0.2, asItIs, contradicts},
		"odd":                   {16, 2, 3, 3, 0.9, asItIs, contradicts},
		"32 with a block of 6":  {32, 4, 6, 6, 0.2, asItIs, contradicts},
		"in bits":               {16, 2, 16, 16, 0.2, asItIs, contradicts},
		"too small":             {16, 2, 1, 1, 0.2, asItIs, contradicts},
		"zero":                  {16, 2, 0, 0, 0.2, asItIs, contradicts},
		"bytes a second":        {16, 2, 2, 5, 0.2, asItIs, contradicts},
		"24 packed":             {24, 3, 4, 4, 0.2, asItIs, contradicts},
		"16 at the top":         {16, 4, 4, 4, 0.2, func(v int64) int64 { return v << 16 }, ""},
		"24 at the top":         {24, 4, 4, 4, 0.2, func(v int64) int64 { return v << 8 }, ""},
		"24 at the top, faint":  {24, 4, 4, 4, 0.001, func(v int64) int64 { return v << 8 }, "48 dB too low"},
		"24 at the bottom":      {24, 4, 4, 4, 0.2, asItIs, bottom},
		"24 below a zero":       {24, 4, 4, 4, 0.99, func(v int64) int64 { return v & 0xffffff }, bottom},
		"24 at the bottom, low": {24, 4, 4, 4, 0.0001, asItIs, bottom},
	} {
		values, want := sine(6000, c.bits, c.peak)
		// Silence tells nothing, however long it lasts.
		values, want = append(make([]int64, 30000), values...), append(make([]float32, 30000), want...)
		for _, b := range []audiotest.Builder{little, big} {
			file := b.WAV(1, 1, uint16(c.bits), slots(b, values, c.width, c.place))
			audiotest.CheckFileAndPipe(t, name, audiotest.Patch(file, 28, b.Pack(uint32(8000*c.rateBlock), uint16(c.block))), want, c.warning)
		}
	}

	values, want := sine(6000, 24, 0.2)
	extensible := little.Format(0xfffe, 1, 32, uint16(22), uint16(24), uint32(4), uint32(1), [12]byte{})
	audiotest.CheckFileAndPipe(t, "extensible", little.RIFF(extensible, little.Chunk("data", slots(little, values, 4, asItIs))), want, bottom)
	audiotest.CheckFileAndPipe(t, "floats", audiotest.Patch(little.WAV(3, 1, 32, little.Pack(want)), 32, "\x08"), want, contradicts)
	values, want = sine(6000, 32, 0.2)
	audiotest.CheckFileAndPipe(t, "32 called 24", audiotest.Patch(little.WAV(1, 1, 32, slots(little, values, 4, asItIs)), 34, "\x18"), want, "")
}

func TestFaultyHeadersOfADPCM(t *testing.T) {
	file := audiotest.Load(t, "../testdata/8000-stereo.wav")
	want, _ := audiotest.Decode(t, file)
	for _, block := range []uint16{0, 8, 256, 1024} {
		audiotest.CheckFileAndPipe(t, "block", audiotest.Patch(file, 32, little.Pack(block)), want, "contradicts itself")
	}
	got, warnings := audiotest.Decode(t, audiotest.Patch(file, strings.Index(file, "data")+4, little.Pack(uint32(512))))
	if len(got) < len(want) || !slices.Equal(got[:len(want)], want) || !strings.Contains(warnings, "more samples") {
		t.Errorf("with a stale size, %d samples of %d, and %q", len(got), len(want), warnings)
	}
}

// A stalledReader fails the test if it is asked for more than a live pipe has sent.
type stalledReader struct{ t *testing.T }

func (r stalledReader) Read([]byte) (int, error) {
	r.t.Error("the reader waited for more")
	return 0, io.EOF
}

func TestLivePipeIsNotHeldUp(t *testing.T) {
	for _, size := range []uint32{0, 0x7ffff000, container.OpenSize} {
		r, err := audio.NewReader(io.MultiReader(bytes.NewBufferString(sizedWAV(size, size, "\x00\x40\x00\x80")), stalledReader{t}), "live")
		if err != nil {
			t.Fatal(err)
		}
		if n, err := r.Read(make([]float32, 2)); n != 2 {
			t.Errorf("%d samples, %v", n, err)
		}
	}
}

func TestSamplesPastTheStatedSize(t *testing.T) {
	const stale = "more samples follow"
	values, want := sine(40000, 16, 0.9)
	data, bigData := slots(little, values, 2, asItIs), slots(big, values, 2, asItIs)
	size, list := uint32(len(data)), little.Chunk("LIST", "INFOodd")
	aiff := func(frames, size uint32) string {
		file := audiotest.Patch(audiotest.AIFF("", 16, bigData), 34, big.Pack(frames))
		return audiotest.Patch(file, strings.Index(file, "SSND")+4, big.Pack(size))
	}
	for name, c := range map[string]struct{ file, warning string }{
		"zero":                  {sizedWAV(44, 0, data), ""},
		"zero, in a true RIFF":  {sizedWAV(36+size+uint32(len(list)), 0, data+list), ""},
		"open, then a chunk":    {sizedWAV(container.OpenSize, container.OpenSize, data+list), ""},
		"stale":                 {sizedWAV(36+4096, 4096, data), stale},
		"stale within a sample": {sizedWAV(36+4097, 4097, data), stale},
		"stale, then chunks":    {sizedWAV(36+size, 4096, data+list+little.Chunk("wxyz", "more")), stale},
		"stale, then a tag":     {sizedWAV(36+4096, 4096, data+"TAG"+strings.Repeat(" ", 125)), stale},
		"chunk outside RIFF":    {sizedWAV(36+size, size, data+little.Chunk("wxyz", "\x80\x81\x82\x83")), ""},
		"large chunk":           {little.RIFF(little.Format(1, 1, 16), little.Chunk("data", data), little.Chunk("wxyz", data)), ""},
		"chunk cut short":       {sizedWAV(36+size, size, data+little.Chunk("id3 ", data)[:999]), ""},
		"ID3v2":                 {sizedWAV(36+size, size, data+"ID3\x03\x00\x00\x00\x00\x01\x00"+data[:128]), ""},
		"zeros":                 {sizedWAV(36+size, size, data+strings.Repeat("\x00", 468)), ""},
		"text":                  {sizedWAV(36+size, size, data+"recorded on line 2\r\n"), ""},
		"joined":                {strings.Repeat(sizedWAV(36+size, size, data), 2), "another recording"},
		"AU stale":              {audiotest.AU(big, 3, 4096, bigData), stale},
		"AU zero":               {audiotest.AU(big, 3, 0, bigData), ""},
		"AIFF stale":            {aiff(2048, 4096+10), stale},
		"AIFF stale count":      {aiff(2048, size+10), stale},
		"AIFF stale size":       {aiff(size/2, 4096+10), stale},
		"AIFF zero":             {aiff(0, 10), ""},
	} {
		audiotest.CheckFileAndPipe(t, name, c.file, want, c.warning)
	}
	audiotest.CheckFileAndPipe(t, "rubbish after floats", little.WAV(3, 1, 32, little.Pack(want))+data[:999], want, "")

	// Wherever a recorder stops counting, loud samples must not pass for a chunk.
	for stated := uint32(2); stated < 800; stated += 2 {
		if got, _ := audiotest.Decode(t, sizedWAV(36+8000, stated, data[:8000])); len(got) != 4000 {
			t.Errorf("with %d bytes stated, %d samples", stated, len(got))
		}
	}
}

func TestReadCompanded(t *testing.T) {
	// The least and greatest decoder outputs of G.711, in each sign.
	r, err := audio.NewReader(strings.NewReader(little.WAV(6, 1, 8, "\xd5\x55\xaa\x2a")), "A-law")
	audiotest.Check(t, r, err, []float32{1.0 / 4096, -1.0 / 4096, 4032.0 / 4096, -4032.0 / 4096}, "")
	r, err = audio.NewReader(strings.NewReader(little.WAV(7, 1, 8, "\xff\x7e\x80\x00")), "µ-law")
	audiotest.Check(t, r, err, []float32{0, -2.0 / 8192, 8031.0 / 8192, -8031.0 / 8192}, "")
}

func TestHeaderBecomesRF64(t *testing.T) {
	e := pcm.Encoding{Kind: pcm.Float, Bytes: 4}
	for samples, form := range map[int64]string{1<<30 - 22: "RIFF", 1<<30 - 21: "RF64", 5 << 30: "RF64"} {
		header := wav.Header(e, 9_600_000, samples)
		if string(header[:4]) != form || len(header) != len(wav.Header(e, 9_600_000, source.Unknown)) {
			t.Errorf("%d samples: header %q", samples, header)
		}
		r, err := audio.NewReader(bytes.NewReader(append(header, 0, 0, 0, 0)), "large")
		if err != nil {
			t.Fatal(err)
		}
		// In a pipe, a 32-bit size so near the greatest may be made up.
		if n, known := r.Len(); n != samples && (known || form == "RF64") {
			t.Errorf("%d samples read back as %d", samples, n)
		}
	}
}
