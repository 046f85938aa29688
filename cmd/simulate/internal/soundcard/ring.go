//go:build portaudio

package soundcard

import "sync/atomic"

// A ring is a lock-free ring buffer that passes whole chunks between two goroutines: the device's
// callback and the simulator. Each place in it has a chunk of stereo to play, and a chunk of input.
type ring struct {
	// chunkSamples is the length of a chunk of input. One of stereo is interleaved, and twice as long.
	chunkSamples int
	input        []float32
	stereo       []float32

	// played counts the chunks that the callback has taken, and made those that have been put in.
	// The places from played up to made belong to the callback, and the rest to the simulator.
	played atomic.Int64
	made   atomic.Int64

	// callbacks counts the calls of exchange.
	callbacks atomic.Int64
	// underruns counts the gaps in the sound, and inputGaps those in the microphone's signal.
	underruns gapCounter
	inputGaps gapCounter
}

// A gapCounter counts runs of callbacks in which samples were lost, so that a gap counts once, however
// long it is.
type gapCounter struct {
	atomic.Int64
	// inGap says that the last callback was part of a gap. It is the callback's own.
	inGap bool
}

// note takes whether the present callback has lost samples.
func (c *gapCounter) note(lost bool) {
	if lost && !c.inGap {
		c.Add(1)
	}
	c.inGap = lost
}

// deviceFaults are what a device says that it has lost since the last callback.
type deviceFaults struct {
	outputLate bool
	inputLost  bool
}

// newRing returns a ring that is full of silence.
func newRing(chunks, chunkSamples int) *ring {
	r := &ring{
		chunkSamples: chunkSamples,
		input:        make([]float32, chunks*chunkSamples),
		stereo:       make([]float32, 2*chunks*chunkSamples),
	}
	r.made.Store(int64(chunks))
	return r
}

// chunks returns how many the ring holds.
func (r *ring) chunks() int64 { return int64(len(r.input) / r.chunkSamples) }

// chunk returns the place in the ring of a chunk, given how many have come before it.
func (r *ring) chunk(count int64) (stereo, input []float32) {
	start := int(count%r.chunks()) * r.chunkSamples
	end := start + r.chunkSamples
	return r.stereo[2*start : 2*end], r.input[start:end]
}

// exchange is the callback's work: it gives out the oldest chunk of sound, and leaves the device's
// input in its place. If none is ready it gives silence, and drops the input. It neither waits nor
// allocates. The output has one channel or two, and the input may be empty.
func (r *ring) exchange(out, in []float32, faults deviceFaults) {
	r.callbacks.Add(1)
	played := r.played.Load()
	empty := played == r.made.Load()

	r.underruns.note(empty || faults.outputLate)
	r.inputGaps.note(len(in) > 0 && (empty || faults.inputLost))
	if empty {
		clear(out)
		return
	}

	stereo, input := r.chunk(played)
	if len(out) == len(stereo) {
		copy(out, stereo)
	} else {
		mixToMono(out, stereo)
	}
	copy(input, in)
	r.played.Add(1)
}

// mixToMono sets each sample of mono to the mean of a left and a right sample of interleaved stereo.
func mixToMono(mono, stereo []float32) {
	for i := range mono {
		mono[i] = (stereo[2*i] + stereo[2*i+1]) / 2
	}
}

// refill is the simulator's work: it has process turn the oldest chunk of input into sound, and
// reports whether there was one.
func (r *ring) refill(process func(stereo, input []float32) error) (refilled bool, err error) {
	made := r.made.Load()
	full := made-r.played.Load() == r.chunks()
	if full {
		return false, nil
	}

	stereo, input := r.chunk(made)
	if err := process(stereo, input); err != nil {
		return false, err
	}
	r.made.Add(1)
	return true, nil
}
