package main

import (
	"cmp"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

type listedSystem struct {
	Name           string  `json:"name"`
	Alias          string  `json:"alias,omitempty"`
	Recommendation string  `json:"recommendation"`
	Channels       int     `json:"channels"`
	LowHz          float64 `json:"low_hz"`
	HighHz         float64 `json:"high_hz"`
	RateHz         int     `json:"rate_hz"`
	SpanKm         float64 `json:"span_km"`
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
			table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "Name\tAlias\tSource\tChannels\tBand, kHz\tLine rate, MS/s\tSpan, km")
			for _, s := range systems {
				span := "-"
				if s.SpanKm > 0 {
					span = fmt.Sprint(s.SpanKm)
				}
				fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%g-%g\t%g\t%s\n",
					s.Name, cmp.Or(s.Alias, "-"), s.Recommendation, s.Channels, s.LowHz/1000, s.HighHz/1000, float64(s.RateHz)/1e6, span)
			}
			return table.Flush()
		},
	}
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
		lowHz, highHz := plan.Band()
		systems = append(systems, listedSystem{s.Name, s.Alias, s.Recommendation, layout.Channels(), lowHz, highHz, layout.RateHz(), s.SpanKm})
	}
	return systems, nil
}
