package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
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

// findPrograms builds the simulator and the C peers in a folder, and looks for the Python ones' libraries.
// Only the simulator is needed.
func findPrograms(folder string) (programs, error) {
	simulate := filepath.Join(folder, "simulate")
	out, err := exec.Command("go", "build", "-o", simulate, "./cmd/simulate").CombinedOutput()
	if err != nil {
		return programs{}, fmt.Errorf("run this at the top of the repository: %w: %s", err, out)
	}

	return programs{
		simulate: simulate,
		fftw:     compilePeer(folder, "fdm_fftw", "FFTW"),
		fftwFFT:  compilePeer(folder, "fft_fftw", "FFTW"),
		liquid:   compilePeer(folder, "fdm_liquid", "FFTW and liquid-dsp", "-lliquid"),
		scipy:    findPython("scipy"),
		gnuradio: findPython("gnuradio.gr"),
	}, nil
}

// compilePeer builds a peer in C for this processor, and returns its path in the folder.
// If it cannot, it logs what the peer needs, and returns "".
func compilePeer(folder, name, needs string, libraries ...string) string {
	path := filepath.Join(folder, name)
	args := []string{"-O3", "-march=native", "-w", "-o", path, filepath.Join(peersFolder, name+".c")}
	args = append(args, libraries...)
	if os.Getenv("LONGLINES_ISA") == "avx2" {
		args = append(args, "-mno-avx512f") // so that both sides have the same instructions
	}
	args = append(args, "-lfftw3f", "-lm", "-pthread")

	if err := exec.Command("cc", args...).Run(); err != nil {
		log.Printf("leaving out %s: it needs a C compiler and %s", name, needs)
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

	match := regexp.MustCompile(`\b` + key + `(?:=|": )([0-9.e+-]+)`).FindSubmatch(out)
	if err != nil || match == nil {
		return 0, fmt.Errorf("no %s in the output of %s: %w", key, cmd, err)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}
