package sip

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/diago/media"
	"github.com/pion/rtp"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// lawOf returns the coder and the name of a payload type of G.711 (RFC 3551 §6).
func lawOf(payloadType uint8) (audio.Coder, string) {
	if payloadType == media.CodecAudioAlaw.PayloadType {
		return audio.ALaw, "A-law"
	}
	return audio.MuLaw, "µ-law"
}

// restartReading is the flag with which diago's StartRTP restarts reading alone.
const restartReading = 1

// A stream is a caller's RTP, both ways. A new offer may change its law and port.
type stream struct {
	media *diago.DialogMedia
	// host is the caller's address, from which alone packets are taken.
	host netip.Addr
	// payload is working space for sending. It is nil until the first packet.
	payload []byte
	// active is set by each packet that arrives.
	active atomic.Bool
}

// payloadType returns the one that is now agreed with the caller.
func (s *stream) payloadType() uint8 {
	return media.CodecAudioFromSession(s.media.MediaSession()).PayloadType
}

// send codes samples in the agreed law, and sends them as one packet. A failure is a lost packet, so
// it is not reported.
func (s *stream) send(samples []float32) {
	marker := s.payload == nil // RTP marks the first packet of a talkspurt
	payloadType := s.payloadType()
	coder, _ := lawOf(payloadType)
	s.payload, _ = coder.Encode(s.payload[:0], samples)
	_, _ = s.media.RTPPacketWriter.WriteSamples(s.payload, uint32(len(samples)), marker, payloadType)
}

// receive decodes and delivers the packets of the caller's host until the stream is closed. It skips
// any that cannot be read.
func (s *stream) receive(deliver func(packet)) {
	buffer := make([]byte, media.RTPBufSize)
	for {
		var received rtp.Packet
		session := s.media.RTPSession()
		n, err := session.ReadRTP(buffer, &received) // which passes only the agreed payload type
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case errors.Is(err, os.ErrDeadlineExceeded): // as diago announces a new session
			_ = session.Sess.StartRTP(restartReading) // If it is closed, the next read says so.
		case err == nil && n > 0 && s.isCaller(session.Sess.ReadRTPFromAddr):
			s.active.Store(true)
			deliver(decodePacket(&received))
		}
	}
}

// decodePacket returns the sound of an RTP packet of G.711 that has just arrived.
func decodePacket(received *rtp.Packet) packet {
	coder, _ := lawOf(received.PayloadType)
	samples := coder.Decode(make([]float32, 0, len(received.Payload)), received.Payload)
	return packet{source: received.SSRC, timestamp: received.Timestamp, samples: samples, arrival: time.Now()}
}

// isCaller reports whether a packet's source is the caller's host, at any port.
func (s *stream) isCaller(source net.Addr) bool {
	address, isUDP := source.(*net.UDPAddr)
	return isUDP && address.IP.Equal(s.host.AsSlice())
}
