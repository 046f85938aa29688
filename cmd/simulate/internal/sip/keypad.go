package sip

import (
	"errors"
	"math"
	"mime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/emiago/diago/media"
	"github.com/pion/rtp"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// keysByEvent lists the keys in the order of their event codes (RFC 4733 §3.2).
	keysByEvent = "0123456789*#ABCD"
	// keysByPosition lists them as they lie on the keypad, row by row (Q.23).
	keysByPosition = "123A456B789C*0#D"

	// eventBytes is the length of one event in a packet, and volumeMask picks its volume from the
	// reserved bit beside it (RFC 4733 §2.3).
	eventBytes = 4
	volumeMask = 0x3f

	// keypadTypes are the bodies in which an INFO request may carry a key.
	keypadTypes = "application/dtmf-relay, application/dtmf"
)

// These are design values.
const (
	// nominalKeyLevel is that of both tones together, for a telephone that names none.
	nominalKeyLevel level.DBm0 = -10
	// minToneTime and minPauseTime are the shortest that a receiver of tones can be relied on to detect.
	minToneTime  = 40 * time.Millisecond
	minPauseTime = 40 * time.Millisecond
	// maxOverrun is how long a tone outlasts its reported length while its end has not been reported:
	// three reports at the usual interval of 50 ms.
	maxOverrun = 150 * time.Millisecond

	// defaultInfoToneTime and maxInfoToneTime are for a key that comes in an INFO request.
	defaultInfoToneTime = 160 * time.Millisecond
	maxInfoToneTime     = 5 * time.Second

	// maxQueuedKeys is how many keys may wait to be played, and rememberedKeys how many that have been
	// played are still known when a late report of them comes.
	maxQueuedKeys  = 64
	rememberedKeys = 8
)

var (
	errNotAKey    = errors.New("the body is not of a type that carries a key")
	errUnknownKey = errors.New("the body names no key")
)

// A keyID tells one press of a key from the next. Every report of a press has the same.
type keyID struct {
	// source is RTP's synchronisation source, and start the timestamp at which the key went down.
	source uint32
	start  uint32
	// key is one of keysByEvent.
	key byte
}

// A keyReport says for how long a key has been down so far.
type keyReport struct {
	id     keyID
	level  level.DBm0
	frames int
	// ended says that the key has been let go.
	ended bool
	// sole says that the press has no other report, so that its id need not be its own.
	sole bool
}

// decodeKeyEvents returns the reports in a packet of telephone events. Several in one packet follow each
// other without a pause (RFC 4733 §2.5.1.5). Events that are not keys are left out.
func decodeKeyEvents(received *rtp.Packet) []keyReport {
	var reports []keyReport
	start := received.Timestamp
	for block := range slices.Chunk(received.Payload, eventBytes) {
		var event media.DTMFEvent
		if err := media.DTMFDecode(block, &event); err != nil {
			break
		}
		if int(event.Event) < len(keysByEvent) {
			reports = append(reports, keyReport{
				id:     keyID{source: received.SSRC, start: start, key: keysByEvent[event.Event]},
				level:  levelOfVolume(event.Volume & volumeMask),
				frames: int(event.Duration),
				ended:  event.EndOfEvent,
			})
		}
		start += uint32(event.Duration)
	}
	return reports
}

// levelOfVolume reads an event's volume, which is in dBm0 without the sign. Telephones that do not know
// the level send 0.
func levelOfVolume(volume uint8) level.DBm0 {
	if volume == 0 {
		return nominalKeyLevel
	}
	return -level.DBm0(volume)
}

// decodeKeyInfo reads the body of an INFO request. That is either a key alone, or lines such as "Signal=5"
// and "Duration=160", in milliseconds. A key is written as itself or as its event code.
func decodeKeyInfo(contentType, body string) (keyReport, error) {
	fields := map[string]string{}
	mediaType, _, _ := mime.ParseMediaType(contentType) // An unreadable type matches no other.
	switch mediaType {
	case "application/dtmf":
		fields["signal"] = strings.TrimSpace(body)
	case "application/dtmf-relay":
		for line := range strings.Lines(body) {
			name, value, _ := strings.Cut(line, "=")
			fields[strings.ToLower(strings.TrimSpace(name))] = strings.TrimSpace(value)
		}
	default:
		return keyReport{}, errNotAKey
	}

	key := strings.ToUpper(fields["signal"])
	if code, err := strconv.Atoi(key); err == nil && code >= 0 && code < len(keysByEvent) {
		key = keysByEvent[code : code+1]
	}
	if len(key) != 1 || !strings.Contains(keysByEvent, key) {
		return keyReport{}, errUnknownKey
	}

	toneTime := defaultInfoToneTime
	if ms, err := strconv.ParseUint(fields["duration"], 10, 32); err == nil {
		toneTime = min(time.Duration(ms)*time.Millisecond, maxInfoToneTime)
	}
	return keyReport{
		id:     keyID{key: key[0]},
		level:  nominalKeyLevel,
		frames: framesIn(toneTime),
		ended:  true,
		sole:   true,
	}, nil
}

