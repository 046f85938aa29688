package command

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// newRecordings prepares the sound files that a command writes, in the format that --format names.
// They may replace neither the inputs nor the scenario's files. The function expectedSeconds
// returns their length, or 0 if that is not known.
func (a *app) newRecordings(
	format string, inputs []string, expectedSeconds func() float64,
) (*output.Recordings, error) {
	parsed, err := audio.ParseFormat(format)
	if err != nil {
		return nil, fmt.Errorf("--format: %w", err)
	}
	return a.guard.NewRecordings(output.RecordingsConfig{
		Format:          parsed,
		Inputs:          slices.Concat(inputs, a.scenarioFiles),
		ExpectedSeconds: expectedSeconds,
		OpenStdout:      a.stdoutForRecording,
	}), nil
}

// stdoutForRecording returns standard output, if it is free to take samples. It is the raw stream,
// so that a recording stops when its pipe closes, unlike text.
func (a *app) stdoutForRecording() (io.Writer, error) {
	if a.json {
		return nil, errors.New("--json and the recording cannot share standard output: write the recording to a file")
	}
	if isTerminal(a.stdout) {
		return nil, errors.New("standard output is a terminal: redirect it, or name a file")
	}
	return rawStream(a.stdout), nil
}

// A recordingsResult is what signal, mux and demux print.
type recordingsResult struct {
	Files   []string `json:"files"`
	Seconds float64  `json:"seconds"`
	RateHz  int      `json:"rate_hz"`
}

// finishRecordings commits recordings of so many frames and, unless they went to standard output,
// lists them there.
func (a *app) finishRecordings(recordings *output.Recordings, frames int64, rateHz int) error {
	if err := recordings.Commit(frames); err != nil {
		return err
	}
	paths := recordings.Paths()
	if paths[0] == standardStream {
		return nil
	}

	result := recordingsResult{Files: paths, Seconds: float64(frames) / channel.RateHz, RateHz: rateHz}
	text := fmt.Sprintf("Wrote %s: %.2f s at %d Hz.\n", strings.Join(paths, ", "), result.Seconds, rateHz)
	return a.printResult(result, text)
}
