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
	"unsafe"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/bench"
)

const peers = "benchmarks/peers"

// programs holds the paths of what could be built or found. The others are empty.
type programs struct{ simulate, fftw, fftwFFT, liquid, scipy, gnuradio string }

func findPrograms(bin string) (programs, error) {
	p := programs{simulate: filepath.Join(bin, "simulate")}
	if out, err := exec.Command("go", "build", "-o", p.simulate, "./cmd/simulate").CombinedOutput(); err != nil {
		return p, fmt.Errorf("run this at the top of the repository: %w: %s", err, out)
	}
	compile := func(name, needs string, libraries ...string) string {
		path := filepath.Join(bin, name)
		args := append([]string{"-O3", "-march=native", "-w", "-o", path, filepath.Join(peers, name+".c")}, libraries...)
		if os.Getenv("LONGLINES_ISA") == "avx2" {
			args = append(args, "-mno-avx512f")
		}
		if exec.Command("cc", append(args, "-lfftw3f", "-lm", "-pthread")...).Run() != nil {
			log.Printf("leaving out %s: it needs a C compiler and %s", name, needs)
			return ""
		}
		return path
	}
	python := func(module string) string {
		for _, interpreter := range []string{"python3", "/usr/bin/python3"} {
			if exec.Command(interpreter, "-c", "import scipy, "+module).Run() == nil {
				return interpreter
			}
		}
		log.Printf("leaving out %s: no python3 imports it", module)
		return ""
	}
	p.fftw, p.fftwFFT = compile("fdm_fftw", "FFTW"), compile("fft_fftw", "FFTW")
	p.liquid = compile("fdm_liquid", "FFTW and liquid-dsp", "-lliquid")
	p.scipy, p.gnuradio = python("scipy"), python("gnuradio.gr")
	return p, nil
}

// command returns a contender that runs a program and reads the number after a key in its
// output. It returns none if the program is not installed.
func command(name, key, program string, args ...string) []contender {
	if program == "" {
		return nil
	}
	return []contender{{name, func() (float64, error) {
		cmd := exec.Command(program, args...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "PYTHONDONTWRITEBYTECODE=1"), os.Stderr
		out, err := cmd.Output()
		match := regexp.MustCompile(`\b` + key + `(?:=|": )([0-9.e+-]+)`).FindSubmatch(out)
		if err != nil || match == nil {
			return 0, fmt.Errorf("no %s in the output of %s: %w", key, cmd, err)
		}
		return strconv.ParseFloat(string(match[1]), 64)
	}}}
}

func contests(bin string) ([]contest, error) {
	p, err := findPrograms(bin)
	if err != nil {
		return nil, err
	}
	return slices.Concat(p.chainContests(), p.callContests(filepath.Join(bin, "out")), p.fftContests(), firContests()), nil
}

const realtimeUnit = "times real time"

// purposeBuilt is the C peer on one bare direction.
func (p programs) purposeBuilt(channels int, seconds float64) []contender {
	return command("C on FFTW, one way", "realtime", p.fftw, fmt.Sprint(channels), fmt.Sprint(seconds), "2")
}

func (p programs) chainContests() []contest {
	var list []contest
	for _, size := range []struct {
		channels int
		system   string
		seconds  float64 // of muxdemux: under a second's work
	}{{60, "supergroup", 160}, {960, "960", 24}, {2700, "2700", 8}, {10800, "10800", 1.6}} {
		ours := func(name, job string, share float64, threads string) []contender {
			return command(name, "realtime", p.simulate, "bench", "--json", "--system", size.system, "--job", job,
				"--seconds", fmt.Sprint(size.seconds*share), "--threads", threads)
		}
		add := func(group, job string, share float64, at point, others ...[]contender) {
			list = append(list, contest{
				group, fmt.Sprintf("%s, %d channels", job, size.channels), realtimeUnit, at,
				append(ours("longlines", job, share, "2"), slices.Concat(others...)...),
			})
		}
		peer, channels := p.purposeBuilt(size.channels, size.seconds), float64(size.channels)
		add("muxdemux", "muxdemux", 1, point{channelsAxis, "muxdemux", channels}, peer)
		if size.channels != 60 {
			add("full", "full", 0.5, point{channelsAxis, "full", channels}, peer)
		}
		if size.channels == 960 {
			add("threads", "full", 0.5, point{}, ours("longlines, one thread", "full", 0.25, "1"))
			add("toolkits", "muxdemux", 1, point{},
				command("SciPy", "realtime", p.scipy, filepath.Join(peers, "fdm_scipy.py"), "960", "4", "2"),
				command("GNU Radio", "realtime", p.gnuradio, filepath.Join(peers, "fdm_gnuradio.py"), "960", "0.5", "pfb"),
				command("liquid-dsp, one thread", "realtime", p.liquid, "960", "0.5", "real", "ch"))
		}
	}
	return list
}

