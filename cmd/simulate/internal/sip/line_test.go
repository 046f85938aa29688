package sip

import (
	"context"
	"crypto/rand"
	"errors"
	"log"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/emiago/sipgo/sip"

	"github.com/longlines-fdm/longlines"
)

// smallConfig is a cheap and noiseless circuit with no echo.
func smallConfig(t *testing.T, logged *log.Logger) Config {
	t.Helper()
	s, err := longlines.Parse([]byte(`system = "group"
route = { model = "ideal", length_km = 1000, extra_delay_ms = 100 }
traffic.load = "none"
a.termination = "four-wire"
b.termination = "four-wire"`))
	if err != nil {
		t.Fatal(err)
	}
	return Config{Scenario: s, Options: longlines.Options{Threads: 1}, Log: logged}
}

// onLine runs a line on the clock of synctest, and returns its log.
func onLine(t *testing.T, use func(l *line)) string {
	return onChangedLine(t, func(*Config) {}, use)
}

func onChangedLine(t *testing.T, change func(*Config), use func(l *line)) string {
	var logged strings.Builder
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		config := smallConfig(t, log.New(&logged, "", 0))
		change(&config)
		l, err := newLine(ctx, config)
		if err != nil {
			t.Fatal(err)
		}
		ended := make(chan error)
		go func() { ended <- l.run(ctx) }()
		use(l)
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return logged.String()
}

// A talk is what one end said and heard, with the time of each packet's first sample.
type talk struct {
	heard           []float32
	saidAt, heardAt []time.Time
}

// talkOn says a 1 kHz tone by a clock of its own. Every hundredth packet is louder.
func talkOn(l *line, end int, ppm float64, packets int, stall func(heard int)) *talk {
	var mu sync.Mutex
	k := new(talk)
	c := newCaller(func(samples []float32) {
		mu.Lock()
		k.heard, k.heardAt = append(k.heard, samples...), append(k.heardAt, time.Now())
		mu.Unlock()
		stall(len(k.heardAt))
	})
	l.join(end, c)
	for i := range packets {
		samples := make([]float32, stepFrames)
		for j := range samples {
			samples[j] = 0.05 * float32(math.Sin(float64(j)*math.Pi/4))
			if i%100 == 50 {
				samples[j] *= 4
			}
		}
		k.saidAt = append(k.saidAt, time.Now())
		time.Sleep(time.Duration(float64(stepTime) / (1 + ppm/1e6)))
		c.enqueue(packet{source: 1, sequence: uint16(i), timestamp: uint32(i * stepFrames), samples: samples, arrival: time.Now()})
	}
	l.leave(end)
	mu.Lock()
	defer mu.Unlock()
	return k
}

// converse holds a call between two clocks.
func converse(t *testing.T, ppmA, ppmB float64, packets int, stall func(int)) (a, b *talk, logged string) {
	logged = onLine(t, func(l *line) {
		var both sync.WaitGroup
		both.Go(func() { a = talkOn(l, 0, ppmA, packets, stall) })
		time.Sleep(7 * time.Millisecond)
		b = talkOn(l, 1, ppmB, packets, func(int) {})
		both.Wait()
	})
	return a, b, logged
}

// delaysMs returns the time from each loud packet's start until the listener can play it.
func delaysMs(talker, listener *talk) (delays []float64) {
	for i := 0; i < len(listener.heard); i++ {
		if listener.heard[i] > 0.12 {
			at := listener.heardAt[i/stepFrames].Add(time.Duration(i%stepFrames) * frameTime)
			said, _ := slices.BinarySearchFunc(talker.saidAt, at, time.Time.Compare)
			delays = append(delays, at.Sub(talker.saidAt[(said-50)/100*100+50]).Seconds()*1000)
			i += 4000
		}
	}
	return delays
}

