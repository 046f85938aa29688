package keys

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// Find returns the key of a struct that has a name, in any letter case.
//
// A key in a list of tables has its table's number in its name, counting from 1: "filter.1.file". An
// entry of a map follows the map's name, and need not exist yet: "event.1.set.b.balance". Copies of the
// struct share its lists and maps, so Find first replaces those on the way to the key with clones.
func Find[T any](pointer *T, name string) (Key, error) {
	all := allKeys("", reflect.ValueOf(pointer).Elem())
	return all.find(name, all)
}

// IsList reports whether a name is that of one of a struct's lists of tables.
func IsList[T any](pointer *T, name string) bool {
	for _, key := range allKeys("", reflect.ValueOf(pointer).Elem()) {
		if key.Name == name {
			return key.holdsTables()
		}
	}
	return false
}

// find returns the key that has a name, among those of one table or within their lists and maps.
// outermost is the keys of the whole file, for the sake of hints.
func (l List) find(name string, outermost List) (Key, error) {
	lowerName := strings.ToLower(name)
	for _, key := range l {
		if key.takesOneValue() && key.Name == lowerName {
			return key, nil
		}

		rest, isWithin := strings.CutPrefix(lowerName, key.Name+".")
		switch {
		case key.Name == lowerName && key.value.Kind() == reflect.Map:
			return Key{}, fmt.Errorf("%s is a table: set one of its keys, as %[1]s.KEY", key.Name)
		case isWithin && key.holdsTables():
			return key.findInList(rest, outermost)
		case isWithin && key.value.Kind() == reflect.Map:
			return key.entry(strings.Trim(rest, `"`)), nil
		}
	}
	return Key{}, l.unknownKeyError(name, outermost)
}

// holdsTables reports whether the key is a list of tables.
func (k Key) holdsTables() bool {
	return k.value.Kind() == reflect.Slice && k.value.Type().Elem().Kind() == reflect.Struct
}

// findInList returns a key of one of the tables of a list. The rest of its name is the table's number,
// a dot, and the key's name within that table.
func (k Key) findInList(rest string, outermost List) (Key, error) {
	name := k.Name + "." + rest
	numberText, _, _ := strings.Cut(rest, ".")
	number, err := strconv.Atoi(numberText)
	if err != nil || strconv.Itoa(number) != numberText {
		return Key{}, fmt.Errorf("unknown key %.80q: say which [[%s]] it is in, counting from 1, as in %[2]s.1.%.80[3]s",
			name, k.Name, rest)
	}

	count := k.value.Len()
	if count == 0 {
		return Key{}, fmt.Errorf("there is no %s %d: add one to the file, under [[%[1]s]]", k.Name, number)
	}
	if number < 1 || number > count {
		return Key{}, fmt.Errorf("there is no %s %d: the list has %d, counting from 1", k.Name, number, count)
	}

	clone := reflect.MakeSlice(k.value.Type(), count, count)
	reflect.Copy(clone, k.value)
	k.value.Set(clone)

	prefix := k.Name + "." + numberText + "."
	return allKeys(prefix, clone.Index(number-1)).find(name, outermost)
}

// entry returns the key of one entry in a map of strings. It takes the place of any entry whose name
// differs only in letter case.
func (k Key) entry(name string) Key {
	texts := map[string]string{}
	var text string
	for oldName, oldText := range k.value.Seq2() {
		if strings.EqualFold(oldName.String(), name) {
			name = oldName.String()
			text = oldText.String()
		}
		texts[oldName.String()] = oldText.String()
	}
	k.value.Set(reflect.ValueOf(texts))

	return Key{
		Name:  k.Name + "." + strings.ToLower(name),
		value: reflect.ValueOf(&text).Elem(),
		store: func() { texts[name] = text },
	}
}

// SplitInList splits the name of a key in a list, such as "call.2.b.balance", into the name of the list,
// the index of the table from 0, and the name within that table. For any other name, ok is false.
func SplitInList(name string) (list string, index int, inner string, ok bool) {
	list, rest, _ := strings.Cut(name, ".")
	numberText, inner, _ := strings.Cut(rest, ".")
	number, err := strconv.Atoi(numberText)
	if err != nil {
		return "", 0, "", false
	}
	return list, number - 1, inner, true
}
