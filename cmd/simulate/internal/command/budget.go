package command

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// usualLongestLoopKm ends the range of loops for which a balance is proposed: Q.552 I.8.2 takes 0 to 4 km.
const usualLongestLoopKm = 4

type budgetFlags struct {
	loops string
	sweep sweepFlag
	csv   bool
	plot  string
}

func newBudgetCommand(a *app) *cobra.Command {
	var f budgetFlags
	cmd := &cobra.Command{
		Use:   "budget [SCENARIO]",
		Short: "Calculate the levels, noise, echo and loudness",
		Long: `Work out a call's levels, noise, delay, loudness, echo and stability from the closed forms,
and rate it with the E-model. No signal is run. The objectives are mostly meant for the mean of
many calls, so missing one does not change the exit status.`,
		Example: `  simulate budget long-loop
  simulate budget --set b.cable=0.4mm --loops 1:5 --json
  simulate budget satellite-echo --sweep route.extra_delay_ms=0:300:50 --plot delay.svg`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.budget(cmd.Context(), args, f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.loops, "loops", "",
		"propose a balance for loops of `from:to` km (default: 0 to 4, or to the longer loop)")
	flags.Var(&f.sweep, "sweep", sweepUsage)
	flags.BoolVar(&f.csv, "csv", false, "print the figures as CSV")
	flags.StringVar(&f.plot, "plot", "", "draw the level diagram, or a sweep's main figures, in an SVG or PNG `FILE`")
	return cmd
}

// budget calculates the transmission plan of a scenario, or of each point of a sweep.
func (a *app) budget(ctx context.Context, args []string, flags budgetFlags) error {
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	if err := checkPlotName(flags.plot); err != nil {
		return err
	}
	if err := a.guard.Check(flags.plot, s.files()); err != nil {
		return err
	}

	if flags.sweep != nil {
		return a.sweepBudget(ctx, s.Scenario, flags)
	}
	return a.printBudget(s.Scenario, flags)
}

// printBudget prints the whole budget of one scenario, with the best balance network for each end,
// and draws its level diagrams if they are wanted.
func (a *app) printBudget(s longlines.Scenario, flags budgetFlags) error {
	shortestKm, longestKm, err := flags.loopRangeKm(s)
	if err != nil {
		return err
	}
	plan, err := budget.Draw(s)
	if err != nil {
		return err
	}
	if err := plan.ProposeBalances(s, shortestKm, longestKm); err != nil {
		return err
	}

	diagrams := []report.Figure{levelDiagram("A to B", plan.LevelsAB), levelDiagram("B to A", plan.LevelsBA)}
	if err := savePlot(flags.plot, diagrams); err != nil {
		return err
	}

	switch {
	case a.json:
		return a.printJSON(plan)
	case flags.csv:
		return budgetSheet(plan.Figures()).WriteCSV(a.stdout)
	default:
		return a.printText(budgetText(plan))
	}
}

// loopRangeKm returns the lengths of loop that a proposed balance must suit: those of --loops, or
// else the usual range, extended to hold the scenario's own.
func (f budgetFlags) loopRangeKm(s longlines.Scenario) (shortest, longest float64, err error) {
	if f.loops == "" {
		return 0, max(usualLongestLoopKm, s.A.LoopKm, s.B.LoopKm), nil
	}
	from, to, _ := strings.Cut(f.loops, ":")
	shortest, fromErr := strconv.ParseFloat(from, 64)
	longest, toErr := strconv.ParseFloat(to, 64)
	if fromErr != nil || toErr != nil {
		return 0, 0, fmt.Errorf("--loops is %q: use two lengths in km, such as 0:4", f.loops)
	}
	return shortest, longest, nil
}

// levelDiagram draws the relative level at each point of one direction. The points' names are too
// long for the axis, so it numbers them and the caption gives the names.
func levelDiagram(direction string, levels []budget.Level) report.Figure {
	var curve report.Curve
	var numbers []string
	var caption strings.Builder
	for i, level := range levels {
		curve.X = append(curve.X, float64(i))
		curve.Y = append(curve.Y, float64(level.DBr))
		numbers = append(numbers, strconv.Itoa(i+1))
		fmt.Fprintf(&caption, "%d: %s. ", i+1, level.Point)
	}
	return report.Figure{
		Title:   "Levels, " + direction,
		Caption: caption.String(),
		X:       report.Axis{Label: "Point", Names: numbers},
		Y:       report.Axis{Label: "Level", Unit: "dBr"},
		Curves:  []report.Curve{curve},
	}
}

// sweepBudget prints a row of figures for each point of a sweep, and plots the headline ones. JSON
// and CSV have every figure.
func (a *app) sweepBudget(ctx context.Context, base longlines.Scenario, flags budgetFlags) error {
	// As many as fit across a terminal.
	headlines := []string{
		"one_way_ms", "noise_ab.total_pw0p", "loop.singing_margin_db",
		"a.telr_db", "b.olr_db", "b.echo_loss_db", "r", "mos",
	}
	calculate := func(_ context.Context, s longlines.Scenario) (resultForms, error) {
		plan, err := budget.Draw(s)
		if err != nil {
			return resultForms{}, err
		}
		figures := plan.Figures()
		if !a.json && !flags.csv {
			figures = slices.DeleteFunc(figures, func(figure budget.Figure) bool {
				return !slices.Contains(headlines, figure.Name)
			})
		}
		return resultForms{json: plan, sheet: budgetSheet(figures)}, nil
	}

	sweep, err := flags.sweep.expand(ctx, base, nil)
	if err != nil {
		return err
	}
	result, sweepErr := a.runSweep(ctx, sweep, headlines, "", calculate)
	if result.isEmpty() {
		return sweepErr
	}
	// A sweep still gives the points that it has finished.
	if err := a.deliver(result, report.Document{}, testSetFlags{csv: flags.csv, plot: flags.plot}); err != nil {
		return err
	}
	return sweepErr
}

// budgetSheet makes one row of a budget's figures, and reorders the slice as it does the columns.
func budgetSheet(figures []budget.Figure) sheet.Sheet {
	// Figures that came after the first release go last, so that the other columns keep their places.
	// Those others all have the index -1, so a stable sort leaves them in order.
	addedLater := []string{
		"noise_ab.idle_pw0p", "asymmetry_db",
		"a.asymmetry_db", "a.send_noise_pw0p",
		"b.asymmetry_db", "b.send_noise_pw0p",
		"a.go_to_return_loss_db", "b.go_to_return_loss_db",
	}
	slices.SortStableFunc(figures, func(x, y budget.Figure) int {
		return slices.Index(addedLater, x.Name) - slices.Index(addedLater, y.Name)
	})

	var columns []string
	var row []sheet.Cell
	for _, figure := range figures {
		columns = append(columns, figure.Name)
		row = append(row, sheet.NumberCell(figure.Value))
	}
	return sheet.Sheet{Columns: columns, Rows: [][]sheet.Cell{row}}
}
