package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A pickOff measures a pilot in a single frame, as one bin of a DFT with a Hann window. The window
// keeps out the channels, which are at least five bins away.
type pickOff struct {
	// cos and sin are the pilot's two phases under the window, scaled so that a nominal pilot reads 1.
	cos, sin []float32
}

// newPickOff returns the pick-off of a pilot, for frames of a length at a sample rate.
func newPickOff(pilot group.Pilot, frameSamples int, rateHz float64) pickOff {
	p := pickOff{cos: dsp.Floats(frameSamples), sin: dsp.Floats(frameSamples)}
	oscillator := dsp.NewOscillator(pilot.FrequencyHz / rateHz)
	scale := 2 / (float64(frameSamples) * level.Line.Peak(pilot.Level))
	for i := range frameSamples {
		window := 1 - math.Cos(2*math.Pi*float64(i)/float64(frameSamples)) // its mean is 1
		weight := scale * window
		phasor := oscillator.Next()
		p.cos[i] = float32(weight * real(phasor))
		p.sin[i] = float32(weight * imag(phasor))
	}
	return p
}

// phasor returns the pilot's amplitude and phase at the start of a frame, of size 1 if nominal.
func (p *pickOff) phasor(frame []float32, vectors dsp.Vectors) complex128 {
	inPhase := float64(vectors.Dot(frame, p.cos))
	quadrature := -float64(vectors.Dot(frame, p.sin))
	return complex(inPhase, quadrature)
}

// The regulators of one repeater. Each is nil if the repeater lacks it.
type regulators struct {
	main      *regulator
	auxiliary *auxiliaryRegulator // only at the end of a regulated section that has such a pilot
}

// newRegulators returns the regulators at the end of a stretch. gainDB is that from flat level to the point
// where they read their pilots.
func newRegulators(d *design, stretchKm float64, endsSection bool, line plant.Spec, gainDB plant.GainCurve) regulators {
	var r regulators
	if d.hasPilot() {
		r.main = newRegulator(d, stretchKm, line.Start)
		r.main.levelDB = gainDB(d.pilot.FrequencyHz)
	}
	pilot, hasAuxiliaryPilot := plant.FindLinePilot(line.Plan, group.RoleSlope)
	if hasAuxiliaryPilot && endsSection {
		r.auxiliary = newAuxiliaryRegulator(d, pilot, line.Layout)
		r.auxiliary.levelDB = gainDB(pilot.FrequencyHz)
	}
	return r
}

// correction returns what the regulators now ask of their networks.
func (r regulators) correction() shapes {
	var c shapes
	if r.main != nil {
		c.slopeDB = r.main.GainDB
	}
	if r.auxiliary != nil {
		c.lowBandDB = r.auxiliary.lowBandDB()
	}
	return c
}

// read updates the regulators from a frame that has been through their networks, the main one at a gain of appliedDB.
func (r regulators) read(frame []float32, appliedDB float64, enabled bool, vectors dsp.Vectors) {
	if r.main != nil {
		r.main.read(frame, appliedDB, enabled, vectors)
	}
	if r.auxiliary != nil {
		r.auxiliary.read(frame, enabled, vectors)
	}
}

// Regulations lists the regulators, the main one first.
func (r regulators) Regulations() []plant.Regulation {
	if r.main == nil {
		return nil
	}
	loops := []*servo.Loop{&r.main.Loop}
	if r.auxiliary != nil {
		loops = append(loops, &r.auxiliary.Loop)
	}
	return []plant.Regulation{{Loops: loops, HoldOffFrames: &r.main.holdOffFrames}}
}

// A regulator reads the main line pilot after its own network, and sets the network's slope. Its
// GainDB is the network's gain at the pilot.
type regulator struct {
	servo.Loop
	pickOff       *pickOff
	levelDB       float64 // of the point where it reads, against flat level
	holdOffFrames int     // left before its first reading
}

