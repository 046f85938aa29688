package batch

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/measure"
)

// notePrefix begins the heading of a column that is only copied to the manifest.
const notePrefix = "#"

// A Table is the calls of a batch. It makes its rows as they are asked for, and gives the same ones each time.
type Table struct {
	columns []column
	rows    iter.Seq[row]
	// files are those that it was read from.
	files []string
}

// A column is one of a table's keys, or a column of notes.
type column struct {
	name string // as the scenario spells it
	// dir is where the names of files start from. It is empty unless the key names a file.
	dir string
}

func (c column) isNote() bool { return strings.HasPrefix(c.name, notePrefix) }

// A row is one call.
type row struct {
	name string
	// place tells the user where to find the row, such as "line 7". It may be empty.
	place string
	// speech is what A and B say.
	speech [2]soundFile
	// cells has one for each column. An empty one leaves the scenario's value.
	cells []string
	// err says why the row could not be read.
	err error
}

// A soundFile names a recording or a built-in voice. The zero value is silence.
type soundFile struct {
	given string // as the user wrote it
	path  string
}

// locateSound returns the recording that a file in dir names.
func locateSound(dir, name string) soundFile {
	if name == "" || strings.HasPrefix(name, voices.Prefix) {
		return soundFile{given: name, path: name}
	}
	return soundFile{given: name, path: textfile.Locate(dir, name)}
}

// builtInConversation is what the parties say where no recording is named at all.
func builtInConversation() [2]soundFile {
	return [2]soundFile{locateSound("", voices.Prefix+"a"), locateSound("", voices.Prefix+"b")}
}

// columnIndex returns the place of the column with a name, or -1.
func (t Table) columnIndex(name string) int {
	return slices.IndexFunc(t.columns, func(c column) bool { return c.name == name })
}

// Swept returns a table that has each row of this one at each point of a grid.
func (t Table) Swept(grid measure.Sweep) (Table, error) {
	if len(grid.Keys) == 0 {
		return t, nil
	}
	swept := Table{columns: slices.Clone(t.columns), files: t.files}
	for _, name := range grid.Keys {
		c, err := keyColumn(grid.Points[0].Scenario, name, ".")
		if err != nil {
			return Table{}, err
		}
		if swept.columnIndex(c.name) >= 0 {
			return Table{}, fmt.Errorf("%s is both swept and a column of the table: keep one", c.name)
		}
		swept.columns = append(swept.columns, c)
	}

	// The points are the outer loop, so that the rows of one route lie together.
	swept.rows = func(yield func(row) bool) {
		for _, point := range grid.Points {
			suffix := nameSuffix(grid.Keys, point.Values)
			for r := range t.rows {
				r.name += suffix
				r.cells = slices.Concat(r.cells, point.Values)
				if !yield(r) {
					return
				}
			}
		}
	}
	return swept, nil
}

// errNoSpeech is the fault of a row that names no recording.
var errNoSpeech = errors.New(`neither party has a recording: name a file in column a or b, or write "builtin:a"`)
