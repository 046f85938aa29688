package hybrid

import (
	"context"
	"math"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

const (
	// sampleRateHz is the rate of all an end's signals.
	sampleRateHz = voiceband.SampleRateHz
	// samplesPerMs is the same rate in samples a millisecond.
	samplesPerMs = voiceband.SamplesPerMs
	// nyquistHz is the highest frequency that they can hold.
	nyquistHz = sampleRateHz / 2
	// bandLowHz is the foot of the voice band (G.122 §4.2).
	bandLowHz = 300
	// bandHighHz is its top.
	bandHighHz = 3400
)

// An End is everything between a circuit's four-wire points and one party. It
// is not safe for concurrent use. [Ends] runs many of them much faster.
type End struct {
	ends *Ends // of which it is the only one
	// The frames in hand. Each signal is in their first lane.
	sent, heard, received, spoken [tileFrames * tileLanes]float32
}

// NewEnd fits the filters of an end. It starts from silence.
func NewEnd(c Config) (*End, error) {
	ends, err := NewEnds(context.Background(), []Config{c}, 1)
	if err != nil {
		return nil, err
	}
	return &End{ends: ends}, nil
}

// Change fades to a new Config over the next 20 ms. The signals in flight are
// kept, and so is what a canceller has learnt. After an error nothing has changed.
func (e *End) Change(c Config) error { return e.ends.Change([]Config{c}) }

// Prepare fits the filters for a Config, which takes milliseconds, so that a Change to it
// is quick. Alone among the methods, it may be called while the end is in use.
func (e *End) Prepare(c Config) error { return e.ends.Prepare([]Config{c}) }

// Process runs the end for len(received) samples at 8 kHz, on the
// [level.Voice] scale. Send and received are the four-wire points at 0 dBr;
// heard and spoken are the party's ear and voice. An output may be the same
// slice as an input. It panics if the lengths differ.
func (e *End) Process(send, heard, received, spoken []float32) {
	n := len(received)
	if len(send) != n || len(heard) != n || len(spoken) != n {
		panic("hybrid: the four signals differ in length")
	}
	for start := 0; start < n; start += tileFrames {
		frames := min(n-start, tileFrames)
		for i := range frames {
			e.received[i*tileLanes] = bounded(received[start+i])
			e.spoken[i*tileLanes] = bounded(spoken[start+i])
		}

		size := frames * tileLanes
		e.ends.Process(Frames{
			Send: e.sent[:size], Heard: e.heard[:size], Received: e.received[:size], Spoken: e.spoken[:size],
		})

		for i := range frames {
			send[start+i] = e.sent[i*tileLanes]
			heard[start+i] = e.heard[i*tileLanes]
		}
	}
}

// bounded keeps a sample so far from overflow that no gain of an end can take it there. It takes one that
// is not finite as silence.
func bounded(x float32) float32 {
	const limit = 1e20
	if !(math.Abs(float64(x)) <= math.MaxFloat32) {
		return 0
	}
	return min(max(x, -limit), limit)
}

// Delays are the fixed delays of an end's paths, on top of the phase of its [Paths].
type Delays struct{ SendMs, ReceiveMs, EchoMs float64 }

// Delays returns the fixed delays that such an end adds.
func (c Config) Delays() Delays {
	// The tail circuit and the port lie between the four-wire points and the hybrid.
	eachWayMs := float64(c.tailCircuitSamples()) / samplesPerMs
	if c.Codec != Linear {
		eachWayMs += portDelayMs
	}

	d := Delays{SendMs: eachWayMs, ReceiveMs: eachWayMs}
	if !c.FourWire {
		d.SendMs += throughDelayMs
		d.ReceiveMs += throughDelayMs
		d.EchoMs = echoDelayMs + 2*eachWayMs
	}
	if len(c.EchoPath) > 0 {
		d.EchoMs = float64(c.echoPathDelay())/samplesPerMs + 2*eachWayMs
	}
	return d
}

// Delays returns the fixed delays that the end adds at present.
func (e *End) Delays() Delays { return e.ends.configs[0].Delays() }
