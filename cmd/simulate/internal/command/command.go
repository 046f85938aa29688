// Package command is the command line of simulate: flags in, library calls, text out.
//
// Each command has a file of its name. There a function such as newCallCommand declares its help
// and flags to cobra, and a method of [app] runs it. A command loads its scenario, checks its
// outputs before any slow work, calls the library, and prints the result as text or, with --json,
// as one object. It returns any error to [Run], which prints it and chooses the exit status.
package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// The exit statuses.
const (
	statusDone        = 0
	statusLimitMissed = 1
	statusBadInput    = 2
	statusInterrupted = 130 // as a shell reports SIGINT: 128 + 2
)

// errLimitMissed marks an error that ends the program with statusLimitMissed.
var errLimitMissed = errors.New("a limit was not met")

// A recordedError is one that a check's JUnit file and report already hold, beside its other results.
type recordedError struct{ error }

// An app is what every command shares: the two streams and the common flags.
type app struct {
	args           []string // the whole command line, after the program's name
	stdout, stderr io.Writer
	interrupted    <-chan struct{} // closed at Ctrl-C
	guard          *output.Guard

	json       bool
	threads    int
	sets       []string // each --set, as key=value
	system     string
	raw        audio.Raw                    // what a recording with no header holds
	cancellers [2]longlines.CancellerOpener // the user's own, at A and B
	// cancellerLines are the commands that run those.
	cancellerLines [2]string

	scenarioFiles []string // those of the scenario that has been loaded, which no output may replace
}

// Run is the whole program, and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	err := execute(ctx, args, stdout, stderr)
	if isClosedPipe(err) {
		err = nil // The reader has had all that it wanted.
	}
	limitMissed := errors.Is(err, errLimitMissed)
	_, recorded := errors.AsType[recordedError](err)
	if err != nil && !limitMissed && !recorded {
		output.RecordFailedCheck(args, err)
	}

	if ctx.Err() != nil {
		onlyInterrupted := errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))
		if err != nil && !onlyInterrupted {
			fmt.Fprintln(stderr, "simulate:", err) // such as a file that could not be completed
		}
		fmt.Fprintln(stderr, "simulate: interrupted")
		return statusInterrupted
	}
	if err == nil {
		return statusDone
	}

	fmt.Fprintln(stderr, "simulate:", err)
	if limitMissed {
		return statusLimitMissed
	}
	return statusBadInput
}

// execute parses the arguments and runs their command. It also fails if any of the results could
// not be written, whether or not the command noticed.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if err := checkDashes(args); err != nil {
		return err
	}

	results := &resultStream{raw: stdout}
	a := &app{args: args, stdout: results, stderr: stderr, interrupted: ctx.Done()}
	a.guard = output.NewGuard(a.warnf)

	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // never nil, which would make cobra read os.Args
	if err := root.ExecuteContext(ctx); err != nil {
		return err
	}
	return results.err
}

// rootCommand returns the tree of all the commands. The root itself holds a demonstration call.
func (a *app) rootCommand() *cobra.Command {
	var demonstration callFlags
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
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			a.warnOfRepeatedFlags(cmd, a.args)
			return a.limitThreads()
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return a.demonstrate(cmd, demonstration) },
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	demonstration.register(root)
	a.addRawFlag(root)

	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON object")
	flags.IntVar(&a.threads, "threads", 0, "use at most `N` threads (default: all cores)")
	flags.StringArrayVar(&a.sets, "set", nil, "override a scenario key, as `key=value`")

	root.AddCommand(
		newBatchCommand(a),
		newBenchCommand(a),
		newBudgetCommand(a),
		newCallCommand(a),
		newCheckCommand(a),
		newConformanceCommand(a),
		newDemuxCommand(a),
		newListenCommand(a),
		newMeasureCommand(a),
		newMuxCommand(a),
		newPipeCommand(a),
		newPlanCommand(a),
		newScenariosCommand(a),
		newServeCommand(a),
		newSignalCommand(a),
		newSIPCommand(a),
		newSystemsCommand(a),
		newTelevisionCommand(a),
	)
	addShellCommands(root)

	for _, cmd := range append(root.Commands(), root) {
		if cmd == root || scenarioArgumentIndex(cmd) >= 0 {
			a.addScenarioFlags(cmd)
		}
		easeUsage(cmd)
		addCompletions(cmd)
	}
	return root
}

// limitThreads checks --threads, and holds the Go runtime to it.
func (a *app) limitThreads() error {
	if a.threads < 0 {
		return fmt.Errorf("--threads is %d: use 1 or more", a.threads)
	}
	if a.threads > 0 && a.threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(a.threads)
	}
	return nil
}

// demonstrationScenario is what a newcomer hears, from the bare command and from the live ones.
const demonstrationScenario = "echo"

const nextSteps = `
Try next (from a clone, "simulate" is "go run ./cmd/simulate"):
  simulate call echo --a you.wav                       your own voice
  simulate call echo --set b.echo_control=canceller    take A's echo away
  simulate scenarios                                   more to hear
  simulate scenarios echo > mine.toml                  a file to edit, then "call mine.toml"
  simulate --help                                      everything else
`

// demonstrate is the bare command. It holds a call, and then suggests what to try next.
func (a *app) demonstrate(cmd *cobra.Command, flags callFlags) error {
	if err := a.holdCall(cmd, []string{demonstrationScenario}, flags); err != nil {
		return err
	}
	if a.json || cmd.Context().Err() != nil {
		return nil
	}
	return a.printText(nextSteps)
}

// programVersion returns the version that the Go tool stamped on the build.
func programVersion() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "" {
		return "(devel)"
	}
	return info.Main.Version
}

// printResult prints a command's result as JSON if --json is set, and otherwise the text that tells it.
func (a *app) printResult(result any, text string) error {
	if a.json {
		return a.printJSON(result)
	}
	return a.printText(text)
}

func (a *app) printJSON(result any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

func (a *app) printText(text string) error {
	_, err := io.WriteString(a.stdout, text)
	return err
}

// warnf prints one line of warning on standard error.
func (a *app) warnf(format string, args ...any) {
	fmt.Fprintf(a.stderr, "simulate: warning: "+format+"\n", args...)
}
