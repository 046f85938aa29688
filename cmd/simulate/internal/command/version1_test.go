package command

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure"
)

// The files in testdata/v1 stand for those that users have stored. If a test here fails, mend
// the program: the files never change.

// enterVersion1 works in a copy of the samples, with the baseline unpacked.
func enterVersion1(t *testing.T) {
	t.Helper()
	enterSamples(t, "v1")
}

// enterSamples does the same for any folder of testdata.
func enterSamples(t *testing.T, folder string) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../../../testdata/"+folder)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	packed, err := gzip.NewReader(bytes.NewReader(readSample(t, "baseline.json.gz")))
	if err != nil {
		t.Fatal(err)
	}
	text, err := io.ReadAll(packed)
	if err != nil {
		t.Fatal(err)
	}
	saveScratch(t, "baseline.json", string(text))
}

func readSample(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func expectSampleFigure(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %g", what, got, want, tolerance)
	}
}

// sampleFilterDB is the gain of a coefficient file's polynomials in 1/z.
func sampleFilterDB(b, a [3]complex128, hz float64) float64 {
	z := cmplx.Rect(1, -2*math.Pi*hz/8000)
	return level.GainDB(cmplx.Abs((b[0] + b[1]*z + b[2]*z*z) / (a[0] + a[1]*z + a[2]*z*z)))
}

func sampleSectionsDB(hz float64) float64 {
	return sampleFilterDB([3]complex128{0.6, 0.3}, [3]complex128{1, -0.2, 0.1}, hz)
}

// expectStoredValues compares what another TOML reader finds with the fields, and counts the keys.
func expectStoredValues(t *testing.T, path string, stored any, got reflect.Value) (keys int) {
	t.Helper()
	switch v := stored.(type) {
	case []any:
		for i, item := range v {
			keys = max(keys, expectStoredValues(t, fmt.Sprint(path, i), item, got.Index(i)))
		}
		return keys
	case map[string]any:
		if got.Kind() != reflect.Struct {
			break
		}
		for f, value := range got.Fields() {
			if item, found := v[f.Tag.Get("toml")]; found {
				keys += expectStoredValues(t, path+"."+f.Name, item, value)
			}
		}
		return keys
	}
	if fmt.Sprint(stored) != fmt.Sprint(got) {
		t.Errorf("%s is %v, but the file says %v", path, got, stored)
	}
	return 1
}

func TestVersion1Scenario(t *testing.T) {
	enterVersion1(t)
	s, err := longlines.Parse(readSample(t, "scenario.toml"))
	if err != nil {
		t.Fatal(err)
	}
	var stored map[string]any
	if err := toml.Unmarshal(readSample(t, "scenario.toml"), &stored); err != nil {
		t.Fatal(err)
	}
	const keysOfVersion1 = 100
	if keys := expectStoredValues(t, "", stored, reflect.ValueOf(s)); keys != keysOfVersion1 {
		t.Errorf("%d keys have a field, of %d", keys, keysOfVersion1)
	}

	mustRunLine(t, "signal tone --frequency 1000 --level -10 --seconds 1.2 -o tone.wav")
	r := jsonOfLine[callResult](t, "call scenario.toml --a tone.wav --seconds 1.2 --tap b.receive --no-report")
	if r.System != "written in place" || r.Channel != 5 {
		t.Errorf("%+v", r)
	}
	const extraMs, cableMs, terminalsMs = 20, 0.3, 2.5
	expectSampleFigure(t, "the delay", r.OneWayMs, extraMs+cableMs+terminalsMs, 0.5)
	heard, _ := loadRecording(t, "out/b.receive.wav")
	// The expander doubles every loss after the compressor: the two filters' and the fault's.
	arrives := -10 + 2*(sampleSectionsDB(1000)+sampleSectionsDB(1020)-1)
	for _, part := range []struct{ from, to, lossDB int }{{1600, 4000, 4}, {6400, 9600, 10}} {
		tone, err := measure.ReadTone(heard[part.from:part.to], 60)
		if err != nil {
			t.Fatal(err)
		}
		expectSampleFigure(t, "the level", float64(tone.Level), arrives-float64(part.lossDB), 0.5)
		expectSampleFigure(t, "the frequency", tone.FrequencyHz, 1020, 0.2)
	}
}

