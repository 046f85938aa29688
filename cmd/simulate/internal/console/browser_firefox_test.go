//go:build acceptance

package console

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
)

// firefoxPreferences let a script start the sound, and keep the browser from looking up any host.
const firefoxPreferences = `user_pref("media.autoplay.default", 0);
user_pref("media.autoplay.block-webaudio", false);
user_pref("media.cubeb.sandbox", false);
user_pref("network.dns.disabled", true);
user_pref("network.proxy.type", 0);
`

// A firefox is a tab of that browser, which is driven by WebDriver BiDi.
type firefox struct {
	*testing.T
	conn *websocket.Conn
	// context names the tab.
	context string
}

type object = map[string]any

// startProgram runs a program, with a home of its own, until the test ends. It returns the rest of the first line
// of its diagnostics that has a text.
func startProgram(t *testing.T, home, readyText, name string, arguments ...string) string {
	program := exec.CommandContext(t.Context(), name, arguments...)
	program.Env = append(os.Environ(), "HOME="+home, "XDG_RUNTIME_DIR="+home, "PULSE_SERVER=unix:"+home+"/pulse.socket",
		"DBUS_SESSION_BUS_ADDRESS=unix:path="+home+"/none", "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+home+"/none")
	diagnostics, err := program.StderrPipe()
	must(t, err)
	must(t, program.Start())
	t.Cleanup(func() { _ = program.Wait() })

	var said []string
	for lines := bufio.NewScanner(diagnostics); lines.Scan(); {
		if _, rest, isReady := strings.Cut(lines.Text(), readyText); isReady {
			go func() { _, _ = io.Copy(io.Discard, diagnostics) }()
			return rest
		}
		said = append(said, lines.Text())
	}
	t.Fatalf("%s has ended:\n%s", name, strings.Join(said, "\n"))
	return ""
}

// openFirefox opens a page. Firefox has no stand-in for a sound card, so it is given PulseAudio's null sink.
func openFirefox(t *testing.T, address string) *firefox {
	home, err := os.MkdirTemp("", "firefox")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(home) }) // which may fail, since Firefox's children outlive it a little
	must(t, os.WriteFile(filepath.Join(home, "user.js"), []byte(firefoxPreferences), 0o600))

	startProgram(t, home, "Daemon startup complete", "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1",
		"--use-pid-file=no", "--realtime=no", "--high-priority=no", "--disable-shm=yes", "--log-level=info",
		"--log-target=stderr", "-L", "module-null-sink rate=48000 channels=2 norewinds=1",
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+home+"/pulse.socket")
	driver := startProgram(t, home, "WebDriver BiDi listening on ", "firefox-esr",
		"--headless", "--no-remote", "--profile", home, "--remote-debugging-port", "0")

	conn, _, err := websocket.Dial(t.Context(), driver+"/session", nil)
	must(t, err)
	t.Cleanup(func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)

	f := &firefox{T: t, conn: conn}
	f.command("session.new", object{"capabilities": object{}}, &struct{}{})
	var created struct{ Context string }
	f.command("browsingContext.create", object{"type": "tab"}, &created)
	f.context = created.Context
	f.command("browsingContext.navigate", object{"context": f.context, "url": "http://" + address, "wait": "complete"}, &struct{}{})
	return f
}

// command sends one, and decodes its result. No event is subscribed to, so the next message is the answer.
func (f *firefox) command(method string, parameters object, result any) {
	f.Helper()
	must(f, wsjson.Write(f.Context(), f.conn, object{"id": 1, "method": method, "params": parameters}))
	var answer struct {
		Type    string
		Message string
		Result  json.RawMessage
	}
	must(f, wsjson.Read(f.Context(), f.conn, &answer))
	if answer.Type != "success" {
		f.Fatalf("%s: %s", method, answer.Message)
	}
	must(f, json.Unmarshal(answer.Result, result))
}

// evaluate runs a function's body as the Chromium tests do, and returns its result, which must be text.
func (f *firefox) evaluate(body string) string {
	f.Helper()
	var evaluated struct {
		Result           struct{ Value string }
		ExceptionDetails *struct{ Text string }
	}
	parameters := object{"expression": inPage(body), "target": object{"context": f.context}, "awaitPromise": true}
	f.command("script.evaluate", parameters, &evaluated)
	if evaluated.ExceptionDetails != nil {
		f.Fatalf("%s: %s", body, evaluated.ExceptionDetails.Text)
	}
	return evaluated.Result.Value
}

func (f *firefox) until(condition string) {
	f.Helper()
	eventually(f, condition, func() bool { return f.evaluate("return String(!!("+condition+"))") == "true" })
}

// toneDBm0 is the level of a tone in the last tenth of a second that the page has played.
const toneDBm0 = `((hz, {tape} = sound, count = tape.rateHz / 10) => {
	let re = 0, im = 0;
	for (let i = 0; i < count; i++) {
		const sample = tape.mono(tape.length - count + i), phase = 2 * Math.PI * hz * i / tape.rateHz;
		re += sample * Math.cos(phase);
		im += sample * Math.sin(phase);
	}
	return 20 * Math.log10(2 * Math.hypot(re, im) / count) + 3.14;
})`

func TestThePagePlaysInFirefox(t *testing.T) {
	config := twoTones(-20)
	config.voices[0] = []float32{} // A is silent.
	f := openFirefox(t, startConsole(t, smallCall, config))
	f.until("!$('#page').inert")
	f.evaluate("$('#play').click()")
	f.until("sound.tape && latest.spectrum && text('#noise .reading').includes('dBm0p')")

	// The page plays B's tone at the level that the simulator reads at A's ear, plus 6 dB of volume.
	isPlayed := fmt.Sprintf("Math.abs(%s(%d) - latest.status.a.heard - 6) < 0.5", toneDBm0, bHz)
	f.until("latest.status.a.heard > -40 && " + isPlayed)
	f.evaluate("set('circuit.loss_db', '25')")
	f.until("latest.status.a.heard < -45 && " + isPlayed)

	f.until("location.hash.includes('circuit.loss_db=25')")
	if faults := f.evaluate("return text('#notice')"); faults != "" {
		t.Errorf("the page says %q", faults)
	}
}
