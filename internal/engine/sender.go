package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A sender is a multiplexer and all that feeds it: traffic, and the signals that a batch brings.
type sender struct {
	mux     *group.Multiplexer
	traffic *testsignals.Traffic
	// extraLoadDB is how far the system's traffic lies above the conventional load.
	extraLoadDB    float64
	inputs         channelInputs
	followedLanes  []int           // of inputs.followed
	groupCrosstalk *groupCrosstalk // on the first link only
	trace          *linkTrace      // nil unless it sends the call whose sources are kept apart

	voice       []float32 // the frames that go into the multiplexer
	hasSettings bool      // whether change has been called
}

// channelInputs are the signals of a batch that one sender's channels carry in place of traffic. Those that share a
// channel add.
type channelInputs struct {
	// followed are the numbers of the first so many of batch.channels.
	followed []int
	talkers  []talkerInput
}

// A talkerInput is a talker's recording, on the channel with a number.
type talkerInput struct {
	number int
	signal batchSignal
}

// use reports whether any of the inputs is on a channel.
func (inputs channelInputs) use(number int) bool {
	isOnIt := func(talker talkerInput) bool { return talker.number == number }
	return slices.Contains(inputs.followed, number) || slices.ContainsFunc(inputs.talkers, isOnIt)
}

// newSender returns a sender with traffic on every channel that has no input, and is not in a service's band.
func (c *Config) newSender(
	terminal group.Terminal, inputs channelInputs, services []Service, seed uint64,
) (*sender, error) {
	hasTraffic := func(number int) bool {
		return !inputs.use(number) && !InService(services, number)
	}
	s, err := c.newTrafficSender(terminal, hasTraffic, seed)
	if err != nil {
		return nil, err
	}
	s.inputs = inputs
	for _, number := range inputs.followed {
		s.followedLanes = append(s.followedLanes, s.mux.Lane(number))
	}
	return s, nil
}

// newTrafficSender returns a sender with traffic on chosen channels, and no inputs. It is silent until
// its first change.
func (c *Config) newTrafficSender(
	terminal group.Terminal, hasTraffic func(number int) bool, seed uint64,
) (*sender, error) {
	mux, err := group.NewMultiplexer(terminal)
	if err != nil {
		return nil, err
	}

	var busyLanes []int
	for number := 1; number <= mux.Channels(); number++ {
		if hasTraffic(number) {
			busyLanes = append(busyLanes, mux.Lane(number))
		}
	}
	traffic, err := testsignals.NewTraffic(testsignals.None, terminal.Plan, mux.Lanes(), busyLanes, seed)
	if err != nil {
		return nil, err
	}
	if c.TrafficSpeech != "" {
		traffic.Say(string(c.TrafficSpeech))
	}
	return &sender{mux: mux, traffic: traffic}, nil
}

// allocate makes room for batches of a length.
func (s *sender) allocate(batchFrames int) {
	s.voice = dsp.Floats(s.mux.Lanes() * batchFrames)
}

// change applies new settings, and gives the multiplexer its faults. The first takes effect at once,
// and later ones are smoothed.
func (s *sender) change(settings *Settings, faults group.Faults) {
	mustBeValid(s.traffic.Set(settings.Load, settings.TrafficDB+s.extraLoadDB))
	s.mux.SetFaults(faults)
	if s.groupCrosstalk != nil {
		s.groupCrosstalk.coupling.setGain(settings.GroupCrosstalkGain)
	}

	if !s.hasSettings {
		s.traffic.Settle()
		s.mux.Settle()
		s.hasSettings = true
	}
}

// process fills line with the multiplex of the traffic and of a batch's inputs.
func (s *sender) process(line []float32, b *batch) {
	voice := s.voice[:len(line)]
	lanes := s.mux.Lanes()

	s.traffic.Fill(voice)
	for frame := range b.frames {
		frameVoice := voice[frame*lanes:][:lanes]
		channels := b.channels[frame*b.width:][:len(s.followedLanes)]
		for i, lane := range s.followedLanes {
			frameVoice[lane] += channels[i]
		}
	}
	for _, talker := range s.inputs.talkers {
		addToLane(voice[s.mux.Lane(talker.number):], talker.signal(b), lanes)
	}
	if s.groupCrosstalk != nil {
		s.groupCrosstalk.process(voice, lanes)
	}
	if s.trace != nil {
		s.trace.beforeMultiplexer(b, voice[s.followedLanes[tracedCall]:], lanes)
	}
	s.mux.Process(line, voice)
}
