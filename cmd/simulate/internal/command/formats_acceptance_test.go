//go:build acceptance

package command

import (
	"bytes"
	"encoding/binary"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// convertWith runs sox or ffmpeg, and returns its standard output.
func convertWith(t *testing.T, line string) []byte {
	t.Helper()
	words := strings.Fields(line)
	var complaint strings.Builder
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s", line, err, &complaint)
	}
	return out
}

// saveClip leaves 1.5 s of speech at 44.1 kHz in clip.wav, in a new working folder.
func saveClip(t *testing.T) {
	t.Helper()
	voice, err := os.ReadFile("../../../../internal/signal/voices/a.wav")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	saveScratch(t, "voice.wav", string(voice))
	convertWith(t, "sox -R voice.wav -b 32 -e float clip.wav silence 1 0.01 1% trim 0 1.5 rate 44100 fade 0.02 1.5 0.02 norm -6")
}

// heardInCall returns what B hears of a file.
func heardInCall(t *testing.T, arguments string) []float32 {
	t.Helper()
	status, _, stderr := runLine(t, "call --set system=group --set route.model=ideal --set traffic.load=none --no-report --seconds 1.8 --a "+arguments)
	if status != statusDone || strings.Contains(stderr, "warning") {
		t.Errorf("%s: status %d: %s", arguments, status, stderr)
	}
	heard, _ := loadRecording(t, "out/b.wav")
	return heard
}

func TestOneClipInEveryFormGivesTheSameCall(t *testing.T) {
	saveClip(t)
	want := heardInCall(t, "clip.wav")
	// A form is the options that save it, ending in a file's name, and then any for reading it.
	// A "~" marks a lossy one, and "~~" one whose encoder leaves no note of its delay.
	forms := map[string][]string{
		"sox": {
			"-b 8 s8.wav", "-b 16 s16.wav", "-b 24 s24.wav", "-b 32 -e signed s32.wav", "-b 24 -t wavpcm plain.wav", "-b 64 f64.wav",
			"-b 16 -B rifx.wav", "-B rifx-float.wav", "-b 16 -c 6 -r 96000 six.wav", "~-e a-law -r 8000 a.wav", "~-e u-law u.wav",
			"~-e ima-adpcm ima.wav", "~-e ima-adpcm -c 2 ima2.wav", "~-e ms-adpcm ms.wav",
			"-b 8 s8.aiff", "-b 16 -c 2 s16.aiff", "-b 24 s24.aifc", "f32.aifc", "-b 16 s16.au", "f32.au", "~-e u-law -r 8000 u.au",
			"-b 16 s16.flac", "-b 24 -c 2 -r 24000 s24.flac", "~s.ogg", "~-c 2 -r 16000 s2.ogg", "-b 16 s.sph", "-b 16 s.w64",
			"-b 16 -e signed s16.raw|--raw s16le:44100", "-b 24 -e signed -B -c 2 s24.raw|--raw s24be:44100:2", "~-e u-law -r 8000 u.raw|--raw ulaw:8000",
		},
		"ffmpeg": {
			"-c:a pcm_u8 f8.wav", "f16.wav", "-c:a pcm_s24le f24.wav", "-c:a pcm_s32le f32.wav", "-c:a pcm_f32le ff32.wav", "-c:a pcm_f64le ff64.wav",
			"-rf64 always rf64.wav", "-write_bext 1 -write_peak on -metadata title=odd bwf.wav", "~-c:a pcm_alaw fa.wav", "~-c:a pcm_mulaw fu.wav",
			"~-c:a adpcm_ima_wav fima.wav", "f.aiff", "-c:a pcm_s16le sowt.aiff", "-c:a pcm_f64be f64.aiff", "~-c:a pcm_alaw fa.aiff", "~-c:a adpcm_ima_qt qt.aiff",
			"f.au", "~-c:a pcm_alaw fa.au", "f.flac", "-ar 176400 f176.flac", "~f.mp3", "~-af pan=stereo|c0=c0|c1=c0 -ar 48000 -q:a 4 f48.mp3",
			"~-ar 32000 f32.mp3", "~-ar 24000 f24.mp3", "~-ar 22050 f22.mp3", "~-ar 16000 f16.mp3", "~-ar 8000 -b:a 32k f8.mp3", "~~-write_xing 0 bare.mp3",
			"~f.ogg", "~f.opus", "~f.m4a", "~~f.aac", "~~f.mp2", "-c:a alac f.caf", "-f f32le f.raw|--raw f32le:44100",
		},
	}
	// Each program saves its forms with no means of going back to the header, too.
	for _, kind := range []string{"wav", "aiff", "au", "flac"} {
		saveScratch(t, "sox-pipe."+kind, string(convertWith(t, "sox -R --ignore-length clip.wav -b 16 -t "+kind+" -")))
		saveScratch(t, "ffmpeg-pipe."+kind, string(convertWith(t, "ffmpeg -v error -i clip.wav -f "+kind+" -")))
		forms["pipe"] = append(forms["pipe"], "sox-pipe."+kind, "ffmpeg-pipe."+kind)
	}
	split := func(form string) (saving, reading string) {
		saving, raw, isRaw := strings.Cut(strings.TrimLeft(form, "~"), "|--raw")
		reading = saving[strings.LastIndex(saving, " ")+1:]
		if isRaw {
			reading += " --raw" + raw
		}
		return saving, reading
	}
	all := "ffmpeg -v error -i clip.wav"
	for _, form := range forms["ffmpeg"] {
		saving, _ := split(form)
		all += " " + saving
	}
	convertWith(t, all)

	count, worstDB := 0, map[bool]float64{}
	for program, list := range forms {
		for _, form := range list {
			saving, reading := split(form)
			if program == "sox" {
				convertWith(t, "sox -R clip.wav "+saving)
			}
			got := heardInCall(t, reading)
			difference := make([]float32, len(want))
			for i := range want {
				difference[i] = got[i] - want[i]
			}
			lossy, allowedDB := form[0] == '~', 0.5
			if lossy {
				allowedDB = 1
			}
			offDB := math.Abs(float64(level.Voice.Measure(got) - level.Voice.Measure(want)))
			errorDB := level.Voice.Measure(difference) - level.Voice.Measure(want)
			// The waveform must agree as well, which a shift of 0.1 ms would spoil.
			if !(offDB <= allowedDB) || errorDB > -15 && !strings.HasPrefix(form, "~~") {
				t.Errorf("%s %s: the level is %.2f dB off, and the difference is at %.1f dB", program, form, offDB, errorDB)
			}
			count, worstDB[lossy] = count+1, max(worstDB[lossy], offDB)
		}
	}
	t.Logf("%d forms: at worst %.3f dB off if lossless, and %.2f dB if lossy", count, worstDB[false], worstDB[true])
}

