package sip

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

// play gives packets to a buffer as they arrive, and returns so many steps of its sound.
func play(packets []packet, steps int) []float32 {
	slices.SortStableFunc(packets, func(a, b packet) int { return a.arrival.Compare(b.arrival) })
	p, played := new(playoutBuffer), make([]float32, steps*stepFrames)
	for step := range steps {
		due := time.Time{}.Add(time.Duration(step) * stepTime)
		for ; len(packets) > 0 && !packets[0].arrival.After(due); packets = packets[1:] {
			p.add(packets[0], due)
		}
		p.read(played[step*stepFrames:][:stepFrames])
		if (step+1)%clockCheckSteps == 0 {
			p.checkClock()
		}
	}
	return played
}

// cut makes packets that arrive on time, and whose timestamps and sequence numbers soon wrap round.
func cut(sound []float32, frames int) (packets []packet) {
	for at := 0; at+frames <= len(sound); at += frames {
		packets = append(packets, packet{
			source: 7, sequence: uint16(at/frames - 10), timestamp: uint32(at - 1000),
			samples: sound[at : at+frames], arrival: time.Time{}.Add(time.Duration(at) * frameTime),
		})
	}
	return packets
}

const waitFrames = int(playoutDelay / frameTime)

func noise(frames int) []float32 {
	random, sound := rand.New(rand.NewPCG(1, 2)), make([]float32, frames)
	for i := range sound {
		sound[i] = random.Float32()
	}
	return sound
}

func TestPlayoutRestoresTheOrderOfPackets(t *testing.T) {
	random, sound := rand.New(rand.NewPCG(3, 4)), noise(24000)
	for _, c := range []struct {
		frames int
		jitter time.Duration
		whole  bool
	}{{160, 40 * time.Millisecond, true}, {80, 30 * time.Millisecond, true}, {240, 30 * time.Millisecond, true}, {160, 50 * time.Millisecond, false}} {
		packets := cut(sound, c.frames)
		for i := 1; i < len(packets); i++ {
			packets[i].arrival = packets[i].arrival.Add(time.Duration(random.Int64N(int64(c.jitter))))
		}
		played := play(append(packets, packets[20:40]...), 150)[waitFrames:]
		if whole := slices.Equal(played[crossfadeFrames:], sound[crossfadeFrames:len(played)]); whole != c.whole {
			t.Errorf("packets of %d frames, up to %v late: whole is %v", c.frames, c.jitter, whole)
		}
	}
}

func TestPlayoutRegainsItsDelay(t *testing.T) {
	sound := noise(32000)
	for name, upset := range map[string]func(p *packet){
		"a new source":        func(p *packet) { p.source, p.timestamp = 8, p.timestamp+12345 },
		"timestamps leap on":  func(p *packet) { p.timestamp += 160 << 20 },
		"timestamps go back":  func(p *packet) { p.timestamp -= 160 << 10 },
		"the network stalled": func(p *packet) { p.arrival = time.Time{}.Add(max(p.arrival.Sub(time.Time{}), 2100*time.Millisecond)) },
	} {
		packets := cut(sound, stepFrames)
		for i := 60; i < len(packets); i++ {
			upset(&packets[i])
		}
		if played := play(packets, 200)[waitFrames:]; !slices.Equal(played[24000:], sound[24000:len(played)]) {
			t.Errorf("%s: the last second is not as it was sent", name)
		}
	}
}

// missingMs returns how much of a sound of noise is nowhere in what was played.
func missingMs(sound, played []float32) int {
	heard := map[float32]bool{}
	for _, x := range played {
		heard[x] = true
	}
	missing := 0
	for _, x := range sound {
		if !heard[x] {
			missing++
		}
	}
	return missing / 8
}

func TestAJumpOfTheTimestampsLosesLittle(t *testing.T) {
	sound := noise(24000)
	by := func(frames int) func(*packet) { return func(p *packet) { p.timestamp += uint32(frames) } }
	pause := func(p *packet) { p.arrival = p.arrival.Add(time.Second) }
	for name, c := range map[string]struct {
		upset  func(*packet)
		marker bool
		mostMs int
	}{
		"back 5 s":               {by(-40000), true, 0},
		"back 5 s, unmarked":     {by(-40000), false, 0},
		"back 30 ms":             {by(-240), false, 0},
		"on 100 s":               {by(800000), true, 0},
		"on 300 ms, unmarked":    {by(2401), false, 0},
		"on by half their range": {by(1 << 31), false, 0},
		"stuck":                  {func(p *packet) { p.timestamp = 0 }, false, 0},
		"a new source":           {func(p *packet) { p.source, p.timestamp = 8, p.timestamp+12345 }, false, 0},
		"with the sequence back": {func(p *packet) { p.sequence -= 1000; p.timestamp -= 40000 }, false, 44},
		"still for a pause":      {pause, true, 4}, // the crossfade from silence
		"still, unmarked":        {pause, false, 44},
	} {
		packets := cut(sound, stepFrames)
		packets[55].marker = c.marker
		for i := 55; i < len(packets); i++ {
			c.upset(&packets[i])
		}
		if ms := missingMs(sound[crossfadeFrames:], play(packets, 210)); ms > c.mostMs {
			t.Errorf("%s: %d ms are lost, want at most %d", name, ms, c.mostMs)
		}
	}
}

func TestAStrayPacketIsNoJump(t *testing.T) {
	sound := noise(24000)
	packets := cut(sound, stepFrames)
	for _, delay := range []time.Duration{100 * time.Millisecond, playoutSlots * frameTime, 2 * time.Second} {
		repeat := packets[10]
		repeat.marker, repeat.arrival = true, repeat.arrival.Add(delay)
		packets = append(packets, repeat)
	}
	if played := play(packets, 150)[waitFrames:]; !slices.Equal(played[crossfadeFrames:], sound[crossfadeFrames:len(played)]) {
		t.Error("the sound is not as it was sent")
	}
}

func TestLostPacketsAreHidden(t *testing.T) {
	speech, err := live.Record(voices.B())
	if err != nil {
		t.Fatal(err)
	}
	var packets []packet
	for i, p := range cut(speech, 80) {
		if i%10 != 9 {
			packets = append(packets, p)
		}
	}
	played := play(packets, len(speech)/stepFrames)[waitFrames:]
	var lost, filled, wrong float64
	for i, x := range played {
		if i/80%10 == 9 {
			lost, filled = lost+float64(speech[i]*speech[i]), filled+float64(x*x)
		}
		wrong += math.Pow(float64(x-speech[i]), 2)
	}
	levelDB, errorDB := 10*math.Log10(filled/lost), 10*math.Log10(wrong/lost)
	t.Logf("the gaps are filled at %.1f dB, and the error is %.1f dB against that of silence", levelDB, errorDB)
	if math.Abs(levelDB) > 1.5 || errorDB > -2 {
		t.Error("want within 1.5 dB, and under -2 dB")
	}
}

func TestALongGapFallsSilent(t *testing.T) {
	played := play(cut(noise(1600), stepFrames), 100)[waitFrames+1600:]
	if slices.Max(played[:80]) < 0.5 || slices.Max(played[480:]) != 0 {
		t.Error("want sound for 10 ms, and none after 60 ms")
	}
}
