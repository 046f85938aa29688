package line_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

func regulatedPlant() line.Conditions {
	c := silentPlant()
	c.Regulation = true
	return c
}

func TestTemperatureRamp(t *testing.T) {
	sent := tones{61: -10, 4027: -10, 4092: -10}
	for _, model := range []line.Model{line.Lumped, line.Exact} {
		for _, regulation := range []bool{true, false} {
			c := silentPlant()
			c.Regulation = regulation
			r := newRig("960", model, c, 40)
			c.TemperatureC, c.RampS = 25, 0.9
			if !regulation {
				c.RampS = 0.1
			}
			r.set(t, c)
			var worst, top float64
			for range int(10*c.RampS) + 1 {
				got := r.play(sent, 100)
				top = got[4027] + 10
				worst = max(worst, math.Abs(got[61]+10), math.Abs(top))
			}
			if regulation {
				want(t, fmt.Sprint(model, ": the worst error on the way"), worst, 0, 1)
			} else {
				want(t, fmt.Sprint(model, ": the top channel, unregulated"), top, -12.5, 0.3)
			}
		}
	}
}

// The tones of the 300-channel system: its top channel and its pilot.
const topKHz, pilotKHz = 1299, 1364

func withPilot(errorDB float64) tones { return tones{topKHz: -10, pilotKHz: -10 + errorDB} }

// watch returns a tone's error in dB at even steps of time.
func (r *rig) watch(sent tones, kHz, steps, stepMs int) []float64 {
	errorsDB := make([]float64, steps)
	for i := range errorsDB {
		errorsDB[i] = r.play(sent, stepMs)[kHz] + 10
	}
	return errorsDB
}

func largest(values []float64) float64 { return max(slices.Max(values), -slices.Min(values)) }

// checkTandem puts a line through a step of the pilot (G.214), the pilot's loss, a break and a ramp.
func checkTandem(t *testing.T, model line.Model, km float64) {
	c := regulatedPlant()
	c.Thermal = true
	r := newRig("300", model, c, km)
	before := r.play(withPilot(0), 60)[topKHz] + 10
	// upset returns how far the top channel moves, during a fault or after it.
	upset := func(sent tones, steps, stepMs int) float64 {
		errorsDB := r.watch(sent, topKHz, steps, stepMs)
		for i := range errorsDB {
			errorsDB[i] -= before
		}
		return largest(errorsDB)
	}

	for ms := range 40 {
		r.play(withPilot(-2.2*float64(ms)), 1) // as a multiplexer fades it
	}
	want(t, "while the pilot is lost", upset(withPilot(-100), 5, 20), 0, 1)
	want(t, "when it is back", upset(withPilot(0), 10, 20), 0, 1)

	c.LossDB = math.Inf(1)
	r.set(t, c)
	r.play(withPilot(0), 120)
	c.LossDB = 0
	r.set(t, c)
	r.play(withPilot(0), 15)
	want(t, "after a break", upset(withPilot(0), 20, 10), 0, 1)
	lost, normal := group.Alarm{Regulator: "line", State: group.PilotLost}, group.Alarm{Regulator: "line", State: group.PilotNormal}
	if !slices.Equal(r.alarms, []group.Alarm{lost, normal, lost, normal}) {
		t.Errorf("alarms %v, want the pilot lost and found twice", r.alarms)
	}

	step := r.watch(withPilot(2), pilotKHz, 40, 10)
	if early, late := largest(step[:20]), largest(step[20:]); early > 2.1 || late > early {
		t.Errorf("a step of 2 dB swings by %.2f dB, and then by %.2f dB", early, late)
	}
	want(t, "the pilot 0.4 s after a step", largest(step[35:]), 0, 0.5)

	c.TemperatureC = 12
	r.set(t, c)
	want(t, "the pilot during a ramp", largest(r.watch(withPilot(2), pilotKHz, 20, 25)), 0, 1)
}

func TestRegulatorsInTandem(t *testing.T) {
	t.Run("lumped", func(t *testing.T) { checkTandem(t, line.Lumped, 2500) })
	t.Run("exact", func(t *testing.T) { checkTandem(t, line.Exact, 90) })
}

func TestRegulatorsStartSettled(t *testing.T) {
	for _, model := range []line.Model{line.Lumped, line.Exact} {
		c := regulatedPlant()
		c.TemperatureC = -20
		r := newRig("300", model, c, 100)
		r.play(withPilot(-1.5), 10)
		want(t, fmt.Sprint(model, ": the pilot after 10 ms"), largest(r.watch(withPilot(-1.5), pilotKHz, 10, 5)), 0, 0.1)
		if len(r.alarms) > 0 {
			t.Errorf("%s: alarms %v", model, r.alarms)
		}
	}
}

func TestPickOffIgnoresALoudNeighbour(t *testing.T) {
	// The 12 MHz system has the least room: 47 kHz. The limiter lets a channel reach +12 dBm0.
	for _, kHz := range []int{12388, 12387, 12385, 12383} {
		r := newRig("2700", line.Lumped, regulatedPlant(), 13.5)
		got := r.play(tones{12435: -10, kHz: 12}, 60)
		want(t, fmt.Sprint("the pilot beside ", kHz), got[12435], -10, 0.02)
	}
}

func TestAStationBlocksThePilotAndSendsItsOwn(t *testing.T) {
	c := regulatedPlant()
	r := newRig("300", line.Exact, c)
	sections := []line.Section{{System: r.system, LengthKm: 18, Station: true}, {System: r.system, LengthKm: 18}}
	r.Line = must(line.New(line.Config{Model: line.Exact, Plan: r.plan, Sections: sections}, c))

	got := r.play(withPilot(-100), 20)
	want(t, "the new pilot", got[pilotKHz], -10, 0.1)
	want(t, "the top channel", got[topKHz], -10, 0.1)
	if !slices.Equal(r.alarms, []group.Alarm{{Regulator: "line.1", State: group.PilotLost}}) {
		t.Errorf("alarms %v, want only the first section's pilot lost", r.alarms)
	}

	// A hundredth (G.243) of a pilot 20 dB too high would move the new one by up to 0.8 dB.
	r.set(t, silentPlant())
	alone := r.play(withPilot(-100), 20)[pilotKHz]
	want(t, "the new pilot, behind a loud old one", r.play(withPilot(20), 20)[pilotKHz], alone, 0.02)
}
