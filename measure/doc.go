// Package measure is the test set. Its figures come from sending a signal and reading what arrives. A check's result
// says, by its [Basis], if it is less than that.
//
// It has three layers.
//
// Meters read a waveform and know nothing of where it came from. A [Spectrum] averages periodograms by Welch's method,
// and gives selective levels, weighted noise and noise power ratios. [ReadNoise] is the psophometer. [ReadTone] gives
// frequency and hum from a spectrum, and phase jitter by demodulating the tone. [CountImpulses] counts clicks.
//
// Measurements, such as [Noise], [NPR] and [Response], connect generators and meters to a simulator. Each takes a
// context, a scenario and [Options], and returns plain data whose numbers are all finite. The signal goes in at a
// channel's four-wire input at A, and is read at its four-wire output at B, both at 0 dBr, unless the options turn it
// round. The scenario's events and talkers are left out, and so are the two ends and the circuit's own loss, except
// by [Echo].
//
// Checks compare measurements with limits: [Check] with those of the Recommendations, [CheckMask] with a user's own,
// and [Baseline.Compare] with an earlier run. Each returns a [Report], whose Err method suits a Go test.
package measure
