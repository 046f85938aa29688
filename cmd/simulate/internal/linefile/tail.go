package linefile

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

const (
	// builtInTailFrames, 12 ms, lets the last of the input out of a built-in filter and a bank.
	builtInTailFrames = 96
	// bankFrames is the length of a bank's impulse response.
	bankFrames = 10
	// maxTailFrames, 4 s, bounds the tail of a filter that is barely stable.
	maxTailFrames = 4 * channel.RateHz
	// residualEnergy, 80 dB down, is the share of an impulse's energy that may be left in a filter.
	residualEnergy = 1e-8
)

// tailFrames returns how long one side of a terminal must run after its input has ended: the time
// for its channel modem and bank to empty, and then for that side's further filters, which may be nil.
func tailFrames(terminal group.Terminal, filters group.Filters) (int64, error) {
	modemFrames, err := modemTailFrames(terminal)
	if err != nil {
		return 0, err
	}
	filterFrames, err := filterTailFrames(filters, len(terminal.Plan.Channels()))
	if err != nil {
		return 0, err
	}
	return int64(modemFrames + filterFrames), nil
}

// modemTailFrames returns how long a terminal's sideband filter and bank take to empty. That is
// known for the built-in filters, and is measured for a user's own.
func modemTailFrames(terminal group.Terminal) (int, error) {
	lowHz, highHz := terminal.Plan.VoiceBand()
	equipment, err := terminal.Equipment.ForBand(lowHz, highHz)
	if err != nil {
		return 0, err
	}
	if isBuiltIn(equipment, lowHz, highHz) {
		return builtInTailFrames, nil
	}

	ringing, err := impulseResponseFrames(equipment)
	if err != nil {
		return 0, err
	}
	return max(builtInTailFrames, ringing+bankFrames), nil
}

// filterTailFrames returns how long the slowest channel's filters take to empty.
func filterTailFrames(filters group.Filters, channels int) (int, error) {
	if filters == nil {
		return 0, nil
	}
	var slowest float64
	for number := 1; number <= channels; number++ {
		series, err := filters.Channel(number)
		if err != nil {
			return 0, err
		}
		slowest = max(slowest, decayFrames(series))
	}
	return min(int(slowest), maxTailFrames), nil
}

// decayFrames estimates, from their poles, how long some filters in series ring.
//
// A pole of radius r leaves r^(2n) of its energy after n frames, which reaches residualEnergy at
// n = ln(residualEnergy) / (2 ln r). Its section also delays by a frame. The times of all the poles
// are added, which errs on the long side and needs no filter to be run.
func decayFrames(series []dsp.LaneFilter) float64 {
	var frames float64
	for _, filter := range series {
		for _, pole := range filter.Poles {
			radius := cmplx.Abs(pole)
			frames += 1 + math.Log(residualEnergy)/2/math.Log(radius)
		}
	}
	return frames
}

// isBuiltIn reports whether equipment for a voice band has one of the built-in sideband filters.
// It knows them by their response at the lower edge, which no other matches to the last bit.
func isBuiltIn(equipment channel.Equipment, lowHz, highHz float64) bool {
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Faulty} {
		builtIn, err := channel.New(grade)
		if err != nil {
			continue
		}
		builtIn, err = builtIn.ForBand(lowHz, highHz)
		if err != nil {
			continue
		}
		if builtIn.Response(lowHz) == equipment.Response(lowHz) {
			return true
		}
	}
	return false
}

// impulseResponseFrames sends an impulse through a channel modulator, and returns the number of
// frames that hold all but residualEnergy of the response. The demodulator has the same filter.
func impulseResponseFrames(equipment channel.Equipment) (int, error) {
	const (
		lanes         = 32   // a width that a modulator accepts; only the first lane is used
		impulseHeight = 1e-3 // of full scale, so that the limiter does not act
	)
	modulator, err := equipment.NewModulator(lanes)
	if err != nil {
		return 0, err
	}
	modulator.Tune(0, dsp.Carrier{Gain: 1})

	input := dsp.Floats(lanes)
	input[0] = impulseHeight
	output := dsp.NewComplexFrames(lanes, 1)
	energyBefore := make([]float64, maxTailFrames+1) // cumulative, so it is sorted
	for frame := range maxTailFrames {
		modulator.Process(output, input)
		input[0] = 0
		z := complex128(output.At(0, 0))
		energyBefore[frame+1] = energyBefore[frame] + real(z)*real(z) + imag(z)*imag(z)
	}

	total := energyBefore[maxTailFrames]
	frames, _ := slices.BinarySearch(energyBefore, (1-residualEnergy)*total)
	return frames, nil
}
