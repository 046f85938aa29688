package output

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// newTestGuard moves to an empty folder, and returns a guard and the warnings that it gives.
func newTestGuard(t *testing.T) (*Guard, *strings.Builder) {
	t.Chdir(t.TempDir())
	warnings := new(strings.Builder)
	warnf := func(format string, args ...any) { fmt.Fprintf(warnings, format+"\n", args...) }
	return NewGuard(warnf), warnings
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// saveFiles makes files that each hold their own name.
func saveFiles(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		must(t, os.WriteFile(name, []byte(name), 0o666))
	}
}

func contentOf(path string) string {
	content, _ := os.ReadFile(path)
	return string(content)
}

func TestGuardRefusesWhatMustNotBeWritten(t *testing.T) {
	guard, _ := newTestGuard(t)
	saveFiles(t, "in.wav", "old.wav", "locked.wav", "in.sigmf-meta")
	must(t, os.Chmod("locked.wav", 0o444))
	must(t, os.Link("in.wav", "alias.wav"))
	must(t, os.Mkdir("folder", 0o777))

	for path, want := range map[string]string{
		"":              "<nil>",
		"new.wav":       "<nil>",
		"old.wav":       "<nil>",
		"./in.wav":      "would replace the input in.wav",
		"alias.wav":     "would replace the input in.wav",
		"in.sigmf-data": "would replace the input in.sigmf-meta",
		"locked.wav":    "read-only",
		"folder":        "it is a directory",
		"absent/x.wav":  "there is no folder absent/",
	} {
		err := guard.Check(path, []string{"in.wav", "in.sigmf-meta"})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v, want %s", path, err, want)
		}
	}

	redirected, err := os.OpenFile("in.wav", os.O_APPEND|os.O_WRONLY, 0)
	must(t, err)
	defer redirected.Close()
	if CheckStandardOutput(redirected, []string{"alias.wav"}) == nil {
		t.Error("standard output may be appended to an input")
	}
}

func TestSamePlaceSeesThroughLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("real", 0o777))
	if err := os.Symlink("real", "link"); err != nil {
		t.Skip(err)
	}
	if !SamePlace("link/new.svg", "./real/new.svg") || SamePlace("link/new.svg", "new.svg") || SamePlace("", "") {
		t.Error("paths are not compared by where they lead")
	}
}

func newTestRecordings(guard *Guard, seconds float64, stdout io.Writer) *Recordings {
	return guard.NewRecordings(RecordingsConfig{
		Format:          audio.F32,
		ExpectedSeconds: func() float64 { return seconds },
		OpenStdout:      func() (io.Writer, error) { return stdout, nil },
	})
}

func TestRecordingsReplaceNothingUntilCommitted(t *testing.T) {
	guard, warnings := newTestGuard(t)
	saveFiles(t, "a.wav")
	var stdout bytes.Buffer
	recordings := newTestRecordings(guard, 1, &stdout)
	defer recordings.Abort()

	file, errFile := recordings.Create("a.wav", 8000)
	stream, errStream := recordings.Create(StandardStream, 8000)
	listening, errListening := recordings.CreateListeningCopy("listen", "a")
	must(t, errors.Join(errFile, errStream, errListening))
	if recordings.Commit(0) == nil {
		t.Error("empty recordings were committed")
	}
	must(t, errors.Join(file.Write([]float32{2}), stream.Write([]float32{1}), listening.Write([]float32{2})))
	if contentOf("a.wav") != "a.wav" {
		t.Error("the earlier file has gone too soon")
	}

	must(t, recordings.Commit(1))
	if !strings.HasPrefix(contentOf("a.wav"), "RIFF") || !strings.HasPrefix(stdout.String(), "RIFF") {
		t.Error("a recording is missing")
	}
	// Twice full scale is 6.02 dB. Floats keep it, and the 16 bits of a listening copy do not.
	got := warnings.String()
	if strings.Count(got, "\n") != 2 || !strings.Contains(got, "a.wav peaks 6.02 dB") || !strings.Contains(got, "1 samples were clipped") {
		t.Errorf("the warnings are\n%s", got)
	}
}

func TestLargeRecordingsAreAnnouncedOnce(t *testing.T) {
	for _, test := range []struct {
		rateHz, files int
		seconds       float64
		want          string
	}{
		{1e6, 1, 24, ""},
		{1e6, 1, 25, "0.wav will take about 100 MB: --seconds shortens it\n"},
		{1e6, 1, 5000, "0.wav will take about 20 GB: --seconds shortens it\n"},
		{1e6, 1, 0, "0.wav will grow by 4.0 MB for each second of input\n"},
		{8000, 1, 0, ""},
		{8000, 20, 2500, "the files will take over 1000 MB, at about 80 MB each: --seconds shortens them\n"},
	} {
		guard, warnings := newTestGuard(t)
		recordings := newTestRecordings(guard, test.seconds, nil)
		for i := range test.files {
			_, err := recordings.Create(fmt.Sprint(i, ".wav"), test.rateHz)
			must(t, err)
		}
		recordings.Abort()
		left, _ := os.ReadDir(".")
		if warnings.String() != test.want || len(left) > 0 {
			t.Errorf("%+v warns %q and leaves %v", test, warnings, left)
		}
	}
}

func TestOnlyAnEarlierCallsStemsAndReportAreMoved(t *testing.T) {
	guard, warnings := newTestGuard(t)
	saveFiles(t, "a.echo.wav", "a.noise.wav", "b.speech.wav", "report.html", "group.9.1@b.wav", "mine.wav")
	guard.SetAsideEarlierCall(".", []string{"a.noise.wav"}, []string{"b.speech.wav"})

	const want = "files of an earlier call are now in earlier: a.echo.wav, report.html\n" +
		"these files in . are of an earlier call: group.9.1@b.wav\n"
	if warnings.String() != want {
		t.Errorf("the warnings are\n%s", warnings)
	}
	left, _ := filepath.Glob("*.*")
	wantLeft := []string{"a.noise.wav", "b.speech.wav", "group.9.1@b.wav", "mine.wav"}
	if !slices.Equal(left, wantLeft) || contentOf("earlier/report.html") != "report.html" {
		t.Errorf("the folder holds %v", left)
	}
}

func TestAFailedCheckReplacesOnlyItsOwnFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	saveFiles(t, "mine.csv")
	args := strings.Fields("check --junit j.xml --report=r.html --junit mine.csv --report mine.csv --junit --json")
	RecordFailedCheck(args, errors.New("the first"))
	RecordFailedCheck(args, errors.New(`"x" < 1`))
	RecordFailedCheck(strings.Fields("measure --report r.html"), errors.New("of another command"))

	var junit struct {
		Error struct {
			Message string `xml:"message,attr"`
		} `xml:"testsuite>testcase>error"`
	}
	must(t, xml.Unmarshal([]byte(contentOf("j.xml")), &junit))
	if junit.Error.Message != `"x" < 1` || !strings.Contains(contentOf("r.html"), "&lt; 1") {
		t.Errorf("the last error is not in both files: %+v", junit)
	}
	files, _ := filepath.Glob("*")
	if len(files) != 3 || contentOf("mine.csv") != "mine.csv" {
		t.Errorf("another file was written: %v", files)
	}
}