// newRegulator returns the regulator of a stretch, already set for the starting temperature. Its range
// covers a full stretch at the highest temperature.
func newRegulator(d *design, stretchKm float64, start plant.Setting) *regulator {
	const (
		// spareRangeDB is the range that it has beyond that, a design value.
		spareRangeDB = 2
		// holdOffFrames is how long it waits for the pilot to arrive, a design value.
		holdOffFrames = 32
	)

	fullStretchKm := plant.CoaxStretchSpans * d.System.SpanKm
	rangeDB := d.driftDB(fullStretchKm, plant.MaxWarmingC) + spareRangeDB
	r := &regulator{
		Loop:          servo.Loop{Name: d.pilot.Block, Rate: plant.RegulatorRate, RangeDB: rangeDB},
		pickOff:       &d.pickOff,
		holdOffFrames: holdOffFrames,
	}
	r.LagUpdates = d.System.RegulatorLagS / plant.FrameSeconds
	if start.Regulation {
		r.GainDB = d.driftDB(stretchKm, start.WarmingC)
	}
	return r
}

// read updates the regulator from a frame that has been through its network at a gain of appliedDB.
// The loop needs the pilot's level before the network, so that gain is taken out again.
func (r *regulator) read(frame []float32, appliedDB float64, enabled bool, vectors dsp.Vectors) {
	switch {
	case r.holdOffFrames > 0:
		r.holdOffFrames--
	case enabled:
		pilot := r.pickOff.phasor(frame, vectors)
		pilotDB := level.GainDB(math.Hypot(real(pilot), imag(pilot)))
		r.Update(pilotDB - r.levelDB - appliedDB)
	default:
		r.Release()
	}
}

// An auxiliaryRegulator ends a regulated section. It reads a pilot low in the band, and sets a network
// of the low-band shape, which leaves the main pilot alone. Its GainDB is the gain at its own pilot.
type auxiliaryRegulator struct {
	servo.Loop
	filter *plant.PilotFilter
	// levelDB is that of the point where it reads, against flat level.
	levelDB float64
	// shapeAtPilot is the share of the network's setting that its own pilot sees.
	shapeAtPilot float64
	// laggedGainDB is GainDB after each of the same lags as the filter has.
	laggedGainDB  [plant.PilotLags]float64
	holdOffFrames int // left before its first reading
}

// newAuxiliaryRegulator returns the regulator of an auxiliary pilot. It waits twice the settling time
// of a pilot filter, so that the main regulators have found their setting first.
func newAuxiliaryRegulator(d *design, pilot group.Pilot, layout *group.Layout) *auxiliaryRegulator {
	const rangeDB = 3 // a design value

	name := pilot.Block + "." + pilot.Role.String()
	return &auxiliaryRegulator{
		Loop:          servo.Loop{Name: name, Rate: plant.RegulatorRate, RangeDB: rangeDB},
		filter:        plant.NewPilotFilter(pilot, layout),
		shapeAtPilot:  lowBandShape(pilot.FrequencyHz, d.pilot.FrequencyHz),
		holdOffFrames: 2 * plant.PilotSettleFrames,
	}
}

// lowBandDB returns how many decibels of the low-band shape give the regulator's gain at its pilot.
func (a *auxiliaryRegulator) lowBandDB() float64 { return a.GainDB / a.shapeAtPilot }

// read updates the regulator from a frame that has been through its network. The loop needs the
// pilot's level before the network, so the gain is taken out again, as late as the filter shows it.
func (a *auxiliaryRegulator) read(frame []float32, enabled bool, vectors dsp.Vectors) {
	laggedDB := a.lagGain()
	a.filter.Read(frame, vectors)

	switch {
	case a.holdOffFrames > 0:
		a.holdOffFrames--
	case enabled:
		a.Update(a.filter.ErrorDB() - a.levelDB - laggedDB)
	default:
		a.Release()
	}
}

// lagGain passes the regulator's gain through one frame of first-order lags like those of its pilot
// filter, and returns their output.
func (a *auxiliaryRegulator) lagGain() float64 {
	// negligibleDB is where a decaying state is set to zero, long before it is subnormal.
	const negligibleDB = 1e-12

	gainDB := a.GainDB
	for i, state := range a.laggedGainDB {
		gainDB = state + (gainDB-state)/plant.PilotLagFrames
		if math.Abs(gainDB) < negligibleDB {
			gainDB = 0
		}
		a.laggedGainDB[i] = gainDB
	}
	return gainDB
}
