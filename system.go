package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/text/textfile"
	"github.com/longlines-fdm/longlines/line"
)

// customSystem names the system that a scenario's own Definition describes.
const customSystem = "custom"

func isSystemFile(name string) bool { return strings.EqualFold(filepath.Ext(name), ".toml") }

// LineSystem returns the system that the scenario names or defines.
func (s Scenario) LineSystem() (line.System, error) {
	system, err := s.lookup(s.System)
	return system, keyError("system", err)
}

// SystemName returns System, or for a system of the user's own the name in its Definition.
func (s Scenario) SystemName() string {
	if system, err := s.LineSystem(); err == nil && strings.EqualFold(s.System, customSystem) {
		return system.Name
	}
	return s.System
}

func (s Scenario) lookup(name string) (line.System, error) {
	switch {
	case isSystemFile(name) && name == s.System:
		return line.System{}, fmt.Errorf("%.80q has not been read: call Scenario.ReadFiles first", name)
	case isSystemFile(name):
		return line.System{}, fmt.Errorf(`only the key system may name a file such as %.80q: use a built-in system here, or "custom" for that key's file`, name)
	case !strings.EqualFold(name, customSystem):
		return line.LookupSystem(name)
	case s.Definition == "":
		return line.System{}, errors.New(`"custom" needs the key definition: give it, or the name of a .toml file`)
	}
	return line.ParseSystem([]byte(s.Definition))
}

// ReadFiles takes in the files that System and Terminal name, and returns their paths. A
// system file becomes the Definition of the system "custom". Relative names start from dir.
// Nothing else in this package opens a file.
func (s *Scenario) ReadFiles(dir string) (paths []string, err error) {
	if s.Terminal.File != "" {
		paths = append(paths, textfile.Locate(dir, s.Terminal.File))
	}
	if isSystemFile(s.System) {
		path := textfile.Locate(dir, s.System)
		if err := s.readSystem(path); err != nil {
			return nil, keyError("system", err)
		}
		paths = append(paths, path)
	}
	return paths, s.Terminal.readFile(dir)
}

func (s *Scenario) readSystem(path string) error {
	data, err := textfile.Read(path, textfile.MaxBytes)
	if err != nil {
		return err
	}
	system, errSystem := line.ParseSystem(data)
	text, errText := textfile.Decode(data)
	if err := cmp.Or(errSystem, errText); err != nil {
		return keyError(path, err)
	}
	// It takes the defaults of the systems that it is like.
	for _, like := range line.Systems() {
		if like.Recommendation == system.Recommendation && like.Medium == system.Medium {
			s.changeSystem(like.Name)
			break
		}
	}
	s.System, s.Definition = customSystem, text
	return nil
}

// defaultFor returns the scenario of a file that only names a system.
func defaultFor(system string) Scenario {
	s := Default()
	if found, err := line.LookupSystem(system); err == nil {
		s.System = found.Name
		radioDefaults(&s)
		if found.Recommendation == "G.235" {
			s.Terminal.LimitDBm0 = 11 // G.235 §6 wants 10 to 12
		}
	}
	s.System = system
	return s
}

// changeSystem names another system. Each key that has the old one's default takes the new one's.
func (s *Scenario) changeSystem(system string) {
	before, after := defaultFor(s.System), defaultFor(system)
	was, now := fields("", &before), fields("", &after)
	for i, f := range fields("", s) {
		if f.value.Equal(was[i].value) {
			f.value.Set(now[i].value)
		}
	}
}
