package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A target is the gain that is wanted at one audio frequency, and the error that is aimed for there.
type target struct {
	hz, aim float64
	gain    complex128
	delay   complex128 // of one frame
	inBand  bool
}

const (
	gridHz = 10
	// aim is 0.013 dB, and aimMs the same for group delay. The worst error of a fit by least squares
	// is nearEnough at 1.7 times that. A response that is rough, as a measured one
	// is, may miss by roughness times as much, or by the floor.
	aim, aimMs, roughness, floor = 0.0015, 0.008, 8, 3e-4
	nearEnough, mostPoles        = 1.7, 120
)

func newTargets(gain func(hz float64) complex128, lowHz, highHz float64) (targets []target) {
	var peak float64
	for hz := (lowHz + highHz - channel.RateHz) / 2; len(targets) < channel.RateHz/gridHz; hz += gridHz {
		t := target{hz: hz, gain: gain(hz), delay: cmplx.Rect(1, -2*math.Pi*hz/channel.RateHz), inBand: lowHz <= hz && hz <= highHz}
		t.gain *= t.delay // the slack
		// Deep in a stop band, an error of half a decibel will do.
		t.aim = aim * math.Pow(max(cmplx.Abs(t.gain), 1e-4), 0.65)
		if targets = append(targets, t); t.inBand {
			peak = max(peak, cmplx.Abs(t.gain))
		}
	}
	// Beyond the band the modem's own filter hides ever more, and in the end the gain need only be kept from growing.
	for i, t := range targets {
		const skirtDBPerHz = 0.2
		if !t.inBand {
			targets[i].aim = min(t.aim*level.Gain(skirtDBPerHz*max(lowHz-t.hz, t.hz-highHz)), max(peak, cmplx.Abs(t.gain), 1e-2))
		}
	}
	return targets
}

// A misfit is the worst error of a fit, as a ratio to what is allowed.
type misfit struct {
	ratio, hz float64
	errorDB   float64 // against the wanted gain
	onAim     bool
}

func (m misfit) String() string {
	return fmt.Sprintf("at %.0f Hz of the channel, the best fit's error is only %.0f dB below the response. "+
		"A response must be smooth, and its phase that of a real filter, which falls as the frequency rises", m.hz, -m.errorDB)
}

// misfits returns the errors against the aim, and against what is allowed.
func misfits(f dsp.LaneFilter, targets []target) (ofAim float64, ofAllowed misfit) {
	var last complex128
	for i, t := range targets {
		got := f.Response(t.hz / channel.RateHz)
		size := cmplx.Abs(got - t.gain)
		if ofAim = max(ofAim, size/t.aim); !(size/(roughness*t.aim+floor) <= ofAllowed.ratio) {
			ofAllowed = misfit{size / (roughness*t.aim + floor), t.hz, level.GainDB(size / cmplx.Abs(t.gain)), false}
		}
		if i > 0 && t.inBand && targets[i-1].inBand && min(cmplx.Abs(t.gain), cmplx.Abs(targets[i-1].gain)) > 0.1 {
			ofAim = max(ofAim, 1000*math.Abs(cmplx.Phase(got/t.gain/last))/(2*math.Pi*gridHz)/aimMs)
		}
		last = got / t.gain
	}
	return ofAim, ofAllowed
}

// fitChannel returns the filter with the fewest poles that meets the aim, or else the best that it finds.
func fitChannel(gain func(hz float64) complex128, lowHz, highHz float64) (best dsp.LaneFilter, least misfit) {
	targets := newTargets(gain, lowHz, highHz)
	if !slices.ContainsFunc(targets, func(t target) bool { return t.gain != 0 }) {
		return best, least
	}
	least.ratio = math.Inf(1)
	bestOfAim, stalled := math.Inf(1), 0
	for order := 0; order <= mostPoles && (order < 16 || stalled < 2 || least.ratio > 1); order = max(order+1, order*4/3) {
		// A few poles need few points.
		var some []target
		for i := 0; i < len(targets); i += max(24/(order+2), 1) {
			some = append(some, targets[i])
		}
		f := fitPoles(order, some, lowHz, highHz)
		ofAim, m := misfits(f, targets)
		if ofAim <= nearEnough {
			m.onAim = true
			return f, m
		}
		if stalled++; ofAim < 0.8*bestOfAim && (m.ratio <= 1 || least.ratio > 1) || m.ratio < least.ratio && least.ratio > 1 {
			best, least, bestOfAim, stalled = f, m, ofAim, 0
		}
	}
	return best, least
}

