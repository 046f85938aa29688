package keys

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// A Line is the type of a field named Line, in which [Decode] puts the line that its table begins on.
type Line int

// Decode stores a table in a struct, whose fields are strings, bools, numbers, structs, and
// pointers to or slices of them. A map of strings takes a table of dotted keys, and a
// *tomlfile.Value anything. What the table leaves out stays as it was. An error is a [textfile.Error].
func Decode[T any](dst *T, table *tomlfile.Value) error {
	return decoder{}.decode(Key{Name: table.Key(), value: reflect.ValueOf(dst).Elem()}, table)
}

// WithDefaults returns a new table of a list.
func WithDefaults[T any]() (table T) {
	Of("", &table).setDefaults()
	return table
}

func (l List) setDefaults() {
	for _, k := range l {
		if text, given := k.Tag.Lookup("default"); given {
			_ = k.Set(text) // a test checks every tag
		} else if k.value.Kind() == reflect.Map {
			k.value.Set(reflect.MakeMap(k.value.Type()))
		}
	}
}

// A decoder knows the keys of the outermost table, for the sake of its hints.
type decoder struct{ outermost List }

func (d decoder) decode(k Key, v *tomlfile.Value) error {
	switch dst := k.value; {
	case dst.Type() == reflect.TypeOf(v):
		dst.Set(reflect.ValueOf(v))
		return nil
	case dst.Kind() == reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return d.decode(Key{k.Name, k.Tag, dst.Elem()}, v)
	case dst.Kind() == reflect.Slice:
		return d.decodeList(k, v)
	case dst.Kind() != reflect.Struct && dst.Kind() != reflect.Map:
		text, err := k.scalar(v)
		if err = cmp.Or(err, k.Set(text)); err != nil {
			return v.Errorf("%w", err)
		}
		return nil
	case v.Kind != tomlfile.Table:
		return notATable(v)
	case dst.Kind() == reflect.Struct:
		return d.decodeStruct(k, v)
	}
	texts := map[string]string{}
	k.value.Set(reflect.ValueOf(texts))
	return walk(v, "", map[string]int{}, func(name string, v *tomlfile.Value) (bool, error) {
		if v.Kind == tomlfile.Table {
			return false, nil
		}
		var err error
		if texts[name], err = (Key{Name: name}).scalar(v); err != nil {
			return true, v.Errorf("%w", err)
		}
		return true, nil
	})
}

func notATable(v *tomlfile.Value) error {
	return v.Errorf("%s is a table: begin it with [%[1]s], or write it as { key = value }", v.Key())
}

// decodeList takes a lone scalar for a list of one.
func (d decoder) decodeList(k Key, v *tomlfile.Value) (err error) {
	items, ofTables := v.Items, k.value.Type().Elem().Kind() == reflect.Struct
	if ofTables {
		items, err = v.Tables()
	} else if v.Kind != tomlfile.List {
		items = []*tomlfile.Value{v}
	}
	k.value.Set(reflect.MakeSlice(k.value.Type(), len(items), len(items)))
	for i := 0; err == nil && i < len(items); i++ {
		if ofTables {
			List(nil).with("", k.value.Index(i)).setDefaults()
		}
		err = d.decode(Key{k.Name, k.Tag, k.value.Index(i)}, items[i])
	}
	return err
}

func (d decoder) decodeStruct(k Key, table *tomlfile.Value) error {
	if line := k.value.FieldByName("Line"); line.IsValid() && line.Type() == reflect.TypeFor[Line]() {
		line.SetInt(int64(table.Line))
	}
	prefix := strings.TrimPrefix(k.Name+".", ".")
	own := List(nil).with(prefix, k.value)
	if d.outermost == nil {
		d.outermost = own
	}
	return walk(table, prefix, map[string]int{}, func(name string, v *tomlfile.Value) (bool, error) {
		if i := slices.IndexFunc(own, func(k Key) bool { return k.Name == name }); i >= 0 {
			return true, d.decode(own[i], v)
		}
		switch heading := slices.ContainsFunc(own, func(k Key) bool { return strings.HasPrefix(k.Name, name+".") }); {
		case v.Kind == tomlfile.Table && (heading || len(v.Items) > 0):
			return false, nil
		case heading:
			return true, notATable(v)
		}
		return true, v.Errorf("%w", own.unknown(name, d.outermost))
	})
}

