package group

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

const (
	slotHz = channel.RateHz / 2

	// headroom is the least ratio of the Nyquist frequency to the top of the line
	// band. The filters that keep distortion from aliasing need the room.
	headroom = 1.11

	maxLanes = 1 << 16
)

// A Layout says where a plan's channels lie in a frame, and sets the line's sample rate.
type Layout struct {
	lanes    int
	channels []placement
	free     *freeLanes // nil on the 4 kHz raster
}

// A placement is a channel's lane, and how its sideband sits there.
type placement struct {
	lane int
	// frequency is the carrier as the lane sees it, in cycles a frame: 0 or ½ on the raster.
	frequency float64
	sense     float64
	mirrored  bool
}

// NewLayout fits a plan to a bank. Both directions of a plan have the same sample rate.
func NewLayout(plan *Plan) (*Layout, error) {
	topHz := max(plan.TopHz(), plan.Return().TopHz())
	slots := math.Ceil(topHz * headroom / slotHz)
	if slots > maxLanes {
		return nil, fmt.Errorf("plan %s reaches %.0f MHz: the limit is %.0f MHz",
			plan.Name(), topHz/1e6, maxLanes*slotHz/headroom/1e6)
	}
	l := &Layout{}
	for _, direction := range []*Plan{plan.back, plan} {
		if l.free = nil; direction != nil && !onRaster(direction) {
			l.free = newFreeLanes(direction)
			slots = max(slots, float64(len(l.free.middles)))
		}
	}
	l.lanes = dsp.BankMultiple * dsp.NextFFTSize(int(math.Ceil(slots/dsp.BankMultiple)))
	for _, c := range plan.channels {
		l.channels = append(l.channels, l.place(c))
	}
	return l, nil
}

func (l *Layout) place(c Channel) placement {
	if l.free != nil {
		return l.free.place(c)
	}
	sense := float64(c.Sideband)
	lane, mirrored := dsp.BankLane(l.lanes, (c.CarrierHz+sense*slotHz/2)/channel.RateHz)
	// A lower sideband is an upper one seen in the mirror.
	return placement{lane, math.Mod(c.CarrierHz/channel.RateHz, 1), sense, mirrored != (c.Sideband == Lower)}
}

// Lanes returns the number of samples in a frame, of voice or of line.
func (l *Layout) Lanes() int { return l.lanes }

// RateHz returns the sample rate of the line signal.
func (l *Layout) RateHz() int { return l.lanes * channel.RateHz }

// Channels returns the number of channels.
func (l *Layout) Channels() int { return len(l.channels) }

// Lane returns the place of a channel in a frame of voice. It panics unless the
// channel's number is from 1 to Channels.
func (l *Layout) Lane(number int) int { return l.channels[number-1].lane }

// carrier returns the lane's carrier when the channel lies errorHz too high on the line.
func (p placement) carrier(errorHz float64, gain complex128) dsp.Carrier {
	return dsp.Carrier{
		Frequency: p.frequency + p.sense*errorHz/channel.RateHz,
		Gain:      gain,
		Mirrored:  p.mirrored,
	}
}
