package command

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure/budget"
)

type budgetFlags struct {
	loops, plot string
	sweep       sweepFlag
	csv         bool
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
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := a.loadScenario(args)
			if err != nil {
				return err
			}
			if f.plot != "" {
				if err := cmp.Or(report.CheckPictureName(f.plot), a.checkOutput(f.plot, s.files())); err != nil {
					return err
				}
			}
			if f.sweep != nil {
				return a.sweepBudget(cmd.Context(), s.Scenario, f)
			}
			return a.printBudget(s.Scenario, f)
		},
	}
	cmd.Flags().StringVar(&f.loops, "loops", "", "propose a balance for loops of `from:to` km (default: 0 to 4, or to the longer loop)")
	cmd.Flags().Var(&f.sweep, "sweep", sweepUsage)
	cmd.Flags().BoolVar(&f.csv, "csv", false, "print the figures as CSV")
	cmd.Flags().StringVar(&f.plot, "plot", "", "draw the level diagram, or a sweep's main figures, in an SVG or PNG `FILE`")
	return cmd
}

func (a *app) printBudget(s longlines.Scenario, f budgetFlags) error {
	shortestKm, longestKm := 0.0, max(4, s.A.LoopKm, s.B.LoopKm) // Q.552 I.8.2 takes 0 to 4 km
	if f.loops != "" {
		from, to, _ := strings.Cut(f.loops, ":")
		var fromErr, toErr error
		shortestKm, fromErr = strconv.ParseFloat(from, 64)
		longestKm, toErr = strconv.ParseFloat(to, 64)
		if fromErr != nil || toErr != nil {
			return fmt.Errorf("--loops is %q: use two lengths in km, such as 0:4", f.loops)
		}
	}
	plan, err := budget.Draw(s)
	if err != nil {
		return err
	}
	if err := plan.ProposeBalances(s, shortestKm, longestKm); err != nil {
		return err
	}
	if f.plot != "" {
		if err := report.Save(f.plot, levelFigure("A to B", plan.LevelsAB), levelFigure("B to A", plan.LevelsBA)); err != nil {
			return err
		}
	}
	switch {
	case a.json:
		return printJSON(a.stdout, plan)
	case f.csv:
		return budgetSheet(plan.Figures()).writeCSV(a.stdout)
	}
	return writeBudget(a.stdout, plan)
}

func levelFigure(way string, diagram []budget.Level) report.Figure {
	f := report.Figure{Title: "Levels, " + way, X: report.Axis{Label: "Point"}, Y: report.Axis{Label: "Level", Unit: "dBr"}, Curves: make([]report.Curve, 1)}
	for i, l := range diagram {
		f.Caption += fmt.Sprintf("%d: %s. ", i+1, l.Point)
		f.X.Names, f.Curves[0].X, f.Curves[0].Y = append(f.X.Names, strconv.Itoa(i+1)), append(f.Curves[0].X, float64(i)), append(f.Curves[0].Y, float64(l.DBr))
	}
	return f
}

func (a *app) sweepBudget(ctx context.Context, base longlines.Scenario, f budgetFlags) error {
	// As many as fit across a terminal.
	headlines := strings.Fields("one_way_ms noise_ab.total_pw0p loop.singing_margin_db a.telr_db b.olr_db b.echo_loss_db r mos")
	w, _, err := f.sweep.points(base, nil)
	if err != nil {
		return err
	}
	m, failure := a.runSweep(ctx, w, headlines, "", func(_ context.Context, s longlines.Scenario) (measured, error) {
		plan, err := budget.Draw(s)
		figures := plan.Figures()
		if !a.json && !f.csv {
			figures = slices.DeleteFunc(figures, func(f budget.Figure) bool { return !slices.Contains(headlines, f.Name) })
		}
		return measured{json: plan, sheet: budgetSheet(figures)}, err
	})
	if m.json == nil {
		return failure
	}
	outputs := testSetFlags{plot: f.plot}
	return cmp.Or(a.printSheet(m, f.csv), outputs.saveDocuments(report.Document{}, m.figures), failure)
}

