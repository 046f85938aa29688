// Package sigmf reads and writes the metadata of the Signal Metadata Format.
//
// A recording is a pair of files with one base name: bare samples, and JSON that describes them.
// The JSON has global keys, and a list of captures, each of which describes the samples from some
// point on. It may also name another file of samples, and say which bytes of that are not samples.
package sigmf

import (
	"fmt"
	"os"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/raw"
)

// The endings of the two files of a pair.
const (
	DataEnding = ".sigmf-data"
	MetaEnding = ".sigmf-meta"
)

// IsDataPath reports whether path names the samples of a pair.
func IsDataPath(path string) bool {
	return strings.HasSuffix(path, DataEnding)
}

// DataPath returns the other file of the pair if path names its metadata, and otherwise path itself.
func DataPath(path string) string {
	if base, ok := strings.CutSuffix(path, MetaEnding); ok {
		return base + DataEnding
	}
	return path
}

// MetaPath returns the file that describes the samples at dataPath.
func MetaPath(dataPath string) string {
	return strings.TrimSuffix(dataPath, DataEnding) + MetaEnding
}

// A Description is what the metadata says of the samples.
type Description struct {
	// Format is their type, rate and centre.
	Format raw.Format
	// Path is the file that holds them.
	Path string

	dataset  dataset
	warnings []string
}

// ReadDescription reads the metadata that is paired with dataPath.
func ReadDescription(dataPath string) (*Description, error) {
	file, err := os.Open(MetaPath(dataPath))
	if err != nil {
		return nil, err
	}
	defer file.Close()

	d, err := parseDescription(file)
	if err != nil {
		return nil, err
	}
	d.Path, err = d.locateSamples(dataPath)
	if err != nil {
		return nil, err
	}
	return d, nil
}

// warnf keeps a warning until there is an input to put it on.
func (d *Description) warnf(format string, args ...any) {
	d.warnings = append(d.warnings, fmt.Sprintf(format, args...))
}

// Open returns the samples of an input that reads d.Path, and puts on it any warnings about the
// metadata.
func (d *Description) Open(in *source.Input) (source.Stream, error) {
	for _, warning := range d.warnings {
		in.Warnf("%s", warning)
	}
	data, err := d.dataset.findSamples(in)
	if err != nil {
		return source.Stream{}, err
	}
	return d.Format.Open(in, data)
}
