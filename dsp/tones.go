package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// A Tone is the signal Phasor·exp(2πi·Frequency·n) in one lane of complex frames.
type Tone struct {
	Lane      int
	Frequency float64
	Phasor    complex128
}

// Tones is a set of tones that go into frames, or are looked for there. Each is a float32 phasor
// that a kernel rotates once a frame, and that restarts from a float64 one every [RetuneFrames].
//
// Deprecated: exported only for this module's own packages.
type Tones struct {
	isa   kernel.ISA
	clock restartClock
	// For each tone, its exact phasor at the next restart, and its rotation from one restart to the next.
	phasors   []complex128
	rotations []complex128
	tiles     []toneTile
}

// A toneTile is as many tones as a kernel runs side by side. Tone n of a set is in tile n/kernel.ToneCount.
type toneTile struct {
	used   int // how many of its oscillators are tones of the set
	rotors kernel.Rotors
	lanes  kernel.ToneLanes
	sums   [2 * kernel.ToneCount]float32 // the real parts, then the imaginary ones
}

// NewTones returns a set of any number of tones, whose time is zero.
//
// Deprecated: exported only for this module's own packages.
func NewTones(tones []Tone) *Tones {
	oscillators := roundUp(len(tones), kernel.ToneCount)
	t := &Tones{isa: kernel.Best(), tiles: make([]toneTile, oscillators/kernel.ToneCount)}
	for n, tone := range tones {
		t.setOscillator(n, tone)
		t.tiles[n/kernel.ToneCount].used++
		t.phasors = append(t.phasors, tone.Phasor)
		t.rotations = append(t.rotations, unitPhasor(tone.Frequency*RetuneFrames))
	}
	// The silent oscillators that fill up the last tile take different lanes, so as not to wait for each other.
	for n := len(tones); n < oscillators; n++ {
		t.setOscillator(n, Tone{Lane: n % kernel.ToneCount})
	}
	return t
}

// setOscillator gives the kernel's oscillator n the lane and the frequency of a tone.
func (t *Tones) setOscillator(n int, tone Tone) {
	tile := &t.tiles[n/kernel.ToneCount]
	i := n % kernel.ToneCount
	step := complex64(unitPhasor(tone.Frequency))
	tile.lanes[i] = int32(kernel.RowIndex(tone.Lane))
	tile.rotors.StepRe[i], tile.rotors.StepIm[i] = real(step), imag(step)
}

// Add adds the tones to the frames, times each frame's gain.
// It panics unless len(gains) is frames.Len(). The frames must have each tone's lane, and at least 16 lanes.
func (t *Tones) Add(frames ComplexFrames, gains []float32) {
	t.run(frames, gains, func(tile *toneTile, rows kernel.Rows, gains []float32) {
		t.isa.Scatter(rows, frames.stride, &tile.lanes, &tile.rotors, tile.used, gains)
	})
}

// Correlate adds to each tone's sum the product of the tone, its lane and each frame's gain.
// To find a frequency, give the tone the opposite one.
// It panics unless len(gains) is frames.Len(). The frames must have each tone's lane, and at least 16 lanes.
func (t *Tones) Correlate(frames ComplexFrames, gains []float32) {
	t.run(frames, gains, func(tile *toneTile, rows kernel.Rows, gains []float32) {
		t.isa.Gather(&tile.sums, rows, frames.stride, &tile.lanes, &tile.rotors, gains)
	})
}

// TakeSum returns the sum of tone i, and starts it again from zero. i must be the index of one of the set's tones.
// It panics if i is negative, or 16 or more beyond the last.
func (t *Tones) TakeSum(i int) complex64 {
	sums := &t.tiles[i/kernel.ToneCount].sums
	re := &sums[i%kernel.ToneCount]
	im := &sums[kernel.ToneCount+i%kernel.ToneCount]
	sum := complex(*re, *im)
	*re, *im = 0, 0
	return sum
}

// A toneKernel runs one tile of tones over a frame for each gain. The frames begin at rows.
type toneKernel func(tile *toneTile, rows kernel.Rows, gains []float32)

// run passes every tile over the frames with a kernel, and restarts the oscillators wherever that falls due.
func (t *Tones) run(frames ComplexFrames, gains []float32, runTile toneKernel) {
	mustHaveLength(frames.count, len(gains))
	for done := 0; done < frames.count; {
		if t.clock.sinceRestart == 0 {
			t.restart()
		}
		n := t.clock.advance(frames.count - done)
		for i := range t.tiles {
			runTile(&t.tiles[i], frames.rows[done*frames.stride:], gains[done:][:n])
		}
		done += n
	}
}

// restart sets the kernel's float32 phasors from the exact ones, and moves those on to the next restart.
func (t *Tones) restart() {
	for n, phasor := range t.phasors {
		rotors := &t.tiles[n/kernel.ToneCount].rotors
		i := n % kernel.ToneCount
		rotors.Re[i], rotors.Im[i] = float32(real(phasor)), float32(imag(phasor))
		t.phasors[n] = phasor * t.rotations[n]
	}
}
