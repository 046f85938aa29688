// Package console serves the browser console: one embedded page, and a WebSocket that
// joins each copy of it to a live engine of its own.
//
// The page's sound card is the only clock. Every few milliseconds the page sends a binary
// message, a 32-bit serial number and float32 samples of its input, and gets back the same
// number and as many stereo frames, all little-endian. It plays them a fixed time after it
// took the input, or not at all. While the monitor asks for stems, the answer has [live.Tracks] such
// runs of frames, which the page mixes. Text messages are JSON: a request one way, an update the other.
package console

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/coder/websocket"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/scenarios"
)

//go:embed page
var embedded embed.FS

const (
	maxMessageBytes = 32 << 10
	defaultPatience = 10 * time.Second
)

// Config describes a console.
type Config struct {
	// Programme is what a page starts with, and Name what its menu calls that.
	Programme *live.Programme
	Name      string
	// KeepSystem moves the menu's other scenarios to the programme's system, where they can run on it.
	KeepSystem bool
	// Host is a name by which browsers may reach the server, besides localhost and its addresses.
	Host string
	// Listeners caps the pages that are connected at once.
	Listeners int
	// Threads caps the goroutines of each listener's simulator. Zero means GOMAXPROCS.
	Threads int

	patience time.Duration // with a listener who does not read
	voices   [2][]float32  // in place of the built-in conversation
}

type server struct {
	Config
	loopback   bool
	names      []string // of the programmes, in the menu's order
	programmes map[string]*live.Programme
	controls   []control
	seats      chan struct{}
	routes     *http.ServeMux
}

// Serve runs a console until the context ends, and then waits for its listeners to be dismissed.
func Serve(ctx context.Context, listener net.Listener, c Config) error {
	defer listener.Close()
	// Sound must not queue for a Go processor behind the simulator's workers, or behind a build.
	processors := runtime.GOMAXPROCS(0)
	c.Threads = cmp.Or(c.Threads, processors)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2*processors + 2))
	s, err := newServer(c, listener.Addr())
	if err != nil {
		return err
	}
	web := &http.Server{
		Handler: s, BaseContext: func(net.Listener) context.Context { return ctx }, MaxHeaderBytes: maxMessageBytes,
		ReadTimeout: defaultPatience, WriteTimeout: defaultPatience, IdleTimeout: defaultPatience,
	}
	defer context.AfterFunc(ctx, func() { web.Close() })()
	if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	// Taking every seat waits for the sessions, which Close does not know of.
	for range s.Listeners {
		s.seats <- struct{}{}
	}
	return nil
}

func newServer(c Config, address net.Addr) (*server, error) {
	if c.patience == 0 {
		c.patience = defaultPatience
	}
	tcp, isTCP := address.(*net.TCPAddr)
	s := &server{
		Config: c, loopback: isTCP && tcp.IP.IsLoopback(), names: scenarios.Names(), controls: controls(),
		programmes: map[string]*live.Programme{}, seats: make(chan struct{}, c.Listeners), routes: http.NewServeMux(),
	}
	for _, name := range s.names {
		p, err := builtIn(name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if c.KeepSystem {
			p = p.OnSystemOf(c.Programme)
		}
		s.programmes[name] = p
	}
	if !slices.Contains(s.names, c.Name) {
		s.names = slices.Insert(s.names, 0, c.Name)
	}
	s.programmes[c.Name] = c.Programme
	page, err := fs.Sub(embedded, "page")
	s.routes.Handle("GET /", http.FileServerFS(page))
	s.routes.HandleFunc("GET /live", s.admit)
	return s, err
}

func builtIn(name string) (*live.Programme, error) {
	text, err := scenarios.Text(name)
	if err != nil {
		return nil, err
	}
	scenario, err := longlines.Parse(text)
	if err != nil {
		return nil, err
	}
	return live.NewProgramme(scenario, openBuiltIn)
}

func openBuiltIn(t longlines.Talker) (longlines.Source, error) { return voices.Open(t.File) }

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !s.knownHost(r.Host) {
		http.Error(w, "This console does not answer to that host name. Use the address that it printed.", http.StatusForbidden)
		return
	}
	if origin := r.Header.Get("Origin"); origin != "" && !strings.EqualFold(origin, "http://"+r.Host) {
		http.Error(w, "This console serves only its own page.", http.StatusForbidden)
		return
	}
	h := w.Header()
	h.Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-cache")
	s.routes.ServeHTTP(w, r)
}

// knownHost refuses other names, which a foreign site could point at this machine.
func (s *server) knownHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if ip := net.ParseIP(host); ip != nil {
		return ip.IsLoopback() || !s.loopback
	}
	return strings.EqualFold(host, "localhost") || host != "" && strings.EqualFold(host, s.Host)
}

func (s *server) admit(w http.ResponseWriter, r *http.Request) {
	select {
	case s.seats <- struct{}{}:
		defer func() { <-s.seats }()
	default:
		http.Error(w, "The console has all the listeners that it may. Close a page, or raise --listeners.", http.StatusServiceUnavailable)
		return
	}
	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return // Accept has answered.
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(maxMessageBytes)
	s.attend(r.Context(), conn)
}
