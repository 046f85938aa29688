package longlines_test

import (
	"fmt"
	"log"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A sends a tone, and hears it come back from a telephone that does not match its hybrid.
func Example() {
	scenario, err := longlines.Parse([]byte(`
		system = "300"
		a.termination = "four-wire"

		[b]
		port = 600
		balance = 600
		set = 900
		loop_km = 0
	`))
	if err != nil {
		log.Fatal(err)
	}
	sim, err := longlines.New(scenario, longlines.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tone := testsignals.Tone(1000, -10)
	spoken, heardA := make([]float32, 800), make([]float32, 800)
	for range 3 {
		tone.Fill(spoken)
		if err := sim.Process(heardA, nil, spoken, nil); err != nil {
			log.Fatal(err)
		}
	}
	if err := sim.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f ms one way, echo at %.0f dBm0\n", sim.OneWayMs(), level.Voice.Measure(heardA))
	// Output: 11.2 ms one way, echo at -32 dBm0
}
