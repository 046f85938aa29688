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

// A stream is a caller's RTP, both ways. A new offer may change its law and port.
type stream struct {
	media   *diago.DialogMedia
	host    netip.Addr
	payload []byte
	active  atomic.Bool // set by each packet that arrives
}

func (s *stream) payloadType() uint8 {
	return media.CodecAudioFromSession(s.media.MediaSession()).PayloadType
}

func (s *stream) send(samples []float32) {
	payloadType, first := s.payloadType(), s.payload == nil
	coder, _ := lawOf(payloadType)
	s.payload, _ = coder.Encode(s.payload[:0], samples)
	_, _ = s.media.RTPPacketWriter.WriteSamples(s.payload, uint32(len(samples)), first, payloadType) // A failure is a lost packet.
}

// receive delivers the packets of the caller's host until the stream is closed.
func (s *stream) receive(deliver func(packet)) {
	const readOnly = 1
	buffer := make([]byte, media.RTPBufSize)
	for {
		var p rtp.Packet
		session := s.media.RTPSession()
		n, err := session.ReadRTP(buffer, &p) // which passes only the agreed payload type
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case errors.Is(err, os.ErrDeadlineExceeded): // as diago announces a new session
			_ = session.Sess.StartRTP(readOnly) // If it is closed, the next read says so.
		case err == nil && n > 0 && s.isCaller(session.Sess.ReadRTPFromAddr):
			s.active.Store(true)
			coder, _ := lawOf(p.PayloadType)
			deliver(packet{p.SSRC, p.Timestamp, coder.Decode(make([]float32, 0, len(p.Payload)), p.Payload), time.Now()})
		}
	}
}

func (s *stream) isCaller(source net.Addr) bool {
	address, isUDP := source.(*net.UDPAddr)
	return isUDP && address.IP.Equal(s.host.AsSlice())
}
