package sip

import (
	"context"
	"errors"
	"log"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/diago/media"
	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"github.com/longlines-fdm/longlines"
)

// These are design values.
const (
	defaultSilenceTimeout = 5 * time.Second
	defaultReplyTimeout   = 5 * time.Second
)

// The libraries would print what callers send, and have no other way to be told not to.
func init() {
	sip.SetDefaultLogger(slog.New(slog.DiscardHandler))
	media.SetDefaultLogger(slog.New(slog.DiscardHandler))
}

// A Config says what callers are connected to.
type Config struct {
	Scenario longlines.Scenario
	Options  longlines.Options
	// Log hears of callers as they come and go. It is given none of their text.
	Log *log.Logger
}

// AddedMs is the part of [BufferingMs] that the route's extra delay cannot make up for, and by
// which an echo is therefore late.
func (c Config) AddedMs() float64 { return max(BufferingMs-2*c.Scenario.Route.ExtraDelayMs, 0) }

// A Server answers calls, and joins each to one end of its circuit.
type Server struct {
	circuit *circuit
	log     *log.Logger
	// silenceTimeout is how long a caller may send no sound before it is asked whether it is there.
	silenceTimeout time.Duration
	// replyTimeout is how long it has to reply to that, or to acknowledge an answer.
	replyTimeout time.Duration

	// mu guards ends and stopping.
	mu sync.Mutex
	// ends has the call at each end of the circuit, or nil.
	ends [2]*diago.DialogServerSession
	// stopping says that Serve waits for the calls to end, so that no more may be counted.
	stopping bool
	calls    sync.WaitGroup
}

// New builds the plant. Serve must follow, once.
func New(ctx context.Context, config Config) (*Server, error) {
	c, err := newCircuit(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Server{
		circuit:        c,
		log:            config.Log,
		silenceTimeout: defaultSilenceTimeout,
		replyTimeout:   defaultReplyTimeout,
	}, nil
}

// Serve answers on a UDP socket, which is bound to one address, until ctx ends or the simulator
// fails. It then hangs up, and closes the socket.
func (s *Server) Serve(ctx context.Context, socket net.PacketConn) error {
	defer socket.Close()

	filter := sip.WithTransportLayerReadFilter(newDatagramFilter())
	agent, err := sipgo.NewUA(sipgo.WithUserAgent("line"), sipgo.WithUserAgentTransportLayerOptions(filter))
	if err != nil {
		return err
	}
	defer agent.Close()
	server, err := sipgo.NewServer(agent)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s.installHandlers(ctx, agent, server, socket.LocalAddr().(*net.UDPAddr))

	// Reading goes on until the socket is closed, so if it ends sooner the socket has failed.
	socketFailure := make(chan error, 1)
	go func() {
		err := server.ServeUDP(socket)
		if err == nil {
			err = errors.New("the socket can no longer be read")
		}
		socketFailure <- err
		stop()
	}()

	circuitErr := s.circuit.run(ctx)
	stop()
	s.waitForCalls()

	select {
	case err := <-socketFailure:
		return err
	default:
		return circuitErr
	}
}

// installHandlers has a SIP server at an address pass its requests through the screen to diago, and
// has each new call answered. The calls are cut off when ctx ends.
func (s *Server) installHandlers(ctx context.Context, agent *sipgo.UserAgent, server *sipgo.Server, at *net.UDPAddr) {
	server.OnNoRoute(answerOutsideCall)

	transport := diago.Transport{
		Transport: "udp",
		BindHost:  at.IP.String(),
		BindPort:  at.Port,
		// Our own requests go to where the caller's came from, whatever its Contact header names.
		RewriteContact: true,
	}
	dialogs := diago.NewDiago(agent,
		diago.WithServer(server),
		diago.WithServerRequestMiddleware(s.screen),
		diago.WithTransport(transport))
	dialogs.HandleFunc(func(call *diago.DialogServerSession) { s.handleCall(ctx, call) })
}

// countCall counts a call that Serve must wait for, and reports whether it did: it is too late once
// Serve is stopping. A call that is counted must end with s.calls.Done.
func (s *Server) countCall() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping {
		return false
	}
	s.calls.Add(1)
	return true
}

// waitForCalls lets no more calls begin, and waits for the others to end.
func (s *Server) waitForCalls() {
	s.mu.Lock()
	s.stopping = true
	s.mu.Unlock()
	s.calls.Wait()
}
