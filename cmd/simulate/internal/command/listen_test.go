package command

import (
	"io"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

func runLiveCommand(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = Run(t.Context(), args, &out, &errs)
	return status, out.String(), errs.String()
}

func expectLiveRefusal(t *testing.T, want string, args ...string) {
	t.Helper()
	if status, _, stderr := runLiveCommand(t, args...); status != statusBadInput || !strings.Contains(stderr, want) {
		t.Errorf("%v: status %d and %q, want %q", args, status, stderr, want)
	}
}

func TestListenRefusesBadFlags(t *testing.T) {
	expectLiveRefusal(t, "a, b or both", "listen", "--as", "c")
	expectLiveRefusal(t, "--seconds is NaN", "listen", "--seconds", "NaN")
	expectLiveRefusal(t, "--buffer is -1", "listen", "--buffer", "-1")
	expectLiveRefusal(t, "volume is +Inf", "listen", "--volume", "Inf")
	expectLiveRefusal(t, "both speak", "listen", "--mic", "--a", "builtin:a")
}

func TestListenKeysWorkTheFarEnd(t *testing.T) {
	engine, err := (&app{stderr: io.Discard}).newListenEngine(nil, listenFlags{ear: "b"})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	before, _ := engine.Settings()
	for _, key := range []byte("++-beei?") {
		if _, err := pressListenKey(engine, key); err != nil {
			t.Fatal(err)
		}
	}
	s, monitor := engine.Settings()
	if s.Route.ExtraDelayMs != before.Route.ExtraDelayMs+25 || s.A.Balance == before.A.Balance || s.A.EchoControl != "canceller" || s.B != before.B || !monitor.Ideal {
		t.Errorf("the keys left %+v and\n%s", monitor, s.TOML())
	}
}

func TestListenTakesTheScenariosEarUnlessToldAnother(t *testing.T) {
	for flag, want := range map[string]live.Ear{"": live.EarBoth, "a": live.EarA} {
		engine, err := (&app{stderr: io.Discard, sets: []string{"ear=both"}}).newListenEngine(nil, listenFlags{ear: flag})
		if err != nil {
			t.Fatal(err)
		}
		if _, monitor := engine.Settings(); monitor.Ear != want {
			t.Errorf("with --as %q the ear is %s, want %s", flag, monitor.Ear, want)
		}
		engine.Close()
	}
	// The flag's own default must not hide the key.
	expectLiveRefusal(t, "both speak", "listen", "--set", "ear=b", "--mic", "--b", "builtin:a")
}
