package sip

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
)

func TestRequestsCarryTheRouteButGoToTheCaller(t *testing.T) {
	e := newExchange(t, patient())
	p, proxy := e.phone("127.0.0.1"), listen(t, "127.0.0.2")
	// A long route makes the 200 more than one frame of Ethernet holds.
	first, second := fmt.Sprintf("<sip:%s;lr>;x=1", proxy.LocalAddr()), "<sip:127.0.0.2;lr;y="+strings.Repeat("y", 1500)+">"
	r := p.invite(p.request("INVITE", "Record-Route: "+first+"\r\nRecord-Route: "+second+"\r\n", p.offer("0")))
	p.send(p.request("ACK", "", ""))
	if valuesOf(r, "Record-Route") != first+", "+second {
		t.Errorf("the 200 is\n%s", r)
	}

	p.dial(strings.Replace(p.request("INVITE", "", p.offer("0")), "Contact: <sip:me@", "Contact: <sip:moved@", 1))
	e.stop()
	bye := p.asked(sip.BYE)
	if valuesOf(bye, "Route") != valuesOf(r, "Record-Route") || bye.Recipient.User != "moved" {
		t.Errorf("the BYE is\n%s", bye)
	}
	p.wantNothingAt(proxy)
}

func TestATelephoneMayListenOnAnotherPortThanItSendsFrom(t *testing.T) {
	e := newExchange(t, patient())
	p := e.phone("127.0.0.1")
	invite := strings.NewReplacer(";rport", "", "UDP 127.0.0.1", "UDP 127.0.0.2").Replace(p.request("INVITE", "", p.offer("0")))
	if _, err := listen(t, "127.0.0.1").WriteTo([]byte(invite), e.address); err != nil {
		t.Fatal(err)
	}
	if r := p.response(invite, 200); r.Via().Params.GetOr("received", "") != "127.0.0.1" {
		t.Errorf("the 200 is\n%s", r)
	}
	e.stop()
	p.asked(sip.BYE)
}

func TestACallOverTCP(t *testing.T) {
	e := newExchange(t, patient())
	a := e.phone("127.0.0.1").connectTCP()
	a.send("\r\n\r\n")
	if pong := a.read(a.connection); string(pong) != "\r\n" {
		t.Errorf("a keep-alive is answered with %q", pong)
	}

	// A message may come in parts, and two together.
	invite := a.request("INVITE", "", a.offer("8"))
	a.send(invite[:100])
	if r := a.invite(invite[100:]); r.Contact().Address.UriParams.GetOr("transport", "") != "tcp" {
		t.Errorf("the 200 is\n%s", r)
	}
	a.dial(a.request("ACK", "", "") + a.request("INVITE", "", a.offer("8")))
	e.await("A is")

	b := e.call("0", "B is")
	if !a.reaches(b, a.sound, 8, untilHeard) || !b.reaches(a, b.sound, 0, untilHeard) {
		t.Error("they do not hear each other")
	}
	a.connection.Close()
	a.connectTCP().dial(a.request("INVITE", "", a.offer("8")))
	e.stop()
	if bye := a.asked(sip.BYE); bye.Via().Transport != "TCP" {
		t.Errorf("the BYE is\n%s", bye)
	}
}

// listenTCP returns a listener whose Accept does not wait for ever.
func listenTCP(t *testing.T, host string, port int) *net.TCPListener {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(host), Port: port})
	if err != nil {
		t.Skip(err) // Only some systems have a second loopback address, and the port may be taken.
	}
	t.Cleanup(func() { listener.Close() })
	_ = listener.SetDeadline(time.Now().Add(hang))
	return listener
}

// hangUpTCP closes the phone's connection, and waits for the server to close its side.
func (p *phone) hangUpTCP() {
	_ = p.connection.(*net.TCPConn).CloseWrite()
	_ = p.connection.SetReadDeadline(time.Now().Add(hang))
	_, _ = io.Copy(io.Discard, p.connection)
}

func TestAClosedConnectionIsOpenedAgainOnlyToTheCaller(t *testing.T) {
	waits := patient()
	waits.bye = hang
	e := newExchange(t, waits)
	own := listenTCP(t, "127.0.0.1", 0)
	other := listenTCP(t, "127.0.0.2", own.Addr().(*net.TCPAddr).Port)
	p := e.phone("127.0.0.1")
	nameOther := strings.NewReplacer(p.signalling.LocalAddr().String(), other.Addr().String())

	for range 20 { // Some of these are handled after their connections have closed.
		p.connectTCP().send(nameOther.Replace(p.request("OPTIONS", "", "")))
		p.hangUpTCP()
	}
	p.connectTCP().dial(nameOther.Replace(p.request("INVITE", "", p.offer("0"))))
	e.await("A is")
	p.hangUpTCP()
	e.stop()
	p.useTCP(own.Accept())
	p.reply(p.asked(sip.BYE), 200)

	_ = other.SetDeadline(time.Now().Add(50 * time.Millisecond))
	if _, err := other.Accept(); err == nil {
		t.Error("the other host was dialled")
	}
}

func TestBadConnectionsLeaveItServing(t *testing.T) {
	e := newExchange(t, patient())
	p := e.phone("127.0.0.1")
	for _, text := range []string{"hello\r\n\r\n", p.request("OPTIONS", "Subject: "+strings.Repeat("x", maxMessageBytes)+"\r\n", "")} {
		p.connectTCP().send(text)
		_ = p.connection.SetReadDeadline(time.Now().Add(hang))
		var timeout net.Error
		if reply, err := io.ReadAll(p.connection); len(reply) > 0 || (errors.As(err, &timeout) && timeout.Timeout()) {
			t.Errorf("want the connection closed, and have %q, %v", reply, err)
		}
	}

	p.connectTCP()
	for _, header := range []string{"Via", "From", "To", "Call-ID", "CSeq"} {
		p.send(strings.Replace(p.request("INVITE", "", p.offer("0")), header+": ", "X-"+header+": ", 1))
	}
	p.connectTCP().dial(p.request("INVITE", "", p.offer("0"))).hear()
}

func TestConnectionsAreLimited(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	for range maxConnections {
		p.connectTCP().ask(p.request("OPTIONS", "", ""), 200)
	}
	last := p.connection
	_ = p.connectTCP().connection.SetReadDeadline(time.Now().Add(hang))
	if _, err := p.connection.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("one more is left with %v", err)
	}
	p.connection = last
	p.hangUpTCP()
	p.connectTCP().ask(p.request("OPTIONS", "", ""), 200)
}

func TestAPortThatIsTakenInTCPStillServesUDP(t *testing.T) {
	taken := listenTCP(t, "127.0.0.1", 0).Addr().(*net.TCPAddr)
	sockets, err := Listen(&net.UDPAddr{IP: taken.IP, Port: taken.Port})
	if err != nil {
		t.Skip(err) // It is taken in UDP too.
	}
	defer sockets.Close()
	if sockets.TCPErr == nil || sockets.Addr().String() != taken.String() {
		t.Errorf("the sockets are %+v", sockets)
	}
}
