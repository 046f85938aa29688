package sip

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/pion/rtp"
)

func TestShortPacketsAreSentIfAsked(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	p.dial(p.request("INVITE", "", p.offer("0")+"a=maxptime:10\r\n"))
	last := p.hear()
	for range 4 {
		next := p.hear()
		if len(next.Payload) != 80 || next.Timestamp != last.Timestamp+80 || next.SequenceNumber != last.SequenceNumber+1 || next.Marker {
			t.Fatalf("%+v is followed by %d samples in %+v", last.Header, len(next.Payload), next.Header)
		}
		last = next
	}
}

func TestSoundGoesToThePortThatItComesFrom(t *testing.T) {
	e := newExchange(t, patient())
	p := e.call("0", "A is")
	described, offer := p.sound, p.offer("0")
	p.sound = listen(t, "127.0.0.1")
	p.say(p.sound, rtp.Header{}, make([]byte, stepFrames))
	p.hear()

	p.dial(p.request("INVITE", "", offer)) // A refresh of the session does not take it back.
	p.drain(described)
	p.waitSteps(3)
	p.wantNothingAt(described)
}

func TestAnotherPortDrawsTheSoundOnlyFromASilentOne(t *testing.T) {
	s := stream{host: netip.MustParseAddr("127.0.0.1"), port: 4000}
	start := time.Now()
	for _, c := range []struct {
		source     string
		ms         time.Duration
		wantedPort int
	}{
		{"127.0.0.2:5000", 0, 4000}, {"127.0.0.1:6000", 20, 6000}, {"127.0.0.1:7000", 30, 6000},
		{"127.0.0.1:6000", 200, 6000}, {"127.0.0.1:7000", 390, 6000}, {"127.0.0.1:7000", 410, 7000},
	} {
		s.admit(net.UDPAddrFromAddrPort(netip.MustParseAddrPort(c.source)), start.Add(c.ms*time.Millisecond))
		if s.port != c.wantedPort {
			t.Errorf("after a packet from %s at %d ms the port is %d, want %d", c.source, c.ms, s.port, c.wantedPort)
		}
	}
}
