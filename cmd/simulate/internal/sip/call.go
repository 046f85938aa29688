package sip

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/emiago/diago"
	"github.com/emiago/sipgo/sip"
)

// These say why a new call is given no end of a circuit.
var (
	errBusy      = errors.New("there is no free end")
	errStopping  = errors.New("the server is stopping")
	errDuplicate = errors.New("the same call has come by another path")
)

// endName returns "A" or "B", with the channel if there are several circuits.
func (s *Server) endName(end int) string {
	letter := "AB"[end%endsPerCircuit:][:1]
	if len(s.ends) == endsPerCircuit {
		return letter
	}
	return fmt.Sprintf("On channel %d, %s", s.line.channels[end/endsPerCircuit], letter)
}

// beginCall gives a new call an end of a circuit, and has diago open its dialog. It returns when the
// call is over.
func (s *Server) beginCall(first *invitation) {
	request := first.request
	l := newLeg(first, s.transport.sockets.Addr().Addr(), s.timers)

	err := s.claimEnd(l)
	switch {
	case errors.Is(err, errBusy):
		s.log.Printf("%s hears busy.", request.Source())
		respond(request, first.tx, sip.StatusBusyHere, "Busy Here")
	case errors.Is(err, errDuplicate): // RFC 3261 §8.2.2.2
		respond(request, first.tx, sip.StatusLoopDetected, "Loop Detected")
	case err != nil:
		respond(request, first.tx, sip.StatusServiceUnavailable, "Service Unavailable")
	default:
		defer s.releaseEnd(l) // in case the call is cancelled before diago hands it to holdCall
		l.openDialog()
	}
}

// holdCall runs the leg of a dialog that diago has opened, and joins it to the line while it lasts.
func (s *Server) holdCall(ctx context.Context, dialog *diago.DialogServerSession) {
	l, end := s.findLeg(func(l *leg) bool { return l.beganWith(dialog.InviteRequest) })
	from := dialog.InviteRequest.Source()

	outcome := errors.New("has failed") // which stands only if a library panics
	defer func() {
		s.line.leave(end)
		s.releaseEnd(l)
		s.log.Printf("%s is free: %s %v.", s.endName(end), from, outcome)
	}()
	outcome = l.run(ctx, dialog, func(telephone *caller, law string) {
		s.line.join(end, telephone)
		s.log.Printf("%s is %s, in %s.", s.endName(end), from, law)
	})
}

// claimEnd gives a leg the first free end of the circuit that it dials. releaseEnd must follow if it succeeds.
func (s *Server) claimEnd(newcomer *leg) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping {
		return errStopping
	}
	if slices.ContainsFunc(s.ends, func(l *leg) bool { return l != nil && l.beganWith(newcomer.first.request) }) {
		return errDuplicate
	}
	circuit := s.circuitFor(newcomer.dialled())
	end := slices.Index(circuit, nil)
	if end < 0 {
		return errBusy
	}
	circuit[end] = newcomer
	s.legs.Add(1)
	return nil
}

// circuitFor returns the ends of the circuit whose callers have dialled a user name, or else of the first idle one. If
// there is only one circuit, every name has it. The result is nil if all are taken. The mutex must be held.
func (s *Server) circuitFor(name string) []*leg {
	if len(s.ends) == endsPerCircuit {
		return s.ends
	}
	var idle []*leg
	for circuit := range slices.Chunk(s.ends, endsPerCircuit) {
		taken := slices.IndexFunc(circuit, func(l *leg) bool { return l != nil })
		if taken >= 0 && circuit[taken].dialled() == name {
			return circuit
		}
		if taken < 0 && idle == nil {
			idle = circuit
		}
	}
	return idle
}

// releaseEnd makes a leg's end free for another call, unless that has been done.
func (s *Server) releaseEnd(l *leg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	end := slices.Index(s.ends, l)
	if end < 0 {
		return
	}
	s.ends[end] = nil
	close(l.ended)
	s.legs.Done()
}

// findLeg returns the first leg that matches, and its end. The leg is nil if none does.
func (s *Server) findLeg(matches func(*leg) bool) (found *leg, end int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for end, l := range s.ends {
		if l != nil && matches(l) {
			return l, end
		}
	}
	return nil, 0
}

// legOf returns the leg whose dialog a caller's request belongs to, or nil.
func (s *Server) legOf(request *sip.Request) *leg {
	dialogID, err := sip.DialogIDFromRequestUAS(request)
	if err != nil {
		return nil
	}
	l, _ := s.findLeg(func(l *leg) bool { return l.hasDialog(dialogID) })
	return l
}

// latestInviteOf returns the latest INVITE of a dialog's caller, or nil if its call is over.
func (s *Server) latestInviteOf(dialogID string) *sip.Request {
	l, _ := s.findLeg(func(l *leg) bool { return l.hasDialog(dialogID) })
	if l == nil {
		return nil
	}
	return l.latestInvite.Load()
}