// readEachWay returns what is read of some bytes as a named file and as a pipe, and the warnings.
func readEachWay(t *testing.T, name string, content []byte) (samples [2][]float32, warnings [2]string) {
	t.Helper()
	saveScratch(t, name, string(content))
	for i, path := range []string{name, standardStream} {
		r, err := audio.Raw{}.OpenFrom(bytes.NewReader(content), path)
		if err == nil {
			err = drainRecording(t.Context(), r, func(chunk []float32) error {
				samples[i] = append(samples[i], chunk...)
				return nil
			})
			warnings[i] = strings.Join(r.Warnings(), "\n")
			r.Close()
		}
		if err != nil {
			t.Fatalf("%s as %s: %v", name, path, err)
		}
	}
	return samples, warnings
}

func TestSoxInAPipeDrawsNoWarning(t *testing.T) {
	saveClip(t)
	saveScratch(t, "open.wav", string(convertWith(t, "ffmpeg -v error -i clip.wav -f wav -")))
	for _, from := range []string{"clip.wav -b 16", "--ignore-length clip.wav -b 16", "-t wav -"} {
		for _, options := range []string{"", "-r 8000", "-r 48000 -c 2", "-r 96000 -c 3", "-r 16000 -e ima-adpcm -b 4", "-r 11025 -e u-law -b 8"} {
			cmd := exec.CommandContext(t.Context(), "sox", strings.Fields(from+" "+options+" -t wav -")...)
			cmd.Stdin = bytes.NewReader(readScratch(t, "open.wav"))
			piped, err := cmd.Output()
			if err != nil {
				t.Fatal(err)
			}
			if _, warnings := readEachWay(t, "piped.wav", piped); warnings != [2]string{} {
				t.Errorf("sox %s %s: %q", from, options, warnings)
			}
		}
	}
}

