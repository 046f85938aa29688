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
	goName, qemuName string
	cores            []string
}

var (
	arm64 = architecture{"arm64", "aarch64", []string{"apple-m1", "neoverse-n1", "neoverse-v2"}}
	amd64 = architecture{"amd64", "x86_64", []string{"znver3"}} // qemu has AVX2, but no AVX-512
)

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

func run() error {
	dir, err := os.MkdirTemp("", "estimate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	for _, a := range []architecture{arm64, amd64} {
		p, err := traceCall(a, filepath.Join(dir, a.goName))
		if err != nil {
			return err
		}
		rows, err := model(a, p)
		if err != nil {
			return err
		}
		if err := printRows(os.Stdout, a, rows); err != nil {
			return err
		}
	}
	return nil
}

// A row is the instructions of a simulated second, and then each core's cycles.
type row struct {
	name      string
	perSecond []float64
}

// model returns a row for each part, the busiest first, and last their sum.
func model(a architecture, p profile) ([]row, error) {
	names := slices.SortedFunc(maps.Keys(p.parts), func(x, y string) int {
		return cmp.Or(cmp.Compare(p.parts[y].count, p.parts[x].count), cmp.Compare(x, y))
	})
	var rows []row
	all := row{"All", make([]float64, 1+len(a.cores))}
	for _, name := range names {
		r := row{name, []float64{float64(p.parts[name].count) / p.seconds}}
		for _, core := range a.cores {
			cycles, err := cyclesEach(a, core, p.parts[name].sample)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			r.perSecond = append(r.perSecond, cycles*r.perSecond[0])
		}
		floats.Add(all.perSecond, r.perSecond)
		rows = append(rows, r)
	}
	return append(rows, all), nil
}

func printRows(w io.Writer, a architecture, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "Millions a simulated second\tInstructions\t%s\t", strings.Join(a.cores, "\t"))
	for _, r := range rows {
		fmt.Fprintf(table, "\n%s\t", r.name)
		for _, x := range r.perSecond {
			fmt.Fprintf(table, "%.1f\t", x/1e6)
		}
	}
	fmt.Fprintf(table, "\nTimes real time, one core at %g GHz\t\t", clockHz/1e9)
	for _, cycles := range rows[len(rows)-1].perSecond[1:] {
		fmt.Fprintf(table, "%.1f\t", clockHz/cycles)
	}
	fmt.Fprint(table, "\n\n")
	return table.Flush()
}
