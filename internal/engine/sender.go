package engine

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A sender is a multiplexer and all that feeds it: traffic, and the signals that a batch brings.
type sender struct {
	*group.Multiplexer
	traffic *testsignals.Traffic
	inputs  []input
	voice   []float32
	running bool
	wiring  *wiring // on the first link only

	extraLoadDB float64
}

// An input is a signal of the batch, and the channel that it takes from the traffic.
type input struct {
	channel int
	signal  func(*batch) []float32
}

// takes reports whether a channel is that of one of the inputs.
func takes(inputs []input, number int) bool {
	return slices.ContainsFunc(inputs, func(in input) bool { return in.channel == number })
}

// newSender returns a sender with traffic on every channel that has no input, and is not in a service's band.
func (c *Config) newSender(t group.Terminal, inputs []input, seed uint64, services ...Service) (*sender, error) {
	s, err := c.newSenderOf(t, func(number int) bool {
		return !takes(inputs, number) && !slices.ContainsFunc(services, func(s Service) bool { return s.Holds(number) })
	}, seed)
	if err == nil {
		s.inputs = inputs
	}
	return s, err
}

func (c *Config) newSenderOf(t group.Terminal, hasTraffic func(number int) bool, seed uint64) (*sender, error) {
	mux, err := group.NewMultiplexer(t)
	if err != nil {
		return nil, err
	}
	var busy []int
	for number := 1; number <= mux.Channels(); number++ {
		if hasTraffic(number) {
			busy = append(busy, mux.Lane(number))
		}
	}
	traffic, err := testsignals.NewTraffic(testsignals.None, t.Plan, mux.Lanes(), busy, seed)
	if err == nil && c.Talk != "" {
		traffic.Say(string(c.Talk))
	}
	return &sender{Multiplexer: mux, traffic: traffic}, err
}

// newOwnSender returns the sender of a link. The first takes the circuit and the talkers;
// the others take those channels from the link before.
func newOwnSender(c *Config, d *direction, t group.Terminal, seed uint64) (*sender, error) {
	inputs := []input{{c.Channel, followedSignal(0)}}
	if len(d.links) == 0 {
		talkers, err := d.openTalkers(c, false, d.way)
		if err != nil {
			return nil, err
		}
		return c.newSender(t, append(inputs, talkers...), seed, c.services(d.way)...)
	}
	for i, number := range d.followed {
		if i > 0 && takes(d.first().sender.inputs, number) {
			inputs = append(inputs, input{number, followedSignal(i)})
		}
	}
	return c.newSender(t, inputs, seed)
}

func (s *sender) allocate(batchFrames int) { s.voice = dsp.Floats(s.Lanes() * batchFrames) }

func (s *sender) change(now *Settings, faults group.Faults) {
	mustBeValid(s.traffic.Set(now.Load, now.TrafficDB+s.extraLoadDB))
	s.SetFaults(faults)
	if s.wiring != nil {
		s.wiring.set(now.GroupCrosstalk)
	}
	if !s.running {
		s.traffic.Settle()
		s.Settle()
		s.running = true
	}
}

func (s *sender) process(line []float32, b *batch) {
	voice := s.voice[:len(line)]
	s.traffic.Fill(voice)
	for _, in := range s.inputs {
		lane, lanes := s.Lane(in.channel), s.Lanes()
		for f, sample := range in.signal(b) {
			voice[f*lanes+lane] += sample
		}
	}
	if s.wiring != nil {
		s.wiring.couple(voice, s.Lanes())
	}
	s.Process(line, voice)
}

// A feed reads a talker's recording, or the signal of a band, into batches.
type feed struct {
	table  string // in the scenario, with index
	index  int
	source Source // nil once it has ended
	gain   float32
	// width is its samples in a frame, and aheadFrames how long before they are sent they are needed.
	width, aheadFrames int
	// nearEnd talkers are beside the receiving terminal, so the route does not delay them.
	nearEnd bool
}

// openTalkers adds a feed for each talker who speaks one way on one system.
func (d *direction) openTalkers(c *Config, second bool, way Way) ([]input, error) {
	var inputs []input
	for i, t := range c.Talkers {
		if t.Second != second || t.Way != way {
			continue
		}
		source, err := t.Open()
		if err != nil {
			return nil, keys.InTable("talker", i, err)
		}
		inputs = append(inputs, input{t.Channel, feedSignal(len(d.feeds))})
		d.feeds = append(d.feeds, &feed{"talker", i, source, float32(level.Gain(t.GainDB)), 1, 0, way != d.way})
	}
	return inputs, nil
}

// read fills dst with the samples from a time on, silent before the start and after the end.
func (f *feed) read(dst []float32, frame int64, delayFrames int) error {
	if f.nearEnd {
		frame += int64(delayFrames)
	}
	first := (frame + int64(f.aheadFrames)) * int64(f.width)
	clear(dst)
	for rest := dst[min(max(-first, 0), int64(len(dst))):]; len(rest) > 0 && f.source != nil; {
		n, err := f.source.Read(rest)
		switch {
		case errors.Is(err, io.EOF):
			f.source = nil
		case err != nil || n == 0:
			return keys.InTable(f.table, f.index, cmp.Or(err, io.ErrNoProgress))
		}
		rest = rest[n:]
		clear(rest)
	}
	err := keys.InTable(f.table, f.index, CheckSamples(dst, "it", first))
	for i := 0; i < len(dst) && f.gain != 1; i++ {
		dst[i] *= f.gain
	}
	return err
}
