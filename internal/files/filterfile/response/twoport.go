package response

import "math"

// A twoPort is the matrix of a two-port's parameters at one frequency, by row and column.
type twoPort [2][2]complex128

// A parameterKind is the letter by which Touchstone names a kind of matrix.
type parameterKind string

// The kinds of parameters. The other is "y", for admittances.
const (
	scattering              parameterKind = "s"
	impedances              parameterKind = "z"
	hybridParameters        parameterKind = "h"
	inverseHybridParameters parameterKind = "g"
)

// givesVoltage reports, for each port, whether a matrix of this kind gives its voltage from its
// current, as an impedance does, and not its current from its voltage. It is not for S parameters.
func (k parameterKind) givesVoltage() [2]bool {
	return [2]bool{
		k == impedances || k == hybridParameters,
		k == impedances || k == inverseHybridParameters,
	}
}

// normalise returns a matrix of this kind without its units, given the resistance R at each port. It
// measures each voltage in units of √R, and each current in units of 1/√R.
func (k parameterKind) normalise(matrix twoPort, ohms [2]float64) twoPort {
	var factors [2]float64
	for port, givesVoltage := range k.givesVoltage() {
		factors[port] = math.Sqrt(ohms[port])
		if givesVoltage {
			factors[port] = 1 / factors[port]
		}
	}
	for row := range matrix {
		for column := range matrix[row] {
			matrix[row][column] *= complex(factors[row]*factors[column], 0)
		}
	}
	return matrix
}

// s21 converts a normalised matrix P of this kind to S21, which is ±2·p21 / det(I + P). The sign is
// negative if the matrix gives the output's current, since that is counted into the port.
func (k parameterKind) s21(p twoPort) complex128 {
	determinant := (1+p[0][0])*(1+p[1][1]) - p[0][1]*p[1][0]
	gain := 2 * p[1][0] / determinant
	if givesVoltage := k.givesVoltage(); !givesVoltage[1] {
		return -gain
	}
	return gain
}
