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
	// gradeTailFrames, 12 ms, lets the last of the input out of a built-in filter and a bank.
	gradeTailFrames = 96
	// bankFrames is the length of a bank's pulse.
	bankFrames = 10
	// longestTailFrames bounds the tail of a filter that is barely stable.
	longestTailFrames = 4 * channel.RateHz
	// lostShare, 80 dB down, is the energy of an impulse that may be left in a filter.
	lostShare = 1e-8
)

// tailFrames returns how long one side of a terminal must run after its input has ended.
func tailFrames(t group.Terminal, side group.Filters) (int64, error) {
	lowHz, highHz := t.Plan.VoiceBand()
	equipment, err := t.Equipment.ForBand(lowHz, highHz)
	frames := gradeTailFrames
	if err == nil && !isGrade(equipment, lowHz, highHz) {
		frames, err = ringingFrames(equipment)
		frames = max(gradeTailFrames, frames+bankFrames)
	}
	var slowest float64
	for number, last := 1, len(t.Plan.Channels()); number <= last && side != nil && err == nil; number++ {
		var series []dsp.LaneFilter
		series, err = side.Channel(number)
		var decay float64
		for _, f := range series {
			for _, pole := range f.Poles {
				decay += 1 + math.Log(lostShare)/2/math.Log(cmplx.Abs(pole))
			}
		}
		slowest = max(slowest, decay)
	}
	return int64(frames + min(int(slowest), longestTailFrames)), err
}

// isGrade knows a built-in filter by its response, which no other matches to the last bit.
func isGrade(e channel.Equipment, lowHz, highHz float64) bool {
	for _, grade := range []channel.Grade{channel.Precision, channel.Typical, channel.Faulty} {
		builtIn, err := channel.New(grade)
		if err == nil {
			builtIn, err = builtIn.ForBand(lowHz, highHz)
		}
		if err == nil && builtIn.Response(lowHz) == e.Response(lowHz) {
			return true
		}
	}
	return false
}

// ringingFrames measures the impulse response of the filter, which is the same to send and
// to receive.
func ringingFrames(e channel.Equipment) (int, error) {
	const lanes, belowLimiter = 32, 1e-3
	modulator, err := e.NewModulator(lanes)
	if err != nil {
		return 0, err
	}
	modulator.Tune(0, dsp.Carrier{Gain: 1})
	impulse, response := dsp.Floats(lanes), dsp.NewComplexFrames(lanes, 1)
	impulse[0] = belowLimiter
	energy := make([]float64, longestTailFrames+1) // up to each frame
	for f := range longestTailFrames {
		modulator.Process(response, impulse)
		z := complex128(response.At(0, 0))
		impulse[0], energy[f+1] = 0, energy[f]+real(z)*real(z)+imag(z)*imag(z)
	}
	frames, _ := slices.BinarySearch(energy, (1-lostShare)*energy[longestTailFrames])
	return frames, nil
}
