package hybrid

import "math"

// An End is everything between a circuit's four-wire points and one party. It
// is not safe for concurrent use.
type End struct {
	config Config
	set    terminatingSet
}

// NewEnd fits the filters of an end. It starts from silence.
func NewEnd(c Config) (*End, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	e := &End{config: c}
	e.set.start(fitPaths(c))
	return e, nil
}

// Change fades to a new Config over the next 20 ms. The signals in flight are
// kept. After an error nothing has changed.
func (e *End) Change(c Config) error {
	if err := c.Validate(); err != nil {
		return err
	}
	e.config = c
	e.set.fadeTo(fitPaths(c))
	return nil
}

// Process runs the end for len(received) samples at 8 kHz, on the
// [level.Voice] scale. Send and received are the four-wire points at 0 dBr;
// heard and spoken are the party's ear and voice. An output may be the same
// slice as an input. It panics if the lengths differ.
func (e *End) Process(send, heard, received, spoken []float32) {
	if n := len(received); len(send) != n || len(heard) != n || len(spoken) != n {
		panic("hybrid: the four signals differ in length")
	}
	for i := range received {
		s, h := e.set.next(float64(received[i]), float64(spoken[i]))
		send[i], heard[i] = narrow(s), narrow(h)
	}
}

// narrow rounds to a float32 that is not subnormal.
func narrow(x float64) float32 {
	if math.Abs(x) < 0x1p-126 {
		return 0
	}
	return float32(x)
}

// Delays are the fixed delays of an end's paths, on top of the phase of its [Paths].
type Delays struct{ SendMs, ReceiveMs, EchoMs float64 }

// Delays returns the fixed delays that such an end adds.
func (c Config) Delays() Delays {
	if c.FourWire {
		return Delays{}
	}
	return Delays{ThroughDelayMs, ThroughDelayMs, EchoDelayMs}
}

// Delays returns the fixed delays that the end adds at present.
func (e *End) Delays() Delays { return e.config.Delays() }
