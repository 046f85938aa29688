// Package command is the command line of simulate: flags in, library calls, text out.
package command

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// The exit statuses.
const (
	statusDone        = 0
	statusLimitMissed = 1
	statusBadInput    = 2
	statusInterrupted = 130
)

// errLimitMissed marks an error that ends the program with statusLimitMissed.
var errLimitMissed = errors.New("a limit was not met")

// An app is what every command shares: the two streams and the common flags.
type app struct {
	stdout, stderr io.Writer
	json           bool
	threads        int
	sets           []string
	system         string
	raw            audio.Raw // what a recording with no header holds
	cancellers     [2]longlines.CancellerOpener

	interrupted <-chan struct{}
	folders     []string // those that have been searched for leftovers
	inputs      []string // the files of the scenario that has been loaded
}

// Run is the whole program, and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	results := &resultStream{raw: stdout}
	a := &app{stdout: results, stderr: stderr, interrupted: ctx.Done()}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...))
	err := checkDashes(args)
	if err == nil {
		err = cmp.Or(root.ExecuteContext(ctx), results.err)
	}
	if err != nil && !errors.Is(err, errLimitMissed) && !isClosedPipe(err) {
		recordFailure(args, err)
	}
	switch {
	case ctx.Err() != nil:
		if err != nil && !errors.Is(err, ctx.Err()) && !errors.Is(err, context.Cause(ctx)) && !isClosedPipe(err) {
			fmt.Fprintln(stderr, "simulate:", err) // such as a file that could not be completed
		}
		fmt.Fprintln(stderr, "simulate: interrupted")
		return statusInterrupted
	case err == nil || isClosedPipe(err):
		return statusDone
	}
	fmt.Fprintln(stderr, "simulate:", err)
	if errors.Is(err, errLimitMissed) {
		return statusLimitMissed
	}
	return statusBadInput
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "simulate",
		Short: "Simulate a telephone call over an analogue carrier system",
		Long: `Simulate a telephone call over an analogue carrier system.

With no command, it holds the call of the built-in scenario "echo" between the built-in
voices, and writes what each party hears.`,
		Example: `  simulate
  simulate call long-haul --a me.wav --set route.length_km=5000`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(*cobra.Command, []string) error {
			if a.threads < 0 {
				return fmt.Errorf("--threads is %d: use 1 or more", a.threads)
			}
			if a.threads > 0 && a.threads < runtime.GOMAXPROCS(0) {
				runtime.GOMAXPROCS(a.threads)
			}
			return nil
		},
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON object")
	flags.IntVar(&a.threads, "threads", 0, "use at most `N` threads (default: all cores)")
	flags.StringArrayVar(&a.sets, "set", nil, "override a scenario key, as `key=value`")
	a.addFirstCall(root)
	root.AddCommand(
		newBenchCommand(a), newBudgetCommand(a), newCallCommand(a), newCheckCommand(a), newConformanceCommand(a),
		newDemuxCommand(a), newListenCommand(a), newMeasureCommand(a), newMuxCommand(a), newPipeCommand(a),
		newPlanCommand(a), newScenariosCommand(a), newServeCommand(a), newSignalCommand(a), newSIPCommand(a), newSystemsCommand(a),
		newTelevisionCommand(a),
	)
	addShellCommands(root)
	for _, cmd := range append(root.Commands(), root) {
		if cmd == root || strings.Contains(cmd.Use, "[SCENARIO]") {
			a.addSystemFlag(cmd)
			if !slices.Contains([]string{"budget", "plan"}, cmd.Name()) { // which run nothing
				a.addEchoControlFlags(cmd)
			}
		}
		easeUsage(cmd)
		addCompletions(cmd)
	}
	return root
}

// addFirstCall makes the bare command a demonstration.
func (a *app) addFirstCall(root *cobra.Command) {
	var flags callFlags
	flags.register(root)
	a.addRawFlag(root)
	root.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := a.holdCall(cmd, []string{"echo"}, flags); err != nil || a.json || cmd.Context().Err() != nil {
			return err
		}
		_, err := fmt.Fprint(a.stdout, `
Try next (from a clone, "simulate" is "go run ./cmd/simulate"):
  simulate call echo --a you.wav                       your own voice
  simulate call echo --set b.echo_control=canceller    take A's echo away
  simulate scenarios                                   more to hear
  simulate scenarios echo > mine.toml                  a file to edit, then "call mine.toml"
  simulate --help                                      everything else
`)
		return err
	}
}

// programVersion returns the version that the Go tool stamped on the build.
func programVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func printJSON[T any](w io.Writer, result T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}
