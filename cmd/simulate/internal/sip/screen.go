package sip

import (
	"errors"
	"net/netip"
	"time"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
	"golang.org/x/time/rate"
)

const (
	// maxDatagramBytes is several times the length of any telephone's request.
	maxDatagramBytes = 8 << 10

	// A transaction is remembered for 32 s, so the rate of datagrams bounds how many there are.
	maxDatagramsPerS = 50
	maxDatagramBurst = 200

	// allowedMethods is the value of the Allow header.
	allowedMethods = "INVITE, ACK, BYE, CANCEL, OPTIONS, REGISTER"
)

// newDatagramFilter returns a filter that drops the datagrams that are too many, or that are not fit
// to be answered. Only those that are fit count towards the rate.
func newDatagramFilter() sip.TransportReadFilter {
	limiter := rate.NewLimiter(maxDatagramsPerS, maxDatagramBurst)
	return func(_ sip.TransportReadProps, datagram []byte) ([]byte, error) {
		if len(datagram) > maxDatagramBytes || !wellFormed(datagram) {
			return nil, nil
		}
		if !limiter.Allow() {
			return nil, nil
		}
		return datagram, nil
	}
}

// wellFormed reports whether a datagram is a SIP message with the headers of RFC 3261 §8.1.1, which
// the libraries use unchecked.
func wellFormed(datagram []byte) bool {
	m, err := sip.ParseMessage(datagram)
	if err != nil {
		return false
	}
	return m.Via() != nil && m.From() != nil && m.To() != nil && m.CallID() != nil && m.CSeq() != nil
}

// screen wraps diago's handler of requests, which would send to any address that a request names.
// It passes on only the requests of a call, and those with no such address in their bodies.
func (s *Server) screen(next sipgo.RequestHandler) sipgo.RequestHandler {
	return func(request *sip.Request, tx sip.ServerTransaction) {
		defer func() {
			if recover() != nil {
				s.log.Printf("%s sent a request that could not be handled.", request.Source())
			}
		}()

		request = request.Clone() // The transaction still reads the original.
		switch request.Method {
		case sip.INVITE:
			s.screenInvite(request, tx, next)
		case sip.ACK:
			request.SetBody(nil)
			next(request, tx)
		case sip.BYE, sip.CANCEL:
			next(request, tx)
		default:
			answerOutsideCall(request, tx)
		}
	}
}

// screenInvite refuses an INVITE that is incomplete, belongs to no call of its sender's, or offers
// nothing that can be used. It passes any other to next, with no route through other hosts, and with
// its offer reduced to one stream at its sender.
func (s *Server) screenInvite(request *sip.Request, tx sip.ServerTransaction, next sipgo.RequestHandler) {
	for _, route := range request.GetHeaders("Record-Route") {
		request.RemoveHeader(route.Name())
	}
	if request.Contact() == nil || !request.From().Params.Has("tag") {
		respond(request, tx, sip.StatusBadRequest, "Missing Contact or From Tag")
		return
	}

	isReinvite := request.To().Params.Has("tag")
	if isReinvite && !s.hasCall(request) {
		respond(request, tx, sip.StatusCallTransactionDoesNotExists, "Call Does Not Exist")
		return
	}
	if isReinvite && len(request.Body()) == 0 { // which changes nothing
		request.SetBody(nil)
		next(request, tx)
		return
	}

	offered, err := parseOffer(request.Body())
	if err != nil {
		s.log.Printf("%s is refused, since %v.", request.Source(), err)
		respond(request, tx, sip.StatusNotAcceptableHere, "Not Acceptable Here")
		return
	}
	request.SetBody(offered.reduced(hostOf(request)))
	next(request, &inviteTransaction{ServerTransaction: tx, offer: offered, ackTimeout: s.replyTimeout})
}

// answerOutsideCall answers a request that belongs to no call. It accepts a registration and forgets
// it, since some telephones will not dial without one.
func answerOutsideCall(request *sip.Request, tx sip.ServerTransaction) {
	allow := sip.NewHeader("Allow", allowedMethods)
	switch request.Method {
	case sip.OPTIONS:
		respond(request, tx, sip.StatusOK, "OK", allow)
	case sip.REGISTER:
		bindings := append(request.GetHeaders("Contact"), request.GetHeaders("Expires")...)
		respond(request, tx, sip.StatusOK, "OK", bindings...)
	default:
		respond(request, tx, sip.StatusMethodNotAllowed, "Method Not Allowed", allow)
	}
}

// respond sends a response with no body, and with some further headers.
func respond(request *sip.Request, tx sip.ServerTransaction, status int, reason string, headers ...sip.Header) {
	response := sip.NewResponseFromRequest(request, status, reason, nil)
	for _, header := range headers {
		response.AppendHeader(header)
	}
	_ = tx.Respond(response) // A caller that gets no response asks again.
}

// hostOf returns where a request's datagram came from.
func hostOf(request *sip.Request) netip.Addr {
	source, _ := netip.ParseAddrPort(request.Source())
	return source.Addr()
}

// An inviteTransaction is the transaction of an INVITE whose offer has been reduced.
type inviteTransaction struct {
	sip.ServerTransaction
	offer offer
	// ackTimeout is how long the answer is repeated while the caller does not acknowledge it.
	ackTimeout time.Duration
	// answer is the completed response of success, or nil, and answeredAt is when it was first sent.
	answer     *sip.Response
	answeredAt time.Time
}

// Respond sends a response of diago's. It completes an answer, so that it matches the caller's whole
// offer. diago repeats an answer until it is acknowledged, so after the timeout Respond fails, to end that.
func (t *inviteTransaction) Respond(response *sip.Response) error {
	if t.answer != nil && time.Since(t.answeredAt) > t.ackTimeout {
		return errors.New("it does not acknowledge the answer")
	}
	if !response.IsSuccess() {
		return t.ServerTransaction.Respond(response)
	}

	if t.answer == nil {
		t.answer = response.Clone()
		t.answer.SetBody(t.offer.complete(response.Body()))
		t.answeredAt = time.Now()
	}
	return t.ServerTransaction.Respond(t.answer)
}
