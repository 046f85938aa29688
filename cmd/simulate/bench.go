package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/benchmarks"
)

type benchFlags struct {
	system, job, profile string
	seconds              float64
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
	addSystemFlag(cmd, &flags.system)
	cmd.Flags().StringVar(&flags.job, "job", string(benchmarks.Full), "the `JOB`: muxdemux or full")
	cmd.Flags().Float64Var(&flags.seconds, "seconds", 10, "simulate `T` seconds")
	cmd.Flags().StringVar(&flags.profile, "cpuprofile", "", "write a profile of the whole command to `FILE`, for go tool pprof")
	return cmd
}

type benchResult struct {
	benchmarks.Result
	PeakMemoryMB float64 `json:"peak_memory_mb"`
}

func (a *app) bench(cmd *cobra.Command, args []string, flags benchFlags) error {
	s, err := a.loadSystem(flags.system, args)
	if err != nil {
		return err
	}
	defer s.close()
	var r benchResult
	job := func() (err error) {
		r.Result, err = benchmarks.Run(cmd.Context(), benchmarks.Config{
			Job: benchmarks.Job(flags.job), Scenario: s.Scenario, Seconds: flags.seconds, Threads: a.threads, OpenTalker: s.openTalker,
		})
		return err
	}
	if flags.profile == "" {
		err = job()
	} else if err = refuseToReplace(flags.profile, s.files()); err == nil {
		err = profileCPU(flags.profile, job)
	}
	if errors.Is(err, benchmarks.ErrProof) {
		return fmt.Errorf("%w: %w", errLimitMissed, err)
	}
	if err != nil {
		return err
	}
	r.PeakMemoryMB = peakMemoryMB()
	if a.json {
		return printJSON(a.stdout, r)
	}
	_, err = fmt.Fprintf(a.stdout, `Job     %s on system %s: %d channels, %g s
Using   %s, threads: %d
Proof   gain %+.2f to %+.2f dB, worst leak %.1f dB
Speed   %.2f times real time: %.0f channels, %.1f million line samples a second
Set-up  %.2f s
Memory  %.0f MB at the peak
`, r.Job, r.System, r.Channels, r.Seconds, r.InstructionSet, r.Threads, r.Proof.LeastGainDB, r.Proof.MostGainDB, r.Proof.LeakDB,
		r.Realtime, r.ChannelsInRealtime, r.LineSamplesPerSecond/1e6, r.SetupSeconds, r.PeakMemoryMB)
	return err
}

func profileCPU(path string, job func() error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("--cpuprofile %s: name an ordinary file", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".longlines-*.tmp")
	if err != nil {
		return fmt.Errorf("--cpuprofile %s: %w", path, err)
	}
	defer os.Remove(file.Name())
	if err = pprof.StartCPUProfile(file); err == nil {
		err = job()
		pprof.StopCPUProfile()
	}
	if err = cmp.Or(err, file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// peakMemoryMB returns the peak resident size where Linux reports it, and elsewhere all
// that the runtime has taken from the system.
func peakMemoryMB() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	if _, err := fmt.Sscan(peak, &kibibytes); err == nil {
		return kibibytes * 1024 / 1e6
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.Sys) / 1e6
}
