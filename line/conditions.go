package line

import (
	"fmt"
	"math"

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

// skyPath returns the path's delay and Doppler spread, or the zero value for a path that does not
// exist. The figures are second-hand, and so design values.
func (p HFPath) skyPath() plant.SkyPath {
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
		TemperatureC: NominalTemperatureC,
		Regulation:   true,
		Weather:      Dry,
		Fading:       true,
		Thermal:      true,
		SecondOrder:  true,
		ThirdOrder:   true,
		Equipment:    true,
	}
}

// check returns an error for the first of the conditions that is unknown or out of range.
func (c Conditions) check() error {
	if c.Weather != "" && c.Weather != Dry && c.Weather != Wet && c.Weather != Iced {
		return fmt.Errorf("the weather is %q: use %s, %s or %s", c.Weather, Dry, Wet, Iced)
	}
	if c.HFPath.skyPath() == (plant.SkyPath{}) {
		return fmt.Errorf("the HF path is %q: use %s, %s, %s or %s",
			c.HFPath, GoodPath, ModeratePath, PoorPath, FlutterPath)
	}
	return checkRanges([]rangeCheck{
		{name: "the drive in dB", value: c.DriveDB, min: -40, max: 40},
		{name: "the temperature in °C", value: c.TemperatureC, min: MinTemperatureC, max: MaxTemperatureC},
		{name: "the ramp in seconds", value: c.RampS, min: 0, max: math.MaxFloat64},
		{name: "the fade in dB", value: c.FadeDB, min: 0, max: 80},
		{name: "the loss in dB", value: c.LossDB, min: -20, max: math.Inf(1)},
		{name: "the number of impulses a minute", value: c.ImpulsesPerMinute, min: 0, max: 60000},
		{name: "the impulse level in dBm0", value: float64(c.Impulse), min: math.Inf(-1), max: 10},
	})
}

// climate returns the temperature and the weather, as departures from those of the nominal line.
func (c Conditions) climate() plant.Climate {
	// icedWetness is the loss that ice adds, as a multiple of what rain adds. It is a design value,
	// which keeps a span within the 64 dB of G.312 §1.
	const icedWetness = 3.1

	climate := plant.Climate{WarmingC: c.TemperatureC - NominalTemperatureC}
	switch c.Weather {
	case Wet:
		climate.Wetness = 1
	case Iced:
		climate.Wetness = icedWetness
	}
	return climate
}
