// Package freebank is a pair of filter banks whose lanes may lie anywhere on the line. They have
// the prototype filter and the delays of the polyphase banks of package dsp, whose lanes must
// lie on a raster.
//
// One sample of a lane puts a pulse on the line: the prototype, moved up to the lane's middle.
// The pulse lasts ten frames, so a Fourier series over ten frames describes it exactly; and it
// is narrow, so only sixteen terms of that series matter, wherever the lane lies. The
// synthesiser adds those terms for every lane into one spectrum, takes one inverse transform a
// frame, and overlaps the results. The analyser does the reverse. The cost is that of a
// transform ten times as long as the polyphase bank's, whatever the number of lanes in use.
package freebank

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	pulseFrames = 2 * dsp.SynthesisDelayFrames

	// terms covers 0.8 cycles per frame on each side, beyond which the prototype is 103 dB down.
	terms = 16 * pulseFrames / 10
)

// A pulse is the terms of a lane's Fourier series. They are real, since the prototype is
// symmetric about the middle of the ten frames.
type pulse struct {
	first   int // index into the bank's spectrum
	weights [terms]float32
}

type bank struct {
	frame  int // samples
	pulses []pulse
	fft    *dsp.RealFFT
	// spectrum begins with as many terms at negative frequencies as a pulse has, for a lane
	// near 0 Hz to spill into.
	spectrum []complex64
	window   []float32 // ten frames of line
}

func newBank(frame int, middles []float64, gain float64) (bank, error) {
	length := pulseFrames * frame
	fft, err := dsp.NewRealFFT(length)
	if err != nil {
		return bank{}, err
	}
	b := bank{frame, make([]pulse, len(middles)), fft, make([]complex64, terms+length/2+1), dsp.Floats(length)}
	for lane, middle := range middles {
		first := int(math.Floor(middle*pulseFrames)) + 1 - terms/2
		if len(middles) > frame || first <= -terms || first+terms > length/2 {
			return bank{}, fmt.Errorf("lane %d, at %g cycles per frame, does not fit frames of %d samples", lane, middle, frame)
		}
		b.pulses[lane].first = terms + first
		for i := range terms {
			// Every other term changes sign, which delays the pulse by half its length.
			sign := float64(1 - 2*((first+i)&1))
			b.pulses[lane].weights[i] = float32(sign * gain * dsp.BankResponse(float64(first+i)/pulseFrames-middle))
		}
	}
	return b, nil
}

func conjugate(z complex64) complex64 { return complex(real(z), -imag(z)) }

// A Synthesiser puts out the real part of the sum of its lanes, each interpolated into its place.
type Synthesiser struct {
	bank
	vectors dsp.Vectors
	tail    []float32 // the sum of the pulses so far, from the next frame on
}

// NewSynthesiser returns a bank for frames of so many samples. The middle of each lane is in
// cycles per frame.
func NewSynthesiser(frame int, middles []float64) (*Synthesiser, error) {
	b, err := newBank(frame, middles, 0.5/pulseFrames)
	return &Synthesiser{b, dsp.NewVectors(), dsp.Floats(len(b.window))}, err
}

// Process turns each frame of lanes into one frame of line.
func (s *Synthesiser) Process(line []float32, lanes dsp.ComplexFrames) {
	for f := range lanes.Len() {
		s.spread(lanes, f)
		for i := range terms {
			s.spectrum[terms+i] += conjugate(s.spectrum[terms-i])
		}
		s.fft.Inverse(s.window, s.spectrum[terms:])
		s.vectors.AddScaled(s.tail, s.window, 1)
		copy(line[f*s.frame:][:s.frame], s.tail)
		clear(s.tail[copy(s.tail, s.tail[s.frame:]):])
	}
}

func (s *Synthesiser) spread(lanes dsp.ComplexFrames, frame int) {
	clear(s.spectrum)
	for lane := range s.pulses {
		p, z := &s.pulses[lane], lanes.At(frame, lane)
		sums := (*[terms]complex64)(s.spectrum[p.first:])
		for i, w := range &p.weights {
			sums[i] += complex(w*real(z), w*imag(z))
		}
	}
}

// An Analyser undoes a [Synthesiser]. A lane picks up all that lies near it on the line.
type Analyser struct{ bank }

// NewAnalyser returns a bank for frames of so many samples. The middle of each lane is in cycles
// per frame.
func NewAnalyser(frame int, middles []float64) (*Analyser, error) {
	b, err := newBank(frame, middles, 2/float64(pulseFrames*frame))
	return &Analyser{b}, err
}

// Process turns each frame of line into one frame of lanes. It leaves alone the lanes that it
// was given no middle for.
func (a *Analyser) Process(lanes dsp.ComplexFrames, line []float32) {
	for f := range lanes.Len() {
		copy(a.window[copy(a.window, a.window[a.frame:]):], line[f*a.frame:][:a.frame])
		a.fft.Forward(a.spectrum[terms:], a.window)
		for i := 1; i < terms; i++ {
			a.spectrum[terms-i] = conjugate(a.spectrum[terms+i])
		}
		a.gather(lanes, f)
	}
}

func (a *Analyser) gather(lanes dsp.ComplexFrames, frame int) {
	for lane := range a.pulses {
		p := &a.pulses[lane]
		near := (*[terms]complex64)(a.spectrum[p.first:])
		var x, y float32
		for i, w := range &p.weights {
			x, y = x+w*real(near[i]), y+w*imag(near[i])
		}
		lanes.Set(frame, lane, complex(x, y))
	}
}
