package sip

import (
	"io"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A recordingLibrary reads each file once, so that every run can play it from memory.
type recordingLibrary struct {
	open       func(longlines.Talker) (longlines.Source, error)
	recordings map[string][]float32
}

// read returns the whole of a talker's recording.
func (r recordingLibrary) read(talker longlines.Talker) ([]float32, error) {
	if samples, ok := r.recordings[talker.File]; ok {
		return samples, nil
	}
	source, err := r.open(talker)
	if err != nil {
		return nil, err
	}
	samples, err := live.Record(source)
	if err != nil {
		return nil, err
	}
	r.recordings[talker.File] = samples
	return samples, nil
}

// readAll returns the recording in each file, or nil where the name is empty.
func (r recordingLibrary) readAll(files []string) ([][]float32, error) {
	all := make([][]float32, len(files))
	for i, file := range files {
		if file == "" {
			continue
		}
		var err error
		all[i], err = r.read(longlines.Talker{File: file})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// loop opens a talker's recording to be played over and over.
func (r recordingLibrary) loop(talker longlines.Talker) (longlines.Source, error) {
	samples, err := r.read(talker)
	if err != nil {
		return nil, err
	}
	return &audio.Loop{Samples: samples}, nil
}

// once opens a file to be played to its end, for its level to be measured. It returns nil if the name is empty.
func (r recordingLibrary) once(file string) (longlines.Source, error) {
	if file == "" {
		return nil, nil
	}
	samples, err := r.read(longlines.Talker{File: file})
	if err != nil {
		return nil, err
	}
	return &playback{left: samples}, nil
}

// A playback reads a recording from memory.
type playback struct{ left []float32 }

func (p *playback) Read(dst []float32) (int, error) {
	if len(p.left) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, p.left)
	p.left = p.left[n:]
	return n, nil
}
