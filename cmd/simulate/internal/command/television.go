package command

import (
	"fmt"
	"image"
	"image/png"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// The parts of the test line that the report draws, in microseconds from its start.
const (
	// scanLineUs is the whole of one line of a 625-line picture.
	scanLineUs = 64
	// pulseViewFromUs is shortly before the end of the bar.
	pulseViewFromUs = 20
	// pulseViewToUs is shortly after the pulse.
	pulseViewToUs = 29
)

type televisionFlags struct {
	picture string
	out     string
	channel int
}

func newTelevisionCommand(a *app) *cobra.Command {
	var f televisionFlags
	cmd := &cobra.Command{
		Use:   "television [SCENARIO]",
		Short: "Send a picture down the line, and write what arrives",
		Long: `Send a 625-line picture from A to B beside the telephone channels, and receive one frame.
received.png is the picture, and television.html sets it beside the one that was sent.

The system is g332-tv, unless the scenario or --system names g333-tv or g334-tv.`,
		Example: `  simulate television
  simulate television --system g334-tv --set route.drive_db=-20 --out snow`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.televise(cmd, args, f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.picture, "picture", "", "send the PNG or JPEG `FILE` (default: a test card)")
	flags.StringVar(&f.out, "out", "out", "write into the folder `DIR`")
	flags.IntVar(&f.channel, "channel", 1, "use television channel `N`, where the system has two")
	return cmd
}

// A televisionResult is what television prints.
type televisionResult struct {
	System string `json:"system"`
	measure.TelevisionReading
	Files []string `json:"files"`
}

// televise sends one picture down the line, and writes what arrives with a report on it.
func (a *app) televise(cmd *cobra.Command, args []string, flags televisionFlags) error {
	if len(args) == 0 && a.system == "" {
		a.sets = slices.Insert(a.sets, 0, "system=g332-tv") // first, so that the user's --set overrides it
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.inputs.close()
	sent, sentPath, err := flags.openPicture(cmd, s)
	if err != nil {
		return err
	}

	receivedPath := filepath.Join(flags.out, "received.png")
	pagePath := filepath.Join(flags.out, "television.html")
	paths := []string{receivedPath, pagePath}
	if err := output.MakeFolder(flags.out); err != nil {
		return err
	}
	inputs := append(s.files(), sentPath)
	for _, path := range paths {
		if err := a.guard.Check(path, inputs); err != nil {
			return err
		}
	}
	a.warnOfUnusedCancellers(false)
	if len(s.Events) > 0 || len(s.Talkers) > 0 {
		a.warnf("the scenario's events and talkers have no effect on one frame of television")
	}

	options := measure.Options{Threads: a.threads}
	reading, err := measure.Television(cmd.Context(), s.Scenario, flags.channel, sent, options)
	if err != nil {
		return err
	}
	result := televisionResult{System: s.SystemName(), TelevisionReading: reading, Files: paths}
	if err := result.save(receivedPath, pagePath, s); err != nil {
		return err
	}

	var text strings.Builder
	for _, fact := range result.facts() {
		fmt.Fprintf(&text, "%s: %s\n", fact.Name, fact.Value)
	}
	fmt.Fprintf(&text, "\n  %s\n  %s  open it in a browser\n", receivedPath, pagePath)
	return a.printResult(result, text.String())
}

// openPicture returns the picture to send, and its path: that of --picture, or else of the scenario's
// service on this television channel. If there is neither it is nil, which stands for the test card.
func (f televisionFlags) openPicture(cmd *cobra.Command, s loadedScenario) (image.Image, string, error) {
	if err := checkFileFlags(cmd, "picture"); err != nil {
		return nil, "", err
	}
	path := f.picture
	if path == "" {
		path = s.picturePath(f.channel)
	}
	if path == "" {
		return nil, "", nil
	}
	picture, err := television.Open(path)
	return picture, path, err
}

// picturePath returns the file that the scenario's services put on a television channel, if any.
// The last one counts.
func (s loadedScenario) picturePath(televisionChannel int) string {
	block := fmt.Sprintf("television.%d", televisionChannel)
	for _, service := range slices.Backward(s.Services) {
		if service.File != "" && strings.EqualFold(strings.TrimSpace(service.Block), block) {
			return textfile.Locate(s.dir, service.File)
		}
	}
	return ""
}

// save writes the received picture as PNG, and the report.
func (r televisionResult) save(picturePath, pagePath string, s loadedScenario) error {
	encodePicture := func(w io.Writer) error { return png.Encode(w, r.Picture) }
	if err := atomicfile.Write(picturePath, encodePicture); err != nil {
		return err
	}
	return r.document(s).Save(pagePath)
}

// facts returns the headline figures, for the terminal and the report alike.
func (r televisionResult) facts() report.Facts {
	measuredSNR := fmt.Sprintf("%.1f dB", r.WeightedSNRDB)
	if r.AtFloor {
		measuredSNR = "at least " + measuredSNR
	}
	return report.Facts{
		{Name: "Vision carrier", Value: fmt.Sprintf("%g kHz", r.CarrierHz/1000)},
		{Name: "Signal to weighted noise, measured", Value: measuredSNR},
		{Name: "The same, calculated", Value: fmt.Sprintf("%.1f dB", r.CalculatedSNRDB)},
		{Name: "Pulse to bar", Value: fmt.Sprintf("%.1f %%", 100*r.PulseToBar)},
	}
}

// document returns the report, which sets what was received beside what was sent: the picture, and
// the waveform of the pulse-and-bar test line.
func (r televisionResult) document(s loadedScenario) report.Document {
	pictures := report.Images{
		{Title: "Sent", Image: r.Sent.Picture},
		{Title: "Received", Image: r.Picture},
	}
	wholeLine := r.testLineFigure("The whole line", 0, scanLineUs)
	pulseView := r.testLineFigure("The end of the bar, and the pulse", pulseViewFromUs, pulseViewToUs)
	return report.Document{
		Title:    "Television",
		Subtitle: s.Title,
		Sections: []report.Section{
			{Parts: s.description()},
			{Heading: "The picture", Parts: []report.Part{r.facts(), pictures}},
			{Heading: "Pulse and bar", Parts: []report.Part{wholeLine, pulseView}},
		},
	}
}

// testLineFigure draws a part of the test line, as it was received and as it was sent.
func (r televisionResult) testLineFigure(title string, fromUs, toUs float64) report.Figure {
	received := videoCurve("received", r.TestLine, fromUs, toUs)
	sent := videoCurve("sent", r.Sent.TestLine, fromUs, toUs)
	sent.Dashed = true
	return report.Figure{
		Title:  title,
		X:      report.Axis{Label: "Time", Unit: "µs"},
		Y:      report.Axis{Label: "Video", Unit: "V"},
		Curves: []report.Curve{received, sent},
	}
}

// videoCurve draws the samples of a video signal that lie between two times.
func videoCurve(name string, video []float32, fromUs, toUs float64) report.Curve {
	curve := report.Curve{Name: name}
	for i, volts := range video {
		timeUs := 1e6 * float64(i) / television.RateHz
		if fromUs <= timeUs && timeUs <= toUs {
			curve.X = append(curve.X, timeUs)
			curve.Y = append(curve.Y, float64(volts))
		}
	}
	return curve
}
