package audio_test

import (
	"encoding/binary"
	"math"
	"math/bits"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/level"
)

// compressedSamples gives the greatest r.m.s. error of each file that testdata/make.sh makes.
func compressedSamples() map[string]float64 {
	return map[string]float64{
		"24000-stereo.flac": 1e-5, "8000-mono.flac": 1e-7, "44100-stereo.mp3": 0.012, "16000-mono.mp3": 0.012,
		"8000-mono.ogg": 0.012, "44100-stereo.ogg": 0.012, "8000-stereo.wav": 0.012,
	}
}

// A delay of one sample, or a gain of 1 dB, would exceed the error allowed.
func TestCompressedTonesKeepTheirLevelTimeAndLength(t *testing.T) {
	t.Setenv("PATH", "")
	for name, allowed := range compressedSamples() {
		r, err := audio.Open(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		got, err := audiotest.ReadAll(r)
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
		if piped, warnings := audiotest.Decode(t, tag+audiotest.Load(t, "testdata/"+name)+"TAG"+strings.Repeat(" ", 125)); !slices.Equal(piped, got) || warnings != "" {
			t.Errorf("%s: between tags and in a pipe it gives %d samples, and %q", name, len(piped), warnings)
		}
	}
}

func TestCompressedFilesAreUsedAsFarAsTheyGo(t *testing.T) {
	for name := range compressedSamples() {
		file := audiotest.Load(t, "testdata/"+name)
		whole, _ := audiotest.Decode(t, file)
		got, warnings := audiotest.Decode(t, file[:len(file)-250+200*strings.Count(name, ".ogg")])
		if len(got) < len(whole)/4 || len(got) >= len(whole) || !slices.Equal(got, whole[:len(got)]) || !strings.Contains(warnings, "cut short") {
			t.Errorf("%s: cut short, it gives %d samples of %d, and %q", name, len(got), len(whole), warnings)
		}
	}
	for name, back := range map[string]int{"24000-stereo.flac": 900, "44100-stereo.mp3": 900, "44100-stereo.ogg": 400} {
		file := audiotest.Load(t, "testdata/"+name)
		at := len(file) - back
		if _, warnings := audiotest.Decode(t, file[:at]+strings.Repeat("\x55", 250)+file[at+250:]); !strings.Contains(warnings, "damaged") {
			t.Errorf("%s: damaged, it gives the warnings %q", name, warnings)
		}
	}
}

func TestJoinedFiles(t *testing.T) {
	ogg := audiotest.Load(t, "testdata/8000-mono.ogg")
	if got, warnings := audiotest.Decode(t, ogg+ogg); len(got) != 4000 || warnings != "" {
		t.Errorf("a chain gives %d samples, and %q", len(got), warnings)
	}
	for first, second := range map[string]string{"8000-mono.ogg": "44100-stereo.ogg", "16000-mono.mp3": "44100-stereo.mp3"} {
		if _, warnings := audiotest.Decode(t, audiotest.Load(t, "testdata/"+first)+audiotest.Load(t, "testdata/"+second)); !strings.Contains(warnings, "changes") {
			t.Errorf("%s and then %s: warnings %q", first, second, warnings)
		}
	}
}

func TestFalseCountsAllocateLittle(t *testing.T) {
	ogg := audiotest.Load(t, "testdata/8000-mono.ogg")
	comments := strings.Index(ogg, "\x03vorbis") + 7
	overwrite := func(at int, with string) string {
		return string(audiotest.ResealOgg([]byte(ogg[:at] + with + ogg[at+len(with):])))
	}
	for name, file := range map[string]string{
		"comments":         overwrite(comments+4+int(ogg[comments]), "\xff\xff\xff\x7f"),
		"codebook entries": overwrite(strings.Index(ogg, "BCV")+5, "\xff\xff\xff"),
		"no dimensions":    overwrite(strings.Index(ogg, "BCV")+3, "\x00\x00"),
		"ID3":              "ID3\x04\x00\x00\x7f\x7f\x7f\x7f\xff\xfb\x90\x00",
		"FLAC picture":     "fLaC\x00" + audiotest.Load(t, "testdata/8000-mono.flac")[5:42] + "\x86\xff\xff\xff\x00\x00\x00\x00\xff\xff\xff\xff",
		"AU channels":      ".snd" + big.Pack([]uint32{24, 8, 3, 8000, 1 << 31}),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := audio.NewReader(strings.NewReader(file), name)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
			t.Errorf("%s: %d bytes were allocated, and the error is %v", name, used, err)
		}
	}
}

