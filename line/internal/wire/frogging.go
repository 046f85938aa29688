package wire

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// FroggingDelayMs is what the modulator and filter of a frogging repeater add to the delay, a design value.
const FroggingDelayMs = 0.06

// carrierPeriodFrames is one millisecond, in which a carrier of a whole number of kilohertz repeats.
const carrierPeriodFrames = channel.RateHz / 1000

// froggingCarrierHz returns the carrier whose lower sideband turns one direction's band into the other's.
func froggingCarrierHz(plan *group.Plan) float64 {
	lowHz, _ := plan.Band()
	_, returnTopHz := plan.Return().Band()
	return lowHz + returnTopHz
}

// checkFrogging refuses a plan whose two directions no carrier turns into each other, pilots included.
// The carrier must also be a whole number of kilohertz, and its upper sideband must not alias.
func checkFrogging(plan *group.Plan, layout *group.Layout) error {
	carrierHz := froggingCarrierHz(plan)
	lowHz, topHz := plant.OccupiedBand(plan)
	returnLowHz, returnTopHz := plant.OccupiedBand(plan.Return())

	areImages := lowHz+returnTopHz == carrierHz && topHz+returnLowHz == carrierHz
	isWholeKHz := math.Mod(carrierHz, 1000) == 0
	isBelowNyquist := carrierHz+max(topHz, returnTopHz) <= float64(layout.RateHz())/2
	if sharesPair(plan) && areImages && isWholeKHz && isBelowNyquist {
		return nil
	}

	// The upper sideband reaches nearly twice the carrier, which must so lie below about a quarter of the rate.
	maxCarrierKHz := layout.RateHz()/4000 + 4
	return fmt.Errorf("frogging repeaters need two bands that mirror each other about a whole number of kilohertz, "+
		"below %d kHz: use the bands of G.325, or another plant", maxCarrierKHz)
}

// repeaterForBand returns the amplifier that sends a plan's band. The high band of a frogging line is
// less than an octave wide, so every second-order product falls outside it, and the directional
// filter stops it. That band's amplifier is therefore given none.
func repeaterForBand(system plant.System, plan *group.Plan) plant.Repeater {
	repeater := system.Repeater
	lowHz, topHz := plan.Band()
	if system.Frogging && topHz < 2*lowHz {
		repeater.SecondHarmonicDB = math.Inf(1)
	}
	return repeater
}

// A froggingModulator is that of a frequency-frogging repeater (G.326 §1.1), which sends on one
// band what it has received on the other. The top channel of one span is the bottom one of the
// next, so that over two spans all have lost much the same.
type froggingModulator struct {
	carrier  []float32 // carrierPeriodFrames of it
	position int       // in carrier, of the next frame's first sample
	// sidebandFilter keeps the lower sideband, and delays it by delaySamples.
	sidebandFilter *dsp.FIR
	sidebandTaps   []float64
	delaySamples   int
}

// newFroggingModulator returns the modulator into a design's band. The stages before it have delayed
// the signal by signalDelaySamples. Its carrier is delayed as much, so that two modulators in tandem
// give back a plain delay, with no shift of phase.
func newFroggingModulator(d *design, signalDelaySamples int) (*froggingModulator, error) {
	taps, err := d.froggingSidebandTaps()
	if err != nil {
		return nil, err
	}
	filter, err := dsp.NewFIR(taps)
	if err != nil {
		return nil, err
	}

	// With an amplitude of 2, each sideband has the level of the signal.
	carrier := make([]float32, carrierPeriodFrames*d.FrameSamples)
	for i := range carrier {
		phase := 2 * math.Pi * d.froggingCarrierHz * float64(i-signalDelaySamples) / d.RateHz
		carrier[i] = float32(2 * math.Cos(phase))
	}
	return &froggingModulator{
		carrier: carrier, sidebandFilter: filter, sidebandTaps: taps, delaySamples: len(taps) / 2,
	}, nil
}

// mix multiplies a frame by the next frame of the carrier, in place, which leaves both sidebands.
func (m *froggingModulator) mix(frame []float32) {
	for i, c := range m.carrier[m.position:][:len(frame)] {
		frame[i] *= c
	}
	m.position = (m.position + len(frame)) % len(m.carrier)
}

// froggingSidebandTaps returns the linear-phase filter that keeps a frogging modulator's lower sideband.
func (d *design) froggingSidebandTaps() ([]float64, error) {
	// rejectionDB is high because the next modulator turns what this one lets through back into the
	// band, and a line has over a hundred.
	const rejectionDB = 86

	upperSidebandFromHz := 2*d.froggingCarrierHz - d.topHz
	return dsp.Kaiser(d.topHz/d.RateHz, upperSidebandFromHz/d.RateHz, rejectionDB)
}
