package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A sender is a multiplexer and all that feeds it: traffic, and the signals that a batch brings. It makes a line
// signal in place, by three steps: fillWithTraffic, addInputs and multiplex. The first shares nothing that changes
// with the others, so it may run on another goroutine.
type sender struct {
	mux     *group.Multiplexer
	traffic *testsignals.Traffic
	// extraLoadDB is how far the system's traffic lies above the conventional load.
	extraLoadDB    float64
	inputs         channelInputs
	followedLanes  []int           // of inputs.followed
	groupCrosstalk *groupCrosstalk // on the first link only
	trace          *linkTrace      // nil unless it sends the call whose sources are kept apart

	// These say whether the traffic and the multiplexer have had their first settings.
	trafficIsSet, multiplexerIsSet bool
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
// it has settings.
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

// process takes all three steps, with a multiplexer that has no faults.
func (s *sender) process(line []float32, b *batch) {
	for _, settings := range b.changes {
		s.changeMultiplexer(settings, group.Faults{})
	}
	s.fillWithTraffic(line, b)
	s.addInputs(line, b)
	s.multiplex(line)
}

// changeMultiplexer applies new settings to all but the traffic, and gives the multiplexer its faults. The first
// take effect at once, and later ones are smoothed.
func (s *sender) changeMultiplexer(settings *Settings, faults group.Faults) {
	s.mux.SetFaults(faults)
	if s.groupCrosstalk != nil {
		s.groupCrosstalk.coupling.setGain(settings.GroupCrosstalkGain)
	}
	if !s.multiplexerIsSet {
		s.mux.Settle()
		s.multiplexerIsSet = true
	}
}

// fillWithTraffic writes a batch's frames of voice, after it has applied the batch's changes to the traffic.
func (s *sender) fillWithTraffic(voice []float32, b *batch) {
	for _, settings := range b.changes {
		mustBeValid(s.traffic.Set(settings.Load, settings.TrafficDB+s.extraLoadDB))
		if !s.trafficIsSet {
			s.traffic.Settle()
			s.trafficIsSet = true
		}
	}
	s.traffic.Fill(voice)
}

// addInputs adds a batch's calls and talkers to its frames of voice, and the crosstalk between their channels.
func (s *sender) addInputs(voice []float32, b *batch) {
	lanes := s.mux.Lanes()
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
}

// multiplex replaces frames of voice with the line signal that they make.
func (s *sender) multiplex(frames []float32) { s.mux.Process(frames, frames) }
