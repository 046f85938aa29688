package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// thermalNoise returns the noise that one repeater adds in one hertz. What the wires pick up from the
// atmosphere enters at its input too, and so counts as a rise of its noise figure.
func (m Medium) thermalNoise(system plant.System, frequencyHz float64) level.DBm0 {
	// referenceHz is the frequency for which AtmosphericDB is given.
	const referenceHz = 100e3

	noiseFigureDB := system.Repeater.NoiseFigureDB
	if m.AtmosphericDB > 0 {
		atmospheric := level.PowerRatio(m.AtmosphericDB) * referenceHz / frequencyHz
		noiseFigureDB = level.PowerDB(level.PowerRatio(noiseFigureDB) + atmospheric)
	}
	return system.ThermalNoise(frequencyHz, noiseFigureDB)
}

// PredictNoise calculates the noise that a section's repeaters put in a channel. It allows for the
// weather, and for frogging, with which half of them have the channel at its image in the other band.
func (m Medium) PredictNoise(section plant.Section, channel plant.Channel) plant.Noise {
	repeaters := float64(section.System.Repeaters(section.LengthKm))
	if repeaters == 0 {
		return plant.Noise{}
	}
	spanKm := section.LengthKm / repeaters
	if !section.System.Frogging {
		return m.bandNoise(section, channel, repeaters, spanKm)
	}

	image := channel
	image.Plan = channel.Plan.Return()
	image.FrequencyHz = froggingCarrierHz(channel.Plan) - channel.FrequencyHz

	own := m.bandNoise(section, channel, repeaters/2, spanKm)
	other := m.bandNoise(section, image, repeaters/2, spanKm)
	thirdOrderVoltage := math.Sqrt(float64(own.ThirdOrder)) + math.Sqrt(float64(other.ThirdOrder))
	return plant.Noise{
		Thermal:     own.Thermal + other.Thermal,
		SecondOrder: own.SecondOrder + other.SecondOrder,
		ThirdOrder:  level.PW0p(thirdOrderVoltage * thirdOrderVoltage),
	}
}

// bandNoise calculates the noise of a number of a section's repeaters, which send the band of the
// channel's plan. Each makes up for the wet loss of a span, and its noise rises by as much.
func (m Medium) bandNoise(section plant.Section, channel plant.Channel, repeaters, spanKm float64) plant.Noise {
	section.System.Repeater = repeaterForBand(section.System, channel.Plan)
	weatherDB := channel.Wetness * m.wetLossDB(spanKm, channel.FrequencyHz)
	thermalPerHz := m.thermalNoise(section.System, channel.FrequencyHz) + level.DBm0(weatherDB)
	return section.RepeaterNoise(channel, repeaters, thermalPerHz)
}
