package command

import (
	"path/filepath"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/callreport"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/report"
)

// A callReporter writes the report and the plot of a call, if they are wanted.
type callReporter struct {
	pagePath       string // or empty
	plotPath       string // or empty
	rerunArguments []string
	recorder       *callreport.Recorder // nil until it is attached, and if neither is wanted
}

// newCallReporter returns the reporter that a call's flags ask for, once its paths have been checked.
func (a *app) newCallReporter(flags callFlags, inputs []string) (*callReporter, error) {
	r := &callReporter{plotPath: flags.plot, rerunArguments: a.rerunArguments(flags)}
	if !flags.noReport {
		r.pagePath = filepath.Join(flags.out, output.CallReportName)
	}

	if err := checkPlotName(r.plotPath); err != nil {
		return nil, err
	}
	// The call will make its own folder, so a file in that needs none yet.
	if err := output.CheckReplaceable(r.pagePath, inputs); err != nil {
		return nil, err
	}
	checkPlot := a.guard.Check
	if output.SamePlace(filepath.Dir(r.plotPath), flags.out) {
		checkPlot = output.CheckReplaceable
	}
	if err := checkPlot(r.plotPath, inputs); err != nil {
		return nil, err
	}
	return r, nil
}

// rerunArguments returns the flags that must be given again, beside the scenario, to repeat a call.
func (a *app) rerunArguments(flags callFlags) []string {
	var arguments []string
	if flags.voiceA != "" {
		arguments = append(arguments, "--a", flags.voiceA)
	}
	if flags.voiceB != "" {
		arguments = append(arguments, "--b", flags.voiceB)
	}
	if raw := a.raw.String(); raw != "" {
		arguments = append(arguments, "--raw", raw)
	}
	if flags.seconds > 0 {
		arguments = append(arguments, "--seconds", strconv.FormatFloat(flags.seconds, 'f', -1, 64))
	}
	if flags.stems {
		arguments = append(arguments, "--stems")
	}
	if flags.sources {
		arguments = append(arguments, "--sources")
	}
	if flags.listenGainDB != nil {
		arguments = append(arguments, "--listen-gain-db", strconv.FormatFloat(*flags.listenGainDB, 'f', -1, 64))
	}
	return arguments
}

// attach sets a recorder to watch the call that config describes: its voices, its stems, and a tap
// on the line. If the user has asked for that tap too, it goes both to the recorder and to the file.
func (r *callReporter) attach(config *call.Config) {
	if r.pagePath == "" && r.plotPath == "" {
		return
	}
	r.recorder = callreport.NewRecorder()
	config.OnVoices = r.recorder.Voices
	if config.Stems && r.pagePath != "" {
		config.OnStems = r.recorder.Stems
	}
	if r.pagePath != "" {
		config.OnSources = r.recorder.Sources
	}

	userTaps := config.Options.Taps
	openFile := config.Options.OpenTap
	config.Options.Taps = append(slices.Clone(userTaps), callreport.LineTap)
	config.Options.OpenTap = func(name string, rateHz int) (longlines.Sink, error) {
		if name != callreport.LineTap {
			return openFile(name, rateHz)
		}
		analyser, err := r.recorder.OpenLine(rateHz)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(userTaps, name) {
			return analyser, nil
		}
		file, err := openFile(name, rateHz)
		if err != nil {
			return nil, err
		}
		return teeSink{analyser, file}, nil
	}
}

// A teeSink writes the same samples to each of several sinks.
type teeSink []longlines.Sink

func (t teeSink) Write(samples []float32) error {
	for _, sink := range t {
		if err := sink.Write(samples); err != nil {
			return err
		}
	}
	return nil
}

// save writes the report and the plot of a finished call, and returns the paths of those that were wanted.
func (r *callReporter) save(s longlines.Scenario, result call.Result) ([]string, error) {
	finished := callreport.Call{
		Scenario:  s,
		Channel:   result.Channel,
		OneWayMs:  result.OneWayMs,
		Alarms:    result.Alarms,
		GainDB:    result.ListenGainDB,
		Arguments: r.rerunArguments,

		Conditions: result.Conditions,
	}
	if result.Sources != nil {
		finished.Sources = *result.Sources
	}

	var paths []string
	if r.pagePath != "" {
		document, err := r.recorder.Document(finished)
		if err != nil {
			return nil, err
		}
		if err := document.Save(r.pagePath); err != nil {
			return nil, err
		}
		paths = append(paths, r.pagePath)
	}
	if r.plotPath != "" {
		pictures, err := r.recorder.Overview(finished)
		if err != nil {
			return nil, err
		}
		if err := report.Save(r.plotPath, pictures...); err != nil {
			return nil, err
		}
		paths = append(paths, r.plotPath)
	}
	return paths, nil
}
