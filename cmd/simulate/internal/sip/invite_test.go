package sip

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/emiago/sipgo/sip"
)

func TestAnInviteWithNoOfferIsSentOne(t *testing.T) {
	e := newExchange(t, patient())
	a := e.phone("127.0.0.1")
	a.dialLate(a.offer("8"))
	a.wantDescribed(" RTP/AVP 0 8 101\r\n", "a=rtpmap:101 telephone-event/8000", "a=sendrecv")
	e.await("in A-law")
	b := e.call("0", "B is")
	if !a.reaches(b, a.sound, 8, untilHeard) || !b.reaches(a, b.sound, 0, untilHeard) {
		t.Error("they do not hear each other")
	}

	old := b.sound
	b.sound = listenForRTP(t, "127.0.0.1")
	b.dialLate(b.offer("8"))
	if b.hear().PayloadType != 8 {
		t.Error("want the law of the answer")
	}
	b.drain(old)
	b.waitSteps(3)
	b.wantNothingAt(old)
}

func TestAnAckWithNoUsableAnswerEndsTheCall(t *testing.T) {
	e := newExchange(t, patient())
	for reason, answer := range map[string]string{
		"no open stream": "", "no unencrypted G.711": sessionText + "m=audio 9 RTP/AVP 18\r\n", "no open": sessionText + "m=audio 0 RTP/AVP 0\r\n",
	} {
		p := e.phone("127.0.0.1")
		p.dialLate(answer)
		p.reply(p.asked(sip.BYE), 200)
		e.await(reason)
	}
}

func TestALaterOfferKeepsTheStreamsAndPayloadTypes(t *testing.T) {
	e := newExchange(t, patient())
	a := e.phone("127.0.0.1")
	const video = "m=video 0 RTP/AVP 97\r\n"
	dynamic := a.offer("96 101") + "a=rtpmap:96 pcma/8000/1\r\na=rtpmap:101 opus/48000/2\r\n" + video
	a.dial(a.request("INVITE", "", dynamic))
	a.wantDescribed(" RTP/AVP 96\r\n", "a=rtpmap:96 PCMA/8000")
	e.await("in A-law")
	a.dialLate(dynamic)
	a.wantDescribed(" RTP/AVP 96 0 102\r\n", video)

	b := e.call("0", "B is")
	if !a.reaches(b, a.sound, 96, untilHeard) || !b.reaches(a, b.sound, 0, untilHeard) || a.hear().PayloadType != 96 {
		t.Error("they do not hear each other under payload type 96")
	}
}

func TestNothingIsSentOnHold(t *testing.T) {
	const holdSteps = 5
	e := newExchange(t, patient())
	a, b := e.call("0", "A is"), e.call("0", "B is")
	for _, c := range []struct{ offer, answer string }{
		{a.offer("0") + "a=sendonly\r\n", "a=recvonly"},
		{a.offer("0") + "a=inactive\r\n", "a=inactive"},
		{strings.Replace(a.offer("0"), "m=", "a=inactive\r\nm=", 1), "a=inactive"},
		{a.offer("0") + "c=IN IP4 0.0.0.0\r\n", "a=recvonly"},
		{sessionText + "m=audio 0 RTP/AVP 96\r\n", "m=audio 0 RTP/AVP"},
	} {
		for _, resume := range []func(){
			func() { a.dial(a.request("INVITE", "", a.offer("0"))) },
			func() { a.dialLate(a.offer("0")) },
		} {
			last := a.hear()
			a.dial(a.request("INVITE", "", c.offer))
			a.wantDescribed(c.answer)
			for _, data := range a.drain(a.sound) {
				if err := last.Unmarshal(data); err != nil {
					t.Fatal(err)
				}
			}
			b.waitSteps(holdSteps + 1)
			a.wantNothingAt(a.sound)

			resume()
			a.wantDescribed("a=sendrecv", fmt.Sprintf("m=audio %d ", a.mediaAddress().Port))
			next := a.hear()
			if next.SequenceNumber != last.SequenceNumber+1 || next.Timestamp-last.Timestamp < holdSteps*stepFrames || !next.Marker {
				t.Errorf("across the hold by\n%s\n%+v is followed by %+v", c.offer, last.Header, next.Header)
			}
		}
	}
	if !a.reaches(b, a.sound, 0, untilHeard) {
		t.Error("the caller is not heard after the holds")
	}
}

func TestACallerIsHeardOnlyIfItSaysThatItSends(t *testing.T) {
	e := newExchange(t, patient())
	a, b := e.call("0", "A is"), e.call("0", "B is")
	a.dial(a.request("INVITE", "", a.offer("0")+"a=inactive\r\n"))
	if a.reaches(b, a.sound, 0, 30) {
		t.Error("it is heard while inactive")
	}
	a.dial(a.request("INVITE", "", a.offer("0")+"a=sendonly\r\n"))
	if !a.reaches(b, a.sound, 0, untilHeard) {
		t.Error("its music on hold is not heard")
	}
}

