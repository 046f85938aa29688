package line

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A System is a frequency plan and the plant that carries it.
type System struct {
	// Name is the Recommendation and its plan, such as "g343-1". Alias, if there is
	// one, is the number of channels.
	Name, Alias string
	// Recommendation describes the system, such as "G.343".
	Recommendation string
	// Medium selects the plant. Left empty, it is [Coaxial] if there is a SpanKm, and else [BackToBack].
	Medium Medium
	// PlanName is for [group.LookupPlan].
	PlanName string
	Cable    Cable
	// SectionDelayMs is the delay of a section besides that of its length, such as a satellite's.
	SectionDelayMs float64
	// SpanKm is the spacing of the repeaters. It is zero for a basic block, which is
	// joined back to back and has none.
	SpanKm   float64
	Levels   Levels
	Repeater Repeater
	// MatchingDB is N of G.332 §5 at the bottom of the band: how far down a signal is
	// after reflection from both ends of a span.
	MatchingDB float64
	// Stations lists the stations between the homogeneous sections of the reference
	// circuit, each by the rank of the blocks that pass through it whole. At one of
	// [group.KindLine] the sections are joined directly.
	Stations []group.Kind
	// ExtraLoadDB is how far its traffic lies above the conventional load of G.223.
	ExtraLoadDB float64
	Crosstalk   Crosstalk
	Limits      Limits
	// Pictures are its television channels: each a vision carrier, and the sideband that is sent whole.
	Pictures []group.Translation

	plan    *group.Plan // in place of PlanName, in a user's own system
	variant plant.Variant
}

// Crosstalk is the coupling between two pairs over one span, at the top of the band. A figure
// of zero stands for none.
type Crosstalk struct {
	// FarEndDB is the ratio of signal to crosstalk, at equal levels.
	FarEndDB float64 `toml:"far_end_db"`
	// NearEndDB is the loss from one pair's sending end to the same end of the other.
	NearEndDB float64 `toml:"near_end_db"`
}

// Plan returns the system's frequency plan from A to B. Its Return method gives the other.
func (s System) Plan() (*group.Plan, error) {
	if s.plan != nil {
		return s.plan, nil
	}
	return group.LookupPlan(s.PlanName)
}

// Repeaters returns how many repeaters a length of line has. A short last span is
// built out to the nominal loss.
func (s System) Repeaters(lengthKm float64) int {
	return s.plant().Repeaters(lengthKm)
}

// plant returns the figures from which a medium builds the system's plant. The packages of the
// media cannot import this one, so they have a type of their own.
func (s System) plant() plant.System {
	return plant.System{
		Name:       s.Name,
		Cable:      plant.Cable(s.Cable),
		SpanKm:     s.SpanKm,
		MatchingDB: s.MatchingDB,
		Levels:     plant.Levels(s.Levels),
		Repeater:   plant.Repeater(s.Repeater),
		Variant:    s.variant,
	}
}

// medium returns the system's Medium, or the default if that is left empty.
func (s System) medium() Medium {
	switch {
	case s.Medium != "":
		return s.Medium
	case s.SpanKm == 0:
		return BackToBack
	default:
		return Coaxial
	}
}

// Levels is a level diagram: the relative level at each repeater's output. Its slope is
// the pre-emphasis of G.343 §6.2, a loss of 10·log(1 + A/(1 + B/(f/fr - fr/f)²)) dB.
// With A zero it is flat.
type Levels struct {
	// Output is the level at ReferenceHz.
	Output      level.DBr
	ReferenceHz float64
	A, B        float64
	ResonanceHz float64
}

// At returns the relative level at a repeater's output.
func (l Levels) At(frequencyHz float64) level.DBr { return plant.Levels(l).At(frequencyHz) }

// A Repeater is a line amplifier. No coaxial Recommendation gives these figures: they
// are design values that meet the noise objective at the system's level diagram.
type Repeater struct {
	NoiseFigureDB float64
	// SecondHarmonicDB and ThirdHarmonicDB are how far the harmonics lie below a tone
	// of 0 dBm at the output.
	SecondHarmonicDB, ThirdHarmonicDB float64
	// Overload is the output level at which a tone begins to clip, so that 1 dB more
	// raises its third harmonic by 20 dB (G.223 §6.1).
	Overload level.DBm
}