// walk offers each value of a table to take, by its dotted name, and walks those that it leaves.
// A name may come twice, since a file can have both a.b and "a.b".
func walk(table *tomlfile.Value, prefix string, lines map[string]int, take func(string, *tomlfile.Value) (bool, error)) error {
	for _, v := range table.Items {
		name := prefix + v.Name
		taken, err := take(name, v)
		if first, twice := lines[name]; twice {
			err = v.Errorf("%s is given twice, first on line %d: keep one", name, first)
		} else if taken {
			lines[name] = v.Line
		} else {
			err = walk(v, name+".", lines, take)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// scalar returns a value as Set takes it.
func (k Key) scalar(v *tomlfile.Value) (string, error) {
	switch form := k.Tag.Get("form"); {
	case v.Kind == tomlfile.Table:
		return "", fmt.Errorf("%s is a key, not a table: write %[1]s = value", k.Name)
	case v.Kind == tomlfile.Scalar && form == "path":
		return v.Path(), nil
	case v.Kind == tomlfile.Scalar:
		return v.Text, nil
	case form == "names":
		var names []string
		for _, item := range v.Items {
			if names = append(names, item.Text); item.Kind != tomlfile.Scalar {
				return "", fmt.Errorf(`%s is a list of names, such as ["one", "two"]`, k.Name)
			}
		}
		return strings.Join(names, ", "), nil
	case form != "numbers":
		return "", fmt.Errorf("%s is a list: give it one value", k.Name)
	}
	var rows strings.Builder
	for _, item := range v.Items {
		row := item.Items
		if item.Kind != tomlfile.List {
			row = []*tomlfile.Value{item}
		}
		for _, x := range row {
			if _, err := textfile.Number("", x.Text); err != nil {
				return "", fmt.Errorf("%s is a list, so it must hold numbers or rows of numbers", k.Name)
			}
			rows.WriteString(x.Text + " ")
		}
		rows.WriteString("\n")
	}
	return rows.String(), nil
}

// unknown names the nearest key. A key is often right, but has strayed under another table.
func (l List) unknown(given string, outermost List) error {
	name := strings.ToLower(given)
	first, _, _ := strings.Cut(name, ".")
	last := name[strings.LastIndexByte(name, '.')+1:]
	var names []string
	for _, k := range l {
		names = append(names, k.Name)
	}
	nearest := spelling.Nearest(name, names)
	hint := fmt.Sprintf("the nearest is %q", nearest)
	strayed := last != name && !strings.HasPrefix(nearest, name) && !strings.HasSuffix(nearest, "."+last)
	for _, k := range slices.Backward(outermost) {
		switch {
		case !k.single() && strings.TrimSuffix(first, "s") == k.Name && slices.Contains(names, k.Name):
			return fmt.Errorf("unknown key %.80q: give it in a file, under [[%s]]", given, k.Name)
		case !strayed:
		case k.Name == last:
			hint = fmt.Sprintf("%q belongs at the top, before the first table", last)
		case strings.HasSuffix(k.Name, "."+last) && l[len(l)-1].value.Kind() == reflect.Map:
			hint = fmt.Sprintf("its changes go in a table, such as set = { %q = ... }", k.Name)
		case strings.HasSuffix(k.Name, "."+last):
			hint = fmt.Sprintf("the nearest is %q, in another table", k.Name)
		}
	}
	return fmt.Errorf("unknown key %.80q: %s", given, hint)
}