func TestTheVersionRisesOnlyWithAChange(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	var ids, versions []string
	for _, more := range []string{"", "", "a=sendonly\r\n", ""} {
		p.dial(p.request("INVITE", "", p.offer("0")+more))
		origin := regexp.MustCompile(`o=- (\d+) (\d+)`).FindStringSubmatch(p.answer)
		ids, versions = append(ids, origin[1]), append(versions, origin[2])
	}
	if len(slices.Compact(ids)) != 1 || !slices.Equal(versions, []string{"1", "1", "2", "3"}) {
		t.Errorf("the sessions are %v, and the versions %v", ids, versions)
	}
}

func TestA200IsRepeatedAtDoublingIntervals(t *testing.T) {
	waits, start := defaultTimers(), time.Time{}
	a := acceptance{
		invitation: &invitation{tx: silentTransaction{}},
		repeatAt:   start.Add(waits.firstRepeat), interval: waits.firstRepeat, giveUpAt: start.Add(16 * time.Second),
	}
	var seconds []float64
	for err := error(nil); err == nil; err = a.repeat(waits.longestRepeat) {
		seconds = append(seconds, a.nextDeadline().Sub(start).Seconds())
	}
	if want := []float64{0.5, 1.5, 3.5, 7.5, 11.5, 15.5, 16}; !slices.Equal(seconds, want) {
		t.Errorf("the deadlines are at %v s, want %v", seconds, want)
	}
}

type silentTransaction struct{ sip.ServerTransaction }

func (silentTransaction) Respond(*sip.Response) error { return nil }

// repeatsBeforeBye counts the responses that come before a BYE, and confirms that.
func (p *phone) repeatsBeforeBye() (repeats int) {
	for {
		switch m := p.receive().(type) {
		case *sip.Request:
			if m.Method == sip.BYE {
				p.reply(m, 200)
				return repeats
			}
		case *sip.Response:
			repeats++
		}
	}
}

func TestACallWithNoAckIsEnded(t *testing.T) {
	waits := patient()
	waits.firstRepeat, waits.ack = 25*time.Millisecond, 500*time.Millisecond // so at 25, 75, 175 and 375 ms
	e := newExchange(t, waits)
	for name, isReinvite := range map[string]bool{"an INVITE": false, "a re-INVITE": true} {
		for _, p := range []*phone{e.phone("127.0.0.1"), e.phone("127.0.0.1").connectTCP()} {
			p.invite(p.request("INVITE", "", p.offer("0")))
			if isReinvite {
				p.invite(p.request("INVITE", "", p.offer("0")))
			}
			if repeats := p.repeatsBeforeBye(); repeats != 4 {
				t.Errorf("the 200 to %s is repeated %d times, want 4", name, repeats)
			}
			e.await("did not acknowledge")
			if !isReinvite {
				p.wantNothingAt(p.sound)
			}
		}
	}
}

func TestAReinviteMayComeStraightAfterTheAck(t *testing.T) {
	waits := patient()
	waits.firstRepeat = hang
	e := newExchange(t, waits)
	p := e.phone("127.0.0.1")
	for range 10 {
		p.toTag = "" // The place is free as soon as the BYE is confirmed.
		p.dial(p.request("INVITE", "", p.offer("0")))
		p.dialLate(p.offer("0"))
		p.dial(p.request("INVITE", "", p.offer("0")))
		p.ask(p.request("BYE", "", ""), 200)
		e.await("A is free")
	}
}

func TestAReinviteWaitsOnlyForAnAckThatOwesAnAnswer(t *testing.T) {
	waits := patient()
	waits.firstRepeat = 250 * time.Millisecond
	e := newExchange(t, waits)
	p := e.phone("127.0.0.1")
	p.invite(p.request("INVITE", "", ""))
	ack := p.request("ACK", "", p.offer("0"))
	p.ask(p.request("INVITE", "", p.offer("0")), 491)
	p.send(ack)
	p.hear()

	lostAck := e.phone("127.0.0.1")
	lostAck.invite(lostAck.request("INVITE", "", lostAck.offer("0")))
	lostAck.invite(lostAck.request("INVITE", "", lostAck.offer("0")))
	lostAck.hear()
}

func TestAnAckMayHaveTheBranchOfItsInvite(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	p.invite(p.request("INVITE", "", ""))
	p.send(strings.Replace(p.request("ACK", "", p.offer("0")), ".ACK", ".INVITE", 1))
	p.hear()
}

func TestACallThatComesByTwoPathsTakesOnePlace(t *testing.T) {
	e := newExchange(t, patient())
	p := e.call("0", "A is")
	p.toTag = ""
	p.ask(p.request("INVITE", "", p.offer("0")), 482)
}
