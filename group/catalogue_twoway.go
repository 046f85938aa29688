package group

import "github.com/longlines-fdm/longlines/level"

// The levels of the line pilots of the systems that share one pair.
const (
	twelveChannelPilotLevel level.DBm0 = -15 // on cable: G.325 and G.326
	openWirePilotLevel      level.DBm0 = -20 // twelve channels on open wire: G.311
	threeChannelPilotLevel  level.DBm0 = -15 // three channels on open wire: G.361
)

// twoWayCatalogue lists the systems that send both directions over one pair, in two bands.
func twoWayCatalogue() []twoWayEntry {
	return []twoWayEntry{
		// G.325 and G.326. The high band is the low one mirrored about the sum of the pilots.
		{name: "g325-1", roots: func() (aToB, bToA Block) {
			return twelveChannelLine(60, 120), twelveChannelLine(72, 120, 132)
		}},
		{name: "g325-2", roots: func() (aToB, bToA Block) {
			return twelveChannelLine(54, 114), twelveChannelLine(60)
		}},

		// The second carriers of Table 1/G.311.
		{name: "g311-a", roots: func() (aToB, bToA Block) {
			return openWireHigh(308), openWireLow(484)
		}},
		{name: "g311-b", roots: func() (aToB, bToA Block) {
			return openWireHigh(543), openWireLow(364)
		}},
		{name: "g311-c", roots: func() (aToB, bToA Block) {
			return openWireHigh(541), openWireLow(484)
		}},
		{name: "g311-d", roots: func() (aToB, bToA Block) {
			return openWireHigh(306), openWireLow(364)
		}},

		// G.361 prints the bands. Which sense goes with which number is in a drawing alone,
		// so the numbering is a design choice.
		{name: "g361-1", roots: func() (aToB, bToA Block) {
			return threePlusThree(18, Upper)
		}},
		{name: "g361-2", roots: func() (aToB, bToA Block) {
			return threePlusThree(18, Lower)
		}},
		{name: "g361-3", roots: func() (aToB, bToA Block) {
			return threePlusThree(19, Upper)
		}},
		{name: "g361-4", roots: func() (aToB, bToA Block) {
			return threePlusThree(19, Lower)
		}},
	}
}

// twelveChannelLine returns one direction of a 12 + 12 system on cable: a group taken through the
// lower sideband of each carrier in turn, and one line pilot.
func twelveChannelLine(pilotKHz float64, carriersKHz ...int) Block {
	pilot := BlockPilot{FrequencyHz: pilotKHz * kilohertz, Level: twelveChannelPilotLevel, Role: RoleFlat}
	group := lowerSidebandOf(basicGroup(), carriersKHz...)
	return lineAround([]BlockPilot{pilot}, []Child{group})
}

// G.311 leaves the frequencies of the pilots open. These are design values, two to a band.
const (
	openWireLowFlatPilotKHz   = 80
	openWireLowSlopePilotKHz  = 40
	openWireHighFlatPilotKHz  = 143
	openWireHighSlopePilotKHz = 92
)

// openWireLow returns the lower band of a 12-channel open-wire system, given its second carrier.
func openWireLow(secondCarrierKHz float64) Block {
	return openWireLine(secondCarrierKHz, openWireLowFlatPilotKHz, openWireLowSlopePilotKHz)
}

// openWireHigh returns the upper band of a 12-channel open-wire system, given its second carrier.
func openWireHigh(secondCarrierKHz float64) Block {
	return openWireLine(secondCarrierKHz, openWireHighFlatPilotKHz, openWireHighSlopePilotKHz)
}

// openWireLine returns one direction of a 12-channel open-wire system (G.311). It raises a group to
// 400-448 kHz, and brings it down again with a second carrier.
func openWireLine(secondCarrierKHz, flatPilotKHz, slopePilotKHz float64) Block {
	pilots := []BlockPilot{
		{FrequencyHz: flatPilotKHz * kilohertz, Level: openWirePilotLevel, Role: RoleFlat},
		{FrequencyHz: slopePilotKHz * kilohertz, Level: openWirePilotLevel, Role: RoleSlope},
	}
	group := Child{
		Block: basicGroup(),
		Translations: []Translation{
			{CarrierHz: 340 * kilohertz, Sideband: Upper},
			{CarrierHz: secondCarrierKHz * kilohertz, Sideband: Lower},
		},
	}
	return lineAround(pilots, []Child{group})
}

// threePlusThree returns both directions of a three-channel open-wire system (G.361): an erect low
// band from 4 kHz, and a high band with the given lower edge and sideband.
func threePlusThree(highBandEdgeKHz float64, highBandSideband Sideband) (low, high Block) {
	const (
		lowBandEdgeHz   = 4 * kilohertz
		lowBandPilotHz  = 16_110
		highBandPilotHz = 31_110
	)
	low = threeChannelLine(lowBandEdgeHz, Upper, lowBandPilotHz)
	high = threeChannelLine(highBandEdgeKHz*kilohertz, highBandSideband, highBandPilotHz)
	return low, high
}

// threeChannelLine returns a line with one pilot, and three channels in the 4 kHz slots from lowHz
// upward. They are modulated straight to their places, and count as a group.
func threeChannelLine(lowHz float64, sideband Sideband, pilotHz float64) Block {
	const channels = 3
	group := Block{Kind: KindGroup, LowHz: lowHz, HighHz: lowHz + channels*slotHz}
	for i := range channels {
		// An upper sideband has its carrier at the bottom of its slot, and a lower one at the top.
		centreHz := lowHz + (float64(i)+0.5)*slotHz
		carrierHz := centreHz - float64(sideband)*slotHz/2
		group.Children = append(group.Children, sidebandOf(basicChannel(), carrierHz, sideband))
	}
	pilot := BlockPilot{FrequencyHz: pilotHz, Level: threeChannelPilotLevel, Role: RoleFlat}
	return lineAround([]BlockPilot{pilot}, []Child{{Block: group}})
}
