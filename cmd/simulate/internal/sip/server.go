package sip

import (
	"context"
	"log"
	"log/slog"
	"sync"

	"github.com/emiago/diago"
	"github.com/emiago/diago/media"
	"github.com/emiago/sipgo/sip"

	"github.com/longlines-fdm/longlines"
)

// The libraries keep these settings in variables of their packages.
func init() {
	// They would print what callers send.
	sip.SetDefaultLogger(slog.New(slog.DiscardHandler))
	media.SetDefaultLogger(slog.New(slog.DiscardHandler))
	// A response must go back by UDP even if proxies have made it longer than one frame (RFC 3261 §18.2.2).
	sip.UDPMTUSize = 2 * maxMessageBytes
}

// A Config says what callers are connected to.
type Config struct {
	Scenario longlines.Scenario
	Options  longlines.Options
	// Calls is how many circuits can be dialled. If there are several, each user name has its own. They are the
	// scenario's calls, and then new ones on the channels beside its own.
	Calls int
	// Log hears of callers as they come and go. It is given none of their text.
	Log *log.Logger
}

// AddedMs is the part of [BufferingMs] that the extra delay of the scenario's own call cannot make
// up for, and by which an echo is therefore late.
func (c Config) AddedMs() float64 {
	alone, _ := c.Scenario.SingleCall(0) // New reports any error.
	return max(BufferingMs-2*alone.Route.ExtraDelayMs, 0)
}

func (c Config) circuitCount() int { return max(c.Calls, 1) }

// A Server answers calls, and joins each to one end of a circuit.
type Server struct {
	line   *line
	log    *log.Logger
	timers timers
	// transport is set by Serve.
	transport *transport

	// mu guards ends and stopping.
	mu sync.Mutex
	// ends has the leg at each end of every circuit, or nil.
	ends []*leg
	// stopping says that Serve waits for the legs to end, so that no more may begin.
	stopping bool
	legs     sync.WaitGroup
}

// New builds the plant. Serve must follow, once.
func New(ctx context.Context, config Config) (*Server, error) {
	l, err := newLine(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Server{line: l, log: config.Log, timers: defaultTimers(), ends: make([]*leg, len(l.callers))}, nil
}

// Channels returns the channel of each circuit, in the order in which they are given out.
func (s *Server) Channels() []int { return s.line.channels }

// Serve answers on the sockets until ctx ends or the simulator fails. It then hangs up, and closes them.
func (s *Server) Serve(ctx context.Context, sockets Sockets) error {
	defer sockets.Close()
	var err error
	s.transport, err = newTransport(sockets, s.latestInviteOf)
	if err != nil {
		return err
	}
	defer s.transport.close()

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s.installHandlers(ctx)
	socketFailures := s.transport.serve(stop)

	lineErr := s.line.run(ctx)
	stop()
	s.waitForLegs()

	select {
	case err := <-socketFailures:
		return err
	default:
		return lineErr
	}
}

// installHandlers has requests pass through the screen to diago, and has each new call answered. The calls
// are cut off when ctx ends.
func (s *Server) installHandlers(ctx context.Context) {
	t := s.transport
	host := t.sockets.Addr().Addr().WithZone("").String()
	port := int(t.sockets.Addr().Port())
	dialogs := diago.NewDiago(t.agent,
		diago.WithServer(t.server),
		diago.WithClient(t.client),
		diago.WithServerRequestMiddleware(s.screen),
		diago.WithMediaConfig(diago.MediaConfig{Codecs: supportedCodecs()}),
		diago.WithTransport(diago.Transport{Transport: "udp", BindHost: host, BindPort: port}),
		diago.WithTransport(diago.Transport{Transport: "tcp", BindHost: host, BindPort: port}))
	dialogs.HandleFunc(func(dialog *diago.DialogServerSession) { s.holdCall(ctx, dialog) })

	// The screen answers by itself every method that diago has no handler for.
	t.server.OnNoRoute(s.screen(nil))
}

// waitForLegs lets no more legs begin, and waits for the others to end.
func (s *Server) waitForLegs() {
	s.mu.Lock()
	s.stopping = true
	s.mu.Unlock()
	s.legs.Wait()
}
