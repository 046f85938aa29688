package group_test

import (
	"fmt"
	"log"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

func ExampleMultiplexer() {
	plan, err := group.LookupPlan("supergroup")
	if err != nil {
		log.Fatal(err)
	}
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		log.Fatal(err)
	}
	terminal := group.Terminal{Plan: plan, Equipment: equipment}
	mux, err := group.NewMultiplexer(terminal)
	if err != nil {
		log.Fatal(err)
	}
	demux, err := group.NewDemultiplexer(terminal)
	if err != nil {
		log.Fatal(err)
	}

	tone := testsignals.Record(testsignals.Tone(800, -10), 0.2)
	voice, line := make([]float32, len(tone)*mux.Lanes()), make([]float32, len(tone)*mux.Lanes())
	for f, sample := range tone {
		voice[f*mux.Lanes()+mux.Lane(20)] = sample
	}
	mux.Process(line, voice)
	demux.Process(voice, line)
	for f := range tone {
		tone[f] = voice[f*demux.Lanes()+demux.Lane(20)]
	}
	fmt.Printf("%d samples a second; channel 20 reads %.1f dBm0\n", mux.RateHz(), level.Voice.Measure(tone[800:]))
	// Output: 1536000 samples a second; channel 20 reads -10.0 dBm0
}
