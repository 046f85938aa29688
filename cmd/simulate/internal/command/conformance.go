package command

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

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

func conformanceFigure(r measure.Result) string {
	decimals := 2
	if r.Unit == "pW0p" || r.Unit == "counts" {
		decimals = 0
	} else if r.Measured > 10 || r.Measured < -10 {
		decimals = 1
	}
	return boundSign(r) + strings.Replace(fmt.Sprintf("%.*f", decimals, r.Measured), "-0.00", "0.00", 1)
}

func conformanceVerdict(pass bool) string {
	if pass {
		return "pass"
	}
	return "**fail**"
}

// conformanceRow is the system's line in the table of systems.
func conformanceRow(s measure.SystemReport) string {
	cells := []string{"`" + s.Name + "`", fmt.Sprintf("%g", s.LengthKm)}
	for _, name := range []string{"noise in a channel", "noise of the line", "frequency error", "intelligible crosstalk ratio in a group"} {
		cell := "-"
		if i := slices.IndexFunc(s.Results, func(r measure.Result) bool { return r.Name == name }); i >= 0 {
			cell = conformanceFigure(s.Results[i])
		}
		cells = append(cells, cell)
	}
	return fmt.Sprintf("| %s | %d | %s |\n", strings.Join(cells, " | "), len(s.Results), conformanceVerdict(s.Err() == nil))
}

func conformancePage(systems []measure.SystemReport) string {
	var page strings.Builder
	page.WriteString(conformanceHead)
	for _, s := range systems {
		page.WriteString(conformanceRow(s))
	}
	// A limit stands once, with the worst of the systems that it applies to.
	type entry struct {
		measure.Result
		on      string
		systems int
	}
	for _, kind := range measure.Kinds() {
		var entries []entry
		for _, s := range systems {
			for _, r := range s.Results {
				if r.Kind != kind.Name {
					continue
				}
				i := slices.IndexFunc(entries, func(e entry) bool { return e.Limit == r.Limit })
				if i < 0 {
					i, entries = len(entries), append(entries, entry{r, s.Name, 0})
				}
				if entries[i].systems++; r.Margin < entries[i].Margin {
					entries[i].Result, entries[i].on = r, s.Name
				}
			}
		}
		fmt.Fprintf(&page, "\n## `%s`\n\n%s\n\n| Clause | What | Limit | Whose | Worst | Basis | On | Verdict |\n|---|---|---|---|--:|---|---|---|\n", kind.Name, kind.Method)
		for _, e := range entries {
			on := "`" + e.on + "`"
			if e.systems > 1 {
				on += fmt.Sprint(", of ", e.systems)
			}
			fmt.Fprintf(&page, "| %s | %s | %s | %s | %s | %s | %s | %s |\n",
				e.Clause, e.Name, limitText(e.Limit), e.Source, conformanceFigure(e.Result), basisText(e.Result), on, conformanceVerdict(e.Pass))
		}
	}
	return page.String()
}

const conformanceHead = `# Conformance

` + "`simulate conformance`" + ` writes this page; do not edit it. It checks each system against its own
Recommendation, on its reference circuit if it has one, as
` + "`simulate check --system NAME --set route.layout=reference`" + ` does. Where the two directions have
different bands, it checks both. Each figure is the worst that was found.
The channel equipment is checked once for G.232, on ` + "`group`" + `, and once for
G.235, on ` + "`g235-group`" + `. To save time, the power ratio and impulses are checked only on the first system
of each Recommendation, and a system of over 960 channels has only its noise, tone, pilots and fading
checked, with readings of 0.2 s.

A limit marked *recommendation* is a figure in the text of its clause. One marked *design* is this
project's own: the clause gives none, gives it in a drawing that could not be confirmed, or gives it
for other plant. [Measuring](measuring.md) describes the test set, and
[the models](models.md#clauses-that-are-not-checked) list the clauses that are not checked.

| Basis | The figure is |
|---|---|
| reading | What a meter read of a signal sent through the simulator |
| bound | The meter's floor: it found nothing, so the plant is at least this good. The default plant has no hum, carrier leak, impulses or crosstalk within a group |
| constant | A reading of a figure that the model was given. It shows only that the model realises that figure |
| calculation | Worked out, with no signal |

## Systems

| System | km | Noise, pW0p | Line's noise, pW0p/km | Frequency error, Hz | Crosstalk in a group, dB | Checks | Verdict |
|---|--:|--:|--:|--:|--:|--:|---|
`
