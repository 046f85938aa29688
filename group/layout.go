package group

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// slotHz is the width of line that a lane of the polyphase bank covers: 4 kHz, the raster
	// of the channel carriers.
	slotHz = channel.RateHz / 2

	// minNyquistRatio is the least ratio of the Nyquist frequency to the top of the line
	// band. The filters that keep distortion from aliasing need that much for their transition band.
	minNyquistRatio = 1.11

	// maxLanes bounds the size of a bank, at about four times the width of the 60 MHz system.
	maxLanes = 1 << 16
)

// A Layout says where a plan's channels lie in a frame, and sets the line's sample rate.
type Layout struct {
	lanes int
	// placements[n-1] is that of channel n.
	placements []placement
	// offRaster is nil if every channel has a 4 kHz slot, so that the polyphase bank serves.
	offRaster *offRasterLanes
}

// A placement is a channel's lane, and how its sideband lies there.
type placement struct {
	lane int
	// carrierFrequency is the channel's carrier as the lane sees it, in cycles per frame:
	// 0 or ½ on the raster.
	carrierFrequency float64
	// sense is 1 if the channel is an upper sideband on the line, and -1 if it is a lower one.
	sense float64
	// mirrored says that the lane holds the complex conjugate of the modem's upper sideband.
	mirrored bool
}

// NewLayout fits a plan to a bank. Both directions of a plan have the same sample rate.
func NewLayout(plan *Plan) (*Layout, error) {
	topHz := max(plan.TopHz(), plan.Return().TopHz())
	slots := math.Ceil(topHz * minNyquistRatio / slotHz)
	if slots > maxLanes {
		const maxTopHz = maxLanes * slotHz / minNyquistRatio
		return nil, fmt.Errorf("plan %s reaches %.0f MHz: the limit is %.0f MHz",
			plan.Name(), topHz/megahertz, maxTopHz/megahertz)
	}

	// Off the raster, either direction may need more lanes than the band has slots.
	layout := &Layout{}
	if !onRaster(plan) {
		layout.offRaster = newOffRasterLanes(plan)
		slots = max(slots, float64(layout.offRaster.count()))
	}
	if plan.returnPlan != nil && !onRaster(plan.returnPlan) {
		returnLanes := newOffRasterLanes(plan.returnPlan)
		slots = max(slots, float64(returnLanes.count()))
	}

	// A bank's size is a multiple of BankMultiple, and one that has a fast FFT.
	multiples := int(math.Ceil(slots / dsp.BankMultiple))
	layout.lanes = dsp.BankMultiple * dsp.NextFFTSize(multiples)

	for _, c := range plan.channels {
		layout.placements = append(layout.placements, layout.place(c))
	}
	return layout, nil
}

// place finds the lane of the bank that carries a channel, and the way its sideband lies there.
func (l *Layout) place(c Channel) placement {
	if l.offRaster != nil {
		return l.offRaster.place(c)
	}
	lane, laneIsMirrored := dsp.BankLane(l.lanes, c.slotCentreHz()/channel.RateHz)

	// A lower sideband is the mirror image of an upper one. In a lane that is itself the mirror
	// image of its slot, the two reflections cancel.
	isLowerSideband := c.Sideband == Lower
	return placement{
		lane:             lane,
		carrierFrequency: math.Mod(c.CarrierHz/channel.RateHz, 1),
		sense:            float64(c.Sideband),
		mirrored:         laneIsMirrored != isLowerSideband,
	}
}

// Lanes returns the number of samples in a frame, of voice or of line.
func (l *Layout) Lanes() int { return l.lanes }

// RateHz returns the sample rate of the line signal.
func (l *Layout) RateHz() int { return l.lanes * channel.RateHz }

// Channels returns the number of channels.
func (l *Layout) Channels() int { return len(l.placements) }

// Lane returns the place of a channel in a frame of voice. It panics unless the
// channel's number is from 1 to Channels.
func (l *Layout) Lane(number int) int { return l.placements[number-1].lane }

// carrier returns the setting of the lane's oscillator, for a channel that lies errorHz too high
// on the line and has the given complex gain.
func (p placement) carrier(errorHz float64, gain complex128) dsp.Carrier {
	return dsp.Carrier{
		Frequency: p.carrierFrequency + p.sense*errorHz/channel.RateHz,
		Gain:      gain,
		Mirrored:  p.mirrored,
	}
}
