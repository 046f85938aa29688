package command

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// runLine runs a command line, whose words are separated by spaces.
func runLine(t *testing.T, line string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	status = Run(t.Context(), strings.Fields(line), &out, &errs)
	return status, out.String(), errs.String()
}

func mustRunLine(t *testing.T, line string) string {
	t.Helper()
	status, stdout, stderr := runLine(t, line)
	if status != statusDone {
		t.Fatalf("%s: status %d: %s", line, status, stderr)
	}
	return stdout
}

func jsonOfLine[T any](t *testing.T, line string) (result T) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRunLine(t, line+" --json")), &result); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return result
}

func saveScratch(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func loadRecording(t *testing.T, path string) (samples []float32, rateHz int) {
	t.Helper()
	r, err := audio.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	length, _ := r.Len()
	samples = make([]float32, length)
	if n, err := r.Read(samples); n != len(samples) || len(r.Warnings()) > 0 {
		t.Fatalf("%s: read %d of %d samples: %v %v", path, n, length, err, r.Warnings())
	}
	return samples, r.RateHz()
}

// toneInRecording returns the level of one frequency in the second half of a file.
func toneInRecording(t *testing.T, path string, scale level.Scale, hz float64) float64 {
	t.Helper()
	samples, rateHz := loadRecording(t, path)
	samples = samples[len(samples)/2:]
	var re, im float64
	for i, x := range samples {
		hann := 1 - math.Cos(2*math.Pi*float64(i)/float64(len(samples)))
		sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / float64(rateHz))
		re, im = re+hann*cos*float64(x), im+hann*sin*float64(x)
	}
	return float64(scale) + 20*math.Log10(2*math.Hypot(re, im)/float64(len(samples)))
}

func TestSystemsAreListed(t *testing.T) {
	type system struct {
		Name     string
		Channels int
	}
	systems := jsonOfLine[struct{ Systems []system }](t, "systems").Systems
	for _, want := range []system{{"group", 12}, {"g343-1", 960}, {"g333-1", 10800}} {
		if !slices.Contains(systems, want) {
			t.Errorf("%v is missing", want)
		}
	}
	if text := mustRunLine(t, "systems"); !strings.Contains(text, "60-4028") {
		t.Errorf("the table lacks the band of G.343:\n%s", text)
	}
}

func TestPlanIsListed(t *testing.T) {
	type channel struct {
		Number         int
		Path, Sideband string
		CarrierHz      float64 `json:"carrier_hz"`
	}
	type pilot struct {
		FrequencyHz float64 `json:"frequency_hz"`
		Level       float64 `json:"level_dbm0"`
	}
	plan := jsonOfLine[struct {
		Channels []channel
		Pilots   []pilot
	}](t, "plan --system 960")
	// Channel 7 has its carrier at 84 kHz, group 1 at 420 and supergroup 9 at 2604.
	if got, want := plan.Channels[486], (channel{487, "9.1.7", "lower", 2604e3 - (420e3 - 84e3)}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if !slices.Contains(plan.Pilots, pilot{4092e3, -10}) {
		t.Error("the line pilot is missing")
	}
	if text := mustRunLine(t, "plan --system group"); !strings.Contains(text, "84.080") {
		t.Errorf("the table lacks the group pilot:\n%s", text)
	}
}

func TestPrintedScenarioRunsLikeTheBuiltInOne(t *testing.T) {
	t.Chdir(t.TempDir())
	if list := mustRunLine(t, "scenarios"); !strings.Contains(list, "cold-snap") {
		t.Errorf("the list is\n%s", list)
	}
	saveScratch(t, "mine.toml", mustRunLine(t, "scenarios echo"))
	const rest = " --set system=group --seconds 0.5 --no-report --out "
	mustRunLine(t, "call mine.toml"+rest+"copy")
	if text := mustRunLine(t, rest+"bare"); !strings.Contains(text, "Try next") || !strings.Contains(text, "ms one way") {
		t.Errorf("the bare command prints\n%s", text)
	}
	copied, _ := loadRecording(t, "copy/a.wav")
	if bare, _ := loadRecording(t, "bare/a.wav"); len(bare) != 4000 || !slices.Equal(bare, copied) {
		t.Error("the two calls differ")
	}
}

func TestKeysPageIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/reference/keys.md")
	if err != nil || strings.ReplaceAll(string(page), "\r\n", "\n") != mustRunLine(t, "scenarios --keys") {
		t.Error(`docs/reference/keys.md is stale: run "go run ./cmd/simulate scenarios --keys > docs/reference/keys.md"`)
	}
}

