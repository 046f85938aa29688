package audio

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

// Band returns the frequencies of the line that the recording holds in a usable form.
func (r *Reader) Band() (lowHz, highHz float64) {
	half := usableBand * float64(r.rateHz)
	if r.file.iq {
		return r.file.centreHz - half, r.file.centreHz + half
	}
	return 0, half
}

// Tune is Resample for a line signal. It delivers real samples at rateHz, which are true from
// lowHz to highHz. Those must lie within Band, above zero and below half of rateHz.
//
// A complex recording z about the centre f stands for the real part of z·exp(2πift), so a
// tone of magnitude 1 in it is a full-scale sine.
func (r *Reader) Tune(rateHz int, lowHz, highHz float64) (*Reader, error) {
	if !r.file.iq {
		// Keeping no more than is wanted leaves the widest transition, and so the shortest filter.
		return r.Resample(rateHz, highHz)
	}
	// The wanted band moves to zero, and passes through a rate so narrow that nothing beside
	// it can fold onto it, at either end of the line, when it moves back and is made real.
	const leastMarginHz = 20_000
	middleHz, halfHz := (lowHz+highHz)/2, (highHz-lowHz)/2
	marginHz := min(max(halfHz, leastMarginHz), 2*lowHz, float64(rateHz)-2*highHz)
	narrowHz := min(r.rateHz, int(2*(halfHz+marginHz)))
	t := &tuner{
		line:   r,
		down:   dsp.NewOscillator(math.Remainder((r.file.centreHz-middleHz)/float64(r.rateHz), 1)),
		up:     dsp.NewOscillator(middleHz / float64(rateHz)),
		pairs:  make([]float32, 2*max(1, int(16*resampleBlock*min(1, float64(r.rateHz)/float64(rateHz))))),
		length: func() int64 { return resampledLength(r.file.decoded, r.rateHz, rateHz) },
	}
	for i := range t.parts {
		narrow, narrowErr := dsp.NewResampler(r.rateHz, narrowHz, halfHz)
		widen, widenErr := dsp.NewResampler(narrowHz, rateHz, halfHz)
		if err := cmp.Or(narrowErr, widenErr); err != nil {
			return nil, named(r.Name(), err)
		}
		t.parts[i] = tunerPart{narrow: narrow, widen: widen}
	}
	return &Reader{rateHz: rateHz, length: resampledLength(r.length, r.rateHz, rateHz), file: r.file, next: t.next}, nil
}

type tuner struct {
	line     *Reader
	down, up dsp.Oscillator
	pairs    []float32
	parts    [2]tunerPart // real and imaginary
	made     int64
	length   func() int64 // of the output, once the input has ended
}

type tunerPart struct {
	narrow, widen   *dsp.Resampler
	in, middle, out []float32
}

func (p *tunerPart) process(last bool) []float32 {
	p.middle = p.narrow.Process(p.middle[:0], p.in)
	if last {
		p.middle = p.narrow.Flush(p.middle)
	}
	p.out = p.widen.Process(p.out[:0], p.middle)
	if last {
		p.out = p.widen.Flush(p.out)
	}
	p.in = p.in[:0]
	return p.out
}

func (t *tuner) next() ([]float32, error) {
	n, err := t.line.Read(t.pairs)
	for i := 0; i+1 < n; i += 2 {
		z := complex(float64(t.pairs[i]), float64(t.pairs[i+1])) * t.down.Next()
		t.parts[0].in, t.parts[1].in = append(t.parts[0].in, float32(real(z))), append(t.parts[1].in, float32(imag(z)))
	}
	last := errors.Is(err, io.EOF)
	re, im := t.parts[0].process(last), t.parts[1].process(last)
	if last { // Each resampler has rounded its length up.
		re = re[:min(int64(len(re)), t.length()-t.made)]
	}
	for i := range re {
		re[i] = float32(real(complex(float64(re[i]), float64(im[i])) * t.up.Next()))
	}
	t.made += int64(len(re))
	return re, err
}
