package keys

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// A Line is the type of a field named Line, in which [Decode] puts the line that its table begins on.
type Line int

// Decode stores a table in a struct, whose fields are strings, bools, numbers, structs, and
// pointers to or slices of them. A map of strings takes a table of dotted keys, and a
// *tomlfile.Value anything. What the table leaves out stays as it was. An error is a [textfile.Error].
func Decode[T any](dst *T, table *tomlfile.Value) error {
	root := Key{Name: table.Key(), value: reflect.ValueOf(dst).Elem()}
	return decoder{}.decode(root, table)
}

// WithDefaults returns a new table of a list.
func WithDefaults[T any]() T {
	var table T
	Of("", &table).setDefaults()
	return table
}

// setDefaults gives each key the value in its default tag, and makes each map empty.
func (l List) setDefaults() {
	for _, key := range l {
		if text, ok := key.Tag.Lookup("default"); ok {
			_ = key.Set(text) // A test checks every tag.
		} else if key.value.Kind() == reflect.Map {
			key.value.Set(reflect.MakeMap(key.value.Type()))
		}
	}
}

// A decoder knows the keys of the outermost table, for the sake of its hints.
type decoder struct {
	outermost List
}

// decode stores a value of the file in the field of a key, as the type of the field requires.
func (d decoder) decode(key Key, value *tomlfile.Value) error {
	field := key.value
	if field.Type() == reflect.TypeFor[*tomlfile.Value]() {
		field.Set(reflect.ValueOf(value))
		return nil
	}

	if key.IsSwitchable() {
		return decodeScalar(key, value)
	}
	switch field.Kind() {
	case reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
		return d.decode(key.withField(field.Elem()), value)
	case reflect.Slice:
		return d.decodeList(key, value)
	case reflect.Struct:
		return d.decodeStruct(key, value)
	case reflect.Map:
		return decodeMap(key, value)
	default:
		return decodeScalar(key, value)
	}
}

// withField returns a key of the same name and tags, for what a pointer or a slice holds.
func (k Key) withField(field reflect.Value) Key {
	k.value = field
	return k
}

// decodeScalar stores a value in a string, a bool or a number, and checks it.
func decodeScalar(key Key, value *tomlfile.Value) error {
	text, err := key.textOf(value)
	if err != nil {
		return value.Errorf("%w", err)
	}
	if err := key.Set(text); err != nil {
		return value.Errorf("%w", err)
	}
	return nil
}

// decodeList replaces a slice with the items of a list. It takes a lone scalar for a list of one.
// Each table of a list starts from its defaults.
func (d decoder) decodeList(key Key, value *tomlfile.Value) error {
	holdsTables := key.holdsTables()
	items := value.Items
	if holdsTables {
		if _, err := value.Tables(); err != nil {
			return err
		}
	} else if value.Kind != tomlfile.List {
		items = []*tomlfile.Value{value}
	}

	key.value.Set(reflect.MakeSlice(key.value.Type(), len(items), len(items)))
	for i, item := range items {
		element := key.value.Index(i)
		if holdsTables {
			allKeys("", element).setDefaults()
		}
		if err := d.decode(key.withField(element), item); err != nil {
			return err
		}
	}
	return nil
}

// decodeStruct stores the values of a table in the fields of a struct, and of the structs within it.
func (d decoder) decodeStruct(key Key, table *tomlfile.Value) error {
	if table.Kind != tomlfile.Table {
		return notATableError(table)
	}
	lineField := key.value.FieldByName("Line")
	if lineField.IsValid() && lineField.Type() == reflect.TypeFor[Line]() {
		lineField.SetInt(int64(table.Line))
	}

	prefix := strings.TrimPrefix(key.Name+".", ".")
	own := allKeys(prefix, key.value)
	if d.outermost == nil {
		d.outermost = own
	}
	return walk(table, prefix, func(name string, value *tomlfile.Value) (bool, error) {
		return d.decodeMember(own, name, value)
	})
}