func budgetSheet(figures []budget.Figure) sheet {
	s := sheet{rows: make([][]sheetCell, 1)}
	// Figures that came after the first release go last, so that the other columns keep their places.
	later := strings.Fields("noise_ab.idle_pw0p asymmetry_db a.asymmetry_db a.send_noise_pw0p b.asymmetry_db b.send_noise_pw0p")
	slices.SortStableFunc(figures, func(x, y budget.Figure) int { return slices.Index(later, x.Name) - slices.Index(later, y.Name) })
	for _, f := range figures {
		s.columns = append(s.columns, f.Name)
		s.rows[0] = append(s.rows[0], sheetCell{sheetNumber(f.Value), f.Value, true})
	}
	return s
}

// budgetColumns is the width of the table to the left of the objectives.
const budgetColumns = 50

func writeBudget(w io.Writer, plan budget.Budget) error {
	table := bufio.NewWriter(w)
	row := func(label string, value float64, unit, objectives string) {
		figure := fmt.Sprintf("  %-32s%8s %s", label, budgetValue(value, unit), unit)
		fmt.Fprintln(table, strings.TrimRight(fmt.Sprintf("%-*s%s", budgetColumns, figure, objectives), " "))
	}
	fmt.Fprintf(table, "System %s, channel %d, %.6g km", plan.System, plan.Channel, plan.LengthKm)
	if plan.Circuits > 1 {
		fmt.Fprintf(table, ", %d circuits in tandem", plan.Circuits)
	}
	fmt.Fprintln(table)
	for i, diagram := range [][]budget.Level{plan.LevelsAB, plan.LevelsBA} {
		fmt.Fprintf(table, "\nLevels, %s\n", [...]string{"A to B", "B to A"}[i])
		for _, l := range diagram {
			row(l.Point, float64(l.DBr), "dBr", "")
		}
	}
	var topic string
	for _, f := range plan.Figures() {
		if f.Topic != topic {
			topic = f.Topic
			fmt.Fprintf(table, "\n%s\n", topic)
		}
		row(f.Label, f.Value, f.Unit, budgetObjectives(f))
	}
	if len(plan.Sections) > 1 {
		fmt.Fprint(table, "\nNoise of the line by section, from A to B\n")
		for i, s := range plan.Sections {
			row(fmt.Sprintf("%d: %.0f km of %s", i+1, s.LengthKm, s.System), float64(s.NoiseAB), "pW0p", fmt.Sprintf("and %.0f back", s.NoiseBA))
		}
	}
	fmt.Fprintln(table)
	for i, b := range []*budget.Balance{plan.A.Balance, plan.B.Balance} {
		if b != nil {
			fmt.Fprintf(table, "The best balance at %c for loops of %g to %g km is %s: %.1f dB of echo loss at worst.\n",
				"AB"[i], b.ShortestKm, b.LongestKm, b.Network, b.WorstEchoLossDB)
		}
	}
	if len(plan.Omitted) > 0 {
		fmt.Fprintf(table, "The plan leaves out: %s.\n", strings.Join(plan.Omitted, "; "))
	}
	fmt.Fprintln(table, plan.Verdict)
	return table.Flush()
}

func budgetValue(value float64, unit string) string {
	switch decibels := strings.HasPrefix(unit, "dB"); {
	case decibels && value >= budget.NoPathDB:
		return "inf"
	case decibels && value <= -budget.NoPathDB:
		return "-inf"
	case unit == "pW0p":
		return fmt.Sprintf("%.0f", value)
	case unit == "" && 0 < value && value < 1:
		return fmt.Sprintf("%.4f", value)
	}
	return fmt.Sprintf("%.1f", math.Round(value*10)/10+0) // adding zero drops the sign of -0
}

func budgetObjectives(f budget.Figure) string {
	var lines []string
	for _, o := range f.Objectives {
		verdict := "meets"
		if !o.Met(f.Value) {
			verdict = "MISSES"
		}
		lines = append(lines, fmt.Sprintf("%-8s%s", verdict, o))
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", budgetColumns))
}
