package hybrid

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/hybrid/internal/echocontrol"
	"github.com/longlines-fdm/longlines/level"
)

// smallestNormalFloat32 is the magnitude below which a float32 is subnormal, and slow to work with.
const smallestNormalFloat32 = 0x1p-126

// Each source of noise draws from a random stream of its own, so that speech in one leaves the others' noise as it
// was. The numbers seed the streams, so a change of order would change the noise.
const (
	portStream = iota
	comfortNoiseStream
	microphoneStream
	nationalNoiseStream
)

// devices are the parts of an end that are not linear, or that make noise. They run a sample at a time, on either
// side of the terminating set: for each sample, call inward and then outward.
type devices struct {
	echoControl *echocontrol.Controller
	tailCircuit tailCircuit
	port        digitalPort
	microphone  microphone

	nationalNoiseRMS    float64
	nationalNoiseRandom *rand.Rand
	nationalNoise       float64 // the latest sample of it
}

// hasDevices reports whether an end is more than its terminating set.
func (c Config) hasDevices() bool {
	hasNoise := c.nationalNoise() > 0 || !c.FourWire && c.RoomNoiseDBA > 0
	return hasNoise || c.EchoControl != NoEchoControl || c.Codec != Linear || c.hasCarbonMicrophone() || c.hasTailCircuit()
}

// newDevices returns those of a Config, in service from the first sample. The room's noise has the given taps.
func newDevices(c Config, seed uint64, roomTaps []float64) *devices {
	random := func(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }
	d := &devices{
		echoControl:         echocontrol.New(c.echoControlSettings(), random(comfortNoiseStream)),
		tailCircuit:         newTailCircuit(c),
		port:                newDigitalPort(c, random(portStream)),
		nationalNoiseRMS:    whiteNoiseRMS(c.nationalNoise().DBm0p()),
		nationalNoiseRandom: random(nationalNoiseStream),
	}
	d.microphone.start(roomTaps, c.hasCarbonMicrophone(), random(microphoneStream))
	return d
}

// fadeTo begins a fade to the devices of another Config.
func (d *devices) fadeTo(c Config, roomTaps []float64) {
	d.nationalNoiseRMS = whiteNoiseRMS(c.nationalNoise().DBm0p())
	d.echoControl.Change(c.echoControlSettings())
	d.tailCircuit.fadeTo(c)
	d.port.fadeTo(c)
	d.microphone.fadeTo(roomTaps, c.hasCarbonMicrophone())
}

// inward takes a sample from the receive point and one of the party's voice, and returns them as they reach the
// terminating set.
func (d *devices) inward(received, spoken float32) (toHybrid, toTelephone float32) {
	far := d.echoControl.Receive(float64(received))
	far = d.tailCircuit.receive(far)
	far = d.port.receive(far)
	voice := d.microphone.next(float64(spoken))
	return float32(far), float32(voice)
}

// outward takes what the terminating set sends, and returns it as it is before echo control and after.
// received is the sample that inward was just given.
func (d *devices) outward(fromHybrid, received float32) (uncontrolled, send float32) {
	near := d.port.send(float64(fromHybrid))
	near = d.tailCircuit.send(near)
	d.nationalNoise = 0
	if d.nationalNoiseRMS > 0 {
		d.nationalNoise = d.nationalNoiseRMS * d.nationalNoiseRandom.NormFloat64()
		near += d.nationalNoise
	}
	controlled := d.echoControl.Send(near, float64(received))
	return normalFloat32(near), normalFloat32(controlled)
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
