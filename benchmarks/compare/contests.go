package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"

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
	return append(p.chainContests(), p.kernelContests()...), nil
}

func (p programs) chainContests() []contest {
	const unit = "times real time"
	var list []contest
	for _, size := range []struct {
		channels int
		system   string
		seconds  float64 // of muxdemux: between one and two seconds' work
	}{{60, "supergroup", 200}, {960, "960", 40}, {2700, "2700", 12}, {10800, "10800", 2.4}} {
		seconds := func(share float64) string { return fmt.Sprint(size.seconds * share) }
		ours := func(name, job string, share float64, threads string) []contender {
			return command(name, "realtime", p.simulate, "bench", "--json", "--system", size.system, "--job", job, "--seconds", seconds(share), "--threads", threads)
		}
		purposeBuilt := command("C on FFTW, one way", "realtime", p.fftw, fmt.Sprint(size.channels), seconds(1), "2")
		against := func(job string, share float64) contest {
			return contest{
				job, fmt.Sprintf("%s, %d channels", job, size.channels), unit, point{channelsAxis, job, float64(size.channels)},
				append(ours("longlines", job, share, "2"), purposeBuilt...),
			}
		}

		muxDemux := against("muxdemux", 1)
		if size.channels == 960 {
			for _, toolkit := range [][]contender{
				command("SciPy", "realtime", p.scipy, filepath.Join(peers, "fdm_scipy.py"), "960", "4", "2"),
				command("GNU Radio", "realtime", p.gnuradio, filepath.Join(peers, "fdm_gnuradio.py"), "960", "0.5", "pfb"),
				command("liquid-dsp, one thread", "realtime", p.liquid, "960", "0.5", "real", "ch"),
			} {
				muxDemux.contenders = append(muxDemux.contenders, toolkit...)
			}
		}
		list = append(list, muxDemux)

		if size.channels != 60 {
			full := against("full", 0.3)
			if size.channels == 960 {
				full.contenders = append(full.contenders, ours("longlines, one thread", "full", 0.2, "1")...)
			}
			list = append(list, full)
		}
	}
	return list
}

func (p programs) kernelContests() []contest {
	var list []contest
	for _, kind := range []string{"complex", "real"} {
		for n := 256; n <= 16384; n *= 4 {
			c := contest{"fft", fmt.Sprintf("%s FFT of %d", kind, n), "points a nanosecond", point{pointsAxis, kind, float64(n)}, []contender{
				{"longlines", func() (float64, error) { return timeFFT(kind, n) }},
			}}
			for _, fftw := range command("FFTW", "ns", p.fftwFFT, fmt.Sprint(n), kind) {
				c.contenders = append(c.contenders, contender{fftw.name, func() (float64, error) {
					ns, err := fftw.measure()
					return float64(n) / ns, err
				}})
			}
			list = append(list, c)
		}
	}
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

func timeFFT(kind string, n int) (pointsPerNs float64, err error) {
	x, bins := noise(2*n), make([]complex64, n)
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
	z := make([]complex64, n)
	for i := range z {
		z[i] = complex(x[2*i], x[2*i+1])
	}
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
