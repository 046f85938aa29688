package line

import "github.com/longlines-fdm/longlines/line/internal/plant"

const (
	// NominalTemperatureC is the temperature for which cables are specified and equalisers made.
	NominalTemperatureC = 10
	// MinTemperatureC is the lowest temperature that regulators are designed for.
	MinTemperatureC = -20
	// MaxTemperatureC is the highest.
	MaxTemperatureC = NominalTemperatureC + plant.GreatestWarmingC
)

// A Cable is a type of pair. With f in MHz it loses FlatDB + RootDB·√f + LinearDB·f a
// kilometre. The middle term, the skin effect, dominates.
type Cable struct {
	Name         string  `toml:"name"`
	FlatDB       float64 `toml:"flat_db"`
	RootDB       float64 `toml:"root_db"`
	LinearDB     float64 `toml:"linear_db"`
	DelayUsPerKm float64 `toml:"delay_us_per_km"`
}

// The laws are design values that fit the tables of G.623 and G.622.
func largeCoax() Cable { return Cable{"2.6/9.5 mm coaxial", 0.013, 2.305, 0.003, 3.47} }
func smallCoax() Cable { return Cable{"1.2/4.4 mm coaxial", 0.07, 5.15, 0.005, 3.53} }

// These are design values, for types II and I of G.611 and for a cable of the 1960s.
func quadCable() Cable     { return Cable{"1.2 mm star quad", 0.45, 3.28, 3.47, 4.6} }
func deloadedCable() Cable { return Cable{"0.9 mm deloaded pair", 1.2, 3.6, 5.4, 4.9} }
func seaCable() Cable      { return Cable{"25 mm submarine coaxial", 0.02, 1.25, 0.03, 5.05} }

// openWire is a design value too. At 143 kHz, 100 km lose 20 dB when dry, 33 dB when wet (G.313 §1
// allows 34) and 62 dB under ice (G.312 §1 provides for 64).
func openWire() Cable { return Cable{"open wire", 0.02, 0.42, 0.15, 3.45} }

// LossDB returns the loss of a length of cable at the nominal temperature.
func (c Cable) LossDB(lengthKm, frequencyHz float64) float64 {
	return plant.Cable(c).LossDB(lengthKm, frequencyHz)
}

// DelayMs returns the propagation time of a length of cable.
func (c Cable) DelayMs(lengthKm float64) float64 { return plant.Cable(c).DelayMs(lengthKm) }
