package filters

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// A Sideband is a band-pass filter that takes the place of a channel modem's own sideband filter.
type Sideband struct {
	// Filter is its response at its own frequencies.
	Filter *Filter
	// CarrierHz is the carrier that it was designed for, and Sense the side of that which it passes.
	CarrierHz float64
	Sense     group.Sideband

	// identity is the same for two filters only if their responses are.
	identity string

	// A filter of the grade LC is the design for its position, detuned by detuningHz of audio frequency. It shares
	// that one's fit. The user's filters have no design but themselves.
	design     *Sideband
	detuningHz float64
}

// Baseband returns the filter against audio frequency, which is negative in the unwanted sideband. That is the same
// whatever the carrier, so it also moves the filter to any channel.
func (s *Sideband) Baseband() *Filter { return s.Filter.Translated(s.CarrierHz, s.Sense) }

// A sidebandKey says which channels have a sideband filter, and on which side. A position of 0 is all of them.
type sidebandKey struct {
	side     Side
	position int
}

// addSideband puts in a sideband filter of the user's, in tandem with any other of theirs for the same side and
// position. It must cover both sidebands of each plan's voice band.
func (s *Set) addSideband(own Own, filter *Filter, plans []*group.Plan) error {
	for _, plan := range plans {
		_, highHz := plan.VoiceBand()
		if err := filter.checkBand(own.CarrierHz-highHz, own.CarrierHz+highHz); err != nil {
			return err
		}
	}

	added := &Sideband{Filter: filter, CarrierHz: own.CarrierHz, Sense: own.Sense(filter)}
	added.identity = own.identity(s.modems.Seed)
	for _, side := range filter.place.sides() {
		key := sidebandKey{side: side, position: own.Position}
		before := s.sidebands[key]
		if before == nil {
			s.sidebands[key] = added
			continue
		}

		namesOtherSense := !own.sidebandIsAuto() && added.Sense != before.Sense
		if added.CarrierHz != before.CarrierHz || namesOtherSense {
			return fmt.Errorf("it is in tandem with a filter for the %v sideband of %.10g Hz: "+
				"give it the same carrier_hz and sideband, or another position", before.Sense, before.CarrierHz)
		}
		s.sidebands[key] = &Sideband{
			Filter:    filter.Then(before.Filter),
			CarrierHz: before.CarrierHz,
			Sense:     before.Sense,
			identity:  before.identity + added.identity,
		}
	}
	return nil
}

// identity returns a text that is the same for two filters, each with a seed, only if their responses are.
func (o Own) identity(seed int) string {
	textHash := sha256.Sum256([]byte(o.Coefficients))
	o.Coefficients = "" // which may be long, and slow to quote
	return fmt.Sprintf("%x %#v %d", textHash, o, seed)
}

// sidebandIsAuto reports whether the user leaves the filter to tell which sideband it passes.
func (o Own) sidebandIsAuto() bool { return o.Sideband == "" || o.Sideband == auto }

// Sense returns the sideband that the user has named, or else the one of which the filter passes more.
func (o Own) Sense(filter *Filter) group.Sideband {
	isLower := o.Sideband == group.Lower.String()
	if o.sidebandIsAuto() {
		lowerGain := meanPowerGain(filter.Gain, o.CarrierHz-channel.HighHz, o.CarrierHz-channel.LowHz)
		upperGain := meanPowerGain(filter.Gain, o.CarrierHz+channel.LowHz, o.CarrierHz+channel.HighHz)
		isLower = lowerGain >= upperGain
	}
	if isLower {
		return group.Lower
	}
	return group.Upper
}

// meanPowerGain returns that of a response over a band.
func meanPowerGain(gain FrequencyResponse, lowHz, highHz float64) float64 {
	const points = 200 // a design value

	var sum float64
	for i := range points {
		hz := lowHz + (highHz-lowHz)*(float64(i)+0.5)/points
		sum += math.Pow(cmplx.Abs(gain(hz)), 2)
	}
	return sum / points
}

