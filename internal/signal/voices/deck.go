package voices

import (
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/internal/signal/g711"
)

const (
	// InterpolationTaps is how many stored samples make one that is played: a cubic passes through four.
	InterpolationTaps = 4
	// UnitStep is the distance from one stored sample to the next, as a [Head] counts: in fixed point, with 16 bits of
	// fraction. As a step, it is the speed of the recording.
	UnitStep = 1 << 16
	// RunFrames is how many frames are played at a time, which fills a vector of the kernel. They are called a run.
	RunFrames = 8
)

const (
	// tileHeads is how many heads are played together, so that their scratch space stays in the first-level cache.
	tileHeads = 64
	// runOctets is how many stored samples a run is interpolated from.
	runOctets = RunFrames + InterpolationTaps - 1
	// cacheLineBytes is how much of a tape the processor fetches at once.
	cacheLineBytes = 64
)

// decoded holds the sample of each µ-law octet, scaled so that a phrase has a mean power of 1.
var decoded = func() (samples [256]float32) {
	for i := range samples {
		samples[i] = float32(g711.DecodeMuLaw(byte(i)) / tapeRMS)
	}
	return samples
}()

// Length returns how many samples a head with that step can play from the phrase's start, in whole runs.
func (p Phrase) Length(step uint32) int {
	// At the speed of the recording each output is a stored sample, from the second on. At any other, it needs
	// those round it too.
	samples := len(p) - 1
	if step != UnitStep {
		usable := len(p) - 2*InterpolationTaps
		samples = int(int64(usable) * UnitStep / int64(step))
	}
	return samples / RunFrames * RunFrames
}

// A Head plays a phrase into one lane of some frames, with a mean power of 1 over the whole phrase.
type Head struct {
	Phrase Phrase
	// Position is how far it is into the phrase, in units of which [UnitStep] make a stored sample.
	Position uint32
	// Step is how far it moves for each frame. It must be within a tenth of [UnitStep].
	Step uint32
	Lane uint32

	prefetched byte // never read: storing it keeps the compiler from dropping the loads of prefetch
}

// A Deck plays heads, each at its own speed, by cubic interpolation between the stored samples. It is only scratch
// space: all that lasts from one call to the next is in the heads.
type Deck struct {
	isa    kernel.ISA
	cubics [tileHeads]kernel.Cubic       // what each head's next run is to be interpolated from
	runs   [tileHeads][RunFrames]float32 // the results
}

// NewDeck returns one that is ready to play.
func NewDeck() *Deck { return &Deck{isa: kernel.Best()} }

// Play writes whole runs of frames, in which the lanes that have no head are silent. It moves the heads on.
func (d *Deck) Play(frames []float32, lanes int, heads []Head) {
	prefetch(heads)
	for run := range slices.Chunk(frames, RunFrames*lanes) {
		clear(run)
		for tile := range slices.Chunk(heads, tileHeads) {
			d.decodeRuns(tile)
			d.isa.Interpolate(d.runs[:], d.cubics[:len(tile)])
			d.scatterRuns(run, lanes, tile)
		}
	}
}

// prefetch reads the two cache lines of tape that each head is about to play. Hundreds of places are too many for
// the processor to foresee. Asked for here, one after another, they arrive together.
func prefetch(heads []Head) {
	for k := range heads {
		h := &heads[k]
		index := int(h.Position / UnitStep)
		last := len(h.Phrase) - 1
		h.prefetched = h.Phrase[min(index, last)] + h.Phrase[min(index+cacheLineBytes, last)]
	}
}

// decodeRuns decodes into d.cubics the stored samples for each head's next run, and moves the heads on by that run.
//
// The kernel makes output i from stored samples i to i+3, whatever the speed. So a run drifts against its samples, and
// they are picked to suit its middle.
func (d *Deck) decodeRuns(heads []Head) {
	for k := range heads {
		h := &heads[k]
		cubic := &d.cubics[k]
		drift := int(h.Step) - UnitStep // in each frame
		driftToMiddle := drift * (RunFrames - 1) / 2
		first := max(int(h.Position)+driftToMiddle, 0) / UnitStep
		cubic.Start = float32(int(h.Position)-first*UnitStep) / UnitStep
		cubic.Drift = float32(drift) / UnitStep
		h.Position += RunFrames * h.Step

		octets := h.Phrase[first:]
		s := &cubic.Samples
		if len(octets) >= runOctets {
			// This is written out, since the compiler does not unroll loops.
			s[0], s[1], s[2], s[3] = decoded[octets[0]], decoded[octets[1]], decoded[octets[2]], decoded[octets[3]]
			s[4], s[5], s[6], s[7] = decoded[octets[4]], decoded[octets[5]], decoded[octets[6]], decoded[octets[7]]
			s[8], s[9], s[10] = decoded[octets[8]], decoded[octets[9]], decoded[octets[10]]
			continue
		}
		// The phrase ends within the run, so its last sample is repeated.
		for i := range runOctets {
			s[i] = decoded[octets[min(i, len(octets)-1)]]
		}
	}
}

// scatterRuns writes each head's run from d.runs to its lane of a run of frames. It takes four frames at a time, which
// is as many as the registers can point to. The slices and the mask are there to spare checks of bounds.
func (d *Deck) scatterRuns(frames []float32, lanes int, heads []Head) {
	for f := 0; f < RunFrames; f += 4 {
		frame0 := frames[f*lanes:][:lanes]
		frame1 := frames[(f+1)*lanes:][:len(frame0)]
		frame2 := frames[(f+2)*lanes:][:len(frame0)]
		frame3 := frames[(f+3)*lanes:][:len(frame0)]
		for k := range d.runs[:len(heads)] {
			lane := heads[k].Lane
			samples := (*[4]float32)(d.runs[k][f&4:]) // f is 0 or 4, so the mask leaves it as it is
			frame0[lane], frame1[lane], frame2[lane], frame3[lane] = samples[0], samples[1], samples[2], samples[3]
		}
	}
}
