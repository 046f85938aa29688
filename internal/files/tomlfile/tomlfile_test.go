package tomlfile_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

func parse(t *testing.T, text string) *tomlfile.Value {
	t.Helper()
	root, err := tomlfile.Parse([]byte(text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return root
}

// outline writes a value on one line, with the line of the file after each name and each item.
func outline(v *tomlfile.Value) string {
	if v.Kind == tomlfile.Scalar {
		return v.Text
	}
	var items []string
	for _, item := range v.Items {
		name := item.Name
		if v.Kind == tomlfile.List {
			name = ""
		}
		items = append(items, fmt.Sprintf("%s@%d=%s", name, item.Line, outline(item)))
	}
	if v.Kind == tomlfile.List {
		return "[" + strings.Join(items, " ") + "]"
	}
	return "{" + strings.Join(items, " ") + "}"
}

func TestTheTreeKeepsOrderAndLines(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "{}",
		"B = 1\n\n# a comment\na = 'x'":         "{b@1=1 a@4=x}",
		"a = 0x10\nb = 1_000\nc = 1_0.5":        "{a@1=16 b@2=1000 c@3=10.5}",
		"a.b = 1\na.c = { d = true }":           "{a@1={b@1=1 c@2={d@2=true}}}",
		"[a]\nx = 1\n[b]\n[A]\ny = 2":           "{a@1={x@2=1 y@5=2} b@3={}}",
		"[[a]]\nx = 1\n[[a]]\n[a.b]\ny = 2":     "{a@1=[@1={x@2=1} @3={b@4={y@5=2}}]}",
		"a = [\n1,\n2]\nb = [1,2,3, 4]":         "{a@1=[@2=1 @3=2] b@4=[@4=1 @4=2 @4=3 @4=4]}",
		"a = 2,5\n\nb = exact\n; note\nc = 'x'": "{a@1=2,5 b@3=exact c@5=x}",
	} {
		if got := outline(parse(t, text)); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestALineWithOneReadingIsMended(t *testing.T) {
	for value, want := range map[string]string{
		"“it’s”": "it’s", "‘text’": "text", "−3": "-3", "500 km # far": "500 km", "True": "True",
		`"C:\data"`: `C:\data`, `C:\data`: `C:\data`,
	} {
		if got := parse(t, "key = "+value).Find("key").Text; got != want {
			t.Errorf("%s gives %q, want %q", value, got, want)
		}
	}
}

func TestRefusalsGiveTheLineAndTheCause(t *testing.T) {
	for _, c := range []struct {
		text string
		line int
		want string
	}{
		{"a = 1\nA = 2", 2, "a is given twice, first on line 1"},
		{"a = 1\n[a.b]", 2, "a is given twice"},
		{"[[a]]\n[a]", 2, "other brackets on line 1"},
		{"a = x\nb =", 2, "give the key a value"},
		{"a = \"open", 1, "close the quotes"},
		{"\nsome words", 2, "# before a comment"},
		{`{"a": 1}`, 1, "not JSON"},
		{"a = [\n1,\n−2]", 3, "use a hyphen"},
		{"\na = [0,25, 1]", 2, "decimal commas"},
		{strings.Repeat("a.", tomlfile.MaxDepth) + "a = 1", 1, "at most 16 deep"},
		{"a = [" + strings.Repeat("1,", 100_000) + "]", 1, "at most 100000 values"},
	} {
		_, err := tomlfile.Parse([]byte(c.text))
		fault, ok := errors.AsType[*textfile.Error](err)
		if !ok || fault.Line != c.line || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q gives %v, want %q on line %d", c.text, err, c.want, c.line)
		}
	}
	parse(t, strings.Repeat("a.", tomlfile.MaxDepth-1)+"a = 1")
	if _, err := tomlfile.Parse(make([]byte, textfile.MaxBytes+1)); !errors.Is(err, textfile.ErrTooLarge) {
		t.Errorf("a huge file gives %v", err)
	}
}

func TestValuesAreFoundByDottedKey(t *testing.T) {
	root := parse(t, "count = 1\n[[stop]]\nkm = 1\n[[stop]]\nkm = 2")
	second := root.Find("stop.2.km")
	if second == nil || second.Text != "2" || second.Key() != "stop.km" || root.Find("stop.3") != nil {
		t.Fatalf("the second stop has %+v", second)
	}

	located := root.Locate(&textfile.Error{Key: "stop.2.km", Err: io.EOF})
	if located.Error() != "line 5: EOF" {
		t.Errorf("an error is located as %q", located)
	}
	if tables, err := root.Find("stop").Tables(); len(tables) != 2 || err != nil {
		t.Errorf("there are %d stops, and %v", len(tables), err)
	}
	if _, err := root.Find("count").Tables(); err == nil {
		t.Error("a number passes for a list of tables")
	}
}

func TestAPathKeepsItsBackslashes(t *testing.T) {
	for value, want := range map[string]string{
		`"takes\new.wav"`: `takes\new.wav`, `"takes\\new.wav"`: `takes\new.wav`, `'takes\new.wav'`: `takes\new.wav`,
		`"caf\u00e9.wav"`: "café.wav",
	} {
		if got := parse(t, "path = "+value).Find("path").Path(); got != want {
			t.Errorf("%s gives %q, want %q", value, got, want)
		}
	}
}

func TestOnlyALaterVersionIsRefused(t *testing.T) {
	for text, refused := range map[string]bool{"": false, "version = 1": false, "version = 2": false, "version = 3": true} {
		if err := parse(t, text).CheckVersion(2); (err != nil) != refused {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
