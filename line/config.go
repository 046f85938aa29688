package line

import (
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/wire"
)

// A Model says how closely a line follows its plant.
type Model string

const (
	// Ideal has no repeaters: nothing but a fault touches the signal.
	Ideal Model = "ideal"
	// Lumped runs one equivalent stage for each run of sections with the same plant.
	Lumped Model = "lumped"
	// Exact runs every span and repeater.
	Exact Model = "exact"
)

// MaxLengthKm bounds the length of a line.
const MaxLengthKm = 25000

// A Section is a length of one system's plant.
type Section struct {
	System   System
	LengthKm float64
	// Station says that the section ends at a station, which blocks the line pilot and
	// sends a new one (G.243). A lumped line shows that only where the plant changes.
	Station bool
}

// DelayMs returns the time that a signal takes to cross the section.
func (s Section) DelayMs() float64 {
	delayMs := s.System.Cable.DelayMs(s.LengthKm) + s.System.SectionDelayMs
	if s.System.variant.Frogging {
		repeaters := s.System.Repeaters(s.LengthKm)
		delayMs += wire.FroggingDelayMs * float64(repeaters)
	}
	return delayMs
}

// plant returns the section in the form that the packages of the media take.
func (s Section) plant() plant.Section {
	return plant.Section{System: s.System.plant(), LengthKm: s.LengthKm, Station: s.Station}
}

// A Config is what cannot change while a line runs.
type Config struct {
	Model Model
	// Plan is the frequency plan on the line, which sets the sample rate and the pilot.
	Plan     *group.Plan
	Sections []Section
	// EquipmentNoise is the noise of the terminals and stations, in each channel.
	EquipmentNoise level.PW0p
	// ConstantLoss gives HF radio the terminals that G.451 §2.4 prefers, whose receiver undoes the
	// transmitter's changes of gain. A compandor needs them.
	ConstantLoss bool
	// Seed picks the noise and the plant's tolerances.
	Seed uint64
}

// check returns the first reason why no line can be built from the configuration. Its comparisons
// are negated as a whole, so that NaN fails them.
func (c Config) check() error {
	// maxEquipmentNoisePW0p is a milliwatt, the power of a test tone.
	const maxEquipmentNoisePW0p = 1e9

	if c.Plan == nil {
		return errors.New("a line needs a frequency plan")
	}

	var totalKm float64
	for _, section := range c.Sections {
		totalKm += section.LengthKm
		if !(section.LengthKm >= 0 && totalKm <= MaxLengthKm) {
			return fmt.Errorf("a section of %g km: lengths must be positive, and add up to at most %d km",
				section.LengthKm, MaxLengthKm)
		}
		if err := section.System.checkFigures(c.Plan); err != nil {
			return err
		}
	}

	if !(0 <= c.EquipmentNoise && c.EquipmentNoise <= maxEquipmentNoisePW0p) {
		return fmt.Errorf("the equipment noise is %g pW0p: use 0 to %g",
			float64(c.EquipmentNoise), maxEquipmentNoisePW0p)
	}
	if c.Model != Ideal && c.Model != Lumped && c.Model != Exact {
		return fmt.Errorf("no line model %q: use %s, %s or %s", c.Model, Ideal, Lumped, Exact)
	}
	return nil
}
