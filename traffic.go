package longlines

import "github.com/longlines-fdm/longlines/testsignals"

// Traffic is what the other channels carry.
type Traffic struct {
	Load    testsignals.Load `toml:"load" oneof:"speech noise none" live:"8ms" needs:"multiplex" control:"Loading/Traffic" doc:"Talkers, the flat noise load of G.223, or nothing."`
	LevelDB float64          `toml:"level_db" range:"-60,20" live:"8ms" needs:"multiplex" control:"Loading/Traffic level" when:"load!=none" doc:"The traffic's level against the conventional load."`
}

// A Talker is a recording on another channel.
type Talker struct {
	Channel   string    `toml:"channel" doc:"The channel: a number, a path, or call or last, with any step, as in call+1."`
	Direction Direction `toml:"direction" oneof:"ab ba" default:"ab" doc:"The way that the talker speaks."`
	File      string    `toml:"file" form:"path" doc:"The recording, relative to the scenario file."`
	Raw       string    `toml:"raw" doc:"The format of a file with no header, such as s16le:8000."`
	System    string    `toml:"system" oneof:"own other" default:"own" doc:"The call's own system, or the second one in the cable."`
	GainDB    float64   `toml:"gain_db" range:"-60,40" doc:"Raises the recording above its own level."`
}
