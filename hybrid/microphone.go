package hybrid

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// Design values.
const (
	// diffuseLossDB is how much less a handset picks up of a room than of the mouth: Ds of G.107.
	diffuseLossDB = 3
	// carbonSquare puts the second harmonic 25 dB below a tone of -10 dBm0.
	carbonSquare = 0.5
	// carbonHiss is the noise of the granules against the voice that stirs them: -34 dB.
	carbonHiss = 0.02
)

var (
	// hothDB is the spectrum of a room at 50 dB(A), in dB SPL in one hertz. It is second-hand,
	// and the point at 50 Hz only brings it to an end.
	hothDB = curve(
		[]float64{50, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000},
		[]float64{20, 32.4, 30.9, 29.1, 27.6, 26, 24.4, 22.7, 21.1, 19.5, 17.8, 16.2, 14.6, 12.9, 11.3, 9.6, 7.8, 5.4})
	// carbonBand is the part of the voice that is squared. The harmonic of the rest would alias.
	carbonBand, _ = dsp.Elliptic(8, 1800.0/sampleRateHz, 0.2, 60)
)

// roomNoise returns the level in one hertz of a voice file that is as loud as the room, or nil if that is silent.
func (c Config) roomNoise() func(frequencyHz float64) level.DBm0 {
	if c.FourWire || c.RoomNoiseDBA == 0 {
		return nil
	}
	const hothDBA, pascalDBSPL, voltDBm = 50, 94, 2.2 // in 600 Ω
	offsetDB := c.RoomNoiseDBA - hothDBA - pascalDBSPL - diffuseLossDB + irsSend.flatDB() - NominalSetSLRDB + voltDBm
	return func(hz float64) level.DBm0 { return level.DBm0(hothDB(hz) + offsetDB) }
}

// roomFilter turns white noise of unit power into the room's.
func (c Config) roomFilter() []float64 {
	density := c.roomNoise()
	if density == nil {
		return nil
	}
	return shapingFilter(func(hz float64) float64 { return level.PowerDB(meanSquare(density(hz)) * sampleRateHz / 2) })
}

// sentRoomNoise works out what a psophometer reads of the room at the send point.
func (c Config) sentRoomNoise() (sum level.PW0p) {
	const stepHz = 20
	density := c.roomNoise()
	for hz := stepHz / 2.0; density != nil && hz < sampleRateHz/2; hz += stepHz {
		sum += stepHz * level.DBm0p(float64(density(hz))+level.Psophometric(hz)-lossDB(c.Paths(hz).Send)).PW0p()
	}
	return sum
}

// A microphone adds the room to the voice, and a carbon one its own faults. Its response is
// part of the terminating set's paths.
type microphone struct {
	random *rand.Rand
	white  history
	room   fadingFilter
	carbon ramp
	band   *dsp.CascadeFilter
}

func (m *microphone) next(x float64) float64 {
	if len(m.room.taps) > 0 || m.room.left > 0 {
		m.white.push(m.random.NormFloat64())
		x += m.room.next(&m.white)
	}
	if share := m.carbon.next(1.0 / fadeSamples); share > 0 {
		low := m.band.Next(x)
		x += share * (carbonSquare*low*low + carbonHiss*x*m.random.NormFloat64())
	}
	return x
}
