//go:build acceptance && unix

package manual

import (
	"bufio"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

// notRun lists the beginnings of the commands that are only checked for their flags.
var notRun = []struct{ prefix, reason string }{
	{"simulate listen", "it needs a sound card"},
	{"simulate conformance", "it is slow, and a test in cmd/simulate runs it"},
	{"simulate bench --save", "it is slow"},
	{"simulate bench --baseline", "its status depends on the machine's speed"},
	{"go run ./benchmarks/compare", "it takes some minutes"},
	{"go run ./internal/tools/release", "its own test builds an archive and runs it"},
	{"go install ", "it needs the network or PortAudio; the test of internal/tools/release installs from a clone"},
	{"go get ", "it needs the network"},
	{"export GIT_CONFIG_GLOBAL", "it is part of that install"},
	{"git ", "it would change the repository or the user's settings"},
	{"go test ", "CI runs the tests itself, and the benchmarks take five minutes each"},
	{"go generate ", "CI runs it itself"},
	{".ci/run", "it is what runs this test"},
}

// The calls of this page last 23 s each, so they are cut short. The README's runs whole.
const (
	tourPage  = "docs/listening.md"
	tourFlags = " --seconds 1"
)

// interruptedStatus is that of a program which Ctrl-C has stopped.
const interruptedStatus = 130

// A reader follows pages with a built program.
type reader struct {
	repository string
	bin        string            // the folder that holds the program
	outputs    map[string]string // by command line, for cachedOutput
}

func newReader(t *testing.T) *reader {
	t.Helper()
	repository, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	r := &reader{repository: repository, bin: t.TempDir(), outputs: map[string]string{}}
	if _, err := r.shell(repository, "CGO_ENABLED=0 go build -o '"+r.bin+"' ./cmd/simulate", 0); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink("/usr/bin/python3", filepath.Join(r.bin, "python3")); err != nil { // Debian's has SciPy
		t.Fatal(err)
	}
	return r
}

func TestTheManualsExamplesWork(t *testing.T) {
	r := newReader(t)
	for _, p := range readPages(t) {
		t.Run(filepath.Base(p.path), func(t *testing.T) {
			if err := r.follow(t, p); err != nil {
				t.Error(err)
			}
		})
	}
	for _, fault := range []struct{ name, text, want string }{
		{"flag", "```sh\nsimulate systems --jsno\n```", "--jsno"},
		{"flag of a command that is not run", "```sh\nsimulate listen --mike\n```", "--mike"},
		{"flag in a sentence", "Use `simulate check --maks FILE`.", "--maks"},
		{"command in a sentence", "Use `simulate chek`.", "chek"},
		{"flag of a Go command", "```sh\ngo run ./benchmarks/compare -rnus 5\n```", "-rnus"},
		{"pattern of tests", "```sh\ngo test ./level -run 'Psoph|Absent'\n```", "Absent"},
		{"name of a test", "See `TestAbsent`.", "TestAbsent"},
		{"status", "```sh\nsimulate systems # status 1\n```", "want 1"},
		{"output", "```sh\nsimulate systems\n```\n\n```text\ng999\n```", "g999"},
		{"key", "```toml\n[route]\nlenght_km = 5\n```", "lenght_km"},
		{"program", "```sh\ngo mod init planted\n```\n```go\npackage main\nfunc main() { absent() }\n```", "absent"},
		{"language", "```bash\nsimulate\n```", "bash"},
	} {
		t.Run("planted wrong "+fault.name, func(t *testing.T) {
			err := r.follow(t, parsePage("planted.md", fault.text))
			if err == nil || !strings.Contains(err.Error(), fault.want) {
				t.Errorf("got %v, want a failure that names %q", err, fault.want)
			}
		})
	}
}

// follow tries a page's examples in order, in a folder of their own.
func (r *reader) follow(t *testing.T, p page) error {
	dir := t.TempDir()
	const makeInputFiles = `simulate signal g227 --level -15 --seconds 0.5 -o me.wav &&
		for name in you alice bob neighbour; do cp me.wav $name.wav; done &&
		cp "$REPOSITORY"/internal/tools/manual/testdata/* "$REPOSITORY"/go.sum .`
	if _, err := r.shell(dir, makeInputFiles, 0); err != nil {
		return err
	}
	errs := []error{r.checkProse(p.prose)}
	for _, l := range p.listings {
		output, err := r.try(t, dir, p, l)
		if err == nil {
			err = shows(output, l.shown)
		}
		if err != nil {
			errs = append(errs, fmt.Errorf("%s:%d: %w", p.path, l.line, err))
		}
	}
	return errors.Join(errs...)
}

// try runs one listing of a page in a folder, in the way that suits its language.
func (r *reader) try(t *testing.T, dir string, p page, l listing) (output string, err error) {
	// withFile saves the listing, under its own name if it has one, and runs a command in which FILE stands for that.
	withFile := func(name, command string) (string, error) {
		if l.file != "" {
			name = l.file
		}
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return "", err
		}
		if err := os.WriteFile(path, []byte(l.text), 0o644); err != nil {
			return "", err
		}
		return r.shell(dir, strings.ReplaceAll(command, "FILE", name), 0)
	}
	const briefCall = "simulate call --seconds 0.01 --no-report "
	switch {
	case l.language == "sh":
		return r.runCommands(t, dir, p, l.text)
	case l.language == "toml" && strings.Contains("\n"+l.text, "\nlike ="):
		return withFile("listing.toml", briefCall+"--system FILE")
	case l.language == "toml":
		return withFile("listing.toml", briefCall+"FILE")
	case l.language == "python" && !strings.Contains(l.text, "sys.argv"):
		return withFile("listing.py", "python3 FILE")
	case l.language == "csv" || l.language == "python" || l.language == "spice":
		return withFile("listing."+l.language, "true") // the page's commands read it
	case l.language == "go" && strings.HasPrefix(l.text, "package main"):
		return withFile(fmt.Sprintf("line%d/main.go", l.line), "go mod tidy && go run ./FILE")
	case l.language == "go":
		return withFile(fmt.Sprintf("line%d/listing_test.go", l.line), "go mod tidy && go test ./FILE")
	case l.language == "" || l.language == "text":
		return "", nil // a diagram
	}
	return "", fmt.Errorf("no way to try a listing of %s", l.language)
}

