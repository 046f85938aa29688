package command

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/conformance"
	"github.com/longlines-fdm/longlines/measure"
)

func newConformanceCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "conformance",
		Short: "Check every system, and print the manual's conformance page",
		Long: "Check every system on its reference circuit, and print the manual's conformance page. " +
			"It takes about two minutes on two cores.",
		Example: "  simulate conformance > conformance.md",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.checkConformance(cmd.Context()) },
	}
}

// A conformanceResult is what conformance prints as JSON.
type conformanceResult struct {
	Pass    bool                   `json:"pass"`
	Systems []measure.SystemReport `json:"systems"`
}

// checkConformance checks every system, and prints the page even if some of them miss a limit.
func (a *app) checkConformance(ctx context.Context) error {
	if len(a.sets) > 0 {
		return fmt.Errorf(`the page is for the default plant: use "simulate check --set %s"`, a.sets[0])
	}

	options := measure.Options{Threads: a.threads}
	spinner := a.newSpinner("Checking", &options)
	systems, err := measure.Conformance(ctx, options)
	spinner.clear()
	if err != nil {
		return err
	}

	var misses []error
	for _, system := range systems {
		if err := system.Err(); err != nil {
			misses = append(misses, fmt.Errorf("%s: %w", system.Name, err))
		}
	}
	result := conformanceResult{Pass: len(misses) == 0, Systems: systems}
	if err := a.printResult(result, conformance.Page(systems)); err != nil {
		return err
	}
	if !result.Pass {
		return fmt.Errorf("%w: %w", errLimitMissed, errors.Join(misses...))
	}
	return nil
}
