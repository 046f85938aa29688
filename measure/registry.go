package measure

import (
	"context"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
)

// A Measurement is one of this package's, for a program that chooses them by name.
type Measurement struct {
	Name, About string
	// Takes has a word for each option that it heeds: channel, direction, seconds, frequency and level.
	Takes string
	// Rows is what its results are called, or empty if it has only one.
	Rows string
	// Headline is the JSON name of a result's main figure, unless the results are curves. Series
	// tells the results apart, and Against is what to draw the headline against. Any may be empty.
	Headline, Series, Against string
	// Run returns what the measurement's own function does.
	Run func(context.Context, longlines.Scenario, Options) (any, error)
}

// A Kind is one measurement that [Check] makes.
type Kind struct {
	Name string
	// Method says how it is measured.
	Method string
}

// An entry is a measurement, a check, or both.
type entry struct {
	Measurement
	method string
	// check holds the readings to their limits. It applies within a scope, or to routes that have a medium.
	check  func(*checker) error
	scope  scope
	medium line.Medium
}

// A scope is the plant that a check is made on.
type scope int

const (
	onTerminals scope = iota + 1 // each standard kind of channel equipment, back to back
	onRoute                      // each way
	onStations                   // each rank of through filter
	onEachCable                  // one span of each system that has cable, each way
	onCanceller                  // that of end B, off the circuit
)

