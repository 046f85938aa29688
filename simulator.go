package longlines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/pipeline"
)

// A Source delivers a voice signal at 8 kHz. It returns [io.EOF] when it has no more,
// and is then silent.
type Source interface {
	Read(dst []float32) (int, error)
}

// A Sink takes the samples of a tap. It may not keep the slice.
type Sink interface{ Write(samples []float32) error }

// An Alarm reports that a regulator's pilot has changed state.
type Alarm struct {
	TimeS     float64   `json:"time_s"`
	Direction Direction `json:"direction"`
	// Link counts the route's links from 1, in the direction of transmission.
	Link int `json:"link"`
	group.Alarm
}

// Options are the choices that do not change what a party hears. The simulator calls their
// functions, sources and sinks only from within its own methods.
type Options struct {
	// Threads caps the goroutines that work at once. Zero means GOMAXPROCS.
	Threads int
	// AllChannels demodulates even the channels that nobody observes, as a benchmark must.
	AllChannels bool

	// OpenTalker opens the recording of a talker in the scenario, perhaps twice.
	OpenTalker func(Talker) (Source, error)

	// Taps names points to record. "a.send", "a.receive", "b.send" and "b.receive" are the
	// circuit's four-wire points, and "channel.N" is any channel as B's terminal receives
	// it: these are voice signals. "line.ab" and "line.ba" are the lines as received, and
	// a node's name, such as "group.9.1", is that block as sent from A: these are on the
	// scale of level.Line. OpenTap is called once for each. Sample 0 of a tap is the instant
	// of sample 0 of the input; Close delivers the last few.
	Taps    []string
	OpenTap func(point string, rateHz int) (Sink, error)

	// OnAlarm, if set, hears of each alarm.
	OnAlarm func(Alarm)
}

// A Simulator runs one call. It is for one goroutine at a time, and must be closed.
type Simulator struct {
	blueprint *blueprint
	state     Scenario // with the events so far
	events    []Event  // still to come

	// ends[i] sends into directions[i], and receives from the other.
	ends       [2]*party
	directions [2]*direction
	taps       []*tap
	crew       pipeline.Crew

	blockFrames int
	frame       int64 // frames since time zero
	err         error
}

var errClosed = errors.New("the simulator is closed")

// New builds the plant, and runs it in silence until the line is full and the regulators
// have settled.
func New(scenario Scenario, options Options) (*Simulator, error) {
	return NewContext(context.Background(), scenario, options)
}

