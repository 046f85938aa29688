//go:build acceptance

package command

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A modemResult is what testdata/modems.c reports. The bits of a fax are its pixels.
type modemResult struct {
	BitRate      int `json:"bit_rate"`
	Bits, Errors int
}

// buildModems compiles spandsp's modems, and returns a way to run a pair through pipe.
func buildModems(t *testing.T) func(t *testing.T, modem, scenario string) modemResult {
	program := filepath.Join(t.TempDir(), "modems")
	if output, err := exec.CommandContext(t.Context(), "cc", "-O2", "-o", program, "testdata/modems.c", "-lspandsp", "-ltiff").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s(this test needs the Debian packages gcc and libspandsp-dev)", err, output)
	}
	return func(t *testing.T, modem, scenario string) (result modemResult) {
		t.Helper()
		line := startPipe(t, "--threads 1 "+scenario)
		var report strings.Builder
		modems := exec.CommandContext(t.Context(), program, modem)
		modems.Dir, modems.Stdin, modems.Stdout, modems.Stderr = t.TempDir(), line.heard, line.spoken, &report
		err := modems.Run()
		line.spoken.Close()
		if status := line.status(t); status != statusDone || err != nil || json.Unmarshal([]byte(report.String()), &result) != nil {
			t.Fatalf("pipe: status %d: %s\nmodems: %v: %s", status, &line.errors, err, &report)
		}
		t.Logf("%+v", result)
		return result
	}
}

func TestSpandspCrossesThePipe(t *testing.T) {
	cross := buildModems(t)
	const land, satellite, quiet = "--system 300", "canceller --system 300", " --set traffic.load=none"
	const reference = "--set route.layout=reference"
	for _, c := range []struct {
		name, modem, scenario string
		bitRate               int
	}{
		{"V.22bis", "v22bis", land, 2400},
		{"V.22bis by satellite", "v22bis", satellite, 2400},
		{"V.17, conditioned", "v17", reference + " --set circuit.conditioning=m1020", 14400},
		{"fax", "fax", land + quiet, 14400},
		{"fax by satellite", "fax", satellite + quiet, 14400},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := cross(t, c.modem, c.scenario); got.BitRate != c.bitRate || got.Bits == 0 || got.Errors > 0 {
				t.Errorf("want %d bit/s with no error", c.bitRate)
			}
		})
	}
	t.Run("V.17 needs the conditioning", func(t *testing.T) {
		if cross(t, "v17", reference).Errors == 0 {
			t.Error("want errors")
		}
	})
	for _, modem := range []string{"v22bis", "fax"} {
		t.Run(modem+" notices planted clicks", func(t *testing.T) {
			if cross(t, modem, "--system group --set faults.impulses_per_minute=60 --set faults.impulse_dbm0=0").Errors == 0 {
				t.Error("want errors")
			}
		})
	}
}
