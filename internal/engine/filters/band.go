package filters

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// A Band is the basic band of a block, of a channel or of the line.
type Band struct {
	LowHz, HighHz float64
	// PassLowHz to PassHighHz is the part that a filter must pass: from the lowest speech to the highest.
	PassLowHz, PassHighHz float64
	// ReferenceHz is where a filter's loss is set.
	ReferenceHz float64
}

// BandOf returns the band of a plan's first block of a rank. If the plan has none, it is that of G.211.
func BandOf(plan *group.Plan, rank group.Kind) Band {
	switch rank {
	case group.KindChannel:
		return voiceBand(plan)
	case group.KindLine:
		return lineBand(plan)
	}
	for _, node := range plan.Nodes() {
		if node.Kind == rank {
			return basicBand(plan, plan.Channels(), node)
		}
	}
	return BandOf(standardPlan(rank), rank)
}

// standardPlan returns a built-in plan that has a block of a rank.
func standardPlan(rank group.Kind) *group.Plan {
	name := rank.String()
	if rank == group.KindAssembly {
		name = "g346-2"
	}
	// Neither can fail: a test tries every rank.
	system, _ := line.LookupSystem(name)
	plan, _ := system.Plan()
	return plan
}

// voiceBand returns the band of one of a plan's channels.
func voiceBand(plan *group.Plan) Band {
	lowHz, highHz := plan.VoiceBand()
	return Band{LowHz: lowHz, HighHz: highHz, PassLowHz: lowHz, PassHighHz: highHz, ReferenceHz: channel.ReferenceHz}
}

// lineBand returns the band of a plan's whole line, taken as a block that is not translated.
func lineBand(plan *group.Plan) Band {
	whole := group.Node{Sense: group.Upper, FirstChannel: 1, LastChannel: plan.Nodes()[0].LastChannel}
	whole.LowHz, whole.HighHz = plan.Band()
	return basicBand(plan, plan.Channels(), whole)
}

// basicBand returns the band of a block before it is translated to the line. The channels are all
// those of the plan.
func basicBand(plan *group.Plan, channels []group.Channel, block group.Node) Band {
	var band Band
	band.LowHz, band.HighHz = basicRange(block, block.LowHz, block.HighHz)

	band.PassLowHz = math.Inf(1)
	voiceLowHz, voiceHighHz := plan.VoiceBand()
	for _, c := range channels[block.FirstChannel-1 : block.LastChannel] {
		sense := float64(c.Sideband)
		lowHz, highHz := basicRange(block, c.CarrierHz+sense*voiceLowHz, c.CarrierHz+sense*voiceHighHz)
		band.PassLowHz = min(band.PassLowHz, lowHz)
		band.PassHighHz = max(band.PassHighHz, highHz)
	}

	band.ReferenceHz = standardReferenceHz(block.Kind)
	if band.ReferenceHz < band.PassLowHz || band.ReferenceHz > band.PassHighHz {
		band.ReferenceHz = (band.PassLowHz + band.PassHighHz) / 2
	}
	return band
}

// standardReferenceHz returns the frequency against which G.242 §2.1 to §6 give the loss of a through
// connection. It is zero for a rank that has none.
func standardReferenceHz(rank group.Kind) float64 {
	switch rank {
	case group.KindGroup:
		return 84e3
	case group.KindSupergroup:
		return 412e3
	case group.KindMastergroup, group.KindAssembly:
		return 1552e3
	case group.KindSupermastergroup:
		return 11096e3
	default:
		return 0
	}
}

// basicHz returns where a frequency of the line lies in a block's basic band.
func basicHz(block group.Node, lineHz float64) float64 {
	return float64(block.Sense) * (lineHz - block.OriginHz)
}

// basicRange returns where two frequencies of the line lie in a block's basic band, the lower first.
func basicRange(block group.Node, oneLineHz, otherLineHz float64) (lowHz, highHz float64) {
	oneHz := basicHz(block, oneLineHz)
	otherHz := basicHz(block, otherLineHz)
	return min(oneHz, otherHz), max(oneHz, otherHz)
}
