package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/batch"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/measure"
)

type batchFlags struct {
	table            string
	folderA, folderB string
	sweep            sweepFlag
	out              string
	seconds          float64
	format           string
	noReport         bool
	options          batch.Options
}

func newBatchCommand(a *app) *cobra.Command {
	var f batchFlags
	cmd := &cobra.Command{
		Use:   "batch [SCENARIO]",
		Short: "Hold many calls, from a table or from folders of speech",
		Long: `Hold a call for each row of a table, or for each recording in a folder at each point of a
grid. A table's columns are name, a, b and any keys. Each call gets NAME/a.wav and b.wav,
and manifest.csv says what each holds.

Calls on the same route share a line, so they load it and may overhear each other. A bad row
is marked in the manifest, the others are finished, and the status is 2. After Ctrl-C, the
same command finishes the rest.`,
		Example: `  simulate batch --table calls.csv --out calls
  simulate batch --a speech --sweep a.telr_db=20:50:10 --sweep circuit.round_trip_ms=100,300
  simulate batch --a near --b far --set b.subscriber=random --align`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.runBatch(cmd, args, f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.table, "table", "", "the `FILE` with a row for each call, as a spreadsheet saves it")
	flags.StringVar(&f.folderA, "a", "", "the `FOLDER` of what A says, or one recording")
	flags.StringVar(&f.folderB, "b", "", "the `FOLDER` of what B says, or one recording")
	flags.Var(&f.sweep, "sweep", sweepUsage)
	flags.StringVar(&f.out, "out", "out", "write into the folder `DIR`")
	flags.Float64Var(&f.seconds, "seconds", 0, "run each call for `T` seconds (default: until its input and echoes end)")
	flags.BoolVar(&f.options.Alone, "alone", false, "give each call a line to itself")
	flags.BoolVar(&f.options.Align, "align", false, "take out the one-way delay, and keep the length of the input")
	flags.BoolVar(&f.options.Stems, "stems", false, "also write the stems, as call does; implies --alone")
	flags.BoolVar(&f.options.Sources, "sources", false, "also write the sources, as call does; implies --alone")
	flags.BoolVar(&f.noReport, "no-report", false, "do not write report.html")
	addListenGainFlag(cmd, &f.options.ListenGainDB)
	flags.Lookup("listen-gain-db").Usage = "also write copies to play, all with a gain of `G` dB"
	addFormatFlag(cmd, &f.format)
	a.addRawFlag(cmd)
	return cmd
}

// A batchResult is what batch prints.
type batchResult struct {
	Scenario string `json:"scenario"`
	*batch.Summary
	Files []string `json:"files"`
}

// runBatch holds the calls, writes the report, and prints what was done.
func (a *app) runBatch(cmd *cobra.Command, args []string, flags batchFlags) error {
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	config, err := a.batchConfig(cmd, s, flags)
	if err != nil {
		return err
	}
	if err := output.MakeFolder(flags.out); err != nil {
		return err
	}
	summary, err := a.runBatchWithProgress(cmd.Context(), config)
	if err != nil {
		return err
	}

	manifest := filepath.Join(flags.out, batch.ManifestName)
	result := batchResult{Scenario: s.name, Summary: summary, Files: []string{manifest}}
	if !flags.noReport && cmd.Context().Err() == nil {
		if err := summary.SaveReport("Scenario " + s.name); err != nil {
			return err
		}
		result.Files = append(result.Files, filepath.Join(flags.out, batch.ReportName))
	}
	if err := a.printResult(result, result.text(flags.out)); err != nil {
		return err
	}

	if summary.Failed > 0 {
		first := summary.Failures[0]
		return fmt.Errorf("%d of %d rows failed, and the column error of %s says why. The first is %q: %s",
			summary.Failed, summary.Rows, manifest, first.Name, first.Error)
	}
	return nil
}

// batchConfig checks the flags, and reads the table or lists the folders.
func (a *app) batchConfig(cmd *cobra.Command, s loadedScenario, flags batchFlags) (batch.Config, error) {
	config := batch.Config{
		Scenario:      s.Scenario,
		ScenarioDir:   s.dir,
		ScenarioFiles: s.files(),
		Settings:      a.orderedSettings(nil),
		Dir:           flags.out,
		Options:       flags.options,
		Program:       fmt.Sprintf("%s %q", programVersion(), a.cancellerLines),
	}
	config.Raw = a.raw

	var err error
	config.Frames, err = secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return config, err
	}
	config.Format, err = audio.ParseFormat(flags.format)
	if err != nil {
		return config, fmt.Errorf("--format: %w", err)
	}
	if err := checkFileFlags(cmd, "table", "a", "b"); err != nil {
		return config, err
	}
	table, err := flags.readTable(s)
	if err != nil {
		return config, err
	}
	grid, err := measure.NewSweep(s.Scenario, flags.sweep...)
	if err != nil {
		return config, err
	}
	config.Table, err = table.Swept(grid)
	return config, err
}

// readTable returns the calls that --table, or --a and --b, stand for.
func (f batchFlags) readTable(s loadedScenario) (batch.Table, error) {
	hasFolder := cmp.Or(f.folderA, f.folderB) != ""
	switch {
	case f.table != "" && hasFolder:
		return batch.Table{}, errors.New("--table names its own recordings, in the columns a and b: leave out --a and --b")
	case f.table != "":
		return batch.ReadTable(f.table, s.Scenario)
	case hasFolder || f.sweep != nil:
		return batch.ListFolders(f.folderA, f.folderB, f.out)
	default:
		return batch.Table{}, errors.New("there are no calls to hold: give --table FILE, --a FOLDER or --sweep")
	}
}

// runBatchWithProgress runs a batch behind a progress bar. Where none can be drawn, as in a log, it prints a line from
// time to time.
func (a *app) runBatchWithProgress(ctx context.Context, config batch.Config) (*batch.Summary, error) {
	const (
		barSteps    = 1000
		logInterval = 10 * time.Second
	)
	bar := a.newProgress("Calling", barSteps)
	defer bar.clear()

	shownSteps := 0
	lastLogged := time.Now()
	config.OnProgress = func(done float64, rows int) {
		steps := int(barSteps * done / float64(rows))
		bar.add(steps - shownSteps)
		shownSteps = steps
		if !isTerminal(a.stderr) && time.Since(lastLogged) >= logInterval {
			fmt.Fprintf(a.stderr, "simulate: %.0f %% of %d calls\n", 100*done/float64(rows), rows)
			lastLogged = time.Now()
		}
	}
	config.OnWarning = func(text string) {
		bar.clear()
		a.warnf("%s", text)
	}
	return batch.Run(ctx, config)
}

// text tells a person what was done, and where the files are.
func (r batchResult) text(dir string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Finished %d of %d calls, %.1f s in all. Lines: %d.\n", r.Finished, r.Rows, r.Seconds, r.Lines)
	if r.Kept > 0 {
		fmt.Fprintf(&text, "An earlier run had finished %d of them.\n", r.Kept)
	}
	if r.Finished+r.Failed < r.Rows {
		fmt.Fprintln(&text, "The same command will finish the rest.")
	}
	fmt.Fprintf(&text, "\n  %s  what A and B hear in each call\n", filepath.Join(dir, "NAME", "a.wav and b.wav"))
	for _, path := range r.Files {
		fmt.Fprintf(&text, "  %s%s\n", path, callFileRemark(path))
	}
	return text.String()
}
