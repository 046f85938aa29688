package audio

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// sine returns a tone of 1020 Hz at 8 kHz as integers of so many bits, and as it should be read.
func sine(count, bits int, peak float64) (values []int64, want []float32) {
	for i := range count {
		v := math.Round(math.Ldexp(peak*math.Sin(2*math.Pi*1020*float64(i)/8000), bits-1))
		values, want = append(values, int64(v)), append(want, float32(math.Ldexp(v, 1-bits)))
	}
	return values, want
}

// slots stores each value, changed by place, in so many bytes.
func (b builder) slots(values []int64, width int, place func(int64) int64) string {
	var out []byte
	for _, v := range values {
		slot := []byte(little.pack(place(v)))[:width]
		if b == big {
			slices.Reverse(slot)
		}
		out = append(out, slot...)
	}
	return string(out)
}

func asItIs(v int64) int64 { return v }

// checkFileAndPipe expects the same samples and warning either way, and a file's true length.
func checkFileAndPipe(t *testing.T, name, file string, want []float32, warning string) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		r, err := Open(writeFile(t, filepath.Join(t.TempDir(), "x"), file))
		check(t, r, err, want, warning)
		if n, _ := r.Len(); n != int64(len(want)) {
			t.Errorf("its length is given as %d, want %d", n, len(want))
		}
		r, err = NewReader(strings.NewReader(file), "pipe")
		check(t, r, err, want, warning)
	})
}

func patch(file string, at int, with string) string { return file[:at] + with + file[at+len(with):] }

// sizedWAV is 16-bit mono with any sizes.
func sizedWAV(riffBytes, dataBytes uint32, rest string) string {
	return "RIFF" + little.pack(riffBytes) + "WAVE" + little.format(1, 1, 16) + "data" + little.pack(dataBytes) + rest
}

func TestSamplesPastTheStatedSize(t *testing.T) {
	const stale = "more samples follow"
	values, want := sine(40000, 16, 0.9)
	data, bigData := little.slots(values, 2, asItIs), big.slots(values, 2, asItIs)
	size, list := uint32(len(data)), little.chunk("LIST", "INFOodd")
	aiff := func(frames, size uint32) string {
		file := patch(aiffFile("", 16, bigData), 34, big.pack(frames))
		return patch(file, strings.Index(file, "SSND")+4, big.pack(size))
	}
	for name, c := range map[string]struct{ file, warning string }{
		"zero":                  {sizedWAV(44, 0, data), ""},
		"zero, in a true RIFF":  {sizedWAV(36+size+uint32(len(list)), 0, data+list), ""},
		"open, then a chunk":    {sizedWAV(openSize, openSize, data+list), ""},
		"stale":                 {sizedWAV(36+4096, 4096, data), stale},
		"stale within a sample": {sizedWAV(36+4097, 4097, data), stale},
		"stale, then chunks":    {sizedWAV(36+size, 4096, data+list+little.chunk("wxyz", "more")), stale},
		"stale, then a tag":     {sizedWAV(36+4096, 4096, data+"TAG"+strings.Repeat(" ", 125)), stale},
		"chunk outside RIFF":    {sizedWAV(36+size, size, data+little.chunk("wxyz", "\x80\x81\x82\x83")), ""},
		"large chunk":           {little.riff(little.format(1, 1, 16), little.chunk("data", data), little.chunk("wxyz", data)), ""},
		"chunk cut short":       {sizedWAV(36+size, size, data+little.chunk("id3 ", data)[:999]), ""},
		"ID3v2":                 {sizedWAV(36+size, size, data+"ID3\x03\x00\x00\x00\x00\x01\x00"+data[:128]), ""},
		"zeros":                 {sizedWAV(36+size, size, data+strings.Repeat("\x00", 468)), ""},
		"text":                  {sizedWAV(36+size, size, data+"recorded on line 2\r\n"), ""},
		"joined":                {strings.Repeat(sizedWAV(36+size, size, data), 2), "another recording"},
		"AU stale":              {auFile(big, 3, 4096, bigData), stale},
		"AU zero":               {auFile(big, 3, 0, bigData), ""},
		"AIFF stale":            {aiff(2048, 4096+10), stale},
		"AIFF stale count":      {aiff(2048, size+10), stale},
		"AIFF stale size":       {aiff(size/2, 4096+10), stale},
		"AIFF zero":             {aiff(0, 10), ""},
	} {
		checkFileAndPipe(t, name, c.file, want, c.warning)
	}
	checkFileAndPipe(t, "rubbish after floats", little.wav(3, 1, 32, little.pack(want))+data[:999], want, "")

	// Wherever a recorder stops counting, loud samples must not pass for a chunk.
	for stated := uint32(2); stated < 800; stated += 2 {
		if got, _ := decodeText(t, sizedWAV(36+8000, stated, data[:8000])); len(got) != 4000 {
			t.Errorf("with %d bytes stated, %d samples", stated, len(got))
		}
	}
}

