package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// peersFolder holds the peers' source, from the top of the repository.
const peersFolder = "benchmarks/peers"

// programs holds the paths of what could be built or found. The others are empty.
type programs struct {
	simulate string
	fftw     string // the multiplexer in C, on FFTW
	fftwFFT  string // FFTW's transforms alone
	liquid   string // the multiplexer on liquid-dsp
	scipy    string // a Python that has SciPy
	gnuradio string // one that has GNU Radio too
}

// findPrograms builds the simulator and the C peers in a folder, and looks for the Python ones' libraries. It takes
// only what the chosen groups need. A peer that is not installed is left out.
func findPrograms(folder string, o options) (programs, error) {
	fftwArgs, err := fftwArguments(o.fftwPrefix)
	if err != nil {
		return programs{}, err
	}
	compile := func(name, needs string, libraries ...string) string {
		return compilePeer(folder, name, needs, slices.Concat(libraries, fftwArgs))
	}

	p := programs{fftwFFT: compile("fft_fftw", "FFTW")}
	if p.fftwFFT == "" && o.fftwPrefix != "" {
		return programs{}, fmt.Errorf("cannot build against the FFTW in %s", o.fftwPrefix)
	}
	if p.fftwFFT != "" {
		version, err := exec.Command(p.fftwFFT, "version").Output()
		if err != nil {
			return programs{}, fmt.Errorf("cannot run a program on FFTW: %w", err)
		}
		log.Printf("FFTW: %s", version)
	}

	if o.hasAny("muxdemux", "full", "call", "threads", "toolkits") {
		p.simulate = filepath.Join(folder, "simulate")
		out, err := exec.Command("go", "build", "-o", p.simulate, "./cmd/simulate").CombinedOutput()
		if err != nil {
			return programs{}, fmt.Errorf("run this at the top of the repository: %w: %s", err, out)
		}
		p.fftw = compile("fdm_fftw", "FFTW")
	}
	if o.hasAny("toolkits") {
		p.liquid = compile("fdm_liquid", "FFTW and liquid-dsp", "-lliquid")
		p.scipy = findPython("scipy")
		p.gnuradio = findPython("gnuradio.gr")
	}
	return p, nil
}

// fftwArguments returns what the C compiler needs for the FFTW that is installed under a prefix, or for the system's
// if that is empty. It names the library's file, so that the linker cannot take the system's in its place.
func fftwArguments(prefix string) ([]string, error) {
	if prefix == "" {
		return []string{"-lfftw3f"}, nil
	}
	library := filepath.Join(prefix, "lib", "libfftw3f.a")
	if _, err := os.Stat(library); err != nil {
		return nil, fmt.Errorf("-fftw needs the --prefix of a build with --enable-float: %w", err)
	}
	return []string{"-I", filepath.Join(prefix, "include"), library}, nil
}

// compilePeer builds a peer in C for this processor, and returns its path in the folder.
// If it cannot, it logs what the peer needs, and returns "".
func compilePeer(folder, name, needs string, libraries []string) string {
	path := filepath.Join(folder, name)
	args := []string{"-O3", "-march=native", "-w", "-o", path, filepath.Join(peersFolder, name+".c")}
	if os.Getenv("LONGLINES_ISA") == "avx2" {
		args = append(args, "-mno-avx512f") // so that both sides have the same instructions
	}
	args = append(args, libraries...)
	args = append(args, "-lm", "-pthread")

	if out, err := exec.Command("cc", args...).CombinedOutput(); err != nil {
		firstLine, _, _ := strings.Cut(string(out), "\n")
		log.Printf("leaving out %s: it needs a C compiler and %s (%v: %s)", name, needs, err, firstLine)
		return ""
	}
	return path
}

// findPython returns an interpreter that imports SciPy and a module. If there is none, it logs that, and returns "".
func findPython(module string) string {
	for _, interpreter := range []string{"python3", "/usr/bin/python3"} {
		if err := exec.Command(interpreter, "-c", "import scipy, "+module).Run(); err == nil {
			return interpreter
		}
	}
	log.Printf("leaving out %s: no python3 imports it", module)
	return ""
}

// realtimeContender returns a contender that runs a program, and reads how many times real time it says that it ran.
// The list is empty if the program is not installed.
func realtimeContender(name, program string, args ...string) []contender {
	if program == "" {
		return nil
	}
	measure := func() (float64, error) { return readFigure("realtime", program, args...) }
	return []contender{{name: name, measure: measure}}
}

// readFigure runs a program, and returns the number that it prints as key=number, or under that key in JSON.
func readFigure(key, program string, args ...string) (float64, error) {
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), "PYTHONDONTWRITEBYTECODE=1")
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return 0, fmt.Errorf("%s: %w", cmd, err)
	}

	figure, err := findFigure(key, out)
	if err != nil {
		return 0, fmt.Errorf("the output of %s: %w", cmd, err)
	}
	return figure, nil
}

// findFigure returns the first number under a key in a program's output.
func findFigure(key string, output []byte) (float64, error) {
	match := regexp.MustCompile(`\b` + key + `(?:=|": )([0-9.e+-]+)`).FindSubmatch(output)
	if match == nil {
		return 0, fmt.Errorf("it has no %s", key)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}
