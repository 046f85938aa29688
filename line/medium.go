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

// A mediumRow is all that the rest of the product knows of a medium.
type mediumRow struct {
	Medium
	title   string
	traits  []Trait
	plant   plant.Medium // nil for none
	systems func() []System
	// balanced pairs couple more as the frequency rises.
	balanced bool
}

// media lists them in the catalogue's order. The figures of wire are design values, unless a clause is named.
func media() []mediumRow {
	cable := []Trait{TraitPlant, TraitMultiplex, TraitRepeaters, TraitCable}
	var (
		// G.323 §5 and §11: each repeater follows the soil's temperature, and attended stations correct the rest.
		buried = wire.Medium{StretchKm: 220, Exposure: 0.1, Compensated: 0.9, RangeDB: [...]float64{4, 3.5, 3}}
		// Every repeater is regulated, up to the 64 dB of gain that G.312 §1 gives for ice.
		onPoles = wire.Medium{Exposure: 1, RangeDB: [...]float64{44, 24, 6}, WetFlatDB: 0.015, WetLinearDB: 0.83, StaticDB: 63}
		// Only the shore ends feel the seasons, and only the shore station has a regulator.
		underSea = wire.Medium{StretchKm: math.Inf(1), Exposure: 0.005, RangeDB: [...]float64{8, 4, 3}}
	)
	return []mediumRow{
		{BackToBack, "Back to back", []Trait{TraitMultiplex}, nil, basicBlocks, false},
		{Coaxial, "Coaxial cable", cable, coax.Medium{}, coaxialSystems, false},
		{SymmetricPair, "Symmetric pairs", cable, buried, pairSystems, true},
		{OpenWire, "Open wire", append(cable, TraitWeather), onPoles, openWireSystems, true},
		{Submarine, "Submarine cable", cable, underSea, submarineSystems, false},
		{RadioRelay, "Radio relay", []Trait{TraitPlant, TraitMultiplex, TraitRepeaters, TraitRadio}, radio.Relay{}, relaySystems, false},
		{HFRadio, "HF radio", []Trait{TraitPlant, TraitRadio, TraitSkyWave}, radio.HF{}, hfSystems, false},
		{Satellite, "Maritime satellite", []Trait{TraitPlant, TraitRadio}, radio.Maritime{}, maritimeSystems, false},
	}
}

// row is the zero value for a medium that does not exist.
func (m Medium) row() mediumRow {
	for _, row := range media() {
		if row.Medium == m {
			return row
		}
	}
	return mediumRow{}
}

// Title returns the medium's name for a heading, such as "Open wire".
func (m Medium) Title() string { return m.row().title }

// Has reports whether the medium has a trait.
func (m Medium) Has(t Trait) bool { return slices.Contains(m.row().traits, t) }
