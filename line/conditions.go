package line

import (
	"cmp"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// Weather is the state of an open-wire line.
type Weather string

// Rain makes the insulators leak, and ice is a lossy sleeve on the wires.
const (
	Dry  Weather = "dry"
	Wet  Weather = "wet"
	Iced Weather = "iced"
)

// An HFPath is the state of the ionosphere.
type HFPath string

// The paths of CCIR Recommendation 520.
const (
	GoodPath     HFPath = "good"
	ModeratePath HFPath = "moderate"
	PoorPath     HFPath = "poor"
	FlutterPath  HFPath = "flutter"
)

// sky is zero for a path that does not exist. The figures are second-hand, and so design values.
func (p HFPath) sky() plant.SkyPath {
	switch p {
	case GoodPath:
		return plant.SkyPath{DelayMs: 0.5, SpreadHz: 0.1}
	case ModeratePath, "":
		return plant.SkyPath{DelayMs: 1, SpreadHz: 0.5}
	case PoorPath:
		return plant.SkyPath{DelayMs: 2, SpreadHz: 1}
	case FlutterPath:
		return plant.SkyPath{DelayMs: 0.5, SpreadHz: 10}
	}
	return plant.SkyPath{}
}

// Conditions are what may change while a line runs.
type Conditions struct {
	// DriveDB raises the levels at every repeater against the design, and lowers them
	// again at the far end (G.228 A.3 b).
	DriveDB      float64
	TemperatureC float64
	// RampS is how long a change of temperature, weather or fade takes. Zero means 5 °C a second,
	// two seconds for the weather, and 50 ms for a fade.
	RampS      float64
	Regulation bool

	// Weather is what an open-wire line hangs in. Empty means [Dry].
	Weather Weather
	// Fading lets radio paths fade of their own accord. FadeDB is a fade forced on one hop.
	Fading bool
	FadeDB float64
	// HFPath is how HF radio fades. Empty means [ModeratePath]. HFFixedGain fixes the gains of
	// its transmitter and receiver, so that the circuit is linear and follows every fade.
	HFPath      HFPath
	HFFixedGain bool

	// These switch the sources of noise on.
	Thermal, SecondOrder, ThirdOrder, Equipment bool

	// LossDB is a flat loss in the first span. +Inf is a break, which comes and goes within a frame.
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
	if c.HFPath.sky() == (plant.SkyPath{}) {
		return fmt.Errorf("the HF path is %q: use %s, %s, %s or %s", c.HFPath, GoodPath, ModeratePath, PoorPath, FlutterPath)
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

func (c Conditions) climate() plant.Climate {
	now := plant.Climate{WarmingC: c.TemperatureC - NominalTemperatureC}
	switch c.Weather {
	case Wet:
		now.Wetness = 1
	case Iced:
		now.Wetness = 3.1
	}
	return now
}

// A setting is the conditions of one frame, as gains on their way to their targets.
type setting struct {
	plant.Setting
	equipment, through, lastThrough float64
}

// A ramp moves towards its goal by a step in each frame.
type ramp struct{ now, goal, step float64 }

// aim sets out for a new goal, to be reached in a time.
func (r *ramp) aim(goal, seconds float64) {
	if goal != r.goal {
		r.goal, r.step = goal, math.Abs(goal-r.now)/seconds*plant.FrameSeconds
	}
}

func (r *ramp) next() float64 {
	r.now = max(r.now-r.step, min(r.goal, r.now+r.step))
	return r.now
}

// controls turns steps in the conditions into ramps and glides, so that they make no click.
type controls struct {
	target                                                    Conditions
	warmingC, wetness, fadeDB                                 ramp
	drive, thermal, second, third, fading, equipment, through smoothing.Parameter
	gainControl                                               smoothing.Parameter
	lastThrough                                               float64
}

func newControls(start Conditions) *controls {
	c := &controls{}
	c.aim(start)
	for _, r := range []*ramp{&c.warmingC, &c.wetness, &c.fadeDB} {
		r.now = r.goal
	}
	for _, g := range []*smoothing.Parameter{&c.drive, &c.thermal, &c.second, &c.third, &c.fading, &c.gainControl, &c.equipment, &c.through} {
		g.Settle()
	}
	c.lastThrough = c.through.Target * on(!c.broken())
	return c
}

func on(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (c *controls) broken() bool { return math.IsInf(c.target.LossDB, 1) }

func (c *controls) aim(target Conditions) {
	const degreesPerS, weatherS, shortestFadeS = 5, 2, 0.05
	goal := target.climate()
	c.warmingC.aim(goal.WarmingC, cmp.Or(target.RampS, math.Abs(goal.WarmingC-c.warmingC.now)/degreesPerS, 1))
	c.wetness.aim(goal.Wetness, cmp.Or(target.RampS, weatherS))
	c.fadeDB.aim(target.FadeDB, cmp.Or(target.RampS, shortestFadeS))
	if c.target = target; !c.broken() {
		c.through.Target = level.Gain(-target.LossDB)
	}
	c.drive.Target, c.fading.Target = level.Gain(target.DriveDB), on(target.Fading)
	c.thermal.Target, c.equipment.Target = on(target.Thermal), on(target.Equipment)
	c.second.Target, c.third.Target = on(target.SecondOrder), on(target.ThirdOrder)
	c.gainControl.Target = on(!target.HFFixedGain)
}

// next moves on by a frame. A break does not glide, or a short one would be only a dip.
func (c *controls) next() setting {
	s := setting{
		Setting: plant.Setting{
			Climate: plant.Climate{WarmingC: c.warmingC.next(), Wetness: c.wetness.next()}, Regulation: c.target.Regulation,
			Drive: c.drive.Next(), Thermal: c.thermal.Next(), Second: c.second.Next(), Third: c.third.Next(),
			Fading: c.fading.Next(), Carrier: level.PowerRatio(-c.fadeDB.next()),
			GainControl: c.gainControl.Next(), Sky: c.target.HFPath.sky(),
		},
		equipment: c.equipment.Next(), through: c.through.Next() * on(!c.broken()), lastThrough: c.lastThrough,
	}
	c.lastThrough = s.through
	return s
}
