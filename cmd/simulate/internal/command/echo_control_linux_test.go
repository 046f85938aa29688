package command

import (
	"os"
	"testing"
)

func TestCtrlCKeepsACallWithAnEchoControlProgram(t *testing.T) {
	// Each answers 20 packets and marks that it has. Then one goes on, and the other stalls.
	const start = "answer() { head -c 320 | wc -c | grep -q 320 && head -c 160 /dev/zero; }; " +
		"for i in $(seq 20); do answer; done; echo >running; "
	for _, rest := range []string{"while answer; do :; done", "cat >/dev/null"} {
		t.Chdir(t.TempDir())
		p := newProcess(t, "", smallCall+"--no-report --seconds 1e5 --echo-control-b")
		p.Args = append(p.Args, start+rest)
		p.start(t)
		awaitFile(t, "running", 1)
		_ = p.Process.Signal(os.Interrupt)
		if status := p.status(t); status != statusInterrupted {
			t.Fatalf("%s: status %d, %s", rest, status, p.errors.String())
		}
		if samples, _ := loadRecording(t, "out/a.wav"); len(samples) < 20*80 {
			t.Errorf("%s: it keeps %d samples", rest, len(samples))
		}
	}
}
