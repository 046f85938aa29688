package batch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/activespeech"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// A recording is what was found by reading one to its end. The zero value is silence.
type recording struct {
	frames int64
	// activeLevel is that of P.56, if it has any speech.
	activeLevel level.DBm0
	hasSpeech   bool
	// digest is a hash of the samples, by which a later run knows whether they have changed.
	digest [sha256.Size]byte
}

// openVoice opens a recording or a built-in voice, at the channel's rate.
func openVoice(raw audio.Raw, path string) (*audio.Reader, error) {
	file, err := openSound(raw, path)
	if err != nil {
		return nil, err
	}
	file.WatchLevel(level.Voice)
	voice, err := file.Resample(channel.RateHz, audio.VoicePassHz)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return voice, nil
}

func openSound(raw audio.Raw, path string) (*audio.Reader, error) {
	if strings.HasPrefix(path, voices.Prefix) {
		return voices.Open(path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil, fmt.Errorf("%s is a pipe or a device, but a batch reads a recording more than once: name a file", path)
	}
	noStdin := strings.NewReader("")
	return raw.OpenFrom(noStdin, path)
}

// readRecording reads a recording to its end, and writes its samples to out, as float32.
func (b *batch) readRecording(ctx context.Context, path string, out io.Writer) (recording, error) {
	voice, err := openVoice(b.Raw, path)
	if err != nil {
		return recording{}, err
	}
	defer voice.Close()

	var found recording
	var meter activespeech.Meter
	hash := sha256.New()
	samples := make([]float32, blockFrames)
	var encoded []byte
	for ctx.Err() == nil {
		n, err := voice.Read(samples)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return recording{}, err
		}
		if err := engine.CheckSamples(samples[:n], path, found.frames); err != nil {
			return recording{}, err
		}
		encoded, _ = audio.F32LE.Encode(encoded[:0], samples[:n]) // Floats are never clipped.
		hash.Write(encoded)
		_ = meter.Write(samples[:n]) // which never fails
		if _, err := out.Write(encoded); err != nil {
			return recording{}, err
		}
		found.frames += int64(n)
	}
	if err := ctx.Err(); err != nil {
		return recording{}, err
	}
	if found.frames == 0 {
		return recording{}, fmt.Errorf("%s has no samples", path)
	}

	for _, warning := range voice.Warnings() {
		b.messages.warn(warning, "")
	}
	hash.Sum(found.digest[:0])
	found.activeLevel, found.hasSpeech = meter.Level()
	return found, nil
}

// openVoices are the recordings that one call has open.
type openVoices []*audio.Reader

// open opens a further one. An empty path is silence, for which it returns nil.
func (v *openVoices) open(raw audio.Raw, path string) (longlines.Source, error) {
	if path == "" {
		return nil, nil
	}
	voice, err := openVoice(raw, path)
	if err != nil {
		return nil, err
	}
	*v = append(*v, voice)
	return voice, nil
}

func (v *openVoices) close() {
	for _, voice := range *v {
		_ = voice.Close() // It was only read.
	}
}
