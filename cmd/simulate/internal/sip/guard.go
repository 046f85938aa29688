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
	mostMessageBytes = 8 << 10
	// A transaction is remembered for 32 s, so these bound how many there are.
	messagesASecond, messagesAtOnce = 50, 200

	allowedMethods = "INVITE, ACK, BYE, CANCEL, OPTIONS, REGISTER"
)

// newFilter drops the datagrams that are too many, or that are not fit to be answered.
func newFilter() sip.TransportReadFilter {
	limit := rate.NewLimiter(messagesASecond, messagesAtOnce)
	return func(_ sip.TransportReadProps, data []byte) ([]byte, error) {
		if len(data) > mostMessageBytes || !wellFormed(data) || !limit.Allow() {
			return nil, nil
		}
		return data, nil
	}
}

// wellFormed wants the headers of RFC 3261 §8.1.1, which the libraries use unchecked.
func wellFormed(data []byte) bool {
	m, err := sip.ParseMessage(data)
	return err == nil && m.Via() != nil && m.From() != nil && m.To() != nil && m.CallID() != nil && m.CSeq() != nil
}

// guard stands before diago, which would send to any address that a request names.
func (s *Server) guard(next sipgo.RequestHandler) sipgo.RequestHandler {
	return func(request *sip.Request, tx sip.ServerTransaction) {
		defer func() {
			if recover() != nil {
				s.log.Printf("%s sent a request that could not be handled.", request.Source())
			}
		}()
		request = request.Clone() // The transaction still reads the original.
		switch request.Method {
		case sip.INVITE:
			s.guardInvite(request, tx, next)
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

func (s *Server) guardInvite(request *sip.Request, tx sip.ServerTransaction, next sipgo.RequestHandler) {
	for _, route := range request.GetHeaders("Record-Route") {
		request.RemoveHeader(route.Name())
	}
	inCall := request.To().Params.Has("tag")
	switch {
	case request.Contact() == nil || !request.From().Params.Has("tag"):
		respond(request, tx, sip.StatusBadRequest, "Missing Contact or From Tag")
	case inCall && !s.hasCall(request):
		respond(request, tx, sip.StatusCallTransactionDoesNotExists, "Call Does Not Exist")
	case inCall && len(request.Body()) == 0: // which changes nothing
		request.SetBody(nil)
		next(request, tx)
	default:
		o, err := parseOffer(request.Body())
		if err != nil {
			s.log.Printf("%s is refused, since %v.", request.Source(), err)
			respond(request, tx, sip.StatusNotAcceptableHere, "Not Acceptable Here")
			return
		}
		request.SetBody(o.reduced(hostOf(request)))
		next(request, &invitation{ServerTransaction: tx, offer: o, patience: s.patience})
	}
}

// answerOutsideCall accepts a registration and forgets it, since some telephones will not dial without one.
func answerOutsideCall(request *sip.Request, tx sip.ServerTransaction) {
	allow := sip.NewHeader("Allow", allowedMethods)
	switch request.Method {
	case sip.OPTIONS:
		respond(request, tx, sip.StatusOK, "OK", allow)
	case sip.REGISTER:
		respond(request, tx, sip.StatusOK, "OK", append(request.GetHeaders("Contact"), request.GetHeaders("Expires")...)...)
	default:
		respond(request, tx, sip.StatusMethodNotAllowed, "Method Not Allowed", allow)
	}
}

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

// An invitation is the transaction of an INVITE whose offer has been reduced.
type invitation struct {
	sip.ServerTransaction
	offer    offer
	patience time.Duration
	answer   *sip.Response
	answered time.Time
}

// Respond completes the answer. It also ends the repeats of one that is never acknowledged.
func (i *invitation) Respond(response *sip.Response) error {
	if i.answer != nil && time.Since(i.answered) > i.patience {
		return errors.New("it does not acknowledge the answer")
	}
	if !response.IsSuccess() {
		return i.ServerTransaction.Respond(response)
	}
	if i.answer == nil {
		i.answer, i.answered = response.Clone(), time.Now()
		i.answer.SetBody(i.offer.complete(response.Body()))
	}
	return i.ServerTransaction.Respond(i.answer)
}