var statusComment = regexp.MustCompile(`status (\d+)`)

// runCommands runs each line of a shell listing, and returns all that they print.
func (r *reader) runCommands(t *testing.T, dir string, p page, text string) (output string, err error) {
	text = strings.NewReplacer("\\\n", " ", "go run ./cmd/simulate", "simulate", "/path/to/longlines", `"$REPOSITORY"`).Replace(text)
	var errs []error
	for line := range strings.Lines(text) {
		command, comment, _ := strings.Cut(" "+line, " #")
		command = strings.TrimSpace(command)
		status := 0
		if m := statusComment.FindStringSubmatch(comment); m != nil {
			status, _ = strconv.Atoi(m[1])
		}
		reason := whyNotRun(command)
		switch {
		case command == "":
		case reason != "":
			t.Logf("not run, since %s: %s", reason, command)
			errs = append(errs, r.checkFlags(command))
		case strings.HasPrefix(command, "simulate serve"), strings.HasPrefix(command, "simulate sip"):
			errs = append(errs, r.serve(dir, command))
		default:
			if p.path == tourPage && strings.HasPrefix(command, "simulate call") {
				command += tourFlags
			}
			out, err := r.shell(dir, command, status)
			output += out
			errs = append(errs, err)
		}
	}
	return output, errors.Join(errs...)
}

// whyNotRun returns the reason that notRun gives for a command, or "".
func whyNotRun(command string) string {
	for _, n := range notRun {
		if strings.HasPrefix(command, n.prefix) {
			return n.reason
		}
	}
	return ""
}

// command prepares a line for the shell, with the built program first on its path.
func (r *reader) command(dir, line string) *exec.Cmd {
	cmd := exec.Command("bash", "-o", "pipefail", "-c", line)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "PATH="+r.bin+":"+os.Getenv("PATH"), "REPOSITORY="+r.repository, "GOWORK=off")
	return cmd
}

// shell runs a line, which must end with the given status.
func (r *reader) shell(dir, line string, status int) (output string, err error) {
	cmd := r.command(dir, line)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		return "", err
	}
	if got := cmd.ProcessState.ExitCode(); got != status {
		return "", fmt.Errorf("%s: status %d, want %d\n%s", line, got, status, out)
	}
	return string(out), nil
}

var serverAddress = regexp.MustCompile(`http://127\.0\.0\.1:\d+/|sip:line@127\.0\.0\.1:\d+`)

// serve starts a server on a free port, fetches its page if it has one, and stops it with Ctrl-C.
func (r *reader) serve(dir, line string) error {
	cmd := r.command(dir, "exec "+line+" --addr 127.0.0.1:0 2>&1")
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	watchdog := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	defer watchdog.Stop()

	var said, url string
	lines := bufio.NewScanner(out)
	for url == "" && lines.Scan() {
		said += lines.Text() + "\n"
		url = serverAddress.FindString(said)
	}
	if url == "" {
		return errors.Join(fmt.Errorf("%s gave no address\n%s", line, said), cmd.Wait())
	}

	var errs []error
	if strings.HasPrefix(url, "http") {
		errs = append(errs, fetchPage(line, url))
	}
	errs = append(errs, cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait() // the status is judged below
	if status := cmd.ProcessState.ExitCode(); status != 0 && status != interruptedStatus {
		errs = append(errs, fmt.Errorf("%s: status %d after Ctrl-C", line, status))
	}
	return errors.Join(errs...)
}

// fetchPage wants the server that a command line started to give its page.
func fetchPage(line, url string) error {
	response, err := http.Get(url)
	if err != nil {
		return err
	}
	closeErr := response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s", line, response.Status)
	}
	return closeErr
}

// shows reports an error unless the output holds the lines that are shown, in order. Spacing
// does not count, and … stands for anything.
func shows(output, shown string) error {
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	rest := squeeze(output)
	for piece := range strings.FieldsFuncSeq(shown, func(c rune) bool { return c == '\n' || c == '…' }) {
		var found bool
		_, rest, found = strings.Cut(rest, squeeze(piece))
		if !found {
			return fmt.Errorf("the page shows %q, but the output is\n%s", piece, output)
		}
	}
	return nil
}
