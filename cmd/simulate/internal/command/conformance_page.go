package command

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/measure"
)

const conformanceHead = `# Conformance

` + "`simulate conformance`" + ` writes this page. It checks each system on its reference circuit, and ` + "`--json`" + ` lists
every result. To save time, the channel equipment is checked once for each kind, and the slow checks once for
each Recommendation. Above 960 channels, only noise, tone, pilots, fading and television are checked.
`

func conformancePage(systems []measure.SystemReport) string {
	var page strings.Builder
	page.WriteString(conformanceHead + "\n## Recommendations\n\n| Recommendation | Modelled | Checked by | Not modelled or not checked |\n|---|---|---|---|\n")
	for _, r := range recommendations() {
		fmt.Fprintf(&page, "| %s | %s | %s | %s |\n", r.names, r.modelled, strings.Join(r.checks(systems), ", "), r.leftOut)
	}
	page.WriteString("\n## Systems\n\n| System | Noise, pW0p | Line's share, pW0p/km | Checks passed |\n|---|--:|--:|--:|\n")
	for _, s := range systems {
		page.WriteString(conformanceRow(s))
	}
	page.WriteString(`
## Limits

Each clause has one row: its limit with the least margin, on any system. A limit marked † is a design value.
[Measuring](../measuring.md#checks) explains the basis.
`)
	for _, kind := range measure.Kinds() {
		fmt.Fprintf(&page, "\n### `%s`\n\n%s\n\n| Clause | What | Limit | Worst | Basis |\n|---|---|---|--:|---|\n", kind.Name, kind.Method)
		for _, r := range closestResults(systems, kind.Name) {
			limit := limitText(r.Limit)
			if r.Source == measure.Design {
				limit += "†"
			}
			fmt.Fprintf(&page, "| %s | %s | %s | %s | %s |\n", r.Clause, r.Name, limit, conformanceFigure(r), r.Basis)
		}
	}
	return page.String()
}

// closestResults returns the result with the least margin under each clause. A pass never stands for a failure.
func closestResults(systems []measure.SystemReport, kind string) (closest []measure.Result) {
	for _, s := range systems {
		for _, r := range s.Results {
			i := slices.IndexFunc(closest, func(other measure.Result) bool { return other.Clause == r.Clause && other.Unit == r.Unit })
			if r.Kind == kind && i < 0 {
				closest = append(closest, r)
			} else if r.Kind == kind && r.Margin < closest[i].Margin {
				closest[i] = r
			}
		}
	}
	return closest
}

const conformanceFailure = " **fails**"

func conformanceFigure(r measure.Result) string {
	decimals := 2
	if r.Unit == "pW0p" || r.Unit == "counts" {
		decimals = 0
	} else if r.Measured > 10 || r.Measured < -10 {
		decimals = 1
	}
	figure := boundSign(r) + strings.Replace(fmt.Sprintf("%.*f", decimals, r.Measured), "-0.00", "0.00", 1)
	if !r.Pass {
		return figure + conformanceFailure
	}
	return figure
}

// conformanceRow is the system's line in the table of systems.
func conformanceRow(s measure.SystemReport) string {
	cells := []string{"`" + s.Name + "`"}
	for _, name := range []string{"noise in a channel", "noise of the line"} {
		var cell string
		if i := slices.IndexFunc(s.Results, func(r measure.Result) bool { return r.Name == name }); i >= 0 {
			cell = conformanceFigure(s.Results[i])
		}
		cells = append(cells, cmp.Or(cell, "-"))
	}
	return fmt.Sprintf("| %s | %d/%d |\n", strings.Join(cells, " | "), len(s.Results)-len(s.Failures()), len(s.Results))
}

// A recommendation is one or more of the CCITT's, and how far the simulator follows them.
type recommendation struct {
	names, modelled, leftOut string
	// command is one that holds a scenario to its limits, if check does not.
	command string
}

// checks lists the kinds of check that have cited it.
func (r recommendation) checks(systems []measure.SystemReport) (kinds []string) {
	for _, s := range systems {
		for _, result := range s.Results {
			name, _, _ := strings.Cut(result.Clause, " ")
			if kind := "`" + result.Kind + "`"; slices.Contains(strings.Split(r.names, ", "), name) && !slices.Contains(kinds, kind) {
				kinds = append(kinds, kind)
			}
		}
	}
	if r.command != "" {
		kinds = append(kinds, "`simulate "+r.command+"`")
	}
	return kinds
}

