package command

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

const systemsFootnote = `
Two bands are those from A to B and from B to A. For a system of your own, see docs/plans.md.
The Blue Book keeps only the titles of G.234, G.314, G.324, G.327, G.337, G.338, G.339, G.356
and G.541 to G.544, so their systems are not here.
`

func newSystemsCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "systems",
		Short: "List the line systems",
		Example: `  simulate systems
  simulate call --set system=2700`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return a.printSystems() },
	}
}

// A listedSystem is a built-in system as --json prints it.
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

// printSystems lists the built-in systems.
func (a *app) printSystems() error {
	var systems []listedSystem
	for _, system := range line.Systems() {
		listed, err := describeSystem(system)
		if err != nil {
			return err
		}
		systems = append(systems, listed)
	}
	if a.json {
		return a.printJSON(map[string][]listedSystem{"systems": systems})
	}
	return writeSystemsTable(a.stdout, systems)
}

// describeSystem lists a system, with the size, the bands and the line rate that follow from its plan.
func describeSystem(system line.System) (listedSystem, error) {
	plan, err := system.Plan()
	if err != nil {
		return listedSystem{}, err
	}
	layout, err := group.NewLayout(plan)
	if err != nil {
		return listedSystem{}, err
	}
	lowHz, highHz := plan.Band()
	returnLowHz, returnHighHz := plan.Return().Band()
	return listedSystem{
		Name:           system.Name,
		Alias:          system.Alias,
		Recommendation: system.Recommendation,
		Medium:         system.Medium,
		Channels:       layout.Channels(),
		LowHz:          lowHz,
		HighHz:         highHz,
		ReturnLowHz:    returnLowHz,
		ReturnHighHz:   returnHighHz,
		RateHz:         layout.RateHz(),
		SpanKm:         system.SpanKm,
	}, nil
}

// writeSystemsTable writes a row for each system. It gives the return band only where that differs.
func writeSystemsTable(w io.Writer, systems []listedSystem) error {
	table := sheet.NewTableWriter(w)
	fmt.Fprintln(table, "Name\tAlias\tSource\tMedium\tChannels\tBand, kHz\tLine rate, MS/s\tSpan, km")
	for _, s := range systems {
		bands := fmt.Sprintf("%g-%g", s.LowHz/1000, s.HighHz/1000)
		if s.ReturnLowHz != s.LowHz || s.ReturnHighHz != s.HighHz {
			bands += fmt.Sprintf(", %g-%g", s.ReturnLowHz/1000, s.ReturnHighHz/1000)
		}
		span := "-"
		if s.SpanKm > 0 {
			span = fmt.Sprintf("%.4g", s.SpanKm)
		}
		alias := cmp.Or(s.Alias, "-")
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%s\t%g\t%s\n",
			s.Name, alias, s.Recommendation, s.Medium, s.Channels, bands, float64(s.RateHz)/1e6, span)
	}
	fmt.Fprint(table, systemsFootnote)
	return table.Flush()
}
