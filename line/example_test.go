package line_test

import (
	"fmt"
	"log"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// With its regulators off, 40 km of warm cable loses the top of the band.
func ExampleNew() {
	system, err := line.LookupSystem("960")
	if err != nil {
		log.Fatal(err)
	}
	plan, _ := system.Plan()
	layout, _ := group.NewLayout(plan)

	warm := line.NominalConditions()
	warm.TemperatureC, warm.Regulation = 25, false
	l, err := line.New(line.Config{Model: line.Exact, Plan: plan, Sections: []line.Section{{System: system, LengthKm: 40}}}, warm)
	if err != nil {
		log.Fatal(err)
	}

	signal := make([]float32, 16*layout.Lanes())
	for i := range signal {
		signal[i] = float32(level.Line.Peak(0) * math.Sin(2*math.Pi*4027e3*float64(i)/float64(layout.RateHz())))
	}
	l.Process(signal)
	fmt.Printf("%.1f dBm0\n", level.Line.Measure(signal[len(signal)/2:]))
	// Output: -12.5 dBm0
}

// Too little drive leaves thermal noise, and too much makes products.
func ExampleSection_PredictNoise() {
	system, _ := line.LookupSystem("960")
	plan, _ := system.Plan()
	section := line.Section{System: system, LengthKm: 280}
	const load = 14.8 // G.223 §2
	for _, driveDB := range []float64{-6, 0, 6} {
		n := section.PredictNoise(plan, 4026e3, load, line.Conditions{DriveDB: driveDB})
		fmt.Printf("%+g dB: thermal %.0f, products %.0f pW0p\n", driveDB, n.Thermal, n.SecondOrder+n.ThirdOrder)
	}
	// Output:
	// -6 dB: thermal 905, products 3 pW0p
	// +0 dB: thermal 227, products 54 pW0p
	// +6 dB: thermal 57, products 853 pW0p
}

func ExampleLevels_At() {
	system, _ := line.LookupSystem("g343-1")
	fmt.Printf("%.1f dBr at 60 kHz, %.1f dBr at 4028 kHz\n", system.Levels.At(60e3), system.Levels.At(4028e3))
	// Output: -18.2 dBr at 60 kHz, -9.0 dBr at 4028 kHz
}
