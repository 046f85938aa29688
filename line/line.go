package line

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/wire"
)

// A Model says how closely a line follows its plant.
type Model string

const (
	// Ideal has no repeaters: nothing but a fault touches the signal.
	Ideal Model = "ideal"
	// Lumped runs one equivalent stage for each run of sections with the same plant.
	Lumped Model = "lumped"
	// Exact runs every span and repeater.
	Exact Model = "exact"
)

// MaxLengthKm bounds the length of a line.
const MaxLengthKm = 25000

// A Section is a length of one system's plant.
type Section struct {
	System   System
	LengthKm float64
	// Station says that the section ends at a station, which blocks the line pilot and
	// sends a new one (G.243). A lumped line shows that only where the plant changes.
	Station bool
}

// DelayMs returns the time that a signal takes to cross the section.
func (s Section) DelayMs() float64 {
	ms := s.System.Cable.DelayMs(s.LengthKm) + s.System.SectionDelayMs
	if s.System.variant.Frogging {
		ms += wire.MirrorDelayMs * float64(s.System.Repeaters(s.LengthKm))
	}
	return ms
}

func (s Section) plant() plant.Section {
	return plant.Section{System: s.System.plant(), LengthKm: s.LengthKm, Station: s.Station}
}

// A Config is what cannot change while a line runs.
type Config struct {
	Model Model
	// Plan is the frequency plan on the line, which sets the sample rate and the pilot.
	Plan     *group.Plan
	Sections []Section
	// EquipmentNoise is the noise of the terminals and stations, in each channel.
	EquipmentNoise level.PW0p
	// ConstantLoss gives HF radio the terminals that G.451 §2.4 prefers, whose receiver undoes the
	// transmitter's changes of gain. A compandor needs them.
	ConstantLoss bool
	// Seed picks the noise and the plant's tolerances.
	Seed uint64
}

// A Line is one direction of transmission. It is for one goroutine at a time.
type Line struct {
	lanes    int
	controls *controls
	settings [chunkFrames]setting
	elements []plant.Element
	work     *plant.Workspace
	padding  *dsp.Delay
	latency  int
	// reporting lists the regulators that raise alarms.
	reporting []*servo.Loop

	equipment *dsp.Noise // nil if there is none
	impulses  *rand.Rand
}

// chunkFrames is how many frames pass through one stage before the next has its turn.
const chunkFrames = 8

// New builds a line that starts in the given conditions, with its regulators set for them.
func New(c Config, start Conditions) (*Line, error) {
	if err := cmp.Or(c.check(), start.check()); err != nil {
		return nil, err
	}
	layout, err := group.NewLayout(c.Plan)
	if err != nil {
		return nil, err
	}
	l := &Line{
		lanes: layout.Lanes(), controls: newControls(start), work: &plant.Workspace{Vectors: dsp.NewVectors(), Frame: dsp.Floats(layout.Lanes())},
		impulses: rand.New(rand.NewPCG(c.Seed, 1)),
	}
	if c.EquipmentNoise > 0 {
		perHz := level.DBm0(c.EquipmentNoise.DBm0p()) - level.DBm0(level.PowerDB(plant.PsophometricBandwidthHz))
		rms := level.Line.RMS(perHz) * math.Sqrt(float64(layout.RateHz())/2)
		l.equipment = dsp.NewUniformNoise(rms, c.Seed, 2)
	}
	if c.Model != Ideal {
		if l.elements, err = buildElements(c, layout, newControls(start).next().Setting); err != nil {
			return nil, err
		}
	}
	l.pad(2) // an even number of frames keeps the phase of every carrier that is a multiple of 4 kHz
	l.reporting = startRegulators(l.elements, l.latency)
	return l, nil
}

// pad makes the latency a multiple of some frames.
func (l *Line) pad(frames int) {
	var samples int
	for _, e := range l.elements {
		samples += e.DelaySamples()
	}
	l.latency = (samples + frames*l.lanes - 1) / (frames * l.lanes) * frames
	l.padding = dsp.NewDelay(l.latency*l.lanes - samples)
}

