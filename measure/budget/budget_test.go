package budget_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

func draw(t *testing.T, settings string) (longlines.Scenario, budget.Budget) {
	t.Helper()
	s := longlines.Default()
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	plan, err := budget.Draw(s)
	if err != nil {
		t.Fatal(err)
	}
	return s, plan
}

func want(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

// Ports of 600 Ω with no loop have no loss but their pads, and an open one reflects everything.
const bare = "system=group a.port=600 a.balance=600 a.loop_km=0 b.port=600 b.balance=600 b.loop_km=0 "

func TestAPlanThatCanBeAddedUpByHand(t *testing.T) {
	_, plan := draw(t, bare+"circuit.loss_db=2 b.set=1800 b.t_pad_db=1")
	const filtersDB = 0.1 // at 1020 Hz, where their ripple has its greatest loss. Over the band they have half of that.
	want(t, "A's SLR", plan.A.SLRDB, 5, 1e-6)
	want(t, "A's RLR", plan.A.RLRDB, -8+7, 1e-6)
	want(t, "B's echo loss", plan.B.EchoLossDB, 7+1+6.02, 0.01)
	want(t, "A's TELR", plan.A.TELRDB, 5-1+2*(2+filtersDB/2)+14.02, 0.05)
	want(t, "the level at B's port", float64(plan.LevelsAB[len(plan.LevelsAB)-2].DBr), -2-filtersDB-7, 0.02)
	want(t, "the limit of G.222", float64(plan.NoiseAB.Limit), 10000, 0)
	want(t, "the limit of G.123", float64(plan.NoiseAB.G123Limit), 12000, 0)
}

func TestTheRiskOfSingingInG122(t *testing.T) {
	// Four circuits, and a mean of 10 dB round the loop.
	for _, settings := range []string{"", "circuit.loss_deviation_db=1 seed=5"} {
		_, plan := draw(t, bare+"a.set=open b.set=open a.r_pad_db=5 b.r_pad_db=5 circuit.loss_db=0 circuit.tandem=4 "+settings)
		want(t, "the risk", plan.Loop.Risk, 0.0062, 0.0003)
	}
}

func TestTheProposedBalanceBeatsThatOfQ552(t *testing.T) {
	s, plan := draw(t, "a.termination=four-wire b.set=etsi")
	if err := plan.ProposeBalances(s, 0, 4); err != nil || plan.A.Balance != nil {
		t.Fatal(err, plan.A.Balance)
	}
	for _, km := range []string{"0", "1.7", "4"} {
		_, fitted := draw(t, "system=group b.set=etsi b.loop_km="+km+" b.balance="+plan.B.Balance.Network)
		if got := fitted.B.EchoLossDB; got < 27.16 || got < plan.B.Balance.WorstEchoLossDB-1e-6 {
			t.Errorf("%+v gives %.2f dB at %s km", plan.B.Balance, got, km)
		}
	}
	if err := plan.ProposeBalances(s, math.NaN(), 4); err == nil {
		t.Error("a length of NaN was accepted")
	}
}

func TestTheVerdictNamesTheTrouble(t *testing.T) {
	const quiet = "system=group route.length_km=100 "
	for settings, words := range map[string]string{
		"route.extra_delay_ms=100 b.balance=600":                                     "A most is the echo",
		"route.extra_delay_ms=400 a.echo_control=canceller b.echo_control=canceller": "the delay",
		"b.loop_km=12":          "a faint voice",
		"route.crosstalk_db=30": "most is crosstalk",
		"route.crosstalk_db=60 b.national_noise_pw0p=1e5": "most is noise.",
		"route.crosstalk_db=30 b.loop_km=12":              "faint voice. A hears crosstalk",
		"route.crosstalk_db=47":                           "B hears crosstalk",
		"route.extra_delay_ms=100 route.go_to_return_db=15 a.echo_control=canceller b.echo_control=canceller": "is the echo",
		"circuit.loss_db=-30":        "sings",
		"a.set_balance=50":           "the sidetone",
		"route.terminal_noise=false": "excellent",
	} {
		if _, plan := draw(t, quiet+settings); !strings.Contains(plan.Verdict, words) {
			t.Errorf("%s: the verdict is %q, want %q in it", settings, plan.Verdict, words)
		}
	}
}

func TestFiguresAreFiniteAndNamedAsInJSON(t *testing.T) {
	for _, settings := range []string{
		"route.layout=reference a.codec=alaw b.codec=ulaw circuit.compandor=true",
		"route.model=ideal route.length_km=0 a.termination=four-wire b.termination=four-wire traffic.load=none",
		"a.set=open b.set=short a.port=short b.port=open a.balance=1H b.balance=1n circuit.loss_db=-40",
		"route.drive_db=40 a.loop_km=50 b.r_pad_db=-20 b.t_pad_db=-20 b.set_slr_db=-20 b.set_rlr_db=-30",
		"system=group circuit.tandem=12 circuit.loss_deviation_db=6 circuit.loss_db=60 route.extra_delay_ms=2000 a.set_slr_db=40",
	} {
		_, plan := draw(t, settings)
		text, err := json.Marshal(plan)
		var object map[string]any
		if err != nil || json.Unmarshal(text, &object) != nil {
			t.Fatalf("%s: %v", settings, err)
		}
		for _, f := range plan.Figures() {
			var value any = object
			for name := range strings.SplitSeq(f.Name, ".") {
				value = value.(map[string]any)[name]
			}
			if value != f.Value {
				t.Errorf("%s: %s is %g, but %v in JSON", settings, f.Name, f.Value, value)
			}
		}
	}
	if _, err := budget.Draw(longlines.Scenario{}); err == nil {
		t.Error("the zero scenario was accepted")
	}
}

func TestTheLimitsOfANationalSystem(t *testing.T) {
	// Of these figures, only the objectives that G.121 §2, §3 and G.123 §4 set are counted.
	for settings, missed := range map[string]string{
		"":                                   "",
		"b.termination=four-wire":            "",
		"a.set_slr_db=1.9":                   "a.slr_db",
		"a.set_slr_db=16.4 a.set_rlr_db=6.4": "",
		"a.set_slr_db=16.6 b.set_rlr_db=6.6": "a.slr_db b.rlr_db",
		"b.t_pad_db=4.1":                     "b.asymmetry_db",
		"a.r_pad_db=15.1":                    "asymmetry_db a.asymmetry_db",
		"b.national_noise_pw0p=10001":        "b.send_noise_pw0p",
		"b.national_noise_pw0p=9999 b.room_noise_dba=80": "",
	} {
		_, plan := draw(t, bare+settings)
		var got []string
		for _, f := range plan.Figures() {
			for _, o := range f.Objectives {
				if !o.Met(f.Value) && (strings.HasPrefix(o.Clause, "G.121 §2") || o.Clause == "G.123 §4") {
					got = append(got, f.Name)
				}
			}
		}
		if strings.Join(got, " ") != missed {
			t.Errorf("%s misses %v, want %q", settings, got, missed)
		}
	}
}

func TestEachSectionHasTheNoiseThatIsMeasuredOnItAlone(t *testing.T) {
	s, _ := draw(t, "system=300 traffic.load=noise route.terminal_noise=false")
	s.Sections = []longlines.Section{{LengthKm: 100, Station: "none"}, {LengthKm: 400, Station: "channel"}, {LengthKm: 200, Station: "none"}}
	plan, err := budget.Draw(s)
	if err != nil || len(plan.Sections) != 3 || plan.Sections[1].Circuit != 1 || plan.Sections[2].Circuit != 2 {
		t.Fatalf("%+v: %v", plan.Sections, err)
	}
	for i, section := range plan.Sections {
		alone := s
		alone.Sections = s.Sections[i : i+1]
		read, err := measure.Noise(t.Context(), alone, measure.Options{Seconds: 0.3})
		if err != nil {
			t.Fatal(err)
		}
		want(t, "from A to B, in dBm0p", float64(section.NoiseAB.DBm0p()), float64(read[0].DBm0p), 1)
		want(t, "and back", float64(section.NoiseBA), float64(section.NoiseAB), 1e-6)
	}
}
