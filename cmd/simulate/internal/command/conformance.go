package command

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/measure"
)

func newConformanceCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "conformance",
		Short:   "Check every system, and print the manual's conformance page",
		Long:    "Check every system on its reference circuit, and print the manual's conformance page. It takes about two minutes on two cores.",
		Example: "  simulate conformance > conformance.md",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(a.sets) > 0 {
				return fmt.Errorf(`the page is for the default plant: use "simulate check --set %s"`, a.sets[0])
			}
			var f testSetFlags
			stop := f.spin(a, "Checking")
			systems, err := measure.Conformance(cmd.Context(), f.Options)
			if stop(); err != nil {
				return err
			}
			var missed error
			for _, s := range systems {
				if err := s.Err(); err != nil {
					missed = errors.Join(missed, fmt.Errorf("%s: %w", s.Name, err))
				}
			}
			if a.json {
				err = printJSON(a.stdout, conformanceResult{missed == nil, systems})
			} else {
				_, err = io.WriteString(a.stdout, conformancePage(systems))
			}
			if err == nil && missed != nil {
				err = fmt.Errorf("%w: %w", errLimitMissed, missed)
			}
			return err
		},
	}
}

// A conformanceResult is what conformance prints.
type conformanceResult struct {
	Pass    bool                   `json:"pass"`
	Systems []measure.SystemReport `json:"systems"`
}
