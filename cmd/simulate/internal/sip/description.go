package sip

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/diago/media"
	"github.com/emiago/sipgo/sip"
)

const (
	// sdpType is the media type of a session description.
	sdpType = "application/sdp"
	// maxPayloadType is the most that RTP's field of seven bits holds.
	maxPayloadType = 127
	// minPacketTime is the shortest packet that is sent, whatever a caller asks for.
	minPacketTime = stepTime / 4
)

// These say why a description cannot be used. They are logged, so they quote none of it.
var (
	errNotADescription = errors.New("its body is not a session description")
	errUnreadable      = errors.New("its session description cannot be read")
	errNoAudio         = errors.New("it describes no open stream of audio")
	errNoG711          = errors.New("it offers no unencrypted G.711: enable PCMA or PCMU")
	errProfile         = errors.New("its profile is neither RTP/AVP nor RTP/AVPF: turn off encryption (SRTP)")
)

// A description is what we take from a caller's offer or answer (RFC 3264): one stream of audio. It is
// read here because diago takes no description of two streams, and pion/sdp none that mentions T.38.
type description struct {
	// port is where the caller takes RTP, or 0 if it has disabled the stream.
	port     int
	rtcpPort int
	// profile is RTP/AVP, or RTP/AVPF, whose feedback is optional (RFC 4585 §5).
	profile string
	// codecs are those of G.711 and of keypad events, in the caller's order of preference.
	codecs []media.Codec
	// formats are all the payload types that the stream lists, whether or not they are of use.
	formats []string
	// packetTime is the length of the packets that the caller is sent. It divides a step.
	packetTime time.Duration

	// sends and receives say which ways the caller lets sound run.
	sends    bool
	receives bool
	// reachable is false if the caller takes neither RTP nor RTCP: its port is 0, or its address is
	// 0.0.0.0, which is the older way to hold a call (RFC 3264 §8.4).
	reachable bool

	// declinedBefore and declinedAfter are the lines that decline the other streams: those listed before
	// the one that is taken, and those after.
	declinedBefore string
	declinedAfter  string
}

// A mediaSection is the part of a description that an "m=" line begins (RFC 4566 §5.14).
type mediaSection struct {
	medium  string
	port    int
	profile string
	formats []string
	// connection is the value of the "c=" line, and attributes are those of the "a=" lines. Both start
	// as the whole session's, so where two attributes disagree the later one holds.
	connection string
	attributes []string
}

// descriptionIn reads the session description that a request carries. It returns nil if there is none.
func descriptionIn(request *sip.Request) (*description, error) {
	contentType := sdpType
	if header := request.ContentType(); header != nil {
		contentType = header.Value()
	}
	text, err := findSDP(contentType, request.Body())
	if err != nil || len(text) == 0 {
		return nil, err
	}
	return parseDescription(text)
}

// findSDP returns a body if it is a session description, or the part of a multipart body that is one.
func findSDP(contentType string, body []byte) ([]byte, error) {
	body = bytes.TrimSpace(body)
	mediaType, parameters, _ := mime.ParseMediaType(contentType) // An unreadable type matches no other.
	if len(body) == 0 || mediaType == sdpType {
		return body, nil
	}
	if !strings.HasPrefix(mediaType, "multipart/") {
		return nil, errNotADescription
	}

	parts := multipart.NewReader(bytes.NewReader(body), parameters["boundary"])
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A body that is cut short wraps io.EOF.
			return nil, nil
		}
		if err != nil {
			return nil, errUnreadable
		}
		partType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
		if partType == sdpType {
			return io.ReadAll(part)
		}
	}
}

// parseDescription reads a session description, and takes one stream of it.
func parseDescription(text []byte) (*description, error) {
	sections, err := parseSections(text)
	if err != nil {
		return nil, err
	}
	taken, err := chooseSection(sections)
	if err != nil {
		return nil, err
	}

	section := sections[taken]
	direction := section.direction()
	reachable := section.port != 0 && !section.hasUnspecifiedAddress()
	return &description{
		port:           section.port,
		rtcpPort:       section.rtcpPort(),
		profile:        section.profile,
		codecs:         section.usableCodecs(),
		formats:        section.formats,
		packetTime:     section.packetTime(),
		sends:          section.port != 0 && (direction == "sendrecv" || direction == "sendonly"),
		receives:       reachable && (direction == "sendrecv" || direction == "recvonly"),
		reachable:      reachable,
		declinedBefore: decline(sections[:taken]),
		declinedAfter:  decline(sections[taken+1:]),
	}, nil
}

