package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp/internal/kernel"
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
// each lane on the complex side. A tile of lanes goes through all three while it
// is in the first-level cache.
type weaver struct {
	*cascade
	rotors
	lanes   int
	centre  float64
	mixer   Oscillator
	phasors []complex64
	tile    []float32
}

func newWeaver(f SidebandFilter, lanes int) (weaver, error) {
	if err := checkLanes(lanes); err != nil {
		return weaver{}, err
	}
	if notFinite(f.Centre) {
		return weaver{}, fmt.Errorf("dsp: a sideband filter cannot be centred on %g", f.Centre)
	}
	k, err := newCascade(f.LowPass, lanes/kernel.TileLanes)
	return weaver{
		k, newRotors(lanes), lanes, f.Centre, NewOscillator(-f.Centre),
		make([]complex64, RetuneFrames), Floats(RetuneFrames * kernel.TileRow),
	}, err
}

// step starts the next run of frames, and returns the common mixer's phasors for it.
func (w *weaver) step(wanted int, gain float64) []complex64 {
	from := w.age
	if from == 0 {
		// One sine and cosine a restart, and a recurrence between them.
		p, turn := w.mixer.Phasor()*complex(gain, 0), unitPhasor(-w.centre)
		for i := range w.phasors {
			w.phasors[i], p = complex64(p), p*turn
		}
		w.mixer.Skip(RetuneFrames)
	}
	return w.phasors[from:][:w.next(wanted)]
}

// A Limiter bounds the envelope of a single-sideband signal. Unlike a clipper it
// leaves a loud tone pure. It attacks at once.
type Limiter struct {
	// Peak is the largest envelope. Zero means no limit.
	Peak float64
	// ReleaseFrames is the time constant with which the gain recovers.
	ReleaseFrames float64
}

// A Modulator turns real signals into single-sideband ones. The real part of a
// lane's output is the filtered input, moved in frequency by its carrier.
type Modulator struct {
	// Wobble, if set, is called once a frame, and multiplies every lane by a slowly
	// varying gain: amplitude and phase modulation common to all the carriers.
	Wobble func() complex64

	weaver
	limitSquared, release float32
}

// NewModulator returns a modulator whose lanes are all idle.
func NewModulator(f SidebandFilter, limiter Limiter, lanes int) (*Modulator, error) {
	w, err := newWeaver(f, lanes)
	if err != nil {
		return nil, err
	}
	m := &Modulator{nil, w, math.MaxFloat32, float32(math.Exp(-2 / max(limiter.ReleaseFrames, 1)))}
	if limiter.Peak > 0 {
		m.limitSquared = float32(limiter.Peak * limiter.Peak)
	}
	return m, nil
}

// Tune sets a lane's carrier, with no jump in phase, from the next multiple of RetuneFrames.
func (m *Modulator) Tune(lane int, c Carrier) { m.tune(lane, m.centre+c.Frequency, c.Gain, c.Mirrored) }

// Process modulates whole frames of src into as many frames of dst. Lanes that
// were never tuned are cleared.
func (m *Modulator) Process(dst ComplexFrames, src []float32) {
	mustHave(m.lanes, dst.lanes)
	mustHave(dst.count*m.lanes, len(src))
	for done := 0; done < dst.count; {
		phasors := m.step(dst.count-done, 2*m.gain) // one sideband holds half the amplitude
		n := len(phasors)
		for i := 0; m.Wobble != nil && i < n; i++ {
			phasors[i] *= m.Wobble()
		}
		tile := m.tile[:n*kernel.TileRow]
		for _, t := range m.active {
			lane := t * kernel.TileLanes
			m.isa.MixDown(tile, src[done*m.lanes+lane:], m.lanes, phasors)
			m.filter(t, tile, n, kernel.TileRow)
			m.isa.Emit(dst.planes.From(done*dst.stride+lane), dst.stride, tile, &m.tiles[t], m.limitSquared, m.release)
		}
		done += n
	}
	m.clearIdle(dst)
}

func (m *Modulator) clearIdle(dst ComplexFrames) {
	from := 0
	for i := range len(m.active) + 1 {
		to := m.lanes
		if i < len(m.active) {
			to = m.active[i] * kernel.TileLanes
		}
		for row := 0; from < to && row < dst.count*dst.stride; row += dst.stride {
			clear(dst.planes.Re[row+from : row+to])
			clear(dst.planes.Im[row+from : row+to])
		}
		from = to + kernel.TileLanes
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
	d.tune(lane, -d.centre-c.Frequency, c.Gain, c.Mirrored)
}

// Process demodulates the frames of src into as many whole frames of dst. Lanes
// that were never tuned are either cleared or left alone.
func (d *Demodulator) Process(dst []float32, src ComplexFrames) {
	mustHave(d.lanes, src.lanes)
	mustHave(src.count*d.lanes, len(dst))
	for done := 0; done < src.count; {
		phasors := d.step(src.count-done, d.gain)
		n := len(phasors)
		tile := d.tile[:n*kernel.TileRow]
		for _, t := range d.active {
			lane := t * kernel.TileLanes
			d.isa.Absorb(tile, src.planes.From(done*src.stride+lane), src.stride, &d.tiles[t])
			d.filter(t, tile, n, kernel.TileRow)
			d.isa.MixUp(dst[done*d.lanes+lane:], tile, d.lanes, phasors)
		}
		done += n
	}
}
