package batch

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
)

// The batch's own files, in the folder of the results.
const (
	ManifestName = "manifest.csv"
	ReportName   = "report.html"
	// partialManifestName is the manifest's until it is whole. The name is fixed, so the next run replaces what a kill
	// has left.
	partialManifestName = "manifest.csv.partial"
)

// figureDecimals is the precision of the figures in the manifest.
const figureDecimals = 2

// A manifest is being written, a row at a time.
type manifest struct {
	path   string
	file   *os.File
	writer *csv.Writer
	keys   []manifestKey
}

// A manifestKey is a column that shows a key or a note.
type manifestKey struct {
	name string
	// column is its place in the table, or -1 for a key that is only set for all the rows.
	column int
	// common is the value of such a key.
	common string
}

// createManifest starts the manifest. It removes the earlier manifest and report, which the calls to come would make
// untrue.
func createManifest(config Config, inputs inputSet) (*manifest, error) {
	names := []string{ManifestName, ReportName, partialManifestName}
	for _, name := range names {
		if err := inputs.checkReplaceable(filepath.Join(config.Dir, name)); err != nil {
			return nil, err
		}
	}
	for _, name := range names {
		if err := os.Remove(filepath.Join(config.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	file, err := os.Create(filepath.Join(config.Dir, partialManifestName))
	if err != nil {
		return nil, err
	}

	m := &manifest{
		path: filepath.Join(config.Dir, ManifestName), file: file, writer: csv.NewWriter(file), keys: config.manifestKeys(),
	}
	headings := []string{"name", "a", "b", "channel", "seed"}
	for _, key := range m.keys {
		headings = append(headings, key.name)
	}
	for _, f := range figures() {
		headings = append(headings, f.column)
	}
	m.write(append(headings, "a_subscriber", "b_subscriber", "line", "seconds", "error"))
	return m, nil
}

// manifestKeys lists the table's columns, and then the other keys that were set. The seed has a column of its own.
func (c Config) manifestKeys() []manifestKey {
	var keys []manifestKey
	for i, column := range c.Table.columns {
		keys = append(keys, manifestKey{name: column.name, column: i})
	}
	for _, setting := range c.Settings {
		name, value, _ := strings.Cut(setting, "=")
		column, err := keyColumn(c.Scenario, strings.TrimSpace(name), ".")
		if err != nil {
			continue // It has been set, so that cannot be.
		}
		if column.dir == "" { // A file's key now holds its content.
			value = valueOf(c.Scenario, column.name)
		}
		i := slices.IndexFunc(keys, func(key manifestKey) bool { return key.name == column.name })
		if i < 0 {
			i = len(keys)
			keys = append(keys, manifestKey{name: column.name, column: -1})
		}
		keys[i].common = value
	}
	return slices.DeleteFunc(keys, func(key manifestKey) bool { return key.name == seedKey })
}

// valueIn returns the key's value in a job.
func (k manifestKey) valueIn(j *job) string {
	if k.column < 0 || j.values[k.column] == "" {
		return k.common
	}
	return j.values[k.column]
}

// add writes a job's row. A failure shows at commit.
func (m *manifest) add(j *job) {
	result := j.outcome
	if result == nil {
		result = &outcome{}
	}
	ifFinished := func(text string) string {
		if j.outcome == nil {
			return ""
		}
		return text
	}

	record := []string{
		textField(j.name), textField(j.speech[0].given), textField(j.speech[1].given),
		ifFinished(strconv.Itoa(result.Channel)), ifFinished(strconv.Itoa(j.seed)),
	}
	for _, key := range m.keys {
		record = append(record, valueField(key.valueIn(j)))
	}
	for _, f := range figures() {
		record = append(record, ifFinished(figureField(f.of(result))))
	}
	m.write(append(record,
		textField(result.A.Subscriber), textField(result.B.Subscriber),
		ifFinished(strconv.Itoa(j.line)), ifFinished(strconv.FormatFloat(result.Seconds, 'f', -1, 64)),
		textField(j.fault()),
	))
}

// fault says why a job has no files. It is empty if it has them.
func (j *job) fault() string {
	switch {
	case j.outcome != nil:
		return ""
	case j.err == nil:
		return "the batch was stopped before it finished this row: run the same command again"
	case j.place == "":
		return j.err.Error()
	default:
		return j.place + ": " + j.err.Error()
	}
}

// textField returns a user's text in a form that a spreadsheet will not take for a formula.
func textField(text string) string { return sheet.Cell{Text: text}.CSVField() }

// valueField is textField, but leaves a negative number as it is.
func valueField(text string) string {
	if number, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(number, 0) {
		return text
	}
	return textField(text)
}

func figureField(value *float64) string {
	if value == nil {
		return ""
	}
	return sheet.FormatFixed(*value, figureDecimals)
}

func (m *manifest) write(record []string) {
	_ = m.writer.Write(record) // The writer remembers a failure.
}

// commit completes the manifest, and gives it its name.
func (m *manifest) commit() error {
	m.writer.Flush()
	err := errors.Join(m.writer.Error(), m.file.Close())
	if err == nil {
		err = os.Rename(m.file.Name(), m.path)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", m.path, err)
	}
	return nil
}
