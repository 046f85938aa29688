package command

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/level"
)

func TestEveryHelpHasExamplesWhoseFlagsExist(t *testing.T) {
	newRoot := func() *cobra.Command { return (&app{stdout: io.Discard, stderr: io.Discard}).rootCommand() }
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		path := cmd.CommandPath()
		_, examples, _ := strings.Cut(mustRunLine(t, strings.TrimPrefix(path, "simulate")+" --help"), "\nExamples:\n")
		if !strings.Contains(examples, path) {
			t.Errorf("%s --help has no example of it", path)
		}
		for _, example := range strings.FieldsFunc(cmd.Example, func(r rune) bool { return strings.ContainsRune("\n|>#", r) }) {
			if words := strings.Fields(example); len(words) > 0 && words[0] == "simulate" {
				found, rest, err := newRoot().Find(words[1:])
				if err == nil {
					err = found.ParseFlags(rest)
				}
				if err != nil {
					t.Errorf("%s: %v", example, err)
				}
			}
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	visit(newRoot())
}

func TestShellCompletesNames(t *testing.T) {
	for typed, want := range map[string]string{
		"call sat":                      "satellite-echo",
		"measure noi":                   "noise",
		"measure noise long-h":          "long-haul",
		"scenarios ec":                  "echo",
		"check mine":                    "toml",
		"plan --system 96":              "960",
		"call --set system=g343":        "system=g343-1",
		"serve --set route.len":         "route.length_km=",
		"call --set route.model=e":      "route.model=exact",
		"budget --sweep b.loop":         "b.loop_km=",
		"call --set route.regulation=f": "route.regulation=false",
		"--set route.crosstalk_db=o":    "route.crosstalk_db=off",
		"check --set filter.2.fi":       "filter.2.file=",
		"call --tap line":               "line.ba",
	} {
		offers := strings.FieldsFunc(mustRunLine(t, cobra.ShellCompRequestCmd+" "+typed), func(r rune) bool { return r == '\n' || r == '\t' })
		if !slices.Contains(offers, want) {
			t.Errorf("%q offers %q, want %q", typed, offers, want)
		}
	}
	if script := mustRunLine(t, "completion bash"); !strings.Contains(script, "__start_simulate") {
		t.Errorf("the script is %.100q", script)
	}
}

func TestSystemFlagHoldsBesideSet(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"call --system supergroup --set seed=2", "call --set seed=2 --system supergroup", "--system supergroup --set seed=2"} {
		if r := jsonOfLine[struct{ System string }](t, line+" --seconds 0.01 --no-report"); r.System != "supergroup" {
			t.Errorf("%s runs %s", line, r.System)
		}
	}
}

func TestTalkerMayBeRaw(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "takes/new.raw", strings.Repeat("\x00\x10\x00\x10\x00\xf0\x00\xf0", 1000)) // 2 kHz at 8 kHz
	saveScratch(t, "s.toml", "[[talker]]\nchannel = 1\nfile = \"takes\\new.raw\"\nraw = s16le:8000")
	mustRunLine(t, smallCall+"s.toml --seconds 0.4 --tap Channel.1")
	if l := toneInRecording(t, "out/channel.1.wav", level.Voice, 2000); math.Abs(l+11.9) > 0.5 {
		t.Errorf("the talker arrives at %.1f dBm0, want -11.9", l)
	}
}

func TestMistakesInUsageSayWhatToType(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "names.toml", "system = 'group'\n[b]\nbalance = 'etzi'")
	saveScratch(t, "talker.toml", "system = 'group'\n[[talker]]\nchannel = 1\n[[talker]]\nchannel = 13")
	saveScratch(t, "event.toml", "system = 'group'\n\n[[event]]\nat_s = 0,5\nset = { b.set = 'wet' }")
	saveScratch(t, "me.wav", "RIFF")
	for line, want := range map[string]string{
		"call --secnds 1":                       "the nearest is --seconds",
		"call -seconds 1":                       "the nearest is --seconds",
		"call –seconds 1":                       "two hyphens",
		"call --seconds 5min":                   "min is not the unit",
		"call --threads 1.5":                    "whole number",
		"call --set seed = 2":                   "put quotes round",
		"call --set talker.file=x":              "talker.1.file",
		"call --plot nowhere/x.svg":             "no folder nowhere/",
		"call names.toml":                       "names.toml: line 3: b.balance",
		"call names.toml --set b.balance=other": "names.toml: b.balance",
		"call talker":                           "there is talker.toml",
		"call me.wav":                           "--a me.wav",
		"call talker.toml":                      "line 4: talker 2",
		"call event.toml":                       "line 3: the event at 0.5 s",
	} {
		if status, _, stderr := runLine(t, line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d and %q, want %q", line, status, stderr, want)
		}
	}
	if r := jsonOfLine[struct{ Seconds float64 }](t, "signal tone --seconds 0,25s --level −10dBm0 -o t.wav"); r.Seconds != 0.25 {
		t.Errorf("0,25s is taken as %g s", r.Seconds)
	}
}
