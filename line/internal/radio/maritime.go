package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// G.473 says what the circuit must achieve, and not how. These are design values for one
// channel on a narrow FM carrier of its own.
const (
	maritimeLowHz, maritimeHighHz = 300, 3000 // the narrowest band of §6.3

	// maritimeNoise is unweighted. Only a compandor makes it bearable.
	maritimeNoise level.DBm0 = -30
	// The demodulator works a few decibels above its threshold.
	maritimeCarrierToNoiseDB = 12
	maritimeRMSBandwidthHz   = 4000
	maritimeDeviationHz      = 6000 // r.m.s., of a tone of 0 dBm0

	// The sea scatters a little of the carrier into the ship's aerial.
	seaScatterDB, seaSpreadHz = -15, 1
)

// Maritime is the plant of a maritime satellite circuit.
type Maritime struct{}

// Elements returns a link for each section.
func (Maritime) Elements(at plant.Spec) ([]plant.Element, error) {
	return eachSection(at, newMaritimeLink)
}

// PredictNoise is for a calm sea, before the expander.
func (Maritime) PredictNoise(_ plant.Section, c plant.Channel) plant.Noise {
	r := receive(level.PowerRatio(-c.FadeDB), level.PowerRatio(maritimeCarrierToNoiseDB))
	clicks := 2 * maritimeRMSBandwidthHz * r.slips * (maritimeHighHz - maritimeLowHz) / (maritimeDeviationHz * maritimeDeviationHz)
	milliwatts := level.PowerRatio(float64(maritimeNoise))*r.hiss + clicks
	return plant.Noise{Thermal: flatNoise(level.DBm0(level.PowerDB(milliwatts)-c.DriveDB), maritimeLowHz, maritimeHighHz)}
}

// A maritimeLink is the way between a ship and a shore station through a satellite (G.473 §6),
// but for its delay and its compandor. FM keeps the signal steady, so the sea moves only the noise.
type maritimeLink struct {
	*tuner
	filter *sidebandFilter
	sea    *scatter
	clicks clicker
	random *rand.Rand
	forced forcedFade

	carrierToNoise, seaGain, hissPower, click float64
}

func newMaritimeLink(at plant.Spec) (plant.Element, error) {
	const order, rippleDB = 5, 0.5
	peak, random := level.Line.Peak(maritimeNoise), at.Random
	l := &maritimeLink{
		sea: newScatter(seaSpreadHz, random), clicks: newClicker(random), random: branch(random),
		forced: forcedFade(at.TakesForcedFade), carrierToNoise: level.PowerRatio(maritimeCarrierToNoiseDB), seaGain: level.Gain(seaScatterDB),
		hissPower: peak * peak * channel.RateHz / (maritimeHighHz - maritimeLowHz),
		// A slip is one cycle within a frame. One sideband of it has twice the amplitude.
		click: 2 * level.Line.RMS(0) * channel.RateHz / maritimeDeviationHz,
	}
	var err error
	if l.tuner, err = newTuner(at.Plan, at.Layout.Lanes()); err != nil {
		return nil, err
	}
	l.filter, err = newSidebandFilter(order, maritimeLowHz, maritimeHighHz, rippleDB)
	return l, err
}

func (l *maritimeLink) DelaySamples() int {
	return l.tuner.DelaySamples() + l.filter.delaySamples(l.lanes)
}

func (l *maritimeLink) Process(frame []float32, set *plant.Setting, w *plant.Workspace) {
	fading, forced := set.Fading, l.forced.carrier(set)
	r := receive(forced*power(1+scaled(l.sea.next(), fading*l.seaGain)), l.carrierToNoise)
	noise := gaussian(l.random, l.hissPower*r.hiss)
	for range l.clicks.count(maritimeRMSBandwidthHz * r.slips * plant.FrameSeconds) {
		noise += complex(math.Copysign(l.click, l.random.Float64()-0.5), 0)
	}
	l.up(frame, l.filter.next(scaled(l.down(frame, w.Vectors), r.gain)+scaled(noise, set.Thermal/set.Drive)), w.Vectors)
}
