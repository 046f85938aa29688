package longlines

import (
	"math"

	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// FormatVersion is the version of the scenario format that this package reads and writes.
const FormatVersion = 1

// A Scenario describes a call. Start from [Default] or [Parse]: the zero value is not valid.
//
// Each field is a key of the TOML file, and its tags say what the key means (doc), what it
// may be (range, oneof), and whether an event may change it (live).
type Scenario struct {
	Version    int    `toml:"version" range:"1,1" doc:"The version of the format."`
	Title      string `toml:"title" doc:"One line that says what the scenario shows."`
	Listen     string `toml:"listen" doc:"What to listen for."`
	System     string `toml:"system" doc:"The line system: a name, an alias, or a .toml file of your own, relative to the scenario file."`
	Definition string `toml:"definition" doc:"The text of a system file, for system = \"custom\"."`
	Seed       int    `toml:"seed" range:"0,9e15" doc:"Picks the noise, the traffic and the plant's tolerances."`

	Route    Route    `toml:"route"`
	Traffic  Traffic  `toml:"traffic"`
	Circuit  Circuit  `toml:"circuit"`
	Terminal Terminal `toml:"terminal"`
	Faults   Faults   `toml:"faults"`
	A        End      `toml:"a"`
	B        End      `toml:"b"`

	Sections []Section `toml:"section"`
	Talkers  []Talker  `toml:"talker"`
	Events   []Event   `toml:"event"`
}

// A Layout is an arrangement of sections and stations.
type Layout string

const (
	// Direct has terminals at the two ends only.
	Direct Layout = "direct"
	// Reference is the system's reference circuit: equal sections, with stations between them.
	Reference Layout = "reference"
	// LongReference is the circuit of G.215, meant for 5000 km: twelve sections.
	LongReference Layout = "g215"
)

// Route is the line between the terminals.
type Route struct {
	LengthKm     float64    `toml:"length_km" range:"0,25000" doc:"The length of the route, unless it lists sections."`
	ExtraDelayMs float64    `toml:"extra_delay_ms" range:"0,2000" doc:"Added to the cable's delay, one way. A satellite hop is about 270."`
	Model        line.Model `toml:"model" oneof:"lumped exact ideal" doc:"One equivalent repeater, every repeater, or no plant and true carriers."`
	Layout       Layout     `toml:"layout" oneof:"direct reference g215" doc:"No stations on the way, the system's reference circuit, or the one for 5000 km."`

	FrequencyOffsetHz float64      `toml:"frequency_offset_hz" range:"-500,500" live:"" doc:"Net carrier error from A to B, added to the oscillators' own. B to A has the opposite."`
	DriveDB           float64      `toml:"drive_db" range:"-40,40" live:"" doc:"Repeater levels against the design (G.228 A.3 b)."`
	TemperatureC      float64      `toml:"temperature_c" range:"-20,45" live:"" doc:"The temperature of the cable. An event moves it in a ramp."`
	Weather           line.Weather `toml:"weather" oneof:"dry wet iced" live:"" doc:"The state of an open-wire line. An event moves it in a ramp."`
	Fading            bool         `toml:"fading" live:"" doc:"Whether radio paths fade of their own accord."`
	Regulation        bool         `toml:"regulation" live:"" doc:"Whether the line, group and higher regulators follow their pilots."`

	OtherSystem        string  `toml:"other_system" doc:"Names the second system in the cable or on the pole. It couples as the plant does, but for a ratio that is given."`
	CrosstalkDB        float64 `toml:"crosstalk_db" range:"10,inf" live:"" doc:"Equal-level far-end ratio from a second system in the cable, at the top of the band."`
	NearEndCrosstalkDB float64 `toml:"near_end_crosstalk_db" range:"10,inf" live:"" doc:"Equal-level ratio from the second system's opposite direction, at the top of the band and before any directional filter."`
	GoToReturnDB       float64 `toml:"go_to_return_db" range:"10,inf" live:"" doc:"Ratio from the line that a terminal receives into the line that it sends."`

	ThermalNoise    bool `toml:"thermal_noise" live:"" doc:"Whether the repeaters add thermal noise."`
	SecondOrder     bool `toml:"second_order" live:"" doc:"Whether the repeaters make second-order products."`
	ThirdOrder      bool `toml:"third_order" live:"" doc:"Whether the repeaters make third-order products."`
	TerminalNoise   bool `toml:"terminal_noise" live:"" doc:"Whether modulators and through filters add their noise (G.222 §4)."`
	OscillatorError bool `toml:"oscillator_error" doc:"Whether each oscillator has a seeded error within G.225."`
}

// Traffic is what the other channels carry.
type Traffic struct {
	Load    testsignals.Load `toml:"load" oneof:"speech noise none" live:"" doc:"Talkers, the flat noise load of G.223, or nothing."`
	LevelDB float64          `toml:"level_db" range:"-60,20" live:"" doc:"The traffic's level against the conventional load."`
}

// Faults are the troubles that a line in good order does not have.
type Faults struct {
	CarrierLeakDBm0   float64 `toml:"carrier_leak_dbm0" range:"-inf,-10" live:"" doc:"The level of each channel's carrier on the line. G.232 §5 allows -26."`
	HumDB             float64 `toml:"hum_db" range:"10,inf" live:"" doc:"How far the sidebands at twice the mains frequency lie below a signal. G.229 asks for 45."`
	JitterDeg         float64 `toml:"jitter_deg" range:"0,90" live:"" doc:"Phase jitter at the mains frequency, peak to peak."`
	InductionMV       float64 `toml:"induction_mv" range:"0,100" live:"" doc:"Psophometric e.m.f. from power lines at each end. G.123 allows 1."`
	MainsHz           int     `toml:"mains_hz" oneof:"50 60" doc:"The frequency of the mains."`
	ImpulsesPerMinute float64 `toml:"impulses_per_minute" range:"0,60000" live:"" doc:"The mean rate of spikes on the line."`
	ImpulseDBm0       float64 `toml:"impulse_dbm0" range:"-80,10" live:"" doc:"The peak level of a spike's click in a channel."`
	LinePilotDB       float64 `toml:"line_pilot_db" range:"-100,10" live:"" doc:"An error in the level of the line pilot as sent."`
	BlockPilotDB      float64 `toml:"block_pilot_db" range:"-100,10" live:"" doc:"An error in the levels of the group and higher pilots as sent."`
	LossDB            float64 `toml:"loss_db" range:"-20,100" live:"" doc:"A flat loss in the first span of each direction."`
	FadeDB            float64 `toml:"fade_db" range:"0,80" live:"" doc:"A fade forced on one radio hop in each direction."`
	Break             bool    `toml:"break" live:"" doc:"Whether the cable is cut."`
}

// A Section is one length of a route that the user lays out.
type Section struct {
	LengthKm float64 `toml:"length_km" range:"0,25000" doc:"The length of the section."`
	System   string  `toml:"system" doc:"Its system, if not the scenario's."`
	Station  string  `toml:"station" oneof:"none channel group supergroup mastergroup supermastergroup assembly" doc:"The blocks that pass whole through the station at its far end."`
}

// A Talker is a recording on another channel.
type Talker struct {
	Channel   string    `toml:"channel" doc:"The channel, by number or path."`
	Direction Direction `toml:"direction" oneof:"ab ba" doc:"The way that the talker speaks."`
	File      string    `toml:"file" doc:"The recording, relative to the scenario file."`
	Raw       string    `toml:"raw" doc:"The format of a file with no header, such as s16le:8000."`
	System    string    `toml:"system" oneof:"own other" doc:"The call's own system, or the second one in the cable."`
	GainDB    float64   `toml:"gain_db" range:"-60,40" doc:"Raises the recording above its own level."`
}

// A Direction is one way of transmission.
type Direction string

// The two directions.
const (
	AB Direction = "ab"
	BA Direction = "ba"
)

// An Event changes keys during the run.
type Event struct {
	AtS   float64           `toml:"at_s" range:"0,1e7" doc:"When the change begins."`
	RampS float64           `toml:"ramp_s" range:"0,1e7" doc:"How long a change of temperature, weather or fade takes. Zero means 5 °C a second, or 2 s for the weather."`
	Set   map[string]string `toml:"set" doc:"The keys and their new values."`
}

// Default returns the scenario that an empty file describes: 960 channels of speech over
// 2500 km, between well-balanced ends.
func Default() Scenario {
	off := math.Inf(1)
	return Scenario{
		Version: FormatVersion, System: "960", Seed: 1,
		Route: Route{
			LengthKm: 2500, Model: line.Lumped, Layout: Direct,
			TemperatureC: line.NominalTemperatureC, Weather: line.Dry, Fading: true, Regulation: true,
			CrosstalkDB: off, NearEndCrosstalkDB: off, GoToReturnDB: off,
			ThermalNoise: true, SecondOrder: true, ThirdOrder: true, TerminalNoise: true, OscillatorError: true,
		},
		Traffic:  Traffic{Load: testsignals.Speech},
		Circuit:  defaultCircuit(),
		Terminal: defaultTerminal(),
		Faults:   Faults{CarrierLeakDBm0: -off, HumDB: off, MainsHz: 50, ImpulseDBm0: -25},
		A:        defaultEnd(),
		B:        defaultEnd(),
	}
}

func defaultSection() Section { return Section{LengthKm: 280, Station: noStation} }
func defaultTalker() Talker   { return Talker{Direction: AB, System: ownSystem} }

const noStation, ownSystem, otherSystem = "none", "own", "other"
