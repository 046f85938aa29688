//go:build acceptance

package command

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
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
