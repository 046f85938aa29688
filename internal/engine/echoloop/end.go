package echoloop

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
)

// EndGain returns the gain from an end's four-wire receive point to its send point, without its echo control.
func EndGain(end hybrid.Config) Gain {
	return func(hz float64) complex128 { return end.Paths(hz).Echo }
}

// ControlledEndGain is [EndGain] with the loss of [EchoControlDB].
func ControlledEndGain(end hybrid.Config) Gain { return WithLoss(EndGain(end), EchoControlDB(end)) }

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

	reachableDB := cancellationLimitDB(end)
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

// cancellationLimitDB returns the most that an end's canceller can take off an echo path that the user has given. It
// leaves the part of the path that lies beyond its tail. The result is +Inf if there is no such part.
func cancellationLimitDB(end hybrid.Config) float64 {
	tailMs := cmp.Or(end.TailMs, hybrid.DefaultTailMs)
	tailTaps := int(math.Ceil(tailMs * channel.RateHz / 1000))
	if tailTaps >= len(end.EchoPath) {
		return math.Inf(1)
	}
	whole := floats.Norm(end.EchoPath, 2)
	beyondTail := floats.Norm(end.EchoPath[tailTaps:], 2)
	return level.GainDB(whole / beyondTail)
}
