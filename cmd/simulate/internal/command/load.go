package command

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/scenarios"
)

// scenarioReadLimit is one byte more than a scenario may have, so that the parser sees any excess.
const scenarioReadLimit = textfile.MaxBytes + 1

// A loadedScenario is a valid scenario and where it came from.
type loadedScenario struct {
	longlines.Scenario
	name    string   // as the user gave it, or "default"
	dir     string   // what the talkers' files are relative to
	sources []string // the files that it was read from
	// inputs holds its talkers' recordings, and any others that the command reads. Close it if any were opened.
	inputs *inputRecordings
}

// loadScenario reads the scenario that args names, if any, and applies --system and --set. It
// validates the result, and prints its warnings.
func (a *app) loadScenario(args []string) (loadedScenario, error) {
	s := loadedScenario{Scenario: longlines.Default(), name: "default", dir: ".", inputs: &inputRecordings{app: a}}
	isNamed := len(args) > 0
	var text []byte
	if isNamed {
		s.name = args[0]
		var err error
		text, err = a.readScenarioText(&s)
		if err != nil {
			return s, err
		}
		if isBlank(text) {
			a.warnf("%s is empty, so every key has its default", s.name)
		}
		if err := s.parse(text, a.sets); err != nil {
			return s, fmt.Errorf("%s: %w", s.name, err)
		}
	}

	settings := a.orderedSettings(a.connectCancellers(&s.Scenario))
	for _, setting := range settings {
		if err := a.applySetting(&s.Scenario, setting); err != nil {
			return s, err
		}
		if err := s.anchorRecording(keyOfSetting(setting)); err != nil {
			return s, err
		}
	}

	if err := s.complete(); err != nil {
		if isNamed {
			return s, fmt.Errorf("%s: %w", s.name, withLineNumber(err, text, settings))
		}
		return s, err
	}
	for _, warning := range s.Warnings() {
		a.warnf("%s", warning.Text)
	}
	a.scenarioFiles = s.files()
	return s, nil
}

// isBlank reports whether a scenario's text has nothing but a byte-order mark, spaces and comments.
func isBlank(text []byte) bool {
	return regexp.MustCompile(`\A\x{feff}?(\s|#.*)*\z`).Match(text)
}

// parse replaces the scenario with that of a text, and reads the files that it names, but for those
// in lists that the settings will replace.
func (s *loadedScenario) parse(text []byte, settings []string) error {
	parsed, err := longlines.Parse(text)
	if err != nil {
		return err
	}
	s.Scenario = parsed
	for _, setting := range settings {
		s.anticipate(setting)
	}
	if err := s.readNamedFiles(s.dir); err != nil {
		return withLineNumber(err, text, nil)
	}
	return nil
}

// anticipate prepares a table of a list for a key=value, before the scenario's files are read. A file
// is checked against the other keys of its table as it is read, so those take their values now. A
// path is only emptied, since the new one starts from another folder. Any error is left for when the
// setting is applied.
func (s *loadedScenario) anticipate(setting string) {
	name, value, _ := strings.Cut(setting, "=")
	key, err := keys.Find(&s.Scenario, strings.TrimSpace(name))
	if err != nil || !isKeyInList(key.Name) || key.Tag == "" { // An entry of a map has no tags.
		return
	}
	if key.IsPath() {
		value = ""
	}
	_ = s.Set(key.Name, value)
}

// anchorRecording makes the file of a talker or of a further call start from the working folder, if the
// key that has just been set is that file. They are opened later, from the scenario's own folder.
func (s *loadedScenario) anchorRecording(key string) error {
	var file *string
	switch list, index, inner, _ := keys.SplitInList(key); list + "." + inner {
	case "talker.file":
		file = &s.Talkers[index].File
	case "call.a_file":
		file = &s.Calls[index].AFile
	case "call.b_file":
		file = &s.Calls[index].BFile
	default:
		return nil
	}
	if s.dir == "." || *file == "" || strings.HasPrefix(*file, voices.Prefix) {
		return nil
	}

	workingDir, err := os.Getwd()
	if err != nil {
		return err
	}
	*file = textfile.Locate(workingDir, *file)
	return nil
}

