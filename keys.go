package longlines

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/spelling"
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
	names := make([]string, len(list))
	for i, f := range list {
		if names[i] = f.name; strings.EqualFold(f.name, name) {
			return f, nil
		}
	}
	return field{}, fmt.Errorf("unknown key %q: the nearest is %q", name, spelling.Nearest(name, names))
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
// stands for a ratio that is infinite. After an error the scenario is unchanged.
func (s *Scenario) Set(key, value string) error {
	changed := *s
	f, err := findField(fields("", &changed), strings.TrimSpace(key))
	if err != nil {
		return err
	}
	value = strings.TrimSpace(value)
	if n := len(value); n >= 2 && value[0] == value[n-1] && (value[0] == '"' || value[0] == '\'') {
		value = value[1 : n-1]
	}
	if err := f.set(value); err != nil {
		return err
	}
	*s = changed
	return nil
}

func (f field) set(text string) error {
	switch f.value.Kind() {
	case reflect.Bool:
		word := strings.ToLower(text)
		on := slices.Contains([]string{"true", "on", "yes"}, word)
		if !on && !slices.Contains([]string{"false", "off", "no"}, word) {
			return fmt.Errorf("%s is %q: use true or false", f.name, text)
		}
		f.value.SetBool(on)
	case reflect.Int:
		n, err := strconv.ParseFloat(text, 64)
		if err != nil || n != math.Trunc(n) || math.Abs(n) > min(math.MaxInt, 1<<53) {
			return fmt.Errorf("%s is %q: use a whole number, %s", f.name, text, f.allowed())
		}
		f.value.SetInt(int64(n))
	case reflect.Float64:
		x, err := strconv.ParseFloat(text, 64)
		if least, most := f.bounds(); strings.EqualFold(text, "off") && math.IsInf(most-least, 0) {
			x, err = math.Inf(int(math.Copysign(1, least+most))), nil
		}
		if err != nil {
			return fmt.Errorf("%s is %q: use a number, with a decimal point and no unit, %s", f.name, text, f.allowed())
		}
		f.value.SetFloat(x)
	default:
		if f.tag.Get("oneof") != "" {
			text = strings.ToLower(text)
		}
		f.value.SetString(text)
	}
	return f.check()
}

func (f field) check() error {
	valid := true
	if words := strings.Fields(f.tag.Get("oneof")); len(words) > 0 {
		valid = slices.Contains(words, fmt.Sprint(f.value))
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
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
