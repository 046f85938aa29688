package scenarios_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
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
