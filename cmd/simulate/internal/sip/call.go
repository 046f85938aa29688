package sip

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/sipgo/sip"
)

// byeTimeout is how long a server that is stopping waits for a caller to confirm the end of its call.
const byeTimeout = time.Second

// endLetter returns the name of an end of the circuit: 'A' or 'B'.
func endLetter(end int) rune { return 'A' + rune(end) }

// claimEnd gives a call the first free end of the circuit, if there is one.
func (s *Server) claimEnd(call *diago.DialogServerSession) (end int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	end = slices.Index(s.ends[:], nil)
	if end < 0 {
		return 0, false
	}
	s.ends[end] = call
	return end, true
}

// releaseEnd makes an end of the circuit free for another call.
func (s *Server) releaseEnd(end int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ends[end] = nil
}

// hasCall reports whether a request belongs to a call at one of the ends, and is from that call's host.
func (s *Server) hasCall(request *sip.Request) bool {
	dialogID, err := sip.DialogIDFromRequestUAS(request)
	if err != nil {
		return false
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.ends[:], func(call *diago.DialogServerSession) bool {
		return call != nil && call.ID == dialogID && hostOf(call.InviteRequest) == hostOf(request)
	})
}

// handleCall holds one call at a free end, or answers that the circuit is busy. When it returns, diago
// hangs up if the caller has not.
func (s *Server) handleCall(ctx context.Context, call *diago.DialogServerSession) {
	from := call.InviteRequest.Source()
	end, ok := s.claimEnd(call)
	if !ok {
		s.log.Printf("%s hears busy.", from)
		_ = call.Respond(sip.StatusBusyHere, "Busy Here", nil)
		return
	}

	outcome := "has failed" // which stands only if a library panics
	defer func() {
		s.releaseEnd(end)
		s.log.Printf("%c is free: %s %s.", endLetter(end), from, outcome)
	}()
	outcome = s.connect(ctx, call, end)
}

// connect answers a call, and joins its sound to an end of the circuit for as long as it lasts. It
// returns how the call ended, in words for the log.
func (s *Server) connect(ctx context.Context, call *diago.DialogServerSession, end int) (outcome string) {
	const incomplete = "did not complete its call"

	// Answer waits for the ACK, so no sound goes to a host that a forged request has named.
	session, err := call.Answer(diago.AnswerOptions{})
	if session != nil {
		defer session.Close()
	}
	if err != nil {
		return incomplete
	}
	if !s.countCall() {
		return incomplete
	}
	defer s.calls.Done()

	sound := &stream{media: session, host: hostOf(call.InviteRequest)}
	telephone := newCaller(sound.send)
	go sound.receive(telephone.enqueue)
	s.circuit.join(end, telephone)
	defer s.circuit.leave(end)

	_, law := lawOf(sound.payloadType())
	s.log.Printf("%c is %s, in %s.", endLetter(end), call.InviteRequest.Source(), law)
	return s.supervise(ctx, call, sound)
}

// supervise waits until a caller hangs up or can no longer be reached, or until ctx ends, when it hangs
// up itself. It returns which, in words for the log.
func (s *Server) supervise(ctx context.Context, call *diago.DialogServerSession, sound *stream) (outcome string) {
	for {
		select {
		case <-call.Context().Done():
			return "hung up"
		case <-ctx.Done():
			byeCtx, cancel := context.WithTimeout(call.Context(), byeTimeout)
			_ = call.Bye(byeCtx) // The server stops, whatever the reply.
			cancel()
			return "was cut off"
		case <-time.After(s.silenceTimeout):
			sentSound := sound.active.Swap(false)
			if !sentSound && s.isUnreachable(ctx, call) {
				return "has vanished"
			}
		}
	}
}

// isUnreachable sends OPTIONS to a silent caller, which may only be muted or on hold. It reports whether
// the caller failed to reply, or no longer knows of the call (RFC 3261 §12.2.1.2).
func (s *Server) isUnreachable(ctx context.Context, call *diago.DialogServerSession) bool {
	requestCtx, cancel := context.WithTimeout(call.Context(), s.replyTimeout)
	defer cancel()
	stopWatching := context.AfterFunc(ctx, cancel)
	defer stopWatching()

	options := sip.NewRequest(sip.OPTIONS, call.RemoteContact().Address)
	response, err := call.Do(requestCtx, options)
	if errors.Is(requestCtx.Err(), context.Canceled) {
		return false // The call has ended in another way.
	}
	return err != nil || response == nil || response.StatusCode == sip.StatusCallTransactionDoesNotExists
}
