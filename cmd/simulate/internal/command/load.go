package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/scenarios"
)

const (
	// standardStream names standard input or output.
	standardStream = "-"
	// voicePassHz is the band that is kept of a recording at another rate.
	voicePassHz = 3700
	systemUsage = "the system's `NAME`, as \"simulate systems\" lists it, or a plan file (default: the scenario's, or 960)"
)

// A loadedScenario is a valid scenario and where it came from. Close it if it opened talkers.
type loadedScenario struct {
	longlines.Scenario
	name    string   // as the user gave it, or "default"
	dir     string   // what the talkers' files are relative to
	sources []string // the files that it was read from
	*recordings
}

// loadScenario reads the scenario that args names, if any, and applies --system and --set.
func (a *app) loadScenario(args []string) (loadedScenario, error) {
	s := loadedScenario{Scenario: longlines.Default(), name: "default", dir: ".", recordings: &recordings{app: a}}
	var text []byte
	var err error
	if len(args) > 0 {
		s.name = args[0]
		if text, err = s.read(); err != nil {
			return s, err
		}
		if regexp.MustCompile(`\A\x{feff}?(\s|#.*)*\z`).Match(text) {
			a.warnf("%s is empty, so every key has its default", s.name)
		}
		if s.Scenario, err = longlines.Parse(text); err == nil {
			err = withLine(s.readFiles(s.dir), text, nil)
		}
		if err != nil {
			return s, fmt.Errorf("%s: %w", s.name, err)
		}
	}
	// The system comes first, since it brings defaults of its own.
	isSystem := func(setting string) bool { return keyOfSetting(setting) == "system" }
	sets := slices.DeleteFunc(slices.Clone(a.sets), func(setting string) bool { return !isSystem(setting) })
	if a.system != "" {
		sets = append(sets, "system="+a.system)
	}
	sets = slices.Concat(sets, a.connectCancellers(&s.Scenario), slices.DeleteFunc(slices.Clone(a.sets), isSystem))
	for _, setting := range sets {
		key, value, found := strings.Cut(setting, "=")
		if !found {
			return s, fmt.Errorf("--set %s: write key=value, such as route.length_km=500", setting)
		}
		other := s.Route.OtherSystem
		if err := s.Set(key, value); err != nil {
			return s, fmt.Errorf("--set %s: %w", setting, err)
		}
		if isSystem(setting) && s.Route.OtherSystem != other {
			a.warnf("route.other_system is left out: %s cannot share a cable with %s", other, s.System)
		}
	}
	if err = s.readFiles("."); err == nil {
		err = s.Validate()
	}
	if err == nil {
		for _, w := range s.Warnings() {
			a.warnf("%s", w.Text)
		}
	} else if len(args) > 0 {
		err = fmt.Errorf("%s: %w", s.name, withLine(err, text, sets))
	}
	a.inputs = s.files()
	return s, err
}

// withLine gives an error the line of its key in a scenario file, unless a --set has overridden that key.
func withLine(err error, text []byte, sets []string) error {
	fault, named := errors.AsType[*textfile.Error](err)
	document, errParse := tomlfile.Parse(text)
	if !named || errParse != nil || slices.ContainsFunc(sets, func(setting string) bool { return keyOfSetting(setting) == fault.Key }) {
		return err
	}
	return document.Locate(err)
}

func (s *loadedScenario) readFiles(dir string) error {
	paths, err := s.ReadFiles(dir)
	s.sources = append(s.sources, paths...)
	return err
}

func keyOfSetting(setting string) string {
	key, _, _ := strings.Cut(setting, "=")
	return strings.ToLower(strings.TrimSpace(key))
}

// loadTerminal returns a scenario's terminal, with true carriers.
func (a *app) loadTerminal(args []string) (group.Terminal, error) {
	s, err := a.loadScenario(args)
	if err != nil {
		return group.Terminal{}, err
	}
	return s.IdealTerminal()
}

func (a *app) addSystemFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.system, "system", "", systemUsage)
}

func (a *app) addRawFlag(cmd *cobra.Command) { cmd.Flags().Var(&a.raw, "raw", audio.RawUsage) }

