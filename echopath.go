package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// hybridEcho is the echo path of an end that is given none.
const hybridEcho = "hybrid"

// parseEchoPath reads the key's value, unless that names a file.
func parseEchoPath(value string) (taps []float64, isFile bool) {
	if value = strings.TrimSpace(value); strings.EqualFold(value, hybridEcho) {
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

// echoTaps returns nil for an end that has the hybrid's own echo, or none.
func (e End) echoTaps() ([]float64, error) {
	switch taps, isFile := parseEchoPath(e.EchoPath); {
	case isFile:
		return nil, fmt.Errorf("%.80q has not been read: give the taps themselves, or call Scenario.ReadFiles", e.EchoPath)
	case e.Termination == "four-wire":
		return nil, nil
	default:
		return taps, nil
	}
}

// readEchoPaths puts its taps in the place of each file that an end or an event names, and returns their paths.
func (s *Scenario) readEchoPaths(dir string) (paths []string, err error) {
	read := func(key, value string) string {
		if _, isFile := parseEchoPath(value); !isFile {
			return value
		}
		path := textfile.Locate(dir, value)
		taps, failure := readImpulseResponse(path)
		if failure != nil {
			err = cmp.Or(err, keys.Wrap(key, failure))
			return value
		}
		paths = append(paths, path)
		return strings.Trim(fmt.Sprint(taps), "[]")
	}
	s.A.EchoPath, s.B.EchoPath, s.Events = read("a.echo_path", s.A.EchoPath), read("b.echo_path", s.B.EchoPath), slices.Clone(s.Events)
	for i, e := range s.Events {
		s.Events[i].Set = maps.Clone(e.Set)
		for _, key := range slices.Sorted(maps.Keys(e.Set)) {
			if strings.HasSuffix(strings.ToLower(key), ".echo_path") {
				s.Events[i].Set[key] = read(key, e.Set[key])
			}
		}
	}
	return paths, err
}

// readImpulseResponse takes a WAV file, or taps as a design tool saves them.
func readImpulseResponse(path string) ([]float64, error) {
	read := readTaps
	if strings.EqualFold(filepath.Ext(path), ".wav") {
		read = readRecordedTaps
	}
	f, err := read(path)
	switch {
	case err != nil:
		return nil, err
	case len(f.B) == 0:
		return nil, fmt.Errorf("%s has no samples", path)
	case f.RateHz != 0 && f.RateHz != channel.RateHz:
		return nil, fmt.Errorf("%s has a sample rate of %.10g Hz: give the response at %d Hz", path, f.RateHz, channel.RateHz)
	}
	return f.B, nil
}

func readTaps(path string) (f filterfile.Filter, err error) {
	data, err := textfile.Read(path, textfile.MaxBytes)
	if err != nil {
		return f, err
	}
	text, err := textfile.Decode(data)
	if err == nil {
		f, err = filterfile.Parse(text, filterfile.FIR)
	}
	if err != nil {
		return f, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// readRecordedTaps stops after a second, which is already too long for an end.
func readRecordedTaps(path string) (f filterfile.Filter, err error) {
	file, err := audio.Open(path)
	if err != nil {
		return f, err
	}
	defer file.Close()
	f.RateHz = float64(file.RateHz())
	for samples := make([]float32, channel.RateHz); err == nil && len(f.B) < len(samples); {
		var n int
		n, err = file.Read(samples)
		for _, x := range samples[:n] {
			f.B = append(f.B, float64(x))
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return f, err
}
