package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/checkreport"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/measure"
)

// maxBaselineBytes holds the most channels that a baseline can have.
const maxBaselineBytes = 64 << 20

type checkFlags struct {
	testSetFlags
	mask      string
	baseline  string
	tolerance measure.Tolerance
	save      string
	junit     string
	standard  bool
	only      []string
	sweep     sweepFlag
}

func newCheckCommand(a *app) *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check [SCENARIO]",
		Short: "Check the plant against the Recommendations, or against your own limits",
		Long: `Measure the plant against every limit that applies to it. The exit status is 1 if one is missed.
With --mask or --baseline, your own limits take the place of the usual ones.
With --sweep, it checks every point, and gives the share that pass and the limit that costs most.`,
		Example: `  simulate check --report check.html
  simulate check --system g311-a --set route.layout=reference
  simulate check --set route.drive_db=12 --only noise
  simulate check --only canceller --report g168.html
  simulate check my-filter.toml --mask limits.csv --junit results.xml
  simulate check my-filter.toml --save baseline.json
  simulate check my-filter.toml --baseline baseline.json
  simulate check my-filter.toml --mask limits.csv --sweep filter.1.file=a.csv,b.csv --report family.html`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.check(cmd, args, f) },
	}
	f.register(cmd)

	var kinds []string
	for _, kind := range measure.Kinds() {
		kinds = append(kinds, kind.Name)
	}
	usual := measure.DefaultTolerance()
	flags := cmd.Flags()
	flags.StringVar(&f.mask, "mask", "", "check against your limits in a CSV or TOML `FILE`")
	flags.StringVar(&f.save, "save", "", "store the responses as a baseline in `FILE`")
	flags.StringVar(&f.baseline, "baseline", "", "fail if a response has moved from the baseline in `FILE`")
	flags.Float64Var(&f.tolerance.LossDB, "tolerance-db", usual.LossDB, "let a loss move from its baseline by `DB`")
	flags.Float64Var(&f.tolerance.DelayMs, "tolerance-ms", usual.DelayMs,
		"let a group delay move from its baseline by `MS`")
	flags.StringVar(&f.junit, "junit", "", "write the results to `FILE` as JUnit XML")
	flags.BoolVar(&f.standard, "standard", false, "check the usual limits as well as --mask or --baseline")
	flags.StringSliceVar(&f.only, "only", nil, "of the usual checks, make only these `KINDS`: "+strings.Join(kinds, ", "))
	flags.Var(&f.sweep, "sweep", sweepUsage)
	return cmd
}

// wantsUsualChecks reports whether any of the Recommendations' limits are to be checked. The user's
// own limits take their place, unless both are asked for.
func (f checkFlags) wantsUsualChecks() bool {
	hasOwnLimits := f.mask != "" || f.baseline != ""
	return f.standard || len(f.only) > 0 || !hasOwnLimits
}

