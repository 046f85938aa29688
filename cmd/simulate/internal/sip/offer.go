package sip

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// The RTP payload types of G.711, as a session description writes them (RFC 3551 §6).
const (
	formatMuLaw = "0"
	formatALaw  = "8"
)

// An offer is the stream that we take from a caller's session description (RFC 3264). It is read here
// because diago takes no offer of two streams, and pion/sdp none that mentions T.38.
type offer struct {
	// port is 0 until a stream has been taken.
	port uint64
	// format is its payload type, and direction its attribute such as "sendrecv".
	format    string
	direction string
	// declinedBefore and declinedAfter are the lines of an answer that decline the other streams:
	// those listed before the one that is taken, and those after.
	declinedBefore string
	declinedAfter  string
}

// A mediaLine is the "m=" line that begins the description of a stream (RFC 4566 §5.14).
type mediaLine struct {
	medium   string
	port     string
	protocol string
	// formats are in the caller's order of preference. There is at least one.
	formats []string
}

// parseOffer takes the first stream of plain G.711, in the law that the caller prefers.
func parseOffer(body []byte) (offer, error) {
	o := offer{direction: "sendrecv"}

	// An attribute belongs to the stream above it or, before the first, to the whole session.
	inDeclinedStream := false
	for line := range strings.Lines(string(body)) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		switch kind {
		case "a":
			if isDirection(value) && !inDeclinedStream {
				o.direction = value
			}
		case "m":
			stream, err := parseMediaLine(value)
			if err != nil {
				return offer{}, err
			}
			taken := o.takeOrDecline(stream)
			inDeclinedStream = !taken
		}
	}

	if o.port == 0 {
		return offer{}, errors.New("it offers no unencrypted G.711: enable PCMA or PCMU")
	}
	return o, nil
}

// isDirection reports whether an attribute says which ways a stream runs.
func isDirection(attribute string) bool {
	switch attribute {
	case "sendrecv", "sendonly", "recvonly", "inactive":
		return true
	}
	return false
}

// parseMediaLine reads what follows "m=", such as "audio 4000 RTP/AVP 8 0".
func parseMediaLine(value string) (mediaLine, error) {
	fields := strings.Fields(value)
	if len(fields) < 4 {
		return mediaLine{}, errors.New("its offer cannot be read")
	}
	return mediaLine{medium: fields[0], port: fields[1], protocol: fields[2], formats: fields[3:]}, nil
}

// plainG711 returns the stream's port and its preferred law, if it is open, unencrypted audio that
// offers G.711.
func (m mediaLine) plainG711() (port uint64, format string, ok bool) {
	if m.medium != "audio" || m.protocol != "RTP/AVP" {
		return 0, "", false
	}
	port, err := strconv.ParseUint(m.port, 10, 16)
	if err != nil || port == 0 {
		return 0, "", false
	}
	i := slices.IndexFunc(m.formats, func(format string) bool { return format == formatMuLaw || format == formatALaw })
	if i < 0 {
		return 0, "", false
	}
	return port, m.formats[i], true
}

// takeOrDecline takes the next stream of the description if it is the first of plain G.711, and
// reports whether it did. It notes any other as declined, which an answer does with port 0.
func (o *offer) takeOrDecline(stream mediaLine) (taken bool) {
	alreadyTaken := o.port != 0
	port, format, usable := stream.plainG711()
	if usable && !alreadyTaken {
		o.port = port
		o.format = format
		return true
	}

	declined := fmt.Sprintf("m=%s 0 %s %s\r\n", stream.medium, stream.protocol, stream.formats[0])
	if alreadyTaken {
		o.declinedAfter += declined
	} else {
		o.declinedBefore += declined
	}
	return false
}

// reduced returns a session description of only the stream that we take, and at the given host,
// whatever the offer named.
func (o offer) reduced(host netip.Addr) []byte {
	address := "IN IP4 " + host.String()
	if host.Is6() {
		address = "IN IP6 " + host.WithZone("").String()
	}
	lines := []string{
		"v=0",
		"o=- 1 1 " + address,
		"s=-",
		"c=" + address,
		"t=0 0",
		fmt.Sprintf("m=audio %d RTP/AVP %s", o.port, o.format),
		"a=" + o.direction,
	}
	return []byte(strings.Join(lines, "\r\n") + "\r\n")
}

// complete turns an answer to the reduced offer into one to the whole offer. It declines the other
// streams, each in its place (RFC 3264 §6).
func (o offer) complete(answer []byte) []byte {
	withEarlier := strings.Replace(string(answer), "\nm=", "\n"+o.declinedBefore+"m=", 1)
	return []byte(withEarlier + o.declinedAfter)
}