func registry() []entry {
	const timed, toned = "channel direction seconds", "channel direction seconds frequency level"
	return []entry{
		{
			Measurement: Measurement{"response", "loss, group delay and phase against frequency", "channel direction", "channels", "", "", "", untyped(routeResponse)},
			scope:       onTerminals, check: eitherGroup((*checker).response, (*checker).narrowResponse),
			method: "An impulse crosses two terminals back to back, or for G.235 each side alone. Its transform gives loss and group delay every 10 Hz.",
		},
		{
			Measurement: Measurement{Name: "suppression"},
			scope:       onTerminals, check: eitherGroup((*checker).suppression, (*checker).narrowSuppression),
			method: "An impulse crosses the send filter alone, and the receive filter alone. A psophometer reads the idle channels beside the group pilot.",
		},
		{Measurement: Measurement{"gain", "gain against level", "channel direction frequency", "points", "", "", "", untyped(Gain)}},
		{
			Measurement: Measurement{Name: "linearity"},
			scope:       onTerminals, check: eitherGroup((*checker).linearity, (*checker).narrowLinearity),
			method: "Tones rise to +20 dBm0 through two terminals back to back, into a square-law meter.",
		},
		{
			Measurement: Measurement{"leak", "carrier leak", "", "carriers", "level_dbm0", "channel", "frequency_hz", untyped(CarrierLeak)},
			scope:       onTerminals, check: eitherGroup((*checker).leak, (*checker).narrowLeak),
			method: "A selective meter reads the carriers in an idle basic group.",
		},
		{
			Measurement: Measurement{"adjacent", "crosstalk into the adjacent channels", timed, "ratios", "ratio_db", "into_channel", "", untyped(AdjacentCrosstalk)},
			scope:       onTerminals, check: eitherGroup((*checker).adjacent, (*checker).narrowAdjacent),
			method: "The G.227 signal loads a channel of two terminals back to back. A psophometer compares it with the next channel on each side.",
		},
		{
			Measurement: Measurement{"modulator", "the noise of the channel modulators (G.230)", timed, "channels", "noise_pw0p", "channel", "channel", untyped(ModulatorNoise)},
			scope:       onTerminals, check: eitherGroup((*checker).modulator, (*checker).narrowModulator),
			method: "A psophometer reads a quiet channel of two terminals back to back, with the other eleven loaded as in G.230 §1, or for G.235 idle.",
		},
		{
			Measurement: Measurement{"noise", "psophometric and C-message noise", timed, "channels", "noise_dbm0p", "channel", "line_hz", untyped(Noise)},
			scope:       onRoute, check: (*checker).noise,
			method: "A psophometer reads the bottom, middle and top channels, with the system's conventional load on the rest. A second run, with a line that adds nothing, splits the total. Open wire is wet, and radio does not fade.",
		},
		{
			Measurement: Measurement{"npr", "the noise power ratio (G.228)", timed, "slots", "npr_db", "frequency_hz", "frequency_hz", untyped(NPR)},
			scope:       onRoute, check: (*checker).npr,
			method: "Under the same load, a receiver 1.74 kHz wide reads each slot of G.228 empty and then filled. Equation A-2 turns the ratio into noise. A band with no slots uses its bottom and top channels.",
		},
		{Measurement: Measurement{"level", "the selective level of a tone", toned, "channels", "level_dbm0", "channel", "channel", untyped(Tone)}},
		{Measurement: Measurement{"frequency", "the frequency error", toned, "channels", "frequency_error_hz", "channel", "channel", untyped(Tone)}},
		{Measurement: Measurement{"hum", "the sidebands of mains hum", toned, "channels", "sideband_db", "channel", "channel", untyped(Tone)}},
		{Measurement: Measurement{"jitter", "phase jitter", toned, "channels", "jitter_deg", "channel", "channel", untyped(Tone)}},
		{
			Measurement: Measurement{Name: "tone"},
			scope:       onRoute, check: (*checker).tone,
			method: "A tone of 1020 Hz at -10 dBm0 crosses the bottom, middle and top channels of the idle route, into a wave analyser and a jitter meter.",
		},
		{
			Measurement: Measurement{"crosstalk", "intelligible crosstalk", timed, "ratios", "ratio_db", "coupling", "", untyped(Crosstalk)},
			scope:       onRoute, check: (*checker).crosstalk,
			method: "Tones of 0 dBm0 enter one channel of the idle route, in each direction and on any second system. A selective meter reads its group; with no crosstalk it reads the noise. For G.233 the terminals are back to back.",
		},
		{Measurement: Measurement{"beat", "intelligible crosstalk by way of the line pilot", "direction seconds", "ratios", "ratio_db", "into_channel", "", untyped(PilotCrosstalk)}},
		{
			Measurement: Measurement{"pilots", "the levels of the pilots", "direction", "pilots", "error_db", "point", "frequency_hz", untyped(Pilots)},
			scope:       onRoute, check: (*checker).pilots,
			method: "A selective meter reads every pilot on the idle line, as sent and as received.",
		},
		{
			Measurement: Measurement{"impulses", "a count of clicks", timed + " level", "channels", "impulses", "channel", "channel", untyped(Impulses)},
			scope:       onRoute, check: (*checker).impulses,
			method: "A counter watches a quiet channel of the idle route, for long enough to see several of any spikes that the scenario has, up to 30 s.",
		},
		{
			Measurement: Measurement{Name: "interference"}, scope: onRoute, check: (*checker).interference,
			method: "A wave analyser searches the idle, noiseless line for the channel that holds most, and then reads that channel.",
		},
		{Measurement: Measurement{"echo", "echo loss, stability loss and round trip", "", "", "echo_loss_db", "", "", untyped(Echo)}},
		{
			Measurement: Measurement{Name: "canceller"}, scope: onCanceller, check: (*checker).canceller,
			method: "The composite source signal enters end B's canceller, off the circuit, and returns by echo paths with 6 dB of loss. A meter of 35 ms reads what is sent, after noise, double talk, silence, tones or a change of path.",
		},
		{
			Measurement: Measurement{Name: "repeater"}, scope: onEachCable, check: (*checker).repeater,
			method: "One span carries no pilots. A tone's second harmonic is read in the channel where it lands. Two tones rise by steps of 1 dB: their product 2A - B gives the third harmonic, and the overload point where it leaves its cubic law (G.223 §6.1). A quiet top channel gives the noise figure.",
		},
		{
			Measurement: Measurement{Name: "through"}, scope: onStations, check: (*checker).through,
			method: "The response of each rank's through filter is calculated. Tones then enter the edge channels of a group that a station drops, and a meter reads them at the far end.",
		},
		{
			Measurement: Measurement{Name: "coupling"}, scope: onEachCable, check: (*checker).coupling,
			method: "A tone enters the top channel of a second system of the same kind, over one span. A selective meter reads the same channel of the first.",
		},
		{
			Measurement: Measurement{Name: "regulation"}, scope: onEachCable, check: (*checker).regulation,
			method: "A selective meter on the line reads tones in the bottom, middle and top channels, before and after the cable's loss, weather or temperature changes. It then follows the main pilot through a step of 2 dB.",
		},
		{
			Measurement: Measurement{Name: "section"}, scope: onEachCable, check: (*checker).section,
			method: "A tone crosses one section of the reference circuit, into a wave analyser.",
		},
		{
			Measurement: Measurement{Name: "television"}, scope: onEachCable, check: (*checker).television,
			method: "Noise with gaps in it fills the television channels of the reference length, and a wave analyser reads the gaps: with the line idle, and under the load of G.223. Over one span, the response at the channel's lowest edge shows the echo.",
		},
		{
			Measurement: Measurement{Name: "fading"}, medium: line.RadioRelay, check: (*checker).fading,
			method: "A psophometer reads the top channel under the G.223 load in calm, and an idle one in a forced fade. The hops then fade for 30 days at their own rate, with no signal, and what they add to the calm reading is counted.",
		},
		{
			Measurement: Measurement{Name: "baseband"}, medium: line.RadioRelay, check: (*checker).baseband,
			method: "Tones cross the bottom, middle and top channels. Where radio meets cable, the line arrives once with its pilots sent and once without, and a selective meter reads the difference.",
		},
		{
			Measurement: Measurement{Name: "hf"}, medium: line.HFRadio, check: (*checker).hf,
			method: "An impulse and tones cross a steady path, and a forced fade. Over the fading path, a faint tone enters B's suppressor for 20 s, and its gaps are timed.",
		},
		{
			Measurement: Measurement{Name: "maritime"}, medium: line.Satellite, check: (*checker).maritime,
			method: "An impulse crosses the circuit and the ship's hybrid. Tones cross the compandor, and a psophometer reads the noise beside them and without them, which count one third and two thirds (Supplement 23 §1.2.4).",
		},
	}
}

func untyped[T any](measure func(context.Context, longlines.Scenario, Options) (T, error)) func(context.Context, longlines.Scenario, Options) (any, error) {
	return func(ctx context.Context, s longlines.Scenario, o Options) (any, error) { return measure(ctx, s, o) }
}

func routeResponse(ctx context.Context, s longlines.Scenario, o Options) ([]StageResponse, error) {
	return Response(ctx, s, Route, o)
}

// Measurements lists those that can be made by name.
func Measurements() (all []Measurement) {
	for _, e := range registry() {
		if e.Run != nil {
			all = append(all, e.Measurement)
		}
	}
	return all
}

// Kinds lists the measurements of [Check]: those on the channel equipment, on the route, on
// a canceller, on each system's line plant, and on radio.
func Kinds() (all []Kind) {
	for _, e := range registry() {
		if e.check != nil {
			all = append(all, Kind{e.Name, e.method})
		}
	}
	return all
}
