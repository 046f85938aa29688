// Package level gives the telephone engineer's units their own types.
//
// A level in dBm0 is the power that a signal would have at the zero reference
// point of the circuit. A point's relative level, in dBr, is the gain from that
// reference to the point, so the power found there is dBm0 + dBr, in dBm. Noise
// is weighted like the ear and the earpiece, and then quoted in dBm0p or, because
// independent noises add, in picowatts: pW0p.
//
// A [Scale] ties these levels to the numbers in a waveform.
package level

import "math"

// DBm0 is a power in decibels above one milliwatt at the zero reference point.
type DBm0 float64

// DBm0p is a psophometrically weighted power at the zero reference point.
type DBm0p float64

// PW0p is a psophometrically weighted power in picowatts at the zero reference point.
type PW0p float64

// DBr is the gain from the zero reference point to some point of the circuit.
type DBr float64

// DBm is an absolute power in decibels above one milliwatt.
type DBm float64

// picowattsPerMilliwattDB is the ratio of the two units, 10⁹, in decibels.
const picowattsPerMilliwattDB = 90

// At returns the power that the signal has at a point of the given relative level.
func (l DBm0) At(point DBr) DBm { return DBm(l) + DBm(point) }

// Referred returns the level at the zero reference point of a power found at the given point.
func (p DBm) Referred(point DBr) DBm0 { return DBm0(p) - DBm0(point) }

// PW0p returns the same noise in picowatts.
func (n DBm0p) PW0p() PW0p { return PW0p(PowerRatio(float64(n) + picowattsPerMilliwattDB)) }

// DBm0p returns the same noise in decibels.
func (n PW0p) DBm0p() DBm0p { return DBm0p(PowerDB(float64(n)) - picowattsPerMilliwattDB) }

// Gain returns the voltage ratio of a gain in decibels.
func Gain(db float64) float64 { return math.Pow(10, db/20) }

// GainDB returns a voltage ratio in decibels.
func GainDB(gain float64) float64 { return 20 * math.Log10(gain) }

// PowerRatio returns the power ratio of a gain in decibels.
func PowerRatio(db float64) float64 { return math.Pow(10, db/10) }

// PowerDB returns a power ratio in decibels.
func PowerDB(ratio float64) float64 { return 10 * math.Log10(ratio) }
