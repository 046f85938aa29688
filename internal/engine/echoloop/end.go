package echoloop

import (
	"cmp"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
)

// EndGain returns the gain from an end's four-wire receive point to its send point, without its echo control.
func EndGain(end hybrid.Config) Gain {
	end.NoSidetone = true // which saves working it out
	return func(hz float64) complex128 { return end.Paths(hz).Echo }
}

// EchoControlDB returns the echo loss that a plan may count on from an end's suppressor or canceller.
func EchoControlDB(end hybrid.Config) float64 {
	const ( // all design values
		// suppressionDB is that of a suppressor, or of a canceller with its non-linear processor.
		suppressionDB = 60
		// cancellationDB is that of a canceller's adaptive filter alone.
		cancellationDB = 30
		// nlpThresholdDB is how far down the echo must be for the non-linear processor to cut it.
		nlpThresholdDB = 18
	)
	if end.EchoControl == hybrid.NoEchoControl {
		return 0
	}
	if end.EchoControl != hybrid.Canceller {
		return suppressionDB
	}

	reachableDB := min(tailLimitDB(end), trackingLimitDB(end))
	switch {
	case reachableDB < nlpThresholdDB:
		return reachableDB
	case !end.NoNLP:
		return suppressionDB
	case reachableDB < cancellationDB:
		return reachableDB
	default:
		return cancellationDB
	}
}

// tailLimitDB returns the most that an end's canceller can take off a long echo path. It leaves the part of the path
// that lies beyond its tail. The result is +Inf if there is no such part.
func tailLimitDB(end hybrid.Config) float64 {
	path := end.EchoPath
	if end.TailCircuitMs > 0 {
		path = echoImpulseResponse(end)
	}
	tailMs := cmp.Or(end.TailMs, hybrid.DefaultTailMs)
	tailTaps := int(math.Ceil(tailMs * channel.RateHz / 1000))
	beyondTail := floats.Norm(path[min(tailTaps, len(path)):], 2)
	if beyondTail == 0 {
		return math.Inf(1)
	}
	return level.GainDB(floats.Norm(path, 2) / beyondTail)
}

// echoImpulseResponse returns that of an end's echo, with its fixed delay, by frequency sampling of its closed form.
func echoImpulseResponse(end hybrid.Config) []float64 {
	const size = 4096 // 512 ms, which holds the longest echo path beyond the longest tail circuit

	delayS := end.Delays().EchoMs / 1000
	spectrum := make([]complex128, size/2+1)
	for bin := 1; bin < len(spectrum); bin++ { // a tail circuit passes nothing at 0 Hz
		hz := float64(bin) * channel.RateHz / size
		spectrum[bin] = end.Paths(hz).Echo * cmplx.Rect(1.0/size, -2*math.Pi*hz*delayS)
	}
	return fourier.NewFFT(size).Sequence(nil, spectrum)
}

// trackingLimitDB returns the most that an end's canceller can take off an echo whose phase rolls. Its model lags the
// path, and what it leaves is the echo times the angle, in radians, that the path turns through in that time.
func trackingLimitDB(end hybrid.Config) float64 {
	const lagS = 0.15 // of the built-in canceller, as measured with noise from 0.05 to 1 Hz

	if end.TailCircuitMs == 0 {
		return math.Inf(1)
	}
	angle := 2 * math.Pi * math.Abs(end.TailRollHz) * lagS
	return max(-level.GainDB(angle), 0)
}
