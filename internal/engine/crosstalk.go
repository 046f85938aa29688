package engine

import (
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A coupling adds one line signal to another, through a gain that is smoothed frame by frame. Its gain
// must be set before it is used.
type coupling struct {
	vectors dsp.Vectors
	gain    smoothing.Parameter
	hasGain bool
	probe   *sources.Probe // nil unless it is traced
}

// setGain sets the gain: at once the first time, and smoothly after that.
func (c *coupling) setGain(gain float64) {
	if c.hasGain {
		c.gain.Target = gain
		return
	}
	*c = coupling{vectors: dsp.NewVectors(), gain: smoothing.New(gain), hasGain: true, probe: c.probe}
}

// add adds src, times the gain, to dst. A frame of each has so many lanes. A coupling that is traced also adds to the
// sources of those frames.
func (c *coupling) add(dst, src []float32, lanes int, sidebands []sources.Sidebands) {
	for frame := 0; len(dst) > 0; frame++ {
		gain := float32(c.gain.Next())
		c.vectors.AddScaled(dst[:lanes], src[:lanes], gain)
		if c.probe != nil {
			c.probe.AddTo(&sidebands[frame], src[:lanes], gain)
		}
		dst = dst[lanes:]
		src = src[lanes:]
	}
}

// addClipped is add for go-to-return crosstalk, which closes a loop. It first clips src in place, since a
// line without repeaters has nothing else to bound it if it sings.
func (c *coupling) addClipped(dst, src []float32, lanes int, sidebands []sources.Sidebands) {
	// ceiling is a design value, far above any load.
	const ceiling level.DBm0 = 60

	src = src[:len(dst)]
	c.vectors.Clip(src, src, float32(level.Line.Peak(ceiling)))
	c.add(dst, src, lanes, sidebands)
}

// groupCrosstalk couples each voice into the channels beside it in its group, before they are modulated,
// as a terminal's wiring does (G.232 §9.1).
type groupCrosstalk struct {
	coupling coupling
	groups   [][]int // the lanes of each group's channels, in order
}

// newGroupCrosstalk finds the lanes of each of a plan's groups.
func newGroupCrosstalk(plan *group.Plan, layout *group.Layout) *groupCrosstalk {
	var groups [][]int
	var previousName string
	for _, c := range plan.Channels() {
		// A channel's path is the name of its group, a dot, and its place there.
		groupName := c.Path[:strings.LastIndex(c.Path, ".")]
		if groupName != previousName {
			groups = append(groups, nil)
			previousName = groupName
		}
		last := len(groups) - 1
		groups[last] = append(groups[last], layout.Lane(c.Number))
	}
	return &groupCrosstalk{groups: groups}
}

// process adds the crosstalk in place, to frames of voice that have so many lanes.
func (g *groupCrosstalk) process(voice []float32, lanes int) {
	for ; len(voice) > 0; voice = voice[lanes:] {
		gain := float32(g.coupling.gain.Next())
		if gain == 0 {
			continue
		}
		for _, groupLanes := range g.groups {
			coupleAdjacent(voice, groupLanes, gain)
		}
	}
}

// coupleAdjacent adds to each of some lanes of a frame a share of those before and after it in the list.
// It couples the samples as they were, so no crosstalk is passed on to a third lane.
func coupleAdjacent(frame []float32, lanes []int, gain float32) {
	previous := frame[lanes[0]]
	for i := 1; i < len(lanes); i++ {
		current := frame[lanes[i]]
		frame[lanes[i-1]] += gain * current
		frame[lanes[i]] += gain * previous
		previous = current
	}
}

// A disturber is one direction of the second system, as a source of crosstalk: a whole terminal, with
// its own traffic, pilots and oscillators.
type disturber struct {
	kind     line.Coupling
	sender   *sender
	shaping  *dsp.FIR // the coupling's response against frequency; nil if that is flat
	coupling coupling
	line     []float32 // its own line signal
}

// newDisturber returns the direction of the second system that a kind of coupling brings into a link:
// the link's own for far-end crosstalk, and the opposite for near-end.
func newDisturber(c *Config, d *direction, victim *link, kind line.Coupling) (*disturber, error) {
	second := c.Second[d.way]
	way := d.way
	if kind == line.NearEnd {
		way = way.opposite()
	}
	plan := second.Plan
	if way == BA {
		plan = plan.Return()
	}

	talkers, err := d.openTalkers(c, secondSystem, way)
	if err != nil {
		return nil, err
	}
	inputs := channelInputs{talkers: talkers}
	seedName := fmt.Sprint("other system ", way, " into ", d.way)
	s, err := c.newSender(c.terminal(plan, seedName), inputs, nil, c.Seed(seedName+" traffic"))
	if err != nil {
		return nil, err
	}
	s.extraLoadDB = second.ExtraLoadDB

	taps, err := victim.config.Sections[0].System.CouplingTaps(kind, victim.config.Plan)
	if err != nil {
		return nil, err
	}
	var shaping *dsp.FIR
	if taps != nil {
		shaping, err = dsp.NewFIR(taps)
		if err != nil {
			return nil, err
		}
	}
	return &disturber{kind: kind, sender: s, shaping: shaping}, nil
}

// allocate makes room for batches of a length.
func (d *disturber) allocate(batchFrames int) {
	d.line = dsp.Floats(d.sender.mux.Lanes() * batchFrames)
}

// addTo runs the disturber for a batch, and adds its crosstalk to a line signal.
func (d *disturber) addTo(victim []float32, b *batch) {
	for _, settings := range b.changes {
		d.coupling.setGain(settings.Crosstalk.Second[d.kind])
	}

	signal := d.line[:len(victim)]
	d.sender.process(signal, b)
	if d.shaping != nil {
		d.shaping.Process(signal, signal)
	}
	d.coupling.add(victim, signal, d.sender.mux.Lanes(), b.sidebandsFrom(0))
}
