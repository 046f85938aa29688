// Package keys makes the fields of a struct the keys of a file. A field's tags are all there is to
// know about its key:
//
//	toml     its name, in lower case
//	doc      what it means
//	range    the least and the greatest number; where one is infinite, the key may be "off"
//	oneof    the words that it may be
//	optional it may be empty, which stands for the first of those words
//	form     "path"; "network", for text with numbers in it; "numbers" or "names", which may be a list
//	default  its value in a new table of a list
//	live     an event may change it; "ramp" takes the event's ramp, and "8ms" is heeded only that often
//	needs    the trait of a medium without which it does nothing
//	when     what other keys must be for it to act, as in "model!=ideal nlp=true|sidetone=true"
//	control  its panel and label in the console, such as "Plant/Weather"
//	menu     the choices that the console offers for free text
package keys

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A Key is a field, by its dotted name.
type Key struct {
	Name  string
	Tag   reflect.StructTag
	value reflect.Value
}

// A List is the keys of a struct, and of the structs within it.
type List []Key

// Of lists the keys of a struct that take one value each, with a prefix before their names.
func Of[T any](prefix string, pointer *T) List {
	return slices.DeleteFunc(List(nil).with(prefix, reflect.ValueOf(pointer).Elem()), func(k Key) bool { return !k.single() })
}

func (l List) with(prefix string, v reflect.Value) List {
	for field, value := range v.Fields() {
		if name := field.Tag.Get("toml"); value.Kind() == reflect.Struct {
			l = l.with(prefix+name+".", value)
		} else if name != "" {
			l = append(l, Key{prefix + name, field.Tag, value})
		}
	}
	return l
}

func (k Key) single() bool { return k.value.Kind() != reflect.Slice && k.value.Kind() != reflect.Map }

// Find returns the key of a struct that has a name, in any letter case.
func Find[T any](pointer *T, name string) (Key, error) {
	all := List(nil).with("", reflect.ValueOf(pointer).Elem())
	if i := slices.IndexFunc(all, func(k Key) bool { return k.single() && strings.EqualFold(k.Name, name) }); i >= 0 {
		return all[i], nil
	}
	return Key{}, all.unknown(name, all)
}

// Check reports the first key whose value is not allowed.
func (l List) Check() error {
	for _, k := range l {
		if err := k.check(); err != nil {
			return err
		}
	}
	return nil
}

// Errorf returns a [textfile.Error] that begins with a key.
func Errorf(key, format string, args ...any) error {
	return &textfile.Error{Key: key, Err: fmt.Errorf("%s%w", key, fmt.Errorf(format, args...))}
}

// Wrap puts a key before an error, if there is one.
func Wrap(key string, err error) error {
	if err == nil {
		return nil
	}
	return Errorf(key, ": %w", err)
}

// InTable is Wrap for a table of a list, by its index.
func InTable(list string, index int, err error) error {
	if err == nil {
		return nil
	}
	return &textfile.Error{Key: fmt.Sprint(list, ".", index+1), Err: fmt.Errorf("%s %d: %w", list, index+1, err)}
}

// Live reports whether an event may change the key.
func (k Key) Live() bool {
	_, live := k.Tag.Lookup("live")
	return live
}

// Words returns those that the key may be, if it has such a list.
func (k Key) Words() []string { return strings.Fields(k.Tag.Get("oneof")) }

// Range returns the least and the greatest number, which are zero for a key with no range.
func (k Key) Range() (least, most float64) {
	from, to, _ := strings.Cut(k.Tag.Get("range"), ",")
	least, _ = strconv.ParseFloat(from, 64)
	most, _ = strconv.ParseFloat(to, 64)
	return least, most
}

// Allowed says what the key may be, if that is a range or a list of words.
func (k Key) Allowed() string {
	if words := k.Words(); len(words) > 0 {
		return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
	}
	switch least, most := k.Range(); {
	case k.Tag.Get("range") == "":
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

// Text returns the value as Set takes it.
func (k Key) Text() string {
	switch _, optional := k.Tag.Lookup("optional"); {
	case optional && k.value.IsZero():
		return k.Words()[0]
	case !k.value.CanFloat():
		return fmt.Sprint(k.value)
	case math.IsInf(k.value.Float(), 0):
		return "off"
	}
	return formatNumber(k.value.Float())
}

// TOML returns the value as a file would have it.
func (k Key) TOML() string {
	if k.value.Kind() == reflect.String || k.Text() == "off" {
		return Quote(k.Text())
	}
	return k.Text()
}

func formatNumber(x float64) string {
	if math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Quote returns a TOML string. Go's own quoting has escapes that TOML lacks.
func Quote(text string) string {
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
