package measure

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// maxBands bounds a mask, above the points that a response has.
const maxBands = 1000

// A Mask is a user's own limits.
type Mask []Band

// A Band limits a stage's response between two frequencies, ends included. A nil limit is not
// checked. It is an error if any part of the band cannot be measured.
type Band struct {
	// Name labels the band's results.
	Name string
	// Stage is [Pair] if it is empty.
	Stage        Stage
	FromHz, ToHz float64
	// MinLossDB and MaxLossDB are against the loss at 800 Hz for a channel, and otherwise absolute.
	MinLossDB, MaxLossDB *float64
	// MaxDelayMs is against the least group delay in the pass band: 300 to 3400 Hz for most channels.
	MaxDelayMs *float64

	MinAbsoluteLossDB, MaxAbsoluteLossDB   *float64
	MinAbsoluteDelayMs, MaxAbsoluteDelayMs *float64

	// ToleranceDB and ToleranceMs are for [Baseline.CompareByBand]. With no Stage they apply to every one.
	ToleranceDB, ToleranceMs *float64

	// ToMinLossDB and ToMaxLossDB make a limit slope, in a straight line against frequency. They are its value at
	// ToHz, and MinLossDB or MaxLossDB is then that at FromHz.
	ToMinLossDB, ToMaxLossDB *float64
	// MaxRippleDB limits the greatest loss in the band less the least.
	MaxRippleDB *float64
	// MaxPhaseErrorDeg limits the distance of the phase from the straight line that makes that distance least.
	MaxPhaseErrorDeg *float64
}

// A quantity is what a band's limit is on.
type quantity int

const (
	relativeLoss  quantity = iota // against the loss at 800 Hz, if the stage is a channel
	relativeDelay                 // against the least delay in the pass band
	absoluteLoss
	absoluteDelay
	ripple
	phaseError
	endOfSlope // not a limit itself, but the value of another at the band's upper end
	changeFromBaseline
)

// A bandLimit describes one of a band's optional numbers.
type bandLimit struct {
	// key is its name in a mask file.
	key string
	// field points to the band's field, so that a parser can set it. The field is nil if the band has no such limit.
	field    **float64
	quantity quantity
	bound    Bound
	// slopesTo is the limit's value at the band's upper end, or nil if it is level.
	slopesTo *float64
}

// value returns the limit's number, and whether the band has one.
func (l bandLimit) value() (number float64, isSet bool) {
	if *l.field == nil {
		return 0, false
	}
	return **l.field, true
}

// isSet reports whether the band has this limit.
func (l bandLimit) isSet() bool { return *l.field != nil }

// limits lists the band's optional numbers, whether they are set or not. Each minimum comes just before its maximum.
func (b *Band) limits() []bandLimit {
	return []bandLimit{
		{key: "min_loss_db", field: &b.MinLossDB, quantity: relativeLoss, bound: AtLeast, slopesTo: b.ToMinLossDB},
		{key: "max_loss_db", field: &b.MaxLossDB, quantity: relativeLoss, bound: AtMost, slopesTo: b.ToMaxLossDB},
		{key: "max_delay_ms", field: &b.MaxDelayMs, quantity: relativeDelay, bound: AtMost},
		{key: "min_absolute_loss_db", field: &b.MinAbsoluteLossDB, quantity: absoluteLoss, bound: AtLeast},
		{key: "max_absolute_loss_db", field: &b.MaxAbsoluteLossDB, quantity: absoluteLoss, bound: AtMost},
		{key: "min_absolute_delay_ms", field: &b.MinAbsoluteDelayMs, quantity: absoluteDelay, bound: AtLeast},
		{key: "max_absolute_delay_ms", field: &b.MaxAbsoluteDelayMs, quantity: absoluteDelay, bound: AtMost},
		{key: "max_ripple_db", field: &b.MaxRippleDB, quantity: ripple, bound: AtMost},
		{key: "max_phase_error_deg", field: &b.MaxPhaseErrorDeg, quantity: phaseError, bound: AtMost},
		{key: "to_min_loss_db", field: &b.ToMinLossDB, quantity: endOfSlope, bound: AtLeast},
		{key: "to_max_loss_db", field: &b.ToMaxLossDB, quantity: endOfSlope, bound: AtMost},
		{key: "tolerance_db", field: &b.ToleranceDB, quantity: changeFromBaseline, bound: AtMost},
		{key: "tolerance_ms", field: &b.ToleranceMs, quantity: changeFromBaseline, bound: AtMost},
	}
}

