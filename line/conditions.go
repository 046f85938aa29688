package line

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// Conditions are what may change while a line runs.
type Conditions struct {
	// DriveDB raises the levels at every repeater against the design, and lowers them
	// again at the far end (G.228 A.3 b).
	DriveDB      float64
	TemperatureC float64
	// RampS is how long a change of temperature takes. Zero means 5 °C a second.
	RampS      float64
	Regulation bool

	// These switch the sources of noise on.
	Thermal, SecondOrder, ThirdOrder, Equipment bool

	// LossDB is a flat loss in the first span. +Inf is a break.
	LossDB float64
	// ImpulsesPerMinute is the mean rate of spikes on the line. Each is a click in every
	// channel, whose envelope peaks at about that of a tone of level Impulse.
	ImpulsesPerMinute float64
	Impulse           level.DBm0
}

// Nominal returns the conditions that the plant is designed for, with all its noise.
func Nominal() Conditions {
	return Conditions{
		TemperatureC: NominalTemperatureC, Regulation: true,
		Thermal: true, SecondOrder: true, ThirdOrder: true, Equipment: true,
	}
}

func (c Conditions) check() error {
	for _, v := range []struct {
		name               string
		value, least, most float64
	}{
		{"drive in dB", c.DriveDB, -40, 40},
		{"temperature in °C", c.TemperatureC, MinTemperatureC, MaxTemperatureC},
		{"ramp in seconds", c.RampS, 0, math.MaxFloat64},
		{"loss in dB", c.LossDB, -20, math.Inf(1)},
		{"number of impulses a minute", c.ImpulsesPerMinute, 0, 60000},
		{"impulse level in dBm0", float64(c.Impulse), math.Inf(-1), 10},
	} {
		if !(v.least <= v.value && v.value <= v.most) {
			return fmt.Errorf("the %s is %g: use %g to %g", v.name, v.value, v.least, v.most)
		}
	}
	return nil
}

// A setting is the conditions of one frame, as gains on their way to their targets.
type setting struct {
	*Conditions
	warmingC                                          float64
	drive, thermal, second, third, equipment, through float64
	lastThrough                                       float64
}

// controls turns steps in the conditions into glides, so that they make no click.
type controls struct {
	target Conditions
	// Two lags in tandem, from want through halfway to now, start a glide without a corner.
	now, halfway, want setting
	degreesPerFrame    float64
}

func newControls(start Conditions) *controls {
	c := &controls{}
	c.aim(start)
	c.now, c.halfway = c.want, c.want
	return c
}

func (c *controls) aim(target Conditions) {
	on := func(b bool) float64 {
		if b {
			return 1
		}
		return 0
	}
	if target.TemperatureC != c.target.TemperatureC {
		const degreesPerSecond = 5
		c.degreesPerFrame = degreesPerSecond / float64(channel.RateHz)
		if target.RampS > 0 {
			c.degreesPerFrame = math.Abs(target.TemperatureC-NominalTemperatureC-c.now.warmingC) / target.RampS / channel.RateHz
		}
	}
	c.target = target
	c.want = setting{
		Conditions: &c.target, warmingC: target.TemperatureC - NominalTemperatureC,
		drive: level.Gain(target.DriveDB), through: level.Gain(-target.LossDB),
		thermal: on(target.Thermal), second: on(target.SecondOrder), third: on(target.ThirdOrder), equipment: on(target.Equipment),
	}
}

func (c *controls) next() setting {
	now := &c.now
	now.lastThrough = now.through
	c.halfway.approach(&c.want)
	now.approach(&c.halfway)
	now.warmingC += max(-c.degreesPerFrame, min(c.want.warmingC-now.warmingC, c.degreesPerFrame))
	return *now
}

// approach moves the gains on by a frame.
func (s *setting) approach(goal *setting) {
	for _, pair := range [...][2]*float64{
		{&s.drive, &goal.drive}, {&s.through, &goal.through}, {&s.thermal, &goal.thermal},
		{&s.second, &goal.second}, {&s.third, &goal.third}, {&s.equipment, &goal.equipment},
	} {
		const timeConstantFrames = 16
		value, target := pair[0], *pair[1]
		if *value += (target - *value) / timeConstantFrames; math.Abs(target-*value) < 1e-7 {
			*value = target
		}
	}
}
