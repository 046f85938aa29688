package level

import "math"

// A Scale ties sample values to levels. It is the level of a sine whose peaks reach ±1.
type Scale DBm0

const (
	// Voice is the scale of voice signals: that of an A-law coder (G.711).
	Voice Scale = 3.14
	// Line is the scale of multiplex signals. It leaves room for the peaks of
	// 10 800 channels, +36 dBm0 (Table 3a/G.223).
	Line Scale = 40
)

// Peak returns the amplitude of a sine of level l.
func (s Scale) Peak(l DBm0) float64 { return Gain(float64(l) - float64(s)) }

// RMS returns the root mean square of any signal of level l.
func (s Scale) RMS(l DBm0) float64 { return s.Peak(l) / math.Sqrt2 }

// Level returns the level of a signal with the given mean square.
func (s Scale) Level(meanSquare float64) DBm0 {
	peakSquared := 2 * meanSquare // of the sine that has the same power
	return DBm0(PowerDB(peakSquared)) + DBm0(s)
}

// Measure returns the mean power of a waveform, or -Inf if it is silent or empty.
func (s Scale) Measure(samples []float32) DBm0 {
	var sumOfSquares float64
	for _, x := range samples {
		sumOfSquares += float64(x) * float64(x)
	}
	meanSquare := sumOfSquares / float64(max(len(samples), 1))
	return s.Level(meanSquare)
}
