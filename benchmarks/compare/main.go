// Command compare runs the simulator in turn with the peers that are installed, and prints
// the medians, their spread, and the ratios.
//
// Run it in the repository, on a machine that is otherwise idle:
//
//	go run ./benchmarks/compare [-runs 5] [-only GROUP,...] [-json FILE] [-chart FILE]
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/report"
)

// A contender is one program on one piece of work.
type contender struct {
	name    string
	measure func() (float64, error)
}

// A contest sets the first contender, the simulator, against the others. More is faster.
type contest struct {
	group, work, unit string
	point             point
	contenders        []contender
}

// A point is a contest's place in the charts. The zero value is not drawn.
type point struct {
	axis, series string
	size         float64
}

// A row is one contender's result.
type row struct {
	Work    string  `json:"work"`
	Program string  `json:"program"`
	Unit    string  `json:"unit"`
	Median  float64 `json:"median"`
	Least   float64 `json:"least"`
	Most    float64 `json:"most"`
	// Ratio is the median, over the rounds, of the simulator's figure over this one.
	Ratio float64 `json:"ratio,omitempty"`

	point point
}

func main() {
	log.SetFlags(0)
	runs := flag.Int("runs", 5, "rounds of each contest")
	only := flag.String("only", "muxdemux,full,call,fft,fir", "the groups of contests to run; also threads, toolkits and every-fft")
	jsonPath := flag.String("json", "", "also write the table to this file")
	chartPath := flag.String("chart", "", "draw the ratios in this SVG or PNG file")
	flag.Parse()
	if err := run(*runs, strings.Split(*only, ","), *jsonPath, *chartPath); err != nil {
		log.Fatal("compare: ", err)
	}
}

func run(runs int, groups []string, jsonPath, chartPath string) error {
	if runs < 1 {
		return fmt.Errorf("-runs is %d: use 1 or more", runs)
	}
	if chartPath != "" {
		if err := report.CheckPictureName(chartPath); err != nil {
			return err
		}
	}
	bin, err := os.MkdirTemp("", "compare")
	if err != nil {
		return err
	}
	defer os.RemoveAll(bin)
	all, err := contests(bin)
	if err != nil {
		return err
	}
	for _, group := range groups {
		if !slices.ContainsFunc(all, func(c contest) bool { return c.group == group }) {
			return fmt.Errorf("-only names %q, which is no group of contests: see -help", group)
		}
	}
	log.Println("kernels:", dsp.InstructionSet())
	var rows []row
	for _, c := range all {
		if !slices.Contains(groups, c.group) {
			continue
		}
		log.Println(c.work)
		results, err := c.run(runs)
		if err != nil {
			return err
		}
		rows = append(rows, results...)
	}
	if err := printTable(os.Stdout, rows); err != nil {
		return err
	}
	if jsonPath != "" {
		text, err := json.MarshalIndent(rows, "", "  ")
		if err != nil {
			return err
		}
		if err := atomicfile.WriteBytes(jsonPath, append(text, '\n')); err != nil {
			return err
		}
	}
	if chartPath != "" {
		return report.Save(chartPath, charts(rows)...)
	}
	return nil
}

// run interleaves the contenders, so that a change in the machine's speed meets them all.
func (c contest) run(rounds int) ([]row, error) {
	figures, ratios := make([][]float64, len(c.contenders)), make([][]float64, len(c.contenders))
	for round := range rounds {
		for i, who := range c.contenders {
			figure, err := who.measure()
			if err != nil {
				return nil, fmt.Errorf("%s, %s: %w", c.work, who.name, err)
			}
			figures[i] = append(figures[i], figure)
			ratios[i] = append(ratios[i], figures[0][round]/figure)
		}
	}
	var rows []row
	for i, who := range c.contenders {
		rows = append(rows, row{c.work, who.name, c.unit, median(figures[i]), slices.Min(figures[i]), slices.Max(figures[i]), median(ratios[i]), point{}})
	}
	rows[0].Ratio = 0
	if len(rows) > 1 {
		rows[1].point = c.point
	}
	return rows, nil
}

func median(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
}

func printTable(w io.Writer, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Work\tProgram\tMedian\tSpread\tUnit\tlonglines ÷ this")
	for _, r := range rows {
		work, ratio := r.Work, ""
		if r.Ratio > 0 {
			work, ratio = "", fmt.Sprintf("%.2f", r.Ratio)
		}
		fmt.Fprintf(table, "%s\t%s\t%.4g\t%.4g to %.4g\t%s\t%s\n", work, r.Program, r.Median, r.Least, r.Most, r.Unit, ratio)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, c := range curves(rows, pointsAxis) {
		least := slices.Index(c.Y, slices.Min(c.Y))
		fmt.Fprintf(w, "FFT against FFTW, %s: geometric mean %.2f, least %.2f at %g\n", c.Name, stat.GeometricMean(c.Y, nil), c.Y[least], c.X[least])
	}
	return nil
}

// curves gathers the ratios along one axis by their series.
func curves(rows []row, axis string) (list []report.Curve) {
	for _, r := range rows {
		if r.point.axis != axis {
			continue
		}
		i := slices.IndexFunc(list, func(c report.Curve) bool { return c.Name == r.point.series })
		if i < 0 {
			i, list = len(list), append(list, report.Curve{Name: r.point.series})
		}
		list[i].X, list[i].Y = append(list[i].X, r.point.size), append(list[i].Y, r.Ratio)
	}
	return list
}

// charts draws the ratio to the first peer of each contest, against the size of the work.
func charts(rows []row) []report.Picture {
	var pictures []report.Picture
	for _, chart := range [][2]string{{channelsAxis, "Against vector C on FFTW, one direction"}, {pointsAxis, "FFT against FFTW"}} {
		f := report.Figure{
			Title: chart[1], X: report.Axis{Label: chart[0], Log: true}, Y: report.Axis{Label: "Ratio of speeds"},
			Curves: curves(rows, chart[0]),
		}
		if len(f.Curves) > 0 {
			pictures = append(pictures, f)
		}
	}
	return pictures
}

const channelsAxis, pointsAxis = "Channels", "Points"
