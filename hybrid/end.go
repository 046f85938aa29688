package hybrid

import (
	"math"
	"math/rand/v2"
	"reflect"
	"sync/atomic"

	"github.com/longlines-fdm/longlines/hybrid/internal/echocontrol"
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/level"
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

	// smallestNormalFloat32 is the magnitude below which a float32 is subnormal, and slow to work with.
	smallestNormalFloat32 = 0x1p-126
)

// Each source of noise draws from a random stream of its own, so that speech in one leaves the others' noise as it
// was. The numbers seed the streams, so a change of order would change the noise.
const (
	portStream = iota
	comfortNoiseStream
	microphoneStream
	nationalNoiseStream
)

// An End is everything between a circuit's four-wire points and one party. It
// is not safe for concurrent use.
type End struct {
	config         Config
	echoControl    *echocontrol.Controller
	port           digitalPort
	terminatingSet terminatingSet
	microphone     microphone

	nationalNoiseRMS    float64
	nationalNoiseRandom *rand.Rand

	// lastFit is a cache of one entry. It is atomic since Prepare may run beside the other methods.
	lastFit atomic.Pointer[fittedPaths]
}

// fittedPaths are the taps that were fitted for a Config.
type fittedPaths struct {
	config Config
	taps   pathTaps
}

// NewEnd fits the filters of an end. It starts from silence.
func NewEnd(c Config) (*End, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	random := func(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(c.Seed, stream)) }
	e := &End{
		config:              c,
		echoControl:         echocontrol.New(c.echoControlSettings(), random(comfortNoiseStream)),
		port:                newDigitalPort(c, random(portStream)),
		nationalNoiseRMS:    whiteNoiseRMS(c.nationalNoise().DBm0p()),
		nationalNoiseRandom: random(nationalNoiseStream),
	}
	taps := e.tapsFor(c)
	e.terminatingSet.setTaps(taps)
	e.microphone.start(taps.room, c.hasCarbonMicrophone(), random(microphoneStream))
	return e, nil
}

// Change fades to a new Config over the next 20 ms. The signals in flight are
// kept, and so is what a canceller has learnt. After an error nothing has changed.
func (e *End) Change(c Config) error {
	if err := c.Validate(); err != nil {
		return err
	}
	taps := e.tapsFor(c)
	e.config = c
	e.nationalNoiseRMS = whiteNoiseRMS(c.nationalNoise().DBm0p())
	e.echoControl.Change(c.echoControlSettings())
	e.port.fadeTo(c)
	e.terminatingSet.fadeTo(taps)
	e.microphone.fadeTo(taps.room, c.hasCarbonMicrophone())
	return nil
}

// Prepare fits the filters for a Config, which takes milliseconds, so that a Change to it
// is quick. Alone among the methods, it may be called while the end is in use.
func (e *End) Prepare(c Config) error {
	if err := c.Validate(); err != nil {
		return err
	}
	e.tapsFor(c)
	return nil
}

// tapsFor returns the filters for a Config. It fits them, unless that is the Config that it last fitted.
func (e *End) tapsFor(c Config) pathTaps {
	last := e.lastFit.Load()
	if last != nil && reflect.DeepEqual(last.config, c) {
		return last.taps
	}
	taps := fitPaths(c)
	e.lastFit.Store(&fittedPaths{config: c, taps: taps})
	return taps
}

// echoControlSettings returns the part of a Config that its echo control needs, with the default tail filled in.
func (c Config) echoControlSettings() echocontrol.Settings {
	settings := echocontrol.Settings{
		Device:       echocontrol.None,
		TailMs:       c.TailMs,
		NLP:          !c.NoNLP,
		ComfortNoise: !c.NoComfortNoise,
	}
	switch c.EchoControl {
	case Suppressor:
		settings.Device = echocontrol.Suppressor
	case Canceller:
		settings.Device = echocontrol.Canceller
	}
	if c.TailMs == 0 {
		settings.TailMs = DefaultTailMs
	}
	return settings
}

// nationalNoise returns the noise that the national network sends. A four-wire end has no such network.
func (c Config) nationalNoise() level.PW0p {
	if c.FourWire {
		return 0
	}
	return c.NationalNoise
}

// Process runs the end for len(received) samples at 8 kHz, on the
// [level.Voice] scale. Send and received are the four-wire points at 0 dBr;
// heard and spoken are the party's ear and voice. An output may be the same
// slice as an input. It panics if the lengths differ.
func (e *End) Process(send, heard, received, spoken []float32) {
	n := len(received)
	if len(send) != n || len(heard) != n || len(spoken) != n {
		panic("hybrid: the four signals differ in length")
	}
	for i := range received {
		far := finiteFloat64(received[i])
		inward := e.echoControl.Receive(far)
		inward = e.port.receive(inward)
		voice := e.microphone.next(finiteFloat64(spoken[i]))

		outward, atEar := e.terminatingSet.next(inward, voice)

		outward = e.port.send(outward)
		if e.nationalNoiseRMS > 0 {
			outward += e.nationalNoiseRMS * e.nationalNoiseRandom.NormFloat64()
		}
		outward = e.echoControl.Send(outward, far)

		send[i] = normalFloat32(outward)
		heard[i] = normalFloat32(atEar)
	}
}

// finiteFloat64 converts a sample, and takes one that is not finite as silence: it would stay in the filters for ever.
func finiteFloat64(x float32) float64 {
	if !(math.Abs(float64(x)) <= math.MaxFloat32) {
		return 0
	}
	return float64(x)
}

// normalFloat32 rounds a sample to a float32 that is neither infinite nor subnormal.
func normalFloat32(x float64) float32 {
	if math.Abs(x) < smallestNormalFloat32 {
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
	var portMs float64 // each way
	if c.Codec != Linear {
		portMs = portDelayMs
	}

	d := Delays{SendMs: portMs, ReceiveMs: portMs}
	if !c.FourWire {
		d.SendMs += throughDelayMs
		d.ReceiveMs += throughDelayMs
		d.EchoMs = echoDelayMs + 2*portMs
	}
	if len(c.EchoPath) > 0 {
		d.EchoMs = float64(c.echoPathDelay())/samplesPerMs + 2*portMs
	}
	return d
}

// Delays returns the fixed delays that the end adds at present.
func (e *End) Delays() Delays { return e.config.Delays() }
