package longlines

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/longlines-fdm/longlines/internal/textfile"
)

// MaxScenarioBytes bounds the size of a scenario file.
const MaxScenarioBytes = 1 << 20

// A table is TOML as it is decoded, before its keys are known.
type table = map[string]any

// Parse reads a scenario file. A key that it leaves out keeps its value in [Default].
// Parse checks each key alone; [Scenario.Validate] checks them together.
func Parse(data []byte) (Scenario, error) {
	if len(data) > MaxScenarioBytes {
		return Scenario{}, fmt.Errorf("a scenario may have at most %d bytes", MaxScenarioBytes)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return Scenario{}, err
	}
	var document table
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			row, _ := syntax.Position()
			return Scenario{}, fmt.Errorf("line %d: %w: write key = value, with text in straight quotes and a point in decimals", row, err)
		}
		return Scenario{}, err
	}
	if version, ok := document["version"].(int64); ok && version > FormatVersion {
		return Scenario{}, fmt.Errorf("version is %d, but this program reads version %d: upgrade it", version, FormatVersion)
	}
	p := parser{text: text}
	s := Default()
	s.Sections = parseList(&p, document, "section", defaultSection)
	s.Talkers = parseList(&p, document, "talker", defaultTalker)
	for _, entry := range p.takeList(document, "event") {
		e := Event{Set: p.flatten("", take(entry, "set"))}
		p.assign(fields("event.", &e), "event.", entry)
		s.Events = append(s.Events, e)
	}
	p.assign(fields("", &s), "", document)
	if p.err != nil {
		return Scenario{}, p.err
	}
	return s, nil
}

// A parser keeps the first error, and the text in which to find its line.
type parser struct {
	text string
	err  error
}

func (p *parser) fail(key string, err error) {
	if p.err != nil || err == nil {
		return
	}
	if p.err = err; lineOf(p.text, key) > 0 {
		p.err = fmt.Errorf("line %d: %w", lineOf(p.text, key), err)
	}
}

// lineOf returns the line that sets a dotted key, or 0 unless there is exactly one.
func lineOf(text, key string) (number int) {
	var header string
	for i, row := range strings.Split(text, "\n") {
		row, _, _ = strings.Cut(strings.TrimSpace(row), "#")
		name, _, isKey := strings.Cut(row, "=")
		switch {
		case strings.HasPrefix(row, "["):
			header = strings.Trim(row, "[] \t") + "."
		case isKey && strings.EqualFold(header+strings.Trim(name, " \t\"'"), key):
			if number > 0 {
				return 0
			}
			number = i + 1
		}
	}
	return number
}

// take removes a key, in any letter case, and returns its value.
func take(t table, name string) any {
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if value := t[key]; strings.EqualFold(key, name) {
			delete(t, key)
			return value
		}
	}
	return nil
}

func (p *parser) takeList(document table, name string) []table {
	value := take(document, name)
	entries, isList := value.([]any)
	var tables []table
	for _, entry := range entries {
		if t, isTable := entry.(table); isTable {
			tables = append(tables, t)
		}
	}
	if value != nil && (!isList || len(tables) < len(entries)) {
		p.fail(name, fmt.Errorf("%s is a list of tables: begin each with [[%s]]", name, name))
	}
	return tables
}

func parseList[T any](p *parser, document table, name string, fresh func() T) []T {
	var list []T
	for _, entry := range p.takeList(document, name) {
		item := fresh()
		p.assign(fields(name+".", &item), name+".", entry)
		list = append(list, item)
	}
	return list
}

func (p *parser) assign(list []field, prefix string, t table) {
	values := p.flatten(prefix, t)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if p.err != nil {
			return
		}
		f, err := findField(list, key)
		if err == nil {
			err = f.set(values[key])
		}
		p.fail(key, err)
	}
}

// flatten returns the values in a table and the tables within it, as text, by dotted key.
func (p *parser) flatten(prefix string, value any) map[string]string {
	const deepest = 4
	values := map[string]string{}
	var walk func(key string, value any, depth int)
	walk = func(key string, value any, depth int) {
		var text string
		switch v := value.(type) {
		case table:
			if depth == deepest {
				p.fail(key, fmt.Errorf("unknown key %q: no key has so many parts", key))
				return
			}
			for _, name := range slices.Sorted(maps.Keys(v)) {
				walk(strings.TrimPrefix(key+"."+strings.ToLower(name), "."), v[name], depth+1)
			}
			return
		case float64:
			text = strconv.FormatFloat(v, 'g', -1, 64)
		case string, bool, int64:
			text = fmt.Sprint(v)
		case []any:
			if text = numberRows(v); !strings.HasSuffix(key, "coefficients") || text == "" {
				p.fail(key, fmt.Errorf("%s is a list: only terminal.coefficients may be one, of numbers or of rows of numbers", key))
			}
		default:
			p.fail(key, fmt.Errorf("%s is a date: use a number, true or false, or text in quotes", key))
		}
		if _, twice := values[key]; twice {
			p.fail(key, fmt.Errorf("%s is given twice: keep one", key))
		}
		values[key] = text
	}
	if _, isTable := value.(table); isTable {
		walk(strings.TrimSuffix(prefix, "."), value, 0)
	}
	return values
}

// numberRows returns a list of numbers, or a list of such lists, as text. It is empty for any other list.
func numberRows(list []any) string {
	var b strings.Builder
	for _, item := range list {
		row, isRow := item.([]any)
		if !isRow {
			row = []any{item}
		}
		for _, x := range row {
			switch x.(type) {
			case float64, int64:
				fmt.Fprint(&b, x, " ")
			default:
				return ""
			}
		}
		b.WriteString("\n")
	}
	return b.String()
}

// TOML returns a file that Parse reads back as the same scenario. It leaves out the keys
// that have their default values.
func (s Scenario) TOML() string {
	var b strings.Builder
	fmt.Fprintf(&b, "version = %d\n", s.Version)
	defaults, header := Default(), ""
	standard := fields("", &defaults)
	for i, f := range fields("", &s) {
		if f.toml() == standard[i].toml() {
			continue
		}
		table, key, dotted := strings.Cut(f.name, ".")
		if !dotted {
			table, key = "", f.name
		}
		if table != header {
			fmt.Fprintf(&b, "\n[%s]\n", table)
			header = table
		}
		fmt.Fprintf(&b, "%s = %s\n", key, f.toml())
	}
	entry := func(name string, list []field) {
		fmt.Fprintf(&b, "\n[[%s]]\n", name)
		for _, f := range list {
			fmt.Fprintf(&b, "%s = %s\n", f.name, f.toml())
		}
	}
	for _, section := range s.Sections {
		entry("section", fields("", &section))
	}
	for _, talker := range s.Talkers {
		entry("talker", fields("", &talker))
	}
	for _, event := range s.Events {
		entry("event", fields("", &event))
		for _, key := range slices.Sorted(maps.Keys(event.Set)) {
			fmt.Fprintf(&b, "set.%s = %s\n", quote(key), quote(event.Set[key]))
		}
	}
	return b.String()
}
