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

// roundingMargin keeps a quotient that should be a whole number from being rounded up to the next.
const roundingMargin = 1e-9

// A System is those figures of a line.System that shape its plant. Its fields, and those of their
// types, are described in package line.
type System struct {
	Name               string
	Cable              Cable
	SpanKm, MatchingDB float64
	Levels             Levels
	Repeater           Repeater
	Variant
}

// A Variant is the figures that only some media have. At zero, each is that medium's usual one.
type Variant struct {
	// Frogging repeaters swap the two bands of a pair at every span.
	Frogging bool
	// ChosenPilots says that a coaxial plan's line pilots are those of its Recommendation, so that
	// no channel lies close to the main one.
	ChosenPilots bool
	// FlatRangeDB bounds the flat regulator of a wire line.
	FlatRangeDB float64
	// RegulatorLagS is the time constant of a lag inside the loop of each line regulator on cable or wire.
	RegulatorLagS float64
	// DeviationHz is how far a tone of 0 dBm0 moves a radio carrier, r.m.s., where the pre-emphasis has no gain.
	DeviationHz float64
}

// A Section is a length of one system's plant.
type Section struct {
	System   System
	LengthKm float64
	Station  bool
}

// Repeaters returns how many repeaters a length of line has: one for each span, whole or begun.
// With frogging the number is made even, so that the signal ends in the band that it began in.
func (s System) Repeaters(lengthKm float64) int {
	if s.SpanKm == 0 {
		return 0
	}
	repeaters := int(math.Ceil(lengthKm/s.SpanKm - roundingMargin))
	if s.Frogging {
		repeaters += repeaters % 2
	}
	return repeaters
}

// ThermalNoise returns the noise that one repeater adds in one hertz. That is kT and the noise figure
// at its input, where the relative level is a span's loss below that of the output.
func (s System) ThermalNoise(frequencyHz, noiseFigureDB float64) level.DBm0 {
	// matchedSourceNoise is kT at 290 K, in one hertz.
	const matchedSourceNoise level.DBm = -174

	spanLossDB := s.Cable.LossDB(s.SpanKm, frequencyHz)
	inputLevel := s.Levels.At(frequencyHz) - level.DBr(spanLossDB)
	inputNoise := matchedSourceNoise + level.DBm(noiseFigureDB)
	return inputNoise.Referred(inputLevel)
}

// A Cable is a type of pair. With f in MHz it loses FlatDB + RootDB·√f + LinearDB·f a kilometre.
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

// Levels is a level diagram: Output at ReferenceHz, and a pre-emphasis about that unless A is zero.
type Levels struct {
	Output                         level.DBr
	ReferenceHz, A, B, ResonanceHz float64
}

// At returns the relative level at a repeater's output.
func (l Levels) At(frequencyHz float64) level.DBr {
	if l.A == 0 {
		return l.Output
	}
	emphasisDB := l.emphasisLossDB(l.ReferenceHz) - l.emphasisLossDB(frequencyHz)
	return l.Output + level.DBr(emphasisDB)
}

// emphasisLossDB returns the loss of the pre-emphasis network of G.343 §6.2. It is 10·log(1 + A) dB
// far from the resonance, and falls to nothing there.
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
// [level.Line] has at 0 dBr. A tone of amplitude a gives a second harmonic of Square·a²/2 and a third
// of Cube·a³/4, so the harmonic ratios at 0 dBm fix both coefficients. The cube compresses.
func (r Repeater) Nonlinearity() dsp.Nonlinearity {
	a := level.Line.Peak(0)
	return dsp.Nonlinearity{
		Square: 2 / a * level.Gain(-r.SecondHarmonicDB),
		Cube:   -4 / (a * a) * level.Gain(-r.ThirdHarmonicDB),
		Limit:  level.Line.Peak(level.DBm0(r.Overload)),
	}
}
