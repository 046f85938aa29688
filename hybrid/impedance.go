package hybrid

import (
	"math"
	"math/cmplx"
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
	return z.network.ohms(angular(frequencyHz))
}

// String returns the text that the impedance was parsed from.
func (z Impedance) String() string { return z.text }

// angular returns jω.
func angular(frequencyHz float64) complex128 {
	return complex(0, 2*math.Pi*max(frequencyHz, lowestHz))
}

type network interface {
	ohms(jw complex128) complex128
}

type (
	resistor  float64 // ohms
	inductor  float64 // henries
	capacitor float64 // farads
	series    []network
	parallel  []network
)

func (r resistor) ohms(complex128) complex128 { return bounded(complex(float64(r), 0)) }

func (l inductor) ohms(jw complex128) complex128 { return bounded(jw * complex(float64(l), 0)) }

func (c capacitor) ohms(jw complex128) complex128 { return bounded(1 / (jw * complex(float64(c), 0))) }

func (s series) ohms(jw complex128) complex128 {
	var z complex128
	for _, part := range s {
		z += part.ohms(jw)
	}
	return bounded(z)
}

func (p parallel) ohms(jw complex128) complex128 {
	var y complex128
	for _, part := range p {
		y += 1 / part.ohms(jw)
	}
	return bounded(1 / y)
}

// bounded keeps an impedance between a short and an open circuit, even at resonance.
func bounded(z complex128) complex128 {
	switch size := cmplx.Abs(z); {
	case size < shortOhms:
		return shortOhms
	case size < openOhms:
		return z
	}
	return openOhms
}