// storedTone returns a sine of peak 0.5 in a type of sample, made without the package's help.
func storedTone(sampleType string, order binary.ByteOrder) string {
	b, file := audiotest.Builder{Order: order}, ""
	for i := range 64 {
		v := 0.5 * math.Sin(2*math.Pi*float64(i)/16)
		negative := uint8(math.Float64bits(v) >> 63 << 7)
		fixed := func(width int) int64 { return int64(math.Round(math.Ldexp(v, width-1))) }
		switch sampleType {
		case "u8":
			file += b.Pack(uint8(fixed(8) + 128))
		case "s8":
			file += b.Pack(int8(fixed(8)))
		case "u16":
			file += b.Pack(uint16(fixed(16) + 1<<15))
		case "s16":
			file += b.Pack(int16(fixed(16)))
		case "s24":
			file += map[audiotest.Builder]string{little: b.Pack(int32(fixed(24)))[:3], big: b.Pack(int32(fixed(24)))[1:]}[b]
		case "s32":
			file += b.Pack(int32(fixed(32)))
		case "f32":
			file += b.Pack(float32(v))
		case "f64":
			file += b.Pack(v)
		case "alaw": // G.711: a sign, a segment and a step
			size := uint(math.Abs(v) * 4096)
			segment := max(0, bits.Len(size)-5)
			file += b.Pack((negative | uint8(segment<<4) | uint8(size>>max(segment, 1)&15)) ^ 0xd5)
		case "ulaw":
			size := uint(math.Abs(v)*8192) + 33
			segment := bits.Len(size) - 6
			file += b.Pack(^(negative | uint8(segment<<4) | uint8(size>>(segment+1)&15)))
		}
	}
	return file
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
		for order, b := range map[string]audiotest.Builder{"le": little, "be": big} {
			data, name := storedTone(c.sampleType, b.Order), c.sampleType+order
			files[strings.NewReplacer("lawle", "law", "lawbe", "law").Replace(name)+":8000"] = data
			if c.wavTag != 0 {
				files["WAV "+name] = b.WAV(c.wavTag, 1, c.bits, data)
			}
			if c.auCode != 0 {
				files["AU "+name] = audiotest.AU(b, c.auCode, uint32(len(data)), data+"more")
				files["AU of unknown length "+name] = audiotest.AU(b, c.auCode, container.OpenSize, data)
			}
			switch {
			case c.sampleType[0] == 's' && b == little:
				files["AIFC "+name] = audiotest.AIFF("sowt", c.bits, data)
			case c.sampleType[0] == 's':
				files["AIFF "+name] = audiotest.AIFF("", c.bits, data)
			}
			if c.aifc != "" && b == big {
				files["AIFC "+name] = audiotest.AIFF(c.aifc, c.bits, data)
			}
		}
	}
	return files
}

// Other programs have shipped with one format 6 dB off.
func TestEveryTypeOfSampleHasTheSameLevel(t *testing.T) {
	for name, file := range uncompressedTones() {
		raw, err := audio.ParseRaw(name)
		if !strings.Contains(name, ":") {
			raw, err = audio.ParseRaw("u8:44100") // which a header overrules
		}
		if err != nil {
			t.Fatal(err)
		}
		r, err := raw.OpenFrom(strings.NewReader(file), "-")
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got, err := audiotest.ReadAll(r)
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
		r, err := audio.NewReader(strings.NewReader(strings.Replace(little.WAV(3, 1, 32, little.Pack(in)), little.Pack(uint32(8000)), little.Pack(uint32(rateHz)), 1)), "pulse")
		if err == nil {
			r, err = r.Resample(8000, 3700)
		}
		if err != nil {
			t.Fatal(err)
		}
		out, _ := audiotest.ReadAll(r)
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
		r, err := audio.NewReader(strings.NewReader(little.WAV(3, 2, 64, little.Pack(samples))), "tone")
		if err != nil {
			t.Fatal(err)
		}
		r.WatchLevel(level.Voice)
		if got := strings.Join(r.Warnings(), ""); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("peaks of %g and %g: warned %q, want %q", c.left, c.right, got, c.want)
		}
	}
}
