package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/checkreport"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/measure"
)

// A sweepCheckResult is what check --sweep prints as JSON.
type sweepCheckResult struct {
	Pass    bool                     `json:"pass"`
	Yield   checkreport.Yield        `json:"yield"`
	ByValue []checkreport.ValueYield `json:"yields,omitempty"`
	// Limits are ranked, so the first costs most.
	Limits []checkreport.Standing `json:"limits"`
	sweepResult
}

// A standingRow is the standing of a sweep's points against one limit, as people read it.
type standingRow struct {
	Clause     string  `json:"clause"`
	Name       string  `json:"check"`
	Limit      string  `json:"limit"`
	Missed     int     `json:"missed_by"`
	Worst      string  `json:"worst"`
	Where      string  `json:"where"`
	Margin     float64 `json:"margin"`
	WorstPoint string  `json:"worst_point"`
	Basis      string  `json:"basis"`
}

// checkSweep checks every point of a sweep, prints the yield and writes the files. If a point could not
// be checked, that is an error. Otherwise a point that fails is returned as errLimitMissed.
func (a *app) checkSweep(
	ctx context.Context, s loadedScenario, sweep measure.Sweep, limits ownLimits, flags checkFlags,
) error {
	flags.Threads = 1 // The points run side by side.
	bar := a.newProgress("Checking", int64(len(sweep.Points)))
	checkPoint := func(ctx context.Context, point longlines.Scenario) (measure.Report, error) {
		defer bar.add(1)
		results, err := runChecks(ctx, point, limits, flags)
		return checkreport.Thinned(results), err
	}
	reports, errs := measure.RunSweep(ctx, sweep, interruptible(checkPoint))
	bar.clear()
	if err := ctx.Err(); err != nil {
		return err // A part of the points would give a false yield.
	}

	points := make([]checkreport.Point, len(sweep.Points))
	for i, point := range sweep.Points {
		points[i] = checkreport.Point{Label: point.Label, Report: reports[i], Failure: errs[i]}
	}
	summary := checkreport.Summarise(points...)
	if len(summary.Standings) == 0 {
		return errs[0] // No point could be checked, most likely all for one reason.
	}

	printErr := a.printSweepChecks(sweep, summary, flags.csv)
	writeJUnit := func(w io.Writer, name string) error { return sweep.WriteJUnit(w, name, reports, errs) }
	if err := flags.saveJUnit(s, writeJUnit); err != nil {
		return err
	}
	if err := flags.saveReport(summary, s, sweep); err != nil {
		return err
	}
	if printErr != nil {
		return printErr
	}

	if err := errors.Join(errs...); err != nil {
		return recordedError{err}
	}
	if costliest := summary.Costliest(); costliest != nil {
		yield := checkreport.YieldOf(points)
		return fmt.Errorf("%w, at %d of %d points. The worst case of the costliest is at %s: %s",
			errLimitMissed, yield.Points-yield.Passed, yield.Points, costliest.WorstPoint, costliest.Result)
	}
	return nil
}

// printSweepChecks prints the checks of a sweep. JSON and CSV have a row for each check of each point.
// The table has one for each limit. It also warns of any key that has made no difference.
func (a *app) printSweepChecks(sweep measure.Sweep, summary checkreport.Summary, csv bool) error {
	checked := measure.Sweep{Keys: sweep.Keys}
	var results []resultForms // one for each point that was checked
	var failed []string
	for i, point := range summary.Points {
		if point.Failure != nil {
			failed = append(failed, point.Failure.Error())
			continue
		}
		checked.Points = append(checked.Points, sweep.Points[i])
		results = append(results, resultForms{json: point.Results, sheet: sheet.New(point.Results...)})
	}
	a.warnOfIneffectiveKeys(checked, results)
	rows := sheet.Join(checked, sweepSheets(results))

	switch {
	case a.json:
		yield := checkreport.YieldOf(summary.Points)
		return a.printJSON(sweepCheckResult{
			Pass:        yield.Passed == yield.Points,
			Yield:       yield,
			ByValue:     summary.YieldsByValue(sweep),
			Limits:      summary.Standings,
			sweepResult: sweepResult{Keys: strings.Join(sweep.Keys, ","), Rows: rows, Failed: failed},
		})
	case csv:
		return rows.WriteCSV(a.stdout)
	default:
		return a.printStandings(sweep, summary)
	}
}

// printStandings prints a table of the limits in their order of rank, and then the yields.
func (a *app) printStandings(sweep measure.Sweep, summary checkreport.Summary) error {
	rows := make([]standingRow, len(summary.Standings))
	for i, standing := range summary.Standings {
		rows[i] = standingRow{
			Clause:     standing.Clause,
			Name:       standing.Name,
			Limit:      sheet.FormatLimit(standing.Limit),
			Missed:     standing.Missed,
			Worst:      checkreport.MeasuredText(standing.Result),
			Where:      standing.Where,
			Margin:     standing.Margin,
			WorstPoint: standing.WorstPoint,
			Basis:      checkreport.BasisText(standing.Result),
		}
	}
	if err := sheet.New(rows...).WriteTable(a.stdout); err != nil {
		return err
	}

	if yields := summary.YieldsByValue(sweep); len(yields) > 0 {
		var text strings.Builder
		for _, yield := range yields {
			fmt.Fprintf(&text, "\nWith %s, %s.", yield.Setting, yield.Yield)
		}
		if err := a.printText(text.String() + "\n"); err != nil {
			return err
		}
	}
	return a.printTally(summary)
}
