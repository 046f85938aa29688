package hybrid

import "math/cmplx"

// A cable holds the primary constants of a kilometre of pair, out and back.
type cable struct {
	name                           string
	ohms, henries, siemens, farads float64
}

// cables: 0.5 mm is that of Q.552 I.8. The others are design values, typical of copper pairs.
var cables = [...]cable{
	{"0.32mm", 409, 0.608e-3, 1e-6, 40e-9},
	{"0.4mm", 280, 0.587e-3, 1e-6, 50e-9},
	{"0.5mm", 168, 0.7e-3, 1e-6, 50e-9},
	{"0.6mm", 122, 0.69e-3, 1e-6, 45e-9},
	{"0.63mm", 113, 0.699e-3, 1e-6, 45e-9},
	{"0.9mm", 55.1, 0.751e-3, 1e-6, 40e-9},
	{"26awg", 286.2, 0.675e-3, 1e-6, 49e-9},
	{"24awg", 174.6, 0.617e-3, 1e-6, 50e-9},
	{"22awg", 106, 0.62e-3, 1e-6, 51.6e-9},
	{"19awg", 52.8, 0.62e-3, 1e-6, 51.6e-9},
}

// A chain is the transmission matrix of a two-port: V1 = a·V2 + b·I2, I1 = c·V2 + d·I2.
type chain struct{ a, b, c, d complex128 }

// then returns the matrix of m followed by n.
func (m chain) then(n chain) chain {
	return chain{m.a*n.a + m.b*n.c, m.a*n.b + m.b*n.d, m.c*n.a + m.d*n.c, m.c*n.b + m.d*n.d}
}

// reversed returns the same reciprocal two-port seen from its other end.
func (m chain) reversed() chain { return chain{m.d, m.b, m.c, m.a} }

// input returns the impedance seen at port 1 with a load on port 2 (Q.552 I-6).
func (m chain) input(load complex128) complex128 { return (m.a*load + m.b) / (m.c*load + m.d) }

// An element is one piece of a loop.
type element interface {
	chain(jw complex128) chain
}

// A span is a length of uniform cable.
type span struct {
	cable cable
	km    float64
}

func (s span) chain(jw complex128) chain {
	z := complex(s.cable.ohms, 0) + jw*complex(s.cable.henries, 0)
	y := complex(s.cable.siemens, 0) + jw*complex(s.cable.farads, 0)
	characteristic := cmplx.Sqrt(z / y)               // Q.552 I-4
	propagation := cmplx.Sqrt(z*y) * complex(s.km, 0) // Q.552 I-5
	sinh, cosh := cmplx.Sinh(propagation), cmplx.Cosh(propagation)
	return chain{cosh, characteristic * sinh, sinh / characteristic, cosh}
}

// A bridgedTap is a span left hanging across the pair, open at its far end.
type bridgedTap span

func (t bridgedTap) chain(jw complex128) chain {
	m := span(t).chain(jw)
	return chain{1, 0, m.c / m.a, 1}
}

// A coil is a loading coil of so many henries.
type coil float64

// coilOhms is the resistance of a loading coil's windings, a design value.
const coilOhms = 9

func (c coil) chain(jw complex128) chain {
	return chain{1, coilOhms + jw*complex(float64(c), 0), 0, 1}
}
