package command

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/callreport"
	"github.com/longlines-fdm/longlines/internal/report"
)

const reportName = "report.html"

// A callReporter writes the report and the plot of a call, if they are wanted.
type callReporter struct {
	recorder   *callreport.Recorder
	page, plot string // paths, or empty
	arguments  []string
}

// newCallReporter sets a recorder to watch the call that config describes.
func (a *app) newCallReporter(config *call.Config, flags callFlags, inputs []string) (r callReporter, err error) {
	if r.plot = flags.plot; r.plot != "" {
		err = report.CheckPictureName(r.plot)
	}
	if !flags.noReport {
		r.page = filepath.Join(flags.out, reportName)
	}
	checkPlot := a.checkOutput
	if sameOutput(filepath.Dir(r.plot), flags.out) {
		checkPlot = refuseToReplace // the call will make that folder
	}
	err = cmp.Or(err, refuseToReplace(r.page, inputs), checkPlot(r.plot, inputs))
	if err != nil || r.page == "" && r.plot == "" {
		return r, err
	}
	for i, flag := range []string{"--a", "--b"} {
		if flags.voices[i] != "" {
			r.arguments = append(r.arguments, flag, flags.voices[i])
		}
	}
	if flags.raw != "" {
		r.arguments = append(r.arguments, "--raw", flags.raw)
	}
	if flags.seconds > 0 {
		r.arguments = append(r.arguments, "--seconds", strconv.FormatFloat(flags.seconds, 'f', -1, 64))
	}
	if flags.stems {
		r.arguments = append(r.arguments, "--stems")
	}
	r.recorder = callreport.NewRecorder()

	given := config.Options
	if config.OnVoices = r.recorder.Voices; flags.stems && r.page != "" {
		config.OnStems = r.recorder.Stems
	}
	config.Options.Taps = append(slices.Clip(given.Taps), callreport.LineTap)
	config.Options.OpenTap = func(name string, rateHz int) (longlines.Sink, error) {
		if name != callreport.LineTap {
			return given.OpenTap(name, rateHz)
		}
		analyser, err := r.recorder.OpenLine(rateHz)
		if err != nil || !slices.Contains(given.Taps, name) {
			return analyser, err
		}
		file, err := given.OpenTap(name, rateHz)
		return tee{analyser, file}, err
	}
	return r, nil
}

type tee [2]longlines.Sink

func (t tee) Write(samples []float32) error { return cmp.Or(t[0].Write(samples), t[1].Write(samples)) }

// save writes the files, and returns their paths.
func (r callReporter) save(s longlines.Scenario, result call.Result) (paths []string, err error) {
	held := callreport.Call{
		Scenario: s, Channel: result.Channel, OneWayMs: result.OneWayMs, Alarms: result.Alarms, GainDB: result.ListenGainDB, Arguments: r.arguments,
	}
	if r.page != "" {
		document, err := r.recorder.Document(held)
		if err != nil {
			return nil, err
		}
		if err := document.Save(r.page); err != nil {
			return nil, err
		}
		paths = append(paths, r.page)
	}
	if r.plot == "" {
		return paths, nil
	}
	pictures, err := r.recorder.Overview(held)
	if err != nil {
		return nil, err
	}
	return append(paths, r.plot), report.Save(r.plot, pictures...)
}
