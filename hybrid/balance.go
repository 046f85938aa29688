package hybrid

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

// The design values of the search for a balance network.
const (
	// balanceLoops is the number of loop lengths at which a network is judged.
	balanceLoops = 17
	// ampleEchoLossDB is a loss beyond which no echo is worth chasing.
	ampleEchoLossDB = 100.0
	// minComponentValue is the least that can be bought, in ohms or nanofarads.
	minComponentValue = 1
	// maxComponentValue is the greatest, likewise.
	maxComponentValue = 1e5

	// firstSimplexSize is the first step in the natural logarithm of each component: a factor of 1.6.
	firstSimplexSize = 0.5
	// maxEvaluations is the number of networks that are tried from each start, at most.
	maxEvaluations = 600
	// convergenceDB is the gain in echo loss that counts as progress.
	convergenceDB = 1e-4
	// convergenceIterations is the number of steps with no progress that ends a search.
	convergenceIterations = 40
)

// BestBalance finds the network Rs + (Rp ∥ Cp) whose worst echo loss is greatest
// over loops of shortestKm to longestKm (Q.552 I.8.2), and returns that loss. The
// cable is the text that [ParseLoop] reads. The port, the set, the pads and the
// codec are those of c.
func BestBalance(
	c Config, cable string, shortestKm, longestKm float64,
) (best Impedance, worstEchoLossDB float64, err error) {
	if c.FourWire {
		return Impedance{}, 0, errors.New("a four-wire end has no balance network")
	}
	if shortestKm > longestKm {
		return Impedance{}, 0, fmt.Errorf("loops of %g to %g km: give the shorter first", shortestKm, longestKm)
	}
	c.Balance = Impedance{network: etsi} // so that c need not have one to be valid
	c.EchoPath = nil
	if err := c.Validate(); err != nil {
		return Impedance{}, 0, err
	}

	loops, err := evenlySpacedLoops(cable, shortestKm, longestKm)
	if err != nil {
		return Impedance{}, 0, err
	}
	best, err = newBalanceProblem(c, loops).solve()
	if err != nil {
		return Impedance{}, 0, err
	}

	c.Balance = best
	worstEchoLossDB = math.Inf(1)
	for _, loop := range loops {
		c.Loop = loop
		worstEchoLossDB = min(worstEchoLossDB, EchoLossDB(c.echoGain))
	}
	return best, worstEchoLossDB, nil
}

// evenlySpacedLoops returns loops of one cable, with lengths in equal steps from shortestKm to longestKm.
func evenlySpacedLoops(cable string, shortestKm, longestKm float64) (*[balanceLoops]Loop, error) {
	var loops [balanceLoops]Loop
	for i := range loops {
		share := float64(i) / (balanceLoops - 1)
		km := min(voiceband.Mix(shortestKm, longestKm, share), longestKm) // which rounding might pass
		loop, err := ParseLoop(cable, km)
		if err != nil {
			return nil, err
		}
		loops[i] = loop
	}
	return &loops, nil
}

// A balanceNetwork is Rs + (Rp ∥ Cp).
type balanceNetwork struct {
	seriesOhms   float64
	parallelOhms float64
	nanofarads   float64
}

// startingNetworks are where the searches begin: etsi, and one well to each side of it.
var startingNetworks = [...]balanceNetwork{
	{seriesOhms: 270, parallelOhms: 750, nanofarads: 150},
	{seriesOhms: 100, parallelOhms: 1600, nanofarads: 30},
	{seriesOhms: 600, parallelOhms: 200, nanofarads: 1000},
}

// logarithms returns the network as a point of the search, which works on the natural logarithms of the components.
// So they stay positive, and a step is the same proportion of each.
func (n balanceNetwork) logarithms() []float64 {
	return []float64{math.Log(n.seriesOhms), math.Log(n.parallelOhms), math.Log(n.nanofarads)}
}

// networkFromLogarithms is the inverse of [balanceNetwork.logarithms], but keeps to values that can be bought.
func networkFromLogarithms(logarithms []float64) balanceNetwork {
	value := func(logarithm float64) float64 {
		return min(max(math.Exp(logarithm), minComponentValue), maxComponentValue)
	}
	return balanceNetwork{
		seriesOhms:   value(logarithms[0]),
		parallelOhms: value(logarithms[1]),
		nanofarads:   value(logarithms[2]),
	}
}

// A balanceProblem holds all of the echo that does not depend on the balance network, at each point of the echo
// loss integral. By Q.552 I-2 the echo is (line - balance) / (port + balance) times a factor.
type balanceProblem struct {
	jw     [echoLossPoints]complex128
	port   [echoLossPoints]complex128
	line   [balanceLoops][echoLossPoints]complex128 // the input impedance of each loop
	factor [balanceLoops][echoLossPoints]complex128
}

// newBalanceProblem works out the tables for the port and the telephone of c, with each of the loops between them.
func newBalanceProblem(c Config, loops *[balanceLoops]Loop) *balanceProblem {
	p := &balanceProblem{}
	for i := range echoLossPoints {
		hz := echoLossPointHz(i)
		port := c.Port.At(hz)
		p.jw[i] = complexFrequency(hz)
		p.port[i] = port
		for j, loop := range loops {
			line := loop.Input(c.Set, hz)
			p.line[j][i] = line
			p.factor[j][i] = 2 * port / clampImpedance(line+port)
		}
	}
	return p
}

// worstEchoLossDB returns the least echo loss that a network gives on any of the loops, without the pads.
func (p *balanceProblem) worstEchoLossDB(n balanceNetwork) float64 {
	var balance, inverseSum [echoLossPoints]complex128
	for i := range balance {
		parallelAdmittance := complex(1/n.parallelOhms, 0) + p.jw[i]*complex(n.nanofarads*nano, 0)
		balance[i] = complex(n.seriesOhms, 0) + 1/parallelAdmittance
		inverseSum[i] = 1 / (p.port[i] + balance[i])
	}

	worstDB := ampleEchoLossDB
	for j := range p.line {
		echo := func(i int) complex128 { return p.factor[j][i] * (p.line[j][i] - balance[i]) * inverseSum[i] }
		worstDB = min(worstDB, weightedLossDB(echo))
	}
	return worstDB
}

// solve returns the network whose worst echo loss is greatest, rounded to an ohm and a tenth of a nanofarad.
//
// It searches by the simplex method of Nelder and Mead, which needs no gradient: a worst case has ridges where there
// is none. A simplex can stall on such a ridge, so it starts from several networks.
func (p *balanceProblem) solve() (Impedance, error) {
	problem := optimize.Problem{
		Func: func(logarithms []float64) float64 { return -p.worstEchoLossDB(networkFromLogarithms(logarithms)) },
	}
	best := optimize.Location{F: math.Inf(1)}
	for _, start := range startingNetworks {
		settings := &optimize.Settings{
			FuncEvaluations: maxEvaluations,
			Converger:       &optimize.FunctionConverge{Absolute: convergenceDB, Iterations: convergenceIterations},
		}
		method := &optimize.NelderMead{SimplexSize: firstSimplexSize}
		result, err := optimize.Minimize(problem, start.logarithms(), settings, method)
		if err != nil {
			return Impedance{}, fmt.Errorf("searching for a balance network: %w", err)
		}
		if result.F < best.F {
			best = result.Location
		}
	}
	n := networkFromLogarithms(best.X)
	return ParseImpedance(fmt.Sprintf("%.0f+(%.0f||%.1fn)", n.seriesOhms, n.parallelOhms, n.nanofarads))
}
