package rig

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// An EchoPath is an impulse response at 8 kHz, with a name for the titles of plots.
type EchoPath struct {
	Name string
	taps []float64
}

// impulseResponse returns the path's taps. A nil path is open, and has none.
func (p *EchoPath) impulseResponse() []float64 {
	if p == nil {
		return nil
	}
	return p.taps
}

// echoPaths returns two unlike paths, so that a canceller which has learnt one must converge again on the other.
// They are the user's taps and their negative, or two built-in hybrids if there are no such taps.
func echoPaths(userTaps []float64) ([2]*EchoPath, error) {
	const (
		shortLoopKm  = 1   // a design value
		loadedLoopKm = 5.5 // three sections of H88 loading
	)
	if len(userTaps) > 0 {
		negative := slices.Clone(userTaps)
		floats.Scale(-1, negative)
		return [2]*EchoPath{
			{Name: "b.echo_path", taps: userTaps},
			{Name: "b.echo_path inverted", taps: negative},
		}, nil
	}

	short, err := hybridPath("a short loop", "0.5mm", shortLoopKm)
	if err != nil {
		return [2]*EchoPath{}, err
	}
	loaded, err := hybridPath("a loaded loop", "24awg H88", loadedLoopKm)
	if err != nil {
		return [2]*EchoPath{}, err
	}
	return [2]*EchoPath{short, loaded}, nil
}

// hybridPath returns the echo path of a hybrid on a loop of some cable. It is scaled to a loss of 6 dB for the
// composite source signal, which is the least echo loss that a canceller is expected to handle.
func hybridPath(name, cable string, lengthKm float64) (*EchoPath, error) {
	const (
		echoLossDB = 6   // G.168
		probeS     = 0.7 // one period of the composite source signal
	)
	config, err := resistiveEnd(cable, lengthKm)
	if err != nil {
		return nil, err
	}
	taps, err := echoImpulseResponse(config)
	if err != nil {
		return nil, err
	}

	probe := testsignals.Record(testsignals.CompositeSource(0, 1), probeS)
	silence := make([]float32, len(probe))
	echo, err := sentBy(hybrid.Config{FourWire: true, EchoPath: taps}, probe, silence)
	if err != nil {
		return nil, err
	}
	gainDB := float64(level.Voice.Measure(echo)) // since the probe is at 0 dBm0
	floats.Scale(level.Gain(-echoLossDB-gainDB), taps)
	return &EchoPath{Name: name, taps: taps}, nil
}

// echoImpulseResponse returns the first 16 ms of the echo of an end, limited to the voice band.
//
// The hybrid is known by its frequency response, so the method is frequency sampling: evaluate that response at the
// bins of a long DFT, take the inverse transform, and truncate it. An elliptic low-pass filter stands for a channel's,
// and a short delay keeps the response causal.
func echoImpulseResponse(config hybrid.Config) ([]float64, error) {
	const ( // all design values
		lengthS       = 0.016
		delayS        = 0.001
		transformSize = 2048 // 256 ms, so that little of the response is aliased in time
		order         = 6
		edgeHz        = 3400.0
		rippleDB      = 0.2
		rejectionDB   = 40
	)
	lowPass, err := dsp.Elliptic(order, edgeHz/channel.RateHz, rippleDB, rejectionDB)
	if err != nil {
		return nil, err
	}

	spectrum := make([]complex128, transformSize/2+1)
	for bin := 1; bin < len(spectrum); bin++ { // nothing passes at 0 Hz
		cyclesPerSample := float64(bin) / transformSize
		echo := config.Paths(cyclesPerSample * channel.RateHz).Echo
		delay := cmplx.Rect(1, -2*math.Pi*cyclesPerSample*float64(Frames(delayS)))
		spectrum[bin] = echo * lowPass.Response(cyclesPerSample) * delay
	}

	taps := fourier.NewFFT(transformSize).Sequence(nil, spectrum)[:Frames(lengthS)]
	floats.Scale(1.0/transformSize, taps) // gonum's inverse transform is not normalised
	return taps, nil
}

// HothNoise returns room noise with Hoth's spectrum, as a telephone sends it, scaled to a level.
func HothNoise(wanted level.DBm0, seconds float64) ([]float32, error) {
	const roomNoiseDBA = 50 // any would do, since the noise is scaled afterwards

	config, err := resistiveEnd("0.5mm", 0)
	if err != nil {
		return nil, err
	}
	config.RoomNoiseDBA = roomNoiseDBA

	silence := make([]float32, Frames(seconds))
	noise, err := sentBy(config, silence, silence)
	if err != nil {
		return nil, err
	}

	gain := float32(level.Gain(float64(wanted - level.Voice.Measure(noise))))
	for i := range noise {
		noise[i] *= gain
	}
	return noise, nil
}

// resistiveEnd returns a two-wire end with a port and a balance network of 900 Ω, and a telephone of 600 Ω at the
// far end of a loop.
func resistiveEnd(cable string, lengthKm float64) (hybrid.Config, error) {
	port, err := hybrid.ParseImpedance("900")
	if err != nil {
		return hybrid.Config{}, err
	}
	telephone, err := hybrid.ParseImpedance("600")
	if err != nil {
		return hybrid.Config{}, err
	}
	loop, err := hybrid.ParseLoop(cable, lengthKm)
	if err != nil {
		return hybrid.Config{}, err
	}
	return hybrid.Config{Port: port, Balance: port, Set: telephone, Loop: loop}, nil
}

// sentBy returns what a fresh end sends into the circuit, given what it receives and what its party speaks. The two
// signals have the same length.
func sentBy(config hybrid.Config, received, spoken []float32) ([]float32, error) {
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return nil, err
	}
	send := make([]float32, len(received))
	earpiece := make([]float32, len(received))
	end.Process(send, earpiece, received, spoken)
	return send, nil
}
