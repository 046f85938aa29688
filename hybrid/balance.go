package hybrid

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"
)

// balanceLengths is the number of loop lengths at which a balance network is judged.
const balanceLengths = 17

// BestBalance finds the network Rs + (Rp ∥ Cp) whose worst echo loss is greatest
// over loops of shortestKm to longestKm (Q.552 I.8.2), and returns that loss. The
// cable is the text that [ParseLoop] reads. The port, the set, the pads and the
// codec are those of c.
func BestBalance(c Config, cable string, shortestKm, longestKm float64) (best Impedance, worstEchoLossDB float64, err error) {
	if c.FourWire {
		return Impedance{}, 0, errors.New("a four-wire end has no balance network")
	}
	if shortestKm > longestKm {
		return Impedance{}, 0, fmt.Errorf("loops of %g to %g km: give the shorter first", shortestKm, longestKm)
	}
	c.Balance, c.EchoPath = Impedance{network: etsi}, nil
	if err := c.Validate(); err != nil {
		return Impedance{}, 0, err
	}
	var loops [balanceLengths]Loop
	for i := range loops {
		share := float64(i) / (balanceLengths - 1)
		if loops[i], err = ParseLoop(cable, min(mix(shortestKm, longestKm, share), longestKm)); err != nil {
			return Impedance{}, 0, err
		}
	}
	if best, err = searchBalance(c, &loops); err != nil {
		return Impedance{}, 0, err
	}
	c.Balance, worstEchoLossDB = best, math.Inf(1)
	for _, c.Loop = range loops {
		worstEchoLossDB = min(worstEchoLossDB, EchoLossDB(func(hz float64) complex128 { return c.Paths(hz).Echo }))
	}
	return best, worstEchoLossDB, nil
}

func searchBalance(c Config, loops *[balanceLengths]Loop) (Impedance, error) {
	// By I-2 the echo is (line - balance) / (port + balance) times a factor that the balance leaves alone.
	var (
		jw, port     [echoPoints]complex128
		line, factor [balanceLengths][echoPoints]complex128
	)
	for i := range echoPoints {
		hz := echoHz(i)
		jw[i], port[i] = angular(hz), c.Port.At(hz)
		for j, l := range loops {
			line[j][i] = l.Input(c.Set, hz)
			factor[j][i] = 2 * port[i] / bounded(line[j][i]+port[i])
		}
	}
	worstEcho := func(logs []float64) float64 {
		rs, rp, nF := balanceParts(logs)
		var balance, admittance [echoPoints]complex128
		for i := range balance {
			balance[i] = complex(rs, 0) + 1/(complex(1/rp, 0)+jw[i]*complex(nF*1e-9, 0))
			admittance[i] = 1 / (port[i] + balance[i])
		}
		worst := 100.0 // no echo is worth chasing below this
		for j := range line {
			worst = min(worst, weightedLossDB(func(i int) complex128 {
				return factor[j][i] * (line[j][i] - balance[i]) * admittance[i]
			}))
		}
		return -worst
	}
	// A simplex can stall on a ridge of a worst case, so it starts from several networks.
	best := optimize.Location{F: math.Inf(1)}
	for _, start := range [...][3]float64{{270, 750, 150}, {100, 1600, 30}, {600, 200, 1000}} {
		logs := []float64{math.Log(start[0]), math.Log(start[1]), math.Log(start[2])}
		settings := optimize.Settings{
			FuncEvaluations: 600,
			Converger:       &optimize.FunctionConverge{Absolute: 1e-4, Iterations: 40},
		}
		result, err := optimize.Minimize(optimize.Problem{Func: worstEcho}, logs, &settings, &optimize.NelderMead{SimplexSize: 0.5})
		if err != nil {
			return Impedance{}, fmt.Errorf("searching for a balance network: %w", err)
		}
		if result.F < best.F {
			best = result.Location
		}
	}
	rs, rp, nF := balanceParts(best.X)
	return ParseImpedance(fmt.Sprintf("%.0f+(%.0f||%.1fn)", rs, rp, nF))
}

// balanceParts turns the logarithms that are searched into values that can be bought.
func balanceParts(logs []float64) (rsOhms, rpOhms, nanofarads float64) {
	part := func(log float64) float64 { return min(max(math.Exp(log), 1), 1e5) }
	return part(logs[0]), part(logs[1]), part(logs[2])
}
