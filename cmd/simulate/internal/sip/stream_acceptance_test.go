//go:build acceptance

package sip

import (
	"fmt"
	"testing"
	"time"
)

// diago sends RTCP every 5 s, so this is too slow for every run.
func TestRTCPGoesToTheDescribedPortUnlessTheAddressIsZero(t *testing.T) {
	const senderReport = 200
	e := newExchange(t, patient())
	held, p := e.phone("127.0.0.1"), e.phone("127.0.0.1")
	heldReports, reports := listen(t, "127.0.0.1"), listen(t, "127.0.0.1")

	offer := held.offer("0") + fmt.Sprintf("a=rtcp:%d\r\n", portOf(heldReports))
	held.dial(held.request("INVITE", "", offer)).hear()
	held.dial(held.request("INVITE", "", offer+"c=IN IP4 0.0.0.0\r\n"))
	held.drain(heldReports)

	p.dialLate(p.offer("0") + fmt.Sprintf("a=rtcp:%d IN IP4 127.0.0.2\r\n", portOf(reports)))
	p.hear()
	if report := p.read(reports); report[1] != senderReport {
		t.Errorf("%x is not a sender report", report)
	}
	time.Sleep(100 * time.Millisecond) // The held call's report would have been due before this one.
	held.wantNothingAt(heldReports)
}
