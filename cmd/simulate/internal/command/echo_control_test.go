//go:build unix

package command

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func TestEchoControlFlagsAreOnEveryCommandThatRunsAScenario(t *testing.T) {
	root := (&app{}).rootCommand()
	var without []string
	for _, cmd := range append(root.Commands(), root) {
		if cmd.Flags().Lookup("echo-control-a") == nil && strings.Contains(cmd.Use, "SCENARIO") {
			without = append(without, cmd.Name())
		}
	}
	if slices.ContainsFunc(without, func(name string) bool { return name != "budget" && name != "plan" }) {
		t.Errorf("these lack the flags: %v", without)
	}
}

func TestAFailingEchoControlIsNamed(t *testing.T) {
	call := "call --system group --seconds 0.1 --no-report --out " + t.TempDir()
	for _, test := range []struct {
		line, program string
		status        int
		want          string
	}{
		{call + " --echo-control-a", "exit 3", statusBadInput, `--echo-control-a "exit 3" has ended (exit status 3)`},
		{call + " --echo-control-b", " ", statusBadInput, "name a program"},
		{"television --set route.model=ideal --out " + t.TempDir() + " --echo-control-b", "exit 3", statusDone, "--echo-control-b has no effect here"},
		{call + " --set b.echo_control=none --echo-control-b", "exit 3", statusDone, "your own is not used"},
		{"measure echo --system group --echo-control-b", "exit 3", statusBadInput, `--echo-control-b "exit 3" has ended`},
		{"check --only canceller --echo-control-b", "exit 3", statusBadInput, `--echo-control-b "exit 3" has ended`},
		{"measure level --system group --echo-control-b", "exit 3", statusDone, "--echo-control-b has no effect here"},
	} {
		var stdout, stderr bytes.Buffer
		if status := Run(t.Context(), append(strings.Fields(test.line), test.program), &stdout, &stderr); status != test.status || !strings.Contains(stderr.String(), test.want) {
			t.Errorf("%s: status %d: %s", test.line, status, &stderr)
		}
	}
}
