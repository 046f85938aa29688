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
	return strings.Replace(fmt.Sprintf("%.*f", decimals, r.Measured), "-0.00", "0.00", 1)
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
		fmt.Fprintf(&page, "\n## `%s`\n\n%s\n\n| Clause | What | Limit | Whose | Worst | On | Verdict |\n|---|---|---|---|--:|---|---|\n", kind.Name, kind.Method)
		for _, e := range entries {
			on := "`" + e.on + "`"
			if e.systems > 1 {
				on += fmt.Sprint(", of ", e.systems)
			}
			fmt.Fprintf(&page, "| %s | %s | %s | %s | %s | %s | %s |\n",
				e.Clause, e.Name, limitText(e.Limit), e.Source, conformanceFigure(e.Result), on, conformanceVerdict(e.Pass))
		}
	}
	return page.String() + conformanceTail
}

const conformanceHead = `# Conformance

` + "`simulate conformance`" + ` writes this page; do not edit it. It checks each system against its own
Recommendation, on its reference circuit if it has one, as
` + "`simulate check --system NAME --set route.layout=reference`" + ` does. Where the two directions have
different bands, it checks both. Every figure comes from a signal sent through the simulator, and
is the worst that was read. The channel equipment is checked once for G.232, on ` + "`group`" + `, and once for
G.235, on ` + "`g235-group`" + `. To save time, the power ratio and impulses are checked only on the first system
of each Recommendation, and a system of over 960 channels has only its noise, tone, pilots and fading
checked, with readings of 0.2 s.

A limit marked *recommendation* is a figure in the text of its clause. One marked *design* is this
project's own: the clause gives none, gives it in a drawing that could not be confirmed, or gives it
for other plant. Readings better than 90 dB, or below -100 dBm0, are shown as those figures.
[Measuring](measuring.md) describes the test set.

## Systems

| System | km | Noise, pW0p | Line's noise, pW0p/km | Frequency error, Hz | Crosstalk in a group, dB | Checks | Verdict |
|---|--:|--:|--:|--:|--:|--:|---|
`

const conformanceTail = `
## Not modelled, or not checked

| Clause | What | Why not |
|---|---|---|
| G.232 §1, graphs B and C | Loss of any one pair, and of one side | Every channel has the same filter, so the tighter graph A is checked alone. |
| G.232 §5.2, §6 | Leaks outside the group; surges | There are no pre-modulation stages, and no voltages. |
| G.232 §11, §12 | Levels, impedances and return loss at the terminals | Signals are referred to 0 dBr. Only the two-wire ends have impedances. |
| G.233 §11 | Leak of the group and higher carriers | It is modelled in a fixed proportion to the channels' leak, and not checked apart. |
| G.222 §1.1 | A mean over one minute | The plant is stationary, so the meter reads for under a second. ` + "`--seconds 60`" + ` reads for the minute. |
| G.228 §3, §4 | The test set's band-limiting and band-stop filters | The load enters through the channel modulators, and a slot is a quiet channel. |
| G.229 §1.2, §1.3 | Hum of each modulator and power-feeding section | Hum and jitter enter once, at the sending terminal. |
| G.230 §2, §3 | Noise of each higher modulator and through filter | Each is a design share of Table 1/G.222, added as noise. Only their sum is checked. |
| G.235 §5, §9 | Leaks of the subgroup carriers; harmonics of the pilots | The 16 channels are modulated in one step, and the pilots are pure tones. |
| G.241 §3, §4 | Drift and harmonics of the pilot generators | They are pure tones on their plan's frequencies, so a line pilot's frequency error is the meter's own. |
| G.242 | Stop band of the through filters | A through filter is a loss and a delay in each channel, and stops everything else. |
| G.312 §2, G.322 §1.5, G.325 §6 | Impedances and reflection coefficients of repeaters | A span has one figure for its matching, and no impedances. |
| G.312 §5, §6; G.322, G.323, G.326 | Stability of repeaters, and crosstalk between those of a station | Repeaters do not feed back. Systems couple only along the line. |
| G.312 §3, G.326 | Second harmonic in the upper band of a two-band system | It falls outside the band, so only the lower band is read. |
| G.313 §2 | Near-end crosstalk loss of a span | It is modelled, but lands in the other direction's band, where the line filters hide it from the meter. |
| G.323 §11, §12; G.371 | Power feeding and supervision | There are no voltages, and no supervisory tones. |
| G.361 §2 | Telegraph channels beside the three telephone channels | Only the telephone channels and pilots are sent. |
| G.314, G.324, G.327, G.337 to G.339, G.356 | These systems | The Blue Book keeps only their titles. |
| G.121, G.122, Q.552 | Loudness, echo and stability | They depend on the ends that a scenario chooses. ` + "`measure echo` and `budget`" + ` give them. |
`
