package plant

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// These are design values.
const (
	// LossPerDegree is the relative rise of a cable's loss with temperature.
	LossPerDegree = 0.002
	// MaxWarmingC is as far above its nominal temperature as a cable gets.
	MaxWarmingC = 35
)

// A System is those figures of a line.System that shape its plant. Like its parts, it is
// described in package line.
type System struct {
	Name               string
	Cable              Cable
	SpanKm, MatchingDB float64
	Levels             Levels
	Repeater           Repeater
	Variant
}

// A Variant is the figures that only one medium has. At zero, each is that medium's usual one.
type Variant struct {
	// Frogging repeaters swap the two bands of a pair at every span.
	Frogging bool
	// ChosenPilots says that a coaxial plan's line pilots are those of its Recommendation, so that the main one has a clear gap.
	ChosenPilots bool
	// FlatRangeDB bounds the flat regulator of a wire line.
	FlatRangeDB float64
	// DeviationHz is how far a tone of 0 dBm0 moves a radio carrier, r.m.s., where the pre-emphasis has no gain.
	DeviationHz float64
}

// A Section is a length of one system's plant.
type Section struct {
	System   System
	LengthKm float64
	Station  bool
}

// Repeaters returns how many repeaters a length of line has.
func (s System) Repeaters(lengthKm float64) int {
	if s.SpanKm == 0 {
		return 0
	}
	n := int(math.Ceil(lengthKm/s.SpanKm - 1e-9))
	if s.Frogging {
		n += n % 2 // to end in the band that it began in
	}
	return n
}

// ThermalNoise returns the noise that one repeater adds in one hertz.
func (s System) ThermalNoise(frequencyHz, noiseFigureDB float64) level.DBm0 {
	const matchedSource level.DBm = -174 // at 290 K
	input := s.Levels.At(frequencyHz) - level.DBr(s.Cable.LossDB(s.SpanKm, frequencyHz))
	return (matchedSource + level.DBm(noiseFigureDB)).Referred(input)
}

// A Cable is a type of pair.
type Cable struct {
	Name                                   string
	FlatDB, RootDB, LinearDB, DelayUsPerKm float64
}

// LossDB returns the loss of a length of cable at the nominal temperature.
func (c Cable) LossDB(lengthKm, frequencyHz float64) float64 {
	mhz := frequencyHz / 1e6
	return lengthKm * (c.FlatDB + c.RootDB*math.Sqrt(mhz) + c.LinearDB*mhz)
}

// DelayMs returns the propagation time of a length of cable.
func (c Cable) DelayMs(lengthKm float64) float64 { return lengthKm * c.DelayUsPerKm / 1000 }

// Levels is a level diagram.
type Levels struct {
	Output                         level.DBr
	ReferenceHz, A, B, ResonanceHz float64
}

// At returns the relative level at a repeater's output.
func (l Levels) At(frequencyHz float64) level.DBr {
	if l.A == 0 {
		return l.Output
	}
	return l.Output + level.DBr(l.emphasisLossDB(l.ReferenceHz)-l.emphasisLossDB(frequencyHz))
}

func (l Levels) emphasisLossDB(frequencyHz float64) float64 {
	detuning := frequencyHz/l.ResonanceHz - l.ResonanceHz/frequencyHz
	return level.PowerDB(1 + l.A/(1+l.B/(detuning*detuning)))
}

// A Repeater is a line amplifier.
type Repeater struct {
	NoiseFigureDB, SecondHarmonicDB, ThirdHarmonicDB float64
	Overload                                         level.DBm
}

// Nonlinearity returns one repeater's transfer curve, for its output on the scale that
// [level.Line] has at 0 dBr.
func (r Repeater) Nonlinearity() dsp.Nonlinearity {
	// A tone of amplitude a has harmonics of a²/2 and a³/4 times the coefficients.
	a := level.Line.Peak(0)
	return dsp.Nonlinearity{
		Square: 2 / a * level.Gain(-r.SecondHarmonicDB),
		Cube:   -4 / (a * a) * level.Gain(-r.ThirdHarmonicDB),
		Limit:  level.Line.Peak(level.DBm0(r.Overload)),
	}
}
