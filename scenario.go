package longlines

import (
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
)

// FormatVersion is the version of the scenario format that this package reads and writes.
const FormatVersion = 1

// A Scenario describes a call. Start from [Default] or [Parse]: the zero value is not valid.
//
// Each field is a key of the TOML file. Its tags say what the key means (doc), what it may be
// (range, oneof), whether an event may change it (live), and what it needs of a medium (needs)
// or of other keys (when).
type Scenario struct {
	Version    int    `toml:"version" range:"1,1" doc:"The version of the format."`
	Title      string `toml:"title" doc:"One line that says what the scenario shows."`
	Listen     string `toml:"listen" doc:"What to listen for."`
	Ear        string `toml:"ear" oneof:"a b both" optional:"" doc:"Whose ear hears that. The console and listen start with it."`
	System     string `toml:"system" form:"path" control:"Route/System" doc:"The line system: a name, an alias, or a .toml file of your own, relative to the scenario file."`
	Definition string `toml:"definition" when:"system=custom" doc:"The text of a system file, for system = \"custom\"."`
	Seed       int    `toml:"seed" range:"0,9e15" doc:"Picks the noise, the traffic and the plant's tolerances."`

	Route    Route    `toml:"route"`
	Traffic  Traffic  `toml:"traffic"`
	Circuit  Circuit  `toml:"circuit"`
	Terminal Terminal `toml:"terminal"`
	Faults   Faults   `toml:"faults"`
	A        End      `toml:"a"`
	B        End      `toml:"b"`

	Sections []Section `toml:"section"`
	Filters  []Filter  `toml:"filter"`
	Services []Service `toml:"service"`
	Talkers  []Talker  `toml:"talker"`
	Calls    []Call    `toml:"call"`
	Events   []Event   `toml:"event"`

	// filterTexts is what ReadFiles has parsed the filters' coefficients as.
	filterTexts filters.Texts
	// recordings is the speech that ReadFiles has found for Traffic.Recordings.
	recordings loadedRecordings
	// recordingsDir is where the files of talkers and calls are. It is empty until ReadFiles has met one.
	recordingsDir string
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
	LengthKm     float64    `toml:"length_km" range:"0,25000" control:"Route/Length" doc:"The length of the route, unless it lists sections."`
	ExtraDelayMs float64    `toml:"extra_delay_ms" range:"0,2000" control:"Route/Extra delay" doc:"Added to the cable's delay, one way. A satellite hop is about 270."`
	Model        line.Model `toml:"model" oneof:"lumped exact ideal" doc:"One equivalent repeater, every repeater, or no plant and true carriers."`
	Layout       Layout     `toml:"layout" oneof:"direct reference g215" control:"Route/Stations" menu:"direct=None,reference=Reference,g215=G.215" doc:"No stations on the way, the system's reference circuit, or the one for 5000 km."`
	Through      string     `toml:"through" oneof:"standard equalised faulty flat" optional:"" control:"Filters/Through" doc:"The filters at through stations: to G.242, with their delay equalised too, leaking, or one gain for each channel."`

	FrequencyOffsetHz float64      `toml:"frequency_offset_hz" range:"-500,500" live:"8ms" control:"Plant/Carrier error" doc:"Net carrier error from A to B, added to the oscillators' own. B to A has the opposite."`
	PhaseRollHz       float64      `toml:"phase_roll_hz" range:"-50,50" live:"8ms" control:"Plant/Phase roll" doc:"The carrier error that is left round the loop, so that an echo returns that much higher. It is added from B to A."`
	DriveDB           float64      `toml:"drive_db" range:"-40,40" live:"" needs:"line plant" control:"Loading/Drive" when:"model!=ideal" doc:"Repeater levels against the design (G.228 A.3 b)."`
	TemperatureC      float64      `toml:"temperature_c" range:"-20,45" live:"ramp" needs:"cable" control:"Plant/Line temperature" when:"model!=ideal" doc:"The temperature of the cable. An event moves it in a ramp."`
	Weather           line.Weather `toml:"weather" oneof:"dry wet iced" live:"ramp" needs:"open wire" control:"Plant/Weather" when:"model!=ideal" doc:"The state of an open-wire line. An event moves it in a ramp."`
	Fading            bool         `toml:"fading" live:"" needs:"radio" control:"Plant/Natural fading" when:"model!=ideal" doc:"Whether radio paths fade of their own accord."`
	HFPath            line.HFPath  `toml:"hf_path" oneof:"moderate good poor flutter" optional:"" live:"" needs:"HF radio" control:"Plant/HF path" when:"model!=ideal fading=true" doc:"The delay and Doppler spread of the two sky waves, after CCIR 520."`
	HFFixedGain       bool         `toml:"hf_fixed_gain" live:"" needs:"HF radio" control:"Plant/HF gain fixed" when:"model!=ideal" doc:"Takes out the gain controls of transmitter and receiver. The circuit is then linear, and its fades are Rayleigh."`
	Regulation        bool         `toml:"regulation" live:"" needs:"multiplex" control:"Plant/Pilot regulation" when:"model!=ideal" doc:"Whether the line, group and higher regulators follow their pilots."`
	LinePilotsKHz     string       `toml:"line_pilots_khz" form:"names" doc:"A coaxial line's auxiliary pilots, or its other main pilot, from those that its Recommendation allows: [60, 4287], say."`

	OtherSystem        string  `toml:"other_system" form:"path" doc:"Names the second system in the cable or on the pole. It couples as the plant does, but for a ratio that is given."`
	CrosstalkDB        float64 `toml:"crosstalk_db" range:"10,inf" live:"" control:"Loading/Far-end crosstalk" doc:"Equal-level far-end ratio from a second system in the cable, at the top of the band."`
	NearEndCrosstalkDB float64 `toml:"near_end_crosstalk_db" range:"10,inf" live:"" control:"Loading/Near-end crosstalk" doc:"Equal-level ratio from the second system's opposite direction, at the top of the band and before any directional filter."`
	GoToReturnDB       float64 `toml:"go_to_return_db" range:"10,inf" live:"" doc:"Ratio from the line that a terminal receives into the line that it sends."`

	ThermalNoise    bool `toml:"thermal_noise" live:"" needs:"line plant" when:"model!=ideal" doc:"Whether the repeaters add thermal noise."`
	SecondOrder     bool `toml:"second_order" live:"" needs:"repeaters" when:"model!=ideal" doc:"Whether the repeaters make second-order products."`
	ThirdOrder      bool `toml:"third_order" live:"" needs:"repeaters" when:"model!=ideal" doc:"Whether the repeaters make third-order products."`
	TerminalNoise   bool `toml:"terminal_noise" live:"" when:"model!=ideal" doc:"Whether modulators and through filters add their noise (G.222 §4)."`
	OscillatorError bool `toml:"oscillator_error" when:"model!=ideal" doc:"Whether each oscillator has a seeded error within G.225."`
}

