package longlines

import (
	"cmp"
	"errors"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// settings returns the live keys in the form that the engine takes. This is where a live key has its effect.
func (s Scenario) settings(plantCoupling couplingGains) (*engine.Settings, error) {
	if s.Circuit.Signalling == none && (s.Circuit.SignalAB || s.Circuit.SignalBA) {
		return nil, errors.New(`the circuit has no signalling to key: set circuit.signalling to "low" or "high"`)
	}
	endA, err := s.A.config("a", s.seed("a"))
	if err != nil {
		return nil, err
	}
	endB, err := s.B.config("b", s.seed("b"))
	if err != nil {
		return nil, err
	}

	return &engine.Settings{
		Line:               s.LineConditions(),
		Terminal:           s.Faults.terminalFaults(),
		Crosstalk:          s.Route.crosstalk(plantCoupling),
		Load:               s.Traffic.Load,
		TrafficDB:          s.Traffic.LevelDB,
		OffsetHz:           s.Route.FrequencyOffsetHz,
		CircuitGain:        level.Gain(-s.Circuit.LossDB),
		InductionMV:        s.Faults.InductionMV,
		BroadcastGain:      level.Gain(s.Faults.BroadcastDBm0),
		GroupCrosstalkGain: s.Faults.groupCrosstalkGain(),
		SendsTone:          [2]bool{s.Circuit.SignalAB, s.Circuit.SignalBA},
		Ends:               [2]hybrid.Config{endA, endB},
	}, nil
}

// terminalFaults returns the faults that belong to the multiplexer.
func (f Faults) terminalFaults() group.Faults {
	return group.Faults{
		LinePilotDB:  f.LinePilotDB,
		BlockPilotDB: f.BlockPilotDB,
		Leak:         level.Gain(f.CarrierLeakDBm0),
		Hum:          level.Gain(-f.HumDB),
		JitterDeg:    f.JitterDeg,
		MainsHz:      float64(f.MainsHz),
	}
}

// groupCrosstalkGain returns the coupling between neighbouring channels of a group. A ratio of 0 dB is
// the field's zero value, and so stands for "off".
func (f Faults) groupCrosstalkGain() float64 {
	if f.GroupCrosstalkDB == 0 {
		return 0
	}
	return level.Gain(-f.GroupCrosstalkDB)
}

// crosstalk returns the gains of the couplings between lines. Where a ratio from the second system is
// "off", the plant's own coupling holds.
func (r Route) crosstalk(plantCoupling couplingGains) engine.Crosstalk {
	return engine.Crosstalk{
		Second: [2]float64{
			line.FarEnd:  cmp.Or(level.Gain(-r.CrosstalkDB), plantCoupling[line.FarEnd]),
			line.NearEnd: cmp.Or(level.Gain(-r.NearEndCrosstalkDB), plantCoupling[line.NearEnd]),
		},
		GoToReturn: level.Gain(-r.GoToReturnDB),
	}
}

// LineConditions returns the conditions that the scenario's keys put on its line.
//
// Deprecated: exported only for this module's own packages.
func (s Scenario) LineConditions() line.Conditions {
	conditions := line.Conditions{
		DriveDB:      s.Route.DriveDB,
		TemperatureC: s.Route.TemperatureC,
		Weather:      s.Route.Weather,
		Regulation:   s.Route.Regulation && s.hasPlant(),

		Fading:      s.Route.Fading,
		FadeDB:      s.Faults.FadeDB,
		HFPath:      s.Route.HFPath,
		HFFixedGain: s.Route.HFFixedGain,

		Thermal:     s.Route.ThermalNoise,
		SecondOrder: s.Route.SecondOrder,
		ThirdOrder:  s.Route.ThirdOrder,
		Equipment:   s.Route.TerminalNoise,

		LossDB:            s.Faults.LossDB,
		ImpulsesPerMinute: s.Faults.ImpulsesPerMinute,
		Impulse:           level.DBm0(s.Faults.ImpulseDBm0),
	}
	if s.Faults.Break {
		conditions.LossDB = math.Inf(1)
	}
	return conditions
}

// Ends returns the plant at A and at B, as package hybrid takes it.
func (s Scenario) Ends() (a, b hybrid.Config, err error) {
	if err := keys.Of("", &s).Check(); err != nil {
		return hybrid.Config{}, hybrid.Config{}, err
	}
	settings, err := s.settings(couplingGains{})
	if err != nil {
		return hybrid.Config{}, hybrid.Config{}, err
	}
	return settings.Ends[engine.AB], settings.Ends[engine.BA], nil
}

// config returns the end as package hybrid takes it. Errors name its keys, which are in a table: "a" or "b".
func (e End) config(table string, seed uint64) (hybrid.Config, error) {
	config := hybrid.Config{
		FourWire:       e.Termination == fourWire,
		RPadDB:         e.RPadDB,
		TPadDB:         e.TPadDB,
		SLROffsetDB:    e.SetSLRDB - hybrid.NominalSetSLRDB,
		RLROffsetDB:    e.SetRLRDB - hybrid.NominalSetRLRDB,
		NoSidetone:     !e.Sidetone,
		NoNLP:          !e.NLP,
		NoComfortNoise: !e.ComfortNoise,
		TailMs:         e.TailMs,
		RoomNoiseDBA:   max(e.RoomNoiseDBA, 0), // package hybrid takes zero for none
		NationalNoise:  level.PW0p(e.NationalNoisePW0p),
		Seed:           seed,
	}
	if key, err := e.parseTextKeys(&config); err != nil {
		return hybrid.Config{}, keys.Wrap(table+"."+key, err)
	}
	if err := config.Validate(); err != nil {
		return hybrid.Config{}, keys.Wrap(table, err)
	}
	return config, nil
}

// parseTextKeys fills in the parts of a config that the end gives as text. With an error it returns the
// key that is at fault.
func (e End) parseTextKeys(config *hybrid.Config) (key string, err error) {
	config.Port, err = hybrid.ParseImpedance(e.Port)
	if err != nil {
		return "port", err
	}
	config.Balance, err = hybrid.ParseImpedance(e.Balance)
	if err != nil {
		return "balance", err
	}
	config.Set, err = hybrid.ParseImpedance(e.Set)
	if err != nil {
		return "set", err
	}
	config.Loop, err = hybrid.ParseLoop(e.Cable, e.LoopKm)
	if err != nil {
		return "cable", err
	}
	config.Codec, err = hybrid.ParseCodec(e.Codec)
	if err != nil {
		return "codec", err
	}
	config.EchoControl, err = hybrid.ParseEchoControl(e.EchoControl)
	if err != nil {
		return "echo_control", err
	}
	config.SetBalance, err = hybrid.ParseImpedance(e.SetBalance)
	if err != nil {
		return "set_balance", err
	}
	config.Handset, err = hybrid.ParseHandset(cmp.Or(e.Handset, "flat"))
	if err != nil {
		return "handset", err
	}
	config.EchoPath, err = e.echoTaps()
	if err != nil {
		return "echo_path", err
	}
	return "", nil
}
