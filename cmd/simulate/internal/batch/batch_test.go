package batch

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// burstFrames, a quarter of a second, is the length of the recordings.
const burstFrames = channel.RateHz / 4

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// saveBurst saves a recording of noise with an amplitude.
func saveBurst(t *testing.T, path string, seed uint64, amplitude float64) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	samples := make([]float32, burstFrames)
	for i := range samples {
		samples[i] = float32(amplitude * random.NormFloat64())
	}
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	writer, err := audio.Create(path, channel.RateHz, audio.F32)
	must(t, err)
	must(t, writer.Write(samples))
	must(t, writer.Close())
}

func load(t *testing.T, path string) []float64 {
	t.Helper()
	channels, _, err := audio.ReadChannels(path, 1<<20)
	must(t, err)
	return channels[0]
}

// enterFolder moves to an empty folder that has the recordings x.wav and y.wav.
func enterFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	saveBurst(t, "x.wav", 1, 0.05)
	saveBurst(t, "y.wav", 2, 0.05)
}

// configOf returns a batch of a table on a quiet line of twelve channels, with further settings.
func configOf(t *testing.T, dir, table string, settings ...string) Config {
	t.Helper()
	config := Config{
		Scenario: longlines.Default(), Dir: dir,
		OnProgress: func(float64, int) {}, OnWarning: func(string) {},
	}
	for _, setting := range append([]string{"system=group", "traffic.load=none"}, settings...) {
		key, value, _ := strings.Cut(setting, "=")
		must(t, config.Scenario.Set(key, value))
	}
	var err error
	config.Table, err = parseTable([]byte(table), ".", config.Scenario)
	must(t, err)
	must(t, os.MkdirAll(dir, 0o777))
	return config
}

// A manifestRow has a row's cells by the names of their columns.
type manifestRow map[string]string

func (r manifestRow) number(column string) float64 {
	number, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

func run(t *testing.T, config Config) (*Summary, []manifestRow) {
	t.Helper()
	summary, err := Run(t.Context(), config)
	must(t, err)
	text, err := os.ReadFile(filepath.Join(config.Dir, ManifestName))
	must(t, err)
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	must(t, err)

	var rows []manifestRow
	for _, record := range records[1:] {
		row := manifestRow{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return summary, rows
}

// tree returns the content of every file below a folder.
func tree(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(content)
		return err
	}))
	return files
}

// strongestCopy returns the lag at which a signal best matches a burst, and the gain of the burst there.
func strongestCopy(signal, burst []float64, lags int) (lag int, gainDB float64) {
	var best float64
	padded := slices.Concat(signal, make([]float64, lags+len(burst)))
	for at := range lags {
		if match := math.Abs(floats.Dot(padded[at:at+len(burst)], burst)); match > best {
			best, lag = match, at
		}
	}
	return lag, level.GainDB(best / floats.Dot(burst, burst))
}

func energyDB(signal []float64) float64 { return level.PowerDB(floats.Dot(signal, signal)) }

func TestEachRowOfALineHasItsOwnEcho(t *testing.T) {
	enterFolder(t)
	const table = `name,a,b.echo_loss_db,circuit.round_trip_ms
loud,x.wav,10,60
faint,x.wav,25,60
late,y.wav,10,150
plain,x.wav,,
`
	config := configOf(t, "out", table, "a.termination=four-wire")
	summary, rows := run(t, config)
	if summary.Finished != 4 || summary.Lines != 1 {
		t.Fatalf("the summary is %+v", summary)
	}

	for _, row := range rows[:3] {
		lag, _ := strongestCopy(load(t, "out/"+row["name"]+"/a.wav"), load(t, row["a"]), 1600)
		if ms := float64(lag) / 8; math.Abs(ms-row.number("circuit.round_trip_ms")) > 0.5 {
			t.Errorf("the echo of %s comes after %g ms", row["name"], ms)
		}
	}
	differenceDB := energyDB(load(t, "out/loud/a.wav")) - energyDB(load(t, "out/faint/a.wav"))
	if math.Abs(differenceDB-15) > 0.3 {
		t.Errorf("the echoes differ by %.2f dB, and not 15", differenceDB)
	}

	// An empty cell has the scenario's value, and not that of the first row on the line.
	plan, err := budget.Draw(config.Scenario)
	must(t, err)
	if plain := rows[3]; !(math.Abs(plain.number("b_echo_loss_db")-plan.B.EchoLossDB) < 0.01) ||
		plain["b.echo_loss_db"] != "off" || plain["a_echo_loss_db"] != "" || plain.number("round_trip_ms") > 30 {
		t.Errorf("the plain row is %v", plain)
	}
}

