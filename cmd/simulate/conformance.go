package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

func newConformanceCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "conformance",
		Short:   "Print the manual's conformance page, measured afresh",
		Example: "  simulate conformance > docs/conformance.md",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(a.sets) > 0 {
				return fmt.Errorf(`the page is for the default plant: use "simulate check --set %s"`, a.sets[0])
			}
			s := longlines.Default()
			s.Route.Layout = longlines.Reference
			f := testSetFlags{Options: measure.Options{Threads: a.threads}}
			stop := f.spin(a, "Checking")
			results, err := measure.Check(cmd.Context(), s, f.Options)
			stop()
			if err != nil {
				return err
			}
			if a.json {
				err = a.printChecks(results, false)
			} else {
				_, err = io.WriteString(a.stdout, conformancePage(results))
			}
			if err == nil && results.Err() != nil {
				err = fmt.Errorf("%w: %w", errLimitMissed, results.Err())
			}
			return err
		},
	}
}

func conformancePage(r measure.Report) string {
	var page strings.Builder
	page.WriteString(conformanceHead)
	for _, kind := range measure.Kinds() {
		fmt.Fprintf(&page, "\n## `%s`\n\n%s\n\n| Clause | What | Limit | Whose | Measured | Verdict |\n|---|---|---|---|--:|---|\n", kind.Name, kind.Method)
		for _, result := range r.Results {
			if result.Kind != kind.Name {
				continue
			}
			decimals, verdict := 2, "pass"
			if result.Unit == "pW0p" || result.Unit == "counts" {
				decimals = 0
			} else if result.Measured > 10 || result.Measured < -10 {
				decimals = 1
			}
			if !result.Pass {
				verdict = "**fail**"
			}
			value := strings.Replace(fmt.Sprintf("%.*f", decimals, result.Measured), "-0.00", "0.00", 1)
			fmt.Fprintf(&page, "| %s | %s | %s | %s | %s | %s |\n", result.Clause, result.Name, limitText(result.Limit), result.Source, value, verdict)
		}
	}
	return page.String() + conformanceTail
}

const conformanceHead = `# Conformance

` + "`simulate conformance`" + ` writes this page; do not edit it. It checks the default equipment on the
2500 km reference circuit of the 960-channel system, as ` + "`simulate check --set route.layout=reference`" + `
does. Every figure comes from a signal sent through the simulator, and is the worst that was read.

A limit marked *recommendation* is a figure in the text of its clause. One marked *design* is this
project's own: the clause gives none, gives it in a drawing that could not be confirmed, or gives it
for other plant. Readings better than 90 dB, or below -100 dBm0, are shown as those figures.
[Measuring](measuring.md) describes the test set.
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
| G.222 §1.2 | Fading on radio relays | Only cable is modelled. |
| G.228 §3, §4 | The test set's band-limiting and band-stop filters | The load enters through the channel modulators, and a slot is a quiet channel. |
| G.229 §1.2, §1.3 | Hum of each modulator and power-feeding section | Hum and jitter enter once, at the sending terminal. |
| G.230 §2, §3 | Noise of each higher modulator and through filter | Each is a design share of Table 1/G.222, added as noise. Only their sum is checked. |
| G.241 §3, §4 | Frequency and harmonics of the pilot generators | The generators are pure tones. |
| G.242 | Stop band of the through filters | A through filter is a loss and a delay in each channel, and stops everything else. |
| G.121, G.122, Q.552 | Loudness, echo and stability | They depend on the ends that a scenario chooses. ` + "`measure echo` and `budget`" + ` give them. |
`
