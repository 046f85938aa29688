package sip

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/emiago/sipgo/sip"
)

func TestCallersTakeAndFreePlaces(t *testing.T) {
	e := newExchange(t, patient())
	a, b, third := e.call("9 8 0", "A is 127.0.0.1"), e.call("0 8", "B is 127.0.0.1"), e.phone("127.0.0.1")
	third.ask(third.request("INVITE", "", third.offer("0")), 486)
	if a.hear().PayloadType != 8 || b.hear().PayloadType != 0 {
		t.Error("want the law that each prefers")
	}
	if !a.reaches(b, a.sound, 8, untilHeard) || !b.reaches(a, b.sound, 0, untilHeard) {
		t.Error("they do not hear each other")
	}
	a.ask(a.request("BYE", "", ""), 200)
	e.await("A is free")
	third.dial(third.request("INVITE", "", third.offer("0")))
	e.await("A is 127.0.0.1")
	e.stop()
	b.asked(sip.BYE)
	third.asked(sip.BYE)
}

func TestACallOverIPv6(t *testing.T) {
	e := newExchangeAt(t, "::1", patient())
	p := e.phone("::1")
	p.dial(p.request("INVITE", "", strings.ReplaceAll(p.offer("0"), "IP4 127.0.0.1", "IP6 ::1"))).hear()
	e.stop()
	if bye := p.asked(sip.BYE); !strings.Contains(p.answer, "c=IN IP6 ::1") || !strings.Contains(bye.String(), "line@"+e.address.String()) {
		t.Errorf("the answer is\n%s\nand the end\n%s", p.answer, bye)
	}
}

func TestANewOfferChangesTheLawAndPort(t *testing.T) {
	e := newExchange(t, patient())
	a, b := e.call("8", "A is"), e.call("8", "B is")
	a.ask(a.request("INVITE", "", a.offer("9")), 488)
	a.sound = listenForRTP(t, "127.0.0.1")
	a.dial(a.request("INVITE", "", a.offer("0")))
	if !a.reaches(b, a.sound, 0, untilHeard) || !b.reaches(a, b.sound, 8, untilHeard) || a.hear().PayloadType != 0 {
		t.Error("they do not hear each other in the new law")
	}
}

func TestOtherStreamsAreDeclinedInTheirPlaces(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	streams := fmt.Sprintf("m=video %d RTP/AVP 96\nm=audio %[1]d RTP/SAVP 0\nm=audio %[1]d RTP/AVP 8\na=sendonly\nm=image %[1]d udptl t38\na=inactive", portOf(p.sound))
	p.dial(p.request("INVITE", "", sessionText+streams))
	const want = `(?s)\nm=video 0 RTP/AVP 96\r\nm=audio 0 RTP/SAVP 0\r\nm=audio [1-9]\d* RTP/AVP 8\r\n.*a=recvonly\r\nm=image 0 udptl t38\r\n$`
	if !regexp.MustCompile(want).MatchString(p.answer) {
		t.Errorf("the answer is\n%s", p.answer)
	}
}

func TestOnlyTheCallersHostIsSentToOrHeard(t *testing.T) {
	e := newExchange(t, patient())
	a, other := e.phone("127.0.0.1"), e.phone("127.0.0.2")
	twin := listenAt(t, "127.0.0.2", portOf(a.sound))
	if twin == nil || listenAt(t, "127.0.0.2", portOf(a.sound)+1) == nil {
		t.Skip("the port is taken")
	}
	elsewhere := strings.ReplaceAll(a.offer("0"), "127.0.0.1", "127.0.0.2")
	route := fmt.Sprintf("Record-Route: <sip:%s;lr>\r\nrecord-route: <sip:%[1]s;lr>\r\n", twin.LocalAddr())
	invite := a.request("INVITE", route, elsewhere)
	a.dial(strings.Replace(invite, "me@"+a.signalling.LocalAddr().String(), "me@"+twin.LocalAddr().String(), 1))
	e.await("A is")
	a.send(a.request("ACK", "", elsewhere))
	a.dial(a.request("INVITE", "", elsewhere))
	a.dialLate(elsewhere)
	a.ask(a.request("REFER", fmt.Sprintf("Refer-To: <sip:%s>\r\n", twin.LocalAddr()), ""), 405)
	other.id, other.toTag, other.sequence = a.id, a.toTag, 100
	other.ask(other.request("INVITE", "", other.offer("0")), 481)
	other.ask(other.request("INFO", "Content-Type: application/dtmf\r\n", "5"), 481)

	b := e.call("0", "B is")
	if a.reaches(b, twin, 0, 30) || !a.reaches(b, a.sound, 0, untilHeard) {
		t.Error("want the caller heard, and nobody else")
	}
	a.hear()
	e.stop()
	a.asked(sip.BYE)
	a.wantNothingAt(twin)
}

