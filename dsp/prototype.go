package dsp

import (
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// prototypeWeights define the banks' prototype filter. It is a sum of cosines,
// whose periods divide its length of kernel.BranchTaps frames. Being a function of
// continuous time, it serves a bank of any size.
//
// The weights solve a linear programme: the least peak beyond 0.75 cycles per frame,
// for ±0.005 dB up to 0.2125 and a value of zero at both ends. The peak is -103 dB.
// From 0.9 on the bound falls as 1/f, since the images of thousands of busy slots add.
var prototypeWeights = [...]float64{
	0.100057581199, 0.199896376896, 0.200063476552, 0.18839932184, 0.131770079846,
	0.051563905107, 0.00819008046104, 0.000222957312143, 1.34309704839e-06,
}

// prototypeImpulseResponse returns the value of the banks' prototype at a time in frames from its centre. It sums the
// cosines by Clenshaw's recurrence, which needs only the first of them to be computed.
func prototypeImpulseResponse(time float64) float64 {
	cos := math.Cos(2 * math.Pi * time / kernel.BranchTaps)
	var b1, b2 float64 // the recurrence's last two terms
	for i := len(prototypeWeights) - 1; i > 0; i-- {
		b0 := prototypeWeights[i] + 2*cos*b1 - b2
		b2 = b1
		b1 = b0
	}
	return prototypeWeights[0] + cos*b1 - b2
}

// prototypeGain returns the gain of the banks' prototype at a frequency in cycles per frame. Each of its cosines
// lasts a finite time, and so transforms to a sinc on either side of zero.
func prototypeGain(frequency float64) float64 {
	cycles := frequency * kernel.BranchTaps // in the prototype's length
	var gain float64
	for i, weight := range prototypeWeights {
		gain += weight * (sinc(cycles-float64(i)) + sinc(cycles+float64(i)))
	}
	return gain * kernel.BranchTaps / 2
}

// sinc returns sin(πx)/(πx).
func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}
