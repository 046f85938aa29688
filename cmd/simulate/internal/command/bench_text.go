package command

import (
	"fmt"
	"io"
	"math"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/bench"
)

// writeBenchResult writes a benchmark's headline figures, and then the tables of its stages.
func writeBenchResult(w io.Writer, r bench.Result) error {
	fmt.Fprintf(w, "Job     %s on system %s: %d channels, %g s\n", r.Job, r.System, r.Channels, r.Seconds)
	fmt.Fprintf(w, "Using   %s, threads: %d\n", r.InstructionSet, r.Threads)
	fmt.Fprintf(w, "Version %s\n", r.Version)
	if r.Machine.Processor != "" {
		fmt.Fprintf(w, "On      %s\n", r.Machine.Processor)
	}
	fmt.Fprintf(w, "Core    %.1f multiply-adds and %.1f bytes of memory a nanosecond, at best\n",
		r.Machine.MultiplyAddsPerSecond/1e9, r.Machine.MemoryBytesPerSecond/1e9)
	fmt.Fprintf(w, "Proof   %s\n", describeProof(r.Proof))
	fmt.Fprintf(w, "Speed   %.2f times real time: %.0f channels, %.1f million line samples a second\n",
		r.Realtime, r.ChannelsInRealtime, r.LineSamplesPerSecond/1e6)
	fmt.Fprintf(w, "Spread  %s\n", describeSpread(r))
	fmt.Fprintf(w, "CPU     %.2f s a run, or %.3g s for each simulated second\n", r.CPUSeconds, r.CPUSeconds/r.Seconds)
	fmt.Fprintf(w, "Set-up  %.2f s\n", r.SetupSeconds)
	fmt.Fprintf(w, "Memory  %.0f MB at the peak\n", r.PeakMemoryMB)
	if r.Baseline != nil {
		fmt.Fprintf(w, "Verdict %s: %s\n", r.Baseline.Verdict, describeChange(*r.Baseline))
	}

	fmt.Fprintln(w)
	if err := writeStageShares(w, r.Stages); err != nil {
		return err
	}
	if r.Scaling == nil {
		return nil
	}
	fmt.Fprintln(w)
	return writeScaling(w, *r.Scaling)
}

func describeProof(p bench.Proof) string {
	gain := fmt.Sprintf("gain %+.2f to %+.2f dB", p.LeastGainDB, p.MostGainDB)
	if !p.AgainstDesign {
		return fmt.Sprintf("%s, worst leak %.1f dB", gain, p.LeakDB)
	}
	return fmt.Sprintf("%s, within %.2f dB of the filters' design; worst leak %.1f dB, where the design allows %g",
		gain, p.GainErrorDB, p.LeakDB, p.LeakLimitDB)
}

func describeSpread(r bench.Result) string {
	if len(r.Runs) == 1 {
		return "unknown from one run: --count 10 measures it"
	}
	speed := r.RealtimeInterval
	return fmt.Sprintf("the median of %d runs lies between %.2f and %.2f, with %.0f %% confidence",
		len(r.Runs), speed.Low, speed.High, math.Floor(100*speed.Confidence))
}

// describeChange says how the time has changed from a baseline's, and how much of that may be the machine's doing.
func describeChange(c bench.Comparison) string {
	change := c.ChangePercent
	text := fmt.Sprintf("the time has changed by %+.1f %% (%+.1f to %+.1f %%)", change.Median, change.Low, change.High)
	if c.DriftPercent == 0 {
		return text
	}
	return fmt.Sprintf("%s, and that of a fixed loop by %+.1f %%", text, c.DriftPercent)
}

// writeStageShares writes the table of a profile, or says why there is none.
func writeStageShares(w io.Writer, stages []bench.Stage) error {
	if len(stages) == 0 {
		_, err := fmt.Fprintf(w, "The stages' shares need over %d s of CPU time in all: raise --seconds or --count.\n",
			bench.LeastProfiledSeconds)
		return err
	}

	table := sheet.NewTableWriter(w)
	fmt.Fprintln(table, "Stage\tShare of the time\tShare of the core's peak")
	for _, stage := range stages {
		shareOfPeak := "-"
		if stage.OfBound > 0 {
			shareOfPeak = fmt.Sprintf("%.0f %%", 100*stage.OfBound)
		}
		fmt.Fprintf(table, "%s\t%.0f %%\t%s\n", stage.Name, 100*stage.Share, shareOfPeak)
	}
	return table.Flush()
}

// writeScaling writes the time of each stage of the pipelines, and the estimate that follows from them.
func writeScaling(w io.Writer, s bench.Scaling) error {
	table := sheet.NewTableWriter(w)
	fmt.Fprintln(table, "Stage, on one thread\tms for each simulated second")
	for _, stage := range s.Stages {
		fmt.Fprintf(table, "%s\t%.1f\n", stage.Name, 1000*stage.Seconds)
	}
	if err := table.Flush(); err != nil {
		return err
	}

	fmt.Fprintf(w, "\nMeasured on 1 core: %.2f times real time\n", s.OneCoreRealtime)
	_, err := fmt.Fprintf(w, "Estimated on %d: at most %.2f, which is %.1f times as fast. The bound is %s.\n",
		s.Cores, s.EstimatedRealtime, s.EstimatedRealtime/s.OneCoreRealtime, s.Bound)
	return err
}
