package sip

import (
	"context"
	"fmt"
	"log"
	"maps"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
	"github.com/pion/rtp"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// hang only ends a test that would wait for ever.
const hang = time.Minute

type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

// An exchange is a server on a free port of loopback.
type exchange struct {
	t       *testing.T
	address *net.UDPAddr
	logged  logLines
	stop    context.CancelFunc
}

// patient returns timers that never run out, but for the repeats of a 200 and the wait for a BYE's reply.
func patient() timers {
	t := defaultTimers()
	t.ack, t.silence, t.reply = hang, hang, hang
	t.bye = 20 * time.Millisecond
	return t
}

func newExchange(t *testing.T, waits timers) *exchange { return newExchangeAt(t, "127.0.0.1", waits) }

func newExchangeAt(t *testing.T, host string, waits timers) *exchange {
	t.Parallel()
	sockets, err := Listen(&net.UDPAddr{IP: net.ParseIP(host)})
	if err != nil {
		t.Skip(err) // Only some systems have IPv6.
	}
	ctx, stop := context.WithCancel(t.Context())
	e := &exchange{t, net.UDPAddrFromAddrPort(sockets.Addr()), make(logLines, 100), stop}
	s, err := New(ctx, smallConfig(t, log.New(e.logged, "", 0)))
	if err != nil {
		t.Fatal(err)
	}
	s.timers = waits
	ended := make(chan error)
	go func() { ended <- s.Serve(ctx, sockets) }()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return e
}

func (e *exchange) await(text string) {
	e.t.Helper()
	for {
		select {
		case line := <-e.logged:
			if strings.Contains(line, text) {
				return
			}
		case <-time.After(hang):
			e.t.Fatalf("the log never says %q", text)
		}
	}
}

func listen(t *testing.T, host string) *net.UDPConn { return listenAt(t, host, 0) }

// listenAt returns nil if a given port is taken.
func listenAt(t *testing.T, host string, port int) *net.UDPConn {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host), Port: port})
	if err != nil && port == 0 {
		t.Skip(err) // Only some systems have a second loopback address.
	} else if err != nil {
		return nil
	}
	t.Cleanup(func() { socket.Close() })
	return socket
}

func portOf(socket *net.UDPConn) int { return socket.LocalAddr().(*net.UDPAddr).Port }

// listenForRTP also holds the next port, to which RTCP goes.
func listenForRTP(t *testing.T, host string) *net.UDPConn {
	for {
		if socket := listen(t, host); listenAt(t, host, portOf(socket)+1) != nil {
			return socket
		}
	}
}

// A phone speaks SIP by hand.
type phone struct {
	*exchange
	signalling, sound *net.UDPConn
	id, toTag         string
	sequence          int
	answer            string
	// connection, if it is not nil, carries the signalling by TCP, and incoming parts that into messages.
	connection net.Conn
	incoming   *sip.ParserStream
}

func (e *exchange) phone(host string) *phone {
	p := &phone{exchange: e, signalling: listen(e.t, host), sound: listenForRTP(e.t, host)}
	p.id = fmt.Sprint(portOf(p.signalling))
	return p
}

// useTCP has the phone speak over a connection.
func (p *phone) useTCP(connection net.Conn, err error) *phone {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { connection.Close() })
	p.connection, p.incoming = connection, phoneParser().NewSIPStream()
	return p
}

// connectTCP opens a new connection to the exchange.
func (p *phone) connectTCP() *phone {
	return p.useTCP(new(net.Dialer).DialContext(p.t.Context(), "tcp", p.address.String()))
}

const sessionText = "v=0\r\no=- 5 5 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"

func (p *phone) offer(formats string) string {
	return fmt.Sprintf("%sm=audio %d RTP/AVP %s\r\n", sessionText, portOf(p.sound), formats)
}

// request returns the text of the next request.
func (p *phone) request(method, headers, body string) string {
	if method != "ACK" {
		p.sequence++
	}
	return fmt.Sprintf("%s sip:any@%s SIP/2.0\r\nVia: SIP/2.0/UDP %s;branch=z9hG4bK%[4]s.%[1]s%[5]d;rport\r\n"+
		"From: <sip:me@%[2]s>;tag=1\r\nTo: <sip:any@%[2]s>%[6]s\r\nCall-ID: %[4]s\r\nCSeq: %[5]d %[1]s\r\n"+
		"Contact: <sip:me@%[3]s>\r\n%[7]sContent-Length: %[8]d\r\n\r\n%[9]s",
		method, p.address, p.signalling.LocalAddr(), p.id, p.sequence, p.toTag, headers, len(body), body)
}

func (p *phone) send(text string) {
	var err error
	if p.connection != nil {
		_, err = p.connection.Write([]byte(strings.Replace(text, "SIP/2.0/UDP", "SIP/2.0/TCP", 1)))
	} else {
		_, err = p.signalling.WriteTo([]byte(text), p.address)
	}
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *phone) read(socket net.Conn) []byte {
	p.t.Helper()
	data := make([]byte, maxMessageBytes)
	_ = socket.SetReadDeadline(time.Now().Add(hang))
	n, err := socket.Read(data)
	if err != nil {
		p.t.Fatal(err)
	}
	return data[:n]
}

// phoneParser is sipgo's own, but leaves routes as text, since it would drop their parameters.
func phoneParser() *sip.Parser {
	parsers := maps.Clone(sip.DefaultHeadersParser())
	delete(parsers, "record-route")
	delete(parsers, "route")
	return sip.NewParser(sip.WithHeadersParsers(parsers))
}

