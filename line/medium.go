package line

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/line/internal/coax"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/radio"
	"github.com/longlines-fdm/longlines/line/internal/wire"
)

// A Medium is what carries a system's line signal.
type Medium string

const (
	// BackToBack joins the terminals of a basic block, with no plant between.
	BackToBack Medium = "none"
	// Coaxial is a coaxial pair for each direction.
	Coaxial Medium = "coaxial"
	// SymmetricPair is unloaded pair cable: a pair for each direction, or one for both in two bands.
	SymmetricPair Medium = "symmetric-pair"
	// OpenWire is a pair of bare wires on poles, which carries both directions.
	OpenWire Medium = "open-wire"
	// Submarine is coaxial cable on the sea bed.
	Submarine Medium = "submarine"
	// RadioRelay is a chain of frequency-modulated microwave hops.
	RadioRelay Medium = "radio-relay"
	// HFRadio is one sideband, reflected by the ionosphere.
	HFRadio Medium = "hf-radio"
	// Satellite is a hop to a ship through a geostationary satellite.
	Satellite Medium = "satellite"
)

// A Trait is something that only some media have. A scenario's key says which one it needs.
type Trait string

const (
	// TraitPlant is anything at all between the terminals.
	TraitPlant Trait = "line plant"
	// TraitMultiplex is channels side by side, with their traffic and pilots.
	TraitMultiplex Trait = "multiplex"
	// TraitRepeaters is amplifiers along the way, which make intermodulation.
	TraitRepeaters Trait = "repeaters"
	// TraitCable is spans of metal, whose loss follows the temperature.
	TraitCable Trait = "cable"
	// TraitWeather is wires that rain and ice can reach.
	TraitWeather Trait = "open wire"
	// TraitRadio is paths that fade.
	TraitRadio Trait = "radio"
	// TraitSkyWave is a path by way of the ionosphere.
	TraitSkyWave Trait = "HF radio"
)

// A mediumEntry is all that the rest of the product knows of a medium.
type mediumEntry struct {
	medium  Medium
	title   string
	traits  []Trait
	plant   plant.Medium // nil for none
	systems func() []System
	// balanced is true of balanced pairs, which couple more as the frequency rises.
	balanced bool
}

// media returns the table of the media, in the catalogue's order.
func media() []mediumEntry {
	cableTraits := []Trait{TraitPlant, TraitMultiplex, TraitRepeaters, TraitCable}
	return []mediumEntry{
		{
			medium:  BackToBack,
			title:   "Back to back",
			traits:  []Trait{TraitMultiplex},
			systems: basicBlocks,
		},
		{
			medium:  Coaxial,
			title:   "Coaxial cable",
			traits:  cableTraits,
			plant:   coax.Medium{},
			systems: coaxialSystems,
		},
		{
			medium:   SymmetricPair,
			title:    "Symmetric pairs",
			traits:   cableTraits,
			plant:    symmetricPairPlant(),
			systems:  pairSystems,
			balanced: true,
		},
		{
			medium:   OpenWire,
			title:    "Open wire",
			traits:   []Trait{TraitPlant, TraitMultiplex, TraitRepeaters, TraitCable, TraitWeather},
			plant:    openWirePlant(),
			systems:  openWireSystems,
			balanced: true,
		},
		{
			medium:  Submarine,
			title:   "Submarine cable",
			traits:  cableTraits,
			plant:   submarinePlant(),
			systems: submarineSystems,
		},
		{
			medium:  RadioRelay,
			title:   "Radio relay",
			traits:  []Trait{TraitPlant, TraitMultiplex, TraitRepeaters, TraitRadio},
			plant:   radio.Relay{},
			systems: relaySystems,
		},
		{
			medium:  HFRadio,
			title:   "HF radio",
			traits:  []Trait{TraitPlant, TraitRadio, TraitSkyWave},
			plant:   radio.HF{},
			systems: hfSystems,
		},
		{
			medium:  Satellite,
			title:   "Maritime satellite",
			traits:  []Trait{TraitPlant, TraitRadio},
			plant:   radio.Maritime{},
			systems: maritimeSystems,
		},
	}
}

// symmetricPairPlant returns how buried pairs are regulated (G.323 §5 and §11): each repeater
// follows the soil's temperature, and attended stations correct the rest. Figures that those clauses
// do not give are design values.
func symmetricPairPlant() wire.Medium {
	return wire.Medium{
		StretchKm:          220,
		UncompensatedShare: 0.1,
		CompensatedShare:   0.9,
		RangeDB:            [...]float64{4, 3.5, 3},
	}
}

// openWirePlant returns how open wire is regulated: at every repeater, up to the 64 dB of gain that
// G.312 §1 gives for ice. The other figures are design values.
func openWirePlant() wire.Medium {
	return wire.Medium{
		UncompensatedShare: 1,
		RangeDB:            [...]float64{44, 24, 6},
		WetFlatDB:          0.015,
		WetLinearDB:        0.83,
		AtmosphericDB:      63,
	}
}

// submarinePlant returns how submarine cable is regulated. Only the shore ends change temperature
// with the seasons, and only the shore station has a regulator. The figures are design values.
func submarinePlant() wire.Medium {
	return wire.Medium{
		StretchKm:          math.Inf(1),
		UncompensatedShare: 0.005,
		RangeDB:            [...]float64{8, 4, 3},
	}
}

// entry returns the medium's entry in the table, or the zero value for a medium that does not exist.
func (m Medium) entry() mediumEntry {
	for _, entry := range media() {
		if entry.medium == m {
			return entry
		}
	}
	return mediumEntry{}
}

// Title returns the medium's name for a heading, such as "Open wire".
func (m Medium) Title() string { return m.entry().title }

// Has reports whether the medium has a trait.
func (m Medium) Has(t Trait) bool { return slices.Contains(m.entry().traits, t) }
