package sip

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/diago/media"
	"github.com/emiago/diago/media/sdp"
)

// The names of the payload formats (RFC 3551 §6, RFC 4733 §7.1.1).
const (
	muLawName  = "PCMU"
	aLawName   = "PCMA"
	eventsName = "telephone-event"
)

// firstDynamicPayloadType begins the range that a session assigns for itself (RFC 3551 §3).
const firstDynamicPayloadType = 96

// supportedCodecs returns what we offer, under the usual payload types.
func supportedCodecs() []media.Codec {
	muLaw := media.CodecAudioUlaw
	muLaw.Name = muLawName
	aLaw := media.CodecAudioAlaw
	aLaw.Name = aLawName
	events := media.CodecTelephoneEvent8000
	events.FMTP = "0-15" // the sixteen keys, and not the hook flash
	return []media.Codec{muLaw, aLaw, events}
}

// A negotiation writes our side of a call's offers and answers (RFC 3264). diago's own descriptions
// match only the reduced ones that it is given, and its later offers would keep a call on hold.
type negotiation struct {
	// address is ours, and port that of our RTP.
	address netip.Addr
	port    int
	// remote is the caller's latest description.
	remote description

	// sessionID stays the same throughout the call. version rises whenever the streams are described
	// otherwise than in lastStreams (RFC 3264 §8).
	sessionID   int64
	version     int
	lastStreams string
}

func newNegotiation(address netip.Addr) negotiation {
	return negotiation{
		address:   address,
		remote:    description{profile: "RTP/AVP", packetTime: stepTime},
		sessionID: time.Now().UnixMicro(),
	}
}

// answer returns our answer to an offer. It accepts the law that the caller prefers, and keypad events.
func (n *negotiation) answer(offer description) []byte {
	law, _ := media.CodecAudioFromList(offer.codecs)
	accepted := slices.DeleteFunc(slices.Clone(offer.codecs), func(codec media.Codec) bool {
		return !codec.IsAuxiliary() && !codec.Matches(law)
	})
	port := n.port
	if offer.port == 0 {
		port = 0
	}
	return n.describe(offer, port, accepted, directionOf(offer.receives, offer.sends))
}

// offer returns our offer to a caller that has made none. It is for sound both ways, even if the call is
// on hold, since the hold was not ours (RFC 6337 §5.3).
func (n *negotiation) offer() []byte {
	return n.describe(n.remote, n.port, n.codecsToOffer(), sdp.ModeSendrecv)
}

// codecsToOffer returns all our codecs, those in use first. No payload type changes its meaning during a
// call (RFC 3264 §8.3.2).
func (n *negotiation) codecsToOffer() []media.Codec {
	isTaken := func(payloadType uint8) bool { return slices.Contains(n.remote.formats, strconv.Itoa(int(payloadType))) }

	codecs := slices.Clone(n.remote.codecs)
	for _, codec := range supportedCodecs() {
		if slices.ContainsFunc(codecs, codec.Matches) {
			continue
		}
		for codec.PayloadType >= firstDynamicPayloadType && codec.PayloadType < maxPayloadType &&
			isTaken(codec.PayloadType) {
			codec.PayloadType++
		}
		codecs = append(codecs, codec)
	}
	return codecs
}

// describe returns a description of our stream, in the place that it has among the caller's.
func (n *negotiation) describe(remote description, port int, codecs []media.Codec, direction string) []byte {
	streams := remote.declinedBefore +
		audioLines(port, remote.profile, codecs) +
		fmt.Sprintf("a=ptime:%d\r\n", remote.packetTime.Milliseconds()) +
		"a=" + direction + "\r\n" +
		remote.declinedAfter
	if streams != n.lastStreams {
		n.lastStreams = streams
		n.version++
	}
	return []byte(sessionLines(n.address, n.sessionID, n.version) + streams)
}

// reduced returns the description as diago is to see it: only the stream that we take, and at the given
// host, whatever the caller named.
//
// diago sends RTCP to the port above the one described, so that is made the caller's port for RTCP. The
// stream itself decides whether RTP is sent, and to which port.
func (d description) reduced(host netip.Addr) []byte {
	return []byte(sessionLines(host, 1, 1) + audioLines(d.rtcpPort-1, "RTP/AVP", d.codecs))
}

// directionOf returns the attribute of a stream that we send, receive, both or neither.
func directionOf(send, receive bool) string {
	switch {
	case send && receive:
		return sdp.ModeSendrecv
	case send:
		return sdp.ModeSendonly
	case receive:
		return sdp.ModeRecvonly
	default:
		return sdp.ModeInactive
	}
}

// sessionLines returns the lines that come before a description's streams.
func sessionLines(host netip.Addr, sessionID int64, version int) string {
	address := "IN IP4 " + host.String()
	if host.Is6() {
		address = "IN IP6 " + host.WithZone("").String()
	}
	return fmt.Sprintf("v=0\r\no=- %d %d %s\r\ns=-\r\nc=%[3]s\r\nt=0 0\r\n", sessionID, version, address)
}

// audioLines returns the "m=" line of a stream of audio, and the attributes that name its payload types.
func audioLines(port int, profile string, codecs []media.Codec) string {
	var formats, attributes strings.Builder
	for _, codec := range codecs {
		fmt.Fprintf(&formats, " %d", codec.PayloadType)
		fmt.Fprintf(&attributes, "a=rtpmap:%d %s/%d\r\n", codec.PayloadType, codec.Name, codec.SampleRate)
		if codec.FMTP != "" {
			fmt.Fprintf(&attributes, "a=fmtp:%d %s\r\n", codec.PayloadType, codec.FMTP)
		}
	}
	return fmt.Sprintf("m=audio %d %s%s\r\n%s", port, profile, formats.String(), attributes.String())
}