func TestVersion1System(t *testing.T) {
	enterVersion1(t)
	s, err := line.ParseSystem(readSample(t, "system.toml"))
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%s; %v %v; %s %v %v; %v %v %v %v %v", s.Name, s.Medium, s.ExtraLoadDB,
		s.Cable.Name, s.Cable.LossDB(1, 4e6), s.Cable.DelayUsPerKm, s.SpanKm, s.MatchingDB, s.Repeater, s.Levels, s.Crosstalk)
	if want := "four and four; symmetric-pair 1; sample pair 14.2 5; 15 40 {7 80 100 25} {-3 92000 2 3 150000} {71 120}"; got != want {
		t.Errorf("the plant is\n%s, want\n%s", got, want)
	}
	mustRunLine(t, "signal tone --frequency 1000 --level -10 --seconds 0.2 -o tone.wav")
	// Channel 2 has its carrier at 8 kHz in the block.
	for direction, tones := range map[string]map[float64]float64{"ab": {144e3 - 109e3: -10, 48e3: -15}, "ba": {72e3 + 9e3: -10, 72e3: -10}} {
		mustRunLine(t, "mux --system system.toml --in 2=tone.wav --seconds 0.2 -o sent.wav --direction "+direction)
		for hz, dBm0 := range tones {
			expectSampleFigure(t, fmt.Sprint(direction, " at ", hz), toneInRecording(t, "sent.wav", level.Line, hz), dBm0, 0.1)
		}
	}
	for _, command := range []string{"call --no-report --seconds 0.01", "budget", "bench --job muxdemux --seconds 0.01"} {
		if r := jsonOfLine[struct{ System string }](t, command+" --system system.toml --set route.length_km=100"); r.System != s.Name {
			t.Errorf("%s calls the system %q", command, r.System)
		}
	}
}

func TestVersion1Coefficients(t *testing.T) {
	enterVersion1(t)
	const command = "measure level --system group --frequency 1000 --seconds 0.2 --set terminal.shape=band-pass --set terminal.filter="
	for settings, gainDB := range map[string]float64{
		"sos --set terminal.file=sections.txt": sampleSectionsDB(1000),
		"fir --set terminal.file=taps.txt":     sampleFilterDB([3]complex128{0.7, 0.25, -0.1}, [3]complex128{1}, 1000),
	} {
		r := jsonOfLine[struct{ Channels []measure.ChannelTone }](t, command+settings+" --set circuit.loss_db=0 --set route.regulation=false")
		expectSampleFigure(t, settings, r.Channels[0].LossDB, -2*gainDB, 0.1)
	}
}

func TestVersion1Masks(t *testing.T) {
	enterVersion1(t)
	want := measure.Mask{
		{Name: "flat", Stage: measure.Pair, FromHz: 600, ToHz: 2400, MinLossDB: new(-0.5), MaxLossDB: new(0.5), MaxDelayMs: new(1.0)},
		{Name: "other sideband", Stage: measure.Send, FromHz: -3400, ToHz: -300, MinLossDB: new(60.0)},
	}
	for _, name := range []string{"mask.csv", "mask.toml"} {
		if mask, err := measure.ParseMask(readSample(t, name)); err != nil || !reflect.DeepEqual(mask, want) {
			t.Errorf("%s is %+v, %v", name, mask, err)
		}
		if r := jsonOfLine[checkResult](t, "check --system group --mask "+name); !r.Pass || len(r.Results) != 4 {
			t.Errorf("%s gives %+v", name, r)
		}
		if status, _, _ := runLine(t, "check --system group --set terminal.filter=faulty --mask "+name); status != statusLimitMissed {
			t.Errorf("%s gives a faulty filter status %d", name, status)
		}
	}
}

