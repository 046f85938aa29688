package longlines

import (
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

// BuiltInVoice returns "builtin:a" or "builtin:b", which are the two sides of a conversation, "builtin:c" or
// "builtin:d", which are those of another, "builtin:neighbour" or "builtin:clicks".
func BuiltInVoice(name string) (Source, error) {
	voice, err := voices.Open(name)
	if err != nil {
		return nil, err
	}
	return voice, nil
}

// A recordingOpener opens the recordings that a scenario names: through the user's own function, or else itself.
type recordingOpener struct {
	scenario Scenario
	options  Options
	files    *openFiles
}

// connect tells a resolved scenario's engine how to open each talker and each party's recording, where it needs them.
func (o recordingOpener) connect(r *resolved) {
	for i, talker := range o.scenario.Talkers {
		r.Talkers[i].Open = func() (engine.Source, error) { return o.openTalker(talker) }
	}
	for index := 1; index < len(r.Calls); index++ {
		for _, way := range []engine.Way{engine.AB, engine.BA} {
			if talker, ok := o.partyAsTalker(r, index, way); ok {
				r.Calls[index].OpenRecording[way] = func() (engine.Source, error) { return o.openTalker(talker) }
			}
		}
	}
}

// partyAsTalker describes the recording of the party who sends one way on the call with an index, if it has one.
func (o recordingOpener) partyAsTalker(r *resolved, index int, way engine.Way) (Talker, bool) {
	if index == 0 {
		return Talker{}, false
	}
	talker := Talker{
		Channel:   strconv.Itoa(r.Calls[index].Channel),
		Direction: Direction(way.String()),
		File:      o.scenario.Calls[index-1].file(way),
		System:    "own",
	}
	return talker, talker.File != ""
}

// openSpeech opens what a party will say, for its level to be measured. It returns nil if that is not known.
func (o recordingOpener) openSpeech(r *resolved, party int) (Source, error) {
	if o.options.OpenSpeech != nil {
		source, err := o.options.OpenSpeech(party)
		if source != nil || err != nil {
			return source, err
		}
	}
	index, way := party/engine.PartiesPerCall, engine.Way(party%engine.PartiesPerCall)
	if talker, ok := o.partyAsTalker(r, index, way); ok {
		return o.openTalker(talker)
	}
	return nil, nil
}

// openTalker opens a recording at the channel's rate.
func (o recordingOpener) openTalker(talker Talker) (Source, error) {
	switch {
	case o.options.OpenTalker != nil:
		return o.options.OpenTalker(talker)
	case talker.File == "":
		return nil, fmt.Errorf(`it has no recording: add file = "name.wav", or %q`, voices.Prefix+"neighbour")
	case strings.HasPrefix(talker.File, voices.Prefix):
		return BuiltInVoice(talker.File)
	case o.scenario.recordingsDir == "":
		return nil, fmt.Errorf("%.80q has not been found: call Scenario.ReadFiles, or set Options.OpenTalker", talker.File)
	}

	var raw audio.Raw
	if talker.Raw != "" {
		var err error
		raw, err = audio.ParseRaw(talker.Raw)
		if err != nil {
			return nil, fmt.Errorf("talker.raw: %w", err)
		}
	}
	noStdin := strings.NewReader("")
	file, err := raw.OpenFrom(noStdin, textfile.Locate(o.scenario.recordingsDir, talker.File))
	if err != nil {
		return nil, err
	}
	voice, err := file.Resample(channel.RateHz, audio.VoicePassHz)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	*o.files = append(*o.files, voice)
	return voice, nil
}

// locateRecordings notes the folder that the names of the talkers' and the calls' files start from, if there are any
// such files and no folder has been noted yet.
func (s *Scenario) locateRecordings(dir string) {
	names := make([]string, 0, len(s.Talkers)+engine.PartiesPerCall*len(s.Calls))
	for _, talker := range s.Talkers {
		names = append(names, talker.File)
	}
	for _, call := range s.Calls {
		names = append(names, call.AFile, call.BFile)
	}
	for _, name := range names {
		if s.recordingsDir == "" && name != "" && !strings.HasPrefix(name, voices.Prefix) {
			s.recordingsDir = filepath.Clean(dir)
		}
	}
}
