package hybrid

import (
	"math"
)

// An open and a short circuit are very large and very small resistances, so
// that no formula needs a case for them.
const (
	openOhms  = 1e12
	shortOhms = 1e-9
)

// lowestHz stands in for direct current, where a capacitor has no finite impedance.
const lowestHz = 1e-3

// An Impedance is a network of resistors, coils and capacitors with two
// terminals. It is immutable. The zero value means "not given".
type Impedance struct {
	text    string
	network network
}

// At returns the impedance in ohms. An open circuit is 10¹² Ω and a short one 10⁻⁹ Ω.
func (z Impedance) At(frequencyHz float64) complex128 {
	if z.network == nil {
		return openOhms
	}
	return z.network.ohms(complexFrequency(frequencyHz))
}

// String returns the text that the impedance was parsed from.
func (z Impedance) String() string { return z.text }

// complexFrequency returns jω for a frequency, which is taken to be a little above zero at least.
func complexFrequency(frequencyHz float64) complex128 {
	return complex(0, 2*math.Pi*max(frequencyHz, lowestHz))
}

// A network is a component with two terminals, or several of them joined in series or in parallel.
type network interface {
	// ohms returns the impedance at the complex frequency jω. It lies between those of a short and an open circuit.
	ohms(jw complex128) complex128
}

type (
	resistor  float64 // ohms
	inductor  float64 // henries
	capacitor float64 // farads
	series    []network
	parallel  []network
)

func (r resistor) ohms(complex128) complex128 { return clampImpedance(complex(float64(r), 0)) }

func (l inductor) ohms(jw complex128) complex128 { return clampImpedance(jw * complex(float64(l), 0)) }

func (c capacitor) ohms(jw complex128) complex128 {
	admittance := jw * complex(float64(c), 0)
	return clampImpedance(reciprocal(admittance))
}

func (s series) ohms(jw complex128) complex128 {
	var impedance complex128
	for _, part := range s {
		impedance += part.ohms(jw)
	}
	return clampImpedance(impedance)
}

func (p parallel) ohms(jw complex128) complex128 {
	var admittance complex128
	for _, part := range p {
		admittance += reciprocal(part.ohms(jw))
	}
	return clampImpedance(reciprocal(admittance))
}

// reciprocal returns 1/z. It is several times as fast as Go's division, which guards against an overflow that
// clampImpedance deals with.
func reciprocal(z complex128) complex128 {
	scale := 1 / (real(z)*real(z) + imag(z)*imag(z))
	return complex(real(z)*scale, -imag(z)*scale)
}

// clampImpedance keeps an impedance between a short and an open circuit, even at resonance, so that it can be
// divided by. One that is not a number comes of a division by zero, and is taken as open.
func clampImpedance(z complex128) complex128 {
	squared := real(z)*real(z) + imag(z)*imag(z)
	switch {
	case squared < shortOhms*shortOhms:
		return shortOhms
	case squared < openOhms*openOhms:
		return z
	default:
		return openOhms
	}
}
