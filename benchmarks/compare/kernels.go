package main

import (
	"fmt"
	"unsafe"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/bench"
)

// An fftSeries is some sizes of FFT, which make one curve of the chart.
type fftSeries struct {
	group string
	kind  string // "complex" or "real"
	name  string
	sizes []int
}

func allFFTSeries() []fftSeries {
	return []fftSeries{
		{
			group: "fft",
			kind:  "complex",
			name:  "complex, smooth sizes",
			// Powers of two, the sizes of telephony and of the banks, and the odd sizes that fill vectors worst.
			sizes: []int{64, 80, 81, 125, 160, 256, 343, 480, 1000, 1024, 1152, 2187, 4096, 4410, 8000, 16384},
		},
		{
			group: "fft",
			kind:  "complex",
			name:  "complex, other sizes",
			sizes: []int{67, 257, 704, 1001, 1009, 1088, 4099, 10007, 44100},
		},
		{
			group: "fft",
			kind:  "real",
			name:  "real",
			sizes: []int{160, 256, 441, 480, 1000, 1009, 1024, 4096, 16384},
		},
		{
			group: "small-fft",
			kind:  "complex",
			name:  "complex, every smooth size to 512",
			sizes: smoothSizes(512),
		},
		{
			group: "every-fft",
			kind:  "complex",
			name:  "complex, every smooth size",
			sizes: smoothSizes(16384),
		},
	}
}

// smoothSizes returns the sizes from 64 up to a largest whose prime factors are 7 or less.
func smoothSizes(largest int) []int {
	var sizes []int
	for n := 64; n <= largest; n++ {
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

// fftContests returns a contest for each size of each series.
func (p programs) fftContests() []contest {
	var list []contest
	for _, series := range allFFTSeries() {
		for _, n := range series.sizes {
			list = append(list, contest{
				group:      series.group,
				work:       fmt.Sprintf("%s FFT of %d", series.kind, n),
				unit:       "points a nanosecond",
				point:      point{axis: pointsAxis, series: series.name, size: float64(n)},
				contenders: p.fftContenders(series.kind, n),
			})
		}
	}
	return list
}

// fftContenders returns our FFT of one kind and size, and FFTW's if that was built.
func (p programs) fftContenders(kind string, n int) []contender {
	ours := func() (float64, error) { return timeFFT(kind, n) }
	fftw := func() (float64, error) {
		nanoseconds, err := readFigure("ns", p.fftwFFT, fmt.Sprint(n), kind)
		if err != nil {
			return 0, err
		}
		return float64(n) / nanoseconds, nil
	}

	contenders := []contender{{name: "longlines", measure: ours}}
	if p.fftwFFT != "" {
		contenders = append(contenders, contender{name: "FFTW", measure: fftw})
	}
	return contenders
}

// firContests sets FIR filters of two lengths against the core's peak rate of multiply-adds.
func firContests() []contest {
	peak := func() (float64, error) { return bench.PeakMultiplyAdds() / 1e9, nil }

	var list []contest
	for _, taps := range []int{64, 256} {
		ours := func() (float64, error) { return timeFIR(taps) }
		list = append(list, contest{
			group:      "fir",
			work:       fmt.Sprintf("FIR of %d taps", taps),
			unit:       "multiply-adds a nanosecond",
			contenders: []contender{{name: "longlines", measure: ours}, {name: "the core's peak", measure: peak}},
		})
	}
	return list
}

// noise returns n samples of seeded noise, which start on a cache line.
func noise(n int) []float32 {
	x := dsp.Floats(n)
	dsp.NewNoise(1, 1, 1).Fill(x)
	return x
}

// asComplex views floats as complex numbers, which then start on a cache line as the floats do.
// FFTW's buffers are aligned too.
func asComplex(x []float32) []complex64 {
	return unsafe.Slice((*complex64)(unsafe.Pointer(&x[0])), len(x)/2)
}

// timeFFT returns the speed of our forward FFT of n points, whose kind is "real" or "complex".
func timeFFT(kind string, n int) (pointsPerNs float64, err error) {
	x := noise(2 * n)
	bins := asComplex(dsp.Floats(2 * n))

	if kind == "real" {
		fft, err := dsp.NewRealFFT(n)
		if err != nil {
			return 0, err
		}
		return perNanosecond(n, func() { fft.Forward(bins[:n/2+1], x[:n]) }), nil
	}

	fft, err := dsp.NewFFT(n)
	if err != nil {
		return 0, err
	}
	z := asComplex(x)
	return perNanosecond(n, func() { fft.Forward(bins, z) }), nil
}

// timeFIR returns the speed of our FIR filter, with random taps of some length.
func timeFIR(length int) (multiplyAddsPerNs float64, err error) {
	const samples = 8192 // in each call
	x := noise(samples)
	y := dsp.Floats(samples)
	taps := make([]float64, length)
	for i := range taps {
		taps[i] = float64(x[i])
	}

	fir, err := dsp.NewFIR(taps)
	if err != nil {
		return 0, err
	}
	return perNanosecond(samples*length, func() { fir.Process(y, x) }), nil
}

// perNanosecond times a call that does so many units of work, and returns how many it does in a nanosecond.
func perNanosecond(units int, call func()) float64 {
	return float64(units) / 1e9 / bench.BestSeconds(call)
}
