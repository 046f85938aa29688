package group

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// laneCentreAudioHz is the audio frequency at the centre of a channel's lane, off the raster. It
	// keeps the carrier and the signalling tone in the lane, and the voice band in the flat part
	// of the lane's response.
	laneCentreAudioHz = 1900

	// laneHalfWidth is how far a tone may lie from the centre of its lane, in cycles per frame:
	// 2 kHz, as in a slot of the polyphase bank.
	laneHalfWidth = 0.25
)

// offRasterLanes says where the lanes lie for a plan off the 4 kHz raster. Channel n has lane
// n − 1. The pilots and leaked carriers that fall in no channel's lane have the lanes after those.
type offRasterLanes struct {
	// centres holds the centre frequency of each lane on the line, in cycles per frame.
	centres []float64
	// byFrequency holds the lanes, from the lowest on the line.
	byFrequency []int
}

// onRaster reports whether every channel has a 4 kHz slot to itself: its carrier is a multiple
// of 4 kHz, and no other channel lies between the same two multiples.
func onRaster(plan *Plan) bool {
	previousSlotHz := -1.0 // no slot has its centre there
	for _, number := range plan.byFrequency {
		c := plan.channels[number-1]
		if math.Mod(c.CarrierHz, slotHz) != 0 || c.slotCentreHz() == previousSlotHz {
			return false
		}
		previousSlotHz = c.slotCentreHz()
	}
	return true
}

// newOffRasterLanes gives a lane to each channel of a plan, and makes sure that each pilot and
// each leaked carrier of a block lies in some lane.
func newOffRasterLanes(plan *Plan) *offRasterLanes {
	o := &offRasterLanes{}
	for lane, c := range plan.channels {
		o.centres = append(o.centres, c.lineHz(laneCentreAudioHz)/channel.RateHz)
		o.byFrequency = append(o.byFrequency, lane)
	}
	slices.SortFunc(o.byFrequency, func(a, b int) int { return cmp.Compare(o.centres[a], o.centres[b]) })

	for _, pilot := range plan.pilots {
		o.ensureLaneAt(pilot.FrequencyHz / channel.RateHz)
	}
	for _, node := range leakingNodes(plan) {
		o.ensureLaneAt(node.OriginHz / channel.RateHz)
	}
	return o
}

// count returns the number of lanes in use.
func (o *offRasterLanes) count() int { return len(o.centres) }

// ensureLaneAt adds a lane centred on a frequency, in cycles per frame, unless one already covers it.
func (o *offRasterLanes) ensureLaneAt(frequency float64) {
	distance := math.Abs(frequency - o.centres[o.nearestLane(frequency)])
	if distance <= laneHalfWidth {
		return
	}
	newLane := o.count()
	o.byFrequency = slices.Insert(o.byFrequency, o.lanesBelow(frequency), newLane)
	o.centres = append(o.centres, frequency)
}

// lanesBelow returns how many lanes have their centres below a frequency, in cycles per frame.
func (o *offRasterLanes) lanesBelow(frequency float64) int {
	count, _ := slices.BinarySearchFunc(o.byFrequency, frequency, func(lane int, target float64) int {
		return cmp.Compare(o.centres[lane], target)
	})
	return count
}

// nearestLane returns the lane whose centre is nearest to a frequency, in cycles per frame.
func (o *offRasterLanes) nearestLane(frequency float64) int {
	position := o.lanesBelow(frequency)
	below := o.byFrequency[max(position-1, 0)]
	above := o.byFrequency[min(position, len(o.byFrequency)-1)]
	if frequency-o.centres[below] < o.centres[above]-frequency {
		return below
	}
	return above
}

// place puts a channel in its lane. The lane holds the line's positive frequencies, so a lower
// sideband is made as an upper one on the negative of its carrier, and then mirrored.
func (o *offRasterLanes) place(c Channel) placement {
	sense := float64(c.Sideband)
	return placement{
		lane:             c.Number - 1,
		carrierFrequency: math.Mod(sense*c.CarrierHz/channel.RateHz, 1),
		sense:            sense,
		mirrored:         c.Sideband == Lower,
	}
}

// laneTone returns a sinusoid of the line, at a frequency in cycles per frame, as the nearest lane
// sees it. Its phasor makes up for the bank's gain at that distance from the lane's centre.
func (o *offRasterLanes) laneTone(frequency, amplitude float64) dsp.Tone {
	lane := o.nearestLane(frequency)
	bankGain := dsp.BankResponse(frequency - o.centres[lane])
	return dsp.Tone{Lane: lane, Frequency: frequency, Phasor: complex(amplitude/bankGain, 0)}
}
