package sip

import (
	"context"
	"errors"
	"slices"

	"github.com/emiago/diago"
	"github.com/emiago/sipgo/sip"
)

// These say why a new call is given no end of the circuit.
var (
	errBusy      = errors.New("both ends are taken")
	errStopping  = errors.New("the server is stopping")
	errDuplicate = errors.New("the same call has come by another path")
)

// endLetter returns the name of an end of the circuit: 'A' or 'B'.
func endLetter(end int) rune { return 'A' + rune(end) }

// beginCall gives a new call an end of the circuit, and has diago open its dialog. It returns when the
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

// holdCall runs the leg of a dialog that diago has opened, and joins it to the circuit while it lasts.
func (s *Server) holdCall(ctx context.Context, dialog *diago.DialogServerSession) {
	l, end := s.findLeg(func(l *leg) bool { return l.beganWith(dialog.InviteRequest) })
	from := dialog.InviteRequest.Source()

	outcome := errors.New("has failed") // which stands only if a library panics
	defer func() {
		s.circuit.leave(end)
		s.releaseEnd(l)
		s.log.Printf("%c is free: %s %v.", endLetter(end), from, outcome)
	}()
	outcome = l.run(ctx, dialog, func(telephone *caller, law string) {
		s.circuit.join(end, telephone)
		s.log.Printf("%c is %s, in %s.", endLetter(end), from, law)
	})
}

// claimEnd gives a leg the first free end of the circuit. releaseEnd must follow if it succeeds.
func (s *Server) claimEnd(newcomer *leg) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping {
		return errStopping
	}
	if slices.ContainsFunc(s.ends[:], func(l *leg) bool { return l != nil && l.beganWith(newcomer.first.request) }) {
		return errDuplicate
	}
	end := slices.Index(s.ends[:], nil)
	if end < 0 {
		return errBusy
	}
	s.ends[end] = newcomer
	s.legs.Add(1)
	return nil
}

// releaseEnd makes a leg's end free for another call, unless that has been done.
func (s *Server) releaseEnd(l *leg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	end := slices.Index(s.ends[:], l)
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