func TestVersion1Baseline(t *testing.T) {
	enterVersion1(t)
	const command = "check --system group --set route.length_km=100 --baseline baseline.json"
	if r := jsonOfLine[checkResult](t, command); !r.Pass || len(r.Results) != 26 {
		t.Errorf("want every aspect of five stages to pass: %+v", r)
	}
	if status, _, _ := runLine(t, command+" --set b.r_pad_db=7.1"); status != statusLimitMissed {
		t.Errorf("a change of 0.1 dB gives status %d", status)
	}
}

func TestVersion1BaselineOfAMeasuredFilter(t *testing.T) {
	// Its splines gave a loss that the filter does not have.
	enterSamples(t, "v1-measured")
	const command = "check scenario.toml --baseline baseline.json"
	mustRunLine(t, command)
	sweep := string(readSample(t, "sweep.csv"))
	saveScratch(t, "sweep.csv", strings.Replace(sweep, "\n85000,0.", "\n85000,1.", 1))
	if status, _, stderr := runLine(t, command); status != statusLimitMissed || !strings.Contains(stderr, "at 85000 Hz") {
		t.Errorf("a changed point gives status %d: %s", status, stderr)
	}
}

func TestVersion2Baseline(t *testing.T) {
	enterSamples(t, "v2")
	const command = "check scenario.toml --baseline baseline.json"
	mustRunLine(t, command+" --mask mask.csv")
	// This spur, at 130 kHz, lies beyond the frequencies that version 1 held.
	const spur = "1.00003 1.056 0.999969 1 1.056 0.999999"
	sections := strings.TrimSpace(string(readSample(t, "sections.txt")))
	saveScratch(t, "sections.txt", sections+"\n"+spur+"\n")
	if status, _, stderr := runLine(t, command); status != statusLimitMissed || !strings.Contains(stderr, "change of rejection") {
		t.Errorf("a new spur gives status %d: %s", status, stderr)
	}
}

func TestVersion1LineFiles(t *testing.T) {
	enterVersion1(t)
	for _, name := range []string{"line.wav", "line.sigmf-data"} {
		if samples, rateHz := loadRecording(t, name); len(samples) != 12800 || rateHz != 512000 {
			t.Errorf("%s has %d samples at %d Hz", name, len(samples), rateHz)
		}
		mustRunLine(t, "demux --system group --channel 3 "+name)
		voice, _ := loadRecording(t, "out/3.wav")
		expectSampleFigure(t, name+" in channel 3", float64(level.Voice.Measure(voice[80:180])), -10, 0.2)
		expectSampleFigure(t, name+" on the line", toneInRecording(t, name, level.Line, 100e3-1040), -10, 0.1)
	}
}

func TestLaterVersionsAreRefused(t *testing.T) {
	enterVersion1(t)
	const unknown = "\nnew_key = true"
	for _, c := range []struct{ name, now, later, command string }{
		{"scenario.toml", "\nversion = 1", "\nversion = 2" + unknown, "call scenario.toml"},
		{"system.toml", "\nversion = 1", "\nversion = 2" + unknown, "plan --system system.toml"},
		{"mask.toml", "version = 1", "version = 2" + unknown, "check --mask mask.toml"},
		{"baseline.json", `"version":1`, `"version":3`, "check --baseline baseline.json"},
		{"line.sigmf-meta", `"1.2.5"`, `"2.0.0"`, "demux --system group --channel 3 line.sigmf-data"},
	} {
		saveScratch(t, c.name, strings.Replace(string(readSample(t, c.name)), c.now, c.later, 1))
		status, _, stderr := runLine(t, c.command)
		if status != statusBadInput || !strings.Contains(stderr, c.name) || !strings.Contains(stderr, "reads version ") {
			t.Errorf("%s: status %d: %s", c.command, status, stderr)
		}
	}
}