func recommendations() []recommendation {
	const onlyTitles = "All: the Blue Book keeps only titles or references"
	return []recommendation{
		{"G.121", "Loudness ratings, sidetone", "Listener's sidetone", "budget"},
		{"G.122", "Echo and stability loss", "Statistics over many calls, except the risk of singing", "budget"},
		{"G.123", "National noise, induction, impulses", "Exchange noise", "budget"},
		{"G.211", "Blocks and their translations", "", ""},
		{"G.212, G.215", "Reference circuits", "Moving a channel at each station", ""},
		{"G.213", "Levels and pre-emphasis", "Impedances", ""},
		{"G.214", "Line regulators", "Ageing, power supplies", ""},
		{"G.221", "Crosstalk, broadcast interference", "Noise passed on by a failed system", ""},
		{"G.222", "Noise", "The full minute, unless `--seconds 60`", ""},
		{"G.223", "Load, psophometer, overload", "", ""},
		{"G.224", "Tones in the traffic", "The power of signalling pulses", ""},
		{"G.225", "Oscillator errors", "Drift", ""},
		{"G.226", "Noise in proportion to length", "", "budget"},
		{"G.227", "The conventional telephone signal", "", ""},
		{"G.228", "Noise power ratio", "The test set's filters: a slot is a quiet channel", ""},
		{"G.229", "Hum and jitter, at the sending terminal", "Each modulator's share", ""},
		{"G.230", "Modulator noise, checked as a sum under G.222", "Each higher modulator alone", ""},
		{"G.231", "", "All: it concerns racks", ""},
		{"G.232", "Channel filters, limiter, leak, signalling", "Graphs B and C, leaks outside the group, surges, impedances", ""},
		{"G.233", "Translating filters and carriers", "Limits on their loss, delay and leak", ""},
		{"G.234, G.314, G.324, G.327, G.337, G.338, G.339, G.356", "", onlyTitles, ""},
		{"G.235", "Channels of 3 kHz", "Subgroup carriers, harmonics of pilots", ""},
		{"G.241", "Block pilots and regulators", "Drift, harmonics, the pilot at 104.08 kHz", ""},
		{"G.242", "Through filters", "Direct through connection in the line band", ""},
		{"G.243", "Line pilots end at stations", "Measuring frequencies", ""},
		{"G.311, G.312, G.313", "Twelve channels on open wire", "Scheme II, impedances, repeater stability; near-end crosstalk is not checked", ""},
		{"G.322, G.323", "Symmetric pairs", "Impedances, crosstalk within a station, power feeding", ""},
		{"G.325, G.326", "Both directions on one pair", "The same, and the upper band's second harmonic", ""},
		{"G.332, G.333, G.334", "Large coaxial pairs, television", "Power feeding, supervision, the plans with only pictures", ""},
		{"G.341, G.343, G.344, G.345, G.346", "Small coaxial pairs, checked under G.222 and G.332", "Power feeding, supervision, television", ""},
		{"G.352", "Systems in tandem", "Impedances", ""},
		{"G.361", "Three channels on open wire", "Its telegraph channels", ""},
		{"G.371", "Submarine cable", "Two bands in one cable, power feeding", ""},
		{"G.411, G.412, G.421, G.422, G.423", "Radio basebands, and joints with cable", "Continuity pilots", ""},
		{"G.431, G.441, G.442", "Radio-relay noise and fading", "The worst hour", ""},
		{"G.433, G.434, G.445, G.453, G.464, G.471", "", "All: troposcatter, multiplex satellites, Lincompex, privacy, mobile stations", ""},
		{"G.451", "HF radiotelephone", "", ""},
		{"G.473", "Maritime satellite", "Voice-operated carrier, reference equivalents", ""},
		{"G.541, G.542, G.543, G.544", "", onlyTitles, ""},
		{"Q.552", "Hybrid, balance networks, digital port", "Longitudinal balance, signals above 4 kHz", "budget"},
	}
}
