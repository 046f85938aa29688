package line

import "github.com/longlines-fdm/longlines/level"

// A Limit is a figure that a system must meet. The zero value stands for none. A value
// with no clause is a design value.
type Limit struct {
	Clause string
	Value  float64
}

// Limits are what a system's own Recommendation asks of it.
type Limits struct {
	// ReferenceKm is the length of the circuit that the noise objectives are for.
	ReferenceKm float64
	// NoisePW0p bounds all the noise in a channel of that circuit. TerminalNoisePW0p is the
	// share of the modulating equipment, and the line has the rest.
	NoisePW0p, TerminalNoisePW0p Limit

	// FrequencyErrorHz bounds the error from end to end, and SectionErrorHz that of one
	// section of the reference circuit.
	FrequencyErrorHz, SectionErrorHz Limit
	// LinePilotDBm0 is the level of the line pilots: on open wire, the highest allowed.
	LinePilotDBm0 Limit
	// PilotError bounds the error of a line pilot's frequency, as a share of it.
	PilotError Limit
	// RegulationDB is the least flat change of loss that the line regulators take up.
	RegulationDB Limit

	// SecondHarmonicDB and ThirdHarmonicDB are the least ratios of one repeater, for a tone
	// of HarmonicTest.
	SecondHarmonicDB, ThirdHarmonicDB Limit
	HarmonicTest                      level.DBm0
	// OverloadDBm is a repeater's least overload point, and NoiseFigureDB its greatest noise figure.
	OverloadDBm, NoiseFigureDB Limit

	// FarEndDB is the least far-end crosstalk ratio over one span.
	FarEndDB Limit

	// These hold in the bands of a system's pictures: the line's thermal noise, all its noise under
	// a telephone load, and the least N of G.332 §5.
	PictureThermalPW0pPerKm, PictureNoisePW0pPerKm, PictureMatchingDB Limit
}

// generalLimits returns those of G.222 and G.225, which hold unless a system has its own.
func generalLimits() Limits {
	return Limits{
		ReferenceKm:       2500,
		NoisePW0p:         Limit{Clause: "G.222 §1.1", Value: 10000},
		TerminalNoisePW0p: Limit{Clause: "G.222 §4", Value: 2500},
		FrequencyErrorHz:  Limit{Clause: "G.225 §1", Value: 2},
	}
}

// coaxialLimits returns the general limits, and those on a coaxial system's line pilots.
func coaxialLimits() Limits {
	limits := generalLimits()
	limits.LinePilotDBm0 = Limit{Clause: "G.332 §2.1", Value: -10}
	limits.PilotError = Limit{Clause: "G.332 §2.1", Value: 1e-5}
	return limits
}