func TestSizeThatWrapped(t *testing.T) {
	const size = 1<<32 + 8000
	path := writeFile(t, filepath.Join(t.TempDir(), "x.wav"), sizedWAV(8000+36+12, 8000, ""))
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if _, err := f.WriteAt([]byte(little.chunk("wxyz", "more")), 44+size); err != nil {
		t.Skip("no room for a sparse file:", err)
	}
	r, err := Open(path)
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
		file := patch(sizedWAV(size+36, size, "\x00\x40\x00\x80"), 24, little.pack(rateHz, 2*rateHz))
		checkFileAndPipe(t, "made up", file, []float32{0.5, -1}, "")
		if r, err := NewReader(strings.NewReader(file), "pipe"); err != nil || r.length != unknown {
			t.Errorf("%#x is taken for a length: %v", size, err)
		}
	}
	for seconds := int64(1); seconds < 7200; seconds += 7 {
		if isGuess(seconds*88200, 88200, 2) || isGuess(seconds*16000, 16000, 2) {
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
		for _, b := range []builder{little, big} {
			file := b.wav(1, 1, uint16(c.bits), b.slots(values, c.width, c.place))
			checkFileAndPipe(t, name, patch(file, 28, b.pack(uint32(8000*c.rateBlock), uint16(c.block))), want, c.warning)
		}
	}

	values, want := sine(6000, 24, 0.2)
	extensible := little.format(0xfffe, 1, 32, uint16(22), uint16(24), uint32(4), uint32(1), [12]byte{})
	checkFileAndPipe(t, "extensible", little.riff(extensible, little.chunk("data", little.slots(values, 4, asItIs))), want, bottom)
	checkFileAndPipe(t, "floats", patch(little.wav(3, 1, 32, little.pack(want)), 32, "\x08"), want, contradicts)
	values, want = sine(6000, 32, 0.2)
	checkFileAndPipe(t, "32 called 24", patch(little.wav(1, 1, 32, little.slots(values, 4, asItIs)), 34, "\x18"), want, "")
}

func TestFaultyHeadersOfADPCM(t *testing.T) {
	file := loadSample(t, "8000-stereo.wav")
	want, _ := decodeText(t, file)
	for _, block := range []uint16{0, 8, 256, 1024} {
		checkFileAndPipe(t, "block", patch(file, 32, little.pack(block)), want, "contradicts itself")
	}
	got, warnings := decodeText(t, patch(file, strings.Index(file, "data")+4, little.pack(uint32(512))))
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
	for _, size := range []uint32{0, 0x7ffff000, openSize} {
		r, err := NewReader(io.MultiReader(bytes.NewBufferString(sizedWAV(size, size, "\x00\x40\x00\x80")), stalledReader{t}), "live")
		if err != nil {
			t.Fatal(err)
		}
		if n, err := r.Read(make([]float32, 2)); n != 2 {
			t.Errorf("%d samples, %v", n, err)
		}
	}
}
