package sip

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
	"github.com/pion/rtp"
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

func newExchange(t *testing.T, silenceTimeout, replyTimeout time.Duration) *exchange {
	return newExchangeAt(t, "127.0.0.1", silenceTimeout, replyTimeout)
}

func newExchangeAt(t *testing.T, host string, silenceTimeout, replyTimeout time.Duration) *exchange {
	t.Parallel()
	socket := listen(t, host)
	ctx, stop := context.WithCancel(t.Context())
	e := &exchange{t, socket.LocalAddr().(*net.UDPAddr), make(logLines, 100), stop}
	s, err := New(ctx, smallConfig(t, log.New(e.logged, "", 0)))
	if err != nil {
		t.Fatal(err)
	}
	s.silenceTimeout, s.replyTimeout = silenceTimeout, replyTimeout
	ended := make(chan error)
	go func() { ended <- s.Serve(ctx, socket) }()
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
}

func (e *exchange) phone(host string) *phone {
	p := &phone{exchange: e, signalling: listen(e.t, host), sound: listenForRTP(e.t, host)}
	p.id = fmt.Sprint(portOf(p.signalling))
	return p
}

const sessionLines = "v=0\r\no=- 5 5 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"

func (p *phone) offer(formats string) string {
	return fmt.Sprintf("%sm=audio %d RTP/AVP %s\r\n", sessionLines, portOf(p.sound), formats)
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
	if _, err := p.signalling.WriteTo([]byte(text), p.address); err != nil {
		p.t.Fatal(err)
	}
}

func (p *phone) read(socket *net.UDPConn) []byte {
	p.t.Helper()
	data := make([]byte, 2000)
	_ = socket.SetReadDeadline(time.Now().Add(hang))
	n, err := socket.Read(data)
	if err != nil {
		p.t.Fatal(err)
	}
	return data[:n]
}

// ask sends the last request that was made, and wants a final status.
func (p *phone) ask(text string, want int) *sip.Response {
	p.t.Helper()
	p.send(text)
	for {
		m, _ := sip.ParseMessage(p.read(p.signalling))
		if r, is := m.(*sip.Response); is && !r.IsProvisional() && int(r.CSeq().SeqNo) == p.sequence {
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
		m, _ := sip.ParseMessage(p.read(p.signalling))
		if r, is := m.(*sip.Request); is && r.Method == method {
			return r
		}
	}
}

// dial makes a call, or changes one.
func (p *phone) dial(invite string) *phone {
	p.t.Helper()
	r := p.ask(invite, 200)
	p.toTag, p.answer = ";tag="+r.To().Params.GetOr("tag", ""), string(r.Body())
	p.send(p.request("ACK", "", ""))
	return p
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

// reaches sends a 1 kHz tone, a packet for each that the listener gets, and reports whether it is heard.
func (p *phone) reaches(listener *phone, from *net.UDPConn, payloadType uint8, packets int) bool {
	coder, _ := lawOf(payloadType)
	tone, _ := coder.Encode(nil, slices.Repeat([]float32{0, 0.35, 0.5, 0.35, 0, -0.35, -0.5, -0.35}, 20))
	for range packets {
		heard := listener.hear()
		data, _ := rtp.Packet{Header: rtp.Header{Version: 2, PayloadType: payloadType, Timestamp: heard.Timestamp, SSRC: 9}, Payload: tone}.Marshal()
		if _, err := from.WriteTo(data, p.mediaAddress()); err != nil {
			p.t.Fatal(err)
		}
		coder, _ := lawOf(heard.PayloadType)
		var power float32
		for _, x := range coder.Decode(nil, heard.Payload) {
			power += x * x / stepFrames
		}
		if power > 0.10 && power < 0.12 { // 0.124, less the circuit's 0.5 dB
			return true
		}
	}
	return false
}

const untilHeard = int(hang / stepTime)