func TestManifestAgreesWithTheBudgetOfEachCall(t *testing.T) {
	enterFolder(t)
	table := "a,b.subscriber,a.telr_db\n" + strings.Repeat("x.wav,random,35\nx.wav,random,\n", 7)
	config := configOf(t, "out", table, "system=g322-12")
	config.Frames = 1
	_, rows := run(t, config)

	drawn := map[string]bool{}
	for _, row := range rows {
		drawn[row["b_subscriber"]] = true
	}
	if len(drawn) != len(rows) {
		t.Errorf("%d rows on two lines have %d subscribers", len(rows), len(drawn))
	}

	for _, row := range []manifestRow{rows[1], rows[12]} {
		scenario := config.Scenario
		for _, key := range []string{"seed", "b.subscriber", "a.telr_db"} {
			must(t, scenario.Set(key, row[key]))
		}
		scenario.Circuit.Channel = row["channel"]
		plan, err := budget.Draw(scenario)
		must(t, err)
		for column, want := range map[string]float64{
			"a_telr_db": plan.A.TELRDB, "b_telr_db": plan.B.TELRDB, "b_echo_loss_db": plan.B.EchoLossDB,
			"a_noise_dbm0p": float64(plan.A.Noise), "b_noise_dbm0p": float64(plan.B.Noise), "r": plan.R,
		} {
			if !(math.Abs(row.number(column)-want) < 0.011) {
				t.Errorf("%s has %s of %s, and its budget %.2f", row["name"], column, row[column], want)
			}
		}
		if row["b_subscriber"] != plan.B.Subscriber || row["a_subscriber"] != "" {
			t.Errorf("%s has %q, and its budget %q", row["name"], row["b_subscriber"], plan.B.Subscriber)
		}
	}
}

func TestRowsOverhearEachOtherOnlyOnOneLine(t *testing.T) {
	enterFolder(t)
	const table = "name,a,channel\nfirst,x.wav,5\nsecond,y.wav,6\n"
	overheardDB := func(dir string, isAlone bool) float64 {
		config := configOf(t, dir, table, "faults.group_crosstalk_db=10")
		config.Alone = isAlone
		if _, rows := run(t, config); rows[0]["channel"] != "5" || rows[1]["channel"] != "6" {
			t.Errorf("the rows are %v", rows)
		}
		heard := load(t, dir+"/second/b.wav")
		_, ownDB := strongestCopy(heard, load(t, "y.wav"), 200)
		_, otherDB := strongestCopy(heard, load(t, "x.wav"), 200)
		return otherDB - ownDB
	}
	// Two bursts of this length match by chance at about -22 dB.
	if shared, alone := overheardDB("shared", false), overheardDB("alone", true); math.Abs(shared+10) > 2 || alone > -17 {
		t.Errorf("the neighbour is heard at %.1f dB, and at %.1f dB when alone", shared, alone)
	}
}

func TestAlignTakesOutTheDelayAndKeepsTheLength(t *testing.T) {
	enterFolder(t)
	const table = `name,a,b,circuit.round_trip_ms,b.codec,route.extra_delay_ms
near,x.wav,y.wav,,,
far,x.wav,y.wav,300,alaw,
alone,x.wav,y.wav,,,70
`
	config := configOf(t, "out", table)
	config.Align = true
	summary, _ := run(t, config)
	if summary.Lines != 2 {
		t.Errorf("two routes have %d lines", summary.Lines)
	}

	const earlyFrames = 50
	for _, name := range []string{"near", "far", "alone"} {
		for heard, spoken := range map[string]string{"b.wav": "x.wav", "a.wav": "y.wav"} {
			signal := load(t, filepath.Join("out", name, heard))
			lag, _ := strongestCopy(slices.Concat(make([]float64, earlyFrames), signal), load(t, spoken), 2*earlyFrames)
			lag -= earlyFrames
			if lag < -2 || lag > 2 || len(signal) != burstFrames {
				t.Errorf("%s/%s has %d samples, and lags by %d", name, heard, len(signal), lag)
			}
		}
	}
}

