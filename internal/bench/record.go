package bench

import (
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// Runs are stored in Go's benchmark format, so that benchstat reads them too. An operation is one frame.

// The keys and the units that a baseline is read by. Users' files hold them, so they stay.
const (
	processorKey      = "cpu"
	instructionSetKey = "instruction-set"
	scenarioKey       = "scenario"

	referenceUnit = "reference-ops/s"
	// secondsUnit is what package benchfmt makes of ns/op as it reads.
	secondsUnit = "sec/op"
)

// A Record is what a comparison needs of some runs of one benchmark.
type Record struct {
	threads        string
	processor      string
	instructionSet string
	scenario       string
	frameSeconds   []float64 // the elapsed time of a frame, in each run
	referenceRates []float64 // of the runs that have one
}

// Record returns the result's runs as a baseline would hold them.
func (r Result) Record() Record {
	record := Record{
		threads:        strconv.Itoa(r.Threads),
		processor:      oneLine(r.Machine.Processor),
		instructionSet: r.InstructionSet,
		scenario:       oneLine(r.Scenario),
	}
	for _, run := range r.Runs {
		record.frameSeconds = append(record.frameSeconds, run.ElapsedSeconds/r.frames())
		record.referenceRates = append(record.referenceRates, run.ReferenceMultiplyAddsPerSecond)
	}
	return record
}

// frames returns how many each run has done.
func (r Result) frames() float64 { return math.Round(r.Seconds * channel.RateHz) }

// oneLine returns a text with each run of white space made one space.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// benchmarkName returns the name of a job on a system, without the word Benchmark before it or the threads after it.
func benchmarkName(job Job, system string) string {
	// A space would end the name, and a slash would begin another part of it.
	system = strings.NewReplacer(" ", "_", "/", "_").Replace(oneLine(system))
	return fmt.Sprintf("Simulate/job=%s/system=%s", job, system)
}

// WriteBenchfmt writes the runs in Go's benchmark format, a line for each.
func (r Result) WriteBenchfmt(w io.Writer) error {
	var config []benchfmt.Config
	describe := func(key, value string) {
		if value != "" {
			config = append(config, benchfmt.Config{Key: key, Value: []byte(oneLine(value)), File: true})
		}
	}
	describe("goos", runtime.GOOS)
	describe("goarch", runtime.GOARCH)
	describe(processorKey, r.Machine.Processor)
	describe(instructionSetKey, r.InstructionSet)
	describe(scenarioKey, r.Scenario)
	describe("version", r.Version)

	writer := benchfmt.NewWriter(w)
	name := fmt.Sprintf("%s-%d", benchmarkName(r.Job, r.System), r.Threads)
	for _, run := range r.Runs {
		values := []benchfmt.Value{
			{Value: roundTo(1, 1e9*run.ElapsedSeconds/r.frames()), Unit: "ns/op"},
			{Value: roundTo(1, 1e9*run.CPUSeconds/r.frames()), Unit: "cpu-ns/op"},
			{Value: roundTo(3, run.Realtime), Unit: "simulated-sec/s"},
			{Value: roundTo(-6, run.ReferenceMultiplyAddsPerSecond), Unit: referenceUnit},
		}
		line := &benchfmt.Result{Config: config, Name: benchfmt.Name(name), Iters: int(r.frames()), Values: values}
		if err := writer.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// roundTo rounds a number to so many decimal places, which may be negative.
func roundTo(places int, x float64) float64 {
	if places < 0 {
		return math.Round(x/math.Pow10(-places)) * math.Pow10(-places)
	}
	return math.Round(x*math.Pow10(places)) / math.Pow10(places)
}

// ParseBaseline returns the runs, in a text of Go's benchmark format, of the job and the system that are configured.
// If the text has them on several numbers of threads, it takes the configured number, or else the first.
func (c Config) ParseBaseline(data []byte) (Record, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return Record{}, err
	}
	name := benchmarkName(c.Job, c.Scenario.SystemName())
	records, err := parseRecords(text, name)
	if err != nil {
		return Record{}, err
	}
	if len(records) == 0 {
		return Record{}, fmt.Errorf(`it has no line of Benchmark%s: make one with "bench --save", for that job and system`,
			name)
	}

	sameThreads := slices.IndexFunc(records, func(r Record) bool { return r.threads == strconv.Itoa(c.threads()) })
	record := records[max(sameThreads, 0)]
	if runs := len(record.frameSeconds); runs < MinRunsToJudge || runs > maxRuns {
		return Record{}, fmt.Errorf("a baseline needs %d to %d runs, and this has %d: save it again, with --count 10",
			MinRunsToJudge, maxRuns, runs)
	}
	return record, nil
}

// parseRecords returns a record for each number of threads on which a text has the benchmark of some name.
func parseRecords(text, name string) ([]Record, error) {
	var records []Record
	reader := benchfmt.NewReader(strings.NewReader(text), "")
	for reader.Scan() {
		switch line := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, textfile.LineErrorf(line.Line, "%s: save the baseline again", line.Msg)
		case *benchfmt.Result:
			threads, isNamed := strings.CutPrefix(line.Name.String(), name+"-")
			if _, err := strconv.Atoi(threads); !isNamed || err != nil {
				continue
			}
			i := slices.IndexFunc(records, func(r Record) bool { return r.threads == threads })
			if i < 0 {
				i = len(records)
				records = append(records, Record{threads: threads})
			}
			if err := records[i].add(line); err != nil {
				return nil, err
			}
		}
	}
	return records, reader.Err()
}

// add takes one run from a file, and the conditions that the file states for it.
func (r *Record) add(line *benchfmt.Result) error {
	// longestFrameSeconds and shortestFrameSeconds are far beyond any real run, and keep every ratio finite.
	const (
		shortestFrameSeconds = 1e-12
		longestFrameSeconds  = 1e3
	)
	seconds, _ := line.Value(secondsUnit)
	if !(seconds > shortestFrameSeconds && seconds < longestFrameSeconds) {
		_, number := line.Pos()
		return textfile.LineErrorf(number, "the run has no likely time in ns/op: save the baseline again")
	}
	r.frameSeconds = append(r.frameSeconds, seconds)

	if rate, _ := line.Value(referenceUnit); rate >= 1 && !math.IsInf(rate, 1) {
		r.referenceRates = append(r.referenceRates, rate)
	}
	r.processor = oneLine(line.GetConfig(processorKey))
	r.instructionSet = oneLine(line.GetConfig(instructionSetKey))
	r.scenario = oneLine(line.GetConfig(scenarioKey))
	return nil
}
