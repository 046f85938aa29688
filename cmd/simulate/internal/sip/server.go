package sip

import (
	"cmp"
	"context"
	"errors"
	"log"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/diago/media"
	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"github.com/longlines-fdm/longlines"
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

// A Server answers calls, and gives each a place at one end of its line.
type Server struct {
	line *line
	log  *log.Logger
	// A caller that sends no sound for quiet is asked whether it is there, and has patience to reply.
	quiet, patience time.Duration

	mu     sync.Mutex
	places [2]*diago.DialogServerSession
	closed bool
	calls  sync.WaitGroup
}

// New builds the plant. Serve must follow, once.
func New(ctx context.Context, config Config) (*Server, error) {
	l, err := newLine(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Server{line: l, log: config.Log, quiet: 5 * time.Second, patience: 5 * time.Second}, nil
}

// Serve answers on a UDP socket, which is bound to one address, until ctx ends or the simulator
// fails. It then hangs up, and closes the socket.
func (s *Server) Serve(ctx context.Context, socket net.PacketConn) error {
	defer socket.Close()
	agent, err := sipgo.NewUA(sipgo.WithUserAgent("line"), sipgo.WithUserAgentTransportLayerOptions(sip.WithTransportLayerReadFilter(newFilter())))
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
	address := socket.LocalAddr().(*net.UDPAddr)
	server.OnNoRoute(answerOutsideCall)
	diago.NewDiago(agent, diago.WithServer(server), diago.WithServerRequestMiddleware(s.guard),
		diago.WithTransport(diago.Transport{Transport: "udp", BindHost: address.IP.String(), BindPort: address.Port, RewriteContact: true}),
	).HandleFunc(func(call *diago.DialogServerSession) { s.answer(ctx, call) })

	failed := make(chan error, 1)
	go func() {
		failed <- cmp.Or(server.ServeUDP(socket), errors.New("the socket can no longer be read"))
		stop()
	}()
	err = s.line.run(ctx)
	stop()
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	s.calls.Wait()
	if len(failed) > 0 {
		return <-failed
	}
	return err
}

// take returns the first free place, or -1.
func (s *Server) take(call *diago.DialogServerSession) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	place := slices.Index(s.places[:], nil)
	if place >= 0 {
		s.places[place] = call
	}
	return place
}

func (s *Server) free(place int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.places[place] = nil
}

// hasCall reports whether a request is of a call that has a place, and from the same host.
func (s *Server) hasCall(request *sip.Request) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	id, err := sip.DialogIDFromRequestUAS(request)
	return err == nil && slices.ContainsFunc(s.places[:], func(call *diago.DialogServerSession) bool {
		return call != nil && call.ID == id && hostOf(call.InviteRequest) == hostOf(request)
	})
}

// answer holds one call. When it returns, diago hangs up if the caller has not.
func (s *Server) answer(ctx context.Context, call *diago.DialogServerSession) {
	from := call.InviteRequest.Source()
	place := s.take(call)
	if place < 0 {
		s.log.Printf("%s hears busy.", from)
		_ = call.Respond(sip.StatusBusyHere, "Busy Here", nil)
		return
	}
	ending := "has failed"
	defer func() {
		s.free(place)
		s.log.Printf("%c is free: %s %s.", 'A'+place, from, ending)
	}()
	ending = s.connect(ctx, call, place)
}

// connect puts a call on the line, and says how it ended.
func (s *Server) connect(ctx context.Context, call *diago.DialogServerSession, place int) (ending string) {
	// Answer waits for the ACK, so no sound goes to a host that a forged request has named.
	session, err := call.Answer(diago.AnswerOptions{})
	if session != nil {
		defer session.Close()
	}
	if err != nil || !s.begin() {
		return "did not complete its call"
	}
	defer s.calls.Done()
	sound := &stream{media: session, host: hostOf(call.InviteRequest)}
	c := newCaller(sound.send)
	go sound.receive(c.say)
	s.line.join(place, c)
	defer s.line.leave(place)
	_, law := lawOf(sound.payloadType())
	s.log.Printf("%c is %s, in %s.", 'A'+place, call.InviteRequest.Source(), law)
	for {
		select {
		case <-call.Context().Done():
			return "hung up"
		case <-ctx.Done():
			brief, cancel := context.WithTimeout(call.Context(), time.Second)
			_ = call.Bye(brief) // The server stops, whatever the reply.
			cancel()
			return "was cut off"
		case <-time.After(s.quiet):
			if !sound.active.Swap(false) && s.vanished(ctx, call) {
				return "has vanished"
			}
		}
	}
}

// begin counts a call that Serve must wait for, unless it is too late.
func (s *Server) begin() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.calls.Add(1)
	}
	return !s.closed
}

// vanished asks after a silent caller, which may only be muted or on hold (RFC 3261 §12.2.1.2).
func (s *Server) vanished(ctx context.Context, call *diago.DialogServerSession) bool {
	asking, cancel := context.WithTimeout(call.Context(), s.patience)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	response, err := call.Do(asking, sip.NewRequest(sip.OPTIONS, call.RemoteContact().Address))
	if errors.Is(asking.Err(), context.Canceled) {
		return false // The call has ended in another way.
	}
	return err != nil || response == nil || response.StatusCode == sip.StatusCallTransactionDoesNotExists
}
