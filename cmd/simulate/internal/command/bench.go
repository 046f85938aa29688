package command

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/bench"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

type benchFlags struct {
	job     string
	seconds float64
	profile string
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
-70 dB. If not, nothing is timed and the exit status is 1.`,
		Example: `  simulate bench --system 960 --job muxdemux --threads 2
  simulate bench long-haul --job full --cpuprofile cpu.prof`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.bench(cmd.Context(), args, f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.job, "job", string(bench.Full), "the `JOB`: muxdemux, full or calls")
	flags.Float64Var(&f.seconds, "seconds", 10, "simulate `T` seconds")
	flags.StringVar(&f.profile, "cpuprofile", "", "write a profile of the timed run to `FILE`, for go tool pprof")
	return cmd
}

// bench times a job on a scenario, and prints the speed. Failing the proof that comes first counts
// as a missed limit.
func (a *app) bench(ctx context.Context, args []string, flags benchFlags) error {
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.inputs.close()
	if err := a.guard.Check(flags.profile, s.files()); err != nil {
		return err
	}
	job := bench.Job(flags.job)
	hasOwnCanceller := a.cancellers[0] != nil || a.cancellers[1] != nil
	if job == bench.MuxDemux && hasOwnCanceller {
		a.warnf("the job %s has no ends, so your own echo control has no effect", job)
	}

	var profile bytes.Buffer
	result, err := bench.Run(ctx, bench.Config{
		Job:        job,
		Scenario:   s.Scenario,
		Seconds:    flags.seconds,
		Threads:    a.threads,
		OpenTalker: s.openTalker,
		Profile:    &profile,
	})
	if errors.Is(err, bench.ErrProof) {
		return fmt.Errorf("%w: %w", errLimitMissed, err)
	}
	if err != nil {
		return err
	}

	if flags.profile != "" {
		if err := atomicfile.WriteBytes(flags.profile, profile.Bytes()); err != nil {
			return err
		}
	}
	if a.json {
		return a.printJSON(result)
	}
	return writeBenchResult(a.stdout, result)
}

// writeBenchResult writes a benchmark's headline figures, and then a table of its stages.
func writeBenchResult(w io.Writer, r bench.Result) error {
	fmt.Fprintf(w, "Job     %s on system %s: %d channels, %g s\n", r.Job, r.System, r.Channels, r.Seconds)
	fmt.Fprintf(w, "Using   %s, threads: %d\n", r.InstructionSet, r.Threads)
	fmt.Fprintf(w, "Proof   gain %+.2f to %+.2f dB, worst leak %.1f dB\n",
		r.Proof.LeastGainDB, r.Proof.MostGainDB, r.Proof.LeakDB)
	fmt.Fprintf(w, "Speed   %.2f times real time: %.0f channels, %.1f million line samples a second\n",
		r.Realtime, r.ChannelsInRealtime, r.LineSamplesPerSecond/1e6)
	fmt.Fprintf(w, "Set-up  %.2f s\n", r.SetupSeconds)
	fmt.Fprintf(w, "Memory  %.0f MB at the peak\n", r.PeakMemoryMB)
	fmt.Fprintf(w, "Core    %.1f multiply-adds and %.1f bytes of memory a nanosecond, at best\n\n",
		r.Machine.MultiplyAddsPerSecond/1e9, r.Machine.MemoryBytesPerSecond/1e9)

	table := sheet.NewTableWriter(w)
	fmt.Fprintln(table, "Stage\tShare of the time\tShare of the core's peak")
	for _, stage := range r.Stages {
		shareOfPeak := "-"
		if stage.OfBound > 0 {
			shareOfPeak = fmt.Sprintf("%.0f %%", 100*stage.OfBound)
		}
		fmt.Fprintf(table, "%s\t%.0f %%\t%s\n", stage.Name, 100*stage.Share, shareOfPeak)
	}
	return table.Flush()
}
