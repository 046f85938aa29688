package longlines

import (
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// radioDefaults gives a radiotelephone system the circuit that its Recommendation asks for.
func radioDefaults(s *Scenario) {
	system, err := s.LineSystem()
	if err != nil || system.Medium != line.HFRadio && system.Medium != line.Satellite {
		return
	}
	// G.451 §2.4 and G.473 §6.7. Neither has another channel to load.
	s.A.EchoControl, s.B.EchoControl, s.Traffic.Load = "suppressor", "suppressor", testsignals.None
	if system.Medium == line.HFRadio {
		s.Route.LengthKm = 5500 // an ocean
		return
	}
	// A is a ship with four-wire switching and a two-wire telephone, type C of Table 1/G.473. Its
	// pads make up for the short loop, and give the 12 dB of §4.2 with the telephone on its hook.
	s.Route.LengthKm, s.Circuit.Compandor, s.Circuit.LossDB = 0, true, 2
	s.A.LoopKm, s.A.Port, s.A.Balance, s.A.RPadDB, s.A.TPadDB = 0.1, "600", "600", 9.5, 2.5
}