func TestDelayHoldsWhileClocksDrift(t *testing.T) {
	sim, err := longlines.New(smallConfig(t, nil).Scenario, longlines.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	wantMs := sim.OneWayMs() + BufferingMs/2
	const packets = 2000 // in which the clocks part by 80 ms
	for _, ppm := range []float64{1000, -1000} {
		a, b, _ := converse(t, ppm, -ppm, packets, func(int) {})
		fromA, fromB := delaysMs(a, b), delaysMs(b, a)
		if len(fromA) != packets/100 || len(fromB) != packets/100 {
			t.Fatalf("%g ppm: %d and %d pips arrive", ppm, len(fromA), len(fromB))
		}
		// B's loop is still pulling in. The line follows A by a first-order loop, which lags by 1 ms.
		if least, most := slices.Min(fromA[1:]), slices.Max(fromA[1:]); least < wantMs+19 || most > wantMs+24 {
			t.Errorf("%g ppm: from A takes %.1f to %.1f ms, want %.1f", ppm, least, most, wantMs+21.8)
		}
		if least, most := slices.Min(fromB), slices.Max(fromB); least < wantMs-10 || most > wantMs+14 {
			t.Errorf("%g ppm: from B takes %.1f to %.1f ms, want %.1f", ppm, least, most, wantMs+1.8)
		}
		if sent := len(b.heardAt); sent < packets-2 || sent > packets+1 {
			t.Errorf("%g ppm: B is sent %d packets for its %d", ppm, sent, packets)
		}
		if sent := len(a.heardAt); sent < packets || sent > packets+1 {
			t.Errorf("%g ppm: A is sent %d packets for its %d", ppm, sent, packets)
		}
	}
}

func TestAStallLeavesNoDelay(t *testing.T) {
	for stall, warns := range map[time.Duration]bool{300 * time.Millisecond: false, 3 * time.Second: true} {
		a, b, logged := converse(t, 0, 0, 500, func(heard int) {
			if heard == 80 {
				time.Sleep(stall)
			}
		})
		delays := delaysMs(a, b)
		if last := delays[len(delays)-1]; math.Abs(last-delays[0]) > 2 || strings.Contains(logged, "fallen behind") != warns {
			t.Errorf("after %v the delays are %.1f ms, and the log has %q", stall, delays, logged)
		}
	}
}

func TestEachCallBeginsTheScenarioAgain(t *testing.T) {
	var calls [2]*talk
	onLine(t, func(l *line) {
		for i := range calls {
			calls[i] = talkOn(l, 0, 0, 300, func(int) {})
			time.Sleep(time.Second)
		}
	})
	first, second := calls[0].heard[:299*stepFrames], calls[1].heard[:299*stepFrames]
	if slices.Max(first) < 0.1 || !slices.Equal(first, second) {
		t.Errorf("want the built-in voice, the same each time; its peak is %g", slices.Max(first))
	}
}

// sayTone says a steady tone by a clock of its own, and returns what it hears.
func sayTone(l *line, end int, hz, ppm float64, packets int) *talk {
	var mu sync.Mutex
	k := new(talk)
	c := newCaller(func(samples []float32) {
		mu.Lock()
		defer mu.Unlock()
		k.heard, k.heardAt = append(k.heard, samples...), append(k.heardAt, time.Now())
	})
	l.join(end, c)
	for i := range packets {
		samples := make([]float32, stepFrames)
		for j := range samples {
			samples[j] = 0.1 * float32(math.Sin(2*math.Pi*hz*float64(i*stepFrames+j)/8000))
		}
		time.Sleep(time.Duration(float64(stepTime) / (1 + ppm/1e6)))
		c.enqueue(packet{source: 1, sequence: uint16(i), timestamp: uint32(i * stepFrames), samples: samples, arrival: time.Now()})
	}
	l.leave(end)
	mu.Lock()
	defer mu.Unlock()
	return &talk{heard: slices.Clone(k.heard), heardAt: slices.Clone(k.heardAt)}
}

// worstBreak returns the furthest that a sample is from continuing a sine of about some frequency, against its peak.
func worstBreak(sound []float32, hz float64) (worst float64) {
	for i := 2; i < len(sound); i++ {
		predicted := 2*math.Cos(2*math.Pi*hz/8000)*float64(sound[i-1]) - float64(sound[i-2])
		worst = max(worst, math.Abs(float64(sound[i])-predicted))
	}
	return worst / float64(slices.Max(sound))
}

func TestNoCallerSlipsWhateverItsClock(t *testing.T) {
	const packets = 2500 // in which the clocks part by up to 65 ms
	// No whole number of these periods fits a packet, so that a slip would break them.
	tonesHz := []float64{1013, 3011, 613, 2417}
	clocksPPM := []float64{300, -1000, 1000, -50}
	talks := make([]*talk, len(tonesHz))
	onChangedLine(t, func(c *Config) { c.Calls = 2 }, func(l *line) {
		var all sync.WaitGroup
		for end := range talks {
			all.Go(func() { talks[end] = sayTone(l, end, tonesHz[end], clocksPPM[end], packets) })
			time.Sleep(7 * time.Millisecond)
		}
		all.Wait()
	})

	for end, k := range talks {
		steady := k.heard[50*stepFrames : (packets-10)*stepFrames]
		if worst := worstBreak(steady, tonesHz[end^1]); worst > 0.02 || slices.Max(steady) < 0.02 {
			t.Errorf("end %d hears a break of %.3f of the peak %.3f", end, worst, slices.Max(steady))
		}
		if sent := len(k.heardAt); sent < packets-2 || sent > packets+1 {
			t.Errorf("end %d is sent %d packets for its %d", end, sent, packets)
		}
		for i := 1; i < len(k.heardAt); i++ {
			if gap := k.heardAt[i].Sub(k.heardAt[i-1]); (gap - stepTime).Abs() > time.Millisecond {
				t.Fatalf("end %d waits %v for packet %d", end, gap, i)
			}
		}
	}
}

func TestTheInterpolatorGivesASineBetweenItsSamples(t *testing.T) {
	filter, err := newInterpolationFilter()
	if err != nil {
		t.Fatal(err)
	}
	delay := float64(len(filter)-1) / 2 / interpolationPhases
	for _, hz := range []float64{300, 1800, 3400} {
		p := newInterpolator(filter)
		sine := func(at float64) float64 { return math.Sin(2 * math.Pi * hz * at / 8000) }
		for i := range 400 {
			p.push(float32(sine(float64(i))))
			fraction := math.Mod(0.618*float64(i), 1)
			if miss := float64(p.at(fraction)) - sine(float64(i)+fraction-delay); i > 40 && math.Abs(miss) > 0.002 {
				t.Fatalf("at %g Hz it misses by %.4f", hz, miss)
			}
		}
	}
}

func TestCircuitsTakeFreeChannelsAndHideTheBufferingInAStatedRoundTrip(t *testing.T) {
	s, err := longlines.Parse([]byte(`system = "group"
circuit = { channel = "9", round_trip_ms = 300 }
talker = [{ channel = "11", file = "builtin:neighbour" }]
call = [{ channel = "2", a_file = "builtin:a", circuit.round_trip_ms = 500 }]`))
	if err != nil {
		t.Fatal(err)
	}
	before := s.TOML()
	config := Config{Scenario: s, Calls: 5, Log: log.New(t.Output(), "", 0)}
	c, err := newCircuits(config)
	if err != nil {
		t.Fatal(err)
	}
	if want := []int{9, 2, 10, 12, 8}; !slices.Equal(c.channels, want) || c.files[2] != "builtin:a" || s.TOML() != before {
		t.Errorf("the channels are %v, want %v; the files are %q", c.channels, want, c.files)
	}
	conditions, err := c.scenario.Conditions()
	if err != nil {
		t.Fatal(err)
	}
	for i, wantMs := range []float64{300, 500, 300} {
		if got := conditions[i].A.RoundTripMs + BufferingMs; math.Abs(got-wantMs) > 0.2 || config.AddedMs() != 0 {
			t.Errorf("with the buffering, circuit %d has a round trip of %.1f ms, want %g", i, got, wantMs)
		}
	}

	config.Calls = 12
	if _, err := newCircuits(config); err == nil || !strings.Contains(err.Error(), "only 11") {
		t.Errorf("too many calls give %v", err)
	}
}

func TestEachUserNameHasItsCircuit(t *testing.T) {
	s := &Server{ends: make([]*leg, 2*endsPerCircuit)}
	ring := func(name string) *leg {
		request := sip.NewRequest(sip.INVITE, sip.Uri{User: name})
		request.AppendHeader(new(sip.CallIDHeader(rand.Text())))
		request.AppendHeader(&sip.FromHeader{})
		l := &leg{first: &invitation{request: request}, ended: make(chan struct{})}
		if err := s.claimEnd(l); err != nil && !errors.Is(err, errBusy) {
			t.Fatal(err)
		}
		return l
	}
	wantEnd := func(l *leg, want int) *leg {
		t.Helper()
		if end := slices.Index(s.ends, l); end != want {
			t.Errorf("%s has end %d, want %d", l.dialled(), end, want)
		}
		return l
	}

	first := wantEnd(ring("one"), 0)
	wantEnd(ring("two"), 2)
	wantEnd(ring("three"), -1)
	s.releaseEnd(first)
	wantEnd(ring("two"), 3)
	wantEnd(ring("two"), -1) // though another circuit is idle
	wantEnd(ring("three"), 0)
}
