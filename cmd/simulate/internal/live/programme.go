package live

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// maxRecordingMinutes bounds a recording, which is held in memory so that it can repeat.
const maxRecordingMinutes = 60

// A Programme is a scenario with its talkers' recordings. It never changes, so engines may share it.
type Programme struct {
	scenario   longlines.Scenario
	recordings map[string][]float32 // by Talker.File
}

// NewProgramme checks a scenario and reads its talkers. After this only a service's file is opened.
func NewProgramme(s longlines.Scenario, open func(longlines.Talker) (longlines.Source, error)) (*Programme, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	s.Events = slices.SortedStableFunc(slices.Values(s.Events), func(x, y longlines.Event) int { return cmp.Compare(x.AtS, y.AtS) })
	p := &Programme{s, map[string][]float32{}}
	for i, t := range s.Talkers {
		if _, known := p.recordings[t.File]; known {
			continue
		}
		source, err := open(t)
		if err == nil {
			p.recordings[t.File], err = Record(source)
		}
		if err != nil {
			return nil, fmt.Errorf("talker %d: %w", i+1, err)
		}
	}
	return p, nil
}

// Title returns the scenario's title.
func (p *Programme) Title() string { return p.scenario.Title }

// Ear returns the one that the scenario is meant for.
func (p *Programme) Ear() Ear { return cmp.Or(Ear(p.scenario.Ear), EarA) }

// Events returns the scenario's events, in order of time.
func (p *Programme) Events() []longlines.Event { return p.scenario.Events }

// OnSystemOf returns the programme moved to another's system, or as it is if it cannot run there.
func (p *Programme) OnSystemOf(other *Programme) *Programme {
	s := p.scenario
	s.Definition = other.scenario.Definition
	err := s.Set("system", other.scenario.System)
	if s = fitted(s); err != nil || s.Validate() != nil {
		return p
	}
	return &Programme{s, p.recordings}
}

// Record reads the whole of a source. The result is not nil, even if it is empty.
func Record(source longlines.Source) ([]float32, error) {
	samples, second := []float32{}, make([]float32, channel.RateHz)
	for len(samples) <= maxRecordingMinutes*60*channel.RateHz {
		n, err := source.Read(second)
		samples = append(samples, second[:n]...)
		if errors.Is(err, io.EOF) {
			return samples, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("the recording is longer than %d minutes: cut it, or use the command call", maxRecordingMinutes)
}

// A loop plays a recording again and again, at the start of each period.
type loop struct {
	samples    []float32
	period, at int64
}

// pauseFrames is the least silence between two playings, in which the last echo is heard.
const pauseFrames = channel.RateHz

// newLoop keeps a recording in step with a conversation of some period, if it fits in that.
func newLoop(samples []float32, period, at int64) *loop {
	return &loop{samples, max(period, int64(len(samples))+pauseFrames), at}
}

// Read never fails and never ends.
func (l *loop) Read(dst []float32) (int, error) {
	l.readAt(dst, l.at)
	l.at += int64(len(dst))
	return len(dst), nil
}

func (l *loop) readAt(dst []float32, frame int64) {
	for i := range dst {
		dst[i] = 0
		if at := (frame + int64(i)) % l.period; at < int64(len(l.samples)) {
			dst[i] = l.samples[at]
		}
	}
}
