package sip

import (
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/diago/media"
	"github.com/pion/rtp"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

const (
	// rtpVersion is that of RFC 3550.
	rtpVersion = 2
	// maxPacketBytes has room for the 200 ms of sound that RFC 3551 §4.2 asks a receiver to accept.
	maxPacketBytes = 2048
	// restartReading is the flag with which diago's StartRTP restarts reading alone.
	restartReading = 1

	// portSwitchDelay is how long the port that is sent to must have been silent before packets from another
	// draw the sound away. It outlasts those that are in flight when a call moves. It is a design value.
	portSwitchDelay = 200 * time.Millisecond
)

// lawOf returns the coder and the name of a codec of G.711.
func lawOf(codec media.Codec) (audio.Coder, string) {
	if codec.Matches(media.CodecAudioAlaw) {
		return audio.ALaw, "A-law"
	}
	return audio.MuLaw, "µ-law"
}

// A stream is a caller's RTP, both ways. A new description may hold it, or change its law and port.
type stream struct {
	media *diago.DialogMedia
	// host is the caller's address. Packets are sent to it alone, and taken from it alone.
	host netip.Addr
	// active is set by each packet that arrives.
	active atomic.Bool

	// mu guards what follows. It is also held while diago replaces its RTP session.
	mu sync.Mutex
	// remote is the caller's description that is in force.
	remote description
	// port is where RTP is sent, and portHeardAt when a packet last came from there.
	port        int
	portHeardAt time.Time
	// inTalkspurt says that the last step was sent.
	inTalkspurt bool
	// payload is working space for sending.
	payload []byte
}

// newStream returns a stream that sends nothing until it is updated.
func newStream(session *diago.DialogMedia, host netip.Addr) *stream {
	session.RTPPacketWriter.DelayTimestamp(rand.Uint32()) // RFC 3550 §5.1 asks for a random start.
	return &stream{media: session, host: host}
}

// update puts a new description into force, between two packets. It first calls tellDiago, which must
// hand diago the reduced description, and changes nothing if that fails.
func (s *stream) update(remote description, tellDiago func() error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := tellDiago(); err != nil {
		return err
	}

	if remote.port != s.remote.port {
		s.port = remote.port
		if s.remote.port != 0 {
			s.portHeardAt = time.Now() // so that the old port's last packets do not draw the sound back
		}
	}
	s.remote = remote
	if !remote.reachable {
		return s.media.RTPSession().MonitorClose() // which stops RTCP until the next update
	}
	return nil
}

// codec returns the law that is sent, with its payload type.
func (s *stream) codec() media.Codec { return media.CodecAudioFromSession(s.media.MediaSession()) }

// send codes a step of samples in the agreed law, and sends it in packets of the agreed length. A failure
// is a lost packet, so it is not reported.
func (s *stream) send(samples []float32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	writer := s.media.RTPPacketWriter

	// On hold the timestamp runs on, but the sequence number counts only what is sent (RFC 3550 §5.1).
	if !s.remote.receives {
		writer.DelayTimestamp(uint32(len(samples)))
		s.inTalkspurt = false
		return
	}

	s.media.MediaSession().Raddr.Port = s.port
	codec := s.codec()
	coder, _ := lawOf(codec)
	for part := range slices.Chunk(samples, framesIn(s.remote.packetTime)) {
		s.payload, _ = coder.Encode(s.payload[:0], part)
		marker := !s.inTalkspurt
		_, _ = writer.WriteSamples(s.payload, uint32(len(part)), marker, codec.PayloadType)
		s.inTalkspurt = true
	}
}

// receive decodes the packets of the caller's host and gives them to a caller, until the stream is closed.
// It skips any that cannot be read.
func (s *stream) receive(to *caller) {
	buffer := make([]byte, maxPacketBytes)
	for {
		var received rtp.Packet
		session := s.media.RTPSession()
		n, err := session.ReadRTP(buffer, &received) // which passes only the agreed payload types
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case errors.Is(err, os.ErrDeadlineExceeded): // as diago announces a new session
			_ = session.Sess.StartRTP(restartReading) // If it is closed, the next read says so.
		case err == nil && n > 0 && received.Version == rtpVersion:
			if s.admit(session.Sess.ReadRTPFromAddr, time.Now()) {
				deliver(&received, session.Sess.CommonCodecs(), to)
			}
		}
	}
}

// admit notes where a packet has come from, and reports whether it is to be heard.
//
// Sound is sent to the port that it comes from, which behind a NAT is not the one described (symmetric
// RTP, RFC 4961). diago can do that too, but would follow a packet from any host.
func (s *stream) admit(source net.Addr, arrival time.Time) bool {
	address, isUDP := source.(*net.UDPAddr)
	if !isUDP || !address.IP.Equal(s.host.AsSlice()) {
		return false
	}
	s.active.Store(true)

	s.mu.Lock()
	defer s.mu.Unlock()
	if address.Port == s.port || arrival.Sub(s.portHeardAt) > portSwitchDelay {
		s.port = address.Port
		s.portHeardAt = arrival
	}
	return s.remote.sends
}

// deliver gives a caller the sound or the keypad events of a packet that has just arrived.
func deliver(received *rtp.Packet, agreed []media.Codec, to *caller) {
	i := slices.IndexFunc(agreed, func(c media.Codec) bool { return c.PayloadTypeRecv() == received.PayloadType })
	if i < 0 {
		return
	}
	if agreed[i].Name == eventsName {
		for _, report := range decodeKeyEvents(received) {
			to.enqueueKey(report)
		}
		return
	}

	coder, _ := lawOf(agreed[i])
	to.enqueue(packet{
		source:    received.SSRC,
		sequence:  received.SequenceNumber,
		timestamp: received.Timestamp,
		marker:    received.Marker,
		samples:   coder.Decode(make([]float32, 0, len(received.Payload)), received.Payload),
		arrival:   time.Now(),
	})
}
