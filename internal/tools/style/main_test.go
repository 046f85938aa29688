package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const sample = `package sample

import "cmp"

const a, b = 1, 2

type point struct{ x, y int }

func f(n int, err error) (point, error) {
	if n = n + a; n > b {
		return point{1, 2}, cmp.Or(err, err)
	}
	if _, err = f(cmp.Or(n, 1), nil); err != nil {
		return point{x: 1, y: 2}, err
	}
	return point{}, nil
}
`

func TestEachRuleFindsItsFaultAndNothingElse(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module sample\n\ngo 1.26\n", "sample.go": sample} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	findings, err := check(folder, "", []string{"."})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{":10:2: the header assigns to n", ":11:10: the struct literal", ":11:23: cmp.Or", ":5:7: several constants"}
	if len(findings) != len(want) {
		t.Fatalf("the findings are %q", findings)
	}
	for i, finding := range findings {
		if !strings.Contains(finding, want[i]) {
			t.Errorf("finding %d is %q, want %q", i, finding, want[i])
		}
	}
}