// Circuit is the four-wire circuit that A and B talk on. Where the route goes down to
// channels on the way, it is a chain of circuits in tandem, one on each [Link].
type Circuit struct {
	Channel         string  `toml:"channel" doc:"The channel: a number, a path, or middle (the default) or last, with any step, as in last-5."`
	LossDB          float64 `toml:"loss_db" range:"-40,60" live:"" control:"Route/Circuit loss" doc:"The four-wire loss, each way. Negative is gain."`
	Tandem          int     `toml:"tandem" range:"1,12" doc:"Cuts a direct route into this many equal four-wire circuits. By satellite, each is a whole hop."`
	LossDeviationDB float64 `toml:"loss_deviation_db" range:"0,6" doc:"The standard deviation of each circuit's seeded error of loss. G.122 §2.2 allows 1."`
	Compandor       bool    `toml:"compandor" doc:"Whether each circuit has a 2:1 compandor."`
	Conditioning    string  `toml:"conditioning" oneof:"none m1020" optional:"" control:"Filters/Conditioning" menu:"none=None,m1020=M.1020" doc:"Whether the circuit's loss and delay are equalised for data (M.1020)."`
	Signalling      string  `toml:"signalling" oneof:"none low high" when:"signal_ab=true|signal_ba=true" doc:"Out-of-band signalling at 3825 Hz, at -20 or -5 dBm0 (G.232 Annex B)."`
	SignalAB        bool    `toml:"signal_ab" live:"" doc:"Whether A sends the signalling tone."`
	SignalBA        bool    `toml:"signal_ba" live:"" doc:"Whether B sends the signalling tone."`

	RoundTripMs *float64 `toml:"round_trip_ms" range:"0,4000" optional:"" live:"" control:"Route/Round trip" doc:"The delay of each party's echo at 1 kHz, from their four-wire send point back to the receive point. Delay is added in this call alone, half each way."`
}