func TestStoppedBatchIsFinishedWithTheSameFiles(t *testing.T) {
	enterFolder(t)
	table := "name,a,b.echo_loss_db\n"
	for i := range 30 {
		table += fmt.Sprintf("r%d,%c.wav,%d\n", i, "xy"[i%2], 10+i)
	}
	configIn := func(dir string) Config { return configOf(t, dir, table, "traffic.load=speech", "system=g322-12") }
	run(t, configIn("unbroken"))
	want := tree(t, "unbroken")

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that the lines run in turn, and on other threads than before
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	config := configIn("broken")
	config.OnProgress = func(done float64, _ int) {
		if done > 13 {
			stop()
		}
	}
	stopped, err := Run(ctx, config)
	must(t, err)
	if stopped.Finished != 12 || stopped.Failed != 0 || strings.Count(tree(t, "broken")[ManifestName], "stopped") != 18 {
		t.Fatalf("the stopped batch is %+v", stopped)
	}

	// A kill leaves temporary files, and a user may remove a result.
	must(t, os.WriteFile("broken/r3/.longlines-1.tmp", nil, 0o666))
	must(t, os.WriteFile("broken/"+partialManifestName, nil, 0o666))
	must(t, os.Remove("broken/r3/b.wav"))
	if resumed, _ := run(t, configIn("broken")); resumed.Kept != 11 || !maps.Equal(tree(t, "broken"), want) {
		t.Errorf("the resumed batch differs, and is %+v", resumed)
	}
}

func TestChangeRunsItsLineAgain(t *testing.T) {
	enterFolder(t)
	const table = "name,a,b.loop_km,route.extra_delay_ms\np,x.wav,1,\nq,y.wav,2,\nr,x.wav,1,5\n"
	expectKept := func(what string, want int, config Config) {
		t.Helper()
		config.Frames = 80
		if summary, _ := run(t, config); summary.Kept != want || summary.Finished != 3 {
			t.Errorf("after %s, the summary is %+v", what, summary)
		}
	}

	withCopies := configOf(t, "out", table)
	withCopies.ListenGainDB = new(6.0)
	expectKept("nothing", 0, withCopies)
	expectKept("a change of options", 0, configOf(t, "out", table))
	if _, err := os.Stat("out/p/listen/a.wav"); err == nil {
		t.Error("the earlier call's copy is still there")
	}

	saveBurst(t, "y.wav", 2, 0.05)
	expectKept("saving a recording unchanged", 3, configOf(t, "out", table))
	saveBurst(t, "y.wav", 3, 0.05)
	expectKept("a change of a recording", 1, configOf(t, "out", table))
	changed := strings.Replace(table, "y.wav,2", "y.wav,3", 1)
	expectKept("a change of a cell", 1, configOf(t, "out", changed))
	expectKept("a change of the scenario", 0, configOf(t, "out", changed, "seed=2"))
}

