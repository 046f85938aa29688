// Command compare runs the simulator in turn with the peers that are installed, and prints
// the medians, their spread, and the ratios.
//
// Run it in the repository, on a machine that is otherwise idle:
//
//	go run ./benchmarks/compare [-runs 5] [-only GROUP,...] [-json FILE] [-chart FILE]
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/report"
)

func main() {
	log.SetFlags(0)
	rounds := flag.Int("runs", 5, "rounds of each contest")
	only := flag.String("only", "muxdemux,full,call,fft,fir",
		"the groups of contests to run; also threads, toolkits and every-fft")
	jsonPath := flag.String("json", "", "also write the table to this file")
	chartPath := flag.String("chart", "", "draw the ratios in this SVG or PNG file")
	flag.Parse()

	if err := run(*rounds, strings.Split(*only, ","), *jsonPath, *chartPath); err != nil {
		log.Fatal("compare: ", err)
	}
}

// run holds the contests of some groups and prints their table. It also writes each file whose path is not empty.
func run(rounds int, groups []string, jsonPath, chartPath string) error {
	if rounds < 1 {
		return fmt.Errorf("-runs is %d: use 1 or more", rounds)
	}
	if chartPath != "" {
		if err := report.CheckPictureName(chartPath); err != nil {
			return err
		}
	}

	results, err := runGroups(groups, rounds)
	if err != nil {
		return err
	}

	if err := printTable(os.Stdout, results); err != nil {
		return err
	}
	if jsonPath != "" {
		if err := writeJSON(jsonPath, results); err != nil {
			return err
		}
	}
	if chartPath != "" {
		return report.Save(chartPath, charts(results)...)
	}
	return nil
}

// runGroups builds the programs in a temporary folder, and runs each contest that belongs to one of the groups.
func runGroups(groups []string, rounds int) ([]result, error) {
	scratch, err := os.MkdirTemp("", "compare")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)

	all, err := contests(scratch)
	if err != nil {
		return nil, err
	}
	for _, group := range groups {
		if !slices.ContainsFunc(all, func(c contest) bool { return c.group == group }) {
			return nil, fmt.Errorf("-only names %q, which is no group of contests: see -help", group)
		}
	}

	log.Println("kernels:", dsp.InstructionSet())
	var results []result
	for _, c := range all {
		if !slices.Contains(groups, c.group) {
			continue
		}
		log.Println(c.work)
		ofContest, err := c.run(rounds)
		if err != nil {
			return nil, err
		}
		results = append(results, ofContest...)
	}
	return results, nil
}
