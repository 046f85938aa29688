package command

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/scenarios"
)

// addShellCommands adds cobra's own commands early, to give them examples.
func addShellCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()

	examples := map[string]string{
		"help":                  "simulate help call",
		"completion":            "source <(simulate completion bash)",
		"completion bash":       "source <(simulate completion bash)",
		"completion zsh":        "source <(simulate completion zsh)",
		"completion fish":       "simulate completion fish | source",
		"completion powershell": "simulate completion powershell | Out-String | Invoke-Expression",
	}
	for path, example := range examples {
		cmd, _, err := root.Find(strings.Fields(path))
		if err == nil {
			cmd.Example = "  " + example
		}
	}
}

// addCompletions lets the shell complete the values of a command's flags, and its scenario.
func addCompletions(cmd *cobra.Command) {
	completionOfFlag := map[string]cobra.CompletionFunc{
		"set":     completeSetting,
		"sweep":   completeSetting,
		"system":  completeNameOrFile(systemNames),
		"tap":     completeWords("a.send", "a.receive", "b.send", "b.receive", "line.ab", "line.ba"),
		"format":  completeWords("f32", "s16", "s24", "s32"),
		"job":     completeWords("muxdemux", "full", "calls"),
		"as":      completeWords("a", "b", "both"),
		"samples": completeWords("s16le", "f32le", "alaw", "ulaw"),
	}
	for name, complete := range completionOfFlag {
		if cmd.LocalFlags().Lookup(name) != nil {
			_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails only if the command has its own
		}
	}
	addScenarioCompletion(cmd)
}

// addScenarioCompletion completes the scenario among a command's arguments, if it takes one. An
// argument before that, such as the kind of a measurement, is completed from the command's ValidArgs.
func addScenarioCompletion(cmd *cobra.Command) {
	index := scenarioArgumentIndex(cmd)
	if index < 0 || cmd.ValidArgsFunction != nil {
		return
	}
	completeKind := completeWords(cmd.ValidArgs...)
	completeScenario := completeNameOrFile(scenarios.Names)

	cmd.ValidArgs = nil // which would hide the function
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		switch {
		case len(args) < index:
			return completeKind(cmd, args, typed)
		case len(args) == index:
			return completeScenario(cmd, args, typed)
		default:
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
	}
}

// completeWords offers some fixed words, and no files.
func completeWords(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeNameOrFile offers built-in names or, if none fits, TOML files.
func completeNameOrFile(names func() []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		matches := startingWith(typed, names())
		if len(matches) == 0 {
			return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
		}
		return matches, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeSetting completes key=value. It offers the keys and then, after the equals sign, a key's words.
func completeSetting(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	name, _, hasValue := strings.Cut(typed, "=")
	var offers []string
	for _, key := range longlines.Default().Keys() {
		if isKeyInList(key.Name) {
			key.Name = withTableNumber(key.Name, name)
		}
		if !hasValue {
			offers = append(offers, cobra.CompletionWithDesc(key.Name+"=", key.Doc))
		} else if key.Name == name {
			for _, word := range wordsOfKey(key) {
				offers = append(offers, name+"="+word)
			}
		}
	}

	directive := cobra.ShellCompDirectiveNoFileComp
	if !hasValue {
		directive |= cobra.ShellCompDirectiveNoSpace // The value follows the equals sign directly.
	}
	return startingWith(typed, offers), directive
}

// withTableNumber puts into the name of a key in a list the number of the table that is being typed, or
// else 1. So "filter.file" becomes "filter.1.file".
func withTableNumber(name, typed string) string {
	list, inner, _ := strings.Cut(name, ".")
	_, index, _, _ := keys.SplitInList(typed)
	return fmt.Sprintf("%s.%d.%s", list, index+1, inner)
}

// wordsOfKey returns the values of a key that are words. It reads them from the key's description of
// what is allowed, such as "lumped, exact or ideal" or "0 to 100, or off".
func wordsOfKey(key longlines.Key) []string {
	switch {
	case key.Name == "system":
		return systemNames()
	case key.Value == "true" || key.Value == "false":
		return []string{"true", "false"}
	case strings.HasSuffix(key.Allowed, ", or off"):
		return []string{"off"}
	case strings.Contains(key.Allowed, " or "):
		list := strings.Replace(key.Allowed, " or ", ", ", 1)
		return strings.Split(list, ", ")
	default:
		return nil
	}
}

// systemNames returns the name of each built-in system, and its alias if it has one.
func systemNames() []string {
	var names []string
	for _, system := range line.Systems() {
		names = append(names, system.Name)
		if system.Alias != "" {
			names = append(names, system.Alias)
		}
	}
	return names
}

// startingWith returns those of the words that begin with what has been typed.
func startingWith(typed string, words []string) []string {
	var matches []string
	for _, word := range words {
		if strings.HasPrefix(word, typed) {
			matches = append(matches, word)
		}
	}
	return matches
}
