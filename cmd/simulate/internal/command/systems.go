package command

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

const systemsFootnote = `
Two bands are those from A to B and from B to A. For a system of your own, see docs/plans.md.
The Blue Book keeps only the titles of G.234, G.314, G.324, G.327, G.337, G.338, G.339, G.356
and G.541 to G.544, so their systems are not here.
`

type listedSystem struct {
	Name           string      `json:"name"`
	Alias          string      `json:"alias,omitempty"`
	Recommendation string      `json:"recommendation"`
	Medium         line.Medium `json:"medium"`
	Channels       int         `json:"channels"`
	LowHz          float64     `json:"low_hz"`
	HighHz         float64     `json:"high_hz"`
	ReturnLowHz    float64     `json:"return_low_hz"`
	ReturnHighHz   float64     `json:"return_high_hz"`
	RateHz         int         `json:"rate_hz"`
	SpanKm         float64     `json:"span_km"`
}

func newSystemsCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "systems",
		Short: "List the line systems",
		Example: `  simulate systems
  simulate call --set system=2700`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			systems, err := listSystems()
			if err != nil {
				return err
			}
			if a.json {
				return printJSON(a.stdout, map[string][]listedSystem{"systems": systems})
			}
			return printSystems(a.stdout, systems)
		},
	}
}

func printSystems(w io.Writer, systems []listedSystem) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Name\tAlias\tSource\tMedium\tChannels\tBand, kHz\tLine rate, MS/s\tSpan, km")
	for _, s := range systems {
		band, span := fmt.Sprintf("%g-%g", s.LowHz/1000, s.HighHz/1000), "-"
		if s.ReturnLowHz != s.LowHz || s.ReturnHighHz != s.HighHz {
			band += fmt.Sprintf(", %g-%g", s.ReturnLowHz/1000, s.ReturnHighHz/1000)
		}
		if s.SpanKm > 0 {
			span = fmt.Sprintf("%.4g", s.SpanKm)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%s\t%g\t%s\n",
			s.Name, cmp.Or(s.Alias, "-"), s.Recommendation, s.Medium, s.Channels, band, float64(s.RateHz)/1e6, span)
	}
	fmt.Fprint(table, systemsFootnote)
	return table.Flush()
}

func listSystems() ([]listedSystem, error) {
	var systems []listedSystem
	for _, s := range line.Systems() {
		plan, err := s.Plan()
		if err != nil {
			return nil, err
		}
		layout, err := group.NewLayout(plan)
		if err != nil {
			return nil, err
		}
		listed := listedSystem{
			Name: s.Name, Alias: s.Alias, Recommendation: s.Recommendation, Medium: s.Medium,
			Channels: layout.Channels(), RateHz: layout.RateHz(), SpanKm: s.SpanKm,
		}
		listed.LowHz, listed.HighHz = plan.Band()
		listed.ReturnLowHz, listed.ReturnHighHz = plan.Return().Band()
		systems = append(systems, listed)
	}
	return systems, nil
}
