package measure

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

const pilotStepDB, pilotWindowS = 2, 0.032

// A levelRecorder reads one frequency of a line, through one Hann window after another.
type levelRecorder struct {
	carrier, window dsp.Oscillator
	length, age     int
	sum             complex128
	levelsDB        []float64
}

func (r *levelRecorder) Write(samples []float32) error {
	for _, v := range samples {
		r.sum += r.carrier.Next() * complex(float64(v)*(1-real(r.window.Next())), 0)
		if r.age++; r.age == r.length {
			r.levelsDB, r.sum, r.age = append(r.levelsDB, level.GainDB(cmplx.Abs(r.sum))), 0, 0
		}
	}
	return nil
}

// pilotStep raises the pilots at the start of a regulated section, and records the main one at its end.
func (c *checker) pilotStep(s longlines.Scenario, pilot group.Pilot) error {
	const windows = 32
	b, err := newRig(c.ctx, s, c.options)
	if err != nil {
		return err
	}
	tap, plan := b.ReceivedLine()
	layout, err := group.NewLayout(plan)
	if err != nil {
		return err
	}
	length := rig.Frames(pilotWindowS) * layout.Lanes()
	recorder := &levelRecorder{carrier: dsp.NewOscillator(pilot.FrequencyHz / float64(layout.RateHz())), window: dsp.NewOscillator(1 / float64(length)), length: length}
	b.Scenario.Faults.LinePilotDB = 0
	b.Scenario.Events = []longlines.Event{{AtS: pilotWindowS, Set: map[string]string{"faults.line_pilot_db": strconv.Itoa(pilotStepDB)}}}
	if err := b.Run(b.FlightFrames()+windows*rig.Frames(pilotWindowS), nil, map[string]longlines.Sink{tap: &lateSink{recorder, b.FlightFrames() * layout.Lanes()}}); err != nil {
		return err
	}
	c.judgePilotStep(recorder.levelsDB)
	return nil
}

// judgePilotStep takes levels of which the first is from before the step.
func (r *Report) judgePilotStep(levelsDB []float64) {
	changesDB := make([]float64, len(levelsDB))
	for i, db := range levelsDB {
		changesDB[i] = math.Abs(db - levelsDB[0])
	}
	worst := func(from int) (float64, string) {
		most := slices.Max(changesDB[from:])
		return most, fmt.Sprintf("%.2f s", (float64(slices.Index(changesDB, most))-0.5)*pilotWindowS)
	}
	most, when := worst(1)
	r.judge(Limit{"G.214", "change of the pilot after a step of 2 dB", AtMost, pilotStepDB, "dB", Recommendation}, most, when)
	// The clause asks only that it dies away.
	most, when = worst(len(levelsDB) * 3 / 4)
	r.judge(Limit{"G.214", "what is left of that step", AtMost, 0.5, "dB", Design}, most, when)
}