// A keyPress is a key that is being played, or waits to be.
type keyPress struct {
	// keyReport is the sum of the reports so far.
	keyReport
	// earlierFrames is the length of the segments before the one that id names.
	earlierFrames int
	playedFrames  int
}

// A keypad turns reports of keys into their pairs of tones (DTMF), as a gateway does (RFC 4733 §2.5.2.2).
//
// It plays the keys in turn, each for as long as it was down. It does not place them by their timestamps,
// because a report comes only after the time that it covers, and some telephones send all of a key's
// reports at once.
type keypad struct {
	// queue begins with the key that is being played.
	queue []keyPress
	// played lists the latest keys that have left the queue.
	played []keyID
	// pauseFrames counts down to the earliest start of the next tone.
	pauseFrames int
}

// add takes a report, which may be repeated or out of order.
func (k *keypad) add(report keyReport) {
	if !report.sole && (slices.Contains(k.played, report.id) || k.extend(report)) {
		return
	}
	if len(k.queue) == maxQueuedKeys {
		return
	}

	if len(k.queue) == 0 {
		// The tone waits as speech does, which gives the report of its end the time to come.
		k.pauseFrames = max(k.pauseFrames, framesIn(playoutDelay))
	} else {
		k.queue[len(k.queue)-1].ended = true // even if that report was lost
	}
	k.queue = append(k.queue, keyPress{keyReport: report})
}

// extend adds a report to the queued press that it belongs to, and reports whether there is one.
func (k *keypad) extend(report keyReport) bool {
	for i := range k.queue {
		press := &k.queue[i]

		// A press that overflows the field of duration goes on in a new segment (RFC 4733 §2.5.1.3).
		nextSegment := press.id
		nextSegment.start += math.MaxUint16
		if report.id == nextSegment && !press.ended {
			k.remember(press.id)
			press.id = nextSegment
			press.earlierFrames += math.MaxUint16
		}

		if report.id == press.id {
			press.frames = max(press.frames, press.earlierFrames+report.frames)
			press.ended = press.ended || report.ended
			return true
		}
	}
	return false
}

// remember notes a key whose further reports are to be ignored.
func (k *keypad) remember(id keyID) {
	if len(k.played) == rememberedKeys {
		k.played = slices.Delete(k.played, 0, 1)
	}
	k.played = append(k.played, id)
}

// overlay puts the tones that are due in the place of the next samples of speech.
func (k *keypad) overlay(speech []float32) {
	for i := range speech {
		if len(k.queue) > 0 && k.queue[0].isOver() {
			k.remember(k.queue[0].id)
			k.queue = slices.Delete(k.queue, 0, 1)
			k.pauseFrames = framesIn(minPauseTime)
		}

		if k.pauseFrames > 0 {
			k.pauseFrames--
		} else if len(k.queue) > 0 {
			speech[i] = k.queue[0].nextSample()
		}
	}
}

// isOver reports whether the key has been played for long enough.
func (p *keyPress) isOver() bool {
	frames := max(p.frames, framesIn(minToneTime))
	if !p.ended {
		frames += framesIn(maxOverrun)
	}
	return p.playedFrames >= frames
}

// nextSample returns the sum of the tones of the key's row and column (Q.23), each with half the power.
func (p *keyPress) nextSample() float32 {
	rowsHz := [...]float64{697, 770, 852, 941}
	columnsHz := [...]float64{1209, 1336, 1477, 1633}
	position := strings.IndexByte(keysByPosition, p.id.key)
	rowHz := rowsHz[position/len(columnsHz)]
	columnHz := columnsHz[position%len(columnsHz)]

	radiansPerHz := 2 * math.Pi * float64(p.playedFrames) / channel.RateHz
	p.playedFrames++
	peak := level.Voice.Peak(p.level) / math.Sqrt2
	return float32(peak * (math.Sin(radiansPerHz*rowHz) + math.Sin(radiansPerHz*columnHz)))
}
