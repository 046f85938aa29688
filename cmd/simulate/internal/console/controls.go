package console

import (
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/line"
)

// A control is the page's input for a key, as the key's tags describe it.
type control struct {
	Key   string `json:"key"`
	Panel string `json:"panel"`
	Label string `json:"label"`
	// Needs is the trait of a medium without which it is hidden.
	Needs line.Trait `json:"-"`
	// A control with neither a slider nor choices is a switch.
	Slider  *slider  `json:"slider,omitempty"`
	Choices []choice `json:"choices,omitempty"`
}

// A slider covers its key's range. Where that has no end, its last step that way is Off.
type slider struct {
	Min  float64  `json:"min"`
	Max  float64  `json:"max"`
	Step float64  `json:"step"`
	Off  *float64 `json:"off,omitempty"`
	Unit string   `json:"unit"`
}

// A choice is one item of a menu.
type choice struct {
	Value string `json:"value"`
	Label string `json:"label"`
	// A system has a medium, under whose title it is listed.
	Medium line.Medium `json:"medium,omitempty"`
	List   string      `json:"list,omitempty"`
}

// These are design values.
const (
	// openEndedSliderRange is the length of a slider whose key's range has no end one way. It is in
	// the key's unit.
	openEndedSliderRange = 80
	// minSliderSteps is the fewest steps that a slider has. A step is a power of ten, so it may have
	// up to ten times as many.
	minSliderSteps = 300
)

// controls returns a control for each key of a scenario that has a tag such as control:"Panel/Label".
func controls() []control {
	var all []control
	for _, key := range keys.Of("", &longlines.Scenario{}) {
		panel, label, hasControl := strings.Cut(key.Tag.Get("control"), "/")
		if !hasControl {
			continue
		}
		// The two ends share their tags, but have a panel each: "End A" and "End B".
		if panel == "End" {
			table, _, _ := strings.Cut(key.Name, ".")
			panel += " " + strings.ToUpper(table)
		}

		all = append(all, control{
			Key:     key.Name,
			Panel:   panel,
			Label:   label,
			Needs:   line.Trait(key.Tag.Get("needs")),
			Slider:  newSlider(key),
			Choices: choicesOf(key),
		})
	}
	return all
}

// newSlider returns the slider for a key, or nil if the key has no range of numbers.
func newSlider(key keys.Key) *slider {
	low, high := key.Range()
	if low == high {
		return nil
	}

	var off *float64
	switch {
	case math.IsInf(high, 0):
		high = low + openEndedSliderRange
		off = &high
	case math.IsInf(low, 0):
		low = high - openEndedSliderRange
		off = &low
	}

	stepExponent := math.Floor(math.Log10((high - low) / minSliderSteps))
	return &slider{
		Min:  low,
		Max:  high,
		Step: math.Pow10(int(stepExponent)),
		Off:  off,
		Unit: report.UnitOf(key.Name),
	}
}

// choicesOf returns the items of a key's tag menu:"value=Label,…". If it has none, it returns the
// words that the key takes, if any.
func choicesOf(key keys.Key) []choice {
	if key.Name == "system" {
		return systemChoices()
	}

	var choices []choice
	for item := range strings.SplitSeq(key.Tag.Get("menu"), ",") {
		value, label, found := strings.Cut(item, "=")
		if found {
			choices = append(choices, choice{Value: value, Label: label})
		}
	}
	if len(choices) > 0 {
		return choices
	}

	for _, word := range key.Words() {
		capitalised := strings.ToUpper(word[:1]) + word[1:]
		choices = append(choices, choice{Value: word, Label: capitalised})
	}
	return choices
}

// systemChoices returns a choice for each system of the catalogue, listed under its medium.
func systemChoices() []choice {
	var choices []choice
	for _, system := range line.Systems() {
		label := system.Name
		if system.Alias != "" {
			label = fmt.Sprintf("%s (%s)", system.Alias, system.Name)
		}
		choices = append(choices, choice{
			Value:  system.Name,
			Label:  label,
			Medium: system.Medium,
			List:   system.Medium.Title(),
		})
	}
	return choices
}
