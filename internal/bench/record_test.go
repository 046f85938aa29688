package bench

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestWrittenRunsAreReadBack(t *testing.T) {
	c := Config{Job: Calls, Scenario: groupScenario(), Threads: 2}
	r := Result{
		Job: Calls, System: "group", Threads: 2, Seconds: 2, InstructionSet: "neon",
		Scenario: "title=two\nBenchmarkLines 1 1 ns/op", Machine: Machine{Processor: "A  chip"},
	}
	for _, seconds := range []float64{0.16, 0.32, 0.48, 0.64} {
		r.Runs = append(r.Runs, Measurement{ElapsedSeconds: seconds, CPUSeconds: 2 * seconds, ReferenceMultiplyAddsPerSecond: 5e10})
	}
	var text strings.Builder
	if err := r.WriteBenchfmt(&text); err != nil {
		t.Fatal(err)
	}
	if want := "\nBenchmarkSimulate/job=calls/system=group-2 16000 10000 ns/op 20000 cpu-ns/op "; !strings.Contains(text.String(), want) {
		t.Errorf("%s lacks %q", &text, want)
	}

	onWindows := "\ufeff" + strings.ReplaceAll(text.String(), "\n", "\r\n")
	for _, saved := range []string{text.String(), onWindows} {
		record, err := c.ParseBaseline([]byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		got := Compare(record, r.Record(), 5)
		if math.Abs(got.ChangePercent.Median) > 1e-9 || len(got.Warnings) > 0 || len(record.referenceRates) != 4 {
			t.Errorf("%+v from %+v", got, record)
		}
	}
}

func TestVersion1Runs(t *testing.T) {
	saved, err := os.ReadFile("../../testdata/v1/bench.txt")
	if err != nil {
		t.Fatal(err)
	}
	r, err := Config{Job: Full, Scenario: groupScenario()}.ParseBaseline(saved)
	if err != nil {
		t.Fatal(err)
	}
	isWhole := len(r.frameSeconds) == 10 && len(r.referenceRates) == 10 && r.threads == "2" &&
		r.instructionSet == "avx2" && r.scenario == "default" && strings.HasPrefix(r.processor, "AMD")
	if !isWhole || math.Abs(r.frameSeconds[0]-4996.6e-9) > 1e-12 {
		t.Errorf("%+v", r)
	}
}

func TestABaselineIsFoundAmongOthersOrRefused(t *testing.T) {
	runs := func(name, rest string) string { return strings.Repeat("BenchmarkSimulate/"+name+" 8000 "+rest+"\n", 4) }
	const ours = "job=full/system=group"
	c := Config{Job: Full, Scenario: groupScenario(), Threads: 2}

	mixed := runs("job=calls/system=group-2", "1 ns/op") + runs(ours+"-b-2", "2 ns/op") + runs(ours+"-1", "3 ns/op") + runs(ours+"-2", "4 ns/op")
	if r, err := c.ParseBaseline([]byte(mixed)); err != nil || !slices.Equal(r.frameSeconds, slices.Repeat([]float64{4e-9}, 4)) {
		t.Errorf("%+v, %v", r, err)
	}

	for text, want := range map[string]string{
		"":                                       "no line of BenchmarkSimulate/" + ours,
		`{"realtime": 3}`:                        "bench --save",
		runs("job=full/system=960-2", "1 ns/op"): "for that job and system",
		runs(ours+"-2", "1 ns/op")[1:]:           "this has 3",
		runs(ours+"-2", "0 ns/op"):               "line 1",
		runs(ours+"-2", "NaN ns/op"):             "no likely time",
		runs(ours+"-2", "1 B/op"):                "no likely time",
		"\n" + runs(ours+"-2", "1,5 ns/op"):      "line 2",
	} {
		if _, err := c.ParseBaseline([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseBaseline(f *testing.F) {
	f.Add([]byte("cpu: x\n" + strings.Repeat("BenchmarkSimulate/job=full/system=group-2 1 5 ns/op 3 reference-ops/s\n", 4)))
	c := Config{Job: Full, Scenario: groupScenario()}
	f.Fuzz(func(t *testing.T, data []byte) {
		record, err := c.ParseBaseline(data)
		if err == nil && Compare(record, record, 0).Verdict == Slower {
			t.Errorf("it is slower than itself: %+v", record)
		}
	})
}
