package command

import (
	"bytes"
	"errors"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/bench"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

type benchFlags struct {
	job, profile string
	seconds      float64
}

func newBenchCommand(a *app) *cobra.Command {
	var flags benchFlags
	cmd := &cobra.Command{
		Use:   "bench [SCENARIO]",
		Short: "Measure the simulator's speed",
		Long: `Measure the simulator's speed. Set-up is not timed. The jobs are:

  muxdemux  one direction: noise in every channel, modulated to the line and demodulated
  full      the whole scenario, with every channel of both directions demodulated

First it proves that every channel passes 300-3400 Hz within 0.5 dB and leaks less than
-70 dB. If not, nothing is timed and the exit status is 1.`,
		Example: `  simulate bench --system 960 --job muxdemux --threads 2
  simulate bench long-haul --job full --cpuprofile cpu.prof`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.bench(cmd, args, flags) },
	}
	cmd.Flags().StringVar(&flags.job, "job", string(bench.Full), "the `JOB`: muxdemux or full")
	cmd.Flags().Float64Var(&flags.seconds, "seconds", 10, "simulate `T` seconds")
	cmd.Flags().StringVar(&flags.profile, "cpuprofile", "", "write a profile of the timed run to `FILE`, for go tool pprof")
	return cmd
}

func (a *app) bench(cmd *cobra.Command, args []string, flags benchFlags) error {
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.close()
	if err := a.checkOutput(flags.profile, s.files()); err != nil {
		return err
	}
	if bench.Job(flags.job) != bench.Full && a.cancellers != [2]longlines.CancellerOpener{} {
		a.warnf("the job %s has no ends, so your own echo control has no effect", flags.job)
	}
	var profile bytes.Buffer
	r, err := bench.Run(cmd.Context(), bench.Config{
		Job: bench.Job(flags.job), Scenario: s.Scenario, Seconds: flags.seconds, Threads: a.threads,
		OpenTalker: s.openTalker, Profile: &profile,
	})
	if err == nil && flags.profile != "" {
		err = atomicfile.WriteBytes(flags.profile, profile.Bytes())
	}
	if errors.Is(err, bench.ErrProof) {
		return fmt.Errorf("%w: %w", errLimitMissed, err)
	}
	if err != nil {
		return err
	}
	if a.json {
		return printJSON(a.stdout, r)
	}
	fmt.Fprintf(a.stdout, `Job     %s on system %s: %d channels, %g s
Using   %s, threads: %d
Proof   gain %+.2f to %+.2f dB, worst leak %.1f dB
Speed   %.2f times real time: %.0f channels, %.1f million line samples a second
Set-up  %.2f s
Memory  %.0f MB at the peak
Core    %.1f multiply-adds and %.1f bytes of memory a nanosecond, at best

`, r.Job, r.System, r.Channels, r.Seconds, r.InstructionSet, r.Threads, r.Proof.LeastGainDB, r.Proof.MostGainDB, r.Proof.LeakDB,
		r.Realtime, r.ChannelsInRealtime, r.LineSamplesPerSecond/1e6, r.SetupSeconds, r.PeakMemoryMB,
		r.Machine.MultiplyAddsPerSecond/1e9, r.Machine.MemoryBytesPerSecond/1e9)

	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Stage\tShare of the time\tShare of the core's peak")
	for _, stage := range r.Stages {
		ofBound := "-"
		if stage.OfBound > 0 {
			ofBound = fmt.Sprintf("%.0f %%", 100*stage.OfBound)
		}
		fmt.Fprintf(table, "%s\t%.0f %%\t%s\n", stage.Name, 100*stage.Share, ofBound)
	}
	return table.Flush()
}
