package hybrid

import (
	"math"
	"math/rand/v2"
	"reflect"
	"sync/atomic"

	"github.com/longlines-fdm/longlines/level"

	"github.com/longlines-fdm/longlines/dsp"
)

// An End is everything between a circuit's four-wire points and one party. It
// is not safe for concurrent use.
type End struct {
	config     Config
	control    echoController
	port       digitalPort
	set        terminatingSet
	microphone microphone
	national   struct {
		rms    float64
		random *rand.Rand
	}
	fitted atomic.Pointer[fittedPaths] // the latest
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
	e := &End{}
	// Each source has a stream of its own, so that speech in one leaves the others' noise as it was.
	stream := func(index uint64) *rand.Rand { return rand.New(rand.NewPCG(c.Seed, index)) }
	e.port = newDigitalPort(stream(0))
	e.control.nlp.random = stream(1)
	e.microphone.random = stream(2)
	e.national.random = stream(3)
	e.microphone.band = dsp.NewCascadeFilter(carbonBand)
	taps := e.configure(c)
	e.control.start()
	e.port.used.settle()
	e.microphone.carbon.settle()
	e.microphone.room.taps = taps.room
	e.set.start(taps)
	return e, nil
}

// configure sets all but the filters, whose taps it returns.
func (e *End) configure(c Config) pathTaps {
	taps := e.paths(c)
	e.config, e.national.rms = c, whiteRMS(c.nationalNoise().DBm0p())
	e.control.configure(c)
	e.port.configure(c)
	e.microphone.carbon.turn(c.shaped() && c.Handset == CarbonHandset)
	return taps
}

func (c Config) nationalNoise() level.PW0p {
	if c.FourWire {
		return 0
	}
	return c.NationalNoise
}

// Change fades to a new Config over the next 20 ms. The signals in flight are
// kept, and so is what a canceller has learnt. After an error nothing has changed.
func (e *End) Change(c Config) error {
	if err := c.Validate(); err != nil {
		return err
	}
	taps := e.configure(c)
	e.microphone.room.fadeTo(taps.room)
	e.set.fadeTo(taps)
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
		s, h := e.set.next(e.port.receive(e.control.receive(far)), e.microphone.next(widen(spoken[i])))
		if s = e.port.send(s); e.national.rms > 0 {
			s += e.national.rms * e.national.random.NormFloat64()
		}
		send[i], heard[i] = narrow(e.control.send(s, far)), narrow(h)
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
	d := Delays{throughDelayMs + port, throughDelayMs + port, echoDelayMs + 2*port}
	if c.FourWire {
		d = Delays{SendMs: port, ReceiveMs: port}
	}
	if len(c.EchoPath) > 0 {
		d.EchoMs = float64(c.echoPeak())/samplesPerMs + 2*port
	}
	return d
}

// Delays returns the fixed delays that the end adds at present.
func (e *End) Delays() Delays { return e.config.Delays() }