// Position returns a channel's place in its group, from 1: the last part of its path.
func Position(c group.Channel) int {
	position, _ := strconv.Atoi(c.Path[strings.LastIndex(c.Path, ".")+1:]) // a plan makes its paths of numbers
	return position
}

// Sideband returns the band-pass filter on one side of a channel of a plan, or nil if that has the modem's own
// filter. The user's for that position comes first, then theirs for every channel, and then the grade LC.
func (s *Set) Sideband(plan *group.Plan, c group.Channel, side Side) *Sideband {
	for _, position := range []int{Position(c), 0} {
		if own := s.sidebands[sidebandKey{side: side, position: position}]; own != nil {
			return own
		}
	}
	if s.modems.IsLC && SuitsLC(plan) {
		return s.lcSideband(c, side)
	}
	return nil
}

// SidebandOrModem is [Set.Sideband], but for a channel with no band-pass filter it returns the modem's own, as the
// lower sideband of the channel's carrier in the basic group. That one is known only within 4 kHz of the carrier.
func (s *Set) SidebandOrModem(plan *group.Plan, c group.Channel, side Side) *Sideband {
	if sideband := s.Sideband(plan, c, side); sideband != nil {
		return sideband
	}
	carrierHz := basicCarrierHz(Position(c))
	modem := s.modemResponse(plan)
	gain := func(hz float64) complex128 { return cmplx.Conj(modem(carrierHz - hz)) }
	filter := &Filter{gain: gain, FromHz: carrierHz - nyquistHz, ToHz: carrierHz + nyquistHz}
	return &Sideband{Filter: filter, CarrierHz: carrierHz, Sense: group.Lower}
}

// ModemGain returns the response, against audio frequency, of some equipment on one side of a channel. Any band-pass
// filter there takes the place of its own sideband filter.
func (s *Set) ModemGain(equipment channel.Equipment, plan *group.Plan, c group.Channel, side Side) FrequencyResponse {
	sideband := s.Sideband(plan, c, side)
	if sideband == nil {
		return equipment.Response
	}
	voiceFilter := equipment.WithoutSidebandFilter()
	baseband := sideband.Baseband()
	return func(hz float64) complex128 { return voiceFilter.Response(hz) * baseband.Gain(hz) }
}

// hasSidebands reports whether any channel may have a band-pass filter on a side.
func (s *Set) hasSidebands(side Side) bool {
	for key := range s.sidebands {
		if key.side == side {
			return true
		}
	}
	return s.modems.IsLC
}

// sidebandOf returns the band-pass filter on one side of a numbered channel, or nil if it has none.
func (l *LinkFilters) sidebandOf(number int, side Side) *Sideband {
	return l.set.Sideband(l.plan, l.channels[number-1], side)
}

// sidebandRatio returns the response of a channel's band-pass filter on one side, over that of the modem's own
// filter, which it replaces. It is 1 if there is no such filter.
func (l *LinkFilters) sidebandRatio(number int, side Side) FrequencyResponse {
	sideband := l.sidebandOf(number, side)
	if sideband == nil {
		return unityGain
	}
	baseband := sideband.Baseband()
	modem := l.set.modemResponse(l.plan)
	return func(hz float64) complex128 {
		replaced := modem(hz)
		if replaced == 0 {
			return 0
		}
		return baseband.Gain(hz) / replaced
	}
}

// modemResponse returns the response, against audio frequency, of the modem's own sideband filter in a plan,
// without any voice-frequency filter. Equipment that is not valid counts as the default: its error is the scenario's.
func (s *Set) modemResponse(plan *group.Plan) FrequencyResponse {
	var equipment channel.Equipment
	if s.modems.Equipment != nil {
		equipment, _ = s.modems.Equipment()
	}
	equipment, _ = equipment.ForBand(plan.VoiceBand())
	voiceFilter := equipment.WithoutSidebandFilter()
	return func(hz float64) complex128 {
		if voiceGain := voiceFilter.Response(hz); voiceGain != 0 {
			return equipment.Response(hz) / voiceGain
		}
		return 0
	}
}
