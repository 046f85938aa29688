package dsp

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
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

// weaver is what the two directions of Weaver's method share: a mixer common to
// all lanes on the real side, the low-pass filter on both rails, and a mixer for
// each lane on the complex side.
type weaver struct {
	isa kernel.ISA
	carriers
	grid
	modem        *kernel.Modem
	lanes        int
	centre, gain float64
	mixer        Oscillator
	phasors      []complex64
}

func newWeaver(f SidebandFilter, lanes int) (weaver, error) {
	if err := checkLanes(lanes); err != nil {
		return weaver{}, err
	}
	if notFinite(f.Centre) {
		return weaver{}, fmt.Errorf("dsp: a sideband filter cannot be centred on %g", f.Centre)
	}
	sections, gain, err := f.LowPass.forKernels()
	return weaver{
		isa: kernel.Best(), carriers: newCarriers(lanes), modem: kernel.NewModem(sections, lanes), lanes: lanes,
		centre: f.Centre, gain: gain, mixer: NewOscillator(-f.Centre), phasors: make([]complex64, RetuneFrames),
	}, err
}

// run returns the next frames that lie before a restart, from frame done on.
func (w *weaver) run(sideband ComplexFrames, voice []float32, done int, gain float64) kernel.ModemRun {
	from := w.age
	if from == 0 {
		// One sine and cosine a restart, and a recurrence between them.
		p, turn := w.mixer.Phasor()*complex(gain, 0), unitPhasor(-w.centre)
		for i := range w.phasors {
			w.phasors[i], p = complex64(p), p*turn
		}
		w.mixer.Skip(RetuneFrames)
		w.restart(w.isa, w.modem.Carriers)
	}
	return kernel.ModemRun{
		Rows: sideband.rows[done*sideband.stride:], RowsStride: sideband.stride, Real: voice[done*w.lanes:], RealStride: w.lanes,
		Phasors: w.phasors[from:][:w.next(sideband.count-done)],
	}
}

// A Modulator turns real signals into single-sideband ones. The real part of a
// lane's output is the filtered input, moved in frequency by its carrier.
type Modulator struct {
	// Wobble, if set, is called once a frame, and multiplies every lane by a slowly
	// varying gain: amplitude and phase modulation common to all the carriers.
	Wobble func() complex64

	weaver
	limiters *limiters
}

// NewModulator returns a modulator whose lanes are all idle.
func NewModulator(f SidebandFilter, limiter Limiter, lanes int) (*Modulator, error) {
	w, err := newWeaver(f, lanes)
	if err != nil {
		return nil, err
	}
	return &Modulator{weaver: w, limiters: newLimiters(limiter, lanes)}, nil
}

// Tune sets a lane's carrier, with no jump in phase, from the next multiple of RetuneFrames.
// Its impurities are 100 dB down, but only 70 dB if it takes the filter's centre to within
// a hundredth of a cycle of 0 or ½.
func (m *Modulator) Tune(lane int, c Carrier) {
	c.Frequency += m.centre
	m.tune(lane, c)
}

// Process modulates whole frames of src into as many frames of dst. Lanes that
// were never tuned are cleared.
func (m *Modulator) Process(dst ComplexFrames, src []float32) {
	mustHave(m.lanes, dst.lanes)
	mustHave(dst.count*m.lanes, len(src))
	m.clearIdle(dst)
	for done := 0; done < dst.count; {
		r := m.run(dst, src, done, 2*m.gain) // one sideband holds half the amplitude
		n := len(r.Phasors)
		for i := 0; m.Wobble != nil && i < n; i++ {
			r.Phasors[i] *= m.Wobble()
		}
		for _, vectors := range m.active {
			const strip = 32 // vectors, whose input stays in the first-level cache from the limiter to the modem
			for from := vectors[0]; from < vectors[1]; from += strip {
				m.modulate(r, from, min(from+strip, vectors[1]))
			}
		}
		done += n
	}
}

// modulate runs some vectors of lanes. The few that hold a loud lane go one by one, by way of the limiter.
func (m *Modulator) modulate(r kernel.ModemRun, from, to int) {
	r.From, r.To = from, to
	m.limiters.search(&r)
	for ; r.From < to; r.From = r.To {
		quiet := slices.IndexFunc(m.limiters.loud[r.From:to], func(lanes uint8) bool { return lanes != 0 })
		if quiet == 0 {
			r.To = r.From + 1
			m.isa.Modulate(m.modem, m.limiters.limit(r))
			continue
		}
		if r.To = to; quiet > 0 {
			r.To = r.From + quiet
		}
		m.isa.Modulate(m.modem, &r)
	}
}

func (m *Modulator) clearIdle(dst ComplexFrames) {
	const fewLanes = 256 // one sweep is then quicker than several short ones a frame
	if m.lanes <= fewLanes {
		clear(dst.rows)
		return
	}
	for row := 0; row < len(dst.rows); row += dst.stride {
		frame, from := dst.rows[row:][:2*m.lanes], 0
		for _, vectors := range m.active {
			clear(frame[from : vectors[0]*kernel.Row])
			from = vectors[1] * kernel.Row
		}
		clear(frame[from:])
	}
}

// A Demodulator undoes a [Modulator] with the same carriers: it moves each lane
// back, filters it, and keeps the real part.
type Demodulator struct{ weaver }

// NewDemodulator returns a demodulator whose lanes are all idle.
func NewDemodulator(f SidebandFilter, lanes int) (*Demodulator, error) {
	w, err := newWeaver(f, lanes)
	if err != nil {
		return nil, err
	}
	return &Demodulator{w}, nil
}

// Tune sets a lane's carrier, with no jump in phase, from the next multiple of RetuneFrames.
func (d *Demodulator) Tune(lane int, c Carrier) {
	c.Frequency = -d.centre - c.Frequency
	d.tune(lane, c)
}

// Process demodulates the frames of src into as many whole frames of dst. Lanes
// that were never tuned are either cleared or left alone.
func (d *Demodulator) Process(dst []float32, src ComplexFrames) {
	mustHave(d.lanes, src.lanes)
	mustHave(src.count*d.lanes, len(dst))
	for done := 0; done < src.count; {
		r := d.run(src, dst, done, d.gain)
		for _, vectors := range d.active {
			r.From, r.To = vectors[0], vectors[1]
			d.isa.Demodulate(d.modem, &r)
		}
		done += len(r.Phasors)
	}
}