// HasLimit reports whether the band has anything for [CheckMask], which ignores tolerances.
func (b Band) HasLimit() bool {
	return slices.ContainsFunc(b.limits(), func(limit bandLimit) bool {
		return limit.isSet() && limit.quantity != changeFromBaseline
	})
}

// limitedStage returns the stage that the band's limits are for.
func (b Band) limitedStage() Stage { return cmp.Or(b.Stage, Pair) }

// rangeLabel names the band's frequencies, as in "300 to 400 Hz".
func (b Band) rangeLabel() string {
	if b.FromHz == b.ToHz {
		return fmt.Sprintf("%.9g Hz", b.FromHz)
	}
	return fmt.Sprintf("%.9g to %.9g Hz", b.FromHz, b.ToHz)
}

// validate returns the first fault in the mask's bands, or an error if there are too many of them.
func (m Mask) validate() error {
	if len(m) > maxBands {
		return fmt.Errorf("the mask has %d bands: use at most %d", len(m), maxBands)
	}
	for i, band := range m {
		if err := band.validate(); err != nil {
			return fmt.Errorf("band %d of the mask: %w", i+1, err)
		}
	}
	return nil
}

// validate returns the first fault in the band's limits, frequencies or stage.
func (b Band) validate() error {
	if err := b.validateLimits(); err != nil {
		return err
	}
	if err := validateBandNumber(b.FromHz); err != nil {
		return err
	}
	if err := validateBandNumber(b.ToHz); err != nil {
		return err
	}
	if b.FromHz > b.ToHz {
		return fmt.Errorf("from_hz is %g and to_hz is %g: put the lower first", b.FromHz, b.ToHz)
	}
	if !slices.ContainsFunc(b.limits(), bandLimit.isSet) {
		return errors.New("there is no limit: give one such as min_loss_db, max_loss_db or max_delay_ms")
	}
	if err := b.validateShapes(); err != nil {
		return err
	}
	return b.limitedStage().validate()
}

// validateLimits returns an error for a limit that is not a usable number, a tolerance that is not positive, or a
// minimum that lies above its maximum.
func (b Band) validateLimits() error {
	limits := b.limits()
	for i, limit := range limits {
		value, isSet := limit.value()
		if !isSet {
			continue
		}
		if err := validateBandNumber(value); err != nil {
			return err
		}
		if limit.quantity == changeFromBaseline && value <= 0 {
			return fmt.Errorf("%s is %g: use a number above zero", limit.key, value)
		}
		if limit.quantity.isOfOneBand() && value < 0 {
			return fmt.Errorf("%s is %g: nothing could pass, so use zero or more", limit.key, value)
		}
		if limit.bound != AtLeast {
			continue
		}

		upper := limits[i+1]
		if maximum, ok := upper.value(); ok && value > maximum {
			return fmt.Errorf("%s is %g, above %s, %g: nothing could pass", limit.key, value, upper.key, maximum)
		}
	}
	return nil
}

// validateShapes returns an error for a slope with no start, for limits that cross, and for a limit that could not
// fail because its band has no width.
func (b Band) validateShapes() error {
	if b.ToMinLossDB != nil && b.MinLossDB == nil {
		return errors.New("to_min_loss_db is the end of a slope: give its start, at from_hz, as min_loss_db")
	}
	if b.ToMaxLossDB != nil && b.MaxLossDB == nil {
		return errors.New("to_max_loss_db is the end of a slope: give its start, at from_hz, as max_loss_db")
	}

	least := cmp.Or(b.ToMinLossDB, b.MinLossDB)
	most := cmp.Or(b.ToMaxLossDB, b.MaxLossDB)
	if least != nil && most != nil && *least > *most {
		return fmt.Errorf("at to_hz the least loss is %g, above the most, %g: nothing could pass", *least, *most)
	}

	for _, limit := range b.limits() {
		needsWidth := limit.quantity.isOfOneBand() || limit.quantity == endOfSlope
		if needsWidth && limit.isSet() && b.FromHz == b.ToHz {
			return fmt.Errorf("%s has no meaning at one frequency: put to_hz above from_hz", limit.key)
		}
	}
	return nil
}

// validateBandNumber returns an error if a frequency or a limit is NaN, infinite or absurdly large.
func validateBandNumber(x float64) error {
	const largest = 1e9 // beyond any line's frequencies, in hertz
	if !(math.Abs(x) < largest) {
		return fmt.Errorf("%g is not a usable number: leave out a limit that does not apply", x)
	}
	return nil
}
