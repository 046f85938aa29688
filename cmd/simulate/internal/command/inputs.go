package command

import (
	"errors"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// inputRecordings are the sound files that a command has open for reading.
type inputRecordings struct {
	app        *app
	readers    []*audio.Reader
	stdinTaken bool
}

// openVoice opens a file, "-" or a built-in voice, at the channel's rate.
func (r *inputRecordings) openVoice(path string) (*audio.Reader, error) {
	return r.openVoiceAs(r.app.raw, path)
}

// openVoiceAs is openVoice with another description of a file that has no header.
func (r *inputRecordings) openVoiceAs(raw audio.Raw, path string) (*audio.Reader, error) {
	if path == standardStream {
		if r.stdinTaken {
			return nil, errors.New("standard input (-) can be read only once: name a file for the other input")
		}
		r.stdinTaken = true
	}

	var file *audio.Reader
	var err error
	if strings.HasPrefix(path, voices.Prefix) {
		file, err = voices.Open(path)
	} else {
		file, err = raw.OpenFrom(r.app.stdin(path), path)
	}
	if err != nil {
		return nil, err
	}
	file.WatchLevel(level.Voice)

	voice, err := file.Resample(channel.RateHz, audio.VoicePassHz)
	if err != nil {
		file.Close()
		return nil, err
	}
	r.readers = append(r.readers, voice)
	return voice, nil
}

// openLine opens a recording of a line, real or complex, at its own rate.
func (r *inputRecordings) openLine(path string) (*audio.Reader, error) {
	line, err := r.app.raw.OpenLine(r.app.stdin(path), path)
	if err != nil {
		return nil, err
	}
	line.WatchLevel(level.Line)
	r.readers = append(r.readers, line)
	return line, nil
}

// openAtOwnRate opens a recording of any real signal, and does not resample it.
func (r *inputRecordings) openAtOwnRate(path string) (*audio.Reader, error) {
	reader, err := r.app.raw.OpenFrom(r.app.stdin(path), path)
	if err != nil {
		return nil, err
	}
	r.readers = append(r.readers, reader)
	return reader, nil
}

// longestSeconds returns the length of the longest recording, or 0 if any is of unknown length.
func (r *inputRecordings) longestSeconds() float64 {
	var longest float64
	for _, reader := range r.readers {
		samples, known := reader.Len()
		if !known {
			return 0
		}
		longest = max(longest, float64(samples)/float64(reader.RateHz()))
	}
	return longest
}

// close closes the recordings opened so far, and prints their warnings. A file that was opened
// several times is warned of once.
func (r *inputRecordings) close() {
	var printed []string
	for _, reader := range r.readers {
		for _, warning := range reader.Warnings() {
			if !slices.Contains(printed, warning) {
				printed = append(printed, warning)
				r.app.warnf("%s", warning)
			}
		}
		reader.Close()
	}
	r.readers = nil
}
