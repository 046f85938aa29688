package group

import "github.com/longlines-fdm/longlines/level"

type twoWayEntry struct {
	name  string
	roots func() (aToB, bToA Block)
}

// twoWayCatalogue lists the systems that send both directions over one pair, in two bands.
func twoWayCatalogue() []twoWayEntry {
	return []twoWayEntry{
		// G.325 and G.326. The high band is the low one mirrored about the sum of the pilots.
		{"g325-1", func() (Block, Block) { return twelvePlusTwelve(60, 120), twelvePlusTwelve(72, 120, 132) }},
		{"g325-2", func() (Block, Block) { return twelvePlusTwelve(54, 114), twelvePlusTwelve(60) }},

		// The second carriers of Table 1/G.311.
		{"g311-a", func() (Block, Block) { return openWireHigh(308), openWireLow(484) }},
		{"g311-b", func() (Block, Block) { return openWireHigh(543), openWireLow(364) }},
		{"g311-c", func() (Block, Block) { return openWireHigh(541), openWireLow(484) }},
		{"g311-d", func() (Block, Block) { return openWireHigh(306), openWireLow(364) }},

		// G.361 prints the bands. Which sense goes with which number is in a drawing alone,
		// so the numbering is a design choice.
		{"g361-1", func() (Block, Block) { return threePlusThree(18, Upper) }},
		{"g361-2", func() (Block, Block) { return threePlusThree(18, Lower) }},
		{"g361-3", func() (Block, Block) { return threePlusThree(19, Upper) }},
		{"g361-4", func() (Block, Block) { return threePlusThree(19, Lower) }},
	}
}

func twelvePlusTwelve(pilotKHz float64, carriersKHz ...int) Block {
	return lineAround([]BlockPilot{{pilotKHz * kilohertz, -15, RoleFlat}}, []Child{lowerSidebandOf(basicGroup(), carriersKHz...)})
}

// G.311 leaves the frequencies of the pilots open. These are design values, two to a band.
func openWireLow(carrierKHz float64) Block  { return openWire(carrierKHz, 80, 40) }
func openWireHigh(carrierKHz float64) Block { return openWire(carrierKHz, 143, 92) }

// openWire raises a group to 400-448 kHz, and brings it down again with a second carrier.
func openWire(carrierKHz, flatKHz, slopeKHz float64) Block {
	const pilotLevel level.DBm0 = -20
	return lineAround(
		[]BlockPilot{{flatKHz * kilohertz, pilotLevel, RoleFlat}, {slopeKHz * kilohertz, pilotLevel, RoleSlope}},
		[]Child{{basicGroup(), []Translation{{340 * kilohertz, Upper}, {carrierKHz * kilohertz, Lower}}}})
}

// threePlusThree returns an erect low band, and a high band that begins at highKHz.
func threePlusThree(highKHz float64, sideband Sideband) (low, high Block) {
	return threeChannels(4*kilohertz, Upper, 16_110), threeChannels(highKHz*kilohertz, sideband, 31_110)
}

func threeChannels(lowHz float64, sideband Sideband, pilotHz float64) Block {
	three := Block{Kind: KindGroup, LowHz: lowHz, HighHz: lowHz + 3*slotHz}
	for n := range 3 {
		middleHz := lowHz + (float64(n)+0.5)*slotHz
		three.Children = append(three.Children, Child{basicChannel(), []Translation{{middleHz - float64(sideband)*slotHz/2, sideband}}})
	}
	return lineAround([]BlockPilot{{pilotHz, -15, RoleFlat}}, []Child{{Block: three}})
}
