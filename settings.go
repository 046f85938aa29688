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

// settings returns the live keys in the form that the engine takes, for the scenario that was resolved or one that
// events have made of it. This is where a live key has its effect.
func (r *resolved) settings(s Scenario) (*engine.Settings, error) {
	calls := make([]engine.CallSettings, s.callCount())
	for index := range calls {
		own, err := s.keysOfCall(index)
		if err != nil {
			return nil, err
		}
		calls[index], err = r.callSettings(s, index, own)
		if err != nil {
			return nil, blameCall(index, err)
		}
	}

	return &engine.Settings{
		Line:               s.LineConditions(),
		Terminal:           s.Faults.terminalFaults(),
		Crosstalk:          s.Route.crosstalk(r.plantCoupling),
		Load:               s.Traffic.Load,
		TrafficDB:          s.Traffic.LevelDB,
		OffsetHz:           s.Route.FrequencyOffsetHz,
		PhaseRollHz:        s.Route.PhaseRollHz,
		InductionMV:        s.Faults.InductionMV,
		BroadcastGain:      level.Gain(s.Faults.BroadcastDBm0),
		GroupCrosstalkGain: s.Faults.groupCrosstalkGain(),
		Calls:              calls,
	}, nil
}

// callSettings returns those of the call with an index, which has its own keys.
func (r *resolved) callSettings(s Scenario, index int, own callKeys) (engine.CallSettings, error) {
	if own.Circuit.Signalling == none && (own.Circuit.SignalAB || own.Circuit.SignalBA) {
		err := errors.New(`the circuit has no signalling to key: set circuit.signalling to "low" or "high"`)
		return engine.CallSettings{}, err
	}
	ends, err := s.endConfigs(own, index, r.Calls[index].Channel)
	if err != nil {
		return engine.CallSettings{}, err
	}

	call := engine.CallSettings{
		CircuitGain: level.Gain(-own.Circuit.LossDB),
		SpeechGain:  [2]float64{1, 1}, // only a simulator knows the recordings
		SendsTone:   [2]bool{own.Circuit.SignalAB, own.Circuit.SignalBA},
		Ends:        ends,
	}
	err = r.meetConditions(s, index, own, &call)
	return call, err
}

// endConfigs returns the ends of the call with an index, on the channel with a number, before any stated condition.
func (s Scenario) endConfigs(own callKeys, index, number int) (ends [2]hybrid.Config, err error) {
	s.drawSubscribers(&own, number)
	for way := range ends {
		end, table := own.end(engine.Way(way))
		ends[way], err = end.config(table, s.seed(seedName(table, index, number)))
		if err != nil {
			return [2]hybrid.Config{}, err
		}
	}
	return ends, nil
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

// Ends returns the plant at A and at B, as package hybrid takes it. That has any random subscriber drawn, and any
// stated echo loss or TELR met.
func (s Scenario) Ends() (a, b hybrid.Config, err error) {
	ends, err := s.ownEnds()
	return ends[engine.AB], ends[engine.BA], err
}

// ownEnds returns the ends of the scenario's own call. It looks at the route only if they depend on it.
func (s Scenario) ownEnds() ([2]hybrid.Config, error) {
	own, _ := s.keysOfCall(0) // which sets no key
	if own.dependsOnRoute() {
		r, err := s.resolve()
		if err != nil {
			return [2]hybrid.Config{}, err
		}
		return r.Start.Calls[0].Ends, nil
	}

	if err := keys.Of("", &s).Check(); err != nil {
		return [2]hybrid.Config{}, err
	}
	return s.endConfigs(own, 0, 0)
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
	if !config.FourWire {
		config.TailCircuitMs = e.TailCircuitMs
		config.TailRollHz = e.TailRollHz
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
