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
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/scenarios"
)

// pageFiles holds the page, with its scripts and styles.
//
//go:embed page
var pageFiles embed.FS

const (
	// maxMessageBytes bounds a message from a page, and the headers of a request.
	maxMessageBytes = 32 << 10
	// defaultTimeout is how long the server waits for a browser to read, write or answer.
	defaultTimeout = 10 * time.Second

	// contentSecurityPolicy lets the page load nothing from elsewhere, and no other page embed it.
	contentSecurityPolicy = "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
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
	// Raw describes the user's recordings that have no header.
	Raw audio.Raw
	// Locate, if set, returns the absolute path of a recording that one of the programme's keys names.
	Locate func(key, name string) string

	// These are for tests.

	// sessionTimeout, unless zero, is how long a session waits for a page that does not read.
	sessionTimeout time.Duration
	// voices take the place of the built-in conversation.
	voices [2][]float32
	// beforeSound, if set, is called before each chunk is simulated, to stand for a slow machine.
	beforeSound func()
}

// A server is the HTTP handler of a console, and what its sessions share.
type server struct {
	Config
	// onLoopback says that only this machine can reach it.
	onLoopback bool
	// programmeNames are the keys of programmes, in the menu's order.
	programmeNames []string
	programmes     map[string]*live.Programme
	controls       []control
	// sessionSlots is a semaphore, which holds a token for each session that runs.
	sessionSlots chan struct{}
	sessions     sessionTable
	routes       *http.ServeMux
}

// Serve runs a console until the context ends, and then waits for its sessions to end.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	defer listener.Close()

	// Sound must not queue for a Go processor behind the simulator's workers, or behind a build.
	// So there are enough for both of those, and two more.
	processors := runtime.GOMAXPROCS(0)
	config.Threads = cmp.Or(config.Threads, processors)
	runtime.GOMAXPROCS(2*processors + 2)
	defer runtime.GOMAXPROCS(processors)

	s, err := newServer(config, listener.Addr())
	if err != nil {
		return err
	}
	web := &http.Server{
		Handler:        s,
		BaseContext:    func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes: maxMessageBytes,
		ReadTimeout:    defaultTimeout,
		WriteTimeout:   defaultTimeout,
		IdleTimeout:    defaultTimeout,
	}
	stopWatching := context.AfterFunc(ctx, func() { web.Close() })
	defer stopWatching()
	if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}

	// Taking every slot waits for the sessions, which Close does not know of.
	for range s.Listeners {
		s.sessionSlots <- struct{}{}
	}
	return nil
}

// newServer returns the handler of a console that listens at an address.
func newServer(config Config, address net.Addr) (*server, error) {
	config.sessionTimeout = cmp.Or(config.sessionTimeout, defaultTimeout)
	tcpAddress, isTCP := address.(*net.TCPAddr)
	s := &server{
		Config:       config,
		onLoopback:   isTCP && tcpAddress.IP.IsLoopback(),
		controls:     controls(),
		sessionSlots: make(chan struct{}, config.Listeners),
		routes:       http.NewServeMux(),
	}
	if err := s.loadProgrammes(); err != nil {
		return nil, err
	}

	page, err := fs.Sub(pageFiles, "page")
	if err != nil {
		return nil, err
	}
	s.routes.Handle("GET /", http.FileServerFS(page))
	s.routes.HandleFunc("GET /live", s.serveWebSocket)
	s.routes.HandleFunc("POST /recording", s.serveRecording)
	return s, nil
}

// loadProgrammes fills the menu with the built-in scenarios and the server's own programme. That
// takes the place of any of the same name, and otherwise comes first.
func (s *server) loadProgrammes() error {
	s.programmeNames = scenarios.Names()
	s.programmes = map[string]*live.Programme{}
	for _, name := range s.programmeNames {
		programme, err := builtInProgramme(name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if s.KeepSystem {
			programme = programme.OnSystemOf(s.Programme)
		}
		s.programmes[name] = programme
	}

	if !slices.Contains(s.programmeNames, s.Name) {
		s.programmeNames = slices.Insert(s.programmeNames, 0, s.Name)
	}
	s.programmes[s.Name] = s.Programme
	return nil
}

// builtInProgramme returns the named built-in scenario, with its talkers' recordings.
func builtInProgramme(name string) (*live.Programme, error) {
	text, err := scenarios.Text(name)
	if err != nil {
		return nil, err
	}
	scenario, err := longlines.Parse(text)
	if err != nil {
		return nil, err
	}
	return live.NewProgramme(scenario, openBuiltInVoice)
}

func openBuiltInVoice(talker longlines.Talker) (longlines.Source, error) {
	return voices.Open(talker.File)
}

// ServeHTTP serves the page and its WebSocket, but not under a foreign host name or to a foreign page.
func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !s.isOwnHost(r.Host) {
		const message = "This console does not answer to that host name. Use the address that it printed."
		http.Error(w, message, http.StatusForbidden)
		return
	}
	origin := r.Header.Get("Origin")
	if origin != "" && !strings.EqualFold(origin, "http://"+r.Host) {
		http.Error(w, "This console serves only its own page.", http.StatusForbidden)
		return
	}

	header := w.Header()
	header.Set("Content-Security-Policy", contentSecurityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-cache")
	s.routes.ServeHTTP(w, r)
}

// isOwnHost reports whether a request's Host header is an address that the server may have,
// localhost, or the configured name. Any other name could be one that a foreign site has pointed at
// this machine, by DNS rebinding.
func (s *server) isOwnHost(hostPort string) bool {
	address := url.URL{Host: hostPort}
	host := address.Hostname()
	if ip := net.ParseIP(host); ip != nil {
		return ip.IsLoopback() || !s.onLoopback
	}
	isConfiguredName := host != "" && strings.EqualFold(host, s.Host)
	return isConfiguredName || strings.EqualFold(host, "localhost")
}

// serveWebSocket accepts a page's connection, if there is a free slot, and runs its session to the end.
func (s *server) serveWebSocket(w http.ResponseWriter, r *http.Request) {
	select {
	case s.sessionSlots <- struct{}{}:
		defer func() { <-s.sessionSlots }()
	default:
		const message = "The console has all the listeners that it may. Close a page, or raise --listeners."
		http.Error(w, message, http.StatusServiceUnavailable)
		return
	}

	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return // Accept has answered.
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(maxMessageBytes)
	s.runSession(r.Context(), conn)
}
