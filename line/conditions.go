package line

import (
	"cmp"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/glide"
	"github.com/longlines-fdm/longlines/level"
)

// Weather is the state of an open-wire line.
type Weather string

// Rain makes the insulators leak, and ice is a lossy sleeve on the wires.
const (
	Dry  Weather = "dry"
	Wet  Weather = "wet"
	Iced Weather = "iced"
)

// Conditions are what may change while a line runs.
type Conditions struct {
	// DriveDB raises the levels at every repeater against the design, and lowers them
	// again at the far end (G.228 A.3 b).
	DriveDB      float64
	TemperatureC float64
	// RampS is how long a change of temperature, weather or fade takes. Zero means 5 °C a second,
	// and two seconds for the weather.
	RampS      float64
	Regulation bool

	// Weather is what an open-wire line hangs in. Empty means [Dry].
	Weather Weather
	// Fading lets radio paths fade of their own accord. FadeDB is a fade forced on one hop.
	Fading bool
	FadeDB float64

	// These switch the sources of noise on.
	Thermal, SecondOrder, ThirdOrder, Equipment bool

	// LossDB is a flat loss in the first span. +Inf is a break.
	LossDB float64
	// ImpulsesPerMinute is the mean rate of spikes on the line. Each is a click in every
	// channel, whose envelope peaks at about that of a tone of level Impulse.
	ImpulsesPerMinute float64
	Impulse           level.DBm0
}

// NominalConditions returns the conditions that the plant is designed for, with all its noise.
func NominalConditions() Conditions {
	return Conditions{
		TemperatureC: NominalTemperatureC, Regulation: true, Weather: Dry, Fading: true,
		Thermal: true, SecondOrder: true, ThirdOrder: true, Equipment: true,
	}
}

func (c Conditions) check() error {
	if w := c.Weather; w != "" && w != Dry && w != Wet && w != Iced {
		return fmt.Errorf("the weather is %q: use %s, %s or %s", w, Dry, Wet, Iced)
	}
	return checkFigures(
		figure{"the drive in dB", c.DriveDB, -40, 40},
		figure{"the temperature in °C", c.TemperatureC, MinTemperatureC, MaxTemperatureC},
		figure{"the ramp in seconds", c.RampS, 0, math.MaxFloat64},
		figure{"the fade in dB", c.FadeDB, 0, 80},
		figure{"the loss in dB", c.LossDB, -20, math.Inf(1)},
		figure{"the number of impulses a minute", c.ImpulsesPerMinute, 0, 60000},
		figure{"the impulse level in dBm0", float64(c.Impulse), math.Inf(-1), 10},
	)
}

// A climate is how far a line is from the dry, nominal one.
type climate struct {
	warmingC float64
	wetness  float64 // the added loss, as a multiple of that of wet weather
}

func (c Conditions) climate() climate {
	now := climate{warmingC: c.TemperatureC - NominalTemperatureC}
	switch c.Weather {
	case Wet:
		now.wetness = 1
	case Iced:
		now.wetness = 3.1
	}
	return now
}

// A setting is the conditions of one frame, as gains on their way to their targets.
type setting struct {
	*Conditions
	climate
	drive, thermal, second, third, equipment, through float64
	lastThrough                                       float64
}

// controls turns steps in the conditions into glides, so that they make no click.
type controls struct {
	target                                            Conditions
	drive, thermal, second, third, equipment, through glide.Control
	lastThrough                                       float64
	// now moves towards goal, by at most step in a frame.
	now, goal, step climate
}

func newControls(start Conditions) *controls {
	c := &controls{now: start.climate(), goal: start.climate()}
	c.aim(start)
	for _, g := range []*glide.Control{&c.drive, &c.thermal, &c.second, &c.third, &c.equipment, &c.through} {
		g.Settle()
	}
	c.lastThrough = c.through.Target
	return c
}

func (c *controls) aim(target Conditions) {
	on := func(b bool) float64 {
		if b {
			return 1
		}
		return 0
	}
	goal := target.climate()
	if goal.warmingC != c.goal.warmingC {
		const degreesPerSecond = 5
		c.step.warmingC = degreesPerSecond * frameSeconds
		if target.RampS > 0 {
			c.step.warmingC = math.Abs(goal.warmingC-c.now.warmingC) / target.RampS * frameSeconds
		}
	}
	if goal.wetness != c.goal.wetness {
		const usualS = 2
		c.step.wetness = math.Abs(goal.wetness-c.now.wetness) / cmp.Or(target.RampS, usualS) * frameSeconds
	}
	c.goal = goal
	c.target = target
	c.drive.Target, c.through.Target = level.Gain(target.DriveDB), level.Gain(-target.LossDB)
	c.thermal.Target, c.equipment.Target = on(target.Thermal), on(target.Equipment)
	c.second.Target, c.third.Target = on(target.SecondOrder), on(target.ThirdOrder)
}

func (c *controls) next() setting {
	c.now.warmingC += max(-c.step.warmingC, min(c.goal.warmingC-c.now.warmingC, c.step.warmingC))
	c.now.wetness += max(-c.step.wetness, min(c.goal.wetness-c.now.wetness, c.step.wetness))
	s := setting{
		Conditions: &c.target, climate: c.now, drive: c.drive.Next(), through: c.through.Next(), lastThrough: c.lastThrough,
		thermal: c.thermal.Next(), second: c.second.Next(), third: c.third.Next(), equipment: c.equipment.Next(),
	}
	c.lastThrough = s.through
	return s
}
