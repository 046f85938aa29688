package sip

import (
	"net"
	"net/netip"
	"sync"
)

// These are design values.
const (
	// maxPortAttempts is how many free ports of UDP are tried for one that is free in TCP too.
	maxPortAttempts = 10
	// maxConnections is how many TCP connections callers may hold open.
	maxConnections = 64
)

// Sockets are where a server takes requests: one port of one address, in UDP and in TCP.
type Sockets struct {
	udp *net.UDPConn
	// tcp is nil if TCPErr is not.
	tcp *net.TCPListener
	// TCPErr says why the port could not be had in TCP. A server then answers in UDP alone.
	TCPErr error
}

// Listen opens the sockets at an address. Port 0 picks a free one.
func Listen(address *net.UDPAddr) (Sockets, error) {
	for attempt := 1; ; attempt++ {
		udp, err := net.ListenUDP("udp", address)
		if err != nil {
			return Sockets{}, err
		}
		sockets := Sockets{udp: udp}
		sockets.tcp, sockets.TCPErr = net.ListenTCP("tcp", net.TCPAddrFromAddrPort(sockets.Addr()))
		if sockets.TCPErr == nil || address.Port != 0 || attempt == maxPortAttempts {
			return sockets, nil
		}
		sockets.Close()
	}
}

// Addr returns the address and port to dial.
func (s Sockets) Addr() netip.AddrPort {
	local := s.udp.LocalAddr().(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(local.Addr().Unmap(), local.Port())
}

// Close closes the sockets. It may be called again.
func (s Sockets) Close() {
	s.udp.Close()
	if s.tcp != nil {
		s.tcp.Close()
	}
}

// A limitedListener closes at once any connection for which it has no slot.
type limitedListener struct {
	net.Listener
	// slots holds a value for each open connection.
	slots chan struct{}
}

// Accept returns the next connection that has a slot.
func (l limitedListener) Accept() (net.Conn, error) {
	for {
		connection, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		select {
		case l.slots <- struct{}{}:
			return limitedConnection{Conn: connection, release: sync.OnceFunc(func() { <-l.slots })}, nil
		default:
			connection.Close()
		}
	}
}

// A limitedConnection holds a slot of its listener's.
type limitedConnection struct {
	net.Conn
	release func()
}

// Close frees the slot and closes the connection.
func (c limitedConnection) Close() error {
	c.release()
	return c.Conn.Close()
}
