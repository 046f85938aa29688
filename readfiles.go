package longlines

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/filterfile/response"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/line"
)

// ReadFiles takes in the files that the keys name, but for those of talkers and calls, and returns their paths. A
// system file becomes the Definition of the system "custom". Relative names start from dir.
// The files of talkers, calls and services are only located, for a simulator to read as it runs.
// This package opens no others.
func (s *Scenario) ReadFiles(dir string) (paths []string, err error) {
	if s.Terminal.File != "" {
		path := textfile.Locate(dir, s.Terminal.File)
		paths = append(paths, path)
		if err := s.Terminal.readCoefficients(path); err != nil {
			return paths, keys.Wrap("terminal.file", err)
		}
	}

	filterPaths, err := s.readFilters(dir)
	paths = append(paths, filterPaths...)
	if err != nil {
		return paths, err
	}

	if isSystemFile(s.System) {
		path := textfile.Locate(dir, s.System)
		if err := s.readSystem(path); err != nil {
			return nil, keys.Wrap("system", err)
		}
		paths = append(paths, path)
	}

	// Each of these is taken in, whether or not the others can be.
	echoPaths, echoErr := s.readEchoPaths(dir)
	recordingPaths, recordingErr := s.readRecordings(dir)
	s.locateRecordings(dir)
	servicePaths := s.locateServices(dir)
	paths = slices.Concat(paths, echoPaths, recordingPaths, servicePaths)
	if echoErr != nil {
		return paths, echoErr
	}
	return paths, recordingErr
}

// readCoefficients puts the text of the terminal's file in the place of its name.
func (t *Terminal) readCoefficients(path string) error {
	text, err := readText(path)
	if err != nil {
		return err
	}
	t.File = ""
	t.Coefficients = text
	return nil
}

// readFilters puts the text of each filter's file in the place of its name, and returns the paths that it has tried.
// It parses every filter's text, and checks that of a file at once, while an error can still name the file.
func (s *Scenario) readFilters(dir string) (paths []string, err error) {
	s.Filters = slices.Clone(s.Filters) // copies of the scenario share them
	owns := make([]filters.Own, len(s.Filters))
	pathOf := make([]string, len(s.Filters)) // empty for a filter with no file
	for i := range s.Filters {
		filter := &s.Filters[i]
		if filter.File != "" {
			if filter.Coefficients != "" {
				return paths, keys.InTable("filter", i, errors.New("it has both a file and coefficients: keep one"))
			}
			pathOf[i] = textfile.Locate(dir, filter.File)
			paths = append(paths, pathOf[i])
			if err := filter.readCoefficients(pathOf[i]); err != nil {
				return paths, keys.InTable("filter", i, err)
			}
		}
		owns[i] = filters.Own(*filter)
	}

	s.filterTexts = s.filterTexts.For(owns...)
	for i, path := range pathOf {
		if path == "" {
			continue
		}
		if _, err := s.filterTexts.Filter(owns[i], 0); err != nil {
			return paths, keys.InTable("filter", i, fmt.Errorf("%s: %w", path, err))
		}
	}
	return paths, nil
}

// readCoefficients puts the text of the filter's file in the place of its name.
func (f *Filter) readCoefficients(path string) error {
	text, err := readText(path)
	if err != nil {
		return err
	}
	f.File = ""
	f.Coefficients = response.MarkByName(path, text)
	return nil
}

// readSystem makes a system file the Definition of the system "custom", with the defaults that suit it.
func (s *Scenario) readSystem(path string) error {
	data, err := textfile.Read(path, textfile.MaxBytes)
	if err != nil {
		return err
	}
	system, err := line.ParseSystem(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}

	s.changeDefaults(defaultsForSystem(system))
	s.System = customSystem
	s.Definition = text
	return nil
}

// isSystemFile reports whether the name of a system is that of a file.
func isSystemFile(name string) bool { return strings.EqualFold(filepath.Ext(name), ".toml") }

// readText returns the text of a filter's file, in whichever encoding it was saved. An error names the file.
func readText(path string) (string, error) {
	data, err := textfile.Read(path, textfile.MaxBytes)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	if strings.TrimSpace(text) == "" {
		return "", fmt.Errorf("%s is empty: save the filter in it again", path)
	}
	return text, nil
}
