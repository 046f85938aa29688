package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/report"
)

// The horizontal axes of the two charts.
const (
	channelsAxis = "Channels"
	pointsAxis   = "Points"
)

// A point is a contest's place in the charts. The zero value is not drawn.
type point struct {
	axis   string
	series string
	size   float64 // along the axis
}

// printTable prints a line for each result, and then a summary of each series of FFTs.
func printTable(w io.Writer, results []result) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Work\tProgram\tMedian\tSpread\tUnit\tlonglines ÷ this")
	for _, r := range results {
		// The simulator's line names the work, and those of the peers below it have the ratios.
		var work, ratio string
		if r.Ratio > 0 {
			ratio = fmt.Sprintf("%.2f", r.Ratio)
		} else {
			work = r.Work
		}
		spread := fmt.Sprintf("%.4g to %.4g", r.Least, r.Most)
		fmt.Fprintf(table, "%s\t%s\t%.4g\t%s\t%s\t%s\n", work, r.Program, r.Median, spread, r.Unit, ratio)
	}
	if err := table.Flush(); err != nil {
		return err
	}

	for _, series := range curves(results, pointsAxis) {
		mean := stat.GeometricMean(series.Y, nil)
		worst := slices.Index(series.Y, slices.Min(series.Y))
		fmt.Fprintf(w, "FFT against FFTW, %s: geometric mean %.2f, least %.2f at %g\n",
			series.Name, mean, series.Y[worst], series.X[worst])
	}
	return nil
}

func writeJSON(path string, results []result) error {
	text, err := json.MarshalIndent(results, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, append(text, '\n'))
}

// curves gathers the ratios that lie along one axis, with a curve for each series.
func curves(results []result, axis string) []report.Curve {
	var list []report.Curve
	for _, r := range results {
		if r.point.axis != axis {
			continue
		}
		i := slices.IndexFunc(list, func(c report.Curve) bool { return c.Name == r.point.series })
		if i < 0 {
			i = len(list)
			list = append(list, report.Curve{Name: r.point.series})
		}
		list[i].X = append(list[i].X, r.point.size)
		list[i].Y = append(list[i].Y, r.Ratio)
	}
	return list
}

// charts draws the ratio to the first peer of each contest, against the size of the work.
// It leaves out a chart that would be empty.
func charts(results []result) []report.Picture {
	var pictures []report.Picture
	addChart := func(axis, title string) {
		figure := report.Figure{
			Title:  title,
			X:      report.Axis{Label: axis, Log: true},
			Y:      report.Axis{Label: "Ratio of speeds"},
			Curves: curves(results, axis),
		}
		if len(figure.Curves) > 0 {
			pictures = append(pictures, figure)
		}
	}

	addChart(channelsAxis, "Against vector C on FFTW, one direction")
	addChart(pointsAxis, "FFT against FFTW")
	return pictures
}