// complete reads the files that settings have named, which are relative to the working folder, and
// validates the scenario.
func (s *loadedScenario) complete() error {
	if err := s.readNamedFiles("."); err != nil {
		return err
	}
	return s.Validate()
}

// readNamedFiles reads the plans, filters and the like that the scenario names and has not yet read,
// and notes their paths.
func (s *loadedScenario) readNamedFiles(dir string) error {
	paths, err := s.ReadFiles(dir)
	if err != nil {
		return err
	}
	s.sources = append(s.sources, paths...)
	return nil
}

// orderedSettings returns every key=value in the order in which to apply them. The system comes
// first, since it brings defaults of its own. Then come the settings that other flags imply, and
// last the rest of --set, which may override them.
func (a *app) orderedSettings(implied []string) []string {
	var ofSystem, others []string
	for _, setting := range a.sets {
		if setsSystem(setting) {
			ofSystem = append(ofSystem, setting)
		} else {
			others = append(others, setting)
		}
	}
	if a.system != "" {
		ofSystem = append(ofSystem, "system="+a.system)
	}
	return slices.Concat(ofSystem, implied, others)
}

// applySetting applies one key=value, and warns if a change of system has dropped the other system
// in its cable.
func (a *app) applySetting(s *longlines.Scenario, setting string) error {
	key, value, found := strings.Cut(setting, "=")
	if !found {
		return fmt.Errorf("--set %s: write key=value, such as route.length_km=500", setting)
	}
	otherSystem := s.Route.OtherSystem
	if err := s.Set(key, value); err != nil {
		return fmt.Errorf("--set %s: %w", setting, err)
	}
	if setsSystem(setting) && s.Route.OtherSystem != otherSystem {
		a.warnf("route.other_system is left out: %s cannot share a cable with %s", otherSystem, s.System)
	}
	return nil
}

// keyOfSetting returns the key of a key=value, as the scenario spells it.
func keyOfSetting(setting string) string {
	key, _, _ := strings.Cut(setting, "=")
	return strings.ToLower(strings.TrimSpace(key))
}

func setsSystem(setting string) bool {
	return keyOfSetting(setting) == "system"
}

// withLineNumber gives an error the line of its key in a scenario's text, unless one of the settings
// has overridden that key, or a key within it.
func withLineNumber(err error, text []byte, settings []string) error {
	keyErr, hasKey := errors.AsType[*textfile.Error](err)
	if !hasKey {
		return err
	}
	for _, setting := range settings {
		if strings.HasPrefix(keyOfSetting(setting)+".", keyErr.Key+".") {
			return err
		}
	}
	document, parseErr := tomlfile.Parse(text)
	if parseErr != nil {
		return err
	}
	return document.Locate(err)
}

// readScenarioText finds the text that a scenario's name stands for, and notes where it came from.
// A file hides a built-in scenario of its name; a folder does not.
func (a *app) readScenarioText(s *loadedScenario) ([]byte, error) {
	if s.name == standardStream {
		s.name = "standard input"
		s.sources = []string{standardStream}
		s.inputs.stdinTaken = true
		return a.readScenarioFromStdin()
	}

	info, statErr := os.Stat(s.name)
	if statErr != nil || info.IsDir() {
		text, builtInErr := scenarios.Text(s.name)
		if builtInErr == nil {
			return text, nil
		}
		if path, found := findWithHiddenExtension(s.name); found {
			return nil, fmt.Errorf("%s: there is no such file, but there is %s", s.name, path)
		}
		if errors.Is(statErr, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s: there is no such file, and %w", s.name, builtInErr)
		}
		// Otherwise, reading it will say what is wrong.
	}

	s.sources = []string{s.name}
	s.dir = filepath.Dir(s.name)
	return readScenarioFile(s.name)
}

// readScenarioFromStdin reads standard input to its end. Ctrl-C also ends it, and is then an error,
// so that a part of a scenario is not taken for the whole.
func (a *app) readScenarioFromStdin() ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(a.stdin(standardStream), scenarioReadLimit))
	if err != nil {
		return nil, err
	}
	if err := a.interruption(); err != nil {
		return nil, err
	}
	return text, nil
}

