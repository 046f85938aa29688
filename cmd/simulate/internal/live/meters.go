package live

import (
	"sync"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// floorDBm0 is the lowest level that a meter shows.
	floorDBm0 = -120
	// readingFrames is the time over which a level is read: 50 ms.
	readingFrames = channel.RateHz / 20
	// loadTimeConstantReadings is the time over which the load is averaged: 1 s.
	loadTimeConstantReadings = 20
	// maxSafeLoad is the load above which the sound is likely to have gaps. It is a design value.
	maxSafeLoad = 0.9
	// shownAlarms is how many alarms a Status holds. They are in an array, so that two can be compared.
	shownAlarms = 4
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

// Overloaded reports whether the machine has too little time to spare.
func (s Status) Overloaded() bool { return s.Load > maxSafeLoad }

// Readings are a Status, and how far it can be believed.
type Readings struct {
	Status
	// Measured is false from a change of the call until it has played for long enough to be read. Until
	// then the echo delay is calculated, and the noise and the alarms are those of the call before.
	Measured bool `json:"measured"`
	// HearsBuffering says that the echo delay includes the buffering.
	HearsBuffering bool `json:"hears_buffering"`
	// Failure, unless it is empty, is why the call cannot be built, and so is not played.
	Failure string `json:"failure,omitempty"`
	// FarEnd is the party, A or B, whose end returns the listener's echo, and Echo is measured there.
	FarEnd string      `json:"far_end"`
	Echo   EchoReading `json:"echo"`
	// SourcesDBm0p has the weighted level of each source at the ear, over the last half second.
	SourcesDBm0p [SourceCount]float64 `json:"sources_dbm0p"`
}

// meters holds the engine's own instruments, and its latest readings.
type meters struct {
	// These belong to the goroutine that plays, and cover the time since the last reading.
	spoken [2]powerMeter
	heard  [2]powerMeter
	frames int
	busy   time.Duration
	// echo has a meter for each end. They have measured the design whose plantRevision is echoRevision.
	echo         [2]echoMeter
	echoRevision int

	// applied is the channel that Applied returns. It holds one signal.
	applied chan struct{}

	mu           sync.Mutex
	status       Status
	echoReadings [2]EchoReading
	sourcesDBm0p [SourceCount]float64
	// failure, unless it is empty, is why the design whose plantRevision is failedRevision cannot be built.
	failure        string
	failedRevision int
	// run and plantRevision are those of the design that the status was read from.
	run           int
	plantRevision int
}

// Status returns the latest readings, which are made twenty times a second.
func (e *Engine) Status() Status { return e.Readings().Status }

// Readings returns the latest readings, with all that follows from the controls brought up to date. So
// they are true even while nothing plays.
func (e *Engine) Readings() Readings {
	d := e.wanted.Load()
	farParty := 1 - d.monitor.ownParty()

	e.meters.mu.Lock()
	r := Readings{Status: e.meters.status, Measured: e.meters.plantRevision == d.plantRevision}
	runHasPlayed := e.meters.run == d.run
	if r.Measured {
		r.Echo = e.meters.echoReadings[farParty]
	}
	r.SourcesDBm0p = e.meters.sourcesDBm0p
	if e.meters.failedRevision == d.plantRevision {
		r.Failure = e.meters.failure
	}
	e.meters.mu.Unlock()

	r.FarEnd = partyName(farParty)
	r.Echo.Control = endOf(d.simulated, farParty).EchoControl
	r.Figures = d.figures
	r.Revision = d.revision
	r.BufferingMs = d.bufferingMs
	r.HearsBuffering = d.monitor.hearsOwnMicrophone()
	r.Advice = d.loadAdvice()
	if !r.Measured {
		r.EchoDelayMs = d.echoDelayMs(d.budgetOneWayMs)
	}
	if !runHasPlayed {
		silent := Levels{Spoken: floorDBm0, Send: floorDBm0, Receive: floorDBm0, Heard: floorDBm0}
		r.Seconds = float64(d.startFrame) / channel.RateHz
		r.A = silent
		r.B = silent
		r.SourcesDBm0p = (*sourceMeters)(nil).read(d.monitor)
	}
	return r
}

// Applied signals that a control has reached the simulator.
func (e *Engine) Applied() <-chan struct{} { return e.meters.applied }

// noteControlApplied counts a change that has reached the simulator with some latency, and signals it.
func (e *Engine) noteControlApplied(latency time.Duration) {
	m := &e.meters
	m.mu.Lock()
	m.status.Controls++
	m.status.SlowestControlMs = max(m.status.SlowestControlMs, latency.Seconds()*1000)
	m.mu.Unlock()

	select {
	case m.applied <- struct{}{}:
	default: // A signal is waiting already.
	}
}

// updateMeters takes in the step that has just been made, given its length and the time that it
// took. It makes a reading when one is due.
func (e *Engine) updateMeters(frames int, elapsed time.Duration) {
	m := &e.meters
	if e.current != nil {
		for party := range m.spoken {
			m.spoken[party].add(e.current.spoken[party][:frames])
			m.heard[party].add(e.current.heard[party][:frames])
		}
	}
	m.frames += frames
	m.busy += elapsed
	if m.frames >= readingFrames {
		e.takeReading()
	}
}

// takeReading reads every meter into the status, and starts them again.
func (e *Engine) takeReading() {
	m := &e.meters
	m.mu.Lock()
	defer m.mu.Unlock()
	status := &m.status

	load := m.busy.Seconds() * channel.RateHz / float64(m.frames)
	status.Load += (load - status.Load) / loadTimeConstantReadings
	m.frames = 0
	m.busy = 0
	status.Rebuilding = !e.upToDate && !e.hasFailed()
	m.failure = ""
	if e.hasFailed() {
		m.failure = e.failed.err.Error()
		m.failedRevision = e.following.plantRevision
	}

	current := e.current
	if current == nil {
		return
	}
	status.A = e.readLevels(partyA)
	status.B = e.readLevels(partyB)
	e.readEcho()
	m.sourcesDBm0p = current.sourceMeters.read(e.following.monitor)
	status.Seconds = float64(e.frame.Load()) / channel.RateHz
	status.Channel = current.callChannel
	status.NoiseDBm0p = shownLevelDBm0(current.noise.meanSquare)
	status.IdleChannel = current.design.idleChannel
	status.EchoDelayMs = e.following.echoDelayMs(current.simulator.OneWayMs())

	m.run = current.design.run
	noiseIsRead := current.noise.averaged > 0 || status.IdleChannel == 0
	if e.upToDate && noiseIsRead {
		m.plantRevision = e.following.plantRevision
	}

	status.AlarmCount = len(current.alarms)
	shown := copy(status.Alarms[:], current.alarms)
	clear(status.Alarms[shown:])
}

// readEcho gives the echo meters the levels that have just been read. Any change of the call starts them again.
func (e *Engine) readEcho() {
	m := &e.meters
	if m.echoRevision != e.following.plantRevision || !e.upToDate {
		m.echoRevision = e.following.plantRevision
		m.echo = [2]echoMeter{}
	}
	for party, levels := range [2]Levels{partyA: m.status.A, partyB: m.status.B} {
		m.echo[party].add(levels, e.current.hybrid[party].readDBm0())
		m.echoReadings[party] = m.echo[party].read()
	}
}

// readLevels reads the four power meters at one party's end of the current simulation.
func (e *Engine) readLevels(party int) Levels {
	return Levels{
		Spoken:  e.meters.spoken[party].readDBm0(),
		Send:    e.current.send[party].readDBm0(),
		Receive: e.current.receive[party].readDBm0(),
		Heard:   e.meters.heard[party].readDBm0(),
	}
}

// shownLevelDBm0 returns the level of a voice signal with some mean square, or the meters' floor if
// that is higher.
func shownLevelDBm0(meanSquare float64) float64 {
	return max(float64(level.Voice.Level(meanSquare)), floorDBm0)
}

// A powerMeter finds the mean power of a voice signal between readings.
type powerMeter struct {
	sumOfSquares float64
	count        int
}

func (m *powerMeter) add(samples []float32) {
	for _, sample := range samples {
		m.sumOfSquares += float64(sample) * float64(sample)
	}
	m.count += len(samples)
}

// readDBm0 returns the level of all that has been added since the last reading, and starts again.
func (m *powerMeter) readDBm0() float64 {
	meanSquare := m.sumOfSquares / float64(max(m.count, 1))
	*m = powerMeter{}
	return shownLevelDBm0(meanSquare)
}