// AllowOddLatency takes a frame from the latency of a new line if it can, and reports whether it has.
// Half the carriers then arrive inverted, unless the receiver's clock is put on by that frame.
//
// Deprecated: exported only for this module's own packages.
func (l *Line) AllowOddLatency() bool {
	l.pad(1)
	return l.latency%2 == 1
}

func (c Config) check() error {
	const milliwatt = 1e9
	if c.Plan == nil {
		return errors.New("a line needs a frequency plan")
	}
	var lengthKm float64
	for _, s := range c.Sections {
		if lengthKm += s.LengthKm; !(s.LengthKm >= 0 && lengthKm <= MaxLengthKm) {
			return fmt.Errorf("a section of %g km: lengths must be positive, and add up to at most %d km", s.LengthKm, MaxLengthKm)
		}
		if err := s.System.checkFigures(c.Plan); err != nil {
			return err
		}
	}
	switch {
	case !(0 <= c.EquipmentNoise && c.EquipmentNoise <= milliwatt):
		return fmt.Errorf("the equipment noise is %g pW0p: use 0 to %g", float64(c.EquipmentNoise), milliwatt)
	case c.Model != Ideal && c.Model != Lumped && c.Model != Exact:
		return fmt.Errorf("no line model %q: use %s, %s or %s", c.Model, Ideal, Lumped, Exact)
	}
	return nil
}

// LatencyFrames is the time that the line's own filters take. It is far less than the
// cable's propagation time, and should be counted as part of that.
func (l *Line) LatencyFrames() int { return l.latency }

// Set glides to new conditions. A ramp that is under way goes on, unless its own goal changes.
func (l *Line) Set(c Conditions) error {
	if err := c.check(); err != nil {
		return err
	}
	l.controls.aim(c)
	return nil
}

// Process carries whole frames of the line signal, in place. It panics on a part of a frame.
func (l *Line) Process(signal []float32) {
	if len(signal)%l.lanes != 0 {
		panic("line: the signal is not whole frames")
	}
	settings := &l.settings
	for len(signal) > 0 {
		frames := min(len(signal)/l.lanes, chunkFrames)
		frame := func(i int) []float32 { return signal[i*l.lanes:][:l.lanes] }
		for i := range frames {
			settings[i] = l.controls.next()
			l.attenuate(frame(i), settings[i].lastThrough, settings[i].through)
		}
		for _, s := range l.elements {
			for i := range frames {
				s.Process(frame(i), &settings[i].Setting, l.work)
			}
		}
		for i := range frames {
			l.finish(frame(i), &settings[i])
		}
		signal = signal[frames*l.lanes:]
	}
}

// attenuate scales a frame by a gain that moves evenly from one value to another.
func (l *Line) attenuate(frame []float32, from, to float64) {
	if from != to {
		step := (to - from) / float64(len(frame))
		for i := range frame {
			frame[i] *= float32(from + step*float64(i+1))
		}
	} else if to != 1 {
		l.work.Scale(frame, frame, float32(to))
	}
}

// finish pads the latency, and adds what enters at the stations.
func (l *Line) finish(frame []float32, s *setting) {
	l.padding.Process(frame, frame)
	if l.equipment != nil && s.equipment > 0 {
		l.equipment.Fill(l.work.Frame)
		l.work.AddScaled(frame, l.work.Frame, float32(s.equipment))
	}
	if c := &l.controls.target; c.ImpulsesPerMinute > 0 && l.impulses.Float64() < c.ImpulsesPerMinute/60/channel.RateHz {
		// A channel filter turns a spike of unit area into a click of about this peak.
		const clickPeak = 0.6
		frame[l.impulses.IntN(l.lanes)] += float32(level.Line.Peak(c.Impulse) * float64(l.lanes) / clickPeak)
	}
}

// Alarms appends the changes of alarm since the last call. The regulator is "line",
// "line.slope" or "line.curvature". If stations divide the line, ".1", ".2" and so on follow.
func (l *Line) Alarms(dst []group.Alarm) []group.Alarm {
	for _, r := range l.reporting {
		if state, changed := r.Changed(); changed {
			dst = append(dst, group.Alarm{Regulator: r.Name, State: group.PilotState(state)})
		}
	}
	return dst
}
