package sources

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

// crossingReach is the distance between two lanes' centres, in cycles per frame, beyond which the banks keep them
// over 100 dB apart.
const crossingReach = 1.25

// bankFilter returns what the synthesis bank, a delay and the analysis bank together do to a signal, from a lane with
// one centre to a lane with another. The centres are in cycles per frame.
//
// A sample puts the prototype's pulse on the line at the first centre, and the analysis bank correlates the line with
// the same pulse at the second. So the filter is a FIR filter, whose taps are the cross-correlation of the two.
func bankFilter(fromCentre, toCentre, delayFrames float64) dsp.LaneFilter {
	// pointsPerFrame samples the product of the two pulses, whose band ends below 3 cycles a frame, without aliasing.
	const pointsPerFrame = 4

	prototype := newPulse()
	peakFrames := dsp.SynthesisDelayFrames + dsp.AnalysisDelayFrames + delayFrames
	taps := make([]complex128, int(peakFrames)+pulseFrames)
	for k := range taps {
		lag := float64(k) - peakFrames
		if math.Abs(lag) >= pulseFrames {
			continue
		}
		for i := range pulseFrames * pointsPerFrame {
			time := float64(i)/pointsPerFrame - pulseFrames/2
			overlap := prototype.at(time) * prototype.at(time-lag) / pointsPerFrame
			taps[k] += complex(overlap, 0) * phasor((fromCentre-toCentre)*time+toCentre*lag)
		}
	}
	// With its poles at zero, a Kautz filter is a FIR filter.
	return dsp.LaneFilter{Poles: make([]complex128, len(taps)-1), Taps: taps}
}

// An Emitter is a lane of some complex frames, whose signal goes on the line about a centre in cycles per frame.
type Emitter struct {
	Lane   int
	Centre float64
	// Source is the lane of the sources that it counts as.
	Source int
}

// A Crossing gives the channel's part of what the analysis bank would make of the lanes near it, without making
// their line.
type Crossing struct {
	inputs []crossingInput
	// gathered holds each of the inputs in a lane, and filters has its way through the banks.
	gathered dsp.ComplexFrames
	filters  *dsp.LaneFilters
}

// A crossingInput is an emitter that is near enough to one side of the receiver to be heard. The line is real, so it
// also holds each lane's conjugate at the opposite frequency. If it is that image which is near, imaginarySign is -1.
type crossingInput struct {
	Emitter
	side          int
	imaginarySign float32
}

// NewCrossing returns the way from some emitters to a receiver. It takes up to maxFrames at a time.
func NewCrossing(emitters []Emitter, receiver Receiver, maxFrames int) (*Crossing, error) {
	c := &Crossing{filters: dsp.NewLaneFilters()}
	for side, centre := range receiver.Centres {
		for _, emitter := range emitters {
			sign := math.Copysign(1, emitter.Centre*centre)
			if err := c.addInput(crossingInput{Emitter: emitter, side: side}, sign, receiver); err != nil {
				return nil, err
			}
		}
	}
	c.gathered = dsp.NewComplexFrames(len(c.inputs), maxFrames)
	return c, nil
}

// addInput adds an emitter, or for a negative sign its image, if that is within reach of one side of a receiver.
func (c *Crossing) addInput(input crossingInput, sign float64, receiver Receiver) error {
	from, to := sign*input.Centre, receiver.Centres[input.side]
	if math.Abs(from-to) > crossingReach {
		return nil
	}
	input.imaginarySign = float32(sign)
	c.inputs = append(c.inputs, input)
	return c.filters.Set(len(c.inputs)-1, dsp.Carrier{}, bankFilter(from, to, receiver.DelayFrames))
}

// Gather takes the emitters' samples in some frames as what is to cross next.
func (c *Crossing) Gather(frames dsp.ComplexFrames) {
	for frame := range frames.Len() {
		for i := range c.inputs {
			c.gathered.Set(frame, i, c.inputs[i].sample(&frames, frame))
		}
	}
}

// GatherChange takes in its place what has been added to those frames since they were gathered.
func (c *Crossing) GatherChange(frames dsp.ComplexFrames) {
	for frame := range frames.Len() {
		for i := range c.inputs {
			c.gathered.Set(frame, i, c.inputs[i].sample(&frames, frame)-c.gathered.At(frame, i))
		}
	}
}

// sample returns the input's sample in one of some frames.
func (input *crossingInput) sample(frames *dsp.ComplexFrames, frame int) complex64 {
	z := frames.At(frame, input.Lane)
	return complex(real(z), input.imaginarySign*imag(z))
}

// AddTo takes what has been gathered across, and adds it to as many frames of the sources.
func (c *Crossing) AddTo(dst []Sidebands) {
	frames := c.gathered.Slice(0, len(dst))
	c.filters.Process(frames)
	for frame := range dst {
		for i := range c.inputs {
			dst[frame][c.inputs[i].side][c.inputs[i].Source] += frames.At(frame, i)
		}
	}
}
