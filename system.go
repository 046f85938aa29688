package longlines

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
)

// customSystem names the system that a scenario's own Definition describes.
const customSystem = "custom"

// LineSystem returns the system that the scenario names or defines.
func (s Scenario) LineSystem() (line.System, error) {
	system, err := s.lookupSystem(s.System)
	return system, keys.Wrap("system", err)
}

// SystemName returns System, or for a system of the user's own the name in its Definition.
func (s Scenario) SystemName() string {
	if !strings.EqualFold(s.System, customSystem) {
		return s.System
	}
	system, err := s.LineSystem()
	if err != nil {
		return s.System
	}
	return system.Name
}

// lookupSystem returns a system by any name that the scenario may use, with the scenario's choice of pilots.
func (s Scenario) lookupSystem(name string) (line.System, error) {
	system, err := s.lookupWithUsualPilots(name)
	if err != nil {
		return system, err
	}
	linePilotsHz, _ := s.linePilotsHz() // Links refuses what is not a number
	return system.WithPilots(linePilotsHz, s.Terminal.Pilots)
}

// lookupWithUsualPilots returns a built-in system, or for "custom" the one in the scenario's Definition.
func (s Scenario) lookupWithUsualPilots(name string) (line.System, error) {
	switch {
	case isSystemFile(name) && name == s.System:
		return line.System{}, fmt.Errorf("%.80q has not been read: call Scenario.ReadFiles first", name)
	case isSystemFile(name):
		return line.System{}, fmt.Errorf("only the key system may name a file such as %.80q: "+
			`use a built-in system here, or "custom" for that key's file`, name)
	case !strings.EqualFold(name, customSystem):
		return line.LookupSystem(name)
	case s.Definition == "":
		return line.System{}, errors.New(`"custom" needs the key definition: give it, or the name of a .toml file`)
	default:
		return line.ParseSystem([]byte(s.Definition))
	}
}

// linePilotsHz returns the frequencies that route.line_pilots_khz lists.
func (s Scenario) linePilotsHz() ([]float64, error) {
	var pilotsHz []float64
	for _, word := range splitList(s.Route.LinePilotsKHz) {
		kHz, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, keys.Errorf("route.line_pilots_khz", " has %.80q: use numbers, such as [60, 4287]", word)
		}
		pilotsHz = append(pilotsHz, 1000*kHz)
	}
	return pilotsHz, nil
}

// checkLinePilots refuses a line pilot that none of the route's systems may have. If none has any choice,
// the key is idle, which is for a warning to say.
func (s Scenario) checkLinePilots(systems map[string]line.System) error {
	chosenHz, err := s.linePilotsHz()
	if err != nil || len(chosenHz) == 0 {
		return err
	}

	var choicesKHz []float64
	for _, system := range systems {
		for _, hz := range system.LinePilotChoices() {
			choicesKHz = append(choicesKHz, hz/1000)
		}
	}
	if len(choicesKHz) == 0 {
		return nil
	}
	slices.Sort(choicesKHz)
	choicesKHz = slices.Compact(choicesKHz)

	for _, hz := range chosenHz {
		if !slices.Contains(choicesKHz, hz/1000) {
			return keys.Errorf("route.line_pilots_khz", " has %g: choose from %v", hz/1000, choicesKHz)
		}
	}
	return nil
}