// An End is the plant between the four-wire circuit and one party.
type End struct {
	Termination  string  `toml:"termination" oneof:"two-wire four-wire" live:"" doc:"A hybrid and a telephone, or the file straight in and out at 0 dBr."`
	RPadDB       float64 `toml:"r_pad_db" range:"-20,60" live:"" when:"termination=two-wire" doc:"All the loss from 0 dBr to the two-wire port (G.121 Annex C)."`
	TPadDB       float64 `toml:"t_pad_db" range:"-20,60" live:"" when:"termination=two-wire" doc:"All the loss from the two-wire port to 0 dBr."`
	Port         string  `toml:"port" live:"" form:"network" when:"termination=two-wire subscriber=fixed" doc:"The impedance of the two-wire port: a name, ohms, or a network such as 270+(750||150n)."`
	Balance      string  `toml:"balance" live:"" form:"network" control:"End/Balance" menu:"etsi=ETSI,bt=BT,germany=Germany,usa=USA,900=900 Ω,600=600 Ω,300=300 Ω,150=150 Ω,open=Open" when:"termination=two-wire subscriber=fixed echo_path=hybrid" doc:"The hybrid's balance network."`
	Cable        string  `toml:"cable" live:"" form:"network" when:"termination=two-wire subscriber=fixed loop_km!=0" doc:"The subscriber's cable: a diameter, a gauge, or pieces in series."`
	LoopKm       float64 `toml:"loop_km" range:"0,50" live:"" control:"End/Loop" when:"termination=two-wire subscriber=fixed" doc:"The length of that cable."`
	Set          string  `toml:"set" live:"" form:"network" control:"End/Telephone" menu:"600=600 Ω,etsi=ETSI,open=On hook,short=Shorted" when:"termination=two-wire subscriber=fixed" doc:"The impedance of the telephone. It may be open or short."`
	SetSLRDB     float64 `toml:"set_slr_db" range:"-20,40" live:"" when:"termination=two-wire" doc:"The telephone's send loudness rating. At 5 it sends a file at its own level; more is quieter."`
	SetRLRDB     float64 `toml:"set_rlr_db" range:"-30,30" live:"" when:"termination=two-wire" doc:"The telephone's receive loudness rating. At -8 the level at its terminals is heard; more is quieter."`
	SetBalance   string  `toml:"set_balance" live:"" form:"network" when:"termination=two-wire sidetone=true" doc:"The balance network of the telephone's own hybrid, which sets the sidetone."`
	Sidetone     bool    `toml:"sidetone" live:"" when:"termination=two-wire" doc:"Whether the party hears their own voice in the telephone."`
	Codec        string  `toml:"codec" oneof:"none alaw ulaw" live:"" doc:"The coding law of a digital exchange port."`
	EchoControl  string  `toml:"echo_control" oneof:"none suppressor canceller" live:"" control:"End/Echo control" doc:"Removes this end's echo, which the other party would hear."`
	NLP          bool    `toml:"nlp" live:"" when:"echo_control=canceller" doc:"Whether a canceller's non-linear processor cuts the echo that it leaves."`
	ComfortNoise bool    `toml:"comfort_noise" live:"" when:"echo_control=canceller nlp=true" doc:"Whether noise fills the gaps that the non-linear processor cuts."`
	TailMs       float64 `toml:"tail_ms" range:"0,128" live:"" when:"echo_control=canceller" doc:"The longest echo path that a canceller models. A longer one learns more slowly. Zero means 24."`

	EchoPath          string  `toml:"echo_path" live:"" form:"path" when:"termination=two-wire" doc:"An impulse response, in place of the echo of the hybrid and pads: a file of sound or text, relative to the scenario file, or the taps themselves at 8 kHz."`
	Handset           string  `toml:"handset" oneof:"flat irs carbon" optional:"" live:"" control:"End/Handset" when:"termination=two-wire" doc:"No response, that of P.48's intermediate reference system, or that with a carbon microphone."`
	RoomNoiseDBA      float64 `toml:"room_noise_dba" range:"-inf,100" live:"" when:"termination=two-wire" doc:"The noise of the room, which the microphone picks up. A quiet home has 35, and an office 55."`
	NationalNoisePW0p float64 `toml:"national_noise_pw0p" range:"0,1e7" live:"" when:"termination=two-wire" doc:"The noise that the national network sends. G.123 §4 allows 4000, and 4 for each km."`

	TailCircuitMs float64 `toml:"tail_circuit_ms" range:"0,60" live:"" when:"termination=two-wire" doc:"The delay, one way, of a carrier circuit between the echo control and the hybrid or echo_path. It passes 300 to 3400 Hz. Zero is none."`
	TailRollHz    float64 `toml:"tail_roll_hz" range:"-50,50" live:"" when:"termination=two-wire tail_circuit_ms!=0" doc:"The phase roll of that circuit, which this end's canceller meets. It is added to what the end sends."`

	Subscriber string   `toml:"subscriber" oneof:"fixed random" optional:"" live:"" control:"End/Subscriber" when:"termination=two-wire" doc:"Whether the seed and the channel draw the loop, the telephone and the exchange's impedances, in place of those keys."`
	EchoLossDB *float64 `toml:"echo_loss_db" range:"-20,120" optional:"" live:"" control:"End/Echo loss" doc:"Scales this end's echo path, keeping its shape, to that loss before any echo control (G.122 §4.2)."`
	TELRDB     *float64 `toml:"telr_db" range:"0,100" optional:"" live:"" control:"End/TELR" doc:"The talker echo loudness rating of this party's own voice, before any echo control. It scales the other end's echo path."`
	SpeechDBm0 *float64 `toml:"speech_dbm0" range:"-60,10" optional:"" live:"" control:"End/Speech level" doc:"Brings this party's recording to that active speech level (P.56) at the four-wire send point."`

	// Canceller is not a key, so no file can name one. If set, it takes the place of the built-in
	// canceller while EchoControl is "canceller".
	Canceller CancellerOpener `json:"-"`
}

