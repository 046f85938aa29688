package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

const (
	// modulatorTileVectors is how many vectors of lanes are searched for loud samples and then modulated at a time, so
	// that their input stays in the first-level cache in between. It is a design value.
	modulatorTileVectors = 32
	// maxClearAllLanes is the width of the widest frames that are cleared whole. One sweep is then quicker than several
	// short ones in each frame. It is a design value.
	maxClearAllLanes = 256
	// minInputGain is the least by which a modem multiplies a signal before its filter. The kernels add 1e-15
	// there, against subnormal numbers, and the signal must stay far above that. It is a design value.
	minInputGain = 1e-7
)

// A SidebandFilter passes a band of positive frequencies only. It is a real
// low-pass filter, moved up to a centre frequency.
type SidebandFilter struct {
	LowPass Cascade
	Centre  float64
}

// Response returns the complex gain at a frequency, which may be negative.
func (f SidebandFilter) Response(frequency float64) complex128 {
	return f.LowPass.Response(frequency - f.Centre)
}

// A weaverModem is what the two directions of Weaver's method share.
//
// To modulate, a first mixer moves the real signal down by the centre of the wanted band, so that one sideband lies
// round zero. A real low-pass filter on the real and the imaginary parts keeps that sideband alone, and a second mixer
// moves it to its carrier. To demodulate, the steps run backwards. So every lane has the same filter and the same
// first mixer, whatever its carrier, and one kernel can run them side by side.
type weaverModem struct {
	isa    kernel.ISA
	modem  *kernel.Modem
	lanes  int
	centre float64 // of the sideband filter
	// The kernel's sections leave out the filter's gain. It is the product of these two, which go with the first
	// mixer and with the carriers. A very small gain is shared between them, to keep the signal in float32's range.
	mixerGain, carrierGain float64

	firstMixer   Oscillator  // at the next restart
	firstPhasors []complex64 // its value in each frame since the last one
	carriers     carrierSet  // the second mixers
	clock        restartClock
}

// newWeaverModem returns a modem whose lanes are all idle, or an error if the kernels cannot run that filter or width.
func newWeaverModem(f SidebandFilter, lanes int) (weaverModem, error) {
	if err := checkLanes(lanes); err != nil {
		return weaverModem{}, err
	}
	if notFinite(f.Centre) {
		return weaverModem{}, fmt.Errorf("dsp: a sideband filter cannot be centred on %g", f.Centre)
	}
	sections, gain, err := f.LowPass.kernelSections()
	if err != nil {
		return weaverModem{}, err
	}
	return weaverModem{
		isa:          kernel.Best(),
		modem:        kernel.NewModem(sections, lanes),
		lanes:        lanes,
		centre:       f.Centre,
		mixerGain:    gain,
		carrierGain:  1,
		firstMixer:   NewOscillator(-f.Centre),
		firstPhasors: make([]complex64, RetuneFrames),
		carriers:     newCarrierSet(lanes),
	}, nil
}

// nextRun returns the kernel's arguments for the frames from done on, as far as the next restart or the end. It has
// a phasor for each of those frames, which carries the gain. The caller is to choose the vectors.
func (w *weaverModem) nextRun(sideband ComplexFrames, baseband []float32, done int, gain float64) kernel.ModemRun {
	first := w.clock.sinceRestart
	if first == 0 {
		w.restart(gain)
	}
	frames := w.clock.advance(sideband.count - done)
	return kernel.ModemRun{
		Rows:       sideband.rows[done*sideband.stride:],
		RowsStride: sideband.stride,
		Real:       baseband[done*w.lanes:],
		RealStride: w.lanes,
		Phasors:    w.firstPhasors[first:][:frames],
	}
}

// restart sets both mixers from their exact oscillators, for the next RetuneFrames. The first mixer's phasors are
// multiplied by gain. They take one sine and cosine, and a rotation from each to the next.
func (w *weaverModem) restart(gain float64) {
	phasor := w.firstMixer.Phasor() * complex(gain, 0)
	rotation := unitPhasor(-w.centre)
	for i := range w.firstPhasors {
		w.firstPhasors[i] = complex64(phasor)
		phasor *= rotation
	}
	w.firstMixer.Skip(RetuneFrames)
	w.carriers.restart(w.isa, w.modem.Carriers)
}

// A Modulator turns real signals into single-sideband ones, by Weaver's method. The real part of a
// lane's output is the filtered input, moved in frequency by its carrier.
type Modulator struct {
	// Wobble, if set, is called once a frame, and multiplies every lane by a slowly
	// varying gain: amplitude and phase modulation common to all the carriers.
	Wobble func() complex64

	weaverModem
	limiters *laneLimiters
}