// check measures a scenario against its limits, prints the results and writes their files. A failure
// among them is returned as errLimitMissed.
func (a *app) check(cmd *cobra.Command, args []string, flags checkFlags) error {
	cancellerNamed := slices.Contains(flags.only, "canceller")
	if cancellerNamed {
		a.sets = append(a.sets, "b.echo_control=canceller") // so that its keys are not warned of
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	if err := checkFileFlags(cmd, "mask", "baseline", "save", "junit"); err != nil {
		return err
	}
	if flags.sweep != nil && flags.save != "" {
		return errors.New("a baseline is of one design: give --save without --sweep")
	}
	sweep, err := flags.sweep.expand(cmd.Context(), s.Scenario, nil)
	if err != nil {
		return err
	}
	inputs := slices.Concat(s.files(), sweepFiles(sweep), []string{flags.mask, flags.baseline})
	if err := flags.prepare(a, cmd, inputs, flags.save, flags.junit); err != nil {
		return err
	}
	everyKind := flags.wantsUsualChecks() && len(flags.only) == 0
	a.warnOfUnusedCancellers(cancellerNamed || everyKind)

	limits, err := a.readOwnLimits(flags)
	if err != nil {
		return err
	}
	if flags.sweep != nil {
		return a.checkSweep(cmd.Context(), s, sweep, limits, flags)
	}
	return a.checkOne(cmd.Context(), s, limits, flags)
}

// checkOne checks a single scenario, and saves its baseline if one is wanted.
func (a *app) checkOne(ctx context.Context, s loadedScenario, limits ownLimits, flags checkFlags) error {
	spinner := a.newSpinner("Checking", &flags.Options)
	results, err := runChecks(ctx, s.Scenario, limits, flags)
	if err == nil && flags.save != "" {
		err = saveBaseline(ctx, flags.save, s.Scenario, flags.Options)
	}
	needsFlat := err == nil && limits.needsFlatThroughFilters(ctx, s.Scenario, results, flags)
	spinner.clear()
	if err != nil {
		return err
	}
	if needsFlat {
		a.warnf(`%s was saved with flat through filters, and still passes with route.through = "flat": `+
			"set that, or save it again", flags.baseline)
	}

	if err := a.printChecks(results, flags.csv); err != nil {
		return err
	}
	if err := flags.saveJUnit(s, results.WriteJUnit); err != nil {
		return err
	}
	summary := checkreport.Summarise(checkreport.Point{Report: results})
	if err := flags.saveReport(summary, s, measure.Sweep{}); err != nil {
		return err
	}

	failures := results.Failures()
	if len(failures) > 0 {
		return fmt.Errorf("%w, in %d of %d checks. The first is %s",
			errLimitMissed, len(failures), len(results.Results), failures[0])
	}
	return nil
}

// runChecks checks a scenario against the user's limits and the usual ones, as the flags ask. It is an
// error if none of them applies.
func runChecks(ctx context.Context, s longlines.Scenario, limits ownLimits, flags checkFlags) (measure.Report, error) {
	results, err := limits.check(ctx, s, flags)
	if err != nil {
		return measure.Report{}, err
	}
	if flags.wantsUsualChecks() {
		usual, err := measure.Check(ctx, s, flags.Options, flags.only...)
		if err != nil {
			return measure.Report{}, err
		}
		results.Add(usual)
	}

	switch {
	case len(results.Results) > 0:
		return results, nil
	case len(results.Skipped) > 0:
		skipped := results.Skipped[0]
		return measure.Report{}, fmt.Errorf("the check %s does not apply: %s", skipped.Kind, skipped.Reason)
	default:
		return measure.Report{}, errors.New("no limit applies to this scenario: give your own with --mask")
	}
}

// ownLimits are what --mask and --baseline hold. Either may be nil.
type ownLimits struct {
	mask     measure.Mask
	baseline *measure.Baseline
}

// readOwnLimits reads the files of --mask and --baseline.
func (a *app) readOwnLimits(flags checkFlags) (ownLimits, error) {
	mask, err := parseUserFile(a, flags.mask, textfile.MaxBytes, measure.ParseMask)
	if err != nil {
		return ownLimits{}, err
	}
	if flags.baseline == "" {
		if slices.ContainsFunc(mask, hasTolerance) {
			a.warnf("the tolerances in %s have no effect without --baseline", flags.mask)
		}
		return ownLimits{mask: mask}, nil
	}

	baseline, err := parseUserFile(a, flags.baseline, maxBaselineBytes, measure.ParseBaseline)
	if err != nil {
		return ownLimits{}, err
	}
	return ownLimits{mask: mask, baseline: &baseline}, nil
}

// check judges a scenario by the mask, and compares it with the baseline.
func (l ownLimits) check(ctx context.Context, s longlines.Scenario, flags checkFlags) (measure.Report, error) {
	var results measure.Report
	// Beside a baseline, a mask may be there only to give its tolerances.
	onlyTolerances := l.baseline != nil && !slices.ContainsFunc(l.mask, measure.Band.HasLimit)
	if l.mask != nil && !onlyTolerances {
		masked, err := measure.CheckMask(ctx, s, l.mask, flags.Options)
		if err != nil {
			return measure.Report{}, err
		}
		results.Add(masked)
	}
	if l.baseline != nil {
		compared, err := l.baseline.CompareByBand(ctx, s, flags.tolerance, l.mask, flags.Options)
		if err != nil {
			return measure.Report{}, err
		}
		results.Add(compared)
	}
	return results, nil
}

func hasTolerance(band measure.Band) bool {
	return band.ToleranceDB != nil || band.ToleranceMs != nil
}

// needsFlatThroughFilters reports whether a scenario with these results fails its baseline only because
// of the through filters, which the first release did not have.
func (l ownLimits) needsFlatThroughFilters(
	ctx context.Context, s longlines.Scenario, results measure.Report, flags checkFlags,
) bool {
	failsBaseline := slices.ContainsFunc(results.Failures(), func(r measure.Result) bool { return r.Kind == "baseline" })
	if !failsBaseline || !hasThroughStations(s) {
		return false
	}
	s.Route.Through = "flat"
	withFlat, err := l.baseline.CompareByBand(ctx, s, flags.tolerance, l.mask, flags.Options)
	return err == nil && withFlat.Err() == nil
}

// hasThroughStations reports whether a scenario's route passes any station within a link, where
// through filters stand.
func hasThroughStations(s longlines.Scenario) bool {
	links, _ := s.Links() // The scenario has been validated.
	return slices.ContainsFunc(links, func(link longlines.Link) bool { return len(link.Stations) > 0 })
}

// saveBaseline measures a scenario's responses, and stores them as JSON. Each stage and each point
// starts a line, which suits a diff.
func saveBaseline(ctx context.Context, path string, s longlines.Scenario, options measure.Options) error {
	baseline, err := measure.NewBaseline(ctx, s, options)
	if err != nil {
		return err
	}
	compact, err := json.Marshal(baseline)
	if err != nil {
		return err
	}

	const (
		stageStart = `{"stage"`
		pointStart = `{"frequency_hz"`
	)
	breakLines := strings.NewReplacer(stageStart, "\n"+stageStart, pointStart, "\n"+pointStart)
	text := breakLines.Replace(string(compact)) + "\n"
	return atomicfile.WriteBytes(path, []byte(text))
}

// parseUserFile parses a file or standard input, of at most maxBytes. An empty path gives the zero value.
func parseUserFile[T any](a *app, path string, maxBytes int, parse func([]byte) (T, error)) (T, error) {
	var none T
	if path == "" {
		return none, nil
	}
	text, err := a.readUserFile(path, maxBytes)
	if err != nil {
		return none, err
	}
	parsed, err := parse(text)
	if err != nil {
		return none, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, nil
}

// readUserFile reads a file or standard input, and refuses more than maxBytes.
func (a *app) readUserFile(path string, maxBytes int) ([]byte, error) {
	if path != standardStream {
		return textfile.Read(path, maxBytes)
	}
	text, err := io.ReadAll(io.LimitReader(a.stdin(path), int64(maxBytes)+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxBytes {
		return nil, fmt.Errorf("standard input is too large: it may have at most %d bytes", maxBytes)
	}
	return text, nil
}
