// Package sources is what the parts of the plant share in order to part one call by cause, in a single run.
//
// Each mechanism adds its own signal at one place. The part that adds it also receives the call's one channel from
// that signal alone, with a [Probe] if it is on the line or a [Crossing] if it is on a neighbour's lane. From there the
// sources travel side by side, each in a lane of its own, through copies of the linear filters that the channel meets.
// Every gain that depends on the signal is taken from the real run, and applied to all the lanes alike. So the lanes
// add up to the real signal, but for what is not linear.
package sources

// The lanes. A voice keeps its lane all round the loop: it is speech to one party, and echo to the other.
const (
	VoiceA = iota
	VoiceB
	Thermal
	SecondOrder
	ThirdOrder
	Equipment
	FarEnd
	NearEnd
	GoToReturn
	Adjacent
	WithinGroup
	Station
	Interference
	Local
	// Circulating is the number of the lanes above, which go round the loop.
	Circulating
)

// Lanes is the number in a frame, which is what the kernels of the two-wire ends filter at once.
const Lanes = 16

// The last two lanes are used only within a two-wire end.
const (
	// Sidetone is the party's own voice, until it leaves their end.
	Sidetone = Circulating
	// Rest is what the real signal holds beyond the sum of the other lanes.
	Rest = Circulating + 1
)

// Sides is the most slots that one channel is received from: its own, and the one on the other side of its carrier,
// of which a band-pass filter lets some in.
const Sides = 2

// Sidebands are one frame of each source, as the receiving terminal's bank gives it in each of those slots.
type Sidebands [Sides][Circulating]complex64

// Scale multiplies every source by a gain.
func (s *Sidebands) Scale(gain complex64) {
	for side := range s {
		for lane, z := range &s[side] {
			s[side][lane] = multiply(gain, z)
		}
	}
}

// multiply returns a product, which Go itself would work out in float64.
func multiply(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// Share takes out of one lane a small multiple of the sum of all, and gives each lane that multiple of itself. So the
// sum stays as it was.
func (s *Sidebands) Share(lane int, multiple float32) {
	for side := range s {
		var sum complex64
		for i, z := range &s[side] {
			share := complex(multiple*real(z), multiple*imag(z))
			s[side][i] += share
			sum += share
		}
		s[side][lane] -= sum
	}
}

// Signals are some frames of the sources. The owner of a traced part sets them before each call of that part's
// Process, which takes as many frames as it runs.
type Signals struct {
	// Voice has [Lanes] samples in each frame.
	Voice     []float32
	Sidebands []Sidebands
}

// Take removes the first frames, and returns them. A signal that is nil stays so.
func (s *Signals) Take(frames int) Signals {
	taken := Signals{Sidebands: s.Sidebands[:frames]}
	s.Sidebands = s.Sidebands[frames:]
	if s.Voice != nil {
		taken.Voice = s.Voice[:frames*Lanes]
		s.Voice = s.Voice[frames*Lanes:]
	}
	return taken
}

// A Receiver says where on the line the traced channel is received.
type Receiver struct {
	// Centres are the middles of one or both of its [Sides], in cycles per frame. They are negative for a lane of the
	// bank that holds the mirror image of its slot.
	Centres []float64
	// DelayFrames is that of the line, which whatever enters at the line's start is given at once.
	DelayFrames float64
}

// Sum returns the sum of the circulating lanes of one frame of voice.
func Sum(frame []float32) float32 {
	var sum float32
	for _, x := range frame[:Circulating] {
		sum += x
	}
	return sum
}

// Scale multiplies the first frame of voice by a gain.
func Scale(frame []float32, gain float32) {
	for lane := range frame[:Lanes] {
		frame[lane] *= gain
	}
}

// An End is the sources at one two-wire end, in frames of [Lanes] samples. Its owner sets them before each call of the
// ends' Process, with as many frames as that runs.
type End struct {
	// Received is the input, with its [Rest]. What the party says takes the lane [Sidetone].
	Received []float32
	// Send and Heard are the outputs.
	Send, Heard []float32
}