// Faults are the troubles that a line in good order does not have.
type Faults struct {
	CarrierLeakDBm0   float64 `toml:"carrier_leak_dbm0" range:"-inf,-10" live:"" doc:"The level of each channel's carrier on the line. G.232 §5 allows -26."`
	HumDB             float64 `toml:"hum_db" range:"10,inf" live:"" doc:"How far the sidebands at twice the mains frequency lie below a signal. G.229 asks for 45."`
	JitterDeg         float64 `toml:"jitter_deg" range:"0,90" live:"" doc:"Phase jitter at the mains frequency, peak to peak."`
	InductionMV       float64 `toml:"induction_mv" range:"0,100" live:"" doc:"Psophometric e.m.f. from power lines at each end. G.123 allows 1."`
	MainsHz           int     `toml:"mains_hz" oneof:"50 60" when:"hum_db!=off|jitter_deg!=0|induction_mv!=0" doc:"The frequency of the mains."`
	ImpulsesPerMinute float64 `toml:"impulses_per_minute" range:"0,60000" live:"" doc:"The mean rate of spikes on the line."`
	ImpulseDBm0       float64 `toml:"impulse_dbm0" range:"-80,10" live:"" when:"impulses_per_minute!=0" doc:"The peak level of a spike's click in a channel."`
	LinePilotDB       float64 `toml:"line_pilot_db" range:"-100,10" live:"" doc:"An error in the level of the line pilot as sent."`
	BlockPilotDB      float64 `toml:"block_pilot_db" range:"-100,10" live:"" doc:"An error in the levels of the group and higher pilots as sent."`
	BroadcastKHz      float64 `toml:"broadcast_khz" range:"0,70000" doc:"The frequency of a broadcast transmitter that enters the line (G.221 §4). Zero is none."`
	BroadcastDBm0     float64 `toml:"broadcast_dbm0" range:"-120,10" live:"" when:"broadcast_khz!=0" doc:"The level of its carrier. G.221 §5 allows -65 in a channel."`
	GroupCrosstalkDB  float64 `toml:"group_crosstalk_db" range:"0,inf" live:"" doc:"The ratio of intelligible crosstalk between neighbouring channels of a group. G.232 §9.1 asks for 65. Zero is off too."`
	LossDB            float64 `toml:"loss_db" range:"-20,100" live:"" doc:"A flat loss in the first span of each direction."`
	FadeDB            float64 `toml:"fade_db" range:"0,80" live:"ramp" needs:"radio" control:"Plant/Forced fade" when:"route.model!=ideal" doc:"A fade forced on one radio hop in each direction."`
	Break             bool    `toml:"break" live:"" control:"Plant/Break the line" doc:"Whether the cable is cut."`
}

// A Section is one length of a route that the user lays out.
type Section struct {
	LengthKm float64 `toml:"length_km" range:"0,25000" default:"280" doc:"The length of the section."`
	System   string  `toml:"system" form:"path" doc:"Its system, if not the scenario's."`
	Station  string  `toml:"station" oneof:"none channel group supergroup mastergroup supermastergroup assembly" default:"none" doc:"The blocks that pass whole through the station at its far end."`
	Drop     string  `toml:"drop" form:"names" doc:"Blocks that end at that station, such as [\"group.9.2\"]. Fresh traffic takes their place."`
}

// A Direction is one way of transmission.
type Direction string

// The two directions.
const (
	AB Direction = "ab"
	BA Direction = "ba"
)

// way returns the direction as the engine has it.
func (d Direction) way() engine.Way {
	if d == BA {
		return engine.BA
	}
	return engine.AB
}

// An Event changes keys during the run.
type Event struct {
	AtS   float64           `toml:"at_s" range:"0,1e7" doc:"When the change begins."`
	RampS float64           `toml:"ramp_s" range:"0,1e7" doc:"How long a change of temperature, weather or fade takes. Zero means 5 °C a second, 2 s for the weather, or 50 ms for a fade."`
	Set   map[string]string `toml:"set" doc:"The keys and their new values."`
}

// Words that the code looks for in the values of keys.
const (
	// none is no station, no signalling, and so on.
	none = "none"
	// fourWire is the termination that has no hybrid and no telephone.
	fourWire = "four-wire"
	// channelStation is the station that goes down to channels, and so ends a link.
	channelStation = "channel"
)