func readScratch(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestStaleSizeOfACompressedWAV(t *testing.T) {
	saveClip(t)
	for _, codec := range []string{"gsm-full-rate", "ms-adpcm"} {
		convertWith(t, "sox clip.wav -r 8000 -e "+codec+" whole.wav")
		file := readScratch(t, "whole.wav")
		want, none := readEachWay(t, "whole.wav", file)
		binary.LittleEndian.PutUint32(file[bytes.Index(file, []byte("data"))+4:], 1024)
		got, warnings := readEachWay(t, "stale.wav", file)
		for i := range got {
			if len(want[i]) < 12000 || !slices.Equal(got[i], want[0]) || !strings.Contains(warnings[i], "more samples") || none[i] != "" {
				t.Errorf("%s: %d samples of %d, and %q; whole, %q", codec, len(got[i]), len(want[0]), warnings[i], none[i])
			}
		}
	}
}

func TestTelephonyFilesHaveTheirLevel(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal tone --seconds 1 -o tone.wav")
	for _, saving := range []string{
		"sox tone.wav t.ul", "sox tone.wav t.al", "sox tone.wav t.sln", "sox -D tone.wav t.gsm",
		"ffmpeg -i tone.wav -ar 16000 t.g722", "ffmpeg -i tone.wav -ar 48000 -f s16le t.sln48",
	} {
		convertWith(t, saving)
		got := jsonOfLine[struct {
			Level float64 `json:"level_dbm0"`
			Hz    float64 `json:"frequency_hz"`
		}](t, "measure level --file "+saving[strings.LastIndex(saving, " ")+1:])
		if math.Abs(got.Level+10) > 0.3 || math.Abs(got.Hz-1020) > 1 {
			t.Errorf("%s: %+v", saving, got)
		}
	}
}

// ffmpeg takes over at the first frame of intensity stereo, and no sample is lost or repeated.
func TestMP3ThatTurnsToIntensityStereo(t *testing.T) {
	saveClip(t)
	const frameBytes = 384
	for _, notes := range []string{"0", "1"} {
		convertWith(t, "ffmpeg -y -i clip.wav -af pan=stereo|c0=c0|c1=0*c0 -ar 48000 -b:a 128k -id3v2_version 0 -write_xing "+notes+" x.mp3")
		file := readScratch(t, "x.mp3")
		for at := 20 * frameBytes; at < len(file); at += frameBytes {
			file[at+3] = file[at+3]&15 | 0x50
		}
		got, warnings := readEachWay(t, "x.mp3", file)
		want, _ := readEachWay(t, "x.wav", convertWith(t, "ffmpeg -i x.mp3 -c:a pcm_f32le -f wav -"))
		for i := range got {
			if len(got[i]) < len(want[0]) || warnings[i] != "" {
				t.Fatalf("%d samples of %d, and %q", len(got[i]), len(want[0]), warnings[i])
			}
			for k, v := range want[0] {
				if math.Abs(float64(got[i][k]-v)) > 1e-3 {
					t.Fatalf("sample %d is %g, want %g", k, got[i][k], v)
				}
			}
		}
	}
}

func TestFFmpegReadsOnlyTheNamedFile(t *testing.T) {
	saveClip(t)
	convertWith(t, "ffmpeg -v error -i clip.wav clip.m4a clip.opus")
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	defer server.Close()
	seconds := func(r *audio.Reader, err error) (float64, error) {
		if err != nil {
			return 0, err
		}
		defer r.Close()
		n, err := r.Read(make([]float32, 1<<18))
		return float64(n) / float64(r.RateHz()), err
	}

	for _, kind := range []string{"m4a", "opus"} {
		file, err := os.ReadFile("clip." + kind)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"-version", "concat:voice.wav|voice.wav", "pipe:0", "a b;'$x'%d", filepath.Clean(server.URL + "/x")} {
			saveScratch(t, name, string(file))
			if got, err := seconds(audio.Open(name)); math.Abs(got-1.5) > 0.05 {
				t.Errorf("%s named %q: %g s, %v", kind, name, got, err)
			}
		}
		if got, err := seconds(audio.Raw{}.OpenFrom(strings.NewReader(string(file)), "-")); math.Abs(got-1.5) > 0.05 {
			t.Errorf("%s in a pipe: %g s, %v", kind, got, err)
		}
	}
	for _, playlist := range []string{
		"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n" + server.URL + "/clip.m4a\n#EXT-X-ENDLIST\n",
		"ffconcat version 1.0\nfile clip.wav\n",
	} {
		for _, disguise := range []string{"", "caff", "\x00\x00\x00\x08ftyp", "#!AMR"} {
			saveScratch(t, "list.m3u8", disguise+playlist)
			if got, _ := seconds(audio.Open("list.m3u8")); got > 0.5 {
				t.Errorf("%q gave %g s of sound", disguise+playlist, got)
			}
		}
	}
	if requests.Load() > 0 {
		t.Errorf("the server had %d requests", requests.Load())
	}
}
