// Package conformance writes the manual's conformance page, in Markdown, from the results of
// [measure.Conformance].
//
// The page has three parts: how far each Recommendation is modelled and which checks cite it; each
// system's noise and its count of passes; and for each clause, the result nearest to its limit.
package conformance

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/measure"
)

const introduction = "# Conformance\n\n" +
	"`simulate conformance` writes this page. It checks each system on its reference circuit, and `--json` lists\n" +
	"every result. To save time, the channel equipment is checked once for each kind, and the slow checks once for\n" +
	"each Recommendation. Impulses are counted on the basic group alone. Above 960 channels, only noise, tone, pilots,\n" +
	"fading and television are checked.\n"

const limitsIntroduction = `
## Limits

Each clause has a row for its limit with the least margin, on any system. A limit marked † is a design value,
and has a row of its own. [Measuring](../measuring.md#checks) explains the basis.
`

// failureMark follows a figure that misses its limit.
const failureMark = " **fails**"

// Page returns the whole page for the systems that have been checked.
func Page(systems []measure.SystemReport) string {
	var results []measure.Result
	for _, system := range systems {
		results = append(results, system.Results...)
	}

	var page strings.Builder
	page.WriteString(introduction)
	writeRecommendations(&page, results)
	writeSystems(&page, systems)
	writeLimits(&page, results)
	return page.String()
}

// writeRecommendations writes the table of what is modelled of each Recommendation, and what checks it.
func writeRecommendations(page *strings.Builder, results []measure.Result) {
	page.WriteString("\n## Recommendations\n\n")
	page.WriteString("| Recommendation | Modelled | Checked by | Not modelled or not checked |\n|---|---|---|---|\n")
	for _, r := range recommendations() {
		checkedBy := strings.Join(r.checkedBy(results), ", ")
		page.WriteString(tableRow(r.names, r.modelled, checkedBy, r.leftOut))
	}
}

// checkedBy lists, as Markdown code, the kinds of check whose results cite a clause of the
// Recommendation, and then its own command if it has one.
func (r recommendation) checkedBy(results []measure.Result) []string {
	names := strings.Split(r.names, ", ")
	var checks []string
	for _, result := range results {
		cited, _, _ := strings.Cut(result.Clause, " ") // the "G.232" of "G.232 §1"
		kind := code(result.Kind)
		if slices.Contains(names, cited) && !slices.Contains(checks, kind) {
			checks = append(checks, kind)
		}
	}
	if r.command != "" {
		checks = append(checks, code("simulate "+r.command))
	}
	return checks
}

// writeSystems writes the table that has a row for each system.
func writeSystems(page *strings.Builder, systems []measure.SystemReport) {
	page.WriteString("\n## Systems\n\n")
	page.WriteString("| System | Noise, pW0p | Line's share, pW0p/km | Checks passed |\n|---|--:|--:|--:|\n")
	for _, system := range systems {
		page.WriteString(systemRow(system))
	}
}

// systemRow gives a system's noise, and how many of its checks pass.
func systemRow(system measure.SystemReport) string {
	checks := len(system.Results)
	passes := checks - len(system.Failures())
	return tableRow(
		code(system.Name),
		firstFigure(system.Results, "noise in a channel"),
		firstFigure(system.Results, "noise of the line"),
		fmt.Sprintf("%d/%d", passes, checks),
	)
}

// firstFigure shows the first of the results that has a name, or a dash if none has.
func firstFigure(results []measure.Result, name string) string {
	for _, result := range results {
		if result.Name == name {
			return formatFigure(result)
		}
	}
	return "-"
}

// writeLimits writes a section for each kind of check: its method, and a table of its clauses.
func writeLimits(page *strings.Builder, results []measure.Result) {
	page.WriteString(limitsIntroduction)
	for _, kind := range measure.Kinds() {
		fmt.Fprintf(page, "\n### %s\n\n%s\n\n", code(kind.Name), kind.Method)
		page.WriteString("| Clause | What | Limit | Worst | Basis |\n|---|---|---|--:|---|\n")
		for _, result := range leastMargins(results, kind.Name) {
			limit := sheet.FormatLimit(result.Limit)
			if result.Source == measure.Design {
				limit += "†"
			}
			page.WriteString(tableRow(result.Clause, result.Name, limit, formatFigure(result), string(result.Basis)))
		}
	}
}

// leastMargins returns, of the results of one kind, the one with the least margin under each clause.
// So a pass never stands for a failure. Margins in different units cannot be compared, and each
// unit of a clause gets a result of its own. Nor does a design value stand for the clause's own limit.
func leastMargins(results []measure.Result, kind string) []measure.Result {
	var least []measure.Result
	for _, result := range results {
		if result.Kind != kind {
			continue
		}
		i := slices.IndexFunc(least, func(other measure.Result) bool {
			return other.Clause == result.Clause && other.Unit == result.Unit && other.Source == result.Source
		})
		if i < 0 {
			least = append(least, result)
		} else if result.Margin < least[i].Margin {
			least[i] = result
		}
	}
	return least
}

// formatFigure shows a measured value to about three figures, and marks it if it is only a bound
// or if it fails.
func formatFigure(result measure.Result) string {
	var decimals int
	switch {
	case result.Unit == "pW0p" || result.Unit == "counts":
		decimals = 0
	case math.Abs(result.Measured) > 10:
		decimals = 1
	default:
		decimals = 2
	}
	number := fmt.Sprintf("%.*f", decimals, result.Measured)
	if number == "-0.00" {
		number = "0.00"
	}

	figure := sheet.BoundPrefix(result) + number
	if !result.Pass {
		figure += failureMark
	}
	return figure
}

// tableRow returns one line of a Markdown table.
func tableRow(cells ...string) string {
	return "| " + strings.Join(cells, " | ") + " |\n"
}

// code marks text as code in Markdown.
func code(text string) string {
	return "`" + text + "`"
}
