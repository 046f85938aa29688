package budget

import (
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
)

// A Balance is the three-element network whose worst echo loss over a range of loop lengths is
// greatest (Q.552 I.8.2).
type Balance struct {
	// Network is in the form that a scenario takes.
	Network         string  `json:"network"`
	ShortestKm      float64 `json:"shortest_km"`
	LongestKm       float64 `json:"longest_km"`
	WorstEchoLossDB float64 `json:"worst_echo_loss_db"`
}

// ProposeBalances finds the best network for each two-wire end of the scenario that the budget
// was drawn from, with that end's own port, cable and telephone.
func (b *Budget) ProposeBalances(s longlines.Scenario, shortestKm, longestKm float64) error {
	configA, configB, err := s.Ends()
	if err != nil {
		return err
	}
	propose := func(name string, c hybrid.Config, cable string) (*Balance, error) {
		if c.FourWire || len(c.EchoPath) > 0 {
			return nil, nil
		}
		network, worstDB, err := hybrid.BestBalance(c, cable, shortestKm, longestKm)
		if err != nil {
			return nil, fmt.Errorf("a balance for end %s: %w", name, err)
		}
		return &Balance{network.String(), shortestKm, longestKm, finite(worstDB)}, nil
	}
	if b.A.Balance, err = propose("A", configA, s.A.Cable); err != nil {
		return err
	}
	b.B.Balance, err = propose("B", configB, s.B.Cable)
	return err
}
