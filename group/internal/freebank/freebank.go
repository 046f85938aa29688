// Package freebank is a pair of filter banks whose lanes may lie anywhere on the line. They have
// the prototype filter and the delays of the polyphase banks of package dsp, whose lanes must
// lie on a raster.
//
// The method is fast convolution, with each lane's filter given by a few bins of one long FFT.
// One sample of a lane puts a pulse on the line: the prototype's impulse response, modulated up to
// the lane's centre frequency. The pulse lasts ten frames, so a Fourier series over ten frames
// describes it exactly; and its band is narrow, so only sixteen terms of that series matter,
// wherever the lane lies. The synthesiser adds those terms for every lane into one spectrum, takes
// one inverse transform a frame, and overlap-adds the results. The analyser does the reverse. The
// cost is that of a transform ten times as long as the polyphase bank's, whatever the number of
// lanes in use.
package freebank

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// pulseFrames is the length of the prototype's impulse response, and so of a transform. It is
	// also the number of bins in one cycle per frame.
	pulseFrames = 2 * dsp.SynthesisDelayFrames

	// laneBins is the number of bins in a lane's response. It covers 0.8 cycles per frame on each
	// side of the centre, beyond which the prototype is 103 dB down.
	laneBins = 16 * pulseFrames / 10

	// zeroBin is the index of 0 Hz in a bank's spectrum. The bins before it are at negative
	// frequencies, for the response of a lane near 0 Hz to extend into.
	zeroBin = laneBins
)

// A laneResponse is the frequency response of one lane, in the bins where it is not negligible.
// It is real, since the prototype is symmetric about the middle of the ten frames.
type laneResponse struct {
	// start is the index of the first of those bins in the bank's spectrum.
	start   int
	weights [laneBins]float32
}

// A bank is what the synthesiser and the analyser have in common.
type bank struct {
	frameSamples int
	responses    []laneResponse
	fft          *dsp.RealFFT
	// spectrum runs from zeroBin bins below 0 Hz up to the Nyquist frequency.
	spectrum []complex64
	// segment is the same signal in time: pulseFrames frames of line.
	segment []float32
}

// newBank samples the prototype's response, times a gain, at the bins round each lane's centre.
// The centres are in cycles per frame.
func newBank(frameSamples int, centres []float64, gain float64) (bank, error) {
	fftSize := pulseFrames * frameSamples
	nyquistBin := fftSize / 2
	fft, err := dsp.NewRealFFT(fftSize)
	if err != nil {
		return bank{}, err
	}

	responses := make([]laneResponse, len(centres))
	for lane, centre := range centres {
		// Half of the lane's bins lie above its centre.
		binBelowCentre := int(math.Floor(centre * pulseFrames))
		firstBin := binBelowCentre + 1 - laneBins/2

		inSpectrum := firstBin > -zeroBin && firstBin+laneBins <= nyquistBin
		if len(centres) > frameSamples || !inSpectrum {
			return bank{}, fmt.Errorf("lane %d, at %g cycles per frame, does not fit frames of %d samples",
				lane, centre, frameSamples)
		}
		responses[lane] = newLaneResponse(firstBin, centre, gain)
	}

	return bank{
		frameSamples: frameSamples,
		responses:    responses,
		fft:          fft,
		spectrum:     make([]complex64, zeroBin+nyquistBin+1),
		segment:      dsp.Floats(fftSize),
	}, nil
}

// newLaneResponse returns the prototype's response, moved to a centre in cycles per frame and
// multiplied by a gain. It begins at firstBin, counted from 0 Hz.
func newLaneResponse(firstBin int, centre, gain float64) laneResponse {
	response := laneResponse{start: zeroBin + firstBin}
	for i := range response.weights {
		bin := firstBin + i
		distance := float64(bin)/pulseFrames - centre
		weight := gain * dsp.BankResponse(distance)
		// Odd bins change sign, which delays the pulse by half a transform and so makes it causal.
		if bin%2 != 0 {
			weight = -weight
		}
		response.weights[i] = float32(weight)
	}
	return response
}

func conjugate(z complex64) complex64 { return complex(real(z), -imag(z)) }

