package command

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/scenarios"
)

// addShellCommands adds cobra's own commands early, to give them examples.
func addShellCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for path, example := range map[string]string{
		"help":                  "simulate help call",
		"completion":            "source <(simulate completion bash)",
		"completion bash":       "source <(simulate completion bash)",
		"completion zsh":        "source <(simulate completion zsh)",
		"completion fish":       "simulate completion fish | source",
		"completion powershell": "simulate completion powershell | Out-String | Invoke-Expression",
	} {
		if cmd, _, err := root.Find(strings.Fields(path)); err == nil {
			cmd.Example = "  " + example
		}
	}
}

// addCompletions completes a command's scenario, and its flags by their names.
func addCompletions(cmd *cobra.Command) {
	for name, complete := range map[string]cobra.CompletionFunc{
		"set":     completeSetting,
		"sweep":   completeSetting,
		"system":  completeNameOrFile(systemNames),
		"tap":     fixedWords("a.send", "a.receive", "b.send", "b.receive", "line.ab", "line.ba"),
		"format":  fixedWords("f32", "s16", "s24", "s32"),
		"job":     fixedWords("muxdemux", "full"),
		"as":      fixedWords("a", "b", "both"),
		"samples": fixedWords("s16le", "f32le", "alaw", "ulaw"),
	} {
		if cmd.LocalFlags().Lookup(name) != nil {
			_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails only if the command has its own
		}
	}
	place := slices.Index(strings.Fields(cmd.Use), "[SCENARIO]") - 1
	if place < 0 || cmd.ValidArgsFunction != nil {
		return
	}
	kinds := cmd.ValidArgs
	cmd.ValidArgs = nil
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		switch {
		case len(args) < place:
			return fixedWords(kinds...)(cmd, args, typed)
		case len(args) == place:
			return completeNameOrFile(scenarios.Names)(cmd, args, typed)
		}
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
}

func fixedWords(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeNameOrFile offers built-in names or, if none fits, TOML files.
func completeNameOrFile(names func() []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		if fits := startingWith(typed, names()); len(fits) > 0 {
			return fits, cobra.ShellCompDirectiveNoFileComp
		}
		return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
	}
}

// completeSetting offers the keys and then, after the equals sign, a key's words.
func completeSetting(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	name, _, hasValue := strings.Cut(typed, "=")
	var offers []string
	for _, key := range longlines.Default().Keys() {
		if heading, _ := keyHeading(key.Name); strings.Contains(heading, "[[") {
			continue // --set does not reach into lists
		}
		if !hasValue {
			offers = append(offers, cobra.CompletionWithDesc(key.Name+"=", key.Doc))
		} else if key.Name == name {
			for _, word := range wordsOfKey(key) {
				offers = append(offers, name+"="+word)
			}
		}
	}
	if hasValue {
		return startingWith(typed, offers), cobra.ShellCompDirectiveNoFileComp
	}
	return startingWith(typed, offers), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

func wordsOfKey(key longlines.Key) []string {
	switch {
	case key.Name == "system":
		return systemNames()
	case key.Value == "true" || key.Value == "false":
		return []string{"true", "false"}
	case strings.HasSuffix(key.Allowed, ", or off"):
		return []string{"off"}
	case strings.Contains(key.Allowed, " or "):
		return strings.Split(strings.Replace(key.Allowed, " or ", ", ", 1), ", ")
	}
	return nil
}

func systemNames() (names []string) {
	for _, system := range line.Systems() {
		if names = append(names, system.Name); system.Alias != "" {
			names = append(names, system.Alias)
		}
	}
	return names
}

func startingWith(typed string, words []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.HasPrefix(word, typed) })
}
