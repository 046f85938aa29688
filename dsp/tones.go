package dsp

import "github.com/longlines-fdm/longlines/dsp/internal/kernel"

// A Tone is the signal Phasor·exp(2πi·Frequency·n) in one lane of complex frames.
type Tone struct {
	Lane      int
	Frequency float64
	Phasor    complex128
}

// Tones is a set of tones that go into frames, or are looked for there. Its methods panic if
// a tone's lane is not in the frames, or unless there is one gain for each frame.
type Tones struct {
	isa    kernel.ISA
	rotors rotors
	lanes  []kernel.ToneLanes
	sums   [][kernel.TileRow]float32
}

// NewTones returns a set whose time is zero.
func NewTones(tones []Tone) *Tones {
	tiles := roundUp(len(tones), kernel.TileLanes) / kernel.TileLanes
	t := &Tones{kernel.Best(), newRotors(tiles * kernel.TileLanes), make([]kernel.ToneLanes, tiles), make([][kernel.TileRow]float32, tiles)}
	for i := range tiles * kernel.TileLanes {
		// The silent rotors that fill up a tile take different lanes, so as not to wait for each other.
		tone := Tone{Lane: i % kernel.TileLanes}
		if i < len(tones) {
			tone = tones[i]
		}
		t.lanes[i/kernel.TileLanes][i%kernel.TileLanes] = int32(tone.Lane)
		t.rotors.tune(i, tone.Frequency, tone.Phasor, false)
	}
	return t
}

// Add adds the tones to the frames, times each frame's gain.
func (t *Tones) Add(frames ComplexFrames, gains []float32) {
	t.walk(frames, gains, func(tile int, planes kernel.Split, gains []float32) {
		t.isa.Scatter(planes, frames.stride, &t.lanes[tile], &t.rotors.tiles[tile], gains)
	})
}

// Correlate adds to each tone's sum the product of the tone, its lane and each frame's gain.
// To find a frequency, give the tone the opposite one.
func (t *Tones) Correlate(frames ComplexFrames, gains []float32) {
	t.walk(frames, gains, func(tile int, planes kernel.Split, gains []float32) {
		t.isa.Gather(&t.sums[tile], planes, frames.stride, &t.lanes[tile], &t.rotors.tiles[tile], gains)
	})
}

// TakeSum returns the sum of tone i, and starts it again from zero.
func (t *Tones) TakeSum(i int) complex64 {
	sums := &t.sums[i/kernel.TileLanes]
	re, im := &sums[i%kernel.TileLanes], &sums[kernel.TileLanes+i%kernel.TileLanes]
	sum := complex(*re, *im)
	*re, *im = 0, 0
	return sum
}

func (t *Tones) walk(frames ComplexFrames, gains []float32, step func(tile int, planes kernel.Split, gains []float32)) {
	mustHave(frames.count, len(gains))
	for done := 0; done < frames.count; {
		n := t.rotors.next(frames.count - done)
		for tile := range t.lanes {
			step(tile, frames.planes.From(done*frames.stride), gains[done:][:n])
		}
		done += n
	}
}
