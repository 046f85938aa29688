package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/interp"
)

const bestOfQ552 = "230+(1040||160n)"

// The four curves of Figure I.11/Q.552, worked out separately from its formulas.
func TestEchoLossOfQ552(t *testing.T) {
	for _, row := range []struct {
		set, balance string
		db           [6]float64
	}{
		{"600", "etsi", [...]float64{17.83, 24.10, 30.12, 32.66, 30.01, 25.67}},
		{"etsi", "etsi", [...]float64{100, 29.99, 26.32, 25.31, 23.08, 21.81}},
		{"600", bestOfQ552, [...]float64{15.43, 19.52, 22.94, 24.64, 32.17, 39.20}},
		{"etsi", bestOfQ552, [...]float64{27.16, 37.58, 43.03, 38.07, 30.55, 27.38}},
	} {
		for i, km := range [...]float64{0, 1, 1.7, 2, 3, 4} {
			got := min(plant(row.set, row.balance, km).Ratings().EchoLossDB, 100)
			near(t, fmt.Sprint(row.set, ", ", row.balance, ", km ", km), got, row.db[i], 0.01)
		}
	}
}

func TestTableB1OfG122(t *testing.T) {
	hz := []float64{300, 500, 800, 1000, 1500, 2000, 2500, 3000, 3400}
	powers := []float64{math.Inf(1), 9.05, 5.56, 4.46, 3.19, 3.09, 4.08, 7.45, math.Inf(1)}
	for i := range hz {
		hz[i], powers[i] = math.Log(hz[i]), math.Pow(10, -powers[i]/10)
	}
	// B.4 joins the points by straight lines, in power against the logarithm of frequency.
	var path interp.PiecewiseLinear
	if err := path.Fit(hz, powers); err != nil {
		t.Fatal(err)
	}
	gain := func(hz float64) complex128 { return complex(math.Sqrt(path.Predict(math.Log(hz))), 0) }
	near(t, "echo loss", EchoLossDB(gain), 5.6, 0.05)
}

func TestSingingRisk(t *testing.T) {
	near(t, "G.122 §2.2", SingingRisk(10, 4, 1), 0.006, 0.0003)
	near(t, "no margin", SingingRisk(0, 1, 1), 0.5, 1e-12)
	near(t, "steady loss", SingingRisk(1, 0, 1), 0, 0)
	near(t, "steady gain", SingingRisk(-1, 3, 0), 1, 0)
}

// G.121 B-5 and B-6: a port and balance at -45° are worst off with a coil of the same size.
func TestWorstTermination(t *testing.T) {
	const w = 2 * math.Pi * 1000
	port := z(fmt.Sprintf("600+%gF", 1/(w*600)))
	c := Config{Port: port, Balance: port, Set: z(fmt.Sprintf("%gH", 600*math.Sqrt2/w))}
	near(t, "balance return loss", lossDB(c.Paths(1000).Echo), -7.7, 0.05)
}

func TestStabilityLoss(t *testing.T) {
	c := plant("open", "etsi", 0)
	near(t, "open line", c.Ratings().StabilityLossDB, 7, 1e-6)
	c = matched()
	c.Set = z("600+10mH") // worst at 4 kHz
	const reactance = 2 * math.Pi * 4000 * 0.01
	near(t, "inductive set", c.Ratings().StabilityLossDB, 20*math.Log10(math.Hypot(1200, reactance)/reactance), 1e-6)
}

// Q.552 I.8.4.2: a 3 dB line gives SLR + RLR = 10 dB, and STMR = Lst - 4 dB.
func TestLoudnessRatings(t *testing.T) {
	c := matched()
	c.TPadDB, c.RPadDB, c.NoSidetone, c.SetBalance = 3, 10, false, z("400")
	lst := 20 * math.Log10(1000.0/200)
	r := c.Ratings()
	near(t, "SLR", r.SLRDB, 8, 1e-9)
	near(t, "RLR", r.RLRDB, 2, 1e-9)
	near(t, "STMR", r.STMRDB, lst-4, 1e-9)

	c.SLROffsetDB, c.RLROffsetDB = 2, -3
	r = c.Ratings()
	near(t, "quieter SLR", r.SLRDB, 10, 1e-9)
	near(t, "louder RLR", r.RLRDB, -1, 1e-9)
	near(t, "their STMR", r.STMRDB, lst-5, 1e-9)
	_, sidetone := run(must(NewEnd(c)), nil, tone(1000, -10, second))
	near(t, "sidetone heard", dBm0(sidetone), -10-lst+1, 0.02)
}

func TestMismatchLossIsThatOfThePower(t *testing.T) {
	c := matched()
	c.Set = z("900")
	p := c.Paths(1000)
	near(t, "power sent and reflected", powerGain(p.Send)+powerGain(p.Echo), 1, 1e-12)
	near(t, "difference of the two directions", cmplx.Abs(p.Send-p.Receive), 0, 1e-12)
}

func TestBestBalance(t *testing.T) {
	worst := func(balance string) float64 {
		least := math.Inf(1)
		for km := 0.0; km <= 4; km += 0.125 {
			least = min(least, plant("etsi", balance, km).Ratings().EchoLossDB)
		}
		return least
	}
	best, claimed, err := BestBalance(plant("etsi", "600", 0), "0.5mm", 0, 4)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "worst echo loss", claimed, worst(best.String()), 0.01)
	t.Logf("%v: %.2f dB", best, claimed)
	if claimed < worst(bestOfQ552) {
		t.Errorf("the network of Q.552 I.8.2 does better: %.2f dB", worst(bestOfQ552))
	}
	if found, loss, err := BestBalance(plant("bt", "600", 0), "0.5mm", 0, 0); err != nil || loss < 70 {
		t.Errorf("with no loop, want the set's own network: got %v, %.1f dB, %v", found, loss, err)
	}
	for _, km := range [][2]float64{{4, 0}, {-1, 2}, {0, math.NaN()}, {0, math.Inf(1)}} {
		if _, _, err := BestBalance(plant("etsi", "600", 0), "0.5mm", km[0], km[1]); err == nil {
			t.Errorf("lengths %v: no error", km)
		}
	}
}
