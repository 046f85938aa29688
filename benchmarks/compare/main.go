// Command compare runs the simulator in turn with the peers that are installed, and prints
// the medians, their spread, and the ratios.
//
// Run it in the repository, on a machine that is otherwise idle:
//
//	go run ./benchmarks/compare [-runs 5] [-only GROUP,...] [-fftw PREFIX] [-json FILE] [-chart FILE]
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

// options are the program's flags.
type options struct {
	rounds     int
	groups     []string
	fftwPrefix string
	jsonPath   string
	chartPath  string
}

// hasAny reports whether any of some groups is to be run.
func (o options) hasAny(groups ...string) bool {
	return slices.ContainsFunc(groups, func(group string) bool { return slices.Contains(o.groups, group) })
}

func main() {
	log.SetFlags(0)
	var o options
	flag.IntVar(&o.rounds, "runs", 5, "rounds of each contest")
	only := flag.String("only", "muxdemux,full,call,fft,fir",
		"the groups of contests to run; also threads, toolkits, small-fft and every-fft")
	flag.StringVar(&o.fftwPrefix, "fftw", "", "use the FFTW that is installed under this `prefix`, and not the system's")
	flag.StringVar(&o.jsonPath, "json", "", "also write the table to this file")
	flag.StringVar(&o.chartPath, "chart", "", "draw the ratios in this SVG or PNG file")
	flag.Parse()
	o.groups = strings.Split(*only, ",")

	if err := run(o); err != nil {
		log.Fatal("compare: ", err)
	}
}

// run holds the contests of some groups and prints their table. It also writes each file whose path is not empty.
func run(o options) error {
	if o.rounds < 1 {
		return fmt.Errorf("-runs is %d: use 1 or more", o.rounds)
	}
	if o.chartPath != "" {
		if err := report.CheckPictureName(o.chartPath); err != nil {
			return err
		}
	}

	results, err := runGroups(o)
	if err != nil {
		return err
	}

	if err := printTable(os.Stdout, results); err != nil {
		return err
	}
	if o.jsonPath != "" {
		if err := writeJSON(o.jsonPath, results); err != nil {
			return err
		}
	}
	if o.chartPath != "" {
		return report.Save(o.chartPath, charts(results)...)
	}
	return nil
}

// runGroups builds the programs in a temporary folder, and runs each contest that belongs to one of the groups.
func runGroups(o options) ([]result, error) {
	scratch, err := os.MkdirTemp("", "compare")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)

	p, err := findPrograms(scratch, o)
	if err != nil {
		return nil, err
	}
	all := p.contests(scratch)
	for _, group := range o.groups {
		if !slices.ContainsFunc(all, func(c contest) bool { return c.group == group }) {
			return nil, fmt.Errorf("-only names %q, which is no group of contests: see -help", group)
		}
	}

	log.Println("kernels:", dsp.InstructionSet())
	var results []result
	for _, c := range all {
		if !o.hasAny(c.group) {
			continue
		}
		log.Println(c.work)
		ofContest, err := c.run(o.rounds)
		if err != nil {
			return nil, err
		}
		results = append(results, ofContest...)
	}
	return results, nil
}
