package command

import (
	"bytes"
	"encoding/csv"
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

// readManifest returns the rows of a batch's manifest, each by the names of the columns.
func readManifest(t *testing.T, dir string) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(contentOf(t, dir+"/manifest.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestBatchAloneGivesTheFilesOfCall(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 8000, 0.2, level.Voice, map[float64]float64{1000: -10})
	const common = " --system group --a tone.wav --set a.speech_dbm0=-20 --stems --sources --listen-gain-db 6 --no-report"

	result := jsonOfLine[batchResult](t, "batch --out many --sweep b.echo_loss_db=10,20"+common)
	jsonOfLine[callResult](t, "call --out one --set b.echo_loss_db=20"+common)
	if result.Finished != 2 || result.Lines != 2 {
		t.Errorf("the result is %+v", result.Summary)
	}
	for _, name := range []string{"a.wav", "b.wav", "a.echo.wav", "sources/b.speech.wav", "listen/b.wav"} {
		if !bytes.Equal(contentOf(t, "many/tone_b.echo_loss_db=20/"+name), contentOf(t, "one/"+name)) {
			t.Errorf("%s differs from that of call", name)
		}
	}
	if row := readManifest(t, "many")[1]; row["a.speech_dbm0"] != "-20" || row["b_echo_loss_db"] != "20.00" {
		t.Errorf("the manifest has %v", row)
	}
}

func TestBatchFinishesTheGoodRowsAndFails(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 8000, 0.2, level.Voice, map[float64]float64{1000: -10})
	const table = "name,a\n<b>good,tone.wav\nlost,missing.wav\n"
	if err := os.WriteFile("calls.csv", []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}

	status, _, stderr := runLine(t, "batch --system group --table calls.csv")
	if status != statusBadInput || !strings.Contains(stderr, "1 of 2 rows failed") || !strings.Contains(stderr, "line 3") {
		t.Errorf("the status is %d, with %q", status, stderr)
	}
	page := string(contentOf(t, "out/report.html"))
	if strings.Count(page, "<audio") != 2 || !strings.Contains(page, "&lt;b&gt;good") || strings.Contains(page, "<b>good") {
		t.Error("the report does not play the good call, with its name as text")
	}

	for line, want := range map[string]string{
		"batch":                                "give --table",
		"batch --table calls.csv --a tone.wav": "leave out --a",
		"batch --a nowhere":                    "--a: ",
		"batch --a out":                        "another folder",
		"batch --sweep a.telr=1,2":             "a.telr_db",
	} {
		if status, _, stderr := runLine(t, line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s gives status %d and %q", line, status, stderr)
		}
	}
}
