package console

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// toneAtB runs a call for a tenth of a second with a tone from A, and returns what B hears and the delay one way.
func toneAtB(t *testing.T, call longlines.Scenario) (heard []float32, oneWayMs float64) {
	simulator, err := longlines.New(call, longlines.Options{Threads: 1})
	must(t, err)
	tone := testsignals.Record(testsignals.Tone(1000, -10), 0.1)
	heard = make([]float32, len(tone))
	must(t, errors.Join(simulator.Process(nil, heard, tone, nil), simulator.Close()))
	return heard, simulator.OneWayMs()
}

func TestIdleKeysAreLeftOutAndTheCallIsTheSame(t *testing.T) {
	for _, text := range []string{
		"system = 'group'\nroute = { length_km = 50, weather = 'wet', through = 'flat' }\ntraffic = { load = 'none', level_db = 5 }",
		"system = 'g361-1'\nroute.length_km = 50\nevent = [{ at_s = 0.01, set = { faults.fade_db = 40, circuit.loss_db = 6 } }]",
		"system = 'g451'\nroute = { length_km = 50, extra_delay_ms = 1, regulation = false, fading = false }\ntraffic.load = 'voices'",
		"system = 'custom'\ndefinition = \"like = 'g361-1'\"\nroute = { length_km = 50, hf_path = 'poor' }",
	} {
		call, err := longlines.Parse([]byte(text))
		must(t, err)
		pruned, idle := withoutIdleKeys(call)
		if len(idle) == 0 || len(pruned.Warnings()) > 0 {
			t.Errorf("%s\nloses %v, and keeps the warnings %v", text, idle, pruned.Warnings())
		}

		want, wantMs := toneAtB(t, call)
		got, gotMs := toneAtB(t, pruned)
		for i := range got {
			got[i] -= want[i]
		}
		if differenceDB := level.Voice.Measure(got) - level.Voice.Measure(want); !(differenceDB < -60) || gotMs != wantMs {
			t.Errorf("%s\ndiffers by %.1f dB, and takes %g ms in place of %g, as\n%s", text, differenceDB, gotMs, wantMs, pruned.TOML())
		}
	}
}

func TestTheSavedFileFindsItsRecordingsOrNamesThem(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "here.wav"), nil, 0o600))
	const talkers = `system = "group"
talker = [{ channel = 1, file = "here.wav" }, { channel = 2, file = "gone.wav" }, { channel = 3, file = "builtin:a" }]`
	raw, err := audio.ParseRaw("s16le:8000")
	must(t, err)
	locate := func(_, name string) string { return filepath.Join(dir, name) }

	s, _ := join(t, startConsole(t, talkers, Config{Locate: locate, Raw: raw})).ask(request{})
	saved, err := longlines.Parse([]byte(s.File))
	must(t, err)
	if first, last := saved.Talkers[0], saved.Talkers[2]; first.File != locate("", "here.wav") || first.Raw != "s16le:8000" || last.File != "builtin:a" {
		t.Errorf("the talkers are %+v", saved.Talkers)
	}
	if len(s.Missing) != 1 || !strings.Contains(s.Missing[0], "gone.wav") || !strings.HasPrefix(s.File, "# "+s.Missing[0]) {
		t.Errorf("%q are missing from\n%s", s.Missing, s.File)
	}
}

func TestTheIdealCircuitKeepsOnlyTheRouteAndTheTraffic(t *testing.T) {
	var kept []string
	for _, c := range controls() {
		if c.ActsOnIdeal {
			kept = append(kept, c.Key)
		}
	}
	for _, key := range []string{"system", "route.length_km", "route.extra_delay_ms", "route.layout", "circuit.loss_db", "traffic.load"} {
		if !slices.Contains(kept, key) {
			t.Errorf("%s is not among %v", key, kept)
		}
	}
	for _, key := range []string{"route.drive_db", "route.regulation", "route.crosstalk_db", "terminal.filter", "b.balance", "faults.break"} {
		if slices.Contains(kept, key) {
			t.Errorf("%s is among %v", key, kept)
		}
	}
}

func TestEventsAreToldInWords(t *testing.T) {
	s := &server{controls: controls()}
	for _, c := range [][3]string{
		{"route.drive_db", "6", "Drive: 6 dB"},
		{"b.set", "open", "Telephone at B: On hook"},
		{"route.regulation", "true", "Pilot regulation: on"},
		{"route.crosstalk_db", "off", "Far-end crosstalk: off"},
		{"a.r_pad_db", "4", "R pad at A: 4 dB"},
		{"faults.impulses_per_minute", "60", "Impulses per minute: 60"},
	} {
		if got := s.changeText(c[0], c[1]); got != c[2] {
			t.Errorf("%s = %s reads %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestARecordingIsReadAsACommandReadsIt(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	address := startConsole(t, smallCall, Config{})
	c := join(t, address)
	session := c.await(func(u update) bool { return u.Menu != nil }).Menu.Session
	post := func(session, name string, body []byte) string {
		query := url.Values{"session": {session}, "name": {name}}
		response, err := http.Post("http://"+address+"/recording?"+query.Encode(), "", bytes.NewReader(body))
		must(t, err)
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		must(t, err)
		return fmt.Sprint(response.StatusCode, " ", string(text))
	}

	twoSeconds := bytes.Repeat([]byte{0x50, 0xd0}, 8000) // in µ-law
	for _, upload := range []struct {
		name string
		body []byte
		want string
	}{
		{"my voice.ulaw", twoSeconds, `200 {"warnings":[`},
		{"empty.wav", nil, "422 empty.wav: the file is empty"},
		{"notes.wav", []byte("Dear Sir,\nthis is a letter.\n"), "422 notes.wav: this is not a known kind of sound file"},
		{"long.ulaw", bytes.Repeat(twoSeconds, 301), "422 long.ulaw: the recording is too long: cut it to 10 minutes"},
		{"line.sigmf-meta", []byte("{}"), "422 line.sigmf-meta: a SigMF recording is two files"},
	} {
		if got := post(session, upload.name, upload.body); !strings.Contains(got, upload.want) || strings.Contains(got, scratch) {
			t.Errorf("%s gives %q, want %q", upload.name, got, upload.want)
		}
	}
	if got := post("another", "my voice.ulaw", twoSeconds); !strings.HasPrefix(got, "404") {
		t.Errorf("an unknown session gives %q", got)
	}

	// The refused files have left the first in place. It repeats after a pause of a second.
	if s, _ := c.ask(request{MonitorChanges: map[string]json.RawMessage{"voice": []byte(`"playback"`)}}); s.PeriodS != 3 {
		t.Errorf("the recording repeats every %g s", s.PeriodS)
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("%v are left behind", left)
	}
}

func TestThePagesSourceKeepsTo120Columns(t *testing.T) {
	paths, err := fs.Glob(pageFiles, "page/*")
	must(t, err)
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, ".svg") }) {
		text, err := pageFiles.ReadFile(path)
		must(t, err)
		for i, line := range strings.Split(string(text), "\n") {
			if utf8.RuneCountInString(line) > 120 {
				t.Errorf("%s:%d is too long", path, i+1)
			}
		}
	}
}
