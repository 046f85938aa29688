package engine_test

import (
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// endsCompare holds the plan on paper to what signals find, within 1 dB.
func endsCompare(t *testing.T, s longlines.Scenario, noiseS float64) {
	t.Helper()
	plan, err := budget.Draw(s)
	if err != nil {
		t.Fatal(err)
	}
	echo, err := measure.Echo(t.Context(), s, measure.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	plantWant(t, "echo loss less the plan's", echo.EchoLossDB-plan.B.EchoLossDB, 0, 1)
	plantWant(t, "stability loss less the plan's", echo.StabilityLossDB-plan.B.StabilityLossDB, 0, 1)
	plantWant(t, "TELR less the plan's", echo.TELRDB-plan.A.TELRDB, 0, 1)
	plantWant(t, "loss to B less the plan's", echo.LossABDB-plan.LossDB, 0, 1)
	plantWant(t, "loss to A less the plan's", echo.LossBADB-plan.LossDB, 0, 1)
	plantWant(t, "round trip in ms less the plan's", echo.RoundTripMs-plan.A.RoundTripMs, 0, 1)

	settleS := 0.3 + plan.A.RoundTripMs/1000
	idle := endsRun(t, s, settleS+noiseS, nil, nil, "b.receive")["b.receive"]
	noise := level.PW0p(idle[len(idle)-int(noiseS*plantRateHz):].pW0p()).DBm0p()
	if plan.B.Noise > -90 || noise > -90 { // the simulator's own floor lies lower
		plantWant(t, "noise less the plan's", float64(noise-plan.B.Noise), 0, 1)
	}
}

func TestTheBudgetAgreesWithSignals(t *testing.T) {
	for _, c := range []struct{ name, settings string }{
		{"satellite-echo", "route.frequency_offset_hz=30"},
		{"near-singing", ""},
		{"long-loop", "a.codec=alaw b.codec=ulaw a.set_slr_db=3"},
		{"long-loop", "b.cable=24awgH88 faults.induction_mv=1 circuit.loss_db=6"},
		{"long-loop", "a.handset=irs b.handset=carbon a.room_noise_dba=60"},
		{"long-loop", "a.national_noise_pw0p=4000 b.echo_path=0.1"},
		{"long-loop", "circuit.tandem=3 circuit.loss_deviation_db=2 b.set=open"},
		{"long-loop", "circuit.compandor=true a.termination=four-wire"},
		{"long-loop", "traffic.load=noise route.crosstalk_db=50 b.termination=four-wire"},
		{"long-loop", "system=300 traffic.load=noise route.length_km=2500"},
	} {
		t.Run(c.name+" "+c.settings, func(t *testing.T) {
			endsCompare(t, endsScenario(t, c.name, "system=group traffic.load=none "+c.settings), 1)
		})
	}
}
