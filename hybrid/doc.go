// Package hybrid is the two-wire world at each end of a four-wire circuit.
package hybrid