// callContests are whole calls, written into the folder out, against the C peer's 960 channels.
func (p programs) callContests(out string) []contest {
	var list []contest
	for _, call := range []string{"echo", "--set route.length_km=40", "--set route.length_km=280", "cold-snap", "adjacent-channel", "crosstalk"} {
		args := append([]string{"call", "--json", "--no-report", "--threads", "2", "--seconds", "6", "--out", out}, strings.Fields(call)...)
		list = append(list, contest{
			"call", "call " + call, realtimeUnit, point{},
			append(command("longlines", "realtime", p.simulate, args...), p.purposeBuilt(960, 16)...),
		})
	}
	return list
}

// smoothSizes returns the sizes from 64 to 16 384 whose factors are 7 or less.
func smoothSizes() (sizes []int) {
	for n := 64; n <= 16384; n++ {
		rest := n
		for factor := 2; factor <= 7; factor++ {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			sizes = append(sizes, n)
		}
	}
	return sizes
}

func (p programs) fftContests() []contest {
	var list []contest
	for _, set := range []struct {
		group, kind, series string
		sizes               []int
	}{
		// Powers of two, the frames of telephony and of the banks, and the odd sizes that fill vectors worst.
		{"fft", "complex", "complex, smooth sizes", []int{64, 80, 81, 125, 160, 256, 343, 480, 1000, 1024, 1152, 2187, 4096, 4410, 8000, 16384}},
		{"fft", "complex", "complex, other sizes", []int{67, 257, 704, 1001, 1009, 1088, 4099, 10007, 44100}},
		{"fft", "real", "real", []int{160, 256, 441, 480, 1000, 1009, 1024, 4096, 16384}},
		{"every-fft", "complex", "complex, every smooth size", smoothSizes()},
	} {
		for _, n := range set.sizes {
			c := contest{set.group, fmt.Sprintf("%s FFT of %d", set.kind, n), "points a nanosecond", point{pointsAxis, set.series, float64(n)}, []contender{
				{"longlines", func() (float64, error) { return timeFFT(set.kind, n) }},
			}}
			for _, fftw := range command("FFTW", "ns", p.fftwFFT, fmt.Sprint(n), set.kind) {
				c.contenders = append(c.contenders, contender{fftw.name, func() (float64, error) {
					ns, err := fftw.measure()
					return float64(n) / ns, err
				}})
			}
			list = append(list, c)
		}
	}
	return list
}

func firContests() []contest {
	var list []contest
	for _, taps := range []int{64, 256} {
		list = append(list, contest{"fir", fmt.Sprintf("FIR of %d taps", taps), "multiply-adds a nanosecond", point{}, []contender{
			{"longlines", func() (float64, error) { return timeFIR(taps) }},
			{"the core's peak", func() (float64, error) { return bench.PeakMultiplyAdds() / 1e9, nil }},
		}})
	}
	return list
}

func noise(n int) []float32 {
	x := dsp.Floats(n)
	dsp.NewNoise(1, 1, 1).Fill(x)
	return x
}

// aligned views floats as complex numbers, so that they start on a cache line. FFTW's buffers are aligned too.
func aligned(x []float32) []complex64 {
	return unsafe.Slice((*complex64)(unsafe.Pointer(&x[0])), len(x)/2)
}

func timeFFT(kind string, n int) (pointsPerNs float64, err error) {
	x, bins := noise(2*n), aligned(dsp.Floats(2*n))
	if kind == "real" {
		fft, err := dsp.NewRealFFT(n)
		if err != nil {
			return 0, err
		}
		return float64(n) / 1e9 / bench.BestSeconds(func() { fft.Forward(bins[:n/2+1], x[:n]) }), nil
	}
	fft, err := dsp.NewFFT(n)
	if err != nil {
		return 0, err
	}
	z := aligned(x)
	return float64(n) / 1e9 / bench.BestSeconds(func() { fft.Forward(bins, z) }), nil
}

func timeFIR(length int) (multiplyAddsPerNs float64, err error) {
	const samples = 8192
	x, y, taps := noise(samples), dsp.Floats(samples), make([]float64, length)
	for i := range taps {
		taps[i] = float64(x[i])
	}
	fir, err := dsp.NewFIR(taps)
	if err != nil {
		return 0, err
	}
	return float64(samples*length) / 1e9 / bench.BestSeconds(func() { fir.Process(y, x) }), nil
}
