package hybrid_test

import (
	"fmt"
	"log"
	"math"

	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// A 900 Ω telephone on a hybrid that expects 600 Ω returns an echo.
func Example() {
	end := must(hybrid.NewEnd(hybrid.Config{
		RPadDB:  7,
		Port:    must(hybrid.ParseImpedance("600")),
		Balance: must(hybrid.ParseImpedance("600")),
		Set:     must(hybrid.ParseImpedance("900")),
	}))
	const n = 8000
	send, heard, received, spoken := make([]float32, n), make([]float32, n), make([]float32, n), make([]float32, n)
	for i := range received {
		received[i] = float32(level.Voice.Peak(0) * math.Sin(2*math.Pi*1020*float64(i)/8000))
	}
	end.Process(send, heard, received, spoken)
	fmt.Printf("heard %.1f dBm, echo %.1f dBm0\n", level.Voice.Measure(heard), level.Voice.Measure(send))
	// Output: heard -7.2 dBm, echo -21.0 dBm0
}

func ExampleLoop_Input() {
	loop := must(hybrid.ParseLoop("0.5mm", 2))
	fmt.Printf("%.0f Ω\n", loop.Input(must(hybrid.ParseImpedance("600Ω")), 1020))
	// Output: (794-310i) Ω
}

func ExampleConfig_Ratings() {
	etsi := must(hybrid.ParseImpedance("270R + 750R//150nF"))
	r := hybrid.Config{
		RPadDB: 7, Port: etsi, Balance: etsi,
		Loop: must(hybrid.ParseLoop("0.5mm", 2)),
		Set:  must(hybrid.ParseImpedance("600")),
	}.Ratings()
	fmt.Printf("SLR %.1f, RLR %.1f, STMR %.1f, echo loss %.1f dB\n", r.SLRDB, r.RLRDB, r.STMRDB, r.EchoLossDB)
	// Output: SLR 7.3, RLR 1.3, STMR 14.3, echo loss 32.7 dB
}

func ExampleBestBalance() {
	etsi := must(hybrid.ParseImpedance("etsi"))
	_, worstDB, err := hybrid.BestBalance(hybrid.Config{RPadDB: 7, Port: etsi, Set: etsi}, "0.5mm", 0, 4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at least %.1f dB of echo loss from 0 to 4 km\n", worstDB)
	// Output: at least 27.6 dB of echo loss from 0 to 4 km
}