// decodeMember is the visitor of a table whose keys are own. It stores a value in the key that has
// its dotted name, leaves an inner table to be walked, and refuses anything else.
func (d decoder) decodeMember(own List, name string, value *tomlfile.Value) (taken bool, err error) {
	for _, key := range own {
		if key.Name == name {
			return true, d.decode(key, value)
		}
	}

	namesInnerStruct := slices.ContainsFunc(own, func(key Key) bool { return strings.HasPrefix(key.Name, name+".") })
	// An unknown table is walked too, since the whole name of a key in it gives a better hint.
	isWalked := value.Kind == tomlfile.Table && (namesInnerStruct || len(value.Items) > 0)
	switch {
	case isWalked:
		return false, nil
	case namesInnerStruct:
		return true, notATableError(value)
	default:
		return true, value.Errorf("%w", own.unknownKeyError(name, d.outermost))
	}
}

// decodeMap replaces a map of strings with the text of each scalar in a table, by its dotted name.
func decodeMap(key Key, table *tomlfile.Value) error {
	if table.Kind != tomlfile.Table {
		return notATableError(table)
	}
	texts := map[string]string{}
	key.value.Set(reflect.ValueOf(texts))

	return walk(table, "", func(name string, value *tomlfile.Value) (bool, error) {
		if value.Kind == tomlfile.Table {
			return false, nil
		}
		text, err := Key{Name: name}.textOf(value)
		if err != nil {
			return true, value.Errorf("%w", err)
		}
		texts[name] = text
		return true, nil
	})
}

func notATableError(value *tomlfile.Value) error {
	return value.Errorf("%s is a table: begin it with [%[1]s], or write it as { key = value }", value.Key())
}

// A visitor is offered a value by its dotted name. It takes it, or leaves it to be walked as a table.
type visitor func(name string, value *tomlfile.Value) (taken bool, err error)

// walk offers each value of a table to visit, with prefix before its name, and walks those that are
// left. It refuses a name that comes twice, as one may since a file can have both a.b and "a.b".
func walk(table *tomlfile.Value, prefix string, visit visitor) error {
	w := walker{visit: visit, firstLines: map[string]int{}}
	return w.walk(table, prefix)
}

// A walker is the state of the function walk.
type walker struct {
	visit      visitor
	firstLines map[string]int // of each name that has been taken
}

func (w walker) walk(table *tomlfile.Value, prefix string) error {
	for _, value := range table.Items {
		name := prefix + value.Name
		if firstLine, ok := w.firstLines[name]; ok {
			return value.Errorf("%s is given twice, first on line %d: keep one", name, firstLine)
		}

		taken, err := w.visit(name, value)
		if err != nil {
			return err
		}
		if taken {
			w.firstLines[name] = value.Line
			continue
		}
		if err := w.walk(value, name+"."); err != nil {
			return err
		}
	}
	return nil
}

// textOf returns a value of the file as the key's Set takes it. Only a key whose form is "names" or
// "numbers" may be given a list.
func (k Key) textOf(value *tomlfile.Value) (string, error) {
	form := k.Tag.Get("form")
	switch {
	case value.Kind == tomlfile.Table:
		return "", fmt.Errorf("%s is a key, not a table: write %[1]s = value", k.Name)
	case value.Kind == tomlfile.Scalar && k.IsPath():
		return value.Path(), nil
	case value.Kind == tomlfile.Scalar:
		return value.Text, nil
	case form == "names":
		return k.joinNames(value.Items)
	case form == "numbers":
		return k.joinNumbers(value.Items)
	default:
		return "", fmt.Errorf("%s is a list: give it one value", k.Name)
	}
}

// joinNames writes a list of scalars with commas between them.
func (k Key) joinNames(items []*tomlfile.Value) (string, error) {
	var names []string
	for _, item := range items {
		if item.Kind != tomlfile.Scalar {
			return "", fmt.Errorf(`%s is a list of names, such as ["one", "two"]`, k.Name)
		}
		names = append(names, item.Text)
	}
	return strings.Join(names, ", "), nil
}

// joinNumbers writes a list with a line for each item, which is a number or a list of numbers.
func (k Key) joinNumbers(items []*tomlfile.Value) (string, error) {
	var text strings.Builder
	for _, item := range items {
		numbers := item.Items
		if item.Kind != tomlfile.List {
			numbers = []*tomlfile.Value{item}
		}
		for _, number := range numbers {
			if _, err := textfile.Number("", number.Text); err != nil {
				return "", fmt.Errorf("%s is a list, so it must hold numbers or rows of numbers", k.Name)
			}
			text.WriteString(number.Text + " ")
		}
		text.WriteString("\n")
	}
	return text.String(), nil
}
