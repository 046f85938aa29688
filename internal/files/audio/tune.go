package audio

import (
	"errors"
	"io"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// minTransitionHz is the narrowest transition band that the tuner's filters are given, where the
	// line has room for it. A narrower one would make them long.
	minTransitionHz = 20_000
	// tuneChunkLength bounds the samples that go into the tuner at a time, and that come out.
	// It is a design value.
	tuneChunkLength = 4096
)

// Band returns the frequencies of the line that the recording holds in a usable form.
func (r *Reader) Band() (lowHz, highHz float64) {
	usableHz := usableBandShare * float64(r.rateHz)
	if !r.decoder.stream.IQ {
		return 0, usableHz
	}
	centreHz := r.decoder.stream.CentreHz
	return centreHz - usableHz, centreHz + usableHz
}

// Tune is Resample for a line signal. It delivers real samples at rateHz, which are true from
// lowHz to highHz. Those must lie within Band, above zero and below half of rateHz.
//
// A complex recording z about the centre f stands for the real part of z·exp(2πift), so a
// tone of magnitude 1 in it is a full-scale sine.
func (r *Reader) Tune(rateHz int, lowHz, highHz float64) (*Reader, error) {
	if !r.decoder.stream.IQ {
		// Keeping no more than is wanted leaves the widest transition, and so the shortest filter.
		return r.Resample(rateHz, highHz)
	}
	t, err := newTuner(r, rateHz, lowHz, highHz)
	if err != nil {
		return nil, withName(r.Name(), err)
	}
	return r.atRate(rateHz, t.next), nil
}

// A tuner makes a real line signal from one band of a complex recording. It is a digital
// down-converter followed by an up-converter.
//
// The first mixer moves the middle of the band to 0 Hz. I and Q are then decimated to an
// intermediate rate, and interpolated to the line's. The second mixer moves the band back to its
// place, and the real part is the result. Taking that reflects whatever lies below 0 Hz or above
// the Nyquist frequency, so the intermediate rate is made low enough to leave nothing that would
// alias onto the band.
type tuner struct {
	recording *Reader
	rateHz    int // of the output

	downMixer  dsp.Oscillator
	inPhase    rail
	quadrature rail
	upMixer    dsp.Oscillator

	interleaved  []float32 // I and Q, from the recording
	outputLength int64     // samples so far
}

// newTuner returns a tuner for the band from lowHz to highHz, whose output is at rateHz.
func newTuner(recording *Reader, rateHz int, lowHz, highHz float64) (*tuner, error) {
	middleHz := (lowHz + highHz) / 2
	halfWidthHz := (highHz - lowHz) / 2

	// The transition band may reach as far as the band's mirror image about either end of the line.
	toLowerImageHz := 2 * lowHz
	toUpperImageHz := float64(rateHz) - 2*highHz
	transitionHz := min(max(halfWidthHz, minTransitionHz), toLowerImageHz, toUpperImageHz)
	intermediateRateHz := min(recording.rateHz, int(2*(halfWidthHz+transitionHz)))

	downCyclesPerSample := (recording.decoder.stream.CentreHz - middleHz) / float64(recording.rateHz)
	t := &tuner{
		recording:   recording,
		rateHz:      rateHz,
		downMixer:   dsp.NewOscillator(math.Remainder(downCyclesPerSample, 1)),
		upMixer:     dsp.NewOscillator(middleHz / float64(rateHz)),
		interleaved: make([]float32, iqChannels*inputChunkLength(tuneChunkLength, recording.rateHz, rateHz)),
	}

	for _, r := range []*rail{&t.inPhase, &t.quadrature} {
		var err error
		r.decimator, err = dsp.NewResampler(recording.rateHz, intermediateRateHz, halfWidthHz)
		if err != nil {
			return nil, err
		}
		r.interpolator, err = dsp.NewResampler(intermediateRateHz, rateHz, halfWidthHz)
		if err != nil {
			return nil, err
		}
	}
	return t, nil
}

// next reads some of the recording, and returns the real line signal that it makes.
func (t *tuner) next() ([]float32, error) {
	n, err := t.recording.Read(t.interleaved)
	isLast := errors.Is(err, io.EOF)

	for i := 0; i+1 < n; i += iqChannels {
		sample := complex(float64(t.interleaved[i]), float64(t.interleaved[i+1]))
		baseband := sample * t.downMixer.Next()
		t.inPhase.input = append(t.inPhase.input, float32(real(baseband)))
		t.quadrature.input = append(t.quadrature.input, float32(imag(baseband)))
	}

	inPhase := t.inPhase.resample(isLast)
	quadrature := t.quadrature.resample(isLast)
	if isLast {
		// Each resampler has rounded its length up, so together they may give too many.
		wholeLength := resampledLength(t.recording.decoder.decodedLength, t.recording.rateHz, t.rateHz)
		inPhase = inPhase[:min(int64(len(inPhase)), wholeLength-t.outputLength)]
	}

	line := inPhase // overwritten in place
	for i := range line {
		baseband := complex(float64(inPhase[i]), float64(quadrature[i]))
		line[i] = float32(real(baseband * t.upMixer.Next()))
	}
	t.outputLength += int64(len(line))
	return line, err
}

// A rail takes the real or the imaginary part of the baseband signal from the recording's rate to
// the line's, by way of the intermediate rate.
type rail struct {
	decimator    *dsp.Resampler
	interpolator *dsp.Resampler

	input        []float32
	intermediate []float32
	output       []float32
}

// resample consumes r.input and returns the output. If that input is the last, it also flushes the
// filters.
func (r *rail) resample(isLast bool) []float32 {
	r.intermediate = r.decimator.Process(r.intermediate[:0], r.input)
	if isLast {
		r.intermediate = r.decimator.Flush(r.intermediate)
	}
	r.input = r.input[:0]

	r.output = r.interpolator.Process(r.output[:0], r.intermediate)
	if isLast {
		r.output = r.interpolator.Flush(r.output)
	}
	return r.output
}
