package sip

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestOffersAreAnsweredInKind(t *testing.T) {
	for offer, want := range map[string]string{
		"m=audio 4 RTP/AVPF 8 0\na=rtcp-fb:* nack":                                                       "m=audio 2 RTP/AVPF 8\r\n",
		"m=audio 4/2 RTP/AVP 18 0":                                                                       "m=audio 2 RTP/AVP 0\r\n",
		"m=audio 4 RTP/AVP 97 96\na=rtpmap:97 PCMU/16000\na=rtpmap:96  pcmu/8000":                        "RTP/AVP 96\r\na=rtpmap:96 PCMU/8000\r\n",
		"m=audio 4 RTP/AVP 98 99 8\na=rtpmap:98 telephone-event/48000\na=rtpmap:99 TELEPHONE-EVENT/8000": "RTP/AVP 99 8\r\na=rtpmap:99 telephone-event/8000\r\na=fmtp:99 0-15\r\n",
		"a=sendonly\nm=audio 4 RTP/AVP 0\na=recvonly":                                                    "a=sendonly",
		"m=audio 0 RTP/AVP 0\na=inactive\nm=audio 4 RTP/AVP 0":                                           "m=audio 0 RTP/AVP 0\r\nm=audio 2 RTP/AVP 0\r\n",
		"c=IN IP4 0.0.0.0\nm=audio 4 RTP/AVP 0\nc=IN IP4 127.0.0.1":                                      "a=sendrecv",
		"c=IN IP6 ::\nm=audio 4 RTP/AVP 0\na=sendonly":                                                   "a=recvonly",
	} {
		d, err := parseDescription([]byte(offer))
		if err != nil {
			t.Fatalf("%s: %v", offer, err)
		}
		n := newNegotiation(netip.IPv6Loopback())
		n.port = 2
		if answer := string(n.answer(*d)); !strings.Contains(answer, want) {
			t.Errorf("%s\nis answered with\n%s\nwant %q", offer, answer, want)
		}
	}
}

func TestARefusalGivesTheTrueReason(t *testing.T) {
	for offer, want := range map[string]error{
		"m=audio 4 RTP/AVP 9 18":                                   errNoG711,
		"m=audio 4 RTP/AVP 101\na=rtpmap:101 telephone-event/8000": errNoG711,
		"m=audio 4 RTP/AVP 200\na=rtpmap:200 PCMA/8000":            errNoG711,
		"m=audio 4 RTP/SAVP 0":                                     errProfile,
		"m=audio 4 UDP/TLS/RTP/SAVPF 0":                            errProfile,
		"m=audio 0 RTP/AVP 0\nm=image 4 udptl t38":                 errNoAudio,
		"m=audio 70000 RTP/AVP 0":                                  errUnreadable,
	} {
		if _, err := parseDescription([]byte(offer)); !errors.Is(err, want) {
			t.Errorf("%s: %v, want: %v", offer, err, want)
		}
	}
}

func TestPacketsAreNoLongerThanAsked(t *testing.T) {
	for attributes, wantMs := range map[string]time.Duration{
		"": 20, "a=ptime:30": 20, "a=ptime:10": 10, "a=maxptime:10": 10, "a=ptime:20\na=maxptime: 15": 10,
		"a=maxptime:150": 20, "a=ptime:10.0": 10, "a=maxptime:1": 5, "a=ptime:0": 20, "a=ptime:soon": 20,
	} {
		d, err := parseDescription([]byte("m=audio 4 RTP/AVP 0\n" + attributes))
		if err != nil || d.packetTime != wantMs*time.Millisecond {
			t.Errorf("%q: %+v, %v; want %d ms", attributes, d, err, wantMs)
		}
	}
}

func TestOnlyTheDescriptionInAMultipartBodyIsRead(t *testing.T) {
	const text = "--x\r\nContent-Type: text/plain\r\n\r\nm=hello\r\n"
	for body, want := range map[string]string{
		text + "--x\r\ncontent-type: Application/SDP\r\n\r\nv=0\r\n--x--\r\n": "v=0",
		text + "--x--\r\n": "",
	} {
		if got, err := findSDP(`multipart/mixed; boundary="x"`, []byte(body)); err != nil || string(got) != want {
			t.Errorf("%q gives %q, %v", body, got, err)
		}
	}
}
