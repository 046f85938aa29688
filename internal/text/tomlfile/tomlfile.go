// Package tomlfile reads TOML as people type and save it, and keeps the line of every value.
//
// Keys have any letter case, and a table may be continued further down. A line that is not
// TOML but has only one reading is taken that way: curly quotes, text with no quotes, a
// decimal comma, a Windows path. Size and nesting are bounded.
package tomlfile

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/text/textfile"
)

// Limits on a file, besides [textfile.MaxBytes].
const (
	// MaxDepth bounds how far tables and lists nest.
	MaxDepth  = 16
	maxValues = 100_000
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

	raw    string // what stood between double quotes
	parent *Value
	depth  int
	byName map[string]*Value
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
	if strings.Count(text, ",")+strings.Count(text, ".")+strings.Count(text, "[") > 2*maxValues {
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
	}
	return v.parent.Key() + "." + v.Name
}

// Errorf returns an error that begins with the value's line.
func (v *Value) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", v.Line, fmt.Errorf(format, args...))
}

// Take removes a key from a table and returns its value, or nil.
func (v *Value) Take(name string) *Value {
	item := v.byName[name]
	delete(v.byName, name)
	v.Items = slices.DeleteFunc(v.Items, func(x *Value) bool { return x == item })
	return item
}

// Tables returns the items of a list of tables. A nil value has none.
func (v *Value) Tables() ([]*Value, error) {
	if v == nil {
		return nil, nil
	}
	if v.Kind != List || slices.ContainsFunc(v.Items, func(x *Value) bool { return x.Kind != Table }) {
		return nil, v.Errorf("%s is a list of tables: begin each with [[%[1]s]]", v.Key())
	}
	return v.Items, nil
}

// Leaves yields the scalars, lists and empty tables in a table and the tables within it, by
// dotted keys that begin with prefix.
func (v *Value) Leaves(prefix string) iter.Seq2[string, *Value] {
	return func(yield func(string, *Value) bool) { v.leaves(prefix, yield) }
}

func (v *Value) leaves(prefix string, yield func(string, *Value) bool) bool {
	for _, item := range v.Items {
		if key := prefix + item.Name; item.Kind == Table && len(item.Items) > 0 {
			if !item.leaves(key+".", yield) {
				return false
			}
		} else if !yield(key, item) {
			return false
		}
	}
	return true
}

// Path returns a scalar that names a file. In "takes\new.wav" the backslash is no escape.
func (v *Value) Path() string {
	if strings.Contains(strings.NewReplacer(`\\`, "", `\"`, "", `\u`, "").Replace(v.raw), `\`) {
		return v.raw
	}
	return v.Text
}

// CheckVersion refuses a table whose version is later than the one that this program reads.
// Call it first, since a later version may have keys that this one lacks.
func (v *Value) CheckVersion(latest int) error {
	if item := v.byName["version"]; item != nil {
		if version, err := strconv.Atoi(item.Text); err == nil && version > latest {
			return item.Errorf("version is %d, but this program reads version %d: upgrade it", version, latest)
		}
	}
	return nil
}

// Bool reads true, on, yes or their opposites, in any letter case.
func Bool(text string) (value, ok bool) {
	word := strings.ToLower(strings.TrimSpace(text))
	value = slices.Contains([]string{"true", "on", "yes"}, word)
	return value, value || slices.Contains([]string{"false", "off", "no"}, word)
}
