// Command estimate says how fast the default call would run on processors that are not at hand.
//
// It runs the call under qemu, logs the code that it executes, and gives samples of that stream to
// llvm-mca, which models a core's pipelines but no cache and no mispredicted branch. It needs
// Debian's qemu-user and llvm-19. Run it in the repository:
//
//	go run ./internal/tools/estimate
package main

import (
	"cmp"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
)

// An architecture is one build of the call, and the cores to model for it.
type architecture struct {
	goName   string
	qemuName string // which is also LLVM's
	cores    []string
}

func architectures() []architecture {
	return []architecture{
		{goName: "arm64", qemuName: "aarch64", cores: []string{"apple-m1", "neoverse-n1", "neoverse-v2"}},
		{goName: "amd64", qemuName: "x86_64", cores: []string{"znver3"}}, // qemu has AVX2, but no AVX-512
	}
}

// clockHz is the same for every core, so that the columns compare their pipelines.
const clockHz = 3e9

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 {
		log.Fatal("estimate takes no arguments")
	}
	if err := run(); err != nil {
		log.Fatal("estimate: ", err)
	}
}

// run prints a table for each architecture.
func run() error {
	scratch, err := os.MkdirTemp("", "estimate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)

	for _, a := range architectures() {
		p, err := traceCall(a, filepath.Join(scratch, a.goName))
		if err != nil {
			return err
		}
		costs, err := modelCosts(a, p)
		if err != nil {
			return err
		}
		if err := printCosts(os.Stdout, a, costs); err != nil {
			return err
		}
	}
	return nil
}

// A cost is what some part of the call takes in a simulated second.
type cost struct {
	name         string
	instructions float64
	cycles       []float64 // on each of the architecture's cores
}

// modelCosts returns the cost of each part of a profile, the busiest first, and last their sum. A part's cycles are its
// count of instructions, times the cycles per instruction of its sample.
func modelCosts(a architecture, p profile) ([]cost, error) {
	names := slices.Sorted(maps.Keys(p.parts))
	slices.SortStableFunc(names, func(x, y string) int { return cmp.Compare(p.parts[y].count, p.parts[x].count) })

	var costs []cost
	total := cost{name: "All", cycles: make([]float64, len(a.cores))}
	for _, name := range names {
		part := p.parts[name]
		c := cost{name: name, instructions: float64(part.count) / p.seconds}
		for _, core := range a.cores {
			perInstruction, err := cyclesPerInstruction(a, core, part.sample)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			c.cycles = append(c.cycles, perInstruction*c.instructions)
		}

		costs = append(costs, c)
		total.instructions += c.instructions
		floats.Add(total.cycles, c.cycles)
	}
	return append(costs, total), nil
}

// printCosts prints a line for each cost. The last must be the total, from which it works out each core's speed.
func printCosts(w io.Writer, a architecture, costs []cost) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "Millions a simulated second\tInstructions\t%s\t", strings.Join(a.cores, "\t"))
	for _, c := range costs {
		fmt.Fprintf(table, "\n%s\t%.1f\t", c.name, c.instructions/1e6)
		for _, cycles := range c.cycles {
			fmt.Fprintf(table, "%.1f\t", cycles/1e6)
		}
	}

	total := costs[len(costs)-1]
	fmt.Fprintf(table, "\nTimes real time, one core at %g GHz\t\t", clockHz/1e9)
	for _, cycles := range total.cycles {
		fmt.Fprintf(table, "%.1f\t", clockHz/cycles)
	}
	fmt.Fprint(table, "\n\n")
	return table.Flush()
}