func TestBadRowsLeaveTheOthersWhole(t *testing.T) {
	enterFolder(t)
	saveBurst(t, "faint.wav", 1, 2e-5)
	saveBurst(t, "out/input/a.wav", 1, 0.05)
	must(t, os.WriteFile("text.wav", []byte("no sound"), 0o666))
	must(t, os.WriteFile("out/file", nil, 0o666))
	input := tree(t, "out")["input/a.wav"]

	cases := []struct{ row, fault string }{
		{row: "early,x.wav,1", fault: "the nearest that works"},
		{row: "good,x.wav,50"},
		{row: "GOOD,x.wav", fault: "an earlier row"},
		{row: "../escape,x.wav", fault: "one folder"},
		{row: "..,x.wav", fault: "one folder"},
		{row: `a\b,x.wav`, fault: "one folder"},
		{row: "Manifest.csv,x.wav", fault: "own files"},
		{row: "missing,none.wav", fault: "none.wav"},
		{row: "text,text.wav", fault: "text.wav"},
		{row: "silent,", fault: "neither party"},
		{row: "word,x.wav,soon", fault: "circuit.round_trip_ms"},
		{row: "wide,x.wav,50,,5", fault: "no heading"},
		{row: "faint,faint.wav,50,10", fault: "a.speech_dbm0"},
		{row: "input,out/input/a.wav", fault: "replace an input"},
		{row: "file,x.wav", fault: "not a folder"},
		{row: `"open,x.wav`, fault: "quotes"},
		{row: "=1+1,y.wav,,-20"},
	}
	table := "name,a,circuit.round_trip_ms,a.speech_dbm0\n"
	for _, c := range cases {
		table += c.row + "\n"
	}
	summary, rows := run(t, configOf(t, "out", table))
	for i, c := range cases {
		fault := rows[i]["error"]
		isPlaced := strings.HasPrefix(fault, fmt.Sprintf("line %d: ", i+2))
		if !strings.Contains(fault, c.fault) || (c.fault != "") != isPlaced || isPlaced != (rows[i]["r"] == "") {
			t.Errorf("%s has the error %q", c.row, fault)
		}
	}
	if last := rows[len(rows)-1]; last["name"] != "'=1+1" || last["a.speech_dbm0"] != "-20" {
		t.Errorf("the last row is %v", last)
	}

	files := tree(t, "out")
	_, escapeErr := os.Stat("escape")
	if summary.Finished != 2 || files["good/b.wav"] == "" || files["input/a.wav"] != input || escapeErr == nil {
		t.Errorf("the summary is %+v, and the files are %v", summary, slices.Sorted(maps.Keys(files)))
	}
	if again, _ := run(t, configOf(t, "out", table)); again.Kept != 2 || !maps.Equal(tree(t, "out"), files) {
		t.Errorf("a second run gives %+v", again)
	}
}

func TestBatchWarnsOfAnIdleKeyAndOfLinesThatAreNotShared(t *testing.T) {
	enterFolder(t)
	config := configOf(t, "out", "name,a,b.tail_ms\np,x.wav,\nq,x.wav,64\n", "circuit.channel=3")
	config.Frames = 1
	var warnings string
	config.OnWarning = func(text string) { warnings += text + "\n" }

	summary, rows := run(t, config)
	if summary.Lines != 2 || rows[1]["channel"] != "3" {
		t.Errorf("the rows are %v", rows)
	}
	if !strings.Contains(warnings, "line to itself") || !strings.Contains(warnings, "b.tail_ms has no effect") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestManifestKeepsTheOrderOfATableOfSeveralWindows(t *testing.T) {
	enterFolder(t)
	const pair = ",x.wav\n,y.wav\n"
	config := configOf(t, "out", "name,a\n"+pair+strings.Repeat(",missing.wav\n", windowRows)+pair)
	config.Frames = 1
	var done float64
	config.OnProgress = func(rows float64, _ int) { done = rows }

	summary, rows := run(t, config)
	if summary.Finished != 4 || summary.Lines != 2 || math.Abs(done-float64(len(rows))) > 1e-6 {
		t.Errorf("the summary is %+v, after the progress of %g rows", summary, done)
	}
	for i, row := range rows {
		if !strings.HasPrefix(row["name"], fmt.Sprintf("%04d-", i+1)) {
			t.Fatalf("row %d is %v", i+1, row)
		}
	}
	if first, last := rows[0], rows[len(rows)-2]; first["channel"] != last["channel"] || first["seed"] == last["seed"] {
		t.Errorf("%v and %v should have one channel, and other noise", first, last)
	}
}

func TestCallsKeepOffChannelsThatAStationDrops(t *testing.T) {
	scenario, err := longlines.Parse([]byte(`
		system = "300"
		[[section]]
		station = "group"
		drop = ["group.1.1"]
		[[section]]
		length_km = 100`))
	must(t, err)
	channels, err := channelsInOrder(scenario)
	must(t, err)

	if len(channels) != 288 || slices.Min(channels) != 13 || !slices.Equal(channels[:3], []int{151, 149, 153}) {
		t.Errorf("the channels are %v", channels)
	}
}
