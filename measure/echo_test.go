package measure_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

func echoOf(ctx context.Context, t *testing.T, settings string) (measure.EchoResult, error) {
	t.Helper()
	s := longlines.Default()
	for setting := range strings.FieldsSeq("system=group traffic.load=none " + settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return measure.Echo(ctx, s, measure.Options{Threads: 1})
}

func TestEchoOfKnownEnds(t *testing.T) {
	const reflecting = "b.port=600 b.balance=600 b.loop_km=0 b.set=open "
	for _, c := range []struct {
		settings                   string
		echoDB, stabilityDB, delay float64
	}{
		// A stability loss of 0 is not checked. These two are cases of Q.552 I.8.4.
		{"", 32.66, 0, 1},
		{"b.set=etsi b.loop_km=4 route.extra_delay_ms=300 route.frequency_offset_hz=10", 21.81, 0, 601},
		{reflecting, 7, 7, 1},
		{reflecting + "a.set=open circuit.loss_db=-10", 7, 7, 1}, // which would sing
		{"b.termination=four-wire", measure.NoPathDB, measure.NoPathDB, 0},
	} {
		r, err := echoOf(t.Context(), t, "route.length_km=0 "+c.settings)
		if err != nil {
			t.Fatal(err)
		}
		const terminalsMs = 2 * 2.5
		if math.Abs(r.EchoLossDB-c.echoDB) > 0.1 || c.stabilityDB != 0 && math.Abs(r.StabilityLossDB-c.stabilityDB) > 0.1 ||
			math.Abs(r.RoundTripMs-c.delay-terminalsMs) > 0.7 || !(r.TELRDB <= measure.NoPathDB) {
			t.Errorf("%+v: got %+v", c, r)
		}
	}
}

func TestEchoCountsEchoControl(t *testing.T) {
	for _, control := range []string{"suppressor", "canceller"} {
		r, err := echoOf(t.Context(), t, "b.set=open b.port=600 b.balance=600 b.loop_km=0 b.echo_control="+control)
		t.Logf("%s: %+v", control, r)
		if err != nil || r.EchoControlDB < 55 || math.Abs(r.EchoLossDB-r.EchoControlDB-7) > 0.1 || r.TELRDB < 60 {
			t.Error("want 7 dB from the pad, and 55 dB or more from the device", err)
		}
	}
}

func TestEchoFailsPlainly(t *testing.T) {
	if _, err := echoOf(t.Context(), t, "faults.break=true"); err == nil || !strings.Contains(err.Error(), "does not cross") {
		t.Errorf("a cut cable gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := echoOf(ctx, t, ""); !errors.Is(err, context.Canceled) {
		t.Errorf("an interruption gives %v", err)
	}
}

func TestEchoCountsGoToReturnCrosstalk(t *testing.T) {
	// A is rated 8 + 2 dB, and the crosstalk meets the circuit's pad of 0.5 dB once.
	const quiet = "a.termination=four-wire b.termination=four-wire route.regulation=false route.extra_delay_ms=50 "
	for settings, wantDB := range map[string]float64{
		"route.go_to_return_db=15":                                   15.5,
		"route.go_to_return_db=15 route.frequency_offset_hz=40":      15.5,
		"route.go_to_return_db=80 traffic.load=noise":                80.5,             // far below the noise
		"route.go_to_return_db=15 system=g325-1 route.length_km=100": measure.NoPathDB, // a band for each direction
		"traffic.load=noise":                                         measure.NoPathDB,
	} {
		r, err := echoOf(t.Context(), t, quiet+settings)
		if err != nil {
			t.Fatal(err)
		}
		wantTELR := min(wantDB+10, measure.NoPathDB)
		if !(math.Abs(r.GoToReturnLossDB-wantDB) < 0.3 && math.Abs(r.TELRDB-wantTELR) < 0.3) {
			t.Errorf("%s: got %+v, want %g dB by go-to-return", settings, r, wantDB)
		}
	}
}

func TestEchoReadsPhaseRollAndATailCircuit(t *testing.T) {
	const reflecting = "route.length_km=0 b.port=600 b.balance=600 b.loop_km=0 b.set=open "
	plain, err := echoOf(t.Context(), t, reflecting+"route.frequency_offset_hz=30")
	if err != nil || math.Abs(plain.PhaseRollHz) > 0.02 {
		t.Fatalf("with no roll: %+v, %v", plain, err)
	}
	const tailMs = 2 * (50 + 1.5) // with its filters
	r, err := echoOf(t.Context(), t, reflecting+"route.phase_roll_hz=0.25 b.tail_circuit_ms=50 b.tail_roll_hz=-3")
	t.Logf("%+v\n%+v", plain, r)
	if err != nil || math.Abs(r.PhaseRollHz+2.75) > 0.02 || math.Abs(r.RoundTripMs-plain.RoundTripMs-tailMs) > 1 ||
		math.Abs(r.TELRDB-plain.TELRDB) > 0.4 || math.Abs(r.StabilityLossDB-7) > 0.1 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestEchoSeesWhatPhaseRollDoesToACanceller(t *testing.T) {
	const beyondCarrier = "b.balance=150 b.echo_control=canceller b.nlp=false b.tail_circuit_ms=2 b.room_noise_dba=50 "
	steady, errSteady := echoOf(t.Context(), t, beyondCarrier)
	rolling, errRolling := echoOf(t.Context(), t, beyondCarrier+"b.tail_roll_hz=2")
	if err := errors.Join(errSteady, errRolling); err != nil || steady.EchoControlDB < 25 || rolling.EchoControlDB > 10 {
		t.Errorf("it cancels %.1f dB, and %.1f under roll: %v", steady.EchoControlDB, rolling.EchoControlDB, err)
	}
}

func TestEchoReadsTheConditionsThatACallStates(t *testing.T) {
	r, err := echoOf(t.Context(), t, "a.telr_db=25 a.echo_loss_db=20 circuit.round_trip_ms=100 b.tail_circuit_ms=5")
	if err != nil || math.Abs(r.TELRDB-25) > 0.3 || math.Abs(r.RoundTripMs-100) > 1 {
		t.Errorf("got %+v, %v", r, err)
	}
	r, err = echoOf(t.Context(), t, "b.echo_loss_db=12")
	if err != nil || math.Abs(r.EchoLossDB-12) > 0.1 {
		t.Errorf("got %+v, %v", r, err)
	}
}
