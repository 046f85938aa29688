package engine

import (
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A coupling adds a share of one line signal to another.
type coupling struct {
	vectors dsp.Vectors
	gain    smoothing.Parameter
	running bool
}

func (c *coupling) set(gain float64) {
	if c.gain.Target = gain; !c.running {
		*c = coupling{dsp.NewVectors(), smoothing.New(gain), true}
	}
}

// addLooped is add for go-to-return crosstalk, which closes a loop. It clips src in place, far
// above any load, since a line without repeaters has nothing else to bound it if it sings.
func (c *coupling) addLooped(dst, src []float32, lanes int) {
	const ceiling level.DBm0 = 60
	c.vectors.Clip(src[:len(dst)], src[:len(dst)], float32(level.Line.Peak(ceiling)))
	c.add(dst, src, lanes)
}

func (c *coupling) add(dst, src []float32, lanes int) {
	for ; len(dst) > 0; dst, src = dst[lanes:], src[lanes:] {
		c.vectors.AddScaled(dst[:lanes], src[:lanes], float32(c.gain.Next()))
	}
}

// wiring couples each voice into the channels beside it in its group, before they are modulated (G.232 §9.1).
type wiring struct {
	coupling
	groups [][]int // lanes
}

func newWiring(plan *group.Plan, layout *group.Layout) *wiring {
	w, last := &wiring{}, ""
	for _, c := range plan.Channels() {
		if name := c.Path[:strings.LastIndex(c.Path, ".")]; name != last {
			w.groups, last = append(w.groups, nil), name
		}
		w.groups[len(w.groups)-1] = append(w.groups[len(w.groups)-1], layout.Lane(c.Number))
	}
	return w
}

func (w *wiring) couple(voice []float32, lanes int) {
	for ; len(voice) > 0; voice = voice[lanes:] {
		gain := float32(w.gain.Next())
		for g := 0; g < len(w.groups) && gain != 0; g++ {
			members := w.groups[g]
			before := voice[members[0]]
			for i := 1; i < len(members); i++ {
				own := voice[members[i]]
				voice[members[i-1]] += gain * own
				voice[members[i]] += gain * before
				before = own
			}
		}
	}
}

// A neighbour is one direction of the second system: a whole terminal, with its own traffic,
// pilots and oscillators.
type neighbour struct {
	*sender
	coupling
	kind  line.Coupling
	shape *dsp.FIR // nil if the coupling is flat
	line  []float32
}

// newNeighbour returns the direction of the second system that a coupling brings into a link.
func newNeighbour(c *Config, d *direction, l *link, kind line.Coupling) (*neighbour, error) {
	way, plan := d.way, c.Second[d.way].Plan
	if kind == line.NearEnd {
		way = 1 - way
	}
	if way == BA {
		plan = plan.Return()
	}
	name := fmt.Sprint("other system ", way, " into ", d.way)
	talkers, err := d.openTalkers(c, true, way)
	if err != nil {
		return nil, err
	}
	n := &neighbour{kind: kind}
	if n.sender, err = c.newSender(c.terminal(plan, name), talkers, c.Seed(name+" traffic")); err != nil {
		return nil, err
	}
	n.extraLoadDB = c.Second[d.way].ExtraLoadDB
	taps, err := l.Sections[0].System.CouplingTaps(kind, l.Plan)
	if err == nil && taps != nil {
		n.shape, err = dsp.NewFIR(taps)
	}
	return n, err
}

func (n *neighbour) allocate(batchFrames int) {
	n.sender.allocate(batchFrames)
	n.line = dsp.Floats(len(n.voice))
}

// couple runs the neighbour, if there is one, for a batch, and adds its crosstalk to a line.
func (n *neighbour) couple(line []float32, b *batch) {
	if n == nil {
		return
	}
	for _, now := range b.changes {
		n.change(now, group.Faults{})
		n.set(now.Second[n.kind])
	}
	own := n.line[:len(line)]
	n.process(own, b)
	if n.shape != nil {
		n.shape.Process(own, own)
	}
	n.add(line, own, n.Lanes())
}
