package hybrid

import (
	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/level"
)

// The fixed delays that let causal filters follow the closed forms. They come
// on top of the group delay of the networks themselves.
const (
	// echoDelayMs is the fixed delay of the echo, and of the sidetone.
	echoDelayMs = 1.0
	// throughDelayMs is the fixed delay between the party and a four-wire point.
	throughDelayMs = 0.5
)

// How far a filter's gain may exceed that of its closed form outside the voice band, as a fraction. Design values.
const (
	// echoExcessGain is 0.09 dB, since the echo is inside the four-wire loop, where extra gain could sing.
	echoExcessGain = 0.01
	// otherExcessGain is 2.9 dB, for the paths that are not.
	otherExcessGain = 0.4
)

// pathTaps are the FIR filters of an end: one for each of its [Paths], and one that shapes the room's noise. A path
// that does not exist has no taps.
type pathTaps struct {
	echo     []float64
	send     []float64
	receive  []float64
	sidetone []float64
	room     []float64
}

// fitPaths designs the filters of an end with a valid Config, but for an EchoPath and the EchoGainDB.
func fitPaths(c Config) pathTaps {
	if c.FourWire {
		return pathTaps{send: []float64{1}, receive: []float64{1}}
	}
	taps := fitAnaloguePaths(c)
	taps.room = c.roomNoiseTaps()
	if c.hasHandsetResponse() {
		microphone := irsSend.taps()
		earpiece := irsReceive.taps()
		taps.send = convolve(taps.send, microphone)
		taps.receive = convolve(taps.receive, earpiece)
		taps.sidetone = convolve(convolve(taps.sidetone, microphone), earpiece)
	}
	return taps
}

// fitAnaloguePaths fits a filter to each closed form of a two-wire end with a flat handset. If the Config has an
// EchoPath, the echo is left out.
func fitAnaloguePaths(c Config) pathTaps {
	pathsAt := memoise(c.analoguePaths) // the four fits ask for much the same frequencies
	var taps pathTaps
	taps.send = fit(fitSpec{
		response:     func(hz float64) complex128 { return pathsAt(hz).Send },
		padGain:      level.Gain(-c.SLROffsetDB - c.TPadDB),
		delaySamples: throughDelayMs * samplesPerMs,
		excessGain:   otherExcessGain,
	})
	taps.receive = fit(fitSpec{
		response:     func(hz float64) complex128 { return pathsAt(hz).Receive },
		padGain:      level.Gain(-c.RPadDB - c.RLROffsetDB),
		delaySamples: throughDelayMs * samplesPerMs,
		excessGain:   otherExcessGain,
	})
	if len(c.EchoPath) == 0 {
		taps.echo = fit(fitSpec{
			response:     func(hz float64) complex128 { return pathsAt(hz).Echo },
			padGain:      level.Gain(-c.RPadDB - c.TPadDB),
			delaySamples: echoDelayMs * samplesPerMs,
			excessGain:   echoExcessGain,
		})
	}
	if !c.NoSidetone {
		taps.sidetone = fit(fitSpec{
			response:     func(hz float64) complex128 { return pathsAt(hz).Sidetone },
			padGain:      level.Gain(-c.SLROffsetDB - c.RLROffsetDB),
			delaySamples: echoDelayMs * samplesPerMs,
			excessGain:   otherExcessGain,
		})
	}
	return taps
}

// memoise returns a function that gives what pathsAt does, but works each frequency out only once.
func memoise(pathsAt func(frequencyHz float64) Paths) func(frequencyHz float64) Paths {
	known := make(map[float64]Paths, minFitFFTSize/2+1)
	return func(hz float64) Paths {
		paths, ok := known[hz]
		if !ok {
			paths = pathsAt(hz)
			known[hz] = paths
		}
		return paths
	}
}

// convolve returns the taps of two filters in tandem, cut off at the length of the longest filter that an end can run.
func convolve(first, second []float64) []float64 {
	both := make([]float64, len(first)+len(second))
	for i, tap := range first {
		floats.AddScaled(both[i:][:len(second)], tap, second)
	}
	return both[:min(len(both), maxTaps)]
}
