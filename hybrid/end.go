package hybrid

import (
	"math"
	"math/rand/v2"
	"reflect"
	"sync/atomic"
)

// An End is everything between a circuit's four-wire points and one party. It
// is not safe for concurrent use.
type End struct {
	config  Config
	control echoController
	port    digitalPort
	set     terminatingSet
	fitted  atomic.Pointer[fittedPaths] // the latest
}

type fittedPaths struct {
	config Config
	taps   pathTaps
}

func (e *End) paths(c Config) pathTaps {
	f := e.fitted.Load()
	if f == nil || !reflect.DeepEqual(f.config, c) {
		f = &fittedPaths{c, fitPaths(c)}
		e.fitted.Store(f)
	}
	return f.taps
}

// NewEnd fits the filters of an end. It starts from silence.
func NewEnd(c Config) (*End, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	e := &End{config: c}
	random := rand.New(rand.NewPCG(c.Seed, 0))
	e.control.start(c, random)
	e.port.configure(c)
	e.port.random, e.port.used.value = random, e.port.used.goal
	e.set.start(e.paths(c))
	return e, nil
}

// Change fades to a new Config over the next 20 ms. The signals in flight are
// kept, and so is what a canceller has learnt. After an error nothing has changed.
func (e *End) Change(c Config) error {
	if err := c.Validate(); err != nil {
		return err
	}
	e.config = c
	e.control.configure(c)
	e.port.configure(c)
	e.set.fadeTo(e.paths(c))
	return nil
}

// Prepare fits the filters for a Config, which takes milliseconds, so that a Change to it
// is quick. Alone among the methods, it may be called while the end is in use.
func (e *End) Prepare(c Config) error {
	if err := c.Validate(); err != nil {
		return err
	}
	e.paths(c)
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
		far := widen(received[i])
		s, h := e.set.next(e.port.receive(e.control.receive(far)), widen(spoken[i]))
		send[i], heard[i] = narrow(e.control.send(e.port.send(s), far)), narrow(h)
	}
}

// widen takes a sample that is not finite as silence: it would stay in the filters for ever.
func widen(x float32) float64 {
	if !(math.Abs(float64(x)) <= math.MaxFloat32) {
		return 0
	}
	return float64(x)
}

// narrow rounds to a float32 that is finite and not subnormal.
func narrow(x float64) float32 {
	if math.Abs(x) < 0x1p-126 {
		return 0
	}
	if math.Abs(x) > math.MaxFloat32 {
		x = math.Copysign(math.MaxFloat32, x)
	}
	return float32(x)
}

// Delays are the fixed delays of an end's paths, on top of the phase of its [Paths].
type Delays struct{ SendMs, ReceiveMs, EchoMs float64 }

// Delays returns the fixed delays that such an end adds.
func (c Config) Delays() Delays {
	var port float64
	if c.Codec != Linear {
		port = portDelayMs
	}
	if c.FourWire {
		return Delays{SendMs: port, ReceiveMs: port}
	}
	return Delays{throughDelayMs + port, throughDelayMs + port, echoDelayMs + 2*port}
}

// Delays returns the fixed delays that the end adds at present.
func (e *End) Delays() Delays { return e.config.Delays() }
