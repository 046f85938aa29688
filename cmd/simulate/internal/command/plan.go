package command

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

type planFlags struct {
	direction string
	plot      string
	channel   string
}

func newPlanCommand(a *app) *cobra.Command {
	var f planFlags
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
		RunE: func(_ *cobra.Command, args []string) error { return a.showPlan(args, f) },
	}
	addDirectionFlag(cmd, &f.direction)
	flags := cmd.Flags()
	flags.StringVar(&f.plot, "plot", "", "draw the plan in `FILE`, as .svg or .png, instead of listing it")
	flags.StringVar(&f.channel, "channel", "",
		"enlarge the drawing down to channel `N`, a number or a path (default: one near the middle)")
	return cmd
}

// showPlan lists or draws the frequency plan of a scenario's system. With --json it is listed in either case.
func (a *app) showPlan(args []string, flags planFlags) error {
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	terminal, err := s.terminalForDirection(flags.direction)
	if err != nil {
		return err
	}
	plan := terminal.Plan
	title := planTitle(plan, flags.direction)
	listing := listPlan(plan, flags.direction)

	if flags.plot != "" {
		if err := a.guard.Check(flags.plot, s.files()); err != nil {
			return err
		}
		if err := drawPlan(flags.plot, plan, title, flags.channel); err != nil {
			return err
		}
		return a.printResult(listing, fmt.Sprintf("Wrote %s.\n", flags.plot))
	}

	if flags.channel != "" {
		return errors.New("--channel picks what a drawing enlarges: add --plot FILE")
	}
	if a.json {
		return a.printJSON(listing)
	}
	return listing.writeTables(a.stdout, title)
}

// planTitle gives a plan's name, size and band, and its direction if the other has another band.
func planTitle(plan *group.Plan, direction string) string {
	name := plan.Name()
	if plan.Return() != plan {
		if isReturnDirection(direction) {
			name += ", B to A"
		} else {
			name += ", A to B"
		}
	}

	channels := len(plan.Channels())
	size := fmt.Sprintf("%d channels", channels)
	if channels == 1 {
		size = "1 channel"
	}
	lowHz, highHz := plan.Band()
	return fmt.Sprintf("%s: %s from %g to %g kHz", name, size, lowHz/1000, highHz/1000)
}

// drawPlan draws a plan in a file, enlarged down to one channel. That is given as a number or a
// path, or else is near the middle.
func drawPlan(path string, plan *group.Plan, title, channelName string) error {
	if channelName == "" {
		channelName = strconv.Itoa(middleChannel(len(plan.Channels())))
	}
	enlarged, err := plan.Find(channelName)
	if err != nil {
		return fmt.Errorf("--channel: %w", err)
	}
	return report.Save(path, report.FrequencyPlan{
		Title: title,
		Caption: "A triangle is tallest where the voice frequencies are highest. " +
			"Blocks are marked with their edges, and channels with their virtual carriers.",
		Plan:    plan,
		Channel: enlarged.Number,
	})
}

// middleChannel returns the number of the middle channel of the middle group, in a plan of so many channels.
func middleChannel(channels int) int {
	const (
		channelsInGroup = 12
		middleOfGroup   = 7
	)
	groupsBelow := channels / channelsInGroup / 2
	return min(groupsBelow*channelsInGroup+middleOfGroup, channels)
}

// A planListing is what plan prints.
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

// listPlan lists the band, the channels and the pilots of one direction's plan.
func listPlan(plan *group.Plan, direction string) planListing {
	lowHz, highHz := plan.Band()
	listing := planListing{
		Plan:      plan.Name(),
		Direction: strings.ToLower(direction),
		LowHz:     lowHz,
		HighHz:    highHz,
		Pilots:    []listedPilot{}, // so that JSON shows an empty list, and not null
	}
	for _, c := range plan.Channels() {
		listing.Channels = append(listing.Channels, listedChannel{
			Number:    c.Number,
			Path:      c.Path,
			CarrierHz: c.CarrierHz,
			Sideband:  c.Sideband,
		})
	}
	for _, pilot := range plan.Pilots() {
		listing.Pilots = append(listing.Pilots, listedPilot{
			FrequencyHz: pilot.FrequencyHz,
			Level:       pilot.Level,
			Block:       pilot.Block,
			Role:        pilot.Role.String(),
		})
	}
	return listing
}

// writeTables writes a title, a table of the channels, and one of the pilots if there are any.
func (l planListing) writeTables(w io.Writer, title string) error {
	table := sheet.NewRightAlignedTableWriter(w)
	fmt.Fprintf(table, "%s\n\n", title)

	fmt.Fprintln(table, "Channel\tPath\tCarrier, kHz\tSideband\t")
	for _, c := range l.Channels {
		fmt.Fprintf(table, "%d\t%s\t%g\t%s\t\n", c.Number, c.Path, c.CarrierHz/1000, c.Sideband)
	}

	if len(l.Pilots) > 0 {
		fmt.Fprintln(table, "\nPilot, kHz\tdBm0\tOf\tRole\t")
	}
	for _, pilot := range l.Pilots {
		fmt.Fprintf(table, "%.3f\t%g\t%s\t%s\t\n", pilot.FrequencyHz/1000, pilot.Level, pilot.Block, pilot.Role)
	}
	return table.Flush()
}
