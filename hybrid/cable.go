package hybrid

import (
	"math"
	"math/cmplx"
)

// A cable holds the primary constants of a kilometre of pair, out and back.
type cable struct {
	name                           string
	ohms, henries, siemens, farads float64
}

// cables are those that a loop can be made of. The one of 0.5 mm is that of Q.552 I.8. The others are design values,
// typical of copper pairs.
var cables = [...]cable{
	{name: "0.32mm", ohms: 409, henries: 0.608e-3, siemens: 1e-6, farads: 40e-9},
	{name: "0.4mm", ohms: 280, henries: 0.587e-3, siemens: 1e-6, farads: 50e-9},
	{name: "0.5mm", ohms: 168, henries: 0.7e-3, siemens: 1e-6, farads: 50e-9},
	{name: "0.6mm", ohms: 122, henries: 0.69e-3, siemens: 1e-6, farads: 45e-9},
	{name: "0.63mm", ohms: 113, henries: 0.699e-3, siemens: 1e-6, farads: 45e-9},
	{name: "0.9mm", ohms: 55.1, henries: 0.751e-3, siemens: 1e-6, farads: 40e-9},
	{name: "26awg", ohms: 286.2, henries: 0.675e-3, siemens: 1e-6, farads: 49e-9},
	{name: "24awg", ohms: 174.6, henries: 0.617e-3, siemens: 1e-6, farads: 50e-9},
	{name: "22awg", ohms: 106, henries: 0.62e-3, siemens: 1e-6, farads: 51.6e-9},
	{name: "19awg", ohms: 52.8, henries: 0.62e-3, siemens: 1e-6, farads: 51.6e-9},
}

// A chainMatrix is the transmission (ABCD) matrix of a two-port. It gives the voltage and the current at port 1 from
// those at port 2: V1 = a·V2 + b·I2, I1 = c·V2 + d·I2.
type chainMatrix struct{ a, b, c, d complex128 }

// followedBy returns the matrix of the two-port m with n connected to its port 2, which is their product.
func (m chainMatrix) followedBy(n chainMatrix) chainMatrix {
	return chainMatrix{
		a: m.a*n.a + m.b*n.c,
		b: m.a*n.b + m.b*n.d,
		c: m.c*n.a + m.d*n.c,
		d: m.c*n.b + m.d*n.d,
	}
}

// reversed returns the same reciprocal two-port seen from its other end.
func (m chainMatrix) reversed() chainMatrix {
	return chainMatrix{a: m.d, b: m.b, c: m.c, d: m.a}
}

// inputImpedance returns the impedance seen at port 1 with a load on port 2 (Q.552 I-6).
func (m chainMatrix) inputImpedance(load complex128) complex128 {
	return (m.a*load + m.b) / (m.c*load + m.d)
}

// A twoPort is one piece of a loop.
type twoPort interface {
	// chainMatrix returns the piece's matrix at the complex frequency jω.
	chainMatrix(jw complex128) chainMatrix
}

// A uniformLine is a length of one cable.
type uniformLine struct {
	cable cable
	km    float64
}

// chainMatrix returns the solution of the telegrapher's equations for the line.
func (l uniformLine) chainMatrix(jw complex128) chainMatrix {
	seriesImpedance := complex(l.cable.ohms, 0) + jw*complex(l.cable.henries, 0)
	shuntAdmittance := complex(l.cable.siemens, 0) + jw*complex(l.cable.farads, 0)
	propagationPerKm := cmplx.Sqrt(seriesImpedance * shuntAdmittance) // Q.552 I-5
	characteristicImpedance := propagationPerKm / shuntAdmittance     // Q.552 I-4

	sinh, cosh := sinhCosh(propagationPerKm * complex(l.km, 0))
	return chainMatrix{
		a: cosh,
		b: characteristicImpedance * sinh,
		c: sinh / characteristicImpedance,
		d: cosh,
	}
}

// sinhCosh returns both hyperbolic functions of a number, from one exponential and one angle. Expm1 keeps the precision
// of a small sine, as that of a short line is.
func sinhCosh(z complex128) (sinh, cosh complex128) {
	expLessOne := math.Expm1(real(z))
	realSinh := (expLessOne + expLessOne/(expLessOne+1)) / 2
	realCosh := expLessOne + 1 - realSinh
	sin, cos := math.Sincos(imag(z))
	return complex(realSinh*cos, realCosh*sin), complex(realCosh*cos, realSinh*sin)
}

// A bridgedTap is a length of cable left hanging across the pair, open at its far end.
type bridgedTap uniformLine

// chainMatrix returns the matrix of a shunt, whose admittance is that of the open line.
func (t bridgedTap) chainMatrix(jw complex128) chainMatrix {
	line := uniformLine(t).chainMatrix(jw)
	admittance := line.c / line.a
	return chainMatrix{a: 1, b: 0, c: admittance, d: 1}
}

// A loadingCoil is an inductance in series with the pair, in henries.
type loadingCoil float64

// coilOhms is the resistance of a loading coil's windings, a design value.
const coilOhms = 9

// chainMatrix returns the matrix of the coil's impedance in series.
func (c loadingCoil) chainMatrix(jw complex128) chainMatrix {
	impedance := coilOhms + jw*complex(float64(c), 0)
	return chainMatrix{a: 1, b: impedance, c: 0, d: 1}
}
