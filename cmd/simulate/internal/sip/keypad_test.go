package sip

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/pion/rtp"

	"github.com/longlines-fdm/longlines/level"
)

// toneDBm0 returns the level of one frequency in a sound, under a Hann window. G.711's full scale is 3.14 dBm0.
func toneDBm0(sound []float32, hz float64) float64 {
	var sum complex128
	for i, x := range sound {
		window := 1 - math.Cos(2*math.Pi*float64(i)/float64(len(sound)))
		sum += cmplx.Rect(window*float64(x), 2*math.Pi*hz*float64(i)/8000)
	}
	return 20*math.Log10(2*cmplx.Abs(sum)/float64(len(sound))) + 3.14
}

// event returns one event of a packet, as RFC 4733 §2.3 lays it out.
func event(code, volume byte, frames int, ended bool) []byte {
	if ended {
		volume |= 0x80
	}
	return []byte{code, volume, byte(frames >> 8), byte(frames)}
}

// An eventPacket arrives just before a step.
type eventPacket struct {
	step    int
	start   uint32
	payload []byte
}

// playKeys returns the tones that some packets make, and the pauses between them in frames.
func playKeys(steps int, packets ...eventPacket) (tones [][]float32, pauses []int) {
	const speech = 2 // which no tone reaches
	var k keypad
	sound := slices.Repeat([]float32{speech}, steps*stepFrames)
	for step := range steps {
		for _, p := range packets {
			if p.step != step {
				continue
			}
			for _, report := range decodeKeyEvents(&rtp.Packet{Header: rtp.Header{Timestamp: p.start}, Payload: p.payload}) {
				k.add(report)
			}
		}
		k.overlay(sound[step*stepFrames:][:stepFrames])
	}

	for {
		start := slices.IndexFunc(sound, func(x float32) bool { return x != speech })
		if start < 0 {
			return tones, pauses
		}
		length := slices.Index(sound[start:], speech)
		tones, pauses, sound = append(tones, sound[start:][:length]), append(pauses, start), sound[start+length:]
	}
}

func TestEachKeyHasItsTwoTones(t *testing.T) {
	// Q.23, in the order of the event codes: 0 to 9, *, #, A to D.
	pairsHz := [][2]float64{
		{941, 1336}, {697, 1209}, {697, 1336}, {697, 1477}, {770, 1209}, {770, 1336}, {770, 1477}, {852, 1209},
		{852, 1336}, {852, 1477}, {941, 1209}, {941, 1477}, {697, 1633}, {770, 1633}, {852, 1633}, {941, 1633},
	}
	for code, pair := range pairsHz {
		for volume, wantDBm0 := range map[byte]float64{0: -13, 7: -10, 0x40 | 25: -28} {
			tones, _ := playKeys(20, eventPacket{0, 0, event(byte(code), volume, 1600, true)})
			for _, hz := range pair {
				if got := toneDBm0(tones[0], hz); math.Abs(got-wantDBm0) > 0.1 {
					t.Errorf("event %d at volume %d has %.2f dBm0 at %g Hz, want %g", code, volume, got, hz, wantDBm0)
				}
			}
		}
	}
}

