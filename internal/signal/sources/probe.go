package sources

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// moments is the most Legendre polynomials that stand for the prototype within one frame.
	moments = 7
	// probeTaps is the number of outputs that one frame reaches: the prototype's length, and one for a fractional
	// delay.
	probeTaps = pulseFrames + 1
	// quadraturePoints integrate a polynomial times the prototype over one frame, to rounding.
	quadraturePoints = 8
)

// momentsOf returns how many the probe of a source takes. Each lowers its error by about 15 dB. With four, the error is
// 45 dB below a white input, which is enough for noise. A whole system's line needs more, since its pilots and its
// talkers may be far louder than the channel. The third order's products have a faint copy of those.
func momentsOf(lane int) int {
	switch lane {
	case Thermal, Equipment, SecondOrder:
		return 4
	case ThirdOrder:
		return 5
	default:
		return moments
	}
}

// A Tuner holds what all the probes of one channel share. It never changes, so goroutines may share it.
type Tuner struct {
	frameSamples int
	sides        []mixer
}

// A mixer is the two phases of a slot's centre frequency over one frame, times each polynomial.
type mixer struct {
	centre   float64 // in cycles per frame
	cos, sin [moments][]float32
}

// NewTuner returns the tuner of the centres of a [Receiver], on a line with so many samples in a frame.
func NewTuner(centres []float64, frameSamples int) *Tuner {
	t := &Tuner{frameSamples: frameSamples}
	for _, centre := range centres {
		t.sides = append(t.sides, newMixer(centre, frameSamples))
	}
	return t
}

// newMixer returns that of a centre.
func newMixer(centre float64, frameSamples int) mixer {
	m := mixer{centre: centre}
	for degree := range moments {
		m.cos[degree] = dsp.Floats(frameSamples)
		m.sin[degree] = dsp.Floats(frameSamples)
	}
	samples := float64(frameSamples)
	for i := range frameSamples {
		carrier := phasor(-centre * float64(i) / samples)
		for degree, polynomial := range legendre((float64(i) + 0.5) / samples) {
			weight := 2 * polynomial / samples // one side of a real spectrum holds half the amplitude
			m.cos[degree][i] = float32(weight * real(carrier))
			m.sin[degree][i] = float32(weight * imag(carrier))
		}
	}
	return m
}

// Frequency returns the centre of the channel's own slot, in cycles per sample of the line.
func (t *Tuner) Frequency() float64 { return t.sides[0].centre / float64(t.frameSamples) }

// Frames converts a number of the line's samples.
func (t *Tuner) Frames(samples int) float64 { return float64(samples) / float64(t.frameSamples) }

// legendre returns the Legendre polynomials that are orthonormal from 0 to 1, by Bonnet's recurrence.
func legendre(position float64) [moments]float64 {
	x := 2*position - 1
	values := [moments]float64{1, x}
	for degree := 2; degree < moments; degree++ {
		n := float64(degree)
		values[degree] = ((2*n-1)*x*values[degree-1] - (n-1)*values[degree-2]) / n
	}
	for degree := range values {
		values[degree] *= math.Sqrt(float64(2*degree + 1))
	}
	return values
}

// A Probe gives the channel's part of what the analysis bank would make of one source's line signal, after any delay.
//
// A lane of the bank is the line mixed down by its centre frequency, and filtered by the bank's prototype. The probe
// has the structure of a transposed Farrow decimator. The prototype is smooth, so within any one frame a few
// polynomials describe it. The probe takes the moments of each mixed frame against those, and every output that the
// frame reaches is a weighted sum of the moments. That takes two multiply-adds a sample for each, and no transform.
type Probe struct {
	tuner   *Tuner
	vectors dsp.Vectors
	lane    int // of the source
	moments int
	// Output firstTap + k after a frame takes its moments by weights[k], and rotates their phase by turns[side][k].
	firstTap int
	weights  [probeTaps][moments]float32
	turns    [Sides][probeTaps]complex64
	// sums is a ring of the outputs that are being summed, of which the next is at the index next.
	sums [][Sides]complex64
	next int
}

// NewProbe returns a probe for the source with a lane, whose signal is first delayed by some frames.
func (t *Tuner) NewProbe(lane int, delayFrames float64) *Probe {
	p := &Probe{tuner: t, vectors: dsp.NewVectors(), lane: lane, moments: momentsOf(lane), firstTap: int(delayFrames)}
	p.sums = make([][Sides]complex64, p.firstTap+probeTaps)

	var positions, shares [quadraturePoints]float64
	quad.Legendre{}.FixedLocations(positions[:], shares[:], 0, 1)
	prototype := newPulse()
	halfSample := t.Frames(1) / 2 // by which the polynomials are sampled late
	for k := range probeTaps {
		// The output is the line weighted by the prototype centred at this time, counted from the start of the frame.
		centreTime := float64(p.firstTap+k-dsp.AnalysisDelayFrames) - delayFrames
		for side := range t.sides {
			p.turns[side][k] = complex64(phasor(t.sides[side].centre * centreTime))
		}
		for i, position := range positions {
			value := shares[i] * prototype.at(position-halfSample-centreTime)
			for degree, polynomial := range legendre(position) {
				p.weights[k][degree] += float32(value * polynomial)
			}
		}
	}
	return p
}

// AddTo takes the next frame of the line times a gain, and adds the next output to its source. With no gain it costs
// almost nothing.
func (p *Probe) AddTo(dst *Sidebands, frame []float32, gain float32) {
	for side := range p.tuner.sides {
		if gain != 0 {
			p.take(side, frame, gain)
		}
		dst[side][p.lane] += p.sums[p.next][side]
		p.sums[p.next][side] = 0
	}
	p.next++
	if p.next == len(p.sums) {
		p.next = 0
	}
}

// take adds a frame's share to each output of one side that it reaches.
func (p *Probe) take(side int, frame []float32, gain float32) {
	m := &p.tuner.sides[side]
	var inPhase, quadrature [moments]float32
	for degree := range p.moments {
		inPhase[degree] = gain * p.vectors.Dot(frame, m.cos[degree])
		quadrature[degree] = gain * p.vectors.Dot(frame, m.sin[degree])
	}

	index := p.next + p.firstTap
	for k := range probeTaps {
		var re, im float32
		for degree, weight := range p.weights[k][:p.moments] {
			re += weight * inPhase[degree]
			im += weight * quadrature[degree]
		}
		if index >= len(p.sums) {
			index -= len(p.sums)
		}
		p.sums[index][side] += multiply(p.turns[side][k], complex(re, im))
		index++
	}
}
