package longlines

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// checkFilters warns of the grade of channel filter where it is not used, and of each of the user's filters that
// no call meets or that seems not to be what was meant.
func (v *scenarioReview) checkFilters() {
	v.checkChannelGrade()
	for i, own := range v.scenario.Filters {
		// Neither can fail in a valid scenario.
		place, _ := filters.ParsePlace(own.At)
		filter, _ := v.scenario.filterTexts.Filter(filters.Own(own), v.scenario.Seed)
		number := i + 1

		v.checkFilterPlace(number, place)
		if place.IsSideband {
			v.checkSidebandFilter(number, own, filter)
		} else {
			v.checkSidebandKeys(number, own)
			v.checkFilterLoss(number, place, filter)
		}
		v.checkFilterSweep(number, filter)
		if filter.LacksGain {
			v.warn("filter.file", "gives no gain in filter %d, so its peak is put at 0 dB: "+
				"add a line such as k = 1.5e3 to keep its own loss", number)
		}
	}
}

// checkChannelGrade warns of a terminal.filter that the user's own sideband filters replace everywhere, and of the
// grade lc for channels that it is not designed for.
func (v *scenarioReview) checkChannelGrade() {
	terminal := v.scenario.Terminal
	hasOtherBand := func(l engine.LinkConfig) bool { return !filters.SuitsLC(l.Plan) }
	if terminal.Filter == LCFilter && v.resolved.anyLink(hasOtherBand) {
		v.warn("terminal.filter", "is %q, which is for channels of %d to %d Hz: the others have the grade %q",
			LCFilter, channel.LowHz, channel.HighHz, channel.Period)
	}

	replacesAll := func(side filters.Side) bool {
		return slices.ContainsFunc(v.scenario.Filters, func(own Filter) bool {
			place, _ := filters.ParsePlace(own.At)
			return place.IsSideband && own.Position == 0 && (place.Side == side || place.Side == filters.Both)
		})
	}
	if terminal.Filter == channel.Precision || !replacesAll(filters.Send) || !replacesAll(filters.Receive) {
		return
	}
	// Coefficients may be those of a voice-frequency filter, which stays in tandem.
	equipment := v.resolved.Equipment
	if equipment.WithoutSidebandFilter().Response(channel.ReferenceHz) == 1 {
		v.warn("terminal.filter", "has no effect: your own sideband filters take its place in every channel")
	}
}

// checkFilterPlace warns of a filter whose place the route does not have.
func (v *scenarioReview) checkFilterPlace(number int, place filters.Place) {
	if v.resolved.anyLink(func(l engine.LinkConfig) bool { return l.Filters[engine.AB].HasPlace(place) }) {
		return
	}
	if place.Side == filters.Through {
		v.warn("filter.at", "is %v in filter %d, which no call meets: no section ends with station = %q",
			place, number, place.Rank)
	} else {
		v.warn("filter.at", "is %v in filter %d, which no call meets: the system has no %v", place, number, place.Rank)
	}
}

// checkSidebandKeys warns of the keys of a sideband filter, in one at another place.
func (v *scenarioReview) checkSidebandKeys(number int, own Filter) {
	const text = `has no effect in filter %d: it is only for at = "sideband"`
	if own.CarrierHz != 0 {
		v.warn("filter.carrier_hz", text, number)
	}
	if own.Sideband == group.Lower.String() || own.Sideband == group.Upper.String() {
		v.warn("filter.sideband", text, number)
	}
	if own.Position != 0 {
		v.warn("filter.position", text, number)
	}
}

// suspectLossDB is more than a filter that is in its right place loses all over its band: a design value.
const suspectLossDB = 30

// checkFilterLoss warns of a filter that stops the whole band of its place.
func (v *scenarioReview) checkFilterLoss(number int, place filters.Place, filter *filters.Filter) {
	band := filters.BandOf(v.resolved.Links[0].Plan, place.Rank)
	lossDB := math.Floor(filter.LeastLossDB(band.PassLowHz, band.PassHighHz))
	switch {
	case lossDB < suspectLossDB:
	case place.Rank == group.KindChannel:
		v.warn("filter.at", "is %v in filter %d, which is at voice frequency, and the channel loses %.0f dB or more in it: "+
			`for a band-pass filter at the channel's carrier, use at = "sideband" with its carrier_hz`, place, number, lossDB)
	default:
		v.warn("filter.at", "is %v in filter %d, which loses %.0f dB or more from %.10g to %.10g Hz: "+
			"check its place, its rate_hz and its gain", place, number, lossDB, band.PassLowHz, band.PassHighHz)
	}
}

// checkSidebandFilter warns of a sideband filter that is for no channel, or that stops its own sideband.
func (v *scenarioReview) checkSidebandFilter(number int, own Filter, filter *filters.Filter) {
	// A filter that favours the other sideband by reversedDB is most likely meant for that one: a design value.
	const reversedDB = 3

	isThere := func(c group.Channel) bool { return filters.Position(c) == own.Position }
	hasPosition := func(l engine.LinkConfig) bool { return slices.ContainsFunc(l.Plan.Channels(), isThere) }
	if own.Position != 0 && !v.resolved.anyLink(hasPosition) {
		v.warn("filter.position", "is %d in filter %d, which no call meets: no group has so many channels",
			own.Position, number)
	}

	sense := filters.Own(own).Sense(filter)
	baseband := filter.Translated(own.CarrierHz, sense)
	wantedDB := baseband.LeastLossDB(channel.LowHz, channel.HighHz)
	unwantedDB := baseband.LeastLossDB(-channel.HighHz, -channel.LowHz)
	switch {
	case wantedDB > unwantedDB+reversedDB && unwantedDB < suspectLossDB:
		v.warn("filter.sideband", "is %v in filter %d, and the channel loses %.0f dB or more in it: "+
			"it passes the %v sideband of %.10g Hz", sense, number, math.Floor(wantedDB), -sense, own.CarrierHz)
	case wantedDB >= suspectLossDB:
		v.warn("filter.carrier_hz", "is %.10g in filter %d, and the channel loses %.0f dB or more in it: check the carrier, "+
			"rate_hz and the gain, and that analogue poles are in radians a second",
			own.CarrierHz, number, math.Floor(wantedDB))
	}
}

// checkFilterSweep warns of a measured filter whose points lie too far apart to describe it.
func (v *scenarioReview) checkFilterSweep(number int, filter *filters.Filter) {
	const maxListed = 4
	var ranges []string
	for _, rangeHz := range filter.CoarseRanges() {
		ranges = append(ranges, fmt.Sprintf("%.9g to %.9g Hz", rangeHz[0], rangeHz[1]))
	}
	if len(ranges) > maxListed {
		ranges = append(ranges[:maxListed], "elsewhere")
	}
	if len(ranges) > 0 {
		v.warn("filter.file", "has a sweep that is too coarse to tell what filter %d does from %s: "+
			"measure more points there", number, strings.Join(ranges, " and "))
	}
}
