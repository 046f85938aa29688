package sip

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
)

const (
	// allowedMethods is the value of the Allow header.
	allowedMethods = "INVITE, ACK, BYE, CANCEL, OPTIONS, REGISTER, INFO"
	// defaultRegistrationS is the life of a registration that asks for none (RFC 3261 §10.2.1.1).
	defaultRegistrationS = 3600
)

// screen stands before a handler of diago's, which would send to any address that a request names. Only an
// INVITE reaches the handler, by way of its leg.
func (s *Server) screen(diagoHandler sipgo.RequestHandler) sipgo.RequestHandler {
	return func(request *sip.Request, tx sip.ServerTransaction) {
		defer func() {
			if recover() != nil {
				s.log.Printf("%s sent a request that could not be handled.", request.Source())
			}
		}()
		if !hasMandatoryHeaders(request) {
			return
		}
		request = request.Clone() // The transaction still reads the original.
		noteSource(request)

		// We support no extension. ACK and CANCEL cannot require one (RFC 3261 §8.2.2.3).
		if required := requiredExtensions(request); required != "" && !request.IsAck() && !request.IsCancel() {
			s.log.Printf("%s is refused, since it requires an extension of SIP.", request.Source())
			respond(request, tx, sip.StatusBadExtension, "Bad Extension", sip.NewHeader("Unsupported", required))
			return
		}
		s.dispatch(request, tx, diagoHandler)
	}
}

// dispatch handles a request according to its method.
func (s *Server) dispatch(request *sip.Request, tx sip.ServerTransaction, diagoHandler sipgo.RequestHandler) {
	allow := sip.NewHeader("Allow", allowedMethods)
	switch request.Method {
	case sip.INVITE:
		s.handleInvite(request, tx, diagoHandler)
	case sip.ACK:
		if l := s.legOf(request); l != nil {
			l.receiveAck(request)
		}
	case sip.BYE:
		s.handleBye(request, tx)
	case sip.CANCEL: // sipgo has taken any that matches an INVITE.
		respondNoCall(request, tx)
	case sip.INFO:
		s.handleInfo(request, tx)
	case sip.OPTIONS:
		respond(request, tx, sip.StatusOK, "OK", allow, sip.NewHeader("Accept", sdpType))
	case sip.REGISTER:
		respond(request, tx, sip.StatusOK, "OK", bindingsOf(request)...)
	default:
		respond(request, tx, sip.StatusMethodNotAllowed, "Method Not Allowed", allow)
	}
}

// handleInvite refuses an INVITE that is incomplete, belongs to no call of its sender's, or offers nothing
// that can be used. Any other begins a call, or changes one.
func (s *Server) handleInvite(request *sip.Request, tx sip.ServerTransaction, diagoHandler sipgo.RequestHandler) {
	if request.Contact() == nil || !request.From().Params.Has("tag") {
		respond(request, tx, sip.StatusBadRequest, "Missing Contact or From Tag")
		return
	}
	isReinvite := request.To().Params.Has("tag")
	l := s.legOf(request)
	if isReinvite && (l == nil || l.host != hostOf(request)) {
		respondNoCall(request, tx)
		return
	}

	offer, err := descriptionIn(request)
	if !isReinvite && offer != nil && offer.port == 0 {
		err = errNoAudio
	}
	if err != nil {
		s.refuseOffer(request, tx, err)
		return
	}

	invite := &invitation{request: request, tx: tx, offer: offer, diago: diagoHandler, settled: make(chan struct{})}
	if isReinvite {
		l.receiveReinvite(invite)
	} else {
		s.beginCall(invite)
	}
}

