package longlines

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/impulse"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// hybridEcho is the echo path of an end that is given none.
const hybridEcho = "hybrid"

// maxEchoTaps, 250 ms, is the longest echo path that package hybrid takes.
const maxEchoTaps = 2000

// parseEchoPath reads a value of echo_path: "hybrid", which has no taps, or a list of taps. Anything else
// is the name of a file.
func parseEchoPath(value string) (taps []float64, isFile bool) {
	if strings.EqualFold(strings.TrimSpace(value), hybridEcho) {
		return nil, false
	}
	for word := range strings.FieldsSeq(value) {
		tap, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, true
		}
		taps = append(taps, tap)
	}
	return taps, false
}

// formatEchoPath writes taps as parseEchoPath reads them, with every digit.
func formatEchoPath(taps []float64) string {
	return strings.Trim(fmt.Sprint(taps), "[]")
}

// echoTaps returns the impulse response of the end's echo path. It is nil for an end that has the
// hybrid's own echo, or none.
func (e End) echoTaps() ([]float64, error) {
	taps, isFile := parseEchoPath(e.EchoPath)
	if isFile {
		return nil, fmt.Errorf("%.80q has not been read: give the taps themselves, or call Scenario.ReadFiles", e.EchoPath)
	}
	if e.Termination == fourWire {
		return nil, nil
	}
	return taps, nil
}

// readEchoPaths puts its taps in the place of each file that an end or an event names, and returns the
// files' paths. It reads all that it can, and returns the first error.
func (s *Scenario) readEchoPaths(dir string) ([]string, error) {
	reader := echoPathReader{dir: dir}
	s.A.EchoPath = reader.read("a.echo_path", s.A.EchoPath)
	s.B.EchoPath = reader.read("b.echo_path", s.B.EchoPath)

	s.Calls = slices.Clone(s.Calls)
	for i := range s.Calls {
		call := &s.Calls[i]
		call.A = reader.readInCall(fmt.Sprintf("call.%d.a", i+1), call.A)
		call.B = reader.readInCall(fmt.Sprintf("call.%d.b", i+1), call.B)
	}

	// Copies of the scenario share its events, so those are cloned before they change.
	s.Events = slices.Clone(s.Events)
	for i, event := range s.Events {
		changes := maps.Clone(event.Set)
		for _, key := range event.sortedKeys() {
			if strings.HasSuffix(strings.ToLower(key), ".echo_path") {
				changes[key] = reader.read(key, changes[key])
			}
		}
		s.Events[i].Set = changes
	}
	return reader.paths, reader.firstErr
}

// An echoPathReader reads the files of echo paths, whose names are relative to a folder.
type echoPathReader struct {
	dir      string
	paths    []string // of the files that it has read
	firstErr error
}

// readInCall returns a copy of the keys that a call sets for one end, in a table, with any echo path read.
func (r *echoPathReader) readInCall(table string, changes map[string]string) map[string]string {
	changes = maps.Clone(changes)
	for key, value := range changes {
		if strings.EqualFold(key, "echo_path") {
			changes[key] = r.read(table+".echo_path", value)
		}
	}
	return changes
}

// read returns the taps of the file that a key's value names. If that names no file, or one that cannot
// be read, it returns the value as it was.
func (r *echoPathReader) read(key, value string) string {
	if _, isFile := parseEchoPath(value); !isFile {
		return value
	}

	path := textfile.Locate(r.dir, value)
	taps, err := impulse.Read(path, channel.RateHz, maxEchoTaps)
	if err != nil {
		if r.firstErr == nil {
			r.firstErr = keys.Wrap(key, err)
		}
		return value
	}
	r.paths = append(r.paths, path)
	return formatEchoPath(taps)
}
