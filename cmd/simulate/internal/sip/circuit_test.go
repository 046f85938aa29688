package sip

import (
	"context"
	"log"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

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

// onCircuit runs a circuit on the clock of synctest, and returns its log.
func onCircuit(t *testing.T, use func(l *circuit)) string {
	var logged strings.Builder
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		l, err := newCircuit(ctx, smallConfig(t, log.New(&logged, "", 0)))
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
func talkOn(l *circuit, end int, ppm float64, packets int, stall func(heard int)) *talk {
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
	logged = onCircuit(t, func(l *circuit) {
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
		if least, most := slices.Min(fromA[1:]), slices.Max(fromA[1:]); least < wantMs-2 || most > wantMs+2 {
			t.Errorf("%g ppm: from A takes %.1f to %.1f ms, want %.1f", ppm, least, most, wantMs)
		}
		if least, most := slices.Min(fromB), slices.Max(fromB); least < wantMs-17 || most > wantMs+17 {
			t.Errorf("%g ppm: from B takes %.1f to %.1f ms, want %.1f", ppm, least, most, wantMs)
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
	onCircuit(t, func(l *circuit) {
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
