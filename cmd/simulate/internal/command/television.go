package command

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

type televisionFlags struct {
	picture, out string
	channel      int
}

func newTelevisionCommand(a *app) *cobra.Command {
	var flags televisionFlags
	cmd := &cobra.Command{
		Use:   "television [SCENARIO]",
		Short: "Send a picture down the line, and write what arrives",
		Long: `Send a 625-line picture from A to B beside the telephone channels, and receive one frame.
received.png is the picture, and television.html sets it beside the one that was sent.

The system is g332-tv, unless the scenario or --system names g333-tv or g334-tv.`,
		Example: `  simulate television
  simulate television --system g334-tv --set route.drive_db=-20 --out snow`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.televise(cmd, args, flags) },
	}
	cmd.Flags().StringVar(&flags.picture, "picture", "", "send the PNG or JPEG `FILE` (default: a test card)")
	cmd.Flags().StringVar(&flags.out, "out", "out", "write into the folder `DIR`")
	cmd.Flags().IntVar(&flags.channel, "channel", 1, "use television channel `N`, where the system has two")
	return cmd
}

// A televisionResult is what television prints.
type televisionResult struct {
	System string `json:"system"`
	measure.TelevisionReading
	Files []string `json:"files"`
}

func (a *app) televise(cmd *cobra.Command, args []string, flags televisionFlags) error {
	if len(args) == 0 && a.system == "" {
		a.sets = slices.Insert(a.sets, 0, "system=g332-tv")
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.close()
	picture, path, err := s.openPicture(cmd, flags)
	if err != nil {
		return err
	}
	if flags.out == "" || flags.out == standardStream {
		return fmt.Errorf("--out is %q, but there are several files to write: name a folder", flags.out)
	}
	r := televisionResult{System: s.SystemName(), Files: []string{filepath.Join(flags.out, "received.png"), filepath.Join(flags.out, "television.html")}}
	if err := os.MkdirAll(flags.out, 0o777); err != nil {
		return fmt.Errorf("--out %s: %w", flags.out, err)
	}
	inputs := append(s.files(), path)
	if err := cmp.Or(a.checkOutput(r.Files[0], inputs), a.checkOutput(r.Files[1], inputs)); err != nil {
		return err
	}
	a.warnOfIdleCancellers(false)
	if len(s.Events)+len(s.Talkers) > 0 {
		a.warnf("the scenario's events and talkers have no effect on one frame of television")
	}
	if r.TelevisionReading, err = measure.Television(cmd.Context(), s.Scenario, flags.channel, picture, measure.Options{Threads: a.threads}); err != nil {
		return err
	}
	if err := cmp.Or(atomicfile.Write(r.Files[0], func(w io.Writer) error { return png.Encode(w, r.Picture) }), r.document().Save(r.Files[1])); err != nil {
		return err
	}
	if a.json {
		return printJSON(a.stdout, r)
	}
	var text strings.Builder
	for _, fact := range r.facts() {
		fmt.Fprintf(&text, "%s: %s\n", fact.Name, fact.Value)
	}
	_, err = fmt.Fprintf(a.stdout, "%s\n  %s\n  %s  open it in a browser\n", &text, r.Files[0], r.Files[1])
	return err
}

// openPicture returns that of the flag, or else of the scenario's service. It is nil for the test card.
func (s loadedScenario) openPicture(cmd *cobra.Command, flags televisionFlags) (picture image.Image, path string, err error) {
	for _, service := range s.Services {
		if service.File != "" && strings.EqualFold(strings.TrimSpace(service.Block), fmt.Sprint("television.", flags.channel)) {
			path = textfile.Locate(s.dir, service.File)
		}
	}
	if cmd.Flags().Changed("picture") && flags.picture == "" {
		return nil, "", errors.New("--picture is empty: name a file")
	}
	if path = cmp.Or(flags.picture, path); path != "" {
		picture, err = television.Open(path)
	}
	return picture, path, err
}

func (r televisionResult) facts() report.Facts {
	var bound string
	if r.AtFloor {
		bound = "at least "
	}
	return report.Facts{
		{Name: "Vision carrier", Value: fmt.Sprintf("%g kHz", r.CarrierHz/1000)},
		{Name: "Signal to weighted noise, measured", Value: fmt.Sprintf("%s%.1f dB", bound, r.WeightedSNRDB)},
		{Name: "The same, calculated", Value: fmt.Sprintf("%.1f dB", r.CalculatedSNRDB)},
		{Name: "Pulse to bar", Value: fmt.Sprintf("%.1f %%", 100*r.PulseToBar)},
	}
}

func (r televisionResult) document() report.Document {
	figure := func(title string, fromUs, toUs float64) report.Figure {
		curve := func(name string, line []float32) report.Curve {
			c := report.Curve{Name: name, Dashed: name == "sent"}
			for i, volts := range line {
				if us := 1e6 * float64(i) / television.RateHz; fromUs <= us && us <= toUs {
					c.X, c.Y = append(c.X, us), append(c.Y, float64(volts))
				}
			}
			return c
		}
		return report.Figure{
			Title: title, X: report.Axis{Label: "Time", Unit: "µs"}, Y: report.Axis{Label: "Video", Unit: "V"},
			Curves: []report.Curve{curve("received", r.TestLine), curve("sent", r.Sent.TestLine)},
		}
	}
	return report.Document{Title: "Television", Subtitle: r.System, Sections: []report.Section{
		{Heading: "The picture", Parts: []report.Part{r.facts(), report.Images{{Title: "Sent", Image: r.Sent.Picture}, {Title: "Received", Image: r.Picture}}}},
		{Heading: "Pulse and bar", Parts: []report.Part{figure("The whole line", 0, 64), figure("The end of the bar, and the pulse", 20, 29)}},
	}}
}
