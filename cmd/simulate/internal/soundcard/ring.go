//go:build portaudio

package soundcard

import "sync/atomic"

// A ring passes whole blocks between the callback and the simulator, without a lock.
type ring struct {
	blockFrames int
	input       []float32
	stereo      []float32
	// played and made count blocks. Those from played up to made belong to the callback.
	played, made     atomic.Int64
	calls, underruns atomic.Int64
	inGap            bool // the callback's own
}

// newRing returns a ring that is full of silence.
func newRing(blocks, blockFrames int) *ring {
	r := &ring{blockFrames: blockFrames, input: make([]float32, blocks*blockFrames), stereo: make([]float32, 2*blocks*blockFrames)}
	r.made.Store(int64(blocks))
	return r
}

func (r *ring) blocks() int64 { return int64(len(r.input) / r.blockFrames) }

func (r *ring) block(count int64) (stereo, input []float32) {
	at := int(count%r.blocks()) * r.blockFrames
	return r.stereo[2*at:][:2*r.blockFrames], r.input[at:][:r.blockFrames]
}

// exchange is the callback's work for one block: it neither waits nor allocates. The output
// has one channel or two, and the input may be empty.
func (r *ring) exchange(out, in []float32, deviceLate bool) {
	r.calls.Add(1)
	played := r.played.Load()
	empty := played == r.made.Load()
	gap := empty || deviceLate
	if gap && !r.inGap {
		r.underruns.Add(1)
	}
	if r.inGap = gap; empty {
		clear(out)
		return
	}
	stereo, input := r.block(played)
	if len(out) == len(stereo) {
		copy(out, stereo)
	} else {
		for i := range out {
			out[i] = (stereo[2*i] + stereo[2*i+1]) / 2
		}
	}
	copy(input, in)
	r.played.Add(1)
}

// refill turns the oldest block of input into sound, and reports whether there was one.
func (r *ring) refill(process func(stereo, input []float32) error) (bool, error) {
	made := r.made.Load()
	if made-r.played.Load() == r.blocks() {
		return false, nil
	}
	if err := process(r.block(made)); err != nil {
		return false, err
	}
	r.made.Add(1)
	return true, nil
}
