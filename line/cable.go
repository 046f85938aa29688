package line

import "github.com/longlines-fdm/longlines/line/internal/plant"

const (
	// NominalTemperatureC is the temperature for which cables are specified and equalisers made.
	NominalTemperatureC = 10
	// MinTemperatureC is the lowest temperature that regulators are designed for.
	MinTemperatureC = -20
	// MaxTemperatureC is the highest.
	MaxTemperatureC = 45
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

// largeCoax returns the pair of G.623. Its law is a design value that fits the table there.
func largeCoax() Cable {
	return Cable{Name: "2.6/9.5 mm coaxial", FlatDB: 0.013, RootDB: 2.305, LinearDB: 0.003, DelayUsPerKm: 3.47}
}

// smallCoax returns the pair of G.622. Its law is a design value that fits the table there.
func smallCoax() Cable {
	return Cable{Name: "1.2/4.4 mm coaxial", FlatDB: 0.07, RootDB: 5.15, LinearDB: 0.005, DelayUsPerKm: 3.53}
}

// quadCable returns design values for type II of G.611.
func quadCable() Cable {
	return Cable{Name: "1.2 mm star quad", FlatDB: 0.45, RootDB: 3.28, LinearDB: 3.47, DelayUsPerKm: 4.6}
}

// deloadedCable returns design values for type I of G.611.
func deloadedCable() Cable {
	return Cable{Name: "0.9 mm deloaded pair", FlatDB: 1.2, RootDB: 3.6, LinearDB: 5.4, DelayUsPerKm: 4.9}
}

// submarineCable returns design values for a cable of the 1960s.
func submarineCable() Cable {
	return Cable{Name: "25 mm submarine coaxial", FlatDB: 0.02, RootDB: 1.25, LinearDB: 0.03, DelayUsPerKm: 5.05}
}

// openWire returns design values for a pair of bare wires. At 143 kHz, 100 km lose 20 dB when dry,
// 33 dB when wet (G.313 §1 allows 34) and 62 dB under ice (G.312 §1 provides for 64).
func openWire() Cable {
	return Cable{Name: "open wire", FlatDB: 0.02, RootDB: 0.42, LinearDB: 0.15, DelayUsPerKm: 3.45}
}

// LossDB returns the loss of a length of cable at the nominal temperature.
func (c Cable) LossDB(lengthKm, frequencyHz float64) float64 {
	return plant.Cable(c).LossDB(lengthKm, frequencyHz)
}

// DelayMs returns the propagation time of a length of cable.
func (c Cable) DelayMs(lengthKm float64) float64 { return plant.Cable(c).DelayMs(lengthKm) }
