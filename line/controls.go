package line

import (
	"math"

	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// These design values set the pace of a change when [Conditions] give no RampS.
const (
	defaultWarmingCPerS = 5
	defaultWeatherRampS = 2
	defaultFadeRampS    = 0.05
)

// A frameSetting is the conditions of one frame: those that the elements read, and those that the
// line applies itself.
type frameSetting struct {
	plant.Setting
	// equipmentNoiseGain runs from 0 for off to 1 for on.
	equipmentNoiseGain float64
	// faultGain is the gain that a fault leaves at the end of this frame, and previousFaultGain
	// the same at the end of the frame before.
	faultGain, previousFaultGain float64
}

// A ramp is a value that moves linearly to its target, by one step in each frame.
type ramp struct{ value, target, step float64 }

// setTarget starts a ramp from the present value that ends after durationS. If the target is the
// same as before, the ramp that is under way keeps its pace.
func (r *ramp) setTarget(target, durationS float64) {
	if target == r.target {
		return
	}
	r.target = target
	r.restart(durationS)
}

// restart sets the pace at which the ramp reaches its target from the present value after durationS.
func (r *ramp) restart(durationS float64) {
	r.step = math.Abs(r.target-r.value) / durationS * plant.FrameSeconds
}

// settle puts the value at its target at once.
func (r *ramp) settle() { r.value = r.target }

// next moves the value towards its target by at most one step, and returns it.
func (r *ramp) next() float64 {
	r.value = max(r.value-r.step, min(r.target, r.value+r.step))
	return r.value
}

// The controls turn steps in the conditions into a setting for each frame that changes gradually,
// so that they make no click.
type controls struct {
	target Conditions

	// These follow a linear ramp, whose length the user may choose.
	warmingC, wetness, fadeDB ramp

	// These are gains, smoothed over about 100 frames.
	drive, faultGain smoothing.Parameter
	// These are switches, smoothed in the same way between 0 for off and 1 for on.
	thermal, secondOrder, thirdOrder, equipmentNoise, fading, gainControl smoothing.Parameter

	previousFaultGain float64
}

// newControls returns controls that rest at the starting conditions.
func newControls(start Conditions) *controls {
	c := &controls{}
	c.setTarget(start)

	c.warmingC.settle()
	c.wetness.settle()
	c.fadeDB.settle()
	c.drive.Settle()
	c.faultGain.Settle()
	c.thermal.Settle()
	c.secondOrder.Settle()
	c.thirdOrder.Settle()
	c.equipmentNoise.Settle()
	c.fading.Settle()
	c.gainControl.Settle()

	if !c.broken() {
		c.previousFaultGain = c.faultGain.Target
	}
	return c
}

// switchGain returns 1 for a switch that is on, and 0 for one that is off.
func switchGain(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// broken reports whether the line is cut.
func (c *controls) broken() bool { return math.IsInf(c.target.LossDB, 1) }

// setTarget starts every control on its way to new conditions.
func (c *controls) setTarget(target Conditions) {
	c.target = target
	c.startRamps(target)

	// A break leaves the smoothed gain as it is, so that the line returns at the level that it had.
	if !c.broken() {
		c.faultGain.Target = level.Gain(-target.LossDB)
	}
	c.drive.Target = level.Gain(target.DriveDB)
	c.thermal.Target = switchGain(target.Thermal)
	c.secondOrder.Target = switchGain(target.SecondOrder)
	c.thirdOrder.Target = switchGain(target.ThirdOrder)
	c.equipmentNoise.Target = switchGain(target.Equipment)
	c.fading.Target = switchGain(target.Fading)
	c.gainControl.Target = switchGain(!target.HFFixedGain)
}

// startRamps starts the temperature, the weather and the forced fade on their ways to new conditions.
func (c *controls) startRamps(target Conditions) {
	climate := target.climate()
	warmingS, weatherS, fadeS := c.rampTimes(target)
	c.warmingC.setTarget(climate.WarmingC, warmingS)
	c.wetness.setTarget(climate.Wetness, weatherS)
	c.fadeDB.setTarget(target.FadeDB, fadeS)
}

// rampTimes returns how long the temperature, the weather and the forced fade take from now to reach
// some conditions: their RampS, or if that is zero a default time for each.
func (c *controls) rampTimes(target Conditions) (warmingS, weatherS, fadeS float64) {
	if target.RampS != 0 {
		return target.RampS, target.RampS, target.RampS
	}
	warmingS = math.Abs(target.climate().WarmingC-c.warmingC.value) / defaultWarmingCPerS
	if warmingS == 0 {
		warmingS = 1 // there is no way to go, and any time avoids a step of 0/0
	}
	return warmingS, defaultWeatherRampS, defaultFadeRampS
}

// next moves every control on by a frame, and returns that frame's setting.
func (c *controls) next() frameSetting {
	// A break is not smoothed, or a short one would be only a dip.
	faultGain := c.faultGain.Next() * switchGain(!c.broken())

	setting := frameSetting{
		Setting: plant.Setting{
			Climate:      plant.Climate{WarmingC: c.warmingC.next(), Wetness: c.wetness.next()},
			Regulation:   c.target.Regulation,
			Drive:        c.drive.Next(),
			Thermal:      c.thermal.Next(),
			SecondOrder:  c.secondOrder.Next(),
			ThirdOrder:   c.thirdOrder.Next(),
			Fading:       c.fading.Next(),
			GainControl:  c.gainControl.Next(),
			CarrierPower: level.PowerRatio(-c.fadeDB.next()),
			Sky:          c.target.HFPath.skyPath(),
		},
		equipmentNoiseGain: c.equipmentNoise.Next(),
		faultGain:          faultGain,
		previousFaultGain:  c.previousFaultGain,
	}
	c.previousFaultGain = faultGain
	return setting
}

// atRest reports whether every frame from the next on has the same setting, until the target changes.
func (c *controls) atRest() bool {
	for _, r := range [...]*ramp{&c.warmingC, &c.wetness, &c.fadeDB} {
		if r.value != r.target {
			return false
		}
	}
	smoothed := [...]*smoothing.Parameter{
		&c.drive, &c.faultGain, &c.thermal, &c.secondOrder, &c.thirdOrder, &c.equipmentNoise, &c.fading, &c.gainControl,
	}
	for _, parameter := range smoothed {
		if !parameter.IsSettled() {
			return false
		}
	}
	return c.previousFaultGain == c.faultGain.Target*switchGain(!c.broken())
}
