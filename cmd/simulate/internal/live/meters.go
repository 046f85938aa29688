package live

import (
	"sync"
	"time"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/spectrum"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// floorDBm0 is the lowest level that a meter shows.
	floorDBm0 = -120
	// readingFrames is the time over which a level is read.
	readingFrames = channel.RateHz / 20
	shownAlarms   = 4
)

// Levels are the powers at one end, in dBm0: at the telephone, and at the four-wire points.
type Levels struct {
	Spoken  float64 `json:"spoken"`
	Send    float64 `json:"send"`
	Receive float64 `json:"receive"`
	Heard   float64 `json:"heard"`
}

// A Status is the reading of every meter. All its numbers are finite.
type Status struct {
	Figures
	// Revision changes whenever [Engine.Settings] does.
	Revision int `json:"revision"`
	// Seconds is how much of the programme has been played.
	Seconds float64 `json:"seconds"`
	A       Levels  `json:"a"`
	B       Levels  `json:"b"`
	// Channel is the one that A and B talk on.
	Channel int `json:"channel"`
	// NoiseDBm0p is measured from A to B on IdleChannel, which carries no traffic. That is
	// zero if the system has no channel to spare.
	NoiseDBm0p  float64 `json:"noise_dbm0p"`
	IdleChannel int     `json:"idle_channel"`
	// EchoDelayMs is how late the listener's own voice returns. For a live talker it
	// includes BufferingMs.
	EchoDelayMs float64 `json:"echo_delay_ms"`
	BufferingMs float64 `json:"buffering_ms"`
	// AlarmCount pilots are in alarm, and Alarms holds the first few.
	AlarmCount int                          `json:"alarm_count"`
	Alarms     [shownAlarms]longlines.Alarm `json:"alarms"`

	// Rebuilding is true while a change waits for a new simulator.
	Rebuilding bool `json:"rebuilding"`
	// Controls counts the changes that needed no rebuild. SlowestControlMs is the longest
	// that one took to reach the simulator.
	Controls         int     `json:"controls"`
	SlowestControlMs float64 `json:"slowest_control_ms"`
	// Load is the share of real time spent waiting for the simulator. Advice says how to lower it.
	Load   float64 `json:"load"`
	Advice string  `json:"advice"`
}

// Overloaded reports whether the machine has too little in hand.
func (s Status) Overloaded() bool { return s.Load > 0.9 }

type meters struct {
	spoken, heard [2]power
	frames        int
	busy          time.Duration
	applied       chan struct{}

	mu     sync.Mutex
	status Status
}

// Status returns the latest readings, which are made twenty times a second.
func (e *Engine) Status() Status {
	e.meters.mu.Lock()
	s := e.meters.status
	e.meters.mu.Unlock()
	d := e.wanted.Load()
	s.Figures, s.Revision, s.BufferingMs, s.Advice = d.figures, d.revision, d.bufferingMs, d.advice()
	return s
}

// Applied signals that a control has reached the simulator.
func (e *Engine) Applied() <-chan struct{} { return e.meters.applied }

func (e *Engine) noteControl(took time.Duration) {
	m := &e.meters
	m.mu.Lock()
	m.status.Controls++
	m.status.SlowestControlMs = max(m.status.SlowestControlMs, took.Seconds()*1000)
	m.mu.Unlock()
	select {
	case m.applied <- struct{}{}:
	default:
	}
}

// measure takes in the step that has just been made.
func (e *Engine) measure(frames int, took time.Duration) {
	m, p, d := &e.meters, e.plant, e.following
	for i := 0; i < len(m.spoken) && p != nil; i++ {
		m.spoken[i].add(p.spoken[i][:frames])
		m.heard[i].add(p.heard[wholeCall][i][:frames])
	}
	if m.frames, m.busy = m.frames+frames, m.busy+took; m.frames < readingFrames {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	s := &m.status
	s.Load += (m.busy.Seconds()*channel.RateHz/float64(m.frames) - s.Load) / 20
	m.frames, m.busy = 0, 0
	if s.Rebuilding = !e.reached; p == nil {
		return
	}
	for i, end := range []*Levels{&s.A, &s.B} {
		*end = Levels{m.spoken[i].read(), p.send[i].read(), p.receive[i].read(), m.heard[i].read()}
	}
	s.Seconds, s.Channel = float64(e.frame.Load())/channel.RateHz, p.circuit
	s.NoiseDBm0p, s.IdleChannel = shown(p.noise.meanSquare), p.design.idle
	if s.EchoDelayMs = 2*p.oneWayMs + d.endsMs; d.monitor.Voice == Microphone {
		s.EchoDelayMs += d.bufferingMs
	}
	s.AlarmCount = len(p.alarms)
	clear(s.Alarms[copy(s.Alarms[:], p.alarms):])
}

func shown(meanSquare float64) float64 {
	return max(float64(level.Voice.Level(meanSquare)), floorDBm0)
}

// A power averages a signal between readings.
type power struct {
	sum   float64
	count int
}

func (p *power) add(samples []float32) {
	for _, x := range samples {
		p.sum += float64(x) * float64(x)
	}
	p.count += len(samples)
}

func (p *power) read() float64 {
	meanSquare := p.sum / float64(max(p.count, 1))
	*p = power{}
	return shown(meanSquare)
}

// A psophometer weights each eighth of a second by its spectrum, and averages over about four.
type psophometer struct {
	mean       *spectrum.Average
	weights    []float64
	readings   int
	meanSquare float64
}

func newPsophometer() (*psophometer, error) {
	const n = 1024
	mean, err := spectrum.NewAverage(n, n, window.BlackmanHarris)
	if err != nil {
		return nil, err
	}
	p := &psophometer{mean: mean, weights: make([]float64, n/2)}
	for k := 1; k < n/2; k++ {
		p.weights[k] = level.PowerRatio(level.Psophometric(float64(k)*channel.RateHz/n)) / mean.NoiseBins()
	}
	return p, nil
}

func (p *psophometer) add(samples []float32) {
	if p.mean.Write(samples); p.mean.Frames() == 0 {
		return
	}
	var sum float64
	for k, weight := range p.weights {
		sum += weight * p.mean.Power(k)
	}
	p.mean.Reset()
	p.readings = min(p.readings+1, 4)
	p.meanSquare += (max(sum, 1e-30) - p.meanSquare) / float64(p.readings)
}
