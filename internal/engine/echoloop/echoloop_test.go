package echoloop

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

func flat(lossDB float64) Gain { return WithLoss(func(float64) complex128 { return 1 }, lossDB) }

func wantDB(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f dB, want %.3f", what, got, want)
	}
}

// The sum is made again by following the power from one four-wire point to the next, trip after trip.
func TestTheTotalIsTheSumOverEveryTrip(t *testing.T) {
	const aToB, bToA, atB, atA, endA, endB = 1, 0.5, 12, 14, 2, 1
	loop := Loop{
		Circuit: Circuit{
			AToB: flat(aToB), BToA: flat(bToA), GoToReturnAtB: flat(atB), GoToReturnAtA: flat(atA), LineLoop: NoPath,
		},
		EndA: flat(endA),
		EndB: flat(endB),
	}
	share := func(lossDB float64) float64 { return level.PowerRatio(-lossDB) }
	for talker, sent := range [][2]float64{{1, 0}, {0, 1}} {
		var heard [2]float64
		for range 200 {
			receivedAtA := sent[1]*share(bToA) + sent[0]*share(atB)
			receivedAtB := sent[0]*share(aToB) + sent[1]*share(atA)
			heard[0] += receivedAtA
			heard[1] += receivedAtB
			sent = [2]float64{receivedAtA * share(endA), receivedAtB * share(endB)}
		}
		wantDB(t, "the TELR", loop.Losses().TELRDB(10), 10-level.PowerDB(heard[talker]), 0.05)
		loop = loop.Reversed()
	}
}

func TestALoopThatSingsHasAFiniteEcho(t *testing.T) {
	circuit := Circuit{AToB: flat(-3), BToA: flat(-3), GoToReturnAtB: NoPath, GoToReturnAtA: NoPath, LineLoop: NoPath}
	losses := Loop{Circuit: circuit, EndA: flat(0), EndB: flat(0)}.Losses()
	wantDB(t, "the total", losses.TotalDB, -6-20, 1e-6)
	wantDB(t, "go-to-return", losses.GoToReturnDB, math.Inf(1), 0)
}

// routeOf returns links of some systems. The filters of each lose 1 dB before the line and 2 dB after it from A to B,
// and 4 and 8 dB from B to A.
func routeOf(t *testing.T, systems ...string) Route {
	t.Helper()
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		t.Fatal(err)
	}
	route := Route{Channel: 3, Equipment: equipment, LossDB: 0.5, GoToReturnDB: 20}
	for _, name := range systems {
		system, err := line.LookupSystem(name)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := system.Plan()
		if err != nil {
			t.Fatal(err)
		}
		route.Links = append(route.Links, LinkGains{
			Plan:        plan,
			AToB:        FilterGains{EndToEnd: flat(1 + 2), Received: flat(2)},
			BToA:        FilterGains{EndToEnd: flat(4 + 8), Received: flat(8)},
			LossErrorDB: 16,
		})
	}
	return route
}

func TestARouteAddsUpByHand(t *testing.T) {
	companded := routeOf(t, "group")
	companded.Compandor = true
	none := math.Inf(1)
	for name, c := range map[string]struct {
		route                Route
		aToB, bToA, atB, atA float64
	}{
		"one link":  {routeOf(t, "group"), 3 + 16, 12 + 16, 1 + 20 + 8 + 16, 4 + 20 + 2 + 16},
		"two links": {routeOf(t, "group", "group"), 2 * 19, 2 * 28, 19 + 45 + 28, 28 + 42 + 19},
		// Open wire has a band for each direction.
		"two bands at B": {routeOf(t, "group", "g311-a"), 2 * 19, 2 * 28, none, 28 + 42 + 19},
		"a compandor":    {companded, 2*3 + 16, 2*12 + 16, 2*29 + 16, 2*26 + 16},
	} {
		circuit, err := c.route.Circuit()
		if err != nil {
			t.Fatal(err)
		}
		// The modems have no loss at 800 Hz.
		lossDB := func(gain Gain) float64 { return -level.GainDB(cmplx.Abs(gain(800))) - c.route.LossDB }
		wantDB(t, name+": A to B", lossDB(circuit.AToB), c.aToB, 0.01)
		wantDB(t, name+": B to A", lossDB(circuit.BToA), c.bToA, 0.01)
		wantDB(t, name+": go-to-return at B", lossDB(circuit.GoToReturnAtB), c.atB, 0.01)
		wantDB(t, name+": go-to-return at A", lossDB(circuit.GoToReturnAtA), c.atA, 0.01)
	}
}
