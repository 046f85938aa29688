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
	// A control with neither is a switch.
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

type choice struct {
	Value string `json:"value"`
	Label string `json:"label"`
	// A system has a medium, under whose title it is listed.
	Medium line.Medium `json:"medium,omitempty"`
	List   string      `json:"list,omitempty"`
}

func controls() (all []control) {
	for _, k := range keys.Of("", &longlines.Scenario{}) {
		panel, label, shown := strings.Cut(k.Tag.Get("control"), "/")
		if table, _, _ := strings.Cut(k.Name, "."); panel == "End" {
			panel += " " + strings.ToUpper(table)
		}
		if shown {
			all = append(all, control{k.Name, panel, label, line.Trait(k.Tag.Get("needs")), newSlider(k), choices(k)})
		}
	}
	return all
}

func newSlider(k keys.Key) *slider {
	const endless, fewestSteps = 80, 100
	s := &slider{Unit: report.UnitOf(k.Name)}
	switch s.Min, s.Max = k.Range(); {
	case s.Min == s.Max:
		return nil
	case math.IsInf(s.Max, 0):
		s.Max, s.Off = s.Min+endless, &s.Max
	case math.IsInf(s.Min, 0):
		s.Min, s.Off = s.Max-endless, &s.Min
	}
	s.Step = math.Pow10(int(math.Floor(math.Log10((s.Max - s.Min) / fewestSteps / 3))))
	return s
}

// choices are those of the key's menu or, if it has none, its words.
func choices(k keys.Key) (all []choice) {
	if k.Name == "system" {
		return systems()
	}
	for item := range strings.SplitSeq(k.Tag.Get("menu"), ",") {
		if value, label, found := strings.Cut(item, "="); found {
			all = append(all, choice{Value: value, Label: label})
		}
	}
	if all != nil {
		return all
	}
	for _, word := range k.Words() {
		all = append(all, choice{Value: word, Label: strings.ToUpper(word[:1]) + word[1:]})
	}
	return all
}

func systems() (all []choice) {
	for _, s := range line.Systems() {
		label := s.Name
		if s.Alias != "" {
			label = fmt.Sprintf("%s (%s)", s.Alias, s.Name)
		}
		all = append(all, choice{s.Name, label, s.Medium, s.Medium.Title()})
	}
	return all
}