// parseSections divides a session description into its streams.
func parseSections(text []byte) ([]mediaSection, error) {
	var session mediaSection
	var sections []mediaSection

	// A line belongs to the stream above it or, before the first, to the whole session.
	current := &session
	for line := range strings.Lines(string(text)) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		switch kind {
		case "c":
			current.connection = value
		case "a":
			current.attributes = append(current.attributes, strings.Join(strings.Fields(value), " "))
		case "m":
			section, err := beginSection(value, session)
			if err != nil {
				return nil, err
			}
			sections = append(sections, section)
			current = &sections[len(sections)-1]
		}
	}
	return sections, nil
}

// beginSection reads what follows "m=", such as "audio 4000 RTP/AVP 8 0".
func beginSection(value string, session mediaSection) (mediaSection, error) {
	fields := strings.Fields(value)
	if len(fields) < 4 {
		return mediaSection{}, errUnreadable
	}
	firstPort, _, _ := strings.Cut(fields[1], "/") // A count of ports may follow.
	port, err := strconv.ParseUint(firstPort, 10, 16)
	if err != nil {
		return mediaSection{}, errUnreadable
	}
	return mediaSection{
		medium:     fields[0],
		port:       int(port),
		profile:    fields[2],
		formats:    fields[3:],
		connection: session.connection,
		attributes: slices.Clip(session.attributes),
	}, nil
}

// chooseSection returns the index of the first open stream of unencrypted G.711. If the caller has
// disabled every stream, as some do to hold a call, it returns that of the first stream of audio.
func chooseSection(sections []mediaSection) (int, error) {
	anyOpen := slices.ContainsFunc(sections, func(s mediaSection) bool { return s.port != 0 })

	reason := errNoAudio
	for i, section := range sections {
		if section.medium != "audio" || (anyOpen && section.port == 0) {
			continue
		}
		_, hasG711 := media.CodecAudioFromList(section.usableCodecs())
		switch {
		case section.profile != "RTP/AVP" && section.profile != "RTP/AVPF":
			reason = errProfile
		case anyOpen && !hasG711:
			reason = errNoG711
		default:
			return i, nil
		}
	}
	return 0, reason
}

// decline returns the lines that decline some streams, which is done with port 0 (RFC 3264 §6).
func decline(sections []mediaSection) string {
	var lines strings.Builder
	for _, section := range sections {
		fmt.Fprintf(&lines, "m=%s 0 %s %s\r\n", section.medium, section.profile, section.formats[0])
	}
	return lines.String()
}

// usableCodecs returns those of our codecs that the stream lists, each under the stream's first payload
// type for it.
func (s mediaSection) usableCodecs() []media.Codec {
	listed := make([]media.Codec, len(s.formats))
	n, _ := media.CodecsFromSDPRead(s.formats, s.attributes, listed) // It skips those that it cannot read.

	var usable []media.Codec
	remaining := supportedCodecs()
	for _, theirs := range listed[:n] {
		i := slices.IndexFunc(remaining, theirs.Matches)
		if i < 0 || theirs.PayloadType > maxPayloadType {
			continue
		}
		codec := remaining[i]
		codec.PayloadType = theirs.PayloadType
		usable = append(usable, codec)
		remaining = slices.Delete(remaining, i, i+1)
	}
	return usable
}

// direction returns the attribute that says which ways the stream runs.
func (s mediaSection) direction() string {
	for _, attribute := range slices.Backward(s.attributes) {
		switch attribute {
		case "sendrecv", "sendonly", "recvonly", "inactive":
			return attribute
		}
	}
	return "sendrecv"
}

// hasUnspecifiedAddress reports whether the connection is such as "IN IP4 0.0.0.0".
func (s mediaSection) hasUnspecifiedAddress() bool {
	fields := strings.Fields(s.connection)
	if len(fields) < 3 {
		return false
	}
	address, err := netip.ParseAddr(fields[2])
	return err == nil && address.IsUnspecified()
}

// number returns the positive number that begins the value of an attribute, such as "ptime:20".
func (s mediaSection) number(name string) (number float64, ok bool) {
	for _, attribute := range slices.Backward(s.attributes) {
		if value, found := strings.CutPrefix(attribute, name+":"); found {
			_, err := fmt.Sscan(value, &number)
			return number, err == nil && number > 0
		}
	}
	return 0, false
}

// rtcpPort returns the one that "a=rtcp" names (RFC 3605), or else the one above RTP's.
func (s mediaSection) rtcpPort() int {
	const ports = 1 << 16
	if port, ok := s.number("rtcp"); ok && port >= 1 && port < ports {
		return int(port)
	}
	return s.port + 1
}

// packetTime halves a step until it is no longer than the stream's "ptime" and "maxptime". A wish for
// packets longer than a step is not met, since they would add to the delay.
func (s mediaSection) packetTime() time.Duration {
	packetTime := stepTime
	for _, name := range []string{"ptime", "maxptime"} {
		limitMs, ok := s.number(name)
		for ok && float64(packetTime.Milliseconds()) > limitMs && packetTime > minPacketTime {
			packetTime /= 2
		}
	}
	return packetTime
}