// read finds the scenario's text. A file hides a built-in scenario of its name; a folder does not.
func (s *loadedScenario) read() ([]byte, error) {
	const enough = textfile.MaxBytes + 1
	if s.name == standardStream {
		s.name, s.stdinTaken, s.sources = "standard input", true, []string{standardStream}
		text, err := io.ReadAll(io.LimitReader(s.app.stdin(standardStream), enough))
		return text, cmp.Or(err, s.app.interruption())
	}
	if info, statErr := os.Stat(s.name); statErr != nil || info.IsDir() {
		text, err := scenarios.Text(s.name)
		if err == nil {
			return text, nil
		}
		for _, hidden := range []string{".toml", ".txt", ".toml.txt"} { // as Windows hides them
			if _, err := os.Stat(s.name + hidden); err == nil {
				return nil, fmt.Errorf("%s: there is no such file, but there is %[1]s%s", s.name, hidden)
			}
		}
		if errors.Is(statErr, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s: there is no such file, and %w", s.name, err)
		}
	}
	if slices.Contains([]string{".wav", ".mp3", ".flac", ".ogg", ".m4a", ".aiff", ".au"}, strings.ToLower(filepath.Ext(s.name))) {
		return nil, fmt.Errorf("%s is a recording, not a scenario: give it with a flag, as in call --a %[1]s", s.name)
	}
	file, err := os.Open(s.name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s.sources, s.dir = []string{s.name}, filepath.Dir(s.name)
	return io.ReadAll(io.LimitReader(file, enough))
}

// talkerPath returns where a talker's recording is.
func (s loadedScenario) talkerPath(t longlines.Talker) string {
	if strings.HasPrefix(t.File, voices.Prefix) {
		return t.File
	}
	return textfile.Locate(s.dir, t.File)
}

// files lists the paths that the scenario reads, which no output may replace.
func (s loadedScenario) files() []string {
	paths := slices.Clone(s.sources)
	for _, t := range s.Talkers {
		paths = append(paths, s.talkerPath(t))
	}
	return paths
}

// openTalker is for longlines.Options.OpenTalker.
func (s loadedScenario) openTalker(t longlines.Talker) (longlines.Source, error) {
	if t.File == "" {
		return nil, fmt.Errorf(`it has no recording: add file = "name.wav", or %q`, voices.Prefix+"neighbour")
	}
	if t.Raw == "" {
		return s.openVoice(s.talkerPath(t))
	}
	raw, err := audio.ParseRaw(t.Raw)
	if err != nil {
		return nil, fmt.Errorf("talker.raw: %w", err)
	}
	return s.openVoiceAs(raw, s.talkerPath(t))
}

// recordings are the voice files that a command has open.
type recordings struct {
	app        *app
	open       []*audio.Reader
	stdinTaken bool
}

// openVoice opens a file, "-" or a built-in voice, at the channel's rate.
func (r *recordings) openVoice(path string) (*audio.Reader, error) {
	return r.openVoiceAs(r.app.raw, path)
}

func (r *recordings) openVoiceAs(raw audio.Raw, path string) (*audio.Reader, error) {
	if path == standardStream {
		if r.stdinTaken {
			return nil, errors.New("standard input (-) can be read only once: name a file for the other input")
		}
		r.stdinTaken = true
	}
	open := func(path string) (*audio.Reader, error) { return raw.OpenFrom(r.app.stdin(path), path) }
	if strings.HasPrefix(path, voices.Prefix) {
		open = voices.Open
	}
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	file.WatchLevel(level.Voice)
	voice, err := file.Resample(channel.RateHz, voicePassHz)
	if err != nil {
		file.Close()
		return nil, err
	}
	r.open = append(r.open, voice)
	return voice, nil
}

// seconds returns the length of the longest recording, or 0 if any is of unknown length.
func (r *recordings) seconds() float64 {
	var longest float64
	for _, recording := range r.open {
		samples, known := recording.Len()
		if !known {
			return 0
		}
		longest = max(longest, float64(samples)/float64(recording.RateHz()))
	}
	return longest
}

// close closes the recordings opened so far, and prints their warnings.
func (r *recordings) close() {
	var warnings []string
	for _, voice := range r.open {
		for _, warning := range voice.Warnings() {
			if !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
				r.app.warnf("%s", warning)
			}
		}
		voice.Close()
	}
	r.open = nil
}

func (a *app) warnf(format string, args ...any) {
	fmt.Fprintf(a.stderr, "simulate: warning: "+format+"\n", args...)
}