// NewContext is New, but gives up when ctx ends. The context has no hold on the run itself.
func NewContext(ctx context.Context, scenario Scenario, options Options) (*Simulator, error) {
	b, err := scenario.resolve()
	if err == nil {
		err = b.checkCost(options.Taps)
	}
	if err != nil {
		return nil, err
	}
	s := &Simulator{blueprint: b, state: scenario, events: b.events}
	points, err := b.resolveTaps(options.Taps)
	if err != nil {
		return nil, err
	}
	for i, way := range []Direction{AB, BA} {
		if s.ends[i], err = newParty(b, i); err != nil {
			return nil, err
		}
		if s.directions[i], err = newDirection(b, way, points, options); err != nil {
			return nil, err
		}
	}
	s.blockFrames = blockFrames(min(s.directions[0].delayFrames, s.directions[1].delayFrames))
	threads := options.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	// Handing a block to another thread costs as much as this many line samples.
	const worthAThread = 4096
	if s.directions[0].work()*s.blockFrames < worthAThread {
		threads = 1
	}
	for _, d := range s.directions {
		d.start(s.blockFrames, &s.crew, threads)
	}
	s.crew.Start(threads)
	s.wireSignalling()
	if b.goToReturn {
		s.directions[0].leakFrom(s.directions[1])
		s.directions[1].leakFrom(s.directions[0])
	}
	err = s.attachTaps(points, options)
	for err == nil && min(s.directions[0].submitted, s.directions[1].submitted) < 0 {
		for _, d := range s.directions {
			if d.submitted < 0 {
				err = cmp.Or(err, ctx.Err(), d.submit())
			}
		}
	}
	if err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

// blockFrames returns the size of block that hides in a delay with room to spare, so that
// the workers have another in hand while one is being exchanged.
func blockFrames(delayFrames int) int {
	frames := maxBlockFrames
	for frames > 1 && 2*frames > delayFrames {
		frames /= 2
	}
	return frames
}

const maxBlockFrames = 32

// Process runs the call for as many samples as the slices hold. All four have the same
// length, except that nil stands for a silent party or for an ear that is not wanted. An
// output may be the same slice as an input. Unless it is the lengths or samples that are
// refused, an error ends the run.
func (s *Simulator) Process(heardA, heardB, spokenA, spokenB []float32) error {
	heard, spoken := [2][]float32{heardA, heardB}, [2][]float32{spokenA, spokenB}
	length := max(len(heardA), len(heardB), len(spokenA), len(spokenB))
	for i := range s.ends {
		if heard[i] != nil && len(heard[i]) != length || spoken[i] != nil && len(spoken[i]) != length {
			return errors.New("the signals of A and B must have the same length, or be nil")
		}
		if at := slices.IndexFunc(spoken[i], unusable); at >= 0 {
			return fmt.Errorf("sample %d of what %c says is %g: full scale is 1, and the limit %d", s.frame+int64(at), "AB"[i], spoken[i][at], loudest)
		}
	}
	for done := 0; done < length && s.err == nil; {
		filled := int(s.frame % int64(s.blockFrames))
		n := s.runEvents(min(length-done, s.blockFrames-filled))
		for i, end := range s.ends {
			end.listen(spoken[i], done, n)
		}
		for i, end := range s.ends {
			s.directions[1-i].receive(end.received[:n])
			end.process(s.directions[i].sending()[filled:][:n])
			if heard[i] != nil {
				copy(heard[i][done:], end.heard[:n])
			}
		}
		done, s.frame = done+n, s.frame+int64(n)
		if filled+n == s.blockFrames {
			s.submit()
		}
		s.deliverTaps()
	}
	return s.err
}

// loudest bounds an input sample, so that its square stays far from overflow.
const loudest = 1_000_000

func unusable(sample float32) bool { return !(math.Abs(float64(sample)) <= loudest) }

func (s *Simulator) submit() {
	s.err = cmp.Or(s.err, s.directions[0].submit(), s.directions[1].submit())
}

// runEvents applies the events that are due, and returns how many of the wanted frames
// lie before the next.
func (s *Simulator) runEvents(wanted int) int {
	for len(s.events) > 0 {
		if wait := int64(math.Round(s.events[0].AtS*channel.RateHz)) - s.frame; wait > 0 {
			return int(min(wait, int64(wanted)))
		}
		s.err = cmp.Or(s.err, s.Apply(s.events[0]))
		s.events = s.events[1:]
	}
	return wanted
}

// Apply makes an event happen now, whatever its time. After an error nothing has changed.
// A kind of crosstalk that the scenario never uses cannot be switched on: give it a high
// ratio there instead.
func (s *Simulator) Apply(e Event) error {
	state := s.state
	now, err := state.change(e)
	if err != nil {
		return err
	}
	if b := s.blueprint; now.farEnd > 0 && !b.farEnd || now.nearEnd > 0 && !b.nearEnd || now.goToReturn > 0 && !b.goToReturn {
		return errors.New("crosstalk that the scenario has off cannot start during a run: start with a high ratio instead")
	}
	for i, changed := range []bool{state.A != s.state.A, state.B != s.state.B} {
		if err := s.ends[i].change(now, now.ends[i], changed); err != nil {
			return err
		}
		s.directions[i].pending = now
	}
	s.state = state
	return nil
}

// Prepare does the slow part of an event ahead of time, given the scenario that it will lead to,
// so that [Simulator.Apply] does not hold up live sound. It changes nothing that is heard. Alone
// among the methods, it may be called from another goroutine.
func (s *Simulator) Prepare(next Scenario) error {
	a, b, err := next.Ends()
	if err != nil {
		return err
	}
	return cmp.Or(s.ends[0].end.Prepare(a), s.ends[1].end.Prepare(b))
}

// Scenario returns the scenario as the events so far have left it.
func (s *Simulator) Scenario() Scenario { return s.state }

// Channel returns the channel that A and B talk on, as it leaves A's terminal.
func (s *Simulator) Channel() group.Channel {
	return s.blueprint.links[0].Plan.Channels()[s.blueprint.circuit-1]
}

// OneWayMs returns the group delay at 1 kHz from one end's four-wire send point to the
// other's receive point.
func (s *Simulator) OneWayMs() float64 {
	d := s.directions[0]
	frames := d.delayFrames
	for _, l := range d.links {
		frames += group.MultiplexDelayFrames + l.line.LatencyFrames() + group.DemultiplexDelayFrames
	}
	return 1000*float64(frames)/channel.RateHz + float64(2*len(d.links))*s.blueprint.equipment.DelayMs(1000)
}

// Close completes the taps and ends the simulator's goroutines. It returns the error that
// ended the run, if one did.
func (s *Simulator) Close() error {
	if errors.Is(s.err, errClosed) {
		return nil
	}
	if filled := s.frame % int64(s.blockFrames); filled > 0 && s.err == nil {
		for i, d := range s.directions {
			clear(d.sending()[filled:])
			s.directions[1-i].receive(s.ends[i].received[filled:s.blockFrames])
		}
		s.submit()
	}
	for _, d := range s.directions {
		d.drain()
	}
	s.deliverTaps()
	err := s.err
	s.stop()
	return err
}

func (s *Simulator) stop() {
	s.crew.Close()
	s.err = errClosed
}
