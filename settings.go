package longlines

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// change applies an event, and returns the settings that the engine must take in turn.
func (s *Scenario) change(e Event, plantCoupling [2]float64) ([2]*engine.Settings, error) {
	named := map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(e.Set)) {
		name, err := s.setLive(key, e.Set[key])
		if named[name] = true; err != nil {
			return [2]*engine.Settings{}, err
		}
	}
	now, err := s.settings(plantCoupling)
	now.Line.RampS = e.RampS
	// A line starts a ramp only for a new goal. An event that repeats a goal must have its own ramp
	// too, so the line is first aimed elsewhere, for no time at all.
	first := *now
	if named["route.temperature_c"] {
		first.Line.TemperatureC = another(now.Line.TemperatureC, 0, 1)
	}
	if named["route.weather"] {
		first.Line.Weather = another(now.Line.Weather, line.Dry, line.Wet)
	}
	if named["faults.fade_db"] {
		first.Line.FadeDB = another(now.Line.FadeDB, 0, 1)
	}
	return [2]*engine.Settings{&first, now}, cmp.Or(keys.Of("", &e).Check(), err)
}

// another returns one of two values that is not x.
func another[T comparable](x, one, other T) T {
	if x == one {
		return other
	}
	return one
}

// settings are where a live key has its effect.
func (s Scenario) settings(plantCoupling [2]float64) (*engine.Settings, error) {
	r, f := s.Route, s.Faults
	now := &engine.Settings{
		Line: s.LineConditions(),
		Terminal: group.Faults{
			LinePilotDB: f.LinePilotDB, BlockPilotDB: f.BlockPilotDB, Leak: level.Gain(f.CarrierLeakDBm0),
			Hum: level.Gain(-f.HumDB), JitterDeg: f.JitterDeg, MainsHz: float64(f.MainsHz),
		},
		Crosstalk: engine.Crosstalk{GoToReturn: level.Gain(-r.GoToReturnDB), Second: [2]float64{
			line.FarEnd:  cmp.Or(level.Gain(-r.CrosstalkDB), plantCoupling[line.FarEnd]),
			line.NearEnd: cmp.Or(level.Gain(-r.NearEndCrosstalkDB), plantCoupling[line.NearEnd]),
		}},
		Load: s.Traffic.Load, TrafficDB: s.Traffic.LevelDB, OffsetHz: r.FrequencyOffsetHz,
		Broadcast: level.Gain(f.BroadcastDBm0), GroupCrosstalk: level.Gain(-cmp.Or(f.GroupCrosstalkDB, math.Inf(1))),
		CircuitGain: level.Gain(-s.Circuit.LossDB), InductionMV: f.InductionMV, Signal: [2]bool{s.Circuit.SignalAB, s.Circuit.SignalBA},
	}
	if s.Circuit.Signalling == none && now.Signal != [2]bool{} {
		return now, errors.New(`the circuit has no signalling to key: set circuit.signalling to "low" or "high"`)
	}
	var errA, errB error
	now.Ends[0], errA = s.A.config("a", s.seed("a"))
	now.Ends[1], errB = s.B.config("b", s.seed("b"))
	return now, cmp.Or(errA, errB)
}

// LineConditions returns the conditions that the scenario's keys put on its line.
//
// Deprecated: exported only for this module's own packages.
func (s Scenario) LineConditions() line.Conditions {
	r, f := s.Route, s.Faults
	c := line.Conditions{
		DriveDB: r.DriveDB, TemperatureC: r.TemperatureC, Weather: r.Weather, Regulation: r.Regulation && r.Model != line.Ideal,
		Fading: r.Fading, FadeDB: f.FadeDB, HFPath: r.HFPath, HFFixedGain: r.HFFixedGain,
		Thermal: r.ThermalNoise, SecondOrder: r.SecondOrder, ThirdOrder: r.ThirdOrder, Equipment: r.TerminalNoise,
		LossDB: f.LossDB, ImpulsesPerMinute: f.ImpulsesPerMinute, Impulse: level.DBm0(f.ImpulseDBm0),
	}
	if f.Break {
		c.LossDB = math.Inf(1)
	}
	return c
}

// Ends returns the plant at A and at B, as package hybrid takes it.
func (s Scenario) Ends() (a, b hybrid.Config, err error) {
	now, err := s.settings([2]float64{})
	return now.Ends[0], now.Ends[1], cmp.Or(keys.Of("", &s).Check(), err)
}

// config parses the end whose keys begin with name.
func (e End) config(name string, seed uint64) (hybrid.Config, error) {
	c := hybrid.Config{
		FourWire: e.Termination == "four-wire", RPadDB: e.RPadDB, TPadDB: e.TPadDB, NoSidetone: !e.Sidetone, Seed: seed,
		SLROffsetDB: e.SetSLRDB - hybrid.NominalSetSLRDB, RLROffsetDB: e.SetRLRDB - hybrid.NominalSetRLRDB,
		NoNLP: !e.NLP, NoComfortNoise: !e.ComfortNoise, TailMs: e.TailMs,
		RoomNoiseDBA: max(e.RoomNoiseDBA, 0), NationalNoise: level.PW0p(e.NationalNoisePW0p),
	}
	var errs [9]error
	c.Port, errs[0] = hybrid.ParseImpedance(e.Port)
	c.Balance, errs[1] = hybrid.ParseImpedance(e.Balance)
	c.Set, errs[2] = hybrid.ParseImpedance(e.Set)
	c.Loop, errs[3] = hybrid.ParseLoop(e.Cable, e.LoopKm)
	c.Codec, errs[4] = hybrid.ParseCodec(e.Codec)
	c.EchoControl, errs[5] = hybrid.ParseEchoControl(e.EchoControl)
	c.SetBalance, errs[6] = hybrid.ParseImpedance(e.SetBalance)
	c.Handset, errs[7] = hybrid.ParseHandset(cmp.Or(e.Handset, "flat"))
	c.EchoPath, errs[8] = e.echoTaps()
	for i, key := range []string{"port", "balance", "set", "cable", "codec", "echo_control", "set_balance", "handset", "echo_path"} {
		errs[i] = keys.Wrap(name+"."+key, errs[i])
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return c, err
	}
	return c, keys.Wrap(name, c.Validate())
}