func TestBadRequestsLeaveItServing(t *testing.T) {
	e := newExchange(t, patient())
	a, p := e.call("0", "A is"), e.phone("127.0.0.1")
	without := func(header, text string) string { return strings.Replace(text, header+": ", "X-"+header+": ", 1) }
	for _, method := range []string{"INVITE", "ACK", "BYE", "CANCEL", "OPTIONS"} {
		for _, header := range []string{"Via", "From", "To", "Call-ID", "CSeq"} {
			p.send(without(header, p.request(method, "", p.offer("0"))))
		}
	}
	p.send("hello")
	p.send(p.request("INVITE", "", p.offer("0"))[:300])
	p.send(p.request("INVITE", "Subject: "+strings.Repeat("x", maxMessageBytes)+"\r\n", p.offer("0")))
	p.ask(without("Contact", p.request("INVITE", "", p.offer("0"))), 400)
	for _, body := range []string{"hello", p.offer("9 18"), strings.Replace(p.offer("0"), "AVP", "SAVP", 1), p.offer("")} {
		p.ask(p.request("INVITE", "", body), 488)
	}
	p.ask(p.request("BYE", "", ""), 481)
	p.ask(p.request("INVITE", "Content-Type: text/plain\r\n", "hello"), 415)
	p.ask(p.request("MESSAGE", "", "hello"), 405)
	p.ask(p.request("OPTIONS", "", ""), 200)
	for _, data := range []string{"", "hello", "\x90\x00" + strings.Repeat("\xff", 20), "\xa0\x00" + strings.Repeat("\xff", 20), "\x80\x09" + strings.Repeat("x", 3000)} {
		if _, err := a.sound.WriteTo([]byte(data), a.mediaAddress()); err != nil {
			t.Fatal(err)
		}
	}
	if b := e.call("8", "B is"); !a.reaches(b, a.sound, 0, untilHeard) {
		t.Error("the first caller is no longer heard")
	}
}

func TestACallerThatVanishesFreesItsPlace(t *testing.T) {
	waits := patient()
	waits.silence, waits.reply = 20*time.Millisecond, 100*time.Millisecond
	e := newExchange(t, waits)
	e.call("0", "A is")
	e.await("has vanished")
	e.call("0", "A is 127")
}

func TestASilentCallerThatRepliesKeepsItsPlace(t *testing.T) {
	waits := patient()
	waits.silence = 20 * time.Millisecond
	e := newExchange(t, waits)
	for _, gone := range []int{481, 408} {
		p := e.call("0", "A is 127")
		for _, status := range []int{200, 405, 200, gone} {
			p.reply(p.askedAnew(), status)
		}
		p.reply(p.asked(sip.BYE), 200)
		e.await("has vanished")
	}
}

func (p *phone) reply(request *sip.Request, status int) {
	p.send(sip.NewResponseFromRequest(request, status, "Reply", nil).String())
}

// askedAnew passes over the repeats of an OPTIONS.
func (p *phone) askedAnew() *sip.Request {
	for {
		if r := p.asked(sip.OPTIONS); int(r.CSeq().SeqNo) != p.sequence {
			p.sequence = int(r.CSeq().SeqNo)
			return r
		}
	}
}

func FuzzRequests(f *testing.F) {
	f.Add([]byte("INVITE sip:a@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1\r\nf: <sip:b@127.0.0.1>;tag=1\r\nt: <sip:a@127.0.0.1>\r\ni: 1\r\nCSeq: 1 INVITE\r\n\r\n"))
	f.Add([]byte(sessionText + "m=video 4 RTP/AVP 96\r\nm=audio 2 RTP/AVP 9 8\r\nc=IN IP4 127.0.0.2\r\na=inactive\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = newParser().ParseSIP(data)
		_, _ = decodeKeyInfo("application/dtmf-relay", string(data))
		d, err := parseDescription(data)
		if err != nil || d.port == 0 {
			return
		}
		n := newNegotiation(netip.IPv6Loopback())
		n.port, n.remote = 4000, *d
		for _, text := range [][]byte{n.answer(*d), n.offer()} {
			ours, err := parseDescription(text)
			if err != nil || ours.port != 4000 || ours.declinedBefore != d.declinedBefore || ours.declinedAfter != d.declinedAfter {
				t.Errorf("%q does not match the offer: %v", text, err)
			}
		}
	})
}

func TestAFloodIsCutShort(t *testing.T) {
	const options = "OPTIONS sip:a@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1\r\nf: <sip:b@127.0.0.1>\r\nt: <sip:a@127.0.0.1>\r\ni: 1\r\nCSeq: 1 OPTIONS\r\n\r\n"
	synctest.Test(t, func(t *testing.T) {
		filter := newReadFilter(newParser())
		for _, want := range []int{200, 50} {
			passed := 0
			for range 500 {
				if data, _ := filter(sip.TransportReadProps{}, []byte(options)); data != nil {
					passed++
				}
			}
			time.Sleep(time.Second)
			if passed != want {
				t.Errorf("%d messages pass, want %d", passed, want)
			}
		}
	})
}