// fitPoles is vector fitting (Gustavsen and Semlyen, 1999), in the filter's own basis. Each round
// finds a weight, 1 plus a sum of those functions, whose product with the target is nearest to
// another such sum. The zeros of that weight are better poles.
func fitPoles(order int, targets []target, lowHz, highHz float64) dsp.LaneFilter {
	const rounds = 5
	poles := make([]complex128, order)
	for k := range poles {
		share := (float64(k) + 0.5) / float64(order)
		poles[k] = cmplx.Rect(math.Exp(-2/float64(order)), 2*math.Pi*(lowHz+share*(highHz-lowHz))/channel.RateHz)
	}
	for round := 0; ; round++ {
		last := round == rounds || order == 0
		columns := make([][]complex128, 2*order+2)
		for k := range columns {
			columns[k] = make([]complex128, len(targets))
		}
		for i, t := range targets {
			x := complex(1/t.aim, 0)
			columns[2*order+1][i] = x * t.gain
			for k, p := range poles {
				state := x / (1 - p*t.delay)
				columns[k][i], columns[order+1+k][i], x = state, -state*t.delay*t.gain, state*(t.delay-cmplx.Conj(p))
			}
			columns[order][i] = x
		}
		if last {
			return dsp.LaneFilter{Poles: poles, Taps: leastSquares(append(columns[:order+1], columns[2*order+1]))}
		}
		poles = zerosOf(poles, leastSquares(columns)[order+1:])
	}
}

// leastSquares returns the weights that bring the sum of the other columns nearest to the last, by
// modified Gram-Schmidt. It spoils them. gonum solves only real systems, which would take twice as long.
func leastSquares(columns [][]complex128) []complex128 {
	n := len(columns) - 1
	r, x := make([][]complex128, n), make([]complex128, n)
	powers := make([]float64, n)
	for k := range powers {
		powers[k] = real(cmplxs.Dot(columns[k], columns[k]))
	}
	for k := range n {
		r[k] = make([]complex128, n+1)
		// A column that the others have all but made adds nothing, and keeps a weight of zero.
		if power := real(cmplxs.Dot(columns[k], columns[k])); power > 1e-22*powers[k] {
			for j := k + 1; j <= n; j++ {
				r[k][j] = cmplxs.Dot(columns[k], columns[j]) / complex(power, 0)
				cmplxs.AddScaled(columns[j], -r[k][j], columns[k])
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		x[k] = r[k][n]
		for j := k + 1; j < n; j++ {
			x[k] -= r[k][j] * x[j]
		}
	}
	return x
}

// zerosOf returns the zeros of a round's weight, by Durand and Kerner's method, each moved inside
// the unit circle.
func zerosOf(poles, weights []complex128) []complex128 {
	zeros := slices.Clone(poles)
	for k := range zeros {
		zeros[k] += cmplx.Rect(1e-3, float64(k))
	}
	for pass, moved := 0, 1.0; pass < 300 && moved > 1e-9; pass++ {
		moved = 0
		for i, z := range zeros {
			value, allPass, others := complex(1, 0), complex(1, 0), complex(1, 0)
			for k, p := range poles {
				value, allPass = value*(z-p)+weights[k]*allPass, allPass*(1-cmplx.Conj(p)*z)
				if k != i {
					others *= z - zeros[k]
				}
			}
			if step := value / others; cmplx.Abs(step) < 1e6 {
				zeros[i], moved = z-step, max(moved, cmplx.Abs(step))
			}
		}
	}
	for k, z := range zeros {
		const nearest = 0.996 // a sharper resonance could hide between two targets
		zeros[k] = cmplx.Rect(min(cmplx.Abs(z), 1/cmplx.Abs(z), nearest), cmplx.Phase(z))
	}
	return zeros
}