func TestSignalsHaveTheirLevelAndLength(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, kind := range []string{"tone", "sweep", "white", "g227"} {
		for _, format := range []string{"f32", "s16"} {
			mustRunLine(t, "signal "+kind+" --level -17 --seconds 2.5 -o s.wav --format "+format)
			samples, rateHz := loadRecording(t, "s.wav")
			if l := level.Voice.Measure(samples); len(samples) != 20000 || rateHz != 8000 || math.Abs(float64(l)+17) > 0.3 {
				t.Errorf("%s as %s: %d samples at %d Hz and %.2f dBm0", kind, format, len(samples), rateHz, l)
			}
		}
	}
	saveScratch(t, "piped.wav", mustRunLine(t, "signal tone --frequency 800 --seconds 0.1 -o -"))
	mustRunLine(t, "call --set system=group --set a.termination=four-wire --a piped.wav --seconds 0.1 --no-report --tap a.send")
	if l := toneInRecording(t, "out/a.send.wav", level.Voice, 800); math.Abs(l+10) > 0.05 {
		t.Errorf("the piped tone is at %.2f dBm0", l)
	}
}

func TestBenchProvesBeforeItTimes(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, job := range []string{"muxdemux", "full"} {
		r := jsonOfLine[struct {
			Realtime float64
			Channels int
			Memory   float64 `json:"peak_memory_mb"`
		}](t, "bench --system group --seconds 0.1 --job "+job)
		if r.Realtime <= 0 || r.Channels != 12 || r.Memory <= 0 {
			t.Errorf("%s: %+v", job, r)
		}
	}
	if status, stdout, _ := runLine(t, "bench --system group --set terminal.limit_dbm0=-10"); status != statusLimitMissed || stdout != "" {
		t.Errorf("a limiter that clips the test signal gives status %d and %q", status, stdout)
	}
}

func TestBadInputIsNamedAndWritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "typo.toml", "[route]\nlenght_km = 3\n")
	saveScratch(t, "talker.toml", "system = 'group'\n[[talker]]\nchannel = 1\nfile = 'gone.wav'\n")
	saveScratch(t, "empty.csv", "\n")
	mustRunLine(t, "signal tone --seconds 0.1 -o a.wav")
	before, _ := filepath.Glob("*")
	const small = "call --set system=group "
	for line, want := range map[string]string{
		"cal":                                   `"cal"`,
		"call typo.toml":                        `typo.toml: line 2: unknown key "route.lenght_km"`,
		"call talker.toml":                      "gone.wav",
		"call ecko":                             `"echo"`,
		"call --set route.colour=red":           "route.colour",
		"call --set seed":                       "key=value",
		"call --set circuit.channel=961":        "961",
		"call --set terminal.file=empty.csv":    "empty.csv is empty",
		"call --a missing.wav":                  "missing.wav",
		"call --b typo.toml":                    "typo.toml",
		"call --a builtin:z":                    "builtin:z",
		"call --seconds 0":                      "--seconds",
		"call --seconds NaN":                    "NaN",
		"call --format mp3":                     "mp3",
		small + "--tap channel.13":              "channel.13",
		small + "--out -":                       "--out",
		small + "--b ./a.wav --out .":           "replace the input ./a.wav",
		"mux --system 961 --seconds 1 -o l.wav": "961",
		"mux --in 0=a.wav -o l.wav":             "0=a.wav",
		"mux --in a.wav -o l.wav":               "--in a.wav",
		"mux --in 1=a.wav -o a.wav":             "replace the input",
		"demux a.wav":                           "--channel",
		"demux a.wav --channel 961":             "961",
		"demux a.wav --channel 487":             "but channel 487 of",
		"plan --system coax":                    "coax",
		"scenarios nothing":                     "nothing",
		"signal pink -o s.wav":                  "pink",
		"signal tone --frequency 4000 -o s.wav": "--frequency",
		"signal tone --level Inf -o s.wav":      "--level",
		"signal tone --json -o -":               "--json",
		"bench --job quick":                     "quick",
	} {
		if status, _, stderr := runLine(t, line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d and %q, want 2 and %q", line, status, stderr, want)
		}
	}
	if after, _ := filepath.Glob("*"); !slices.Equal(before, after) {
		t.Errorf("the folder had %v, and now has %v", before, after)
	}
}
