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
func (b *Budget) ProposeBalances(scenario longlines.Scenario, shortestKm, longestKm float64) error {
	configA, configB, err := scenario.Ends()
	if err != nil {
		return err
	}
	b.A.Balance, err = proposeBalance(configA, scenario.A.Cable, shortestKm, longestKm)
	if err != nil {
		return fmt.Errorf("a balance for end A: %w", err)
	}
	b.B.Balance, err = proposeBalance(configB, scenario.B.Cable, shortestKm, longestKm)
	if err != nil {
		return fmt.Errorf("a balance for end B: %w", err)
	}
	return nil
}

// proposeBalance returns the best network for an end, over a range of lengths of a cable. It returns nil if the end's
// echo is not that of a hybrid.
func proposeBalance(config hybrid.Config, cable string, shortestKm, longestKm float64) (*Balance, error) {
	if config.FourWire || len(config.EchoPath) > 0 {
		return nil, nil
	}
	network, worstDB, err := hybrid.BestBalance(config, cable, shortestKm, longestKm)
	if err != nil {
		return nil, err
	}
	return &Balance{
		Network:         network.String(),
		ShortestKm:      shortestKm,
		LongestKm:       longestKm,
		WorstEchoLossDB: clampDB(worstDB),
	}, nil
}
