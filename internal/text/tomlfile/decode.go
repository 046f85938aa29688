package tomlfile

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/text/spelling"
	"github.com/longlines-fdm/longlines/internal/text/textfile"
)

// A Line is the type of a field in which [Decode] puts the line that its table begins on.
type Line int

// Decode stores a value in dst, which is made of strings, bools, ints, float64s, pointers,
// slices, maps by string, and structs with toml tags in lower case. A *Value takes anything.
// What the file leaves out stays as it was. A lone scalar will do for a list, and numbers
// are finite and as [textfile.Number] reads them.
func Decode[T any](dst *T, v *Value) error { return decode(reflect.ValueOf(dst).Elem(), v) }

func decode(dst reflect.Value, v *Value) error {
	switch kind := dst.Kind(); {
	case dst.Type() == reflect.TypeFor[*Value]():
		dst.Set(reflect.ValueOf(v))
		return nil
	case kind == reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return decode(dst.Elem(), v)
	case kind == reflect.Slice:
		return decodeList(dst, v)
	case kind != reflect.Struct && kind != reflect.Map:
		return decodeScalar(dst, v)
	case v.Kind != Table:
		return v.Errorf("%s is a table: begin it with [%[1]s], or write it as { key = value }", v.Key())
	case kind == reflect.Struct:
		return decodeStruct(dst, v)
	}
	dst.Set(reflect.MakeMap(dst.Type()))
	for _, item := range v.Items {
		element := reflect.New(dst.Type().Elem()).Elem()
		if err := decode(element, item); err != nil {
			return err
		}
		dst.SetMapIndex(reflect.ValueOf(item.Name).Convert(dst.Type().Key()), element)
	}
	return nil
}

func decodeList(dst reflect.Value, v *Value) (err error) {
	items := v.Items
	if dst.Type().Elem().Kind() == reflect.Struct {
		items, err = v.Tables()
	} else if v.Kind != List {
		items = []*Value{v}
	}
	dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
	for i := 0; err == nil && i < len(items); i++ {
		err = decode(dst.Index(i), items[i])
	}
	return err
}

func decodeStruct(dst reflect.Value, v *Value) error {
	var names []string
	var fields []reflect.Value
	for field, value := range dst.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if field.Type == reflect.TypeFor[Line]() {
			value.SetInt(int64(v.Line))
		} else if name != "" && name != "-" {
			names, fields = append(names, name), append(fields, value)
		}
	}
	for _, item := range v.Items {
		i := slices.Index(names, item.Name)
		if i < 0 {
			return item.Errorf("unknown key %.80q: the nearest is %q", item.Key(), strings.TrimSuffix(item.Key(), item.Name)+spelling.Nearest(item.Name, names))
		}
		if err := decode(fields[i], item); err != nil {
			return err
		}
	}
	return nil
}

func decodeScalar(dst reflect.Value, v *Value) error {
	if v.Kind != Scalar {
		return v.Errorf("%s takes one value, not a list or a table", v.Key())
	}
	switch dst.Kind() {
	case reflect.String:
		dst.SetString(v.Text)
		return nil
	case reflect.Bool:
		value, ok := Bool(v.Text)
		if dst.SetBool(value); !ok {
			return v.Errorf("%s is %.80q: use true or false", v.Key(), v.Text)
		}
		return nil
	}
	x, err := textfile.Number(v.Name, v.Text)
	switch {
	case err != nil:
		return v.Errorf("%s is %.80q: %w", v.Key(), v.Text, err)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return v.Errorf("%s is %g: use a finite number", v.Key(), x)
	case dst.CanFloat():
		dst.SetFloat(x)
	case x != math.Trunc(x) || math.Abs(x) > math.MaxInt32:
		return v.Errorf("%s is %g: use a whole number of up to nine digits", v.Key(), x)
	default:
		dst.SetInt(int64(x))
	}
	return nil
}
