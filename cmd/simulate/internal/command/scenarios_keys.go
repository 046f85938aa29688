package command

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

const keysPreface = `# Scenario keys

<!-- Made by "simulate scenarios --keys" from the tags of longlines.Scenario. Do not edit. -->

Every key has a default. An event may change a key that is marked live.
[Scenarios](../scenarios.md) describes the format.
`

// A listedKey is a scenario's key as --json prints it.
type listedKey struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Allowed string `json:"allowed"`
	Live    bool   `json:"live"`
	Doc     string `json:"doc"`
}

// printKeys prints every key of a scenario, as JSON or as the manual's page.
func (a *app) printKeys() error {
	var listed []listedKey
	for _, key := range longlines.Default().Keys() {
		listed = append(listed, listedKey{
			Name:    key.Name,
			Default: key.Value,
			Allowed: key.Allowed,
			Live:    key.Live,
			Doc:     key.Doc,
		})
	}
	return a.printResult(map[string][]listedKey{"keys": listed}, keysPage(listed))
}

// keysPage returns the manual's page of keys, in Markdown, with a section for each TOML table.
func keysPage(listed []listedKey) string {
	var headings []string // in the order of their first keys
	rowsUnder := map[string]string{}
	for _, key := range listed {
		heading, name := splitKey(key.Name)
		if _, known := rowsUnder[heading]; !known {
			headings = append(headings, heading)
		}
		rowsUnder[heading] += keyRow(name, key)
	}

	var page strings.Builder
	page.WriteString(keysPreface)
	for _, heading := range headings {
		fmt.Fprintf(&page, "\n## %s\n\n", heading)
		// The two ends have the same keys, which are listed once while their defaults agree.
		if heading == "`[b]`" && rowsUnder[heading] == rowsUnder["`[a]`"] {
			page.WriteString("The same as `[a]`.\n")
			continue
		}
		page.WriteString("| Key | Default | Allowed | Live | Meaning |\n|---|---|---|---|---|\n")
		page.WriteString(rowsUnder[heading])
	}
	return page.String()
}

// keyRow returns a key's line in a Markdown table, under the name that it has within its TOML table.
func keyRow(name string, key listedKey) string {
	live := "no"
	if key.Live {
		live = "yes"
	}
	allowed := cmp.Or(key.Allowed, "-")
	escapeBars := strings.NewReplacer("|", `\|`).Replace // which would end a cell
	return fmt.Sprintf("| `%s` | `%s` | %s | %s | %s |\n",
		name, escapeBars(key.Default), allowed, live, escapeBars(key.Doc))
}

// splitKey splits a dotted key into the Markdown heading of its TOML table, and its name there.
func splitKey(key string) (heading, name string) {
	table, name, dotted := strings.Cut(key, ".")
	switch {
	case !dotted:
		return "Top level", key
	case isKeyInList(key):
		return "`[[" + table + "]]`", name
	default:
		return "`[" + table + "]`", name
	}
}

// isKeyInList reports whether a dotted key is one of a table, such as a section, of which a scenario
// may have many.
func isKeyInList(key string) bool {
	table, _, _ := strings.Cut(key, ".")
	return keys.IsList(&longlines.Scenario{}, table)
}
