package budget

import (
	"math"

	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/level"
)

// Loop describes the four-wire loop that the two hybrids and any go-to-return crosstalk close, without echo control.
type Loop struct {
	// MarginDB is its least loss, which is at FrequencyHz. Below zero it sings.
	MarginDB    float64 `json:"singing_margin_db"`
	FrequencyHz float64 `json:"frequency_hz"`
	// RippleDB is the most ripple that it puts in the response, from peak to trough (G.121 B-7).
	RippleDB float64 `json:"ripple_db"`
	// WEPLDB is its loss weighted as for echo, which rates the listener's echo.
	WEPLDB float64 `json:"wepl_db"`
	// Risk is the share of calls that sing when each circuit's loss varies about its nominal
	// value by the scenario's deviation, or by the 1 dB of G.122 §2.2 if it gives none.
	Risk float64 `json:"singing_risk"`
}

// echoLoop returns the circuit closed by two ends, with the near one in the place of A. It has no echo control.
func (c *circuit) echoLoop(near, far end) echoloop.Loop {
	loop := echoloop.Loop{Circuit: c.gains}
	if near.sends == bToA {
		loop = loop.Reversed()
	}
	loop.EndA = near.echo
	loop.EndB = far.echo
	return loop
}

// weightedLoopLossDB returns the loss once round a loop, weighted as for echo.
func weightedLoopLossDB(loop echoloop.Loop) float64 {
	return hybrid.EchoLossDB(func(hz float64) complex128 { return complex(math.Sqrt(loop.Paths(hz).LoopPowerGain()), 0) })
}

// loop describes the four-wire loop between two ends, when each link's loss has a standard deviation.
//
// It searches 0 to 4 kHz for the greatest loop gain, and takes no account of phase: on a long circuit the phase turns
// so fast with frequency that the loop is in phase somewhere close to any peak.
func (c *circuit) loop(a, b end, lossDeviationDB float64) Loop {
	const stepHz = 5 // a design value

	loop := c.echoLoop(a, b)
	var peakGain, peakHz float64
	for hz := 0.0; hz <= nyquistHz; hz += stepHz {
		gain := loop.Paths(hz).PeakLoopGain()
		if gain > peakGain {
			peakGain = gain
			peakHz = hz
		}
	}
	marginDB := -level.GainDB(peakGain)

	// Feedback of g makes the response swing between 1/(1 - g) and 1/(1 + g).
	peakToTrough := (1 + peakGain) / max(1-peakGain, 0)
	// The risk is that of calls in general, so it leaves out this call's own error of loss, which the loop has twice.
	nominalMarginDB := marginDB - 2*c.lossErrorDB

	return Loop{
		MarginDB:    clampDB(marginDB),
		FrequencyHz: peakHz,
		RippleDB:    clampDB(level.GainDB(peakToTrough)),
		WEPLDB:      clampDB(weightedLoopLossDB(loop)),
		Risk:        hybrid.SingingRisk(nominalMarginDB, len(c.links), lossDeviationDB),
	}
}

// receivedNoise returns the weighted noise at the four-wire receive point of the near end. It counts the route's noise,
// what both ends send, the e.m.f. that power lines induce, and the echoes of them all.
//
// Every source is taken as flat. At each frequency the powers are added along their paths, and the result is the
// psophometric mean over the voice band.
func (c *circuit) receivedNoise(near, far end, inductionMV float64) level.PW0p {
	const (
		stepHz  = 10  // a design value
		lineOhm = 600 // across which half of the e.m.f. appears (G.123 §1)
	)
	inducedMicrowatts := inductionMV * inductionMV / 4 / lineOhm
	induced := inducedMicrowatts * 1e6 // in picowatts, as the other powers are
	sentByNear := float64(near.ratings.SendNoise) + induced
	sentByFar := float64(far.ratings.SendNoise) + induced
	routeToNear, _ := c.idleNoise(far.sends)
	routeToFar, _ := c.idleNoise(near.sends)
	loop := c.echoLoop(near, far)

	var weightedSum, totalWeight float64
	for hz := c.lowHz; hz <= c.highHz; hz += stepHz {
		paths := loop.Paths(hz)
		echoFromFar := powerGain(loop.EndB(hz)) * routeToFar
		fromFar := powerGain(loop.BToA(hz)) * (sentByFar + echoFromFar)
		ownEcho := (powerGain(paths.ThroughEndB) + powerGain(paths.GoToReturn)) * sentByNear
		atNear := routeToNear + fromFar + ownEcho

		weight := psophometricWeight(hz)
		weightedSum += weight * atNear * paths.Recirculation()
		totalWeight += weight
	}
	return level.PW0p(weightedSum / totalWeight)
}
