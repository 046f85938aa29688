package line

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/servo"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// regulatorTimeConstantS is a design value, short enough to follow a ramp of temperature
	// that fits in a run.
	regulatorTimeConstantS = 0.2
	regulatorRate          = frameSeconds / regulatorTimeConstantS

	// A new regulator waits for the pilot to arrive, then the first one averages its readings.
	blindFrames, settlingFrames = 32, 128
)

// A regulator reads the line pilot after its own network, and sets the network's slope.
type regulator struct {
	servo.Loop
	// cos and sin pick the pilot out of one frame. Their window keeps out the channels,
	// which are at least five bins away.
	cos, sin    []float32
	blindFrames int
}

func newRegulator(d *design, stretchKm float64, start Conditions) *regulator {
	const spareDB = 2
	r := &regulator{
		Loop: servo.Loop{
			Name: d.pilot.Block, Rate: regulatorRate,
			RangeDB: d.driftDB(regulatedSpans*d.system.SpanKm, MaxTemperatureC-NominalTemperatureC) + spareDB,
		},
		blindFrames: blindFrames,
	}
	if start.Regulation {
		r.GainDB = d.driftDB(stretchKm, start.TemperatureC-NominalTemperatureC)
	}
	r.cos, r.sin = d.pickOff()
	return r
}

// pickOff returns the pilot's two phases under a Hann window, scaled so that a pilot at
// its nominal level reads 1.
func (d *design) pickOff() (cos, sin []float32) {
	if d.pilotCos == nil {
		d.pilotCos, d.pilotSin = dsp.Floats(d.lanes), dsp.Floats(d.lanes)
		pilot := dsp.NewOscillator(d.pilot.FrequencyHz / d.rateHz)
		scale := 2 / (float64(d.lanes) * level.Line.Peak(d.pilot.Level))
		for i := range d.lanes {
			weight, phasor := scale*(1-math.Cos(2*math.Pi*float64(i)/float64(d.lanes))), pilot.Next()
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

// startRegulators has each regulator wait for its pilot to cross the line's own filters.
func startRegulators(elements []element, latencyFrames int) {
	first := true
	for _, e := range elements {
		w := e.watch()
		if len(w.regulators) == 0 {
			continue
		}
		*w.blindFrames += latencyFrames
		// Only the first regulators hunt for their setting: those after would hunt with them.
		for i := 0; first && i < len(w.regulators); i++ {
			w.regulators[i].Settling = settlingFrames
		}
		first = false
	}
}

// reportingRegulators names and returns the last regulator on each pilot. A fault upsets
// every regulator after it, so only those in the receiving station raise an alarm.
func reportingRegulators(elements []element) []*servo.Loop {
	var sections [][]*servo.Loop
	var last, all []*servo.Loop
	for i, e := range elements {
		w := e.watch()
		if len(w.regulators) > 0 {
			last = w.regulators
		}
		if last != nil && (w.station || i == len(elements)-1) {
			sections, last = append(sections, last), nil
		}
	}
	for i, regulators := range sections {
		for _, r := range regulators {
			if all = append(all, r); len(sections) > 1 {
				r.Name = fmt.Sprint(r.Name, ".", i+1)
			}
		}
	}
	return all
}