// receive returns the next message that the phone is sent.
func (p *phone) receive() sip.Message {
	p.t.Helper()
	if p.connection == nil {
		m, _ := phoneParser().ParseSIP(p.read(p.signalling))
		return m
	}
	for {
		if m, _, err := p.incoming.ParseNext(); err == nil {
			return m
		}
		_, _ = p.incoming.Write(p.read(p.connection))
	}
}

// wantNothingAt fails if a socket has been sent anything.
func (p *phone) wantNothingAt(socket *net.UDPConn) {
	p.t.Helper()
	if waiting := p.drain(socket); len(waiting) > 0 {
		p.t.Errorf("%s was sent %q", socket.LocalAddr(), waiting[0])
	}
}

// drain returns the datagrams that wait at a socket, which it finds the end of by sending one more.
func (p *phone) drain(socket *net.UDPConn) (waiting [][]byte) {
	p.t.Helper()
	if _, err := socket.WriteTo([]byte("last"), socket.LocalAddr()); err != nil {
		p.t.Fatal(err)
	}
	for data := p.read(socket); string(data) != "last"; data = p.read(socket) {
		waiting = append(waiting, data)
	}
	return waiting
}

// waitSteps returns when the circuit has made at least so many more steps, by what it sends this phone.
func (p *phone) waitSteps(steps int) {
	p.t.Helper()
	p.drain(p.sound)
	for range steps + 1 {
		p.hear()
	}
}

// ask sends the last request that was made, and wants a final status.
func (p *phone) ask(text string, want int) *sip.Response {
	p.t.Helper()
	p.send(text)
	return p.response(text, want)
}

// response waits for the final response to the last request, and wants a status.
func (p *phone) response(text string, want int) *sip.Response {
	p.t.Helper()
	for {
		if r, is := p.receive().(*sip.Response); is && !r.IsProvisional() && int(r.CSeq().SeqNo) == p.sequence {
			if r.StatusCode != want {
				p.t.Fatalf("%s\nis answered with %d, want %d", text, r.StatusCode, want)
			}
			return r
		}
	}
}

// asked waits for a request of the server's.
func (p *phone) asked(method sip.RequestMethod) *sip.Request {
	p.t.Helper()
	for {
		if r, is := p.receive().(*sip.Request); is && r.Method == method {
			return r
		}
	}
}

// invite sends an INVITE and takes its 200, but does not acknowledge it.
func (p *phone) invite(text string) *sip.Response {
	p.t.Helper()
	r := p.ask(text, 200)
	p.toTag, p.answer = ";tag="+r.To().Params.GetOr("tag", ""), string(r.Body())
	return r
}

// dial makes a call, or changes one.
func (p *phone) dial(invite string) *phone {
	p.t.Helper()
	p.invite(invite)
	p.send(p.request("ACK", "", ""))
	return p
}

// dialLate does so with no offer, and puts an answer in the ACK.
func (p *phone) dialLate(answer string) {
	p.t.Helper()
	p.invite(p.request("INVITE", "", ""))
	p.send(p.request("ACK", "", answer))
}

// wantDescribed fails unless the server's last description has each of some parts.
func (p *phone) wantDescribed(parts ...string) {
	p.t.Helper()
	for _, part := range parts {
		if !strings.Contains(p.answer, part) {
			p.t.Errorf("want %q in\n%s", part, p.answer)
		}
	}
}

func (e *exchange) call(formats, wantLogged string) *phone {
	e.t.Helper()
	p := e.phone("127.0.0.1")
	p.dial(p.request("INVITE", "", p.offer(formats)))
	e.await(wantLogged)
	return p
}

func (p *phone) hear() (heard rtp.Packet) {
	p.t.Helper()
	if err := heard.Unmarshal(p.read(p.sound)); err != nil {
		p.t.Fatal(err)
	}
	return heard
}

// mediaAddress is where the answer asks for sound.
func (p *phone) mediaAddress() *net.UDPAddr {
	m := regexp.MustCompile(`(?s)c=IN IP4 (\S+).*m=audio (\d+)`).FindStringSubmatch(p.answer)
	return net.UDPAddrFromAddrPort(netip.MustParseAddrPort(m[1] + ":" + m[2]))
}

// say sends an RTP packet.
func (p *phone) say(from *net.UDPConn, header rtp.Header, payload []byte) {
	p.t.Helper()
	header.Version, header.SSRC = 2, 9
	data, _ := rtp.Packet{Header: header, Payload: payload}.Marshal()
	if _, err := from.WriteTo(data, p.mediaAddress()); err != nil {
		p.t.Fatal(err)
	}
}

// coderOf returns µ-law for payload type 0, and A-law for any other.
func coderOf(payloadType uint8) audio.Coder {
	if payloadType == 0 {
		return audio.MuLaw
	}
	return audio.ALaw
}

// reaches sends a 1 kHz tone, a packet for each that the listener gets, and reports whether it is heard.
func (p *phone) reaches(listener *phone, from *net.UDPConn, payloadType uint8, packets int) bool {
	tone, _ := coderOf(payloadType).Encode(nil, slices.Repeat([]float32{0, 0.35, 0.5, 0.35, 0, -0.35, -0.5, -0.35}, 20))
	for range packets {
		heard := listener.hear()
		p.say(from, rtp.Header{PayloadType: payloadType, SequenceNumber: heard.SequenceNumber, Timestamp: heard.Timestamp}, tone)
		var power float32
		for _, x := range coderOf(heard.PayloadType).Decode(nil, heard.Payload) {
			power += x * x / stepFrames
		}
		if power > 0.10 && power < 0.12 { // 0.124, less the circuit's 0.5 dB
			return true
		}
	}
	return false
}

const untilHeard = int(hang / stepTime)
