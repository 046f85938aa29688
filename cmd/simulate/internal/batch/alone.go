package batch

import (
	"context"
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// runAlone runs a job on a line of its own, as the command call does.
func (l *line) runAlone(ctx context.Context, j *job, conditions longlines.Conditions, result outcome) error {
	cut := l.cutOf(j, conditions)
	folder, err := l.openFolder(j, cut)
	if err != nil {
		return err
	}
	defer folder.abort()

	var opened openVoices
	defer opened.close()
	config, err := l.callConfig(j, &opened, folder)
	if err != nil {
		return err
	}
	c, err := call.New(ctx, config)
	if err != nil {
		return err
	}
	defer c.Close()

	var done int
	_, err = c.Run(ctx, func(frames int) {
		done += frames
		l.report(float64(done) / float64(cut.expectedFrames(j)) / float64(len(l.jobs)))
	})
	// A call that is stopped keeps what it has, but a batch has no use for a part of one.
	if err := errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	return folder.commit(result)
}

// callConfig describes a job to package call. The recordings are added to those that are opened.
func (l *line) callConfig(j *job, opened *openVoices, folder *callFolder) (call.Config, error) {
	openSpeech := func(party int) (longlines.Source, error) {
		if party >= len(j.speech) {
			return nil, nil // That is a silent party of one of the scenario's further calls.
		}
		return opened.open(l.Raw, j.speech[party].path)
	}

	config := call.Config{
		Scenario: l.setups[j].Scenario,
		Options: longlines.Options{
			Threads:    l.threads,
			OpenSpeech: openSpeech,
			OpenTalker: func(talker longlines.Talker) (longlines.Source, error) { return l.openTalker(talker, opened) },
			OpenTap:    func(name string, _ int) (longlines.Sink, error) { return folder.create(name) },
		},
		Frames:  folder.cut.framesToRun(),
		Stems:   l.Stems,
		Sources: l.Sources,
		// The folder makes its own copies, which are cut as the signals are.
		OpenCopy: func(string) (longlines.Sink, error) { return discard{}, nil },
		CopyDir:  folder.dir,
	}
	for party := range config.Voices {
		var err error
		config.Voices[party], err = openSpeech(party)
		if err != nil {
			return config, err
		}
	}
	return config, nil
}

// openTalker opens the recording of one of the scenario's talkers or further calls.
func (l *line) openTalker(talker longlines.Talker, opened *openVoices) (longlines.Source, error) {
	if talker.File == "" {
		return nil, errors.New(`it has no recording: add file = "name.wav"`)
	}
	raw := l.Raw
	if talker.Raw != "" {
		var err error
		raw, err = audio.ParseRaw(talker.Raw)
		if err != nil {
			return nil, fmt.Errorf("talker.raw: %w", err)
		}
	}
	return opened.open(raw, locateSound(l.ScenarioDir, talker.File).path)
}

// discard is a sink that keeps nothing.
type discard struct{}

func (discard) Write([]float32) error { return nil }
