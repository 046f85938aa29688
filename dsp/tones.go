package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// A Tone is the signal Phasor·exp(2πi·Frequency·n) in one lane of complex frames.
type Tone struct {
	Lane      int
	Frequency float64
	Phasor    complex128
}

// Tones is a set of tones that go into frames, or are looked for there. Its methods panic if
// a tone's lane is not in the frames, or unless there is one gain for each frame.
//
// Deprecated: exported only for this module's own packages.
type Tones struct {
	isa kernel.ISA
	grid
	phasors, leaps []complex128 // at the next restart, and their turn between restarts
	batches        []toneBatch
}

type toneBatch struct {
	tones  int
	rotors kernel.Rotors
	lanes  kernel.ToneLanes
	sums   [2 * kernel.ToneCount]float32
}

// NewTones returns a set whose time is zero.
//
// Deprecated: exported only for this module's own packages.
func NewTones(tones []Tone) *Tones {
	t := &Tones{isa: kernel.Best(), batches: make([]toneBatch, roundUp(len(tones), kernel.ToneCount)/kernel.ToneCount)}
	for n := range len(t.batches) * kernel.ToneCount {
		b, i := &t.batches[n/kernel.ToneCount], n%kernel.ToneCount
		// The silent rotors that fill up a batch take different lanes, so as not to wait for each other.
		tone := Tone{Lane: i}
		if n < len(tones) {
			tone, b.tones = tones[n], i+1
			t.phasors, t.leaps = append(t.phasors, tone.Phasor), append(t.leaps, unitPhasor(tone.Frequency*RetuneFrames))
		}
		step := complex64(unitPhasor(tone.Frequency))
		b.lanes[i], b.rotors.StepRe[i], b.rotors.StepIm[i] = int32(kernel.RowIndex(tone.Lane)), real(step), imag(step)
	}
	return t
}

// Add adds the tones to the frames, times each frame's gain.
func (t *Tones) Add(frames ComplexFrames, gains []float32) {
	t.walk(frames, gains, func(b *toneBatch, rows kernel.Rows, gains []float32) {
		t.isa.Scatter(rows, frames.stride, &b.lanes, &b.rotors, b.tones, gains)
	})
}

// Correlate adds to each tone's sum the product of the tone, its lane and each frame's gain.
// To find a frequency, give the tone the opposite one.
func (t *Tones) Correlate(frames ComplexFrames, gains []float32) {
	t.walk(frames, gains, func(b *toneBatch, rows kernel.Rows, gains []float32) {
		t.isa.Gather(&b.sums, rows, frames.stride, &b.lanes, &b.rotors, gains)
	})
}

// TakeSum returns the sum of tone i, and starts it again from zero.
func (t *Tones) TakeSum(i int) complex64 {
	sums := &t.batches[i/kernel.ToneCount].sums
	re, im := &sums[i%kernel.ToneCount], &sums[kernel.ToneCount+i%kernel.ToneCount]
	sum := complex(*re, *im)
	*re, *im = 0, 0
	return sum
}

func (t *Tones) walk(frames ComplexFrames, gains []float32, step func(b *toneBatch, rows kernel.Rows, gains []float32)) {
	mustHave(frames.count, len(gains))
	for done := 0; done < frames.count; {
		if t.age == 0 {
			t.restart()
		}
		n := t.next(frames.count - done)
		for i := range t.batches {
			step(&t.batches[i], frames.rows[done*frames.stride:], gains[done:][:n])
		}
		done += n
	}
}

func (t *Tones) restart() {
	for n, p := range t.phasors {
		r, i := &t.batches[n/kernel.ToneCount].rotors, n%kernel.ToneCount
		r.Re[i], r.Im[i], t.phasors[n] = float32(real(p)), float32(imag(p)), p*t.leaps[n]
	}
}
