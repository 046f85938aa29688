package longlines

import (
	"cmp"
	"fmt"

	"github.com/longlines-fdm/longlines/hybrid"
)

// An End is the plant between the four-wire circuit and one party.
type End struct {
	Termination  string  `toml:"termination" oneof:"two-wire four-wire" live:"" doc:"A hybrid and a telephone, or the file straight in and out at 0 dBr."`
	RPadDB       float64 `toml:"r_pad_db" range:"-20,60" live:"" doc:"All the loss from 0 dBr to the two-wire port (G.121 Annex C)."`
	TPadDB       float64 `toml:"t_pad_db" range:"-20,60" live:"" doc:"All the loss from the two-wire port to 0 dBr."`
	Port         string  `toml:"port" live:"" doc:"The impedance of the two-wire port: a name, ohms, or a network such as 270+(750||150n)."`
	Balance      string  `toml:"balance" live:"" doc:"The hybrid's balance network."`
	Cable        string  `toml:"cable" live:"" doc:"The subscriber's cable: a diameter, a gauge, or pieces in series."`
	LoopKm       float64 `toml:"loop_km" range:"0,50" live:"" doc:"The length of that cable."`
	Set          string  `toml:"set" live:"" doc:"The impedance of the telephone. It may be open or short."`
	SetSLRDB     float64 `toml:"set_slr_db" range:"-20,40" live:"" doc:"The telephone's send loudness rating. At 5 it sends a file at its own level; more is quieter."`
	SetRLRDB     float64 `toml:"set_rlr_db" range:"-30,30" live:"" doc:"The telephone's receive loudness rating. At -8 the level at its terminals is heard; more is quieter."`
	SetBalance   string  `toml:"set_balance" live:"" doc:"The balance network of the telephone's own hybrid, which sets the sidetone."`
	Sidetone     bool    `toml:"sidetone" live:"" doc:"Whether the party hears their own voice in the telephone."`
	Codec        string  `toml:"codec" oneof:"none alaw ulaw" live:"" doc:"The coding law of a digital exchange port."`
	EchoControl  string  `toml:"echo_control" oneof:"none suppressor canceller" live:"" doc:"Removes this end's echo, which the other party would hear."`
	NLP          bool    `toml:"nlp" live:"" doc:"Whether a canceller's non-linear processor cuts the echo that it leaves."`
	ComfortNoise bool    `toml:"comfort_noise" live:"" doc:"Whether noise fills the gaps that the non-linear processor cuts."`
}

const fourWire = "four-wire"

func defaultEnd() End {
	return End{
		Termination: "two-wire", RPadDB: 7, Port: "etsi", Balance: "etsi", Cable: "0.5mm", LoopKm: 2, Set: "600",
		SetSLRDB: hybrid.NominalSetSLRDB, SetRLRDB: hybrid.NominalSetRLRDB, SetBalance: "etsi", Sidetone: true,
		Codec: "none", EchoControl: "none", NLP: true, ComfortNoise: true,
	}
}

// Ends returns the plant at A and at B, as package hybrid takes it.
func (s Scenario) Ends() (a, b hybrid.Config, err error) {
	now, err := s.settings(0)
	if err != nil {
		return a, b, err
	}
	return now.ends[0], now.ends[1], nil
}

// config parses the end whose keys begin with name.
func (e End) config(name string, seed uint64) (hybrid.Config, error) {
	c := hybrid.Config{
		FourWire: e.Termination == fourWire, RPadDB: e.RPadDB, TPadDB: e.TPadDB, NoSidetone: !e.Sidetone, Seed: seed,
		SLROffsetDB: e.SetSLRDB - hybrid.NominalSetSLRDB, RLROffsetDB: e.SetRLRDB - hybrid.NominalSetRLRDB,
		NoNLP: !e.NLP, NoComfortNoise: !e.ComfortNoise,
	}
	var errs [7]error
	c.Port, errs[0] = hybrid.ParseImpedance(e.Port)
	c.Balance, errs[1] = hybrid.ParseImpedance(e.Balance)
	c.Set, errs[2] = hybrid.ParseImpedance(e.Set)
	c.Loop, errs[3] = hybrid.ParseLoop(e.Cable, e.LoopKm)
	c.Codec, errs[4] = hybrid.ParseCodec(e.Codec)
	c.EchoControl, errs[5] = hybrid.ParseEchoControl(e.EchoControl)
	c.SetBalance, errs[6] = hybrid.ParseImpedance(e.SetBalance)
	for i, key := range []string{"port", "balance", "set", "cable", "codec", "echo_control", "set_balance"} {
		errs[i] = keyError(name+"."+key, errs[i])
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return c, err
	}
	return c, keyError(name, c.Validate())
}

// keyError puts a key before an error, if there is one.
func keyError(key string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", key, err)
}
