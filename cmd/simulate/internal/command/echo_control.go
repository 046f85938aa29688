package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/echoprogram"
)

// addEchoControlFlags is for every command that runs a scenario.
func (a *app) addEchoControlFlags(cmd *cobra.Command) {
	for i, end := range []string{"a", "b"} {
		usage := fmt.Sprintf("run a `COMMAND` as %s's echo canceller: it answers each 80 s16le pairs (received, to be sent) with 80 samples", strings.ToUpper(end))
		cmd.Flags().Func("echo-control-"+end, usage, func(line string) error {
			if strings.TrimSpace(line) == "" {
				return errors.New("name a program")
			}
			a.cancellers[i] = echoprogram.New(cmd.Context(), "--echo-control-"+end, line, echoprogram.Patience)
			return nil
		})
	}
}

// connectCancellers gives the ends the user's programs, and returns the settings that switch them in.
func (a *app) connectCancellers(s *longlines.Scenario) (sets []string) {
	s.A.Canceller, s.B.Canceller = a.cancellers[0], a.cancellers[1]
	for i, end := range []string{"a", "b"} {
		if a.cancellers[i] != nil {
			sets = append(sets, end+".echo_control=canceller")
		}
	}
	return sets
}

// warnOfIdleCancellers is for the test set, which never uses A's, and B's only for some kinds.
func (a *app) warnOfIdleCancellers(usesB bool) {
	for i, end := range []string{"a", "b"} {
		if a.cancellers[i] != nil && (end == "a" || !usesB) {
			a.warnf(`--echo-control-%s has no effect here: "measure echo" and the check "canceller" test the one at B`, end)
		}
	}
}
