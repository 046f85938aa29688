package dsp

import (
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// The banks' prototype is a sum of cosines, whose periods divide its length of
// kernel.BranchTaps frames. Being a function of continuous time, it serves a bank
// of any size.
//
// The weights solve a linear programme: the least peak beyond 0.75 cycles per frame,
// for ±0.005 dB up to 0.2125 and a value of zero at both ends. The peak is -103 dB.
// From 0.9 on the bound falls as 1/f, since the images of thousands of busy slots add.
var prototypeWeights = [...]float64{
	0.100057581199, 0.199896376896, 0.200063476552, 0.18839932184, 0.131770079846,
	0.051563905107, 0.00819008046104, 0.000222957312143, 1.34309704839e-06,
}

// prototype returns the impulse response at a time in frames from its centre.
func prototype(time float64) float64 {
	// Clenshaw's recurrence needs one cosine for the whole sum.
	cos := math.Cos(2 * math.Pi * time / kernel.BranchTaps)
	var next, after float64
	for i := len(prototypeWeights) - 1; i > 0; i-- {
		next, after = prototypeWeights[i]+2*cos*next-after, next
	}
	return prototypeWeights[0] + cos*next - after
}

// prototypeGain returns the response at a frequency in cycles per frame.
func prototypeGain(frequency float64) float64 {
	lobe := func(x float64) float64 {
		if x == 0 {
			return 1
		}
		return math.Sin(math.Pi*x) / (math.Pi * x)
	}
	var gain float64
	for i, w := range prototypeWeights {
		gain += w * (lobe(frequency*kernel.BranchTaps-float64(i)) + lobe(frequency*kernel.BranchTaps+float64(i)))
	}
	return gain * kernel.BranchTaps / 2
}
