package console

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// These are design values.
const (
	// maxRecordingBytes and maxRecordingMinutes bound the disk and the memory that a page can take.
	maxRecordingBytes   = 50e6
	maxRecordingMinutes = 10
	// uploadTimeout is how long a page may take to send a recording, and the server to decode it.
	uploadTimeout = 2 * time.Minute
	// maxNameRunes bounds the name of a recording in a message.
	maxNameRunes = 80
)

// An uploadResult answers a recording that has been read.
type uploadResult struct {
	// Warnings are the faults that did not stop the reading.
	Warnings []string `json:"warnings"`
}

// serveRecording reads the sound file in a request's body, and gives it to a session's engine as the
// listener's own recording. A refusal is plain text.
func (s *server) serveRecording(w http.ResponseWriter, r *http.Request) {
	c := s.sessions.find(r.URL.Query().Get("session"))
	if c == nil {
		http.Error(w, "the call that this recording is for has ended", http.StatusNotFound)
		return
	}
	c.uploading.Lock()
	defer c.uploading.Unlock()

	// If the deadlines cannot be moved, the server's own stand.
	deadline := time.Now().Add(uploadTimeout)
	_ = http.NewResponseController(w).SetReadDeadline(deadline)
	_ = http.NewResponseController(w).SetWriteDeadline(deadline)

	name := fmt.Sprintf("%.*s", maxNameRunes, r.URL.Query().Get("name"))
	samples, warnings, err := s.readUpload(http.MaxBytesReader(w, r.Body, maxRecordingBytes), name)
	if err == nil {
		err = c.engine.SetRecording(samples)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}

	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(uploadResult{Warnings: warnings}) // if the page is still there
}

// readUpload decodes a sound file as a command would, by way of a temporary file. Its error and its
// warnings call the file by the name that the page gave.
func (s *server) readUpload(body io.Reader, name string) (samples []float32, warnings []string, err error) {
	// The ending tells the format of a file with no header. That of SigMF would have a second file opened.
	ending := regexp.MustCompile(`\.[[:alnum:]]+$`).FindString(name)
	if strings.HasPrefix(strings.ToLower(filepath.Ext(name)), ".sigmf") {
		return nil, nil, fmt.Errorf("%s: a SigMF recording is two files, and the page takes one: use a WAV file", name)
	}

	path, err := writeTemporary(body, ending)
	if _, isTooLarge := errors.AsType[*http.MaxBytesError](err); isTooLarge {
		return nil, nil, fmt.Errorf("%s is over %g MB: use a shorter recording", name, maxRecordingBytes/1e6)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	defer os.Remove(path)

	samples, warnings, err = s.readRecording(path)
	if err != nil {
		return nil, nil, errors.New(strings.ReplaceAll(err.Error(), path, name))
	}
	renamed := []string{}
	for _, warning := range warnings {
		renamed = append(renamed, strings.ReplaceAll(warning, path, name))
	}
	return samples, renamed, nil
}

// writeTemporary copies a stream to a new file whose name has an ending, and returns its path. After an
// error there is no file.
func writeTemporary(body io.Reader, ending string) (string, error) {
	file, err := os.CreateTemp("", "longlines-*"+ending)
	if err != nil {
		return "", err
	}
	_, copyErr := io.Copy(file, body)
	if err := errors.Join(copyErr, file.Close()); err != nil {
		_ = os.Remove(file.Name()) // The first error is the one to report.
		return "", err
	}
	return file.Name(), nil
}

// readRecording returns a sound file's samples at the channel's rate, and its reader's warnings.
func (s *server) readRecording(path string) (samples []float32, warnings []string, err error) {
	file, err := s.Raw.Open(path)
	if err != nil {
		return nil, nil, err
	}
	file.WatchLevel(level.Voice)
	voice, err := file.Resample(channel.RateHz, audio.VoicePassHz)
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	defer voice.Close()

	samples, err = live.RecordUpTo(voice, maxRecordingMinutes)
	if errors.Is(err, live.ErrTooLong) {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return samples, voice.Warnings(), err
}
