package longlines

import (
	"fmt"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A coupling adds a share of one line signal to another.
type coupling struct {
	vectors dsp.Vectors
	gain    dsp.Glide
	running bool
}

func (c *coupling) set(gain float64) {
	if c.gain.Target = gain; !c.running {
		*c = coupling{dsp.NewVectors(), dsp.NewGlide(gain), true}
	}
}

// addLooped is add for go-to-return crosstalk, which closes a loop. It clips src in place, far
// above any load, since a line without repeaters has nothing else to bound it if it sings.
func (c *coupling) addLooped(dst, src []float32, lanes int) {
	const ceiling level.DBm0 = 60
	c.vectors.Clip(src, src, float32(level.Line.Peak(ceiling)))
	c.add(dst, src, lanes)
}

func (c *coupling) add(dst, src []float32, lanes int) {
	for ; len(dst) > 0; dst, src = dst[lanes:], src[lanes:] {
		c.vectors.AddScaled(dst[:lanes], src[:lanes], float32(c.gain.Next()))
	}
}

// A neighbour is one direction of a second system in the same cable: a whole terminal of
// the same plan, with its own traffic, pilots and oscillators.
type neighbour struct {
	*sender
	coupling
	ratio func(*settings) float64
	line  []float32
}

// newNeighbours returns the second system's direction that runs with d, and the one that runs
// against it. Each is nil if it is never coupled.
func newNeighbours(b *blueprint, d *direction, plan *group.Plan, options Options) (farEnd, nearEnd *neighbour, err error) {
	build := func(way Direction, ratio func(*settings) float64) (*neighbour, error) {
		name := fmt.Sprint("other system ", way, " into ", d.way)
		t := group.Terminal{Plan: plan, Equipment: b.equipment}
		if b.Route.OscillatorError && b.Route.Model != line.Ideal {
			t.Carriers = group.NewCarrierErrors(plan, b.seed(name))
		}
		talkers, err := d.openTalkers(b, options, otherSystem, way, way != d.way)
		if err != nil {
			return nil, err
		}
		s, err := newSender(t, talkers, b.seed(name+" traffic"))
		return &neighbour{sender: s, ratio: ratio}, err
	}
	if b.farEnd {
		farEnd, err = build(d.way, func(s *settings) float64 { return s.farEnd })
	}
	if b.nearEnd && err == nil {
		nearEnd, err = build(d.way.opposite(), func(s *settings) float64 { return s.nearEnd })
	}
	return farEnd, nearEnd, err
}

func (d Direction) opposite() Direction {
	if d == AB {
		return BA
	}
	return AB
}

func (n *neighbour) allocate(blockFrames int) {
	n.sender.allocate(blockFrames)
	n.line = dsp.Floats(len(n.voice))
}

// couple runs the neighbour for a block, and adds its crosstalk to a line.
func (n *neighbour) couple(line []float32, b *block) {
	if b.set != nil {
		n.change(b.set, group.Faults{})
		n.set(n.ratio(b.set))
	}
	n.process(n.line, b)
	n.add(line, n.line, n.Lanes())
}
