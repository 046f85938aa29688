package console

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

const smallCall = `system = "group"
route = { model = "ideal", extra_delay_ms = 150 }
traffic.load = "none"
b.balance = "300"`

// A testServer is a console on loopback that can be stopped, and started again at the same address.
type testServer struct {
	testing.TB
	config  Config
	address string
	stop    func()
	// suspension is locked to hold back all that the server sends, as if its process were stopped.
	suspension sync.RWMutex
}

// A suspendableListener accepts connections that write only while a lock is free.
type suspendableListener struct {
	net.Listener
	suspension *sync.RWMutex
}

func (l suspendableListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return suspendableConn{Conn: conn, suspension: l.suspension}, err
}

type suspendableConn struct {
	net.Conn
	suspension *sync.RWMutex
}

func (c suspendableConn) Write(data []byte) (int, error) {
	c.suspension.RLock()
	defer c.suspension.RUnlock()
	return c.Conn.Write(data)
}

// startServer serves a scenario, under the name "test", until the test ends.
func startServer(t testing.TB, scenario string, c Config) *testServer {
	t.Helper()
	parsed, err := longlines.Parse([]byte(scenario))
	must(t, err)
	c.Name = "test"
	c.Listeners = max(c.Listeners, 1)
	c.Programme, err = live.NewProgramme(parsed, func(longlines.Talker) (longlines.Source, error) { return voices.A(), nil })
	must(t, err)

	s := &testServer{TB: t, config: c, address: "127.0.0.1:0"}
	s.start()
	t.Cleanup(func() { s.stop() })
	return s
}

func (s *testServer) start() {
	listener, err := net.Listen("tcp", s.address)
	must(s, err)
	s.address = listener.Addr().String()

	ctx, cancel := context.WithCancel(s.Context())
	done := make(chan error)
	go func() {
		done <- Serve(ctx, suspendableListener{Listener: listener, suspension: &s.suspension}, s.config)
	}()
	s.stop = sync.OnceFunc(func() {
		cancel()
		must(s, <-done)
	})
}

