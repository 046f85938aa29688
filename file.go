package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
	"github.com/longlines-fdm/longlines/line"
)

// Parse reads a scenario file. A key that it leaves out keeps its value in [Default], or
// the one that suits its system. Parse checks each key alone; [Scenario.Validate] checks them together.
func Parse(data []byte) (Scenario, error) {
	document, err := tomlfile.Parse(data)
	if err != nil {
		return Scenario{}, err
	}
	if like := document.Find("like"); like != nil {
		return Scenario{}, like.Errorf("this describes a system, not a scenario: name the file with --system, or in a scenario's key system")
	}
	s := Default()
	if system := document.Find("system"); system != nil {
		s = defaultFor(system.Text)
	}
	if err := cmp.Or(document.CheckVersion(FormatVersion), keys.Decode(&s, document)); err != nil {
		return Scenario{}, err
	}
	trial := s
	for i, e := range s.Events {
		for _, key := range slices.Sorted(maps.Keys(e.Set)) {
			if _, err := trial.setLive(key, e.Set[key]); err != nil {
				return Scenario{}, document.Locate(&textfile.Error{Key: fmt.Sprintf("event.%d.set.%s", i+1, key), Err: err})
			}
		}
	}
	return s, nil
}

// TOML returns a file that Parse reads back as the same scenario. It leaves out the keys
// that have their default values.
func (s Scenario) TOML() string {
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n", s.Version)
	defaults, header := defaultFor(s.System), ""
	defaults.System = Default().System
	standard := keys.Of("", &defaults)
	for i, k := range keys.Of("", &s) {
		if k.TOML() == standard[i].TOML() {
			continue
		}
		table, key, dotted := strings.Cut(k.Name, ".")
		if !dotted {
			table, key = "", k.Name
		}
		if table != header {
			fmt.Fprintf(&b, "\n[%s]\n", table)
			header = table
		}
		fmt.Fprintf(&b, "%s = %s\n", key, k.TOML())
	}
	entry := func(name string, list keys.List) {
		fmt.Fprintf(&b, "\n[[%s]]\n", name)
		for _, k := range list {
			if k.Name != "drop" || k.Text() != "" { // so that a program that knows no drops can read it
				fmt.Fprintf(&b, "%s = %s\n", k.Name, k.TOML())
			}
		}
	}
	for _, section := range s.Sections {
		entry("section", keys.Of("", &section))
	}
	for _, filter := range s.Filters {
		entry("filter", keys.Of("", &filter))
	}
	for _, service := range s.Services {
		entry("service", keys.Of("", &service))
	}
	for _, talker := range s.Talkers {
		entry("talker", keys.Of("", &talker))
	}
	for _, event := range s.Events {
		entry("event", keys.Of("", &event))
		for _, key := range slices.Sorted(maps.Keys(event.Set)) {
			fmt.Fprintf(&b, "set.%s = %s\n", keys.Quote(key), keys.Quote(event.Set[key]))
		}
	}
	return b.String()
}

// ReadFiles takes in the files that the keys name, but for those of talkers, and returns their paths. A
// system file becomes the Definition of the system "custom". Relative names start from dir.
// The files of services are only located, for a simulator to read as it runs. This package opens no others.
func (s *Scenario) ReadFiles(dir string) (paths []string, err error) {
	// read replaces a file's name, if there is one, with its text.
	read := func(name, text *string) error {
		if *name == "" {
			return nil
		}
		path := textfile.Locate(dir, *name)
		paths = append(paths, path)
		data, err := textfile.Read(path, textfile.MaxBytes)
		if err != nil {
			return err
		}
		decoded, err := textfile.Decode(data)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		*name, *text = "", decoded
		return nil
	}
	if err := read(&s.Terminal.File, &s.Terminal.Coefficients); err != nil {
		return paths, keys.Wrap("terminal.file", err)
	}
	s.Filters = slices.Clone(s.Filters)
	for i := range s.Filters {
		f := &s.Filters[i]
		if f.File != "" && f.Coefficients != "" {
			return paths, keys.InTable("filter", i, errors.New("it has both a file and coefficients: keep one"))
		} else if f.File == "" {
			continue
		}
		if err := read(&f.File, &f.Coefficients); err != nil {
			return paths, keys.InTable("filter", i, err)
		} else if err := filters.Own(*f).Check(); err != nil {
			return paths, keys.InTable("filter", i, fmt.Errorf("%s: %w", paths[len(paths)-1], err))
		}
	}
	if isSystemFile(s.System) {
		path := textfile.Locate(dir, s.System)
		if err := s.readSystem(path); err != nil {
			return nil, keys.Wrap("system", err)
		}
		paths = append(paths, path)
	}
	echoPaths, err := s.readEchoPaths(dir)
	spoken, errSpoken := s.readRecordings(dir)
	return slices.Concat(paths, echoPaths, spoken, s.locateServices(dir)), cmp.Or(err, errSpoken)
}

func (s *Scenario) readSystem(path string) error {
	data, err := textfile.Read(path, textfile.MaxBytes)
	if err != nil {
		return err
	}
	system, errSystem := line.ParseSystem(data)
	text, errText := textfile.Decode(data)
	if err := cmp.Or(errSystem, errText); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	s.changeDefaults(defaultsOf(system))
	s.System, s.Definition = customSystem, text
	return nil
}

func isSystemFile(name string) bool { return strings.EqualFold(filepath.Ext(name), ".toml") }