func TestAKeySoundsOnceAndForAsLongAsItWasDown(t *testing.T) {
	down := func(frames int) []byte { return event(5, 10, frames, false) }
	up := func(frames int) []byte { return event(5, 10, frames, true) }
	var held []eventPacket
	for step := 0; step < 409; step += 2 {
		held = append(held, eventPacket{step, 0, down(step*stepFrames + 160)})
	}
	held = append(held, eventPacket{409, 0, down(65535)}, eventPacket{411, 65535, down(400)}, eventPacket{413, 65535, up(800)})

	for name, c := range map[string]struct {
		packets []eventPacket
		frames  []int
	}{
		"reports 50 ms apart":  {[]eventPacket{{0, 0, down(400)}, {3, 0, down(800)}, {5, 0, up(1000)}, {8, 0, up(1000)}, {10, 0, up(1000)}}, []int{1000}},
		"only the end arrives": {[]eventPacket{{0, 0, up(800)}, {30, 0, up(800)}}, []int{800}},
		"out of order":         {[]eventPacket{{0, 0, up(800)}, {1, 0, down(160)}}, []int{800}},
		"the end is lost":      {[]eventPacket{{0, 0, down(800)}}, []int{800 + 1200}},
		"too short to detect":  {[]eventPacket{{0, 0, up(0)}}, []int{320}},
		"twice, in one burst":  {[]eventPacket{{0, 0, down(640)}, {0, 800, up(480)}, {0, 0, down(640)}}, []int{640, 480}},
		"two in one packet":    {[]eventPacket{{0, 0, append(up(400), up(560)...)}}, []int{400, 560}},
		"held for over 8 s":    {held, []int{65535 + 800}},
		"a hook flash":         {[]eventPacket{{0, 0, event(16, 0, 800, true)}, {0, 0, []byte{5}}}, nil},
	} {
		tones, pauses := playKeys(450, c.packets...)
		var frames []int
		for _, tone := range tones {
			frames = append(frames, len(tone))
		}
		if !slices.Equal(frames, c.frames) || slices.ContainsFunc(pauses, func(frames int) bool { return frames < 320 }) {
			t.Errorf("%s: tones of %v frames after pauses of %v, want %v", name, frames, pauses, c.frames)
		}
	}
}

func TestKeysInInfoRequests(t *testing.T) {
	for _, c := range []struct {
		contentType, body string
		key               byte
		frames            int
		err               error
	}{
		{"application/dtmf-relay", "Signal=5\r\nDuration=250\r\n", '5', 2000, nil},
		{"Application/DTMF-Relay", "signal= #\nduration= 100", '#', 800, nil},
		{"application/dtmf-relay", "Signal=10\r\nDuration=99999", '*', 40000, nil},
		{"application/dtmf", "d\r\n", 'D', 1280, nil},
		{"application/dtmf", "16", 0, 0, errUnknownKey},
		{"application/dtmf-relay", "Duration=100", 0, 0, errUnknownKey},
		{"text/plain", "5", 0, 0, errNotAKey},
	} {
		report, err := decodeKeyInfo(c.contentType, c.body)
		if report.id.key != c.key || report.frames != c.frames || !errors.Is(err, c.err) {
			t.Errorf("%q gives %+v, %v", c.body, report, err)
		}
	}
}

// hearsKey waits for 80 ms of two tones at -10 dBm0 together, less the circuit's 0.5 dB, and of nothing else.
func (p *phone) hearsKey(rowHz, columnHz float64) {
	p.t.Helper()
	sound := make([]float32, 4*stepFrames)
	for range untilHeard {
		sound = coderOf(0).Decode(sound[stepFrames:], p.hear().Payload)
		errorsDB := []float64{toneDBm0(sound, rowHz) + 13.5, toneDBm0(sound, columnHz) + 13.5, float64(level.Voice.Measure(sound)) + 10.5}
		if slices.Min(errorsDB) > -0.5 && slices.Max(errorsDB) < 0.5 {
			return
		}
	}
	p.t.Fatalf("%g Hz and %g Hz are never heard", rowHz, columnHz)
}

func TestKeysEnterTheLineAsTones(t *testing.T) {
	e := newExchange(t, patient())
	a := e.phone("127.0.0.1")
	a.dial(a.request("INVITE", "", a.offer("8 96")+"a=rtpmap:96 telephone-event/8000\r\n"))
	a.wantDescribed(" RTP/AVP 8 96\r\n")
	e.await("A is")
	b := e.call("0", "B is")

	a.say(a.sound, rtp.Header{PayloadType: 96, Marker: true}, event(5, 10, 1280, true))
	b.hearsKey(770, 1336)
	for range 2 {
		a.ask(a.request("INFO", "Content-Type: application/dtmf-relay\r\n", "Signal=#\r\nDuration=160\r\n"), 200)
		b.hearsKey(941, 1477)
		a.ask(a.request("INFO", "Content-Type: application/dtmf\r\n", "1"), 200)
		b.hearsKey(697, 1209)
	}
	a.ask(a.request("INFO", "", ""), 200)
	a.ask(a.request("INFO", "Content-Type: text/plain\r\n", "5"), 415)
}
