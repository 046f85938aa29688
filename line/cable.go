package line

import "math"

const (
	// NominalTemperatureC is the temperature for which cables are specified and equalisers made.
	NominalTemperatureC = 10
	// MinTemperatureC is the lowest temperature that regulators are designed for.
	MinTemperatureC = -20
	// MaxTemperatureC is the highest.
	MaxTemperatureC = 45

	// lossPerDegree is the relative rise of a cable's loss with temperature, a design value.
	lossPerDegree = 0.002
)

// A Cable is a type of pair. With f in MHz it loses FlatDB + RootDB·√f + LinearDB·f a
// kilometre. The middle term, the skin effect, dominates.
type Cable struct {
	Name                     string
	FlatDB, RootDB, LinearDB float64
	DelayUsPerKm             float64
}

// The laws are design values that fit the tables of G.623 and G.622.
func largeCoax() Cable { return Cable{"2.6/9.5 mm coaxial", 0.013, 2.305, 0.003, 3.47} }
func smallCoax() Cable { return Cable{"1.2/4.4 mm coaxial", 0.07, 5.15, 0.005, 3.53} }

// LossDB returns the loss of a length of cable at the nominal temperature.
func (c Cable) LossDB(lengthKm, frequencyHz float64) float64 {
	mhz := frequencyHz / 1e6
	return lengthKm * (c.FlatDB + c.RootDB*math.Sqrt(mhz) + c.LinearDB*mhz)
}

// DelayMs returns the propagation time of a length of cable.
func (c Cable) DelayMs(lengthKm float64) float64 { return lengthKm * c.DelayUsPerKm / 1000 }
