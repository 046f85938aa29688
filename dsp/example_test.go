package dsp_test

import (
	"fmt"
	"log"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
)

func ExampleRealFFT() {
	const n = 1024
	fft, err := dsp.NewRealFFT(n)
	if err != nil {
		log.Fatal(err)
	}
	tone, samples, bins := dsp.NewOscillator(100.0/n), make([]float32, n), make([]complex64, n/2+1)
	for i := range samples {
		samples[i] = float32(0.25 * real(tone.Next()))
	}
	fft.Forward(bins, samples)
	fmt.Printf("amplitude %.3f in bin 100\n", 2*cmplx.Abs(complex128(bins[100]))/n)
	// Output: amplitude 0.250 in bin 100
}

func ExampleFIR() {
	average, err := dsp.NewFIR([]float64{0.5, 0.5})
	if err != nil {
		log.Fatal(err)
	}
	signal := []float32{2, 4, 8, 0}
	average.Process(signal, signal)
	fmt.Println(signal)
	// Output: [1 3 6 4]
}
