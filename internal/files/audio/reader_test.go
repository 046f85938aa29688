package audio_test

import (
	"errors"
	"io"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
)

var little, big = audiotest.Little, audiotest.Big

func wavSamples() (cases []struct{ name, file, warning string }) {
	add := func(name, file, warning string) {
		cases = append(cases, struct{ name, file, warning string }{name, file, warning})
	}
	// Every file holds the two samples 0.5 and -1.
	s16, mono16 := "\x00\x40\x00\x80", little.Format(1, 1, 16)
	open := func(riff, data uint32) string {
		return "RIFF" + little.Pack(riff) + "WAVE" + mono16 + "data" + little.Pack(data) + s16
	}
	add("8", little.WAV(1, 1, 8, "\xc0\x00"), "")
	add("12", little.WAV(1, 1, 12, s16), "")
	add("20", little.WAV(1, 1, 20, "\x00\x00\x40\x00\x00\x80"), "")
	add("24", little.WAV(1, 1, 24, "\x00\x00\x40\x00\x00\x80"), "")
	add("24 big", big.WAV(1, 1, 24, "\x40\x00\x00\x80\x00\x00"), "")
	for name, b := range map[string]audiotest.Builder{"-little": little, "-big": big} {
		add("16"+name, b.WAV(1, 1, 16, b.Pack([]int16{1 << 14, -1 << 15})), "")
		add("32"+name, b.WAV(1, 1, 32, b.Pack([]int32{1 << 30, -1 << 31})), "")
		add("64"+name, b.WAV(1, 1, 64, b.Pack([]int64{1 << 62, -1 << 63})), "")
		add("double"+name, b.WAV(3, 1, 64, b.Pack([]float64{0.5, -1})), "")
		add("three channels"+name, b.WAV(3, 3, 32, b.Pack([]float32{1, 0.5, 0, -3, 0, 0})), "")
		add("extensible"+name, b.RIFF(b.Format(0xfffe, 1, 32, uint16(22), uint16(32), uint32(4), uint32(3), [12]byte{}),
			b.Chunk("data", b.Pack([]float32{0.5, -1}))), "")
	}
	add("extra chunks", little.RIFF(little.Chunk("bext", strings.Repeat("x", 601)), mono16, little.Chunk("data", s16), little.Chunk("LIST", "more")), "")
	add("unpadded chunk", little.RIFF(mono16, "LIST\x01\x00\x00\x00x", little.Chunk("data", s16)), "")
	add("RF64", "RF64\xff\xff\xff\xffWAVE"+little.Chunk("ds64", little.Pack([]uint64{88, 4, 2}, uint32(0)))+
		mono16+"data\xff\xff\xff\xff"+s16+little.Chunk("LIST", "more"), "")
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
			r, err := audio.Open(audiotest.WriteFile(t, filepath.Join(t.TempDir(), "misnamed.mp3"), c.file))
			audiotest.Check(t, r, err, want, c.warning)
			if n, known := r.Len(); n != 2 || !known || r.RateHz() != 8000 {
				t.Errorf("%d samples (known: %t) at %d Hz", n, known, r.RateHz())
			}
			r, err = audio.NewReader(iotest.OneByteReader(strings.NewReader(c.file)), "pipe")
			audiotest.Check(t, r, err, want, c.warning)
		})
	}
}

func TestReadRefuses(t *testing.T) {
	t.Setenv("PATH", "") // no ffmpeg
	good := little.WAV(1, 1, 16, "\x00\x00")
	for _, c := range []struct{ file, want string }{
		{"", "empty"},
		{little.WAV(1, 1, 16, ""), "empty"},
		{little.RIFF(little.Format(1, 1, 16), little.Chunk("data", ""), little.Chunk("LIST", "more")), "empty"},
		{good[:6], "cut short"},
		{good[:30], "cut short"},
		{little.RIFF(little.Chunk("data", "xx")), "no fmt"},
		{little.WAV(1, 0, 16, "xx"), "0 channels"},
		{little.WAV(3, 1, 16, "xx"), "16 bits"},
		{little.WAV(2, 1, 4, "xx"), "Microsoft ADPCM, which needs ffmpeg"},
		{little.WAV(1, 257, 8, "xx"), "257 channels"},
		{strings.Replace(good, "\x40\x1f\x00\x00", "\xff\xff\xff\xff", 1), "4294967295 samples a second"},
		{little.WAV(3, 1, 32, little.Pack([]float32{0, float32(math.NaN())})), "sample 1 is NaN"},
		{little.WAV(3, 1, 64, little.Pack(math.Inf(-1))), "-Inf"},
		{little.WAV(3, 1, 64, little.Pack(1e300)), "1e+300"},
		{"fLaC\x00", "FLAC file ends"}, {"OggS", "Ogg file ends"}, {"FORM\x00\x00\x00\x00AIFC", "AIFF file ends"},
		{"ID3\x04\x00\x00\x7f\x7f\x7f\x7f", "ID3 tag but no sound"},
		{"\x00\x00\x00\x20ftypM4A ", "M4A, which needs ffmpeg: install that, or elsewhere convert it with: ffmpeg -i '"},
		{"OggS" + strings.Repeat("\x00", 24) + "OpusHead", "Ogg Opus"},
		{strings.Repeat("\xff\xe3\x18\xc4"+strings.Repeat("\x00", 68), 4), "MP3 at 8000 Hz"},
		{"#EXTM3U\nother.wav", "playlist"},
		{"some text", "--raw s16le:8000"},
	} {
		_, err := audio.Open(audiotest.WriteFile(t, filepath.Join(t.TempDir(), "my file.wav"), c.file))
		audiotest.WantError(t, err, "my file.wav", c.want)
	}
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent.wav")} {
		_, err := audio.Open(path)
		audiotest.WantError(t, err, path)
	}
}

func TestLateFaultsSurviveResampling(t *testing.T) {
	samples := make([]float32, 50000)
	samples[40000] = float32(math.Inf(1))
	file := little.WAV(3, 1, 32, little.Pack(samples))
	for want, in := range map[string]io.Reader{
		"late: sample 40000 is +Inf": strings.NewReader(file),
		"late: unplugged":            io.MultiReader(strings.NewReader(file[:100001]), iotest.ErrReader(errors.New("unplugged"))),
	} {
		r, err := audio.NewReader(in, "late")
		if err == nil {
			r, err = r.Resample(6000, 2000)
		}
		if err != nil {
			t.Fatal(err)
		}
		_, err = audiotest.ReadAll(r)
		audiotest.WantError(t, err, want)
	}
}

func TestResample(t *testing.T) {
	for _, c := range []struct{ fromHz, warnings int }{{44100, 0}, {8000, 0}, {1234, 1}} {
		tone := func(i, rateHz int) float64 { return math.Sin(2 * math.Pi * 440 * float64(i) / float64(rateHz)) }
		in := make([]float32, 3*c.fromHz)
		for i := range in {
			in[i] = float32(tone(i, c.fromHz))
		}
		r, err := audio.Open(record(t, "tone.wav", c.fromHz, audio.F32, in))
		if err == nil {
			r, err = r.Resample(8000, 3400)
		}
		if err != nil {
			t.Fatal(err)
		}
		out, err := audiotest.ReadAll(r)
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
