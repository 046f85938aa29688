package longlines_test

import (
	"fmt"
	"log"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A sends a tone, and hears it come back from a telephone that does not match its hybrid.
func Example() {
	scenario, err := longlines.Parse([]byte(`
		system = "300"
		a.termination = "four-wire"

		[b]
		port = 600
		balance = 600
		set = 900
		loop_km = 0
	`))
	if err != nil {
		log.Fatal(err)
	}
	sim, err := longlines.New(scenario, longlines.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tone := testsignals.Tone(1000, -10)
	spoken, heardA := make([]float32, 800), make([]float32, 800)
	for range 3 {
		tone.Fill(spoken)
		if err := sim.Process(heardA, nil, spoken, nil); err != nil {
			log.Fatal(err)
		}
	}
	if err := sim.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f ms one way, echo at %.0f dBm0\n", sim.OneWayMs(), level.Voice.Measure(heardA))
	// Output: 11.2 ms one way, echo at -32 dBm0
}

// The cable is cut a tenth of a second into the call, by an event in the scenario. The program then
// mends it with an event of its own.
func ExampleEvent() {
	scenario, err := longlines.Parse([]byte(`
		system = "supergroup"
		route.length_km = 100
		a.termination = "four-wire"
		b.termination = "four-wire"

		[[event]]
		at_s = 0.1
		set = { "faults.break" = true }
	`))
	if err != nil {
		log.Fatal(err)
	}
	sim, err := longlines.New(scenario, longlines.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// report has A send a tone for a tenth of a second, and says whether B hears the end of it.
	tone := testsignals.Tone(1000, -10)
	report := func(when string) {
		spoken := make([]float32, 800)
		heardB := make([]float32, 800)
		tone.Fill(spoken)
		if err := sim.Process(nil, heardB, spoken, nil); err != nil {
			log.Fatal(err)
		}
		fmt.Println(when, level.Voice.Measure(heardB[400:]) > -20)
	}

	report("B hears A at first:")
	report("after the break:")
	mend := longlines.Event{Set: map[string]string{"faults.break": "false"}}
	if err := sim.Apply(mend); err != nil {
		log.Fatal(err)
	}
	report("once it is mended:")

	if err := sim.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// B hears A at first: true
	// after the break: false
	// once it is mended: true
}

// A recorder is a Sink that keeps all that it is given.
type recorder struct {
	rateHz  int
	samples []float32
}

func (r *recorder) Write(samples []float32) error {
	r.samples = append(r.samples, samples...) // a copy, since the slice may not be kept
	return nil
}

// Taps record points inside the simulator, each at its own sample rate: here a four-wire point, one
// group in its basic band, and the whole line.
func ExampleOptions_taps() {
	scenario := longlines.Default()
	if err := scenario.Set("system", "300"); err != nil {
		log.Fatal(err)
	}

	points := []string{"b.receive", "group.2.1", "line.ab"}
	recorders := map[string]*recorder{}
	sim, err := longlines.New(scenario, longlines.Options{
		Taps: points,
		OpenTap: func(point string, rateHz int) (longlines.Sink, error) {
			recorders[point] = &recorder{rateHz: rateHz}
			return recorders[point], nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}

	silence := make([]float32, 400)
	if err := sim.Process(nil, nil, silence, nil); err != nil {
		log.Fatal(err)
	}
	// Close delivers the last samples of each tap.
	if err := sim.Close(); err != nil {
		log.Fatal(err)
	}

	for _, point := range points {
		r := recorders[point]
		fmt.Printf("%s: %d ms at %d kHz\n", point, 1000*len(r.samples)/r.rateHz, r.rateHz/1000)
	}
	// Output:
	// b.receive: 50 ms at 8 kHz
	// group.2.1: 50 ms at 512 kHz
	// line.ab: 50 ms at 3072 kHz
}

// An nlmsCanceller is a small echo canceller. It models the echo path by a FIR filter, which it adapts
// by the normalised least-mean-squares method. It has no detector of double talk.
type nlmsCanceller struct {
	taps    [64]float32
	history [64]float32 // what has been received, the latest first
}

func (c *nlmsCanceller) Cancel(send, received []float32) error {
	const (
		stepSize    = 0.5
		leastEnergy = 1e-6 // keeps silence from dividing by zero
	)
	for n := range send {
		copy(c.history[1:], c.history[:])
		c.history[0] = received[n]

		var echo, energy float32
		for k, x := range c.history {
			echo += c.taps[k] * x
			energy += x * x
		}
		send[n] -= echo

		correction := stepSize * send[n] / (energy + leastEnergy)
		for k, x := range c.history {
			c.taps[k] += correction * x
		}
	}
	return nil
}

func (*nlmsCanceller) Close() error { return nil }

// An nlmsOpener gives each simulator a canceller of its own.
type nlmsOpener struct{}

func (nlmsOpener) OpenCanceller() (longlines.Canceller, error) { return &nlmsCanceller{}, nil }

// A canceller of your own at B removes the echo that A would hear.
func ExampleCanceller() {
	scenario, err := longlines.Parse([]byte(`
		system = "supergroup"
		route.model = "ideal"
		traffic.load = "none"
		a.termination = "four-wire"
		b.set = "open"
	`))
	if err != nil {
		log.Fatal(err)
	}
	scenario.B.Canceller = nlmsOpener{}

	// echoLevel has A send a tone for 0.3 s, and measures the last 0.1 s of what comes back.
	echoLevel := func(echoControl string) level.DBm0 {
		scenario.B.EchoControl = echoControl
		sim, err := longlines.New(scenario, longlines.Options{})
		if err != nil {
			log.Fatal(err)
		}
		spoken := make([]float32, 2400)
		heardA := make([]float32, 2400)
		testsignals.Tone(1000, -10).Fill(spoken)
		if err := sim.Process(heardA, nil, spoken, nil); err != nil {
			log.Fatal(err)
		}
		if err := sim.Close(); err != nil {
			log.Fatal(err)
		}
		return level.Voice.Measure(heardA[1600:])
	}

	fmt.Printf("switched out, the echo is at %.0f dBm0\n", echoLevel("none"))
	fmt.Println("switched in, it is below -60 dBm0:", echoLevel("canceller") < -60)
	// Output:
	// switched out, the echo is at -22 dBm0
	// switched in, it is below -60 dBm0: true
}