// NewModulator returns a modulator whose lanes are all idle. It is an error unless lanes is a positive
// multiple of [LaneMultiple], the centre is finite, and the low-pass filter is one that [NewIIR] takes.
func NewModulator(f SidebandFilter, limiter Limiter, lanes int) (*Modulator, error) {
	w, err := newWeaverModem(f, lanes)
	if err != nil {
		return nil, err
	}
	if math.Abs(w.mixerGain) < minInputGain { // the first mixer comes before the filter
		w.carrierGain = w.mixerGain / minInputGain
		w.mixerGain = minInputGain
	}
	return &Modulator{weaverModem: w, limiters: newLaneLimiters(limiter, lanes)}, nil
}

// Tune sets a lane's carrier, with no jump in phase, from the next multiple of RetuneFrames.
// Its impurities are 100 dB down, but only 70 dB if it takes the filter's centre to within
// a hundredth of a cycle of 0 or ½. It panics if the modulator has no such lane.
func (m *Modulator) Tune(lane int, c Carrier) {
	c.Frequency += m.centre // to undo the first mixer too
	c.Gain *= complex(m.carrierGain, 0)
	m.carriers.tune(lane, c)
}

// Process modulates whole frames of src into as many frames of dst. Lanes that
// were never tuned are cleared.
// It panics unless dst has the modulator's lanes, and src holds dst.Len() times that many samples.
func (m *Modulator) Process(dst ComplexFrames, src []float32) {
	mustHaveLength(m.lanes, dst.lanes)
	mustHaveLength(dst.count*m.lanes, len(src))
	m.clearIdle(dst)
	for done := 0; done < dst.count; {
		run := m.nextRun(dst, src, done, 2*m.mixerGain) // one sideband holds half the amplitude
		if m.Wobble != nil {
			for i := range run.Phasors {
				run.Phasors[i] *= m.Wobble()
			}
		}
		for _, vectors := range m.carriers.active {
			for from := vectors.from; from < vectors.to; from += modulatorTileVectors {
				m.modulateTile(run, from, min(from+modulatorTileVectors, vectors.to))
			}
		}
		done += len(run.Phasors)
	}
}

// modulateTile modulates a run's frames, for the vectors of lanes from from up to to. Neighbouring quiet vectors go
// to the kernel together. The few that hold a loud lane go one by one, by way of the limiter.
func (m *Modulator) modulateTile(run kernel.ModemRun, from, to int) {
	run.From = from
	run.To = to
	m.limiters.markLoud(&run)
	for run.From < to {
		quiet := m.limiters.countQuiet(run.From, to)
		if quiet > 0 {
			run.To = run.From + quiet
			m.isa.Modulate(m.modem, &run)
		} else {
			run.To = run.From + 1
			m.isa.Modulate(m.modem, m.limiters.limit(run))
		}
		run.From = run.To
	}
}

// clearIdle zeroes, in every frame, at least the vectors of lanes that the kernel will not write.
func (m *Modulator) clearIdle(dst ComplexFrames) {
	if m.lanes <= maxClearAllLanes {
		clear(dst.rows)
		return
	}
	for start := 0; start < len(dst.rows); start += dst.stride {
		frame := dst.rows[start:][:2*m.lanes]
		idleFrom := 0
		for _, vectors := range m.carriers.active {
			clear(frame[idleFrom : vectors.from*kernel.Row])
			idleFrom = vectors.to * kernel.Row
		}
		clear(frame[idleFrom:])
	}
}

// A Demodulator undoes a [Modulator] with the same carriers: it moves each lane
// back, filters it, and keeps the real part.
type Demodulator struct{ weaverModem }

// NewDemodulator returns a demodulator whose lanes are all idle. Its errors are those of [NewModulator].
func NewDemodulator(f SidebandFilter, lanes int) (*Demodulator, error) {
	w, err := newWeaverModem(f, lanes)
	if err != nil {
		return nil, err
	}
	if math.Abs(w.mixerGain) < minInputGain { // the carriers come before the filter
		w.carrierGain = minInputGain
		w.mixerGain /= minInputGain
	}
	return &Demodulator{weaverModem: w}, nil
}

// Tune sets a lane's carrier, with no jump in phase, from the next multiple of RetuneFrames.
// It panics if the demodulator has no such lane.
func (d *Demodulator) Tune(lane int, c Carrier) {
	c.Frequency = -d.centre - c.Frequency // which brings the middle of the sideband to zero
	c.Gain *= complex(d.carrierGain, 0)
	d.carriers.tune(lane, c)
}

// Process demodulates the frames of src into as many whole frames of dst. Lanes
// that were never tuned are either cleared or left alone.
// It panics unless src has the demodulator's lanes, and dst holds src.Len() times that many samples.
func (d *Demodulator) Process(dst []float32, src ComplexFrames) {
	mustHaveLength(d.lanes, src.lanes)
	mustHaveLength(src.count*d.lanes, len(dst))
	for done := 0; done < src.count; {
		run := d.nextRun(src, dst, done, d.mixerGain)
		for _, vectors := range d.carriers.active {
			run.From = vectors.from
			run.To = vectors.to
			d.isa.Demodulate(d.modem, &run)
		}
		done += len(run.Phasors)
	}
}
