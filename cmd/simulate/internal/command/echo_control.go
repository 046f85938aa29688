package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/echoprogram"
)

// addEchoControlFlags adds --echo-control-a and --echo-control-b, which make a user's program an
// end's canceller. They are for every command that runs a scenario.
func (a *app) addEchoControlFlags(cmd *cobra.Command) {
	for i, end := range []string{"a", "b"} {
		name := "echo-control-" + end
		usage := fmt.Sprintf("run a `COMMAND` as %s's echo canceller: "+
			"it answers each 80 s16le pairs (received, to be sent) with 80 samples", strings.ToUpper(end))
		cmd.Flags().Func(name, usage, func(line string) error {
			if strings.TrimSpace(line) == "" {
				return errors.New("name a program")
			}
			a.cancellerLines[i] = line
			a.cancellers[i] = echoprogram.New(cmd.Context(), "--"+name, line, echoprogram.DefaultTimeout)
			return nil
		})
	}
}

// connectCancellers gives the ends the user's programs, and returns the settings that switch them in.
func (a *app) connectCancellers(s *longlines.Scenario) (settings []string) {
	s.A.Canceller = a.cancellers[0]
	s.B.Canceller = a.cancellers[1]
	if s.A.Canceller != nil {
		settings = append(settings, "a.echo_control=canceller")
	}
	if s.B.Canceller != nil {
		settings = append(settings, "b.echo_control=canceller")
	}
	return settings
}

// warnOfUnusedCancellers warns of a user's program that the test set will not run. It never uses
// A's, and B's only for some kinds of measurement.
func (a *app) warnOfUnusedCancellers(usesB bool) {
	const warning = `--echo-control-%s has no effect here: "measure echo" and the check "canceller" test the one at B`
	if a.cancellers[0] != nil {
		a.warnf(warning, "a")
	}
	if a.cancellers[1] != nil && !usesB {
		a.warnf(warning, "b")
	}
}
