package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// A tapPoint is a tap's name, looked up.
type tapPoint struct {
	name    string
	way     Way
	line    bool
	channel int // of "channel.N"
	// node is a block's own plan, and members the numbers of its channels on the line.
	node    *group.Plan
	members []int
	// received is a band of the last link, if it is wanted as it arrives and not as it is sent.
	received *Band
}

func fixedTaps() []string {
	return []string{"a.send", "a.receive", "b.send", "b.receive", "line.ab", "line.ba"}
}

func (c *Config) resolveTaps(names []string) ([]tapPoint, error) {
	if len(names) > maxTaps {
		return nil, fmt.Errorf("there are %d taps: use at most %d, or tap the line and demultiplex it", len(names), maxTaps)
	}
	var points []tapPoint
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		p, err := c.resolveTap(name)
		if err != nil {
			return nil, fmt.Errorf("tap %q: %w", name, err)
		}
		points = append(points, p)
	}
	return points, c.checkCost(points)
}

func (c *Config) resolveTap(name string) (p tapPoint, err error) {
	p.name = name
	point, terminal, received := strings.Cut(name, "@")
	l := c.Links[0]
	switch {
	case terminal == "a":
		p.way, l = BA, l.reversed()
	case terminal == "b":
		l = c.Links[len(c.Links)-1]
	case received:
		return p, errors.New("end it in @a or @b, for the terminal that receives it")
	}
	switch number, isChannel := strings.CutPrefix(point, "channel."); {
	case isChannel:
		p.channel, err = c.FindChannel(number)
	case point == group.KindLine.String():
		if p.line = true; !received {
			err = errors.New("name a direction: line.ab or line.ba")
		}
	case slices.Contains(fixedTaps(), point) && received:
		err = fmt.Errorf("%s is at one end already: leave out @%s", point, terminal)
	case slices.Contains(fixedTaps(), point):
		if p.line = strings.HasPrefix(point, "line."); point == "line.ba" {
			p.way = BA
		}
	default:
		band, err := l.FindBand(point)
		overlaps := func(s Service) bool { return s.Holds(band.FirstChannel) || band.Holds(s.FirstChannel) }
		switch {
		case err != nil:
			return p, fmt.Errorf("%w; the other taps are channel.N, %s", err, strings.Join(fixedTaps(), ", "))
		case received:
			p.received = &band
		case band.IsPicture() || slices.ContainsFunc(c.Services, overlaps):
			return p, fmt.Errorf("a wideband signal can be tapped only as it arrives: use %s@b", point)
		default:
			p.node, p.members, _ = l.Plan.Sub(point)
		}
	}
	return p, err
}

// A tap holds a signal until the clock has reached it, then writes it.
type tap struct {
	queue   *queue
	width   int // samples in a frame
	sink    Sink
	written int64
}

func (e *Engine) attachTaps(points []tapPoint, options Options) error {
	for _, p := range points {
		t, d := &tap{width: 1}, e.directions[p.way]
		switch side, kind, _ := strings.Cut(p.name, "."); {
		case p.received != nil:
			if err := e.attachReceivedBlock(p, options); err != nil {
				return err
			}
			continue
		case p.node != nil:
			nodes := d.first().nodes
			n := nodes[slices.IndexFunc(nodes, func(n *nodeTap) bool { return n.name == p.name })]
			t.width, t.queue = n.Lanes(), d.outlet(n.Lanes(), 0, n.signal)
		case p.channel > 0:
			t.queue = d.outlet(1, d.delayFrames, followedSignal(slices.Index(d.followed, p.channel)))
		case p.line:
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

// attachReceivedBlock adds a band to its direction's receiver for such bands, which the first one makes.
func (e *Engine) attachReceivedBlock(p tapPoint, options Options) error {
	d, band := e.directions[p.way], *p.received
	l := d.last()
	i := slices.IndexFunc(d.blocks, func(r *blockReceiver) bool { return r.pieces == band.pieces })
	if i < 0 {
		r, err := newBlockReceiver(band.pieces, l.lanes, d.outlet(l.lanes, d.delayFrames+band.overlapFrames, l.signal))
		if err != nil {
			return err
		}
		i, d.blocks = len(d.blocks), append(d.blocks, r)
		e.taps = append(e.taps, &tap{r.line, l.lanes, r, -int64(band.overlapFrames * l.lanes)})
	}
	sink, err := options.OpenTap(p.name, band.Lanes*channel.RateHz)
	if err != nil {
		return err
	}
	return d.blocks[i].add(band, l.Filters[p.way].Block(band.Node, filters.Receive), sink)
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

func (e *Engine) finishTaps() {
	e.deliverTaps()
	for _, d := range e.directions {
		for i := 0; i < len(d.blocks) && e.err == nil; i++ {
			e.err = d.blocks[i].finish(e.frame)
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
