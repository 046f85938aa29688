package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

// describeRows returns each row's name, recordings, values and fault.
func describeRows(table Table) (rows []string) {
	b := &batch{Config: Config{Scenario: longlines.Default(), Table: table}, names: nameSet{}}
	for r := range table.rows {
		j := b.newJob(r)
		rows = append(rows, fmt.Sprint(j.name, " ", j.speech[0].given, " ", j.speech[1].given, " ", j.values, " ", j.err))
	}
	return rows
}

func TestTableReadsAlikeHoweverItIsSaved(t *testing.T) {
	want := []string{"Zoë x.wav  [2.5 true] <nil>", "two, too x.wav y.wav [2 false] <nil>"}
	bodies := []string{
		"name,a,b,b.loop_km,a.nlp\nZoë,x.wav,,2.5,TRUE\n\"two, too\",x.wav,y.wav,,FALSE\n",
		"Name;A;B;B.Loop_km;a.nlp;;\nZoë;x.wav;;2,5;true;;\n;;;;;;\ntwo, too;x.wav;y.wav;;false",
		"name\ta\tb\tb.loop_km\ta.nlp\nZoë\tx.wav\t\t2,5 km\ttrue\n# a remark\ntwo, too\tx.wav\ty.wav\t\tfalse\n\n",
		"\"name\", \"a\", \"b\", \"b.loop_km\", \"a.nlp\"\n\"Zoë\", \"x.wav\", \"\", \"2,5\"\n\"two, too\", x.wav, y.wav, , false\n",
		"| name | a | b | b.loop_km | a.nlp |\n|---|---|---|--:|---|\n| Zoë | x.wav | | 2.5 | |\n|two, too|x.wav|y.wav||false|\n",
		"name  a  b  b.loop_km a.nlp\nZoë  x.wav \"\"  2.5 true\n\"two, too\" x.wav y.wav \"\" false\n",
	}
	titles := []string{"", "sep=;\n", "Calls for a test\n\n", "Echo, a system; a \"title,,,\n", "Seed\n"}
	encoders := []func(string) (string, error){
		func(text string) (string, error) { return text, nil },
		unicode.UTF8BOM.NewEncoder().String,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String,
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String,
		charmap.Windows1252.NewEncoder().String,
	}

	for i, body := range bodies {
		for j, title := range titles {
			lineEnd := []string{"\n", "\r\n", "\r"}[(i+j)%3]
			text := strings.ReplaceAll(title+body, "\n", lineEnd)
			saved, err := encoders[(i+2*j)%len(encoders)](text)
			must(t, err)
			table, err := parseTable([]byte(saved), ".", longlines.Default())
			if err != nil {
				t.Errorf("%q: %v", text, err)
			} else if got := describeRows(table); !slices.Equal(got, want) {
				t.Errorf("%q reads as %q", text, got)
			}
		}
	}
}

func TestTableWithOneColumnOrNoNames(t *testing.T) {
	for text, want := range map[string]string{
		"a\nmy speech, 1.wav\n":       "0001-my speech, 1 my speech, 1.wav  [] <nil>",
		"b.loop_km\n2,5\n":            "0001-builtin-a builtin:a builtin:b [2.5] <nil>",
		"b,#Talker\nf\\x.wav,Alice\n": `0001-x  f\x.wav [Alice] <nil>`,
	} {
		table, err := parseTable([]byte(text), ".", longlines.Default())
		must(t, err)
		if got := describeRows(table); !slices.Equal(got, []string{want}) {
			t.Errorf("%q reads as %q", text, got)
		}
	}
}

func TestTableThatCannotBeUsedSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "no line of headings",
		"one,x.wav,30\n":                     "no line of headings",
		"name,a\n,\n":                        "no rows",
		"Title\nname,a,a.telr\nb,x.wav,30\n": "line 2: column 3: unknown key",
		"name,a,A\none,x.wav,y.wav\n":        `two columns "a"`,
		"PK\x03\x04":                         "workbook",
	} {
		if _, err := parseTable([]byte(text), ".", longlines.Default()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestFoldersArePairedAndSwept(t *testing.T) {
	t.Chdir(t.TempDir())
	files := "near/p.wav near/q.WAV near/q.flac near/notes.txt near/._p.wav near/f1/r.mp3 near/out/p/a.wav " +
		"left/p.wav left/q.wav right/o.wav right/p.wav right/q.ogg"
	for name := range strings.FieldsSeq(files) {
		must(t, os.MkdirAll(filepath.Dir(name), 0o777))
		must(t, os.WriteFile(name, nil, 0o666))
	}
	expect := func(folderA, folderB string, axes []string, want ...string) {
		t.Helper()
		table, err := ListFolders(folderA, folderB, "near/out")
		must(t, err)
		grid, err := measure.NewSweep(longlines.Default(), axes...)
		must(t, err)
		table, err = table.Swept(grid)
		must(t, err)
		var got []string
		for r := range table.rows {
			got = append(got, filepath.ToSlash(r.name+" "+r.speech[0].given+" "+r.speech[1].given))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s and %s give %q", folderA, folderB, got)
		}
	}

	expect("near", "left", nil,
		"f1-r near/f1/r.mp3 left/p.wav", "p near/p.wav left/q.wav", "q.WAV near/q.WAV left/p.wav", "q.flac near/q.flac left/q.wav")
	expect("left", "right", nil, "p left/p.wav right/p.wav", "q left/q.wav right/q.ogg")
	expect("", "left/p.wav", []string{"a.telr_db=20:30:10", "b.balance=600||2u"},
		"p_a.telr_db=20_b.balance=600--2u  left/p.wav", "p_a.telr_db=30_b.balance=600--2u  left/p.wav")
}

func FuzzParseTable(f *testing.F) {
	f.Add([]byte("Title\nname;a;a.telr_db\n\"one;x.wav\n../two;x.wav;3,5\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := parseTable(data, ".", longlines.Default())
		if err != nil {
			return
		}
		b := &batch{Config: Config{Scenario: longlines.Default(), Table: table, Dir: "out"}, names: nameSet{}}
		for r := range table.rows {
			if j := b.newJob(r); j.err == nil && filepath.Dir(b.folderOf(j)) != "out" {
				t.Errorf("the name %q leads to %s", j.name, b.folderOf(j))
			}
		}
	})
}
