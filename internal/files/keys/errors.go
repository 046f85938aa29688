package keys

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// Errorf returns a [textfile.Error] whose text is a key and then the rest, with nothing between.
// So format begins with a space or a colon.
func Errorf(key, format string, args ...any) error {
	rest := fmt.Errorf(format, args...)
	return &textfile.Error{Key: key, Err: fmt.Errorf("%s%w", key, rest)}
}

// Wrap puts a key before an error, if there is one.
func Wrap(key string, err error) error {
	if err == nil {
		return nil
	}
	return Errorf(key, ": %w", err)
}

// InTable is Wrap for a table of a list, by its index from 0.
func InTable(list string, index int, err error) error {
	if err == nil {
		return nil
	}
	number := index + 1
	return &textfile.Error{
		Key: fmt.Sprintf("%s.%d", list, number),
		Err: fmt.Errorf("%s %d: %w", list, number, err),
	}
}

// unknownKeyError refuses a name that is not among the keys of a table, l, and says what was
// probably meant. outermost is the keys of the whole file.
func (l List) unknownKeyError(given string, outermost List) error {
	name := strings.ToLower(given)
	var names []string
	for _, key := range l {
		names = append(names, key.Name)
	}

	// A list of tables has been named in the plural, or as if it were one table or one key.
	firstPart, _, _ := strings.Cut(name, ".")
	singular := strings.TrimSuffix(firstPart, "s")
	isList := func(key Key) bool { return key.Name == singular && !key.takesOneValue() }
	if slices.Contains(names, singular) && slices.ContainsFunc(outermost, isList) {
		return fmt.Errorf("unknown key %.80q: give it in a file, under [[%s]], or set it as %[2]s.1.KEY", given, singular)
	}

	// A key is often right, but has strayed under another table. That is assumed unless the nearest
	// of this table's keys only completes the name, or ends as it does.
	nearest := spelling.Nearest(name, names)
	lastPart := name[strings.LastIndexByte(name, '.')+1:]
	nearestIsClose := strings.HasPrefix(nearest, name) || strings.HasSuffix(nearest, "."+lastPart)
	if lastPart != name && !nearestIsClose {
		if hint, ok := l.strayKeyHint(lastPart, outermost); ok {
			return fmt.Errorf("unknown key %.80q: %s", given, hint)
		}
	}
	return fmt.Errorf("unknown key %.80q: the nearest is %q", given, nearest)
}

// strayKeyHint says where a key belongs that was found in the table whose keys are l, if one of the
// outermost keys has a name that ends in lastPart.
func (l List) strayKeyHint(lastPart string, outermost List) (hint string, ok bool) {
	for _, key := range outermost {
		if key.Name == lastPart {
			return fmt.Sprintf("%q belongs at the top, before the first table", lastPart), true
		}
		if !strings.HasSuffix(key.Name, "."+lastPart) {
			continue
		}
		// A table that ends with a map, as an event does, takes other tables' keys there.
		if l[len(l)-1].value.Kind() == reflect.Map {
			return fmt.Sprintf("its changes go in a table, such as set = { %q = ... }", key.Name), true
		}
		return fmt.Sprintf("the nearest is %q, in another table", key.Name), true
	}
	return "", false
}
