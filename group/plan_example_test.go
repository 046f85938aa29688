package group_test

import (
	"fmt"
	"log"

	"github.com/longlines-fdm/longlines/group"
)

func ExamplePlan_Find() {
	plan, err := group.LookupPlan("g343-1")
	if err != nil {
		log.Fatal(err)
	}
	c, err := plan.Find("9.1.7")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("channel %d is the %v sideband of %g kHz\n", c.Number, c.Sideband, c.CarrierHz/1e3)
	// Output: channel 487 is the lower sideband of 2268 kHz
}

// Groups A and B make a 24-channel system for a symmetric pair.
func ExampleNewPlan() {
	basic, err := group.LookupPlan("group")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := group.NewPlan("pair", group.Block{
		Kind: group.KindLine, LowHz: 12e3, HighHz: 112e3,
		Pilots: []group.BlockPilot{{FrequencyHz: 112e3, Level: -15}},
		Children: []group.Child{
			{Block: basic.Root(), Translations: []group.Translation{{CarrierHz: 120e3, Sideband: group.Lower}}},
			{Block: basic.Root()},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range plan.Pilots() {
		fmt.Printf("%6.2f kHz regulates %s, channels %d-%d\n", p.FrequencyHz/1e3, p.Block, p.FirstChannel, p.LastChannel)
	}
	// Output:
	//  35.92 kHz regulates group.1.1, channels 1-12
	//  84.08 kHz regulates group.1.2, channels 13-24
	// 112.00 kHz regulates line, channels 1-24
}