// startConsole is startServer for a test that needs only the host and port.
func startConsole(t testing.TB, scenario string, c Config) string {
	t.Helper()
	return startServer(t, scenario, c).address
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

// A client speaks the page's protocol.
type client struct {
	*testing.T
	conn *websocket.Conn
}

func dial(t *testing.T, address string) (client, error) {
	conn, _, err := websocket.Dial(t.Context(), "ws://"+address+"/live", nil)
	if err == nil {
		conn.SetReadLimit(-1)
		t.Cleanup(func() { _ = conn.CloseNow() })
	}
	return client{t, conn}, err
}

// join waits for a free slot.
func join(t *testing.T, address string) (c client) {
	eventually(t, "a slot is free", func() bool {
		var err error
		c, err = dial(t, address)
		return err == nil
	})
	return c
}

func (c client) say(text string) {
	must(c, c.conn.Write(c.Context(), websocket.MessageText, []byte(text)))
}

// read returns the next update or, if it is sound, the message.
func (c client) read() (u update, sound []byte, err error) {
	ctx, cancel := context.WithTimeout(c.Context(), time.Minute)
	defer cancel()
	kind, message, err := c.conn.Read(ctx)
	if err != nil || kind == websocket.MessageBinary {
		return u, message, err
	}
	return u, nil, json.Unmarshal(message, &u)
}

func (c client) await(wanted func(update) bool) update {
	c.Helper()
	for {
		u, _, err := c.read()
		must(c, err)
		if wanted(u) {
			return u
		}
	}
}

// ask sends a request, and returns the settings that answer it and its refusals.
func (c client) ask(r request) (answer *settings, refusals string) {
	c.Helper()
	r.Serial = time.Now().UnixNano()
	text, err := json.Marshal(r)
	must(c, err)
	c.say(string(text))
	answered := c.await(func(u update) bool {
		refusals += u.Error
		return u.Settings != nil && u.Settings.Serial == r.Serial
	})
	return answered.Settings, refusals
}

// hearVoices exchanges chunks until one is as loud as speech.
func (c client) hearVoices() {
	c.Helper()
	c.say(`{"rate_hz": 8000}`)
	const samples = 400
	chunk, serial := make([]byte, 4+4*samples), uint32(0)
	eventually(c, "a voice is heard", func() bool {
		serial++
		binary.LittleEndian.PutUint32(chunk, serial)
		must(c, c.conn.Write(c.Context(), websocket.MessageBinary, chunk))
		var sound []byte
		for err := error(nil); sound == nil; must(c, err) {
			_, sound, err = c.read()
		}
		if len(sound) != 4+8*samples || binary.LittleEndian.Uint32(sound) != serial {
			c.Fatalf("chunk %d was answered by %d bytes, numbered %d", serial, len(sound), binary.LittleEndian.Uint32(sound))
		}
		return math.Abs(float64(math.Float32frombits(binary.LittleEndian.Uint32(sound[4:])))) > 0.005
	})
}

func TestOnlyItsOwnHostAndOriginAreServed(t *testing.T) {
	address := startConsole(t, smallCall, Config{Host: "bench.test"})
	_, port, _ := net.SplitHostPort(address)
	for _, c := range []struct {
		path, host, origin string
		want               int
	}{
		{"/", address, "", 200},
		{"/app.js", "localhost:" + port, "http://localhost:" + port, 200},
		{"/", "bench.test:" + port, "", 200},
		{"/server.go", address, "", 404},
		{"/", "foreign.test:" + port, "", 403},
		{"/", "localhost.foreign.test", "", 403},
		{"/", "192.0.2.1:" + port, "", 403},
		{"/live", "foreign.test:" + port, "http://foreign.test:" + port, 403},
		{"/live", address, "http://foreign.test", 403},
		{"/live", address, "http://127.0.0.1:1", 403},
		{"/live", address, "null", 403},
		{"/live", address, "http://" + address, 101},
	} {
		r, err := http.NewRequest(http.MethodGet, "http://"+address+c.path, nil)
		must(t, err)
		r.Host, r.Header = c.host, http.Header{
			"Origin": {c.origin}, "Connection": {"Upgrade"}, "Upgrade": {"websocket"},
			"Sec-Websocket-Version": {"13"}, "Sec-Websocket-Key": {"AAAAAAAAAAAAAAAAAAAAAA=="},
		}
		response, err := new(http.Transport).RoundTrip(r)
		must(t, err)
		response.Body.Close()
		if response.StatusCode != c.want {
			t.Errorf("%+v: status %d", c, response.StatusCode)
		}
	}
}

func TestAMessageOutsideTheProtocolEndsTheSession(t *testing.T) {
	address := startConsole(t, smallCall, Config{})
	for _, bad := range []struct {
		kind          websocket.MessageType
		message, want string
	}{
		{websocket.MessageText, "{" + strings.Repeat(" ", maxMessageBytes) + "}", "StatusMessageTooBig"},
		{websocket.MessageText, "hello", "not understood"},
		{websocket.MessageText, `{"rate_hz": -1}`, "sample rate is -1"},
		{websocket.MessageBinary, "12345678", "after rate_hz"},
	} {
		c := join(t, address)
		must(t, c.conn.Write(t.Context(), bad.kind, []byte(bad.message)))
		var said string
		for err := error(nil); err == nil; {
			var u update
			u, _, err = c.read()
			said += fmt.Sprint(u.Error, err)
		}
		if !strings.Contains(said, bad.want) {
			t.Errorf("got %q, want %q", said, bad.want)
		}
	}
}

func TestARefusedControlLeavesTheCallGoing(t *testing.T) {
	c := join(t, startConsole(t, smallCall, Config{}))
	for _, bad := range [][2]string{
		{`{"load": "server.go"}`, "no scenario"},
		{`{"set": {"talker.file": "server.go"}}`, "no control"},
		{`{"set": {"route.drive_db": "NaN"}}`, "-40 to 40"},
		{`{"monitor": {"ear": "a", "voice": "recorded", "channel": 13}}`, "1 to 12"},
		{`{"buffering_ms": -1}`, "0 to 5000"},
		{`{"view": {"low_hz": 2, "high_hz": 1}}`, "rising band"},
	} {
		c.say(bad[0])
		if got := c.await(func(u update) bool { return u.Error != "" }).Error; !strings.Contains(got, bad[1]) {
			t.Errorf("%s: got %q, want %q", bad[0], got, bad[1])
		}
	}
	c.say(`{"set": {"b.balance": "bt"}}`)
	u := c.await(func(u update) bool { return u.Settings != nil && u.Settings.Values["b.balance"] == "bt" })
	if saved, err := longlines.Parse([]byte(u.Settings.File)); err != nil || saved.B.Balance != "bt" || saved.Route.ExtraDelayMs != 150 {
		t.Errorf("the saved scenario is %q: %v", u.Settings.File, err)
	}
	c.hearVoices()
}

func TestEveryPartOfARequestIsTriedAndEveryRefusalTold(t *testing.T) {
	c := join(t, startConsole(t, smallCall, Config{}))
	s, refusals := c.ask(request{
		Load:           "test",
		Edits:          map[string]string{"a.balance": "bt", "a.loop_km": "99", "route.model": "exact"},
		Set:            map[string]string{"circuit.loss_db": "loud"},
		MonitorChanges: map[string]json.RawMessage{"ear": []byte(`"c"`), "volume_db": []byte("12")},
		BufferingMs:    new(-1.0),
		View:           &band{LowHz: 2, HighHz: 1},
	})
	for _, want := range []string{"a.loop_km", "route.model", "circuit.loss_db", "a, b or both", "buffering", "rising band"} {
		if !strings.Contains(refusals, want) {
			t.Errorf("nothing is said of %s in\n%s", want, refusals)
		}
	}
	if fmt.Sprint(s.Edits) != "map[a.balance:bt]" || s.Monitor.VolumeDB != 12 {
		t.Errorf("the edits are %v, and the monitor %+v", s.Edits, s.Monitor)
	}
}

func TestASlowSimulatorKeepsItsPageAndItsControls(t *testing.T) {
	const timeout = 2 * time.Second
	release := make(chan struct{})
	unblock := sync.OnceFunc(func() { close(release) })
	c := join(t, startConsole(t, smallCall, Config{sessionTimeout: timeout, beforeSound: func() { <-release }}))
	t.Cleanup(unblock)

	// This is the most sound that a page leaves unanswered.
	c.say(`{"rate_hz": 48000}`)
	for range 2*48000/256 + 1 {
		must(t, c.conn.Write(t.Context(), websocket.MessageBinary, make([]byte, 4+4*256)))
	}
	for began := time.Now(); time.Since(began) < timeout*3/2; time.Sleep(timeout / 10) {
		if s, _ := c.ask(request{Set: map[string]string{"b.balance": "bt"}}); s.Values["b.balance"] != "bt" {
			t.Fatal("the control has no effect")
		}
	}
}

func TestListenersAreCapped(t *testing.T) {
	address := startConsole(t, smallCall, Config{Listeners: 1})
	first := join(t, address)
	if _, err := dial(t, address); err == nil || !strings.Contains(err.Error(), "503") {
		t.Fatalf("a second listener got %v", err)
	}
	must(t, first.conn.CloseNow())
	join(t, address)
}

func TestAListenerThatNeverReadsIsDismissed(t *testing.T) {
	address := startConsole(t, smallCall, Config{Listeners: 2, sessionTimeout: 2 * time.Second})
	deaf := join(t, address)
	deaf.say(`{"rate_hz": 192000, "set": {"system": "supergroup"}}`)
	dismissed := make(chan struct{})
	go func() {
		for chunk := make([]byte, maxMessageBytes); ; {
			if err := deaf.conn.Write(t.Context(), websocket.MessageBinary, chunk); err != nil {
				close(dismissed)
				return
			}
		}
	}()
	other := join(t, address)
	other.hearVoices()
	must(t, other.conn.CloseNow())
	select {
	case <-dismissed:
	case <-time.After(time.Minute):
		t.Fatal("it is still connected")
	}
	eventually(t, "nothing of either session runs", func() bool {
		stacks := make([]byte, 1<<20)
		text := string(stacks[:runtime.Stack(stacks, true)])
		return !strings.Contains(text, "(*session)") && !strings.Contains(text, "internal/engine/pipeline") && !strings.Contains(text, "internal/live")
	})
}

func TestThePageFetchesNothingFromElsewhere(t *testing.T) {
	response, err := http.Get("http://" + startConsole(t, smallCall, Config{}))
	must(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(t, err)
	if policy := response.Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'self';") || strings.Contains(string(page), "://") {
		t.Errorf("the page may reach out; its policy is %q", policy)
	}
}

func TestAPageCannotNameAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mine.toml")
	must(t, os.WriteFile(path, []byte(`like = "g322-12"`), 0o600))
	c := join(t, startConsole(t, smallCall, Config{}))
	for _, r := range []request{
		{Set: map[string]string{"system": path}}, {Set: map[string]string{"terminal.file": path}},
		{Set: map[string]string{"route.other_system": path}}, {Load: path},
	} {
		text, err := json.Marshal(r)
		must(t, err)
		c.say(string(text))
		c.await(func(u update) bool {
			if u.Settings != nil && u.Settings.Values["system"] != "group" {
				t.Fatalf("%s was granted", text)
			}
			return u.Error != ""
		})
	}
}

