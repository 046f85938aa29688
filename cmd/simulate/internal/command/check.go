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
	mask, save, baseline, junit string
	only                        []string
	standard                    bool
	tolerance                   measure.Tolerance
}

func newCheckCommand(a *app) *cobra.Command {
	var f checkFlags
	var kinds []string
	for _, k := range measure.Kinds() {
		kinds = append(kinds, k.Name)
	}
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
	flags, usual := cmd.Flags(), measure.DefaultTolerance()
	flags.StringVar(&f.mask, "mask", "", "check against your limits in a CSV or TOML `FILE`")
	flags.StringVar(&f.save, "save", "", "store the responses as a baseline in `FILE`")
	flags.StringVar(&f.baseline, "baseline", "", "fail if a response has moved from the baseline in `FILE`")
	flags.Float64Var(&f.tolerance.LossDB, "tolerance-db", usual.LossDB, "let a loss move from its baseline by `DB`")
	flags.Float64Var(&f.tolerance.DelayMs, "tolerance-ms", usual.DelayMs, "let a group delay move from its baseline by `MS`")
	flags.StringVar(&f.junit, "junit", "", "write the results to `FILE` as JUnit XML")
	flags.BoolVar(&f.standard, "standard", false, "check the usual limits as well as --mask or --baseline")
	flags.StringSliceVar(&f.only, "only", nil, "of the usual checks, make only these `KINDS`: "+strings.Join(kinds, ", "))
	return cmd
}

func (a *app) check(cmd *cobra.Command, args []string, f checkFlags) error {
	if slices.Contains(f.only, "canceller") { // so that its keys are not warned of
		a.sets = append(a.sets, "b.echo_control=canceller")
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	for _, name := range []string{"mask", "baseline", "save", "junit"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return fmt.Errorf("--%s is empty: name a file", name)
		}
	}
	if err := f.prepare(a, cmd, append(s.files(), f.mask, f.baseline), f.save, f.junit); err != nil {
		return err
	}
	a.warnOfIdleCancellers(slices.Contains(f.only, "canceller") || len(f.only) == 0 && (f.standard || f.mask+f.baseline == ""))
	stop := f.spin(a, "Checking")
	results, err := f.run(cmd.Context(), a, s.Scenario)
	if stop(); err != nil {
		return err
	}
	if len(results.Results) == 0 && len(results.Skipped) > 0 {
		return fmt.Errorf("the check %s does not apply: %s", results.Skipped[0].Kind, results.Skipped[0].Reason)
	}
	if err := a.printChecks(results, f.csv); err != nil {
		return err
	}
	title := cmp.Or(s.Title, s.name)
	if f.junit != "" {
		if err := atomicfile.Write(f.junit, func(w io.Writer) error { return results.WriteJUnit(w, title) }); err != nil {
			return err
		}
	}
	if err := f.saveDocuments(checkDocument(results, title, s.Scenario)); err != nil {
		return err
	}
	if failures := results.Failures(); len(failures) > 0 {
		return fmt.Errorf("%w, in %d of %d checks. The first is %s", errLimitMissed, len(failures), len(results.Results), failures[0])
	}
	return nil
}

// run reads the user's files first, so that a bad one stops it early.
func (f checkFlags) run(ctx context.Context, a *app, s longlines.Scenario) (measure.Report, error) {
	var all measure.Report
	mask, errMask := parseUserFile(a, f.mask, textfile.MaxBytes, measure.ParseMask)
	baseline, errBaseline := parseUserFile(a, f.baseline, maxBaselineBytes, measure.ParseBaseline)
	err := cmp.Or(errMask, errBaseline)
	add := func(r measure.Report, failure error) { all.Add(r); err = failure }
	if err == nil && f.baseline == "" && slices.ContainsFunc(mask, func(b measure.Band) bool { return b.ToleranceDB != nil || b.ToleranceMs != nil }) {
		a.warnf("the tolerances in %s have no effect without --baseline", f.mask)
	}
	if err == nil && f.mask != "" && (f.baseline == "" || slices.ContainsFunc(mask, measure.Band.HasLimit)) {
		add(measure.CheckMask(ctx, s, mask, f.Options))
	}
	if err == nil && f.baseline != "" {
		add(f.compare(ctx, a, s, baseline, mask))
	}
	if err == nil && (f.standard || len(f.only) > 0 || f.mask+f.baseline == "") {
		add(measure.Check(ctx, s, f.Options, f.only...))
	}
	if err != nil || f.save == "" {
		return all, err
	}
	if baseline, err = measure.NewBaseline(ctx, s, f.Options); err != nil {
		return all, err
	}
	return all, atomicfile.Write(f.save, func(w io.Writer) error {
		text, err := json.Marshal(baseline)
		if err == nil { // A line for each point suits a diff.
			_, err = fmt.Fprintf(w, "%s\n", strings.NewReplacer(`{"frequency_hz"`, "\n"+`{"frequency_hz"`, `{"stage"`, "\n"+`{"stage"`).Replace(string(text)))
		}
		return err
	})
}

// compare explains a failure that comes only from the through filters, which the first release did not have.
func (f checkFlags) compare(ctx context.Context, a *app, s longlines.Scenario, b measure.Baseline, mask measure.Mask) (measure.Report, error) {
	r, err := b.CompareByBand(ctx, s, f.tolerance, mask, f.Options)
	if links, _ := s.Links(); r.Err() != nil && slices.ContainsFunc(links, func(l longlines.Link) bool { return len(l.Stations) > 0 }) {
		s.Route.Through = "flat"
		if flat, err := b.CompareByBand(ctx, s, f.tolerance, mask, f.Options); err == nil && flat.Err() == nil {
			a.warnf(`%s was saved with flat through filters, and still passes with route.through = "flat": set that, or save it again`, f.baseline)
		}
	}
	return r, err
}

// parseUserFile parses a file or standard input, unless the path is empty.
func parseUserFile[T any](a *app, path string, mostBytes int, parse func([]byte) (T, error)) (parsed T, err error) {
	if path == "" {
		return parsed, nil
	}
	var data []byte
	if path != standardStream {
		data, err = textfile.Read(path, mostBytes)
	} else if data, err = io.ReadAll(io.LimitReader(a.stdin(path), int64(mostBytes)+1)); len(data) > mostBytes {
		err = fmt.Errorf("standard input is too large: it may have at most %d bytes", mostBytes)
	}
	if err != nil {
		return parsed, err
	}
	if parsed, err = parse(data); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return parsed, err
}
