package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/filters"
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

func (c *Config) resolveTaps(names []string) ([]tapPoint, error) {
	if err := c.CheckCost(names); err != nil {
		return nil, err
	}
	var points []tapPoint
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		p := tapPoint{name: name}
		var err error
		if number, isChannel := strings.CutPrefix(name, "channel."); isChannel {
			p.channel, err = c.FindChannel(number)
		} else if name == group.KindLine.String() {
			err = errors.New("name a direction: line.ab or line.ba")
		} else if !slices.Contains(fixedTaps(), name) {
			if p.node, p.members, err = c.Links[0].Plan.Sub(name); err != nil {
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

func (e *Engine) attachTaps(points []tapPoint, options Options) error {
	ab := e.directions[AB]
	for _, p := range points {
		t := &tap{width: 1}
		switch side, kind, _ := strings.Cut(p.name, "."); {
		case p.node != nil:
			nodes := ab.first().nodes
			n := nodes[slices.IndexFunc(nodes, func(n *nodeTap) bool { return n.name == p.name })]
			t.width, t.queue = n.Lanes(), ab.outlet(n.Lanes(), 0, n.signal)
		case p.channel > 0:
			t.queue = ab.outlet(1, ab.delayFrames, followedSignal(slices.Index(ab.followed, p.channel)))
		case side == "line":
			d := e.directions[slices.Index([]string{"ab", "ba"}, kind)]
			t.width, t.queue = d.last().lanes, d.lineOutlet()
		default:
			t.queue = newQueue(maxBatchFrames, 0)
			if end := e.ends[strings.Index("ab", side)]; kind == "send" {
				end.sendTaps = append(end.sendTaps, t.queue)
			} else {
				end.receiveTaps = append(end.receiveTaps, t.queue)
			}
		}
		var err error
		if t.sink, err = options.OpenTap(p.name, t.width*channel.RateHz); err != nil {
			return err
		}
		e.taps = append(e.taps, t)
	}
	return nil
}

func (e *Engine) deliverTaps() {
	for _, t := range e.taps {
		for e.err == nil {
			samples := t.queue.take(int(e.frame*int64(t.width) - t.written))
			if len(samples) == 0 {
				break
			}
			t.written += int64(len(samples))
			e.err = cmp.Or(e.err, t.sink.Write(samples))
		}
	}
}

// A nodeTap builds one block of the hierarchy in its own basic band, from the same voice
// signals as the line. The line's own multiplexer collapses the hierarchy, and never has it.
type nodeTap struct {
	*group.Multiplexer
	name      string
	index     int   // in batch.nodes
	from      []int // for each of its channels, the lane in the line's frames
	fromLanes int
	voice     []float32
}

func newNodeTaps(points []tapPoint, line *group.Layout, equipment channel.Equipment, own *filters.Link) ([]*nodeTap, error) {
	var taps []*nodeTap
	for _, p := range points {
		if p.node == nil {
			continue
		}
		mux, err := group.NewMultiplexer(group.Terminal{Plan: p.node, Equipment: equipment, Send: own.SendBlock(p.node)})
		if err != nil {
			return nil, err
		}
		t := &nodeTap{Multiplexer: mux, name: p.name, index: len(taps), fromLanes: line.Lanes()}
		for _, number := range p.members {
			t.from = append(t.from, line.Lane(number))
		}
		taps = append(taps, t)
	}
	return taps, nil
}

func (t *nodeTap) signal(b *batch) []float32 { return b.nodes[t.index][:t.Lanes()*b.frames] }

func (t *nodeTap) process(b *batch, lineVoice []float32) {
	for _, now := range b.changes {
		t.SetFaults(now.Terminal)
	}
	for i, from := range t.from {
		for f := range b.frames {
			t.voice[f*t.Lanes()+t.Lane(i+1)] = lineVoice[f*t.fromLanes+from]
		}
	}
	t.Process(t.signal(b), t.voice[:t.Lanes()*b.frames])
}