func TestThePageIsToldOfTheMediumAndBothBands(t *testing.T) {
	c := join(t, startConsole(t, "system = 'custom'\ndefinition = \"like = 'g361-1'\"", Config{}))
	u := c.await(func(u update) bool { return u.Plan != nil })
	if s, p := u.Settings, u.Plan; s.Values["system"] != "custom" || fmt.Sprint(s.Media) != "[open-wire]" ||
		len(p.CarriersHz) != 3 || p.HighHz != 16110 || p.Return == nil || p.Return.LowHz < 18000 {
		t.Errorf("the page is told of %s on %v, with %+v", s.Values["system"], s.Media, p)
	}
	c.say(`{"set": {"route.weather": "iced"}}`)
	c.await(func(u update) bool { return u.Settings != nil && u.Settings.Values["route.weather"] == "iced" })
}

func TestChoosingAScenarioTakesItsEarAndKeepsANamedSystem(t *testing.T) {
	for keep, system := range map[bool]string{true: "group", false: "g343-1"} {
		c := join(t, startConsole(t, "ear = 'both'\n"+smallCall, Config{KeepSystem: keep}))
		answer := func(request string) *settings {
			c.say(request)
			return c.await(func(u update) bool {
				return u.Settings != nil && strings.Contains(request, fmt.Sprintf(": %d}", u.Settings.Serial))
			}).Settings
		}
		if s := answer(`{"serial": 1}`); s.Monitor.Ear != live.EarBoth {
			t.Errorf("the page starts with the ear %s", s.Monitor.Ear)
		}
		s := answer(`{"load": "crosstalk", "serial": 2}`)
		if string(s.Monitor.Ear) != s.Values["ear"] || s.Values["system"] != system || !strings.Contains(s.File, "[[talker]]") {
			t.Errorf("with KeepSystem %t, the ear is %s in\n%s", keep, s.Monitor.Ear, s.File)
		}
	}
}

