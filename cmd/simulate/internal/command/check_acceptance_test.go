//go:build acceptance

package command

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"os/exec"
	"path/filepath"

	"github.com/longlines-fdm/longlines/measure"
)

func TestBaselineHoldsOnThePlainGoKernels(t *testing.T) {
	const variable = "LONGLINES_TEST_BASELINE"
	if path := os.Getenv(variable); path != "" {
		mustRunLine(t, "check --baseline "+path)
		return
	}
	path := filepath.Join(t.TempDir(), "base.json")
	mustRunLine(t, "check --only response --save "+path)
	again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), "LONGLINES_ISA=go", variable+"="+path)
	if output, err := again.CombinedOutput(); err != nil {
		t.Errorf("%v:\n%s", err, output)
	}
}

func TestEachCheckFailsOnItsFault(t *testing.T) {
	const elliptic = "terminal.filter=elliptic "
	const narrow = "system=g235-group "
	const stations = "system=300 route.layout=reference "
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"second": "like = 'g322-12'\nrepeater.second_harmonic_db = 67", "third": "like = 'g322-12'\nrepeater.third_harmonic_db = 69",
		"overload": "like = 'g322-12'\nrepeater.overload_dbm = 13", "hiss": "like = 'g322-12'\nrepeater.noise_figure_db = 11",
		"unbalanced": "like = 'g311-a'\ncrosstalk.far_end_db = 64",
	} {
		saveScratch(t, name+".toml", text)
	}
	// The faults of radio and television are planted beside their checks.
	tried := map[string]bool{"fading": true, "baseband": true, "hf": true, "maritime": true, "television": true}
	for _, c := range []struct{ kind, fault, fails string }{
		{"response", elliptic + "terminal.edge_hz=1400", "G.232 §1, pair loss, 300 to 400"},
		{"response", elliptic + "terminal.edge_hz=1800 terminal.ripple_db=1", "G.232 §2"},
		{"response", elliptic + "terminal.order=16 terminal.rejection_db=120 terminal.edge_hz=1300", "G.232 §3"},
		{"suppression", elliptic + "terminal.edge_hz=2000", "G.232 §13.1"},
		{"suppression", elliptic + "terminal.edge_hz=2000", "receive loss, 3855 to 3865 Hz"},
		{"suppression", elliptic + "terminal.edge_hz=2000", "send loss, -145 to -135 Hz"},
		{"suppression", elliptic + "terminal.edge_hz=2000", "noise within 25 Hz of a pilot"},
		{"suppression", elliptic + "terminal.edge_hz=2100", "G.232 Annex A"},
		{"linearity", "terminal.limit_dbm0=2", "G.232 §7"},
		{"linearity", "terminal.limit_dbm0=13", "G.232 §8"},
		{"through", stations + "route.through=faulty", "G.242 §2.1, through.group loss"},
		{"through", stations + "route.through=faulty", "the edge of a dropped group"},
		{"through", stations + "route.through=faulty", "G.242 §3.1, through.supergroup loss, 308000"},
		{"leak", "faults.carrier_leak_dbm0=-25", "leak of a channel"},
		{"leak", "faults.carrier_leak_dbm0=-29", "leak of a group"},
		{"adjacent", "terminal.filter=faulty", "G.232 §9.2"},
		{"modulator", "terminal.filter=faulty", "G.222 §4"},
		{"noise", "system=300 route.drive_db=12", "G.222 §1.1, noise"},
		{"noise", "system=300 route.drive_db=-9", "noise of the line"},
		{"noise", "terminal.filter=faulty", "all the modulating"},
		{"npr", "system=300 route.drive_db=12", "G.228"},
		{"tone", "route.frequency_offset_hz=5", "G.225"},
		{"tone", "faults.hum_db=43", "G.229 §1.1"},
		{"tone", "faults.jitter_deg=7", "G.229 §2"},
		{"tone", "faults.block_pilot_db=2", "G.214"},
		{"crosstalk", "system=300 route.drive_db=-25", "G.232 §9.1"},
		{"crosstalk", "system=300 route.drive_db=6", "G.221 §2.2"},
		{"crosstalk", "route.go_to_return_db=50", "G.232 §9.3, go-to-return"},
		{"crosstalk", "route.go_to_return_db=46.5", "G.232 §9.3 (A)"},
		{"crosstalk", "route.go_to_return_db=39.5", "G.221 §2.1, near-end"},
		{"crosstalk", "faults.group_crosstalk_db=64", "G.232 §9.1"},
		{"crosstalk", "system=supergroup route.go_to_return_db=79", "G.233 §12, go-to-return crosstalk ratio of the group"},
		{"crosstalk", "system=300 route.length_km=50 route.go_to_return_db=84", "G.233 §12, go-to-return crosstalk ratio of the higher"},
		{"interference", "faults.broadcast_khz=77 faults.broadcast_dbm0=-64", "G.221 §5"},
		{"interference", "faults.broadcast_khz=99 faults.broadcast_dbm0=-70", "G.221 §4"},
		{"regulation", "system=300 route.regulation=false", "left of that step"},
		{"crosstalk", "route.crosstalk_db=60", "second system"},
		{"pilots", "faults.block_pilot_db=0.3", "G.241 §3"},
		{"pilots", "faults.loss_db=6", "G.241 §1"},
		{"response", narrow + elliptic + "terminal.order=16 terminal.rejection_db=120", "G.235 §3"},
		{"response", narrow + elliptic + "terminal.ripple_db=1", "G.235 §2"},
		{"suppression", narrow + elliptic + "terminal.order=2 terminal.rejection_db=20", "G.235 §9.1"},
		{"linearity", narrow + "terminal.limit_dbm0=9", "G.235 §6, change of gain at +15"},
		{"linearity", narrow + "terminal.limit_dbm0=3", "G.235 §6, change of gain up to"},
		{"leak", narrow + "faults.carrier_leak_dbm0=-69", "G.235 §5"},
		{"adjacent", narrow + "terminal.filter=faulty", "G.235 §7.2"},
		{"crosstalk", narrow + "route.go_to_return_db=62", "G.235 §7.1"},
		{"noise", "system=g361-1 route.weather=iced", "B to A; the limit is at most 20000"},
		{"pilots", "system=g322-12 route.length_km=50 faults.line_pilot_db=-2", "against -15 dBm0"},
		{"repeater", "system=second.toml", "second harmonic"},
		{"repeater", "system=third.toml", "third harmonic"},
		{"repeater", "system=overload.toml", "overload point"},
		{"repeater", "system=hiss.toml", "noise figure"},
		{"coupling", "system=unbalanced.toml", "G.313 §2"},
		{"regulation", "system=g323 route.regulation=false", "G.323 §5"},
		{"regulation", "system=g361-1 route.regulation=false", "a wet span"},
		{"regulation", "system=300 route.regulation=false", "warmer"},
		{"section", "system=g325-1 route.frequency_offset_hz=0.4", "G.325 §5"},
		{"canceller", "b.tail_ms=2", "G.168 test 2B"},
		{"impulses", "faults.impulses_per_minute=300", "G.123"},
	} {
		tried[c.kind] = true
		status, stdout, stderr := runLine(t, "check --json --only "+c.kind+" --set system=group --set "+strings.ReplaceAll(c.fault, " ", " --set "))
		var r measure.Report
		if err := json.Unmarshal([]byte(stdout), &r); err != nil || status != statusLimitMissed || !strings.Contains(fmt.Sprint(r.Err()), c.fails) {
			t.Errorf("%s should fail %s: status %d, %v, %s", c.fault, c.fails, status, r.Err(), stderr)
		}
	}
	if len(tried) != len(measure.Kinds()) {
		t.Errorf("%d of the %d kinds have a fault", len(tried), len(measure.Kinds()))
	}
}