// refuseOffer tells the log and the caller why an INVITE's body cannot be used.
func (s *Server) refuseOffer(request *sip.Request, tx sip.ServerTransaction, reason error) {
	s.log.Printf("%s is refused, since %v.", request.Source(), reason)
	if errors.Is(reason, errNotADescription) {
		respond(request, tx, sip.StatusUnsupportedMediaType, "Unsupported Media Type", sip.NewHeader("Accept", sdpType))
		return
	}
	warning := sip.NewHeader("Warning", fmt.Sprintf("399 %s %q", userName, reason)) // RFC 3261 §20.43
	respond(request, tx, sip.StatusNotAcceptableHere, "Not Acceptable Here", warning)
}

// handleBye ends a call.
func (s *Server) handleBye(request *sip.Request, tx sip.ServerTransaction) {
	l := s.legOf(request)
	if l == nil {
		respondNoCall(request, tx)
		return
	}
	l.receiveBye()
	respond(request, tx, sip.StatusOK, "OK")
}

// handleInfo plays the key that an INFO request carries. One with no body only asks if the call is still up.
func (s *Server) handleInfo(request *sip.Request, tx sip.ServerTransaction) {
	l := s.legOf(request)
	if l == nil || l.host != hostOf(request) {
		respondNoCall(request, tx)
		return
	}
	if len(request.Body()) == 0 || request.ContentType() == nil {
		respond(request, tx, sip.StatusOK, "OK")
		return
	}

	report, err := decodeKeyInfo(request.ContentType().Value(), string(request.Body()))
	switch {
	case errors.Is(err, errNotAKey):
		accept := sip.NewHeader("Accept", keypadTypes)
		respond(request, tx, sip.StatusUnsupportedMediaType, "Unsupported Media Type", accept)
	case err != nil:
		respond(request, tx, sip.StatusBadRequest, "Unknown Key")
	default:
		l.caller.enqueueKey(report)
		respond(request, tx, sip.StatusOK, "OK")
	}
}

// bindingsOf returns the headers that confirm a registration: each contact, with its life in seconds
// (RFC 3261 §10.3). It is then forgotten, and is accepted only because some telephones will not dial without.
func bindingsOf(register *sip.Request) []sip.Header {
	askedS := uint64(defaultRegistrationS)
	if expires := register.GetHeader("Expires"); expires != nil {
		askedS = secondsOr(expires.Value(), askedS)
	}

	var headers []sip.Header
	var grantedS uint64
	for _, header := range register.GetHeaders("Contact") {
		contact, ok := header.(*sip.ContactHeader)
		if !ok || contact.Address.Wildcard {
			continue
		}
		lifeS := secondsOr(contact.Params.GetOr("expires", ""), askedS)
		if lifeS == 0 {
			continue // The binding is removed.
		}
		contact.Params.Add("expires", strconv.FormatUint(lifeS, 10))
		headers = append(headers, contact)
		grantedS = lifeS
	}
	// Older telephones, which register one contact, read its life from this header.
	return append(headers, sip.NewHeader("Expires", strconv.FormatUint(grantedS, 10)))
}

// secondsOr reads a number of seconds, or returns the fallback if the text is not one.
func secondsOr(text string, fallback uint64) uint64 {
	seconds, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return fallback
	}
	return seconds
}

// requiredExtensions returns the list in a request's Require headers.
func requiredExtensions(request *sip.Request) string {
	var lists []string
	for _, header := range request.GetHeaders("Require") {
		if header.Value() != "" {
			lists = append(lists, header.Value())
		}
	}
	return strings.Join(lists, ", ")
}

// noteSource adds to a request's Via the address that it came from, if it names another (RFC 3261 §18.2.1).
func noteSource(request *sip.Request) {
	host := hostOf(request).WithZone("").String()
	if via := request.Via(); via.Host != host {
		via.Params.Add("received", host)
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

// respondNoCall says that a request belongs to no call.
func respondNoCall(request *sip.Request, tx sip.ServerTransaction) {
	respond(request, tx, sip.StatusCallTransactionDoesNotExists, "Call/Transaction Does Not Exist")
}

// hostOf returns the address that a request came from.
func hostOf(request *sip.Request) netip.Addr {
	source, _ := netip.ParseAddrPort(request.Source())
	return source.Addr()
}
