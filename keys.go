package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/text/spelling"
	"github.com/longlines-fdm/longlines/internal/text/textfile"
	"github.com/longlines-fdm/longlines/internal/text/tomlfile"
)

// A Key describes one key of a scenario file.
type Key struct {
	// Name is dotted, such as "route.length_km".
	Name, Doc string
	// Value is as TOML would have it.
	Value string
	// Allowed says what the key may be, if that is a range or a list of words.
	Allowed string
	// Live keys may change during a run.
	Live bool
}

// A field is a key, and the place of its value.
type field struct {
	name  string
	value reflect.Value
	tag   reflect.StructTag
}

// fields lists the plain keys of the struct that pointer points to, and of the structs within it.
func fields[T any](prefix string, pointer *T) []field {
	return appendFields(nil, prefix, reflect.ValueOf(pointer).Elem())
}

func appendFields(list []field, prefix string, v reflect.Value) []field {
	for i := range v.NumField() {
		tag := v.Type().Field(i).Tag
		switch name := prefix + tag.Get("toml"); v.Field(i).Kind() {
		case reflect.Struct:
			list = appendFields(list, name+".", v.Field(i))
		case reflect.Slice, reflect.Map:
		default:
			list = append(list, field{name, v.Field(i), tag})
		}
	}
	return list
}

func findField(list []field, name string) (field, error) {
	for _, f := range list {
		if strings.EqualFold(f.name, name) {
			return f, nil
		}
	}
	names := make([]string, len(list))
	for i, f := range list {
		names[i] = f.name
	}
	return field{}, fmt.Errorf("unknown key %.80q: %s", name, keyHint(strings.ToLower(name), names))
}

// keyHint names the nearest key. A key is often right, but has strayed under another table.
func keyHint(name string, names []string) string {
	table, last := "", name
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		table, last = name[:dot], name[dot+1:]
	}
	if list, _, _ := strings.Cut(name, "."); !strings.HasPrefix(names[0], list+".") {
		for _, known := range []string{"section", "talker", "event"} {
			if list == known || list == known+"s" {
				return fmt.Sprintf("give it in a scenario file, under [[%s]]", known)
			}
		}
	}
	nearest := spelling.Nearest(name, names)
	if table == "" || strings.HasPrefix(nearest, table+"."+last) {
		return fmt.Sprintf("the nearest is %q", nearest)
	}
	var s Scenario
	for _, f := range fields("", &s) {
		switch {
		case strings.HasSuffix(nearest, "."+last):
		case f.name == last:
			return fmt.Sprintf("%q belongs at the top, before the first table", last)
		case strings.HasSuffix(f.name, "."+last) && table == "event":
			return fmt.Sprintf("an event's changes go in a table, such as set = { %q = ... }", f.name)
		case strings.HasSuffix(f.name, "."+last):
			return fmt.Sprintf("the nearest is %q, in another table", f.name)
		}
	}
	return fmt.Sprintf("the nearest is %q", nearest)
}

// Keys lists every key with its value, followed by the keys of a section, a talker and an
// event with their defaults.
func (s Scenario) Keys() []Key {
	section, talker := defaultSection(), defaultTalker()
	var keys []Key
	for _, f := range slices.Concat(fields("", &s), fields("section.", &section), fields("talker.", &talker), fields("event.", &Event{})) {
		keys = append(keys, Key{f.name, f.tag.Get("doc"), f.toml(), f.allowed(), f.live()})
	}
	return keys
}

// Set gives a key such as "route.length_km" a value. Strings need no quotes, and "off"
// stands for a ratio that is infinite. A number may have a decimal comma and the key's unit.
// After an error the scenario is unchanged.
func (s *Scenario) Set(key, value string) error {
	changed := *s
	f, err := findField(fields("", &changed), strings.TrimSpace(key))
	if err != nil {
		return err
	}
	if value = unquote(strings.TrimSpace(value)); f.name == "system" {
		changed.changeSystem(value)
	}
	if err := f.set(value); err != nil {
		return err
	}
	*s = changed
	return nil
}

// unquote removes the quotes, straight or curly, that a shell has left on a value.
func unquote(text string) string {
	for _, pair := range [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}} {
		if rest, opened := strings.CutPrefix(text, pair[0]); opened && strings.HasSuffix(rest, pair[1]) {
			return strings.TrimSuffix(rest, pair[1])
		}
	}
	return text
}

