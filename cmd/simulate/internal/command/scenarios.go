package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/scenarios"
)

func newScenariosCommand(a *app) *cobra.Command {
	var keys bool
	cmd := &cobra.Command{
		Use:   "scenarios [NAME]",
		Short: "List the built-in scenarios, or print one as a file to edit",
		Example: `  simulate scenarios
  simulate scenarios overload > mine.toml
  simulate scenarios --keys`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: scenarios.Names(),
		RunE: func(_ *cobra.Command, args []string) error {
			switch {
			case keys && len(args) > 0:
				return errors.New("--keys lists the keys of every scenario: leave out the name")
			case len(a.sets) > 0:
				return errors.New("scenarios prints files as they are: edit the copy, or give --set to call")
			case keys:
				return a.printKeys()
			case len(args) > 0:
				return a.printScenario(args[0])
			}
			return a.printScenarios()
		},
	}
	cmd.Flags().BoolVar(&keys, "keys", false, "list every key of a scenario file, in Markdown")
	return cmd
}

type listedScenario struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	Listen string `json:"listen"`
	TOML   string `json:"toml"`
}

func describeScenario(name string) (listedScenario, error) {
	text, err := scenarios.Text(name)
	if err != nil {
		return listedScenario{}, err
	}
	s, err := longlines.Parse(text)
	return listedScenario{name, s.Title, s.Listen, string(text)}, err
}

func (a *app) printScenario(name string) error {
	s, err := describeScenario(name)
	if err != nil {
		return err
	}
	if a.json {
		return printJSON(a.stdout, s)
	}
	_, err = io.WriteString(a.stdout, s.TOML)
	return err
}

func (a *app) printScenarios() error {
	var list []listedScenario
	for _, name := range scenarios.Names() {
		s, err := describeScenario(name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		list = append(list, s)
	}
	if a.json {
		return printJSON(a.stdout, map[string][]listedScenario{"scenarios": list})
	}
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	for _, s := range list {
		fmt.Fprintf(table, "%s\t%s\n", s.Name, s.Title)
	}
	return table.Flush()
}

const keysPreface = `# Scenario keys

<!-- Made by "simulate scenarios --keys" from the tags of longlines.Scenario. Do not edit. -->

Every key has a default. An event may change a key that is marked live.
[Scenarios](../scenarios.md) describes the format.
`

type listedKey struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Allowed string `json:"allowed"`
	Live    bool   `json:"live"`
	Doc     string `json:"doc"`
}

func (a *app) printKeys() error {
	var keys []listedKey
	for _, k := range longlines.Default().Keys() {
		keys = append(keys, listedKey{k.Name, k.Value, k.Allowed, k.Live, k.Doc})
	}
	if a.json {
		return printJSON(a.stdout, map[string][]listedKey{"keys": keys})
	}
	var headings []string
	rows := map[string]string{}
	cell := strings.NewReplacer("|", `\|`).Replace
	for _, k := range keys {
		heading, name := keyHeading(k.Name)
		if rows[heading] == "" {
			headings = append(headings, heading)
		}
		live := "no"
		if k.Live {
			live = "yes"
		}
		rows[heading] += fmt.Sprintf("| `%s` | `%s` | %s | %s | %s |\n", name, cell(k.Default), cmp.Or(k.Allowed, "-"), live, cell(k.Doc))
	}
	text := keysPreface
	for _, heading := range headings {
		// The two ends have the same keys, which are listed once while their defaults agree.
		if heading == "`[b]`" && rows[heading] == rows["`[a]`"] {
			text += "\n## `[b]`\n\nThe same as `[a]`.\n"
			continue
		}
		text += "\n## " + heading + "\n\n| Key | Default | Allowed | Live | Meaning |\n|---|---|---|---|---|\n" + rows[heading]
	}
	_, err := io.WriteString(a.stdout, text)
	return err
}

// keyHeading splits a dotted key into the heading of its table and its name there.
func keyHeading(key string) (heading, name string) {
	switch table, name, dotted := strings.Cut(key, "."); {
	case !dotted:
		return "Top level", key
	case table == "section" || table == "talker" || table == "event":
		return "`[[" + table + "]]`", name
	default:
		return "`[" + table + "]`", name
	}
}
