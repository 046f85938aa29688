package voices

import (
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/internal/signal/g711"
)

const (
	// Taps is how many stored samples make one that is played.
	Taps = 4
	// Sample is the distance from one stored sample to the next, as a [Head] counts.
	Sample = 1 << 16
	// RunFrames is how many frames are played at a time.
	RunFrames = 8
)

// decoded holds the sample of each octet.
var decoded = func() (samples [256]float32) {
	for i := range samples {
		samples[i] = float32(g711.DecodeMuLaw(byte(i)) / tapeRMS)
	}
	return samples
}()

// Length returns how many samples a head can play from the phrase's start, in whole runs.
func (p Phrase) Length(step uint32) int {
	if step == Sample {
		return (len(p) - 1) / RunFrames * RunFrames
	}
	return int(int64(len(p)-2*Taps)*Sample/int64(step)) / RunFrames * RunFrames
}

// A Head plays a phrase into one lane of some frames, with a mean power of 1 over the whole phrase.
type Head struct {
	Phrase Phrase
	// At is its position, which moves on by Step for each frame. That is [Sample] at the speed of
	// the recording, and within a tenth of it.
	At, Step uint32
	Lane     uint32
	ahead    byte // unused, but for being fetched
}

// A Deck plays heads.
type Deck struct {
	isa    kernel.ISA
	cubics [64]kernel.Cubic
	runs   [64][RunFrames]float32
}

// NewDeck returns one that is ready to play.
func NewDeck() *Deck { return &Deck{isa: kernel.Best()} }

// Play writes whole runs of frames, in which the lanes that have no head are silent.
func (d *Deck) Play(frames []float32, lanes int, heads []Head) {
	// Hundreds of places on a tape are too many for the processor to foresee. Fetched here, they arrive together.
	const cacheLine = 64
	for k := range heads {
		h := &heads[k]
		at, last := int(h.At/Sample), len(h.Phrase)-1
		h.ahead = h.Phrase[min(at, last)] + h.Phrase[min(at+cacheLine, last)]
	}
	for run := range slices.Chunk(frames, RunFrames*lanes) {
		clear(run)
		for some := range slices.Chunk(heads, len(d.cubics)) {
			d.read(some)
			d.isa.Interpolate(d.runs[:], d.cubics[:len(some)])
			d.spread(run, lanes, some)
		}
	}
}

// read takes each head's next run from its tape. The run drifts against the stored samples, so they
// are picked to suit its middle.
func (d *Deck) read(heads []Head) {
	for k := range heads {
		h, c := &heads[k], &d.cubics[k]
		drift := int(h.Step) - Sample
		first := max(int(h.At)+drift*(RunFrames-1)/2, 0) / Sample
		c.Start, c.Drift = float32(int(h.At)-first*Sample)/Sample, float32(drift)/Sample
		h.At += RunFrames * h.Step
		const octets = RunFrames + Taps - 1
		if p, s := h.Phrase[first:], &c.Samples; len(p) >= octets { // written out, since the compiler does not unroll
			s[0], s[1], s[2], s[3] = decoded[p[0]], decoded[p[1]], decoded[p[2]], decoded[p[3]]
			s[4], s[5], s[6], s[7] = decoded[p[4]], decoded[p[5]], decoded[p[6]], decoded[p[7]]
			s[8], s[9], s[10] = decoded[p[8]], decoded[p[9]], decoded[p[10]]
		} else {
			for i := range octets {
				s[i] = decoded[p[min(i, len(p)-1)]]
			}
		}
	}
}

func (d *Deck) spread(frames []float32, lanes int, heads []Head) {
	for f := 0; f < RunFrames; f += 4 {
		f0 := frames[f*lanes:][:lanes]
		f1, f2, f3 := frames[(f+1)*lanes:][:len(f0)], frames[(f+2)*lanes:][:len(f0)], frames[(f+3)*lanes:][:len(f0)]
		for k := range d.runs[:len(heads)] {
			lane, run := heads[k].Lane, (*[4]float32)(d.runs[k][f&4:])
			f0[lane], f1[lane], f2[lane], f3[lane] = run[0], run[1], run[2], run[3]
		}
	}
}
