package audio

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/longlines-fdm/longlines/level"
)

// compressedSamples gives the greatest r.m.s. error of each file that testdata/make.sh makes.
func compressedSamples() map[string]float64 {
	return map[string]float64{
		"24000-stereo.flac": 1e-5, "8000-mono.flac": 1e-7, "44100-stereo.mp3": 0.012, "16000-mono.mp3": 0.012,
		"8000-mono.ogg": 0.012, "44100-stereo.ogg": 0.012, "8000-stereo.wav": 0.012,
	}
}

func loadSample(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func decodeText(t *testing.T, file string) (samples []float32, warnings string) {
	t.Helper()
	r, err := NewReader(iotest.HalfReader(strings.NewReader(file)), "pipe")
	if err == nil {
		samples, err = readAll(r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return samples, strings.Join(r.Warnings(), "\n")
}

// A delay of one sample, or a gain of 1 dB, would exceed the error allowed.
func TestCompressedTonesKeepTheirLevelTimeAndLength(t *testing.T) {
	t.Setenv("PATH", "")
	for name, allowed := range compressedSamples() {
		r, err := Open(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		got, err := readAll(r)
		r.Close()
		if length, _ := r.Len(); err != nil || len(got) != r.RateHz()/4 || length != int64(len(got)) || len(r.Warnings()) > 0 {
			t.Errorf("%s: %d samples of %d at %d Hz, %v, %q", name, len(got), length, r.RateHz(), err, r.Warnings())
		}
		peak, sum := 0.5, 0.0
		if strings.Contains(name, "stereo") {
			peak /= 2
		}
		for i, v := range got {
			sum += math.Pow(float64(v)-peak*math.Sin(2*math.Pi*440*float64(i)/float64(r.RateHz())), 2)
		}
		if rms := math.Sqrt(sum / float64(len(got))); !(rms < allowed) {
			t.Errorf("%s: the error is %.2g, over %g", name, rms, allowed)
		}
		tag := "ID3\x04\x00\x00\x00\x00\x00\x04\xff\xfb\x90\x00"
		if piped, warnings := decodeText(t, tag+loadSample(t, name)+"TAG"+strings.Repeat(" ", 125)); !slices.Equal(piped, got) || warnings != "" {
			t.Errorf("%s: between tags and in a pipe it gives %d samples, and %q", name, len(piped), warnings)
		}
	}
}

func TestCompressedFilesAreUsedAsFarAsTheyGo(t *testing.T) {
	for name := range compressedSamples() {
		file := loadSample(t, name)
		whole, _ := decodeText(t, file)
		got, warnings := decodeText(t, file[:len(file)-250+200*strings.Count(name, ".ogg")])
		if len(got) < len(whole)/4 || len(got) >= len(whole) || !slices.Equal(got, whole[:len(got)]) || !strings.Contains(warnings, "cut short") {
			t.Errorf("%s: cut short, it gives %d samples of %d, and %q", name, len(got), len(whole), warnings)
		}
	}
	for name, back := range map[string]int{"24000-stereo.flac": 900, "44100-stereo.mp3": 900, "44100-stereo.ogg": 400} {
		file := loadSample(t, name)
		at := len(file) - back
		if _, warnings := decodeText(t, file[:at]+strings.Repeat("\x55", 250)+file[at+250:]); !strings.Contains(warnings, "damaged") {
			t.Errorf("%s: damaged, it gives the warnings %q", name, warnings)
		}
	}
}

func TestTheEndOfAnOggFileShowsWhetherItIsWhole(t *testing.T) {
	file := loadSample(t, "8000-mono.ogg")
	for _, cut := range []int{0, 1, 100} {
		r, err := Open(writeFile(t, filepath.Join(t.TempDir(), "x"), file[:len(file)-cut]))
		if err != nil {
			t.Fatal(err)
		}
		if whole := finalPage(r.file.input) != nil; whole != (cut == 0) {
			t.Errorf("less %d bytes, it is whole: %t", cut, whole)
		}
		r.Close()
	}
}

func TestOggThatStartsLate(t *testing.T) {
	for _, name := range []string{"8000-mono.ogg", "44100-stereo.ogg"} {
		want, _ := decodeText(t, loadSample(t, name))
		file := []byte(loadSample(t, name))
		for page := file; len(page) > 0; page = page[pageBytes(page):] {
			if granule := binary.LittleEndian.Uint64(page[6:]); granule > 0 {
				binary.LittleEndian.PutUint64(page[6:], granule+28_800_000)
			}
		}
		checkFileAndPipe(t, name, string(resealOgg(file)), want, "")
	}
}

func TestJoinedFiles(t *testing.T) {
	ogg := loadSample(t, "8000-mono.ogg")
	if got, warnings := decodeText(t, ogg+ogg); len(got) != 4000 || warnings != "" {
		t.Errorf("a chain gives %d samples, and %q", len(got), warnings)
	}
	for first, second := range map[string]string{"8000-mono.ogg": "44100-stereo.ogg", "16000-mono.mp3": "44100-stereo.mp3"} {
		if _, warnings := decodeText(t, loadSample(t, first)+loadSample(t, second)); !strings.Contains(warnings, "changes") {
			t.Errorf("%s and then %s: warnings %q", first, second, warnings)
		}
	}
}

func TestIntensityStereoIsNotMisread(t *testing.T) {
	t.Setenv("PATH", "")
	file := []byte(loadSample(t, "44100-stereo.mp3"))
	at := strings.Index(string(file), "\xff\xfb")
	for range 6 {
		h, _ := parseMPEG(file[at:])
		at += h.frameBytes()
	}
	file[at+3] = file[at+3]&15 | 0x50
	r, err := Open(writeFile(t, filepath.Join(t.TempDir(), "x.mp3"), string(file)))
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	_, err = readAll(r)
	wantError(t, err, "x.mp3", "intensity stereo, which needs ffmpeg")
}

// resealOgg corrects the checksums of pages, so that a change reaches the decoder.
func resealOgg(file []byte) []byte {
	for page := file; len(page) > 27 && len(page) >= 27+int(page[26]); {
		size := 27 + int(page[26])
		for _, segment := range page[27:size] {
			size += int(segment)
		}
		size = min(size, len(page))
		clear(page[22:26])
		var sum uint32
		for _, b := range page[:size] {
			sum ^= uint32(b) << 24
			for range 8 {
				sum = sum<<1 ^ 0x04c11db7*(sum>>31)
			}
		}
		binary.LittleEndian.PutUint32(page[22:], sum)
		page = page[size:]
	}
	return file
}

func TestFalseCountsAllocateLittle(t *testing.T) {
	ogg := loadSample(t, "8000-mono.ogg")
	comments := strings.Index(ogg, "\x03vorbis") + 7
	overwrite := func(at int, with string) string {
		return string(resealOgg([]byte(ogg[:at] + with + ogg[at+len(with):])))
	}
	for name, file := range map[string]string{
		"comments":         overwrite(comments+4+int(ogg[comments]), "\xff\xff\xff\x7f"),
		"codebook entries": overwrite(strings.Index(ogg, "BCV")+5, "\xff\xff\xff"),
		"no dimensions":    overwrite(strings.Index(ogg, "BCV")+3, "\x00\x00"),
		"ID3":              "ID3\x04\x00\x00\x7f\x7f\x7f\x7f\xff\xfb\x90\x00",
		"FLAC picture":     "fLaC\x00" + loadSample(t, "8000-mono.flac")[5:42] + "\x86\xff\xff\xff\x00\x00\x00\x00\xff\xff\xff\xff",
		"AU channels":      ".snd" + big.pack([]uint32{24, 8, 3, 8000, 1 << 31}),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := NewReader(strings.NewReader(file), name)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
			t.Errorf("%s: %d bytes were allocated, and the error is %v", name, used, err)
		}
	}
}

// storedTone returns a sine of peak 0.5 in a type of sample, made without the package's help.
func storedTone(sampleType string, order binary.ByteOrder) string {
	b, file := builder{order}, ""
	for i := range 64 {
		v := 0.5 * math.Sin(2*math.Pi*float64(i)/16)
		negative := uint8(math.Float64bits(v) >> 63 << 7)
		fixed := func(width int) int64 { return int64(math.Round(math.Ldexp(v, width-1))) }
		switch sampleType {
		case "u8":
			file += b.pack(uint8(fixed(8) + 128))
		case "s8":
			file += b.pack(int8(fixed(8)))
		case "u16":
			file += b.pack(uint16(fixed(16) + 1<<15))
		case "s16":
			file += b.pack(int16(fixed(16)))
		case "s24":
			file += map[builder]string{little: b.pack(int32(fixed(24)))[:3], big: b.pack(int32(fixed(24)))[1:]}[b]
		case "s32":
			file += b.pack(int32(fixed(32)))
		case "f32":
			file += b.pack(float32(v))
		case "f64":
			file += b.pack(v)
		case "alaw": // G.711: a sign, a segment and a step
			size := uint(math.Abs(v) * 4096)
			segment := max(0, bits.Len(size)-5)
			file += b.pack((negative | uint8(segment<<4) | uint8(size>>max(segment, 1)&15)) ^ 0xd5)
		case "ulaw":
			size := uint(math.Abs(v)*8192) + 33
			segment := bits.Len(size) - 6
			file += b.pack(^(negative | uint8(segment<<4) | uint8(size>>(segment+1)&15)))
		}
	}
	return file
}

func aiffFile(codec string, width uint16, data string) string {
	form, common := "AIFF", big.pack(uint16(1), uint32(64), width, uint16(16383+12), uint64(8000<<51))
	if codec != "" {
		form, common = "AIFC", common+codec+"\x00\x00"
	}
	return big.chunk("FORM", form+big.chunk("NAME", "odd")+big.chunk("COMM", common)+big.chunk("SSND", big.pack(uint32(2), uint32(0))+"xx"+data)+big.chunk("ANNO", "more"))
}

func auFile(b builder, code, size uint32, data string) string {
	return b.pack([]uint32{0x2e736e64, 28, size, code, 8000, 1, 0}) + data
}

// uncompressedTones returns files by name. A name with a colon is a raw format.
func uncompressedTones() map[string]string {
	files := map[string]string{}
	for _, c := range []struct {
		sampleType, aifc string
		bits, wavTag     uint16
		auCode           uint32
	}{
		{"u8", "raw ", 8, 1, 0}, {"s8", "NONE", 8, 0, 2}, {"u16", "", 16, 0, 0}, {"s16", "twos", 16, 1, 3}, {"s24", "in24", 24, 1, 4},
		{"s32", "in32", 32, 1, 5}, {"f32", "FL32", 32, 3, 6}, {"f64", "fl64", 64, 3, 7}, {"alaw", "alaw", 8, 6, 27}, {"ulaw", "ulaw", 8, 7, 1},
	} {
		for order, b := range map[string]builder{"le": little, "be": big} {
			data, name := storedTone(c.sampleType, b.order), c.sampleType+order
			files[strings.NewReplacer("lawle", "law", "lawbe", "law").Replace(name)+":8000"] = data
			if c.wavTag != 0 {
				files["WAV "+name] = b.wav(c.wavTag, 1, c.bits, data)
			}
			if c.auCode != 0 {
				files["AU "+name] = auFile(b, c.auCode, uint32(len(data)), data+"more")
				files["AU of unknown length "+name] = auFile(b, c.auCode, openSize, data)
			}
			switch {
			case c.sampleType[0] == 's' && b == little:
				files["AIFC "+name] = aiffFile("sowt", c.bits, data)
			case c.sampleType[0] == 's':
				files["AIFF "+name] = aiffFile("", c.bits, data)
			}
			if c.aifc != "" && b == big {
				files["AIFC "+name] = aiffFile(c.aifc, c.bits, data)
			}
		}
	}
	return files
}

// Other programs have shipped with one format 6 dB off.
func TestEveryTypeOfSampleHasTheSameLevel(t *testing.T) {
	for name, file := range uncompressedTones() {
		raw, err := ParseRaw(name)
		if !strings.Contains(name, ":") {
			raw, err = ParseRaw("u8:44100") // which a header overrules
		}
		if err != nil {
			t.Fatal(err)
		}
		r, err := raw.OpenFrom(strings.NewReader(file), "-")
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got, err := readAll(r)
		var peak float64
		for i, v := range got {
			peak += float64(v) * math.Sin(2*math.Pi*float64(i)/16) / 32
		}
		allowedDB := 0.05
		if strings.Contains(name, "law") {
			allowedDB = 0.3
		}
		if offDB := 20 * math.Log10(peak/0.5); err != nil || len(got) != 64 || r.RateHz() != 8000 || !(math.Abs(offDB) < allowedDB) || len(r.Warnings()) > 0 {
			t.Errorf("%s: %d samples at %d Hz, %.2f dB off, %v, %q", name, len(got), r.RateHz(), offDB, err, r.Warnings())
		}
	}
}

// Other programs have left the last milliseconds in the resampler's filter.
func TestResamplingKeepsTheTail(t *testing.T) {
	for _, rateHz := range []int{6000, 11025, 44100, 48000, 192000} {
		// A pulse of 1 kHz, whose middle is 4 ms from the end.
		pulse := func(s float64) float64 { return math.Exp(-1e6*(s-0.196)*(s-0.196)) * math.Cos(2*math.Pi*1000*s) }
		in := make([]float32, rateHz/5)
		for i := range in {
			in[i] = float32(pulse(float64(i) / float64(rateHz)))
		}
		r, err := NewReader(strings.NewReader(strings.Replace(little.wav(3, 1, 32, little.pack(in)), little.pack(uint32(8000)), little.pack(uint32(rateHz)), 1)), "pulse")
		if err == nil {
			r, err = r.Resample(8000, 3700)
		}
		if err != nil {
			t.Fatal(err)
		}
		out, _ := readAll(r)
		if len(out) != 1600 {
			t.Fatalf("from %d Hz: %d samples", rateHz, len(out))
		}
		for i, v := range out {
			if want := pulse(float64(i) / 8000); math.Abs(float64(v)-want) > 1e-4 {
				t.Fatalf("from %d Hz: sample %d is %g, want %g", rateHz, i, v, want)
			}
		}
	}
}

func TestLevelWarnings(t *testing.T) {
	for _, c := range []struct {
		left, right float64 // peaks
		want        string
	}{
		{0.7, 0.7, ""}, {0.002, 0.002, ""}, {0, 0, "every sample is zero"}, {0.5, -0.5, "channels cancel"},
		{1e-4, 1e-4, "almost silent: its mean level is -76.9 dBm0, with peaks at -80.0 dB"},
		{1, 1, "very hot, and may be distorted: its mean level is +3.1 dBm0"}, {32768, 32768, "+93.4 dBm0"},
	} {
		var samples []float64
		for i := range 800 {
			v := math.Sin(2 * math.Pi * float64(i) / 16)
			samples = append(samples, c.left*v, c.right*v)
		}
		r, err := NewReader(strings.NewReader(little.wav(3, 2, 64, little.pack(samples))), "tone")
		if err != nil {
			t.Fatal(err)
		}
		r.WatchLevel(level.Voice)
		if got := strings.Join(r.Warnings(), ""); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("peaks of %g and %g: warned %q, want %q", c.left, c.right, got, c.want)
		}
	}
}

func TestParseRawRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"s16le": "TYPE:RATE", "s16le:8000:1:1": "TYPE:RATE", "s17:8000": `"s17" is no type`, "f8:8000": "no type", "c:8000": "no type",
		"u8:8k": "whole numbers", "u8:NaN": "whole numbers", "u8:Inf": "the rate must be", "u8:999": "the rate must be", "u8:8000:257": "257 channels",
		"u8:8000@1e6": "real samples", "cu8:8000": "cu8:8000@", "cu8:8000@NaN": "centre frequency", "cu8:8000:2@0": "one channel",
	} {
		_, err := ParseRaw(text)
		wantError(t, err, want)
	}
}