func (f field) set(text string) error {
	switch f.value.Kind() {
	case reflect.Bool:
		on, ok := tomlfile.Bool(text)
		if !ok {
			return fmt.Errorf("%s is %.80q: use true or false", f.name, text)
		}
		f.value.SetBool(on)
	case reflect.Int:
		n, err := f.number(text)
		if err != nil {
			return err
		}
		if n != math.Trunc(n) || math.Abs(n) > min(math.MaxInt, 1<<53) {
			return fmt.Errorf("%s is %.80q: use a whole number, %s", f.name, text, f.allowed())
		}
		f.value.SetInt(int64(n))
	case reflect.Float64:
		x, err := f.number(text)
		if err != nil {
			return err
		}
		f.value.SetFloat(cmp.Or(x, 0)) // never minus zero
	default:
		if f.tag.Get("oneof") != "" {
			text = strings.ToLower(strings.TrimSpace(text))
		}
		if networkKey.MatchString(f.name) {
			if doubt := groupedInNetwork.FindStringSubmatch(text); doubt != nil {
				return fmt.Errorf("%s is %.80q: %s may have thousands or decimals, so write it as in 1200 or 1.2", f.name, text, doubt[2])
			}
			text = commaInNetwork.ReplaceAllString(text, "$1.$3")
		}
		f.value.SetString(text)
	}
	return f.check()
}

var (
	// pointedThousands is a route's length as much of Europe writes it.
	pointedThousands = regexp.MustCompile(`^[1-9]\d?\.\d\d0( ?km)?$`)
	// networkKey is an impedance or a cable, whose text has numbers within it.
	networkKey       = regexp.MustCompile(`^[ab]\.(port|balance|set|set_balance|cable)$`)
	commaInNetwork   = regexp.MustCompile(`((^|[^\w.])\d+),(\d)`)
	groupedInNetwork = regexp.MustCompile(`(^|[^\w.])([1-9]\d{0,2},\d{3}|[1-9]\d?\.\d\d0)\s*($|[+|)Ω]|(?i:ohm))`)
)

func (f field) number(text string) (float64, error) {
	if least, most := f.bounds(); strings.EqualFold(strings.TrimSpace(text), "off") && math.IsInf(most-least, 0) {
		return math.Inf(int(math.Copysign(1, least+most))), nil
	}
	x, err := textfile.Number(f.name, text)
	switch {
	case errors.Is(err, textfile.ErrNotANumber):
		err = fmt.Errorf("%w, %s", err, f.allowed())
	case strings.HasSuffix(f.name, "length_km") && pointedThousands.MatchString(text):
		err = fmt.Errorf("the point may mark thousands or decimals, so write %.0f or %g", 1000*x, x)
	}
	if err != nil {
		return 0, fmt.Errorf("%s is %.80q: %w", f.name, text, err)
	}
	return x, nil
}

func (f field) check() error {
	valid := true
	if words := strings.Fields(f.tag.Get("oneof")); len(words) > 0 {
		if valid = slices.Contains(words, fmt.Sprint(f.value)); !valid && f.value.Kind() == reflect.String {
			return fmt.Errorf("%s is %.80q: use %s; the nearest is %q", f.name, f.value, f.allowed(), spelling.Nearest(f.value.String(), words))
		}
	} else if f.tag.Get("range") != "" {
		least, most := f.bounds()
		x := f.value.Convert(reflect.TypeFor[float64]()).Float()
		valid = least <= x && x <= most
	}
	if !valid {
		return fmt.Errorf("%s is %s: use %s", f.name, f.toml(), f.allowed())
	}
	return nil
}

func checkFields(list []field) error {
	for _, f := range list {
		if err := f.check(); err != nil {
			return err
		}
	}
	return nil
}

func (f field) bounds() (least, most float64) {
	from, to, _ := strings.Cut(f.tag.Get("range"), ",")
	least, _ = strconv.ParseFloat(from, 64)
	most, _ = strconv.ParseFloat(to, 64)
	return least, most
}

func (f field) allowed() string {
	if words := strings.Fields(f.tag.Get("oneof")); len(words) > 0 {
		return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
	}
	switch least, most := f.bounds(); {
	case f.tag.Get("range") == "":
		return ""
	case least == most:
		return formatNumber(least)
	case math.IsInf(most, 0):
		return formatNumber(least) + " or more, or off"
	case math.IsInf(least, 0):
		return formatNumber(most) + " or less, or off"
	default:
		return formatNumber(least) + " to " + formatNumber(most)
	}
}

func (f field) live() bool {
	_, live := f.tag.Lookup("live")
	return live
}

func (f field) toml() string {
	switch {
	case f.value.Kind() == reflect.String:
		return quote(f.value.String())
	case f.value.Kind() != reflect.Float64:
		return fmt.Sprint(f.value)
	case math.IsInf(f.value.Float(), 0):
		return `"off"`
	default:
		return formatNumber(f.value.Float())
	}
}

func formatNumber(x float64) string {
	if math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// quote returns a TOML string. Go's own quoting has escapes that TOML lacks.
func quote(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case !strconv.IsPrint(r) && r <= 0xffff: // such as a no-break space, which Parse would not keep
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
