package longlines

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A sender is a multiplexer and all that feeds it: traffic, and the signals that a block brings.
type sender struct {
	*group.Multiplexer
	traffic *testsignals.Traffic
	inputs  []input
	voice   []float32
	running bool

	extraLoadDB float64
}

// An input is a signal of the block, and the channel that it takes from the traffic.
type input struct {
	channel int
	signal  func(*block) []float32
}

func newSender(t group.Terminal, inputs []input, seed uint64) (*sender, error) {
	mux, err := group.NewMultiplexer(t)
	if err != nil {
		return nil, err
	}
	var busy []int
	for number := 1; number <= mux.Channels(); number++ {
		if !slices.ContainsFunc(inputs, func(in input) bool { return in.channel == number }) {
			busy = append(busy, mux.Lane(number))
		}
	}
	traffic, err := testsignals.NewTraffic(testsignals.None, t.Plan, mux.Lanes(), busy, seed)
	return &sender{Multiplexer: mux, traffic: traffic, inputs: inputs}, err
}

// newOwnSender returns the sender of a link. The first takes the circuit and the talkers;
// the others take those channels from the link before.
func newOwnSender(b *blueprint, d *direction, index int, t group.Terminal, seed uint64, options Options) (*sender, error) {
	inputs := []input{{b.circuit, func(b *block) []float32 { return b.channels[0] }}}
	if index == 0 {
		talkers, err := d.openTalkers(b, options, ownSystem, d.way, false)
		if err != nil {
			return nil, err
		}
		return newSender(t, append(inputs, talkers...), seed)
	}
	for _, in := range d.first().sender.inputs[1:] {
		if i := slices.Index(d.followed, in.channel); !slices.ContainsFunc(inputs, func(x input) bool { return x.channel == in.channel }) {
			inputs = append(inputs, input{in.channel, func(b *block) []float32 { return b.channels[i] }})
		}
	}
	return newSender(t, inputs, seed)
}

func (s *sender) allocate(blockFrames int) { s.voice = dsp.Floats(s.Lanes() * blockFrames) }

func (s *sender) change(now *settings, faults group.Faults) {
	mustBeValid(s.traffic.Set(now.traffic.Load, now.traffic.LevelDB+s.extraLoadDB))
	s.SetFaults(faults)
	if !s.running {
		s.traffic.Settle()
		s.Settle()
		s.running = true
	}
}

func (s *sender) process(line []float32, b *block) {
	s.traffic.Fill(s.voice)
	for _, in := range s.inputs {
		lane, lanes := s.Lane(in.channel), s.Lanes()
		for f, sample := range in.signal(b) {
			s.voice[f*lanes+lane] += sample
		}
	}
	s.Process(line, s.voice)
}

// A feed reads a talker's recording into blocks.
type feed struct {
	name   string
	source Source // nil once it has ended
	gain   float32
	// nearEnd talkers are beside the receiving terminal, so the route does not delay them.
	nearEnd bool
}

// openTalkers adds a feed for each talker who speaks one way on one system.
func (d *direction) openTalkers(b *blueprint, options Options, system string, way Direction, nearEnd bool) ([]input, error) {
	var inputs []input
	for i, t := range b.Talkers {
		if t.System != system || t.Direction != way {
			continue
		}
		name := fmt.Sprint("talker ", i+1)
		if options.OpenTalker == nil {
			return nil, fmt.Errorf("%s: set Options.OpenTalker to open %q", name, t.File)
		}
		source, err := options.OpenTalker(t)
		if err != nil {
			return nil, keyError(name, err)
		}
		index := len(d.feeds)
		d.feeds = append(d.feeds, &feed{name, source, float32(level.Gain(t.GainDB)), nearEnd})
		inputs = append(inputs, input{b.talkers[i], func(b *block) []float32 { return b.feeds[index] }})
	}
	return inputs, nil
}

// read fills dst with the samples from a time on, silent before the start and after the end.
func (f *feed) read(dst []float32, frame int64, delayFrames int) error {
	if f.nearEnd {
		frame += int64(delayFrames)
	}
	clear(dst)
	for rest := dst[min(max(-frame, 0), int64(len(dst))):]; len(rest) > 0 && f.source != nil; {
		n, err := f.source.Read(rest)
		switch {
		case errors.Is(err, io.EOF):
			f.source = nil
		case err != nil:
			return keyError(f.name, err)
		case n == 0:
			return keyError(f.name, io.ErrNoProgress)
		}
		rest = rest[n:]
		clear(rest)
	}
	for i, sample := range dst {
		if unusable(sample) {
			return fmt.Errorf("%s has a sample of %g: full scale is 1, and the limit %d", f.name, sample, loudest)
		}
		dst[i] *= f.gain
	}
	return nil
}
