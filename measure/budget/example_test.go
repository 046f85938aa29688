package budget_test

import (
	"fmt"
	"log"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure/budget"
)

func ExampleDraw() {
	s := longlines.Default()
	s.Route.ExtraDelayMs, s.B.Balance = 100, "600"
	plan, err := budget.Draw(s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("A's echo returns after %.0f ms, with a TELR of %.0f dB.\n", plan.A.RoundTripMs, plan.A.TELRDB)
	fmt.Println(plan.Verdict)
	// Output:
	// A's echo returns after 223 ms, with a TELR of 28 dB.
	// The call is very bad: what troubles A most is the echo of their own voice.
}

func ExampleEModel_Rate() {
	m := budget.DefaultEModel()
	m.Noise = -50 // the 10 000 pW0p of G.222
	r := m.Rate()
	fmt.Printf("R %.0f, MOS %.1f\n", r.R, r.MOS)
	// Output: R 76, MOS 3.9
}
