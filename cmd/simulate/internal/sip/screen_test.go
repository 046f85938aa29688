package sip

import (
	"fmt"
	"strings"
	"testing"

	"github.com/emiago/sipgo/sip"
)

// valuesOf joins the values of a message's headers of one name.
func valuesOf(m sip.Message, name string) string {
	var values []string
	for _, header := range m.GetHeaders(name) {
		values = append(values, strings.TrimSpace(header.Value()))
	}
	return strings.Join(values, ", ")
}

func TestARequiredExtensionIsRefusedByName(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	for _, method := range []string{"INVITE", "OPTIONS", "REGISTER"} {
		r := p.ask(p.request(method, "Require: precondition, timer\r\nrequire: 100rel\r\n", p.offer("0")), 420)
		if got := valuesOf(r, "Unsupported"); got != "precondition, timer, 100rel" {
			t.Errorf("%s: Unsupported is %q", method, got)
		}
	}
	p.dial(p.request("INVITE", "Supported: timer, 100rel\r\n", p.offer("0")))
}

func TestARegistrationIsToldItsLife(t *testing.T) {
	p := newExchange(t, patient()).phone("127.0.0.1")
	for _, c := range []struct{ contact, headers, wantContact, wantExpires string }{
		{"<sip:a@h>", "Expires: 600\r\n", "<sip:a@h>;expires=600", "600"},
		{"<sip:a@h>", "", "<sip:a@h>;expires=3600", "3600"},
		{"<sip:a@h> ; Expires = 60", "Expires: 600\r\n", "<sip:a@h>;expires=60", "60"},
		{"<sip:a@h> ;expires=0 , <sip:b@h>; q=0.5", "Expires: 90\r\n", "<sip:b@h>;q=0.5;expires=90", "90"},
		{"<sip:a@h>", "Expires: 0\r\n", "", "0"},
		{"*", "Expires: 0\r\n", "", "0"},
	} {
		usual := fmt.Sprintf("<sip:me@%s>", p.signalling.LocalAddr())
		r := p.ask(strings.Replace(p.request("REGISTER", c.headers, ""), usual, c.contact, 1), 200)
		if valuesOf(r, "Contact") != c.wantContact || valuesOf(r, "Expires") != c.wantExpires {
			t.Errorf("%s with %q is answered with\n%s", c.contact, c.headers, r)
		}
	}
}

func TestHeadersMayBeSpeltAsTheGrammarAllows(t *testing.T) {
	e := newExchange(t, patient())
	for _, respell := range []*strings.Replacer{
		strings.NewReplacer(">;tag=", "> ; tag = "),
		strings.NewReplacer(";tag=", ";TAG=", ";branch=", ";Branch=", ";rport", ";RPORT"),
		strings.NewReplacer("SIP/2.0/UDP ", "SIP / 2.0 / UDP  ", ";branch=", " ;\r\n\tbranch = ", ";rport", " ; rport , SIP/2.0/UDP pbx ;branch=1"),
		strings.NewReplacer("From: ", `f : "Doe; J = \"x\", y" `, " INVITE\r\n", "   INVITE\r\n"),
	} {
		p := e.phone("127.0.0.1")
		r := p.invite(respell.Replace(p.request("INVITE", "", p.offer("0"))))
		if r.From().Params.GetOr("tag", "") != "1" || r.Via().Params.GetOr("branch", "") != "z9hG4bK"+p.id+".INVITE1" || r.CSeq().MethodName != sip.INVITE {
			t.Errorf("the response is\n%s", r)
		}
		p.send(respell.Replace(p.request("ACK", "", "")))
		p.hear()
		p.ask(respell.Replace(p.request("BYE", "", "")), 200)
	}
}
