package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
)

// A tapPoint is a tap's name, looked up.
type tapPoint struct {
	name    string
	channel int // of "channel.N"
	// node is a block's own plan, and members the numbers of its channels on the line.
	node    *group.Plan
	members []int
}

func fixedTaps() []string {
	return []string{"a.send", "a.receive", "b.send", "b.receive", "line.ab", "line.ba"}
}

func (b *blueprint) resolveTaps(names []string) ([]tapPoint, error) {
	var points []tapPoint
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		p := tapPoint{name: name}
		var err error
		if number, isChannel := strings.CutPrefix(name, "channel."); isChannel {
			p.channel, err = b.findChannel(number)
		} else if name == group.KindLine.String() {
			err = errors.New("name a direction: line.ab or line.ba")
		} else if !slices.Contains(fixedTaps(), name) {
			if p.node, p.members, err = b.links[0].Plan.Sub(name); err != nil {
				err = fmt.Errorf("%w; the other taps are channel.N, %s", err, strings.Join(fixedTaps(), ", "))
			}
		}
		if err != nil {
			return nil, fmt.Errorf("tap %q: %w", name, err)
		}
		points = append(points, p)
	}
	return points, nil
}

// A tap holds a signal until the clock has reached it, then writes it.
type tap struct {
	queue   *queue
	width   int // samples in a frame
	sink    Sink
	written int64
}

func (s *Simulator) attachTaps(points []tapPoint, options Options) error {
	if len(points) > 0 && options.OpenTap == nil {
		return errors.New("there are taps, but no Options.OpenTap to write them to")
	}
	ab, nodes := s.directions[0], 0
	for _, p := range points {
		t := &tap{width: 1}
		switch side, kind, _ := strings.Cut(p.name, "."); {
		case p.node != nil:
			i := nodes
			nodes++
			t.width = ab.first().nodes[i].Lanes()
			t.queue = ab.outlet(t.width, 0, func(b *block) []float32 { return b.nodes[i] })
		case p.channel > 0:
			i := slices.Index(ab.followed, p.channel)
			t.queue = ab.outlet(1, ab.delayFrames, func(b *block) []float32 { return b.channels[i] })
		case side == "line":
			d := s.directions[slices.Index([]Direction{AB, BA}, Direction(kind))]
			t.width, t.queue = d.last().lanes, d.lineOutlet()
		default:
			t.queue = newQueue(maxBlockFrames, 0)
			if end := s.ends[strings.Index("ab", side)]; kind == "send" {
				end.sendTaps = append(end.sendTaps, t.queue)
			} else {
				end.receiveTaps = append(end.receiveTaps, t.queue)
			}
		}
		var err error
		if t.sink, err = options.OpenTap(p.name, t.width*channel.RateHz); err != nil {
			return err
		}
		s.taps = append(s.taps, t)
	}
	return nil
}

func (s *Simulator) deliverTaps() {
	for _, t := range s.taps {
		for s.err == nil {
			samples := t.queue.take(int(s.frame*int64(t.width) - t.written))
			if len(samples) == 0 {
				break
			}
			t.written += int64(len(samples))
			s.err = cmp.Or(s.err, t.sink.Write(samples))
		}
	}
}

// A nodeTap builds one block of the hierarchy in its own basic band, from the same voice
// signals as the line. The line's own multiplexer collapses the hierarchy, and never has it.
type nodeTap struct {
	*group.Multiplexer
	from      []int // for each of its channels, the lane in the line's frames
	fromLanes int
	voice     []float32
}

func newNodeTaps(points []tapPoint, line *group.Layout, equipment channel.Equipment) ([]*nodeTap, error) {
	var taps []*nodeTap
	for _, p := range points {
		if p.node == nil {
			continue
		}
		mux, err := group.NewMultiplexer(group.Terminal{Plan: p.node, Equipment: equipment})
		if err != nil {
			return nil, err
		}
		t := &nodeTap{Multiplexer: mux, fromLanes: line.Lanes()}
		for _, number := range p.members {
			t.from = append(t.from, line.Lane(number))
		}
		taps = append(taps, t)
	}
	return taps, nil
}

func (t *nodeTap) process(dst, lineVoice []float32, changed *settings) {
	if changed != nil {
		t.SetFaults(changed.terminal)
	}
	for i, from := range t.from {
		for f := range len(dst) / t.Lanes() {
			t.voice[f*t.Lanes()+t.Lane(i+1)] = lineVoice[f*t.fromLanes+from]
		}
	}
	t.Process(dst, t.voice)
}