// findWithHiddenExtension looks for a file that Windows would show under this name, by hiding its extension.
func findWithHiddenExtension(name string) (path string, found bool) {
	for _, extension := range []string{".toml", ".txt", ".toml.txt"} {
		if _, err := os.Stat(name + extension); err == nil {
			return name + extension, true
		}
	}
	return "", false
}

// readScenarioFile reads a file, unless its name shows that a recording was given by mistake.
func readScenarioFile(path string) ([]byte, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".wav", ".mp3", ".flac", ".ogg", ".m4a", ".aiff", ".au":
		return nil, fmt.Errorf("%s is a recording, not a scenario: give it with a flag, as in call --a %[1]s", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, scenarioReadLimit))
}

// orDemonstration returns the arguments of a live command, which starts with the demonstration
// unless another scenario is named.
func orDemonstration(args []string) []string {
	if len(args) == 0 {
		return []string{demonstrationScenario}
	}
	return args
}

// loadProgramme reads the scenario of a live command, and its talkers' recordings. It also returns
// where the scenario came from.
func (a *app) loadProgramme(args []string) (*live.Programme, loadedScenario, error) {
	s, err := a.loadScenario(orDemonstration(args))
	if err != nil {
		return nil, s, err
	}
	defer s.inputs.close()
	programme, err := live.NewProgramme(s.Scenario, s.openTalker)
	return programme, s, err
}

// terminalForDirection returns the scenario's terminal, with true carriers, and with the plan of the
// direction that --direction names.
func (s loadedScenario) terminalForDirection(direction string) (group.Terminal, error) {
	terminal, err := s.IdealTerminal()
	if err != nil {
		return group.Terminal{}, err
	}
	terminal.Plan, err = planForDirection(terminal.Plan, direction)
	if err != nil {
		return group.Terminal{}, err
	}
	return terminal, nil
}

// files lists the paths that the scenario reads, which no output may replace.
func (s loadedScenario) files() []string {
	paths := slices.Clone(s.sources)
	for _, talker := range s.Talkers {
		paths = append(paths, s.recordingPath(talker.File))
	}
	for _, call := range s.Calls {
		for _, file := range []string{call.AFile, call.BFile} {
			if path := s.recordingPath(file); file != "" && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// recordingPath returns where a recording that the scenario names is, or the name of its built-in voice.
func (s loadedScenario) recordingPath(file string) string {
	if file == "" || strings.HasPrefix(file, voices.Prefix) {
		return file
	}
	return textfile.Locate(s.dir, file)
}

// speechOpener returns longlines.Options.OpenSpeech, for a run in which A and B say the recordings at two
// paths. Either may be empty.
func (s loadedScenario) speechOpener(ownPaths [2]string) func(party int) (longlines.Source, error) {
	paths := ownPaths[:]
	for _, call := range s.Calls {
		paths = append(paths, s.recordingPath(call.AFile), s.recordingPath(call.BFile))
	}
	return func(party int) (longlines.Source, error) {
		path := paths[party]
		if path == "" {
			return nil, nil
		}
		info, err := os.Stat(path)
		if path == standardStream || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return nil, fmt.Errorf("%c.speech_dbm0 measures the recording before the call, but %s can be read only once: "+
				"save it to a file", "ab"[party%2], path)
		}
		return s.inputs.openVoice(path)
	}
}

// openTalker opens a talker's recording, for longlines.Options.OpenTalker. The talker's own key raw
// takes the place of --raw.
func (s loadedScenario) openTalker(talker longlines.Talker) (longlines.Source, error) {
	if talker.File == "" {
		return nil, fmt.Errorf(`it has no recording: add file = "name.wav", or %q`, voices.Prefix+"neighbour")
	}
	path := s.recordingPath(talker.File)
	if talker.Raw == "" {
		return s.inputs.openVoice(path)
	}
	raw, err := audio.ParseRaw(talker.Raw)
	if err != nil {
		return nil, fmt.Errorf("talker.raw: %w", err)
	}
	return s.inputs.openVoiceAs(raw, path)
}