func TestSigMFCaptures(t *testing.T) {
	for captures, want := range map[string]string{
		`{"core:frequency": 2e6}, {"core:sample_start": 9, "core:frequency": 2e6}`: "centre 2e+06",
		`{"core:frequency": 2e6}, {"core:sample_start": 9, "core:frequency": 3e6}`: "moves from 2000000 to 3000000 Hz at sample 9",
		``: "taken as 0 Hz", `{"core:frequency": 1e300}`: "at most", `{"core:header_bytes": -4}`: "core:header_bytes",
		strings.Repeat("{},", maxCaptures) + "{}": "at most 65536",
	} {
		var got string
		raw, err := parseSigMF(strings.NewReader("\ufeff"+`{"global": {"core:datatype": "cu8", "core:sample_rate": 1e6}, "captures": [`+captures+`]}`),
			func(format string, args ...any) { got = fmt.Sprintf(format, args...) })
		if got += fmt.Sprintf("centre %g %v", raw.centreHz, err); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSuggestedCommandKeepsNamesAsText(t *testing.T) {
	for name, want := range map[string]string{"-y.m4a": "-i ./-y.m4a ", "concat:a.m4a": "-i ./concat:a.m4a ", "it's $x": `-i 'it'\''s $x' `} {
		if got := conversion(name); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}
