package dsp

// BankResponse returns the gain of either bank's prototype filter at a distance from the middle
// of its slot, in cycles per frame. The filter lasts twice SynthesisDelayFrames.
func BankResponse(distance float64) float64 { return prototypeGain(distance) }
