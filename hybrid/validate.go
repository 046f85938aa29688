package hybrid

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/hybrid/internal/echocontrol"
)

// The limits of a Config. They are design values, beyond any real plant.
const (
	// maxEchoPathTaps is 250 ms, which a filter's history can hold.
	maxEchoPathTaps = 2000
	// maxEchoPathTap is a gain of 40 dB. A larger tap is most likely an integer sample that was not scaled.
	maxEchoPathTap = 100
	// maxEchoGainDB bounds the scaling of an echo, either way.
	maxEchoGainDB = 200
	// maxRoomNoiseDBA is about the threshold of pain.
	maxRoomNoiseDBA = 120
	// maxNationalNoisePW0p is a milliwatt.
	maxNationalNoisePW0p = 1e9
	// minLossDB is the least loss of a pad or a telephone's offset, which is a gain.
	minLossDB = -30
	// maxLossDB is the greatest, which is as good as a cut.
	maxLossDB = 100
)

// Validate reports the first field that is missing or out of range.
func (c Config) Validate() error {
	if err := c.validateFourWire(); err != nil {
		return err
	}
	if c.FourWire {
		return nil
	}
	if err := c.validateHandsetAndNoise(); err != nil {
		return err
	}
	if err := c.validateLosses(); err != nil {
		return err
	}
	return c.validateImpedances()
}

// validateFourWire checks the fields that every end uses, even one with no two-wire part.
func (c Config) validateFourWire() error {
	if c.Codec < Linear || c.Codec > MuLaw {
		return fmt.Errorf("unknown codec %d: use Linear, ALaw or MuLaw", c.Codec)
	}
	if c.EchoControl < NoEchoControl || c.EchoControl > Canceller {
		return fmt.Errorf("unknown echo control %d: use NoEchoControl, Suppressor or Canceller", c.EchoControl)
	}
	if len(c.EchoPath) > maxEchoPathTaps {
		return fmt.Errorf("the echo path is too long: use at most %d taps, which is %d ms",
			maxEchoPathTaps, maxEchoPathTaps/samplesPerMs)
	}
	for _, tap := range c.EchoPath {
		if !within(math.Abs(tap), 0, maxEchoPathTap) {
			return fmt.Errorf("the echo path has a tap beyond ±%d: scale it so that a tap of 1 is no loss", maxEchoPathTap)
		}
	}
	if !within(c.EchoGainDB, -maxEchoGainDB, maxEchoGainDB) {
		return fmt.Errorf("an echo gain of %g dB: use -%d to %[2]d dB", c.EchoGainDB, maxEchoGainDB)
	}
	if !within(c.TailMs, 0, echocontrol.MaxTailMs) {
		return fmt.Errorf("a canceller's tail of %g ms: use at most %d", c.TailMs, echocontrol.MaxTailMs)
	}
	return c.validateTailCircuit()
}

// validateHandsetAndNoise checks a two-wire end's handset, and the noise of its room and its national network.
func (c Config) validateHandsetAndNoise() error {
	if c.Handset < FlatHandset || c.Handset > CarbonHandset {
		return fmt.Errorf("unknown handset %d: use FlatHandset, IRSHandset or CarbonHandset", c.Handset)
	}
	if !within(c.RoomNoiseDBA, 0, maxRoomNoiseDBA) {
		return fmt.Errorf("room noise of %g dB(A): use 0 to %d", c.RoomNoiseDBA, maxRoomNoiseDBA)
	}
	if !within(float64(c.NationalNoise), 0, maxNationalNoisePW0p) {
		return fmt.Errorf("national noise of %g pW0p: use 0 to %g", float64(c.NationalNoise), maxNationalNoisePW0p)
	}
	return nil
}

// validateLosses checks a two-wire end's pads, and its telephone's offsets from the nominal loudness.
func (c Config) validateLosses() error {
	losses := []struct {
		name string
		db   float64
	}{
		{name: "R pad", db: c.RPadDB},
		{name: "T pad", db: c.TPadDB},
		{name: "telephone's SLR offset", db: c.SLROffsetDB},
		{name: "telephone's RLR offset", db: c.RLROffsetDB},
	}
	for _, loss := range losses {
		if !within(loss.db, minLossDB, maxLossDB) {
			return fmt.Errorf("%s of %g dB: use %d to %d dB", loss.name, loss.db, minLossDB, maxLossDB)
		}
	}
	return nil
}

// validateImpedances checks that a two-wire end has been given the impedances that have no default.
func (c Config) validateImpedances() error {
	required := []struct {
		name      string
		impedance Impedance
	}{
		{name: "port", impedance: c.Port},
		{name: "balance", impedance: c.Balance},
		{name: "set", impedance: c.Set},
	}
	for _, field := range required {
		if field.impedance.network == nil {
			return fmt.Errorf("a two-wire end needs a %s impedance, such as etsi or 600", field.name)
		}
	}
	return nil
}

// within reports whether x lies from low to high. It is false for NaN.
func within(x, low, high float64) bool { return low <= x && x <= high }
