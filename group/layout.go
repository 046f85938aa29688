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
}

// A placement is a channel's lane, and how its sideband sits there.
type placement struct {
	lane int
	// frequency is the carrier as the lane sees it, 0 or ½ cycle a frame.
	frequency float64
	sense     float64
	mirrored  bool
}

// NewLayout fits a plan, whose carriers must be multiples of 4 kHz, to a bank.
func NewLayout(plan *Plan) (*Layout, error) {
	slots := math.Ceil(plan.TopHz() * headroom / slotHz)
	if slots > maxLanes {
		return nil, fmt.Errorf("plan %s reaches %.0f MHz: the limit is %.0f MHz",
			plan.Name(), plan.TopHz()/1e6, maxLanes*slotHz/headroom/1e6)
	}
	l := &Layout{lanes: dsp.BankMultiple * dsp.NextFFTSize(int(math.Ceil(slots/dsp.BankMultiple)))}
	for _, c := range plan.Channels() {
		if math.Mod(c.CarrierHz, slotHz) != 0 {
			return nil, fmt.Errorf("plan %s: channel %d has its carrier at %g kHz: use multiples of 4 kHz",
				plan.Name(), c.Number, c.CarrierHz/1000)
		}
		sense := float64(c.Sideband)
		lane, mirrored := dsp.BankLane(l.lanes, (c.CarrierHz+sense*slotHz/2)/channel.RateHz)
		// A lower sideband is an upper one seen in the mirror.
		l.channels = append(l.channels, placement{
			lane, math.Mod(c.CarrierHz/channel.RateHz, 1), sense, mirrored != (c.Sideband == Lower),
		})
	}
	return l, nil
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
func (p placement) carrier(errorHz, gain float64) dsp.Carrier {
	return dsp.Carrier{
		Frequency: p.frequency + p.sense*errorHz/channel.RateHz,
		Gain:      complex(gain, 0),
		Mirrored:  p.mirrored,
	}
}
