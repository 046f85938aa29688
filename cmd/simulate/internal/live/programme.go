package live

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines"
)

// A Programme is a scenario with its talkers' recordings. It never changes, so engines may share it.
type Programme struct {
	scenario   longlines.Scenario
	recordings map[string][]float32 // by Talker.File
}

// NewProgramme checks a scenario and reads the recordings of its talkers and further calls.
// After this only a service's file is opened.
func NewProgramme(
	scenario longlines.Scenario, open func(longlines.Talker) (longlines.Source, error),
) (*Programme, error) {
	if err := scenario.Validate(); err != nil {
		return nil, err
	}
	byTime := func(a, b longlines.Event) int { return cmp.Compare(a.AtS, b.AtS) }
	scenario.Events = slices.SortedStableFunc(slices.Values(scenario.Events), byTime)
	for i, event := range scenario.Events {
		scenario.Events[i].Set = mergeKeys(event.Set)
	}

	p := &Programme{scenario: scenario, recordings: map[string][]float32{}}
	for i, talker := range scenario.Talkers {
		if err := p.record(talker, open); err != nil {
			return nil, fmt.Errorf("talker %d: %w", i+1, err)
		}
	}
	for i, call := range scenario.Calls {
		for _, file := range []string{call.AFile, call.BFile} {
			if file == "" {
				continue
			}
			if err := p.record(longlines.Talker{File: file}, open); err != nil {
				return nil, fmt.Errorf("call %d: %w", i+1, err)
			}
		}
	}
	return p, nil
}

// record reads a talker's recording, unless the programme has it already.
func (p *Programme) record(talker longlines.Talker, open func(longlines.Talker) (longlines.Source, error)) error {
	if _, ok := p.recordings[talker.File]; ok {
		return nil
	}
	source, err := open(talker)
	if err != nil {
		return err
	}
	p.recordings[talker.File], err = Record(source)
	return err
}

// Title returns the scenario's title.
func (p *Programme) Title() string { return p.scenario.Title }

// Ear returns the ear that the scenario is meant for.
func (p *Programme) Ear() Ear { return cmp.Or(Ear(p.scenario.Ear), EarA) }

// Events returns the scenario's events, in order of time.
func (p *Programme) Events() []longlines.Event { return p.scenario.Events }

// Values returns the keys of the scenario as it was written, with their values.
func (p *Programme) Values() map[string]string { return Values(p.scenario) }

// Warnings returns those of the scenario as it was written.
func (p *Programme) Warnings() []longlines.Warning { return p.scenario.Warnings() }

// hasEventFor reports whether any of the scenario's events sets a key.
func (p *Programme) hasEventFor(key string) bool {
	return slices.ContainsFunc(p.Events(), func(event longlines.Event) bool {
		_, setsKey := event.Set[key]
		return setsKey
	})
}

// OnSystemOf returns the programme moved to another's system, or as it is if it cannot run there.
func (p *Programme) OnSystemOf(other *Programme) *Programme {
	moved := p.scenario
	moved.Definition = other.scenario.Definition
	if err := moved.Set("system", other.scenario.System); err != nil {
		return p
	}
	moved, err := fitToSystem(moved)
	if err != nil {
		return p
	}
	return &Programme{scenario: moved, recordings: p.recordings}
}
