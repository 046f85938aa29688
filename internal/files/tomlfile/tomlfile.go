// Package tomlfile reads TOML as people type and save it, and keeps the line of every value.
//
// Keys have any letter case, and a table may be continued further down. A line that is not
// TOML but has only one reading is taken that way: curly quotes, text with no quotes, a
// decimal comma, a Windows path. Size and nesting are bounded.
package tomlfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// Limits on a file, besides [textfile.MaxBytes]. They are design values.
const (
	// MaxDepth bounds how far tables and lists nest.
	MaxDepth = 16
	// maxValues bounds the scalars, lists and tables in a file, and so the memory that it takes.
	maxValues = 100_000
	// maxPunctuation bounds its commas, points and opening brackets. A number in a list has two.
	maxPunctuation = 2 * maxValues
)

var errTooManyValues = fmt.Errorf("a file may have at most %d values", maxValues)

// A Kind is a shape of value.
type Kind int

// The kinds. A Scalar is text, a number, a truth value or a date.
const (
	Scalar Kind = iota
	List
	Table
)

// A Value is a scalar, a list or a table, and where the file has it.
type Value struct {
	Kind Kind
	// Name is its key, in lower case. An item of a list has the list's.
	Name string
	Line int
	// Text is a scalar without its quotes, or its underscores if it is a number.
	Text string
	// Items are the contents of a list or a table, in the file's order.
	Items []*Value

	verbatim string            // what stood between double quotes, with its escapes
	parent   *Value            // nil for the outermost table
	depth    int               // the number of tables and lists round it
	byName   map[string]*Value // the Items of a table
}

// Parse returns a file's outermost table.
func Parse(data []byte) (*Value, error) {
	if len(data) > textfile.MaxBytes {
		return nil, textfile.ErrTooLarge
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}

	// The library holds a whole list or dotted key before its size can be counted.
	punctuation := strings.Count(text, ",") + strings.Count(text, ".") + strings.Count(text, "[")
	if punctuation > maxPunctuation {
		return nil, errTooManyValues
	}
	return parseText(text)
}

// Key returns the dotted key from the outermost table, such as "route.length_km".
func (v *Value) Key() string {
	switch {
	case v.parent == nil || v.parent.parent == nil:
		return v.Name
	case v.parent.Kind == List:
		return v.parent.Key()
	default:
		return v.parent.Key() + "." + v.Name
	}
}

// Errorf returns a [textfile.Error] with the value's key and line.
func (v *Value) Errorf(format string, args ...any) error {
	return &textfile.Error{Key: v.Key(), Line: v.Line, Err: fmt.Errorf(format, args...)}
}

// Find returns the value with a dotted key, in which the items of a list count from 1, or nil.
func (v *Value) Find(key string) *Value {
	for i, item := range v.Items {
		name := item.Name
		if v.Kind == List {
			name = strconv.Itoa(i + 1)
		}
		if key == name {
			return item
		}

		// A name in quotes may itself have a dot, so a later item may match where this one does not.
		rest, ok := strings.CutPrefix(key, name+".")
		if !ok {
			continue
		}
		if found := item.Find(rest); found != nil {
			return found
		}
	}
	return nil
}

// Locate gives an error the line of its key, if it is a [textfile.Error] whose key this table has.
func (v *Value) Locate(err error) error {
	keyErr, ok := errors.AsType[*textfile.Error](err)
	if !ok {
		return err
	}
	found := v.Find(keyErr.Key)
	if found == nil {
		return err
	}
	return found.Errorf("%w", err)
}

// Tables returns the items of a list of tables. A nil value has none.
func (v *Value) Tables() ([]*Value, error) {
	if v == nil {
		return nil, nil
	}
	isNotTable := func(item *Value) bool { return item.Kind != Table }
	if v.Kind != List || slices.ContainsFunc(v.Items, isNotTable) {
		return nil, v.Errorf("%s is a list of tables: begin each with [[%[1]s]]", v.Key())
	}
	return v.Items, nil
}

// Path returns a scalar that names a file. In "takes\new.wav" the backslash is no escape: a string
// is taken verbatim if it has any escape but the three that a name could need.
func (v *Value) Path() string {
	withoutUsefulEscapes := strings.NewReplacer(`\\`, "", `\"`, "", `\u`, "").Replace(v.verbatim)
	if strings.Contains(withoutUsefulEscapes, `\`) {
		return v.verbatim
	}
	return v.Text
}

// CheckVersion refuses a table whose version is later than the one that this program reads.
// Call it first, since a later version may have keys that this one lacks.
func (v *Value) CheckVersion(latest int) error {
	item := v.byName["version"]
	if item == nil {
		return nil
	}
	// A version that is no number is left for the decoder of the table to refuse.
	version, err := strconv.Atoi(item.Text)
	if err == nil && version > latest {
		return item.Errorf("version is %d, but this program reads version %d: upgrade it", version, latest)
	}
	return nil
}
