package command

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// maxSeconds, nearly four months, bounds --seconds so that no count of samples can overflow.
const maxSeconds = 1e7

const channelsUsage = "the `CHANNELS`: numbers, paths, ranges such as 1-12, bottom, middle, top or all"

// scenarioArgumentIndex returns the place of the scenario among a command's arguments, as its line
// of usage shows it. That is negative if the command takes none.
func scenarioArgumentIndex(cmd *cobra.Command) int {
	arguments := strings.Fields(cmd.Use)[1:] // after the command's name
	return slices.Index(arguments, "[SCENARIO]")
}

// addScenarioFlags adds the flags of a command that takes a scenario.
func (a *app) addScenarioFlags(cmd *cobra.Command) {
	a.addSystemFlag(cmd)
	runsNoSignal := cmd.Name() == "budget" || cmd.Name() == "plan"
	if !runsNoSignal {
		a.addEchoControlFlags(cmd)
	}
}

func (a *app) addSystemFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.system, "system", "",
		"the system's `NAME`, as \"simulate systems\" lists it, or a plan file (default: the scenario's, or 960)")
}

func (a *app) addRawFlag(cmd *cobra.Command) {
	cmd.Flags().Var(&a.raw, "raw", audio.RawUsage)
}

func addFormatFlag(cmd *cobra.Command, format *string) {
	cmd.Flags().StringVar(format, "format", string(audio.F32), "store samples as `FORMAT`: f32, s16, s24 or s32")
}

// addListenGainFlag adds --listen-gain-db. The gain stays nil unless the flag is given.
func addListenGainFlag(cmd *cobra.Command, gainDB **float64) {
	// maxGainDB, either way, is more than the range of a listening copy's 16 bits.
	const maxGainDB = 100

	const usage = "give the listening copies a gain of `G` dB (default: what suits the loudest)"
	cmd.Flags().Func("listen-gain-db", usage, func(text string) error {
		stated, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(stated) || math.Abs(stated) > maxGainDB {
			return fmt.Errorf("use a number of decibels from %d to %d", -maxGainDB, maxGainDB)
		}
		*gainDB = &stated
		return nil
	})
}

func addDirectionFlag(cmd *cobra.Command, direction *string) {
	cmd.Flags().StringVar(direction, "direction", "ab",
		"`ab` or ba, where a system's two directions have different bands")
}

// isReturnDirection reports whether --direction names the one from B to A.
func isReturnDirection(direction string) bool {
	return strings.EqualFold(direction, "ba")
}

// planForDirection returns the plan of the direction that --direction names.
func planForDirection(aToB *group.Plan, direction string) (*group.Plan, error) {
	switch {
	case isReturnDirection(direction):
		return aToB.Return(), nil
	case strings.EqualFold(direction, "ab"):
		return aToB, nil
	default:
		return nil, fmt.Errorf("--direction is %q: use ab or ba", direction)
	}
}

// secondsInFrames checks the value of --seconds, and returns it as one frame or more. It returns 0
// if the flag is absent and has no default.
func secondsInFrames(cmd *cobra.Command, seconds float64) (int64, error) {
	if seconds == 0 && !cmd.Flags().Changed("seconds") {
		return 0, nil
	}
	if !isValidSeconds(seconds) {
		return 0, fmt.Errorf("--seconds is %g: use more than 0, and at most %.0f", seconds, maxSeconds)
	}
	frames := int64(math.Round(seconds * channel.RateHz))
	return max(1, frames), nil
}

// isValidSeconds reports whether a run may last so long. It is false for NaN.
func isValidSeconds(seconds float64) bool {
	return seconds > 0 && seconds <= maxSeconds
}

// checkFileFlags refuses any of the named flags that was given with an empty value, as an unset
// variable in a script leaves it. Otherwise it would be taken for absent.
func checkFileFlags(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		flag := cmd.Flags().Lookup(name)
		if flag.Changed && flag.Value.String() == "" {
			return fmt.Errorf("--%s is empty: name a file", name)
		}
	}
	return nil
}

// warnOfRepeatedFlags warns of each value in args that a later one replaces, since its flag takes only
// one. That is no error, because a script may add a flag to override its own default.
func (a *app) warnOfRepeatedFlags(cmd *cobra.Command, args []string) {
	if cmd.DisableFlagParsing {
		return
	}
	latest := map[string]string{}
	noteValue := func(flag *pflag.Flag, value string) error {
		earlier, isRepeated := latest[flag.Name]
		if isRepeated && earlier != value && !takesManyValues(flag) {
			a.warnf("--%s takes one value, and is given again: %q replaces %q", flag.Name, value, earlier)
		}
		latest[flag.Name] = value
		return nil
	}

	// This pass only looks at the values, and sets none. The arguments have been parsed once already.
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.AddFlagSet(cmd.Flags())
	_ = flags.ParseAll(args, noteValue)
}

// takesManyValues reports whether each use of a flag adds to a list.
func takesManyValues(flag *pflag.Flag) bool {
	switch flag.Value.(type) {
	case pflag.SliceValue, *sweepFlag:
		return true
	default:
		return false
	}
}