func TestThePageIsToldOfTheRouteAndOfIdleKeys(t *testing.T) {
	c := join(t, startConsole(t, `system = "300"
route.weather = "wet"
section = [
  { length_km = 10, station = "group", drop = ["group.1.2"] }, { length_km = 20 },
  { length_km = 30, station = "channel" }, { length_km = 40, system = "g451" },
]`, Config{}))
	s := c.await(func(u update) bool { return u.Settings != nil }).Settings
	var got string
	for _, each := range s.Route {
		got += fmt.Sprintf("%s %g %s %s %d;", each.System, each.LengthKm, each.Station, each.Drop, each.StationNumber)
	}
	if want := "g341-a 10 group group.1.2 1;g341-a 20   0;g341-a 30 channel  2;g451 40 channel  0;"; got != want {
		t.Errorf("the route is %q, want %q", got, want)
	}
	if !strings.Contains(fmt.Sprint(s.Warnings), "route.weather has no effect") {
		t.Errorf("the warnings are %q", s.Warnings)
	}
}

func TestEveryControlOffersOnlyWhatItsKeyTakes(t *testing.T) {
	for _, c := range controls() {
		for _, value := range c.sampleValues() {
			s := longlines.Default()
			if err := s.Set(c.Key, value); err != nil {
				t.Error(err)
			}
		}
	}
}
