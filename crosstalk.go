package longlines

import (
	"cmp"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/glide"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A coupling adds a share of one line signal to another.
type coupling struct {
	vectors dsp.Vectors
	gain    glide.Control
	running bool
}

func (c *coupling) set(gain float64) {
	if c.gain.Target = gain; !c.running {
		*c = coupling{dsp.NewVectors(), glide.New(gain), true}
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

// A secondSystem shares the cable or the pole with a link.
type secondSystem struct {
	plan        *group.Plan // from A to B
	extraLoadDB float64
}

// secondSystem returns the one beside a link: the same as the link's, unless another is named.
func (s Scenario) secondSystem(l Link) (secondSystem, error) {
	own := l.Sections[0].System
	if s.Route.OtherSystem == "" {
		return secondSystem{l.Plan, own.ExtraLoadDB}, nil
	}
	system, err := s.lookup(s.Route.OtherSystem)
	if err != nil {
		return secondSystem{}, err
	}
	plan, err := system.Plan()
	if err != nil {
		return secondSystem{}, err
	}
	layout, errOther := group.NewLayout(plan)
	ownLayout, errOwn := group.NewLayout(l.Plan)
	if err := cmp.Or(errOther, errOwn); err != nil {
		return secondSystem{}, err
	}
	if layout.RateHz() != ownLayout.RateHz() {
		return secondSystem{}, fmt.Errorf("%s is sampled at %d kHz and %s at %d kHz: name a system of about the same band",
			system.Name, layout.RateHz()/1000, own.Name, ownLayout.RateHz()/1000)
	}
	return secondSystem{plan, system.ExtraLoadDB}, nil
}

// plantCoupling returns the gain of the plant's own coupling, gathered over the whole route. It is
// zero unless a second system is named.
func (b *blueprint) plantCoupling(c line.Coupling) float64 {
	var power float64
	for _, l := range b.links {
		for _, s := range l.Sections {
			if b.Route.OtherSystem != "" && b.Route.Model != line.Ideal {
				power += s.CouplingPower(c, l.Plan)
			}
		}
	}
	return math.Sqrt(power)
}

// couplingGain returns the gain of a coupling under some settings, given the plant's own.
func (s *settings) couplingGain(c line.Coupling, plant float64) float64 {
	if c == line.NearEnd {
		return cmp.Or(s.nearEnd, plant)
	}
	return cmp.Or(s.farEnd, plant)
}

// PredictCrosstalk works out on paper the share of the second system's power, by both couplings,
// that reaches B at a frequency of the line. It is zero where that system has no channel.
func (s Scenario) PredictCrosstalk(frequencyHz float64) (powerRatio float64, err error) {
	b, err := s.resolve()
	if err != nil {
		return 0, err
	}
	last := b.links[len(b.links)-1]
	plan := b.second[0].plan
	for _, c := range []line.Coupling{line.FarEnd, line.NearEnd} {
		if low, high := plan.Band(); low <= frequencyHz && frequencyHz <= high {
			gain := b.start.couplingGain(c, b.plantCoupling(c))
			powerRatio += gain * gain * level.PowerRatio(last.Sections[0].System.CouplingDB(c, last.Plan, frequencyHz))
		}
		plan = plan.Return()
	}
	return powerRatio, nil
}

// A neighbour is one direction of the second system: a whole terminal, with its own traffic,
// pilots and oscillators.
type neighbour struct {
	*sender
	coupling
	kind      line.Coupling
	plantGain float64
	shape     *dsp.FIR // nil if the coupling is flat
	line      []float32
}

// newNeighbour returns the direction of the second system that a coupling brings into a link.
func newNeighbour(b *blueprint, d *direction, l *link, kind line.Coupling, options Options) (*neighbour, error) {
	way, second := d.way, b.second[0]
	if d.way == BA {
		second = b.second[1]
	}
	if kind == line.NearEnd {
		way = way.opposite()
	}
	t := group.Terminal{Plan: second.plan, Equipment: b.equipment}
	if way == BA {
		t.Plan = t.Plan.Return()
	}
	name := fmt.Sprint("other system ", way, " into ", d.way)
	if b.Route.OscillatorError && b.Route.Model != line.Ideal {
		t.Carriers = group.NewCarrierErrors(t.Plan, b.seed(name))
	}
	talkers, err := d.openTalkers(b, options, otherSystem, way, way != d.way)
	if err != nil {
		return nil, err
	}
	n := &neighbour{kind: kind, plantGain: b.plantCoupling(kind)}
	if n.sender, err = newSender(t, talkers, b.seed(name+" traffic")); err != nil {
		return nil, err
	}
	n.extraLoadDB = second.extraLoadDB
	taps, err := l.Sections[0].System.CouplingTaps(kind, l.Plan)
	if err == nil && taps != nil {
		n.shape, err = dsp.NewFIR(taps)
	}
	return n, err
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
		n.set(b.set.couplingGain(n.kind, n.plantGain))
	}
	n.process(n.line, b)
	if n.shape != nil {
		n.shape.Process(n.line, n.line)
	}
	n.add(line, n.line, n.Lanes())
}
