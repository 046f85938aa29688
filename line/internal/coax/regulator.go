package coax

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A new regulator waits for the pilot to arrive.
const blindFrames = 32

// A regulator reads the line pilot after its own network, and sets the network's slope.
type regulator struct {
	servo.Loop
	// cos and sin pick the pilot out of one frame. Their window keeps out the channels,
	// which are at least five bins away.
	cos, sin    []float32
	blindFrames int
}

func newRegulator(d *design, stretchKm float64, start plant.Setting) *regulator {
	const spareDB = 2
	r := &regulator{
		Loop: servo.Loop{
			Name: d.pilot.Block, Rate: plant.RegulatorRate,
			RangeDB: d.driftDB(plant.RegulatedSpans*d.System.SpanKm, plant.MaxWarmingC) + spareDB,
		},
		blindFrames: blindFrames,
	}
	if start.Regulation {
		r.GainDB = d.driftDB(stretchKm, start.WarmingC)
	}
	r.cos, r.sin = d.pickOff()
	return r
}

// pickOff returns the pilot's two phases under a Hann window, scaled so that a pilot at
// its nominal level reads 1.
func (d *design) pickOff() (cos, sin []float32) {
	if d.pilotCos == nil {
		d.pilotCos, d.pilotSin = dsp.Floats(d.Lanes), dsp.Floats(d.Lanes)
		pilot := dsp.NewOscillator(d.pilot.FrequencyHz / d.RateHz)
		scale := 2 / (float64(d.Lanes) * level.Line.Peak(d.pilot.Level))
		for i := range d.Lanes {
			weight, phasor := scale*(1-math.Cos(2*math.Pi*float64(i)/float64(d.Lanes))), pilot.Next()
			d.pilotCos[i], d.pilotSin[i] = float32(weight*real(phasor)), float32(weight*imag(phasor))
		}
	}
	return d.pilotCos, d.pilotSin
}

// read takes a frame that has been through the network at the given setting.
func (r *regulator) read(frame []float32, appliedDB float64, on bool, v dsp.Vectors) {
	switch {
	case r.blindFrames > 0:
		r.blindFrames--
	case on:
		pilot := math.Hypot(float64(v.Dot(frame, r.cos)), float64(v.Dot(frame, r.sin)))
		r.Update(level.GainDB(pilot) - appliedDB)
	default:
		r.Release()
	}
}

// An auxiliary regulator ends a regulated section. It reads a pilot low in the band, and sets a
// network that leaves the main pilot alone.
type auxiliary struct {
	servo.Loop
	filter      *plant.PilotFilter
	shareDB     float64    // of the network's gain, at the pilot
	seenDB      [3]float64 // the loop's own gain, through the same lags as the filter has
	blindFrames int
}

func newAuxiliary(d *design, pilot group.Pilot, layout *group.Layout) *auxiliary {
	const rangeDB = 3 // a design value
	return &auxiliary{
		Loop:   servo.Loop{Name: pilot.Block + "." + pilot.Role.String(), Rate: plant.RegulatorRate, RangeDB: rangeDB},
		filter: plant.NewPilotFilter(pilot, layout), shareDB: bowDB(pilot.FrequencyHz, d.pilot.FrequencyHz), blindFrames: 2 * plant.PilotSettleFrames,
	}
}

// bowDB returns the network's setting. There may be no regulator.
func (a *auxiliary) bowDB() float64 {
	if a == nil {
		return 0
	}
	return a.GainDB / a.shareDB
}

func (a *auxiliary) read(frame []float32, on bool, v dsp.Vectors) {
	seenDB := a.GainDB
	for i := range a.seenDB {
		if a.seenDB[i] += (seenDB - a.seenDB[i]) / plant.PilotLagFrames; math.Abs(a.seenDB[i]) < 1e-12 {
			a.seenDB[i] = 0
		}
		seenDB = a.seenDB[i]
	}
	switch a.filter.Read(frame, v); {
	case a.blindFrames > 0:
		a.blindFrames--
	case on:
		a.Update(a.filter.ErrorDB() - seenDB)
	default:
		a.Release()
	}
}

// A station ends a regulated section: it blocks the line pilot that arrives, and sends
// one of its own (G.243). The blocking filter is a notch, which follows the pilot's
// phasor and subtracts it.
type station struct {
	pickCos, pickSin []float32
	cos, sin         []float32 // a frame of the pilot at its nominal level
	arriving, turn   complex128
	fresh            dsp.Oscillator
}

func newStation(d *design) *station {
	cyclesAFrame := d.pilot.FrequencyHz / channel.RateHz
	s := &station{
		cos: dsp.Floats(d.Lanes), sin: dsp.Floats(d.Lanes),
		turn: cmplx.Rect(1, 2*math.Pi*cyclesAFrame), fresh: dsp.NewOscillator(math.Remainder(cyclesAFrame, 1)),
	}
	s.pickCos, s.pickSin = d.pickOff()
	pilot, peak := dsp.NewOscillator(d.pilot.FrequencyHz/d.RateHz), level.Line.Peak(d.pilot.Level)
	for i := range d.Lanes {
		phasor := pilot.Next()
		s.cos[i], s.sin[i] = float32(peak*real(phasor)), float32(peak*imag(phasor))
	}
	return s
}

func (s *station) process(frame []float32, v dsp.Vectors) {
	const timeConstantFrames = 8 // a notch about 300 Hz wide
	reading := complex(float64(v.Dot(frame, s.pickCos)), -float64(v.Dot(frame, s.pickSin)))
	s.arriving *= s.turn
	if s.arriving += (reading - s.arriving) / timeConstantFrames; cmplx.Abs(s.arriving) < 1e-9 {
		s.arriving = 0
	}
	change := s.fresh.Next() - s.arriving
	v.AddScaled(frame, s.cos, float32(real(change)))
	v.AddScaled(frame, s.sin, float32(-imag(change)))
}