// A Synthesiser puts out the real part of the sum of its lanes, each interpolated into its place.
type Synthesiser struct {
	bank
	vectors dsp.Vectors
	// overlap is the sum of the pulses so far, from the next frame on.
	overlap []float32
}

// NewSynthesiser returns a bank for frames of so many samples. The centre of each lane is in
// cycles per frame.
func NewSynthesiser(frameSamples int, centres []float64) (*Synthesiser, error) {
	// The inverse real transform gives twice the real part, and each sample of the line is the
	// sum of pulseFrames transforms.
	const gain = 0.5 / pulseFrames
	b, err := newBank(frameSamples, centres, gain)
	if err != nil {
		return nil, err
	}
	return &Synthesiser{bank: b, vectors: dsp.NewVectors(), overlap: dsp.Floats(len(b.segment))}, nil
}

// Process turns each frame of lanes into one frame of line, by overlap-add.
func (s *Synthesiser) Process(line []float32, lanes dsp.ComplexFrames) {
	for frame := range lanes.Len() {
		s.lanesToSpectrum(lanes, frame)
		// Taking the real part folds the negative frequencies on to the positive ones.
		for i := range zeroBin {
			s.spectrum[zeroBin+i] += conjugate(s.spectrum[zeroBin-i])
		}
		s.fft.Inverse(s.segment, s.spectrum[zeroBin:])
		s.vectors.AddScaled(s.overlap, s.segment, 1)

		// No later pulse reaches the oldest frame, so it goes out and the rest move up.
		output := line[frame*s.frameSamples:][:s.frameSamples]
		copy(output, s.overlap)
		kept := copy(s.overlap, s.overlap[s.frameSamples:])
		clear(s.overlap[kept:])
	}
}

// lanesToSpectrum sets the spectrum to the sum of every lane's response, each multiplied by that
// lane's sample in one frame.
func (s *Synthesiser) lanesToSpectrum(lanes dsp.ComplexFrames, frame int) {
	clear(s.spectrum)
	for lane := range s.responses {
		response := &s.responses[lane]
		sample := lanes.At(frame, lane)
		bins := (*[laneBins]complex64)(s.spectrum[response.start:]) // an array needs no bounds checks
		for i, weight := range &response.weights {
			bins[i] += complex(weight*real(sample), weight*imag(sample))
		}
	}
}

// An Analyser undoes a [Synthesiser]. A lane picks up all that lies near it on the line.
type Analyser struct{ bank }

// NewAnalyser returns a bank for frames of so many samples. The centre of each lane is in cycles
// per frame.
func NewAnalyser(frameSamples int, centres []float64) (*Analyser, error) {
	// The transform is not normalised, and a real sinusoid has only half its amplitude at its
	// positive frequency.
	gain := 2 / float64(pulseFrames*frameSamples)
	b, err := newBank(frameSamples, centres, gain)
	if err != nil {
		return nil, err
	}
	return &Analyser{bank: b}, nil
}

// Process turns each frame of line into one frame of lanes, from the transform of the latest ten
// frames. It leaves alone the lanes that it was given no centre for.
func (a *Analyser) Process(lanes dsp.ComplexFrames, line []float32) {
	for frame := range lanes.Len() {
		input := line[frame*a.frameSamples:][:a.frameSamples]
		kept := copy(a.segment, a.segment[a.frameSamples:])
		copy(a.segment[kept:], input)

		a.fft.Forward(a.spectrum[zeroBin:], a.segment)
		// The line is real, so its negative frequencies are the conjugates of its positive ones.
		for i := 1; i < zeroBin; i++ {
			a.spectrum[zeroBin-i] = conjugate(a.spectrum[zeroBin+i])
		}
		a.spectrumToLanes(lanes, frame)
	}
}

// spectrumToLanes sets each lane's sample in one frame to the sum of the spectrum's bins, weighted
// by that lane's response.
func (a *Analyser) spectrumToLanes(lanes dsp.ComplexFrames, frame int) {
	for lane := range a.responses {
		response := &a.responses[lane]
		bins := (*[laneBins]complex64)(a.spectrum[response.start:]) // an array needs no bounds checks
		var re, im float32
		for i, weight := range &response.weights {
			re += weight * real(bins[i])
			im += weight * imag(bins[i])
		}
		lanes.Set(frame, lane, complex(re, im))
	}
}
