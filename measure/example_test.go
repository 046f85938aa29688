package measure_test

import (
	"context"
	"fmt"
	"log"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/testsignals"
)

// In a test of your own, pass the report's error to t.Error.
func ExampleCheckMask() {
	s := longlines.Default()
	s.Terminal.Filter, s.Terminal.Order, s.Terminal.RejectionDB = longlines.EllipticFilter, 6, 50
	mask := measure.Mask{
		{FromHz: 300, ToHz: 3400, MinLossDB: new(-0.5), MaxLossDB: new(0.5)},
		{Stage: measure.Send, FromHz: -800, ToHz: -800, MinLossDB: new(70.0)},
	}
	report, err := measure.CheckMask(context.Background(), s, mask, measure.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range report.Results {
		fmt.Println(r.Name, r.Bound, r.Value, r.Unit, r.Pass)
	}
	// Output:
	// pair loss, 300 to 3400 Hz at least -0.5 dB true
	// pair loss, 300 to 3400 Hz at most 0.5 dB true
	// send loss, -800 Hz at least 70 dB false
}

// The psophometer reads white noise lower than a flat meter does.
func ExampleReadNoise() {
	reading, err := measure.ReadNoise(testsignals.Record(testsignals.White(-50, 1), 60))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f dBm0p\n", reading.DBm0p)
	// Output: -53.4 dBm0p
}
