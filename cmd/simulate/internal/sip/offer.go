package sip

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// An offer is the stream that we take from a caller's description (RFC 3264). It is read here
// because diago takes no offer of two streams, and pion/sdp none that mentions T.38.
type offer struct {
	port              uint64
	format, direction string
	before, after     string // the lines that decline the other streams
}

// parseOffer takes the first stream of plain G.711, in the law that the caller prefers.
func parseOffer(body []byte) (offer, error) {
	const inSession, inTaken, inOther = 0, 1, 2
	o, section := offer{direction: "sendrecv"}, inSession
	for line := range strings.Lines(string(body)) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		switch fields := strings.Fields(value); {
		case kind == "a" && section != inOther && slices.Contains([]string{"sendrecv", "sendonly", "recvonly", "inactive"}, value):
			o.direction = value
		case kind != "m":
		case len(fields) < 4:
			return offer{}, errors.New("its offer cannot be read")
		case o.port == 0 && o.take(fields[0], fields[1], fields[2], fields[3:]):
			section, o.before, o.after = inTaken, o.after, ""
		default:
			section = inOther
			o.after += fmt.Sprintf("m=%s 0 %s %s\r\n", fields[0], fields[2], fields[3])
		}
	}
	if o.port == 0 {
		return offer{}, errors.New("it offers no unencrypted G.711: enable PCMA or PCMU")
	}
	return o, nil
}

func (o *offer) take(medium, port, protocol string, formats []string) bool {
	number, err := strconv.ParseUint(port, 10, 16)
	law := slices.IndexFunc(formats, func(format string) bool { return format == "0" || format == "8" })
	if medium != "audio" || err != nil || number == 0 || protocol != "RTP/AVP" || law < 0 {
		return false
	}
	o.port, o.format = number, formats[law]
	return true
}

// reduced describes only the stream that we take, and at the given host, whatever the offer named.
func (o offer) reduced(host netip.Addr) []byte {
	address := "IN IP4 " + host.String()
	if host.Is6() {
		address = "IN IP6 " + host.WithZone("").String()
	}
	return fmt.Appendf(nil, "v=0\r\no=- 1 1 %s\r\ns=-\r\nc=%[1]s\r\nt=0 0\r\nm=audio %d RTP/AVP %s\r\na=%s\r\n",
		address, o.port, o.format, o.direction)
}

// complete declines the other streams in an answer to the reduced offer, each in its place (§6).
func (o offer) complete(answer []byte) []byte {
	return []byte(strings.Replace(string(answer), "\nm=", "\n"+o.before+"m=", 1) + o.after)
}
