package line

import (
	"fmt"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/radio"
)

// Noise is the noise in one channel, by its source.
type Noise struct{ Thermal, SecondOrder, ThirdOrder level.PW0p }

// Total returns the sum.
func (n Noise) Total() level.PW0p { return n.Thermal + n.SecondOrder + n.ThirdOrder }

// PredictNoise calculates what a section adds to a channel at a frequency of the
// line, below overload, when the plan's channels share a load as flat noise, beside any pictures. The
// predictions for the sections of a route add up to the route's. Of the conditions, it
// heeds the drive, the weather, the forced fade and HF's gain control, and not the switches of the sources.
func (s Section) PredictNoise(plan *group.Plan, frequencyHz float64, load level.DBm0, c Conditions) Noise {
	medium := s.System.medium().entry().plant
	if medium == nil {
		return Noise{}
	}
	channel := plant.Channel{
		Plan:        plan,
		FrequencyHz: frequencyHz,
		Load:        load,
		DriveDB:     c.DriveDB,
		FadeDB:      c.FadeDB,
		Wetness:     c.climate().Wetness,
		FixedGain:   c.HFFixedGain,
		Pictures:    s.System.Pictures,
	}
	return Noise(medium.PredictNoise(s.plant(), channel))
}

// PredictFading runs the fading of the line's radio-relay hops at its own slow rate, with no
// signal. It fills dst with the noise that their receivers put in a channel at a frequency, once
// a second from the start of the [Line] that [New] would build. Intermodulation, which does
// not fade, is left out. A month takes about a second.
//
// Deprecated: exported only for this module's own packages.
func (c Config) PredictFading(dst []level.PW0p, frequencyHz float64, start Conditions) error {
	l, err := New(c, start)
	if err != nil {
		return err
	}
	if !(0 < frequencyHz && frequencyHz <= c.Plan.TopHz()) {
		return fmt.Errorf("%g Hz is outside the baseband: use up to %g", frequencyHz, c.Plan.TopHz())
	}

	channel := plant.Channel{FrequencyHz: frequencyHz, DriveDB: start.DriveDB}
	setting := l.controls.next().Setting
	clear(dst)
	for _, element := range l.elements {
		radio.AddFadingNoise(dst, element, channel, &setting)
	}
	return nil
}
