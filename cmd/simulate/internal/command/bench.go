package command

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/internal/bench"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

const (
	// gateRuns is the default count of runs that are saved or compared: a design value.
	gateRuns = 10
	// maxTolerancePercent is far beyond any use.
	maxTolerancePercent = 1000
)

type benchFlags struct {
	job              string
	seconds          float64
	count            int
	cores            int
	benchfmt         bool
	profile          string
	save             string
	baseline         string
	tolerancePercent float64
}

func newBenchCommand(a *app) *cobra.Command {
	var f benchFlags
	cmd := &cobra.Command{
		Use:   "bench [SCENARIO]",
		Short: "Measure the simulator's speed",
		Long: `Measure the simulator's speed. Set-up is not timed. The jobs are:

  muxdemux  one direction: noise in every channel, modulated to the line and demodulated
  full      the whole scenario, with every channel of both directions demodulated
  calls     the same, with a call on every channel and every party talking

First it proves that every channel passes 300-3400 Hz within 0.5 dB and leaks less than
-70 dB. Other filters than the default are held to their own design. If the proof fails,
nothing is timed and the exit status is 1.

With --baseline, the status is also 1 if the runs are surely slower than those of an earlier
--save, by more than the tolerance. Runs that are too noisy to judge give a warning.`,
		Example: `  simulate bench --system 960 --job muxdemux --threads 2
  simulate bench long-haul --job full --cpuprofile cpu.prof
  simulate bench --save speed.txt
  simulate bench --baseline speed.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.bench(cmd, args, f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.job, "job", string(bench.Full), "the `JOB`: muxdemux, full or calls")
	flags.Float64Var(&f.seconds, "seconds", 10, "simulate `T` seconds in each run")
	flags.IntVar(&f.count, "count", 0,
		fmt.Sprintf("make `N` runs, and give their median (default: 1, or %d with --save or --baseline)", gateRuns))
	flags.IntVar(&f.cores, "cores", 0, "also time each stage on one thread, and estimate the speed on `N` cores")
	flags.BoolVar(&f.benchfmt, "benchfmt", false, "print the runs in Go's benchmark format, for benchstat")
	flags.StringVar(&f.profile, "cpuprofile", "", "write a profile of the timed runs to `FILE`, for go tool pprof")
	flags.StringVar(&f.save, "save", "", "store the runs as a baseline in `FILE`")
	flags.StringVar(&f.baseline, "baseline", "", "fail if the runs are surely slower than those in `FILE`")
	flags.Float64Var(&f.tolerancePercent, "tolerance-percent", 5, "let the runs take `P` % longer than the baseline")
	return cmd
}

// runs returns how many the flags ask for.
func (f benchFlags) runs() int {
	switch {
	case f.count != 0:
		return f.count
	case f.save != "" || f.baseline != "":
		return gateRuns
	default:
		return 1
	}
}

// checkBenchFlags refuses flags that cannot go together, and warns of those that would be of no use.
func (a *app) checkBenchFlags(cmd *cobra.Command, f benchFlags) error {
	if err := checkFileFlags(cmd, "save", "baseline"); err != nil {
		return err
	}
	switch {
	case cmd.Flags().Changed("count") && f.count < 1:
		return fmt.Errorf("--count is %d: use 1 or more", f.count)
	case !(f.tolerancePercent >= 0 && f.tolerancePercent <= maxTolerancePercent):
		return fmt.Errorf("--tolerance-percent is %g: use 0 to %d", f.tolerancePercent, maxTolerancePercent)
	case f.baseline != "" && f.runs() < bench.MinRunsToJudge:
		return fmt.Errorf("--count is %d, and so few runs could never be surely slower than a baseline: use %d or more",
			f.count, bench.MinRunsToJudge)
	case f.benchfmt && a.json:
		return errors.New("--benchfmt and --json each choose what is printed: give one, or use --save with --json")
	case f.benchfmt && f.cores != 0:
		return errors.New("--benchfmt has no place for what --cores measures: leave one out")
	case f.save == standardStream:
		return errors.New("--save needs a file: use --benchfmt to print the same")
	case f.save != "" && f.save == f.profile:
		return fmt.Errorf("--save and --cpuprofile both name %s: give each its own file", f.save)
	}

	if f.save != "" && f.runs() < bench.MinRunsToJudge {
		a.warnf("--baseline will need at least %d runs in %s, and --count is %d", bench.MinRunsToJudge, f.save, f.count)
	}
	if f.baseline == "" && cmd.Flags().Changed("tolerance-percent") {
		a.warnf("--tolerance-percent has no effect without --baseline")
	}
	hasOwnCanceller := a.cancellers[0] != nil || a.cancellers[1] != nil
	if bench.Job(f.job) == bench.MuxDemux && hasOwnCanceller {
		a.warnf("the job %s has no ends, so your own echo control has no effect", f.job)
	}
	return nil
}

// bench times a job on a scenario, and prints the speed. Failing the proof that comes first counts
// as a missed limit, and so does being slower than a baseline.
func (a *app) bench(cmd *cobra.Command, args []string, flags benchFlags) error {
	if err := a.checkBenchFlags(cmd, flags); err != nil {
		return err
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.inputs.close()
	for _, path := range []string{flags.profile, flags.save} {
		if err := a.guard.Check(path, slices.Concat(s.files(), []string{flags.baseline})); err != nil {
			return err
		}
	}

	var profile bytes.Buffer
	config := bench.Config{
		Job:        bench.Job(flags.job),
		Scenario:   s.Scenario,
		Seconds:    flags.seconds,
		Runs:       flags.runs(),
		Cores:      flags.cores,
		Threads:    a.threads,
		OpenTalker: s.openTalker,
		Profile:    &profile,
	}
	if err := config.Check(); err != nil {
		return err
	}
	baseline, err := parseUserFile(a, flags.baseline, textfile.MaxBytes, config.ParseBaseline)
	if err != nil {
		return err
	}

	result, err := bench.Run(cmd.Context(), config)
	if errors.Is(err, bench.ErrProof) {
		return fmt.Errorf("%w: %w", errLimitMissed, err)
	}
	if err != nil {
		return err
	}
	result.Version = programVersion()
	result.Scenario = strings.Join(slices.Concat([]string{s.name}, a.sets), " ")
	if flags.baseline != "" {
		result.Baseline = new(bench.Compare(baseline, result.Record(), flags.tolerancePercent))
	}

	// The verdict stands even if an output fails, as when the reader of a pipe has gone.
	outputErr := a.writeBenchOutputs(result, profile.Bytes(), flags)
	if err := a.judgeBench(result, flags.baseline); err != nil {
		if isClosedPipe(outputErr) {
			return err
		}
		return errors.Join(outputErr, err)
	}
	return outputErr
}

// writeBenchOutputs writes the files that the flags name, and prints the result in the form that they choose.
func (a *app) writeBenchOutputs(result bench.Result, profile []byte, flags benchFlags) error {
	if flags.save != "" {
		if err := atomicfile.Write(flags.save, result.WriteBenchfmt); err != nil {
			return err
		}
	}
	if flags.profile != "" {
		if err := atomicfile.WriteBytes(flags.profile, profile); err != nil {
			return err
		}
	}

	switch {
	case a.json:
		return a.printJSON(result)
	case flags.benchfmt:
		return result.WriteBenchfmt(a.stdout)
	default:
		return writeBenchResult(a.stdout, result)
	}
}

// judgeBench warns of runs that are too noisy, and of a baseline from other conditions. It returns an error if the
// runs are surely slower than the baseline at a path.
func (a *app) judgeBench(result bench.Result, path string) error {
	const advice = "use a quieter machine, or more --count or --seconds"
	c := result.Baseline
	if c == nil {
		if result.TooNoisy {
			a.warnf("the runs are too noisy to judge: %s", advice)
		}
		return nil
	}

	for _, warning := range c.Warnings {
		a.warnf("%s: %s", path, warning)
	}
	switch c.Verdict {
	case bench.Slower:
		return fmt.Errorf("%w: slower than %s by more than %g %%: %s",
			errLimitMissed, path, c.TolerancePercent, describeChange(*c))
	case bench.TooNoisy:
		a.warnf("the runs are too noisy to judge against %s: %s; %s", path, describeChange(*c), advice)
	}
	return nil
}
