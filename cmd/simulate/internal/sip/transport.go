package sip

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"time"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
	"golang.org/x/time/rate"
)

// userName is ours, in the Contact header.
const userName = "line"

// These are design values.
const (
	// A transaction is remembered for 32 s, so the rate of messages bounds how many there are.
	maxMessagesPerS = 50
	maxMessageBurst = 200

	// writeTimeout is how long a TCP connection that is not being read may hold up its call.
	writeTimeout = time.Second
)

var errNotACaller = errors.New("only the host of a present call is sent to")

// A transport carries SIP over UDP and TCP, by way of sipgo. It sends only to hosts that have called:
// whatever a Via, Contact or Record-Route header names, no name is looked up and no other host is dialled.
type transport struct {
	sockets Sockets
	agent   *sipgo.UserAgent
	server  *sipgo.Server
	client  *sipgo.Client
	// latestInviteOf returns the latest INVITE of a dialog's caller, or nil if its call is over.
	latestInviteOf func(dialogID string) *sip.Request
}

// newTransport prepares sipgo for the sockets. It must be closed.
func newTransport(sockets Sockets, latestInviteOf func(dialogID string) *sip.Request) (*transport, error) {
	t := &transport{sockets: sockets, latestInviteOf: latestInviteOf}
	parser := newParser()
	noDNS := &net.Resolver{
		PreferGo: true,
		Dial:     func(context.Context, string, string) (net.Conn, error) { return nil, errNotACaller },
	}
	tcp := &sip.TransportTCP{WriteTimeout: writeTimeout, DialerCreate: t.newDialer}

	var err error
	t.agent, err = sipgo.NewUA(
		sipgo.WithUserAgent(userName),
		sipgo.WithUserAgentParser(parser),
		sipgo.WithUserAgentDNSResolver(noDNS),
		sipgo.WithUserAgentTransportLayerOptions(
			sip.WithTransportLayerReadFilter(newReadFilter(parser)),
			sip.WithTransportLayerTransports(sip.TransportsConfig{TCP: tcp})))
	if err != nil {
		return nil, err
	}
	t.server, err = sipgo.NewServer(t.agent)
	if err != nil {
		return nil, err
	}
	t.client, err = sipgo.NewClient(t.agent, sipgo.WithClientNAT())
	if err != nil {
		return nil, err
	}
	t.client.TxRequester = t
	return t, nil
}

// serve starts reading the sockets. That goes on until they are closed, so if it ends sooner a socket has
// failed: the error is then sent on the channel, and stop is called.
func (t *transport) serve(stop func()) <-chan error {
	failures := make(chan error, 2) // one for each socket
	read := func(serveSocket func() error) {
		err := serveSocket()
		if err == nil {
			err = errors.New("the socket can no longer be read")
		}
		failures <- err
		stop()
	}

	go read(func() error { return t.server.ServeUDP(t.sockets.udp) })
	if t.sockets.tcp != nil {
		listener := limitedListener{Listener: t.sockets.tcp, slots: make(chan struct{}, maxConnections)}
		go read(func() error { return t.server.ServeTCP(listener) })
	}
	return failures
}

// close ends every transaction and connection.
func (t *transport) close() { t.agent.Close() }

// newReadFilter returns a filter that drops the datagrams that are too many, or that are not fit to be
// answered. Only those that are fit count towards the rate. Nothing can be dropped from a TCP stream, so
// those are read more slowly instead.
func newReadFilter(parser *sip.Parser) sip.TransportReadFilter {
	datagrams := rate.NewLimiter(maxMessagesPerS, maxMessageBurst)
	streamReads := rate.NewLimiter(maxMessagesPerS, maxMessageBurst)
	return func(from sip.TransportReadProps, data []byte) ([]byte, error) {
		if isTCP(from.Transport) {
			return data, streamReads.Wait(context.Background())
		}
		message, err := parser.ParseSIP(data)
		if err != nil || !hasMandatoryHeaders(message) || !datagrams.Allow() {
			return nil, nil
		}
		return data, nil
	}
}

func isTCP(network string) bool { return strings.EqualFold(network, "tcp") }

// Request sends a request of ours. sipgo passes every one through here, with the route set in its headers.
// It goes to the host that called, which for a call through a proxy is the first hop of that route.
//
// None is sent once a call is over, when diago would add a BYE of its own.
func (t *transport) Request(ctx context.Context, request *sip.Request) (sip.ClientTransaction, error) {
	dialogID, err := sip.DialogIDFromRequestUAC(request)
	if err != nil {
		return nil, err
	}
	invite := t.latestInviteOf(dialogID)
	if invite == nil {
		return nil, errNotACaller
	}

	request.SetDestination(t.returnAddress(invite))
	request.SetTransport(invite.Transport())
	request.Via().Transport = invite.Transport()
	if !isTCP(invite.Transport()) {
		local := t.sockets.udp.LocalAddr().(*net.UDPAddr)
		request.Laddr = sip.Addr{IP: local.IP, Port: local.Port, Zone: local.Zone}
	}

	tx, err := t.agent.TransactionLayer().Request(context.WithValue(ctx, mayDial{}, true), request)
	if err != nil {
		return nil, err
	}
	return tx, nil
}

// returnAddress returns where a request's sender takes messages, by the rules for a response (RFC 3261
// §18.2.2, RFC 3581). That is the port that it came from, if its TCP connection is still open or its Via
// asks for that. Otherwise it is the port in its Via, on the same host.
func (t *transport) returnAddress(request *sip.Request) string {
	via := request.Via()
	if isTCP(request.Transport()) {
		if connection, err := t.agent.TransportLayer().GetConnection("tcp", request.Source()); err == nil {
			_, _ = connection.TryClose() // which only gives back the reference
			return request.Source()
		}
	} else if via.Params.Has("rport") {
		return request.Source()
	}

	port := via.Port
	if port == 0 {
		port = sip.DefaultPort(request.Transport())
	}
	return netip.AddrPortFrom(hostOf(request), uint16(port)).String()
}

// mayDial is the key that marks the context of a request of ours.
type mayDial struct{}

// newDialer returns a dialer that opens connections only for Request. sipgo would also dial the host in a
// Via header, to respond to a request whose connection has closed.
func (t *transport) newDialer(net.Addr) net.Dialer {
	return net.Dialer{
		LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(t.sockets.Addr().Addr(), 0)),
		ControlContext: func(ctx context.Context, _, _ string, _ syscall.RawConn) error {
			if ctx.Value(mayDial{}) == nil {
				return errNotACaller
			}
			return nil
		},
	}
}
