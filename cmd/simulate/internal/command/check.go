package command

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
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
}

func newCheckCommand(a *app) *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check [SCENARIO]",
		Short: "Check the plant against the Recommendations, or against your own limits",
		Long: `Measure the plant against every limit that applies to it. The exit status is 1 if one is missed.
With --mask or --baseline, your own limits take the place of the usual ones.`,
		Example: `  simulate check --report check.html
  simulate check --system g311-a --set route.layout=reference
  simulate check --set route.drive_db=12 --only noise
  simulate check --only canceller --report g168.html
  simulate check my-filter.toml --mask limits.csv --junit results.xml
  simulate check my-filter.toml --save baseline.json
  simulate check my-filter.toml --baseline baseline.json`,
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
	inputs := append(s.files(), flags.mask, flags.baseline)
	if err := flags.prepare(a, cmd, inputs, flags.save, flags.junit); err != nil {
		return err
	}
	everyKind := flags.wantsUsualChecks() && len(flags.only) == 0
	a.warnOfUnusedCancellers(cancellerNamed || everyKind)

	spinner := a.newSpinner("Checking", &flags.Options)
	results, err := a.runChecks(cmd.Context(), s.Scenario, flags)
	spinner.clear()
	if err != nil {
		return err
	}
	if len(results.Results) == 0 && len(results.Skipped) > 0 {
		skipped := results.Skipped[0]
		return fmt.Errorf("the check %s does not apply: %s", skipped.Kind, skipped.Reason)
	}

	if err := a.printChecks(results, flags.csv); err != nil {
		return err
	}
	if err := flags.saveResults(results, s); err != nil {
		return err
	}
	failures := results.Failures()
	if len(failures) > 0 {
		return fmt.Errorf("%w, in %d of %d checks. The first is %s",
			errLimitMissed, len(failures), len(results.Results), failures[0])
	}
	return nil
}

// runChecks checks a scenario against the user's limits and the usual ones, as the flags ask, and
// then saves a new baseline if one is wanted.
func (a *app) runChecks(ctx context.Context, s longlines.Scenario, flags checkFlags) (measure.Report, error) {
	results, err := a.checkOwnLimits(ctx, s, flags)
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
	if flags.save != "" {
		if err := saveBaseline(ctx, flags.save, s, flags.Options); err != nil {
			return measure.Report{}, err
		}
	}
	return results, nil
}

// checkOwnLimits checks a scenario against --mask and --baseline, either of which may be absent. It
// reads both files first, so that a bad one stops it early.
func (a *app) checkOwnLimits(ctx context.Context, s longlines.Scenario, flags checkFlags) (measure.Report, error) {
	mask, err := parseUserFile(a, flags.mask, textfile.MaxBytes, measure.ParseMask)
	if err != nil {
		return measure.Report{}, err
	}
	baseline, err := parseUserFile(a, flags.baseline, maxBaselineBytes, measure.ParseBaseline)
	if err != nil {
		return measure.Report{}, err
	}
	hasBaseline := flags.baseline != ""
	if !hasBaseline && slices.ContainsFunc(mask, hasTolerance) {
		a.warnf("the tolerances in %s have no effect without --baseline", flags.mask)
	}

	var results measure.Report
	// Beside a baseline, a mask may be there only to give its tolerances.
	onlyTolerances := hasBaseline && !slices.ContainsFunc(mask, measure.Band.HasLimit)
	if flags.mask != "" && !onlyTolerances {
		masked, err := measure.CheckMask(ctx, s, mask, flags.Options)
		if err != nil {
			return measure.Report{}, err
		}
		results.Add(masked)
	}
	if hasBaseline {
		compared, err := a.compareWithBaseline(ctx, s, baseline, mask, flags)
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

// compareWithBaseline checks a scenario against a baseline, with the tolerances of a mask's bands.
// It explains a failure that comes only from the through filters, which the first release did not have.
func (a *app) compareWithBaseline(
	ctx context.Context, s longlines.Scenario, baseline measure.Baseline, mask measure.Mask, flags checkFlags,
) (measure.Report, error) {
	results, err := baseline.CompareByBand(ctx, s, flags.tolerance, mask, flags.Options)
	if err != nil {
		return measure.Report{}, err
	}
	if results.Err() == nil || !hasThroughStations(s) {
		return results, nil
	}

	s.Route.Through = "flat"
	withFlat, err := baseline.CompareByBand(ctx, s, flags.tolerance, mask, flags.Options)
	if err == nil && withFlat.Err() == nil {
		a.warnf(`%s was saved with flat through filters, and still passes with route.through = "flat": `+
			"set that, or save it again", flags.baseline)
	}
	return results, nil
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

// saveResults writes the JUnit file, the report and the plot of a check, if they are wanted.
func (f checkFlags) saveResults(results measure.Report, s loadedScenario) error {
	title := cmp.Or(s.Title, s.name)
	if f.junit != "" {
		writeJUnit := func(w io.Writer) error { return results.WriteJUnit(w, title) }
		if err := atomicfile.Write(f.junit, writeJUnit); err != nil {
			return err
		}
	}
	document, figures := checkDocument(results, title, s.Scenario)
	return f.saveDocuments(document, figures)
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
