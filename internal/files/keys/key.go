// Package keys makes the fields of a struct the keys of a file. A field's tags are all there is to
// know about its key:
//
//	toml     its name, in lower case
//	doc      what it means
//	range    the least and the greatest number; where one is infinite, the key may be "off"
//	oneof    the words that it may be
//	optional it may be empty, which stands for the first of those words; a *float64 may be nil, which is "off"
//	form     "path"; "network", for text with numbers in it; "numbers" or "names", which may be a list
//	default  its value in a new table of a list
//	live     an event may change it; "ramp" takes the event's ramp, and "8ms" is heeded only that often
//	needs    the trait of a medium without which it does nothing
//	when     what other keys must be for it to act, as in "model!=ideal nlp=true|sidetone=true"
//	control  its panel and label in the console, such as "Plant/Weather"
//	menu     the choices that the console offers for free text
//
// [Decode] fills a struct from a file. [Of] and [Find] give its keys one by one, to be read or set as text.
package keys

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// offText stands for the infinite end of a key's range.
const offText = "off"

// A Key is a field, by its dotted name.
type Key struct {
	Name  string
	Tag   reflect.StructTag
	value reflect.Value // the field itself, which can be set
	// store, for an entry of a map, copies the value into that map. It is nil for a field.
	store func()
}

// A List is the keys of a struct, and of the structs within it.
type List []Key

// Of lists the keys of a struct that take one value each, with a prefix before their names.
func Of[T any](prefix string, pointer *T) List {
	var list List
	for _, key := range allKeys(prefix, reflect.ValueOf(pointer).Elem()) {
		if key.takesOneValue() {
			list = append(list, key)
		}
	}
	return list
}

// allKeys lists the keys of a struct and of the structs within it, with a prefix before their names.
// Unlike Of, it includes slices and maps.
func allKeys(prefix string, structure reflect.Value) List {
	return appendKeys(nil, prefix, structure)
}

// appendKeys is allKeys, but adds them to a list.
func appendKeys(list List, prefix string, structure reflect.Value) List {
	for field, value := range structure.Fields() {
		name := field.Tag.Get("toml")
		switch {
		case value.Kind() == reflect.Struct:
			list = appendKeys(list, prefix+name+".", value)
		case name != "":
			list = append(list, Key{Name: prefix + name, Tag: field.Tag, value: value})
		}
	}
	return list
}

// Check reports the first key whose value is not allowed.
func (l List) Check() error {
	for _, key := range l {
		if err := key.check(); err != nil {
			return err
		}
	}
	return nil
}

func (k Key) takesOneValue() bool {
	return k.value.Kind() != reflect.Slice && k.value.Kind() != reflect.Map
}

// IsPath reports whether the key may name a file or a folder.
func (k Key) IsPath() bool { return k.Tag.Get("form") == "path" }

// IsSwitchable reports whether the key is a number within a finite range, or else "off".
func (k Key) IsSwitchable() bool {
	_, optional := k.Tag.Lookup("optional")
	return optional && k.value.Kind() == reflect.Pointer
}

// Live reports whether an event may change the key.
func (k Key) Live() bool {
	_, live := k.Tag.Lookup("live")
	return live
}

// Words returns those that the key may be, if it has such a list.
func (k Key) Words() []string {
	return strings.Fields(k.Tag.Get("oneof"))
}

// Range returns the least and the greatest number, which are zero for a key with no range.
func (k Key) Range() (least, most float64) {
	leastText, mostText, _ := strings.Cut(k.Tag.Get("range"), ",")
	least, _ = strconv.ParseFloat(leastText, 64)
	most, _ = strconv.ParseFloat(mostText, 64)
	return least, most
}

// Allowed says what the key may be, if that is a range or a list of words. Otherwise it returns "".
func (k Key) Allowed() string {
	if words := k.Words(); len(words) > 0 {
		last := len(words) - 1
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	if k.Tag.Get("range") == "" {
		return ""
	}

	least, most := k.Range()
	switch {
	case k.IsSwitchable():
		return formatNumber(least) + " to " + formatNumber(most) + ", or off"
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
	_, optional := k.Tag.Lookup("optional")
	switch {
	case k.IsSwitchable() && k.value.IsNil():
		return offText
	case k.IsSwitchable():
		return formatNumber(k.value.Elem().Float())
	case optional && k.value.IsZero():
		return k.Words()[0]
	case !k.value.CanFloat():
		return fmt.Sprint(k.value)
	case math.IsInf(k.value.Float(), 0):
		return offText
	default:
		return formatNumber(k.value.Float())
	}
}

// TOML returns the value as a file would have it.
func (k Key) TOML() string {
	text := k.Text()
	if k.value.Kind() == reflect.String || text == offText {
		return Quote(text)
	}
	return text
}

// formatNumber writes a number with as few digits as will read back exactly, and with no exponent
// unless it is huge.
func formatNumber(number float64) string {
	// plainLimit is about where a float64 stops holding every digit of a whole number.
	const plainLimit = 1e15
	if math.Abs(number) < plainLimit {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return strconv.FormatFloat(number, 'g', -1, 64)
}

// Quote returns a TOML string. Go's own quoting has escapes that TOML lacks.
func Quote(text string) string {
	// maxEscapedRune is the greatest that four hexadecimal digits can name.
	const maxEscapedRune = 0xffff

	var escaped strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			escaped.WriteByte('\\')
			escaped.WriteRune(r)
		case !strconv.IsPrint(r) && r <= maxEscapedRune: // such as a no-break space, which Parse would not keep
			fmt.Fprintf(&escaped, `\u%04X`, r)
		default:
			escaped.WriteRune(r)
		}
	}
	return `"` + escaped.String() + `"`
}
