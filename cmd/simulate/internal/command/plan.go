package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

func newPlanCommand(a *app) *cobra.Command {
	var direction, channel, plot string
	cmd := &cobra.Command{
		Use:   "plan [SCENARIO]",
		Short: "Print where a system's channels and pilots lie on the line",
		Long: `Print a frequency plan. A tone of f hertz is on the line at the channel's carrier plus f
if its sideband is upper, and minus f if it is lower.`,
		Example: `  simulate plan --system supergroup
  simulate plan --system 2700 --json
  simulate plan --system g311-b --direction ba
  simulate plan --system 10800 --plot plan.svg --channel 40.2.7`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			terminal, err := a.loadTerminal(args)
			if err != nil {
				return err
			}
			plan, err := planFor(terminal.Plan, direction)
			if err != nil {
				return err
			}
			if plot != "" {
				err = a.checkOutput(plot, a.inputs)
				if err == nil {
					err = drawPlan(plot, plan, planTitle(plan, direction), channel)
				}
			} else if channel != "" {
				err = errors.New("--channel picks what a drawing enlarges: add --plot FILE")
			}
			listing := listPlan(plan, direction)
			switch {
			case err != nil:
				return err
			case a.json:
				return printJSON(a.stdout, listing)
			case plot != "":
				_, err = fmt.Fprintf(a.stdout, "Wrote %s.\n", plot)
				return err
			}
			return listing.print(a.stdout, planTitle(plan, direction))
		},
	}
	addDirectionFlag(cmd, &direction)
	cmd.Flags().StringVar(&plot, "plot", "", "draw the plan in `FILE`, as .svg or .png, instead of listing it")
	cmd.Flags().StringVar(&channel, "channel", "", "enlarge the drawing down to channel `N`, a number or a path (default: one near the middle)")
	return cmd
}

func addDirectionFlag(cmd *cobra.Command, direction *string) {
	cmd.Flags().StringVar(direction, "direction", "ab", "`ab` or ba, where a system's two directions have different bands")
}

func isReturn(direction string) bool { return strings.EqualFold(direction, "ba") }

// planFor returns the plan of the direction that --direction names.
func planFor(aToB *group.Plan, direction string) (*group.Plan, error) {
	switch {
	case isReturn(direction):
		return aToB.Return(), nil
	case strings.EqualFold(direction, "ab"):
		return aToB, nil
	}
	return nil, fmt.Errorf("--direction is %q: use ab or ba", direction)
}

func planTitle(plan *group.Plan, direction string) string {
	name, channels := plan.Name(), fmt.Sprintf("%d channels", len(plan.Channels()))
	switch {
	case plan.Return() == plan:
	case isReturn(direction):
		name += ", B to A"
	default:
		name += ", A to B"
	}
	if len(plan.Channels()) == 1 {
		channels = "1 channel"
	}
	lowHz, highHz := plan.Band()
	return fmt.Sprintf("%s: %s from %g to %g kHz", name, channels, lowHz/1000, highHz/1000)
}

func drawPlan(path string, plan *group.Plan, title, numberOrPath string) error {
	channels := len(plan.Channels())
	channel, err := plan.Find(cmp.Or(numberOrPath, strconv.Itoa(min(channels/24*12+7, channels))))
	if err != nil {
		return fmt.Errorf("--channel: %w", err)
	}
	return report.Save(path, report.FrequencyPlan{
		Title:   title,
		Caption: "A triangle is tallest where the voice frequencies are highest. Blocks are marked with their edges, and channels with their virtual carriers.",
		Plan:    plan, Channel: channel.Number,
	})
}

type planListing struct {
	Plan      string          `json:"plan"`
	Direction string          `json:"direction"`
	LowHz     float64         `json:"low_hz"`
	HighHz    float64         `json:"high_hz"`
	Channels  []listedChannel `json:"channels"`
	Pilots    []listedPilot   `json:"pilots"`
}

type listedChannel struct {
	Number    int            `json:"number"`
	Path      string         `json:"path"`
	CarrierHz float64        `json:"carrier_hz"`
	Sideband  group.Sideband `json:"sideband"`
}

type listedPilot struct {
	FrequencyHz float64    `json:"frequency_hz"`
	Level       level.DBm0 `json:"level_dbm0"`
	Block       string     `json:"block"`
	Role        string     `json:"role"`
}

func listPlan(plan *group.Plan, direction string) planListing {
	l := planListing{Plan: plan.Name(), Direction: strings.ToLower(direction), Pilots: []listedPilot{}}
	l.LowHz, l.HighHz = plan.Band()
	for _, c := range plan.Channels() {
		l.Channels = append(l.Channels, listedChannel{c.Number, c.Path, c.CarrierHz, c.Sideband})
	}
	for _, p := range plan.Pilots() {
		l.Pilots = append(l.Pilots, listedPilot{p.FrequencyHz, p.Level, p.Block, p.Role.String()})
	}
	return l
}

func (l planListing) print(w io.Writer, title string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%s\n\n", title)
	fmt.Fprintln(table, "Channel\tPath\tCarrier, kHz\tSideband\t")
	for _, c := range l.Channels {
		fmt.Fprintf(table, "%d\t%s\t%g\t%s\t\n", c.Number, c.Path, c.CarrierHz/1000, c.Sideband)
	}
	if len(l.Pilots) > 0 {
		fmt.Fprintln(table, "\nPilot, kHz\tdBm0\tOf\tRole\t")
	}
	for _, p := range l.Pilots {
		fmt.Fprintf(table, "%.3f\t%g\t%s\t%s\t\n", p.FrequencyHz/1000, p.Level, p.Block, p.Role)
	}
	return table.Flush()
}
