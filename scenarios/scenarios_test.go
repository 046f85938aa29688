package scenarios_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/scenarios"
)

func TestEveryScenarioIsValidAndExplained(t *testing.T) {
	if len(scenarios.Names()) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			text, err := scenarios.Text(name)
			if err != nil {
				t.Fatal(err)
			}
			s, err := longlines.Parse(text)
			if err == nil {
				err = s.Validate()
			}
			if err != nil {
				t.Fatal(err)
			}
			if s.Title == "" || s.Listen == "" || !strings.Contains(string(text), "# ") {
				t.Error("it needs a title, a listen key and comments")
			}
			for _, talker := range s.Talkers {
				if _, err := voices.Open(talker.File); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestEveryScenarioFitsEverySystemWithRoomForIt(t *testing.T) {
	for _, name := range scenarios.Names() {
		text, _ := scenarios.Text(name)
		own, _ := longlines.Parse(text)
		if warnings := own.Warnings(); warnings != nil {
			t.Errorf("%s gives %v", name, warnings)
		}
		for _, system := range line.Systems() {
			plan, _ := system.Plan()
			if n := len(plan.Channels()); n > 600 || n < map[string]int{"adjacent-channel": 2, "edge-channel": 12, "leaky-station": 180, "neighbours": 12}[name] {
				continue // too slow, or too small
			}
			s := own
			if err := errors.Join(s.Set("system", system.Name), s.Validate()); err != nil {
				t.Errorf("%s on %s: %v", name, system.Name, err)
			}
		}
	}
}

func ExampleText() {
	text, err := scenarios.Text("echo")
	if err != nil {
		panic(err)
	}
	s, err := longlines.Parse(text)
	fmt.Println(s.Route.ExtraDelayMs, err)

	_, err = scenarios.Text("overlord")
	fmt.Println(err)
	// Output:
	// 270 <nil>
	// no built-in scenario is called "overlord": the nearest is "overload"
}
