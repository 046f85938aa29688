package console

import (
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/line"
)

// A control is the page's input for a key, as the key's tags describe it.
type control struct {
	Key   string `json:"key"`
	Panel string `json:"panel"`
	Label string `json:"label"`
	// Title names it away from its panel, as in "Balance at B".
	Title string `json:"title"`
	// ActsOnIdeal says that it has an effect on the ideal circuit too.
	ActsOnIdeal bool `json:"acts_on_ideal"`
	// Live says that its key can change without a new simulator.
	Live bool `json:"-"`
	// Needs is the trait of a medium without which it is hidden.
	Needs line.Trait `json:"-"`
	// A control with neither a slider nor choices is a switch.
	Slider  *slider  `json:"slider,omitempty"`
	Choices []choice `json:"choices,omitempty"`
}

// laysOutPlant reports whether the control is a menu that chooses what is built.
func (c control) laysOutPlant() bool { return len(c.Choices) > 0 && !c.Live }

// sampleValues returns the control's choices, the ends and the middle of its slider, or its two states.
func (c control) sampleValues() []string {
	if c.Slider != nil {
		middle := (c.Slider.Min + c.Slider.Max) / 2
		return []string{c.Slider.valueAt(c.Slider.Min), c.Slider.valueAt(middle), c.Slider.valueAt(c.Slider.Max)}
	}
	if len(c.Choices) == 0 {
		return []string{"false", "true"}
	}
	var values []string
	for _, each := range c.Choices {
		values = append(values, each.Value)
	}
	return values
}

// controlFor returns the control of a key, or the zero value if it has none.
func (s *server) controlFor(key string) control {
	for _, offered := range s.controls {
		if offered.Key == key {
			return offered
		}
	}
	return control{}
}

// A slider covers its key's range. If the key may be "off", that is the last step one way: Off.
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
		table, _, _ := strings.Cut(key.Name, ".")
		title := label + atEnd(table)
		switch panel {
		case "End":
			panel += " " + strings.ToUpper(table)
		case "Filters": // whose labels, such as "Channel", say nothing alone
			title = panel + ", " + strings.ToLower(label)
		}

		offered := control{
			Key:     key.Name,
			Panel:   panel,
			Label:   label,
			Title:   title,
			Live:    key.Live(),
			Needs:   line.Trait(key.Tag.Get("needs")),
			Slider:  newSlider(key),
			Choices: choicesOf(key),
		}
		offered.ActsOnIdeal = live.IdealKeeps(key.Name, offered.sampleValues())
		all = append(all, offered)
	}
	return all
}

// atEnd returns " at A" or " at B" for the table of an end, and nothing for any other.
func atEnd(table string) string {
	if table == "a" || table == "b" {
		return " at " + strings.ToUpper(table)
	}
	return ""
}

// capitalised returns an ASCII text with its first letter in upper case.
func capitalised(text string) string {
	if text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:]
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

	stepExponent := int(math.Floor(math.Log10((high - low) / minSliderSteps)))
	unit := report.UnitOf(key.Name)

	// A key that is a number or else off gets one more step, at the end where it does least: beyond the
	// greatest loss, or below the least level or time. Whole steps are counted, so that it is a round number.
	if key.IsSwitchable() {
		stepsPerUnit := math.Pow10(-stepExponent)
		if unit == "dB" {
			high = (math.Round(high*stepsPerUnit) + 1) / stepsPerUnit
			off = &high
		} else {
			low = (math.Round(low*stepsPerUnit) - 1) / stepsPerUnit
			off = &low
		}
	}
	return &slider{Min: low, Max: high, Step: math.Pow10(stepExponent), Off: off, Unit: unit}
}

// valueAt returns the value that a position of the slider stands for, on a linear scale.
func (s slider) valueAt(position float64) string {
	if s.Off != nil && position == *s.Off {
		return "off"
	}
	return fmt.Sprint(position)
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
		choices = append(choices, choice{Value: word, Label: capitalised(word)})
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
