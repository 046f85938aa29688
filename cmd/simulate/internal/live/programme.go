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

// NewProgramme checks a scenario and reads its talkers. After this only a service's file is opened.
func NewProgramme(
	scenario longlines.Scenario, open func(longlines.Talker) (longlines.Source, error),
) (*Programme, error) {
	if err := scenario.Validate(); err != nil {
		return nil, err
	}
	byTime := func(a, b longlines.Event) int { return cmp.Compare(a.AtS, b.AtS) }
	scenario.Events = slices.SortedStableFunc(slices.Values(scenario.Events), byTime)

	recordings := map[string][]float32{}
	for i, talker := range scenario.Talkers {
		if _, ok := recordings[talker.File]; ok {
			continue
		}
		source, err := open(talker)
		if err != nil {
			return nil, fmt.Errorf("talker %d: %w", i+1, err)
		}
		samples, err := Record(source)
		if err != nil {
			return nil, fmt.Errorf("talker %d: %w", i+1, err)
		}
		recordings[talker.File] = samples
	}
	return &Programme{scenario: scenario, recordings: recordings}, nil
}

// Title returns the scenario's title.
func (p *Programme) Title() string { return p.scenario.Title }

// Ear returns the ear that the scenario is meant for.
func (p *Programme) Ear() Ear { return cmp.Or(Ear(p.scenario.Ear), EarA) }

// Events returns the scenario's events, in order of time.
func (p *Programme) Events() []longlines.Event { return p.scenario.Events }

// OnSystemOf returns the programme moved to another's system, or as it is if it cannot run there.
func (p *Programme) OnSystemOf(other *Programme) *Programme {
	moved := p.scenario
	moved.Definition = other.scenario.Definition
	if err := moved.Set("system", other.scenario.System); err != nil {
		return p
	}
	moved = fitToSystem(moved)
	if err := moved.Validate(); err != nil {
		return p
	}
	return &Programme{scenario: moved, recordings: p.recordings}
}
