package hybrid

import (
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// hothRoomDBA is the noise of the room whose spectrum is hothSpectrumDB.
	hothRoomDBA = 50
	// pascalDBSPL is the sound pressure level of one pascal.
	pascalDBSPL = 94
	// diffuseLossDB is how much less a handset picks up of a room than of the mouth: Ds of G.107, a design value.
	diffuseLossDB = 3
	// voltDBm is the level of one volt in 600 Ω.
	voltDBm = 2.2
	// roomNoiseStepHz is the step with which a room's noise is integrated over frequency, a design value.
	roomNoiseStepHz = 20
)

// hothSpectrumDB is Hoth's spectrum of a room at 50 dB(A), in dB SPL in one hertz. It is second-hand,
// and the point at 50 Hz only brings it to an end.
var hothSpectrumDB = logFrequencyCurve(
	[]float64{50, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000},
	[]float64{20, 32.4, 30.9, 29.1, 27.6, 26, 24.4, 22.7, 21.1, 19.5, 17.8, 16.2, 14.6, 12.9, 11.3, 9.6, 7.8, 5.4},
)

// roomNoiseDensity returns the spectrum of a voice file that is as loud as the room, as its level in one hertz.
// It returns nil if the room is silent.
func (c Config) roomNoiseDensity() func(frequencyHz float64) level.DBm0 {
	if c.FourWire || c.RoomNoiseDBA == 0 {
		return nil
	}
	// Each is what must be added to Hoth's spectrum to give this room's, in that unit.
	toPascalsDB := c.RoomNoiseDBA - hothRoomDBA - pascalDBSPL
	toVoltsDB := toPascalsDB - diffuseLossDB + irsSend.flatSensitivityDB() - NominalSetSLRDB
	toDBm := toVoltsDB + voltDBm
	return func(hz float64) level.DBm0 { return level.DBm0(hothSpectrumDB(hz) + toDBm) }
}

// roomNoiseTaps returns the filter that turns white noise of unit power into the room's, or nil if the room is silent.
func (c Config) roomNoiseTaps() []float64 {
	density := c.roomNoiseDensity()
	if density == nil {
		return nil
	}
	// The white noise spreads its power over half the sample rate.
	gainDB := func(hz float64) float64 { return level.PowerDB(voiceband.MeanSquare(density(hz)) * sampleRateHz / 2) }
	return minimumPhaseFilter(gainDB)
}

// sentRoomNoise works out what a psophometer reads of the room at the send point, by the midpoint rule.
func (c Config) sentRoomNoise() level.PW0p {
	density := c.roomNoiseDensity()
	if density == nil {
		return 0
	}
	var sum level.PW0p
	for hz := roomNoiseStepHz / 2.0; hz < nyquistHz; hz += roomNoiseStepHz {
		weightedDB := float64(density(hz)) + level.Psophometric(hz)
		sent := level.DBm0p(weightedDB - lossDB(c.sendGain(hz)))
		sum += roomNoiseStepHz * sent.PW0p()
	}
	return sum
}
