package measure

import "github.com/longlines-fdm/longlines/line"

// terminalEntries lists the measurements whose limits are on the channel equipment.
func terminalEntries() []entry {
	return []entry{
		{
			Measurement: Measurement{
				Name:  "response",
				About: "loss, group delay and phase against frequency",
				Takes: "channel direction",
				Rows:  "channels",
				Run:   untyped(routeResponse),
			},
			scope: onTerminals,
			check: byChannelEquipment((*checker).g232Response, (*checker).g235Response),
			method: "An impulse crosses two terminals back to back, or for G.235 each side alone. Its transform " +
				"gives loss and group delay every 10 Hz.",
		},
		{
			Measurement: Measurement{Name: "suppression"},
			scope:       onTerminals,
			check:       byChannelEquipment((*checker).g232Suppression, (*checker).g235Suppression),
			method: "An impulse crosses the send filter alone, and the receive filter alone. A psophometer reads " +
				"the idle channels beside the group pilot.",
		},
		{
			Measurement: Measurement{
				Name:  "gain",
				About: "gain against level",
				Takes: "channel direction frequency",
				Rows:  "points",
				Run:   untyped(Gain),
			},
		},
		{
			Measurement: Measurement{Name: "linearity"},
			scope:       onTerminals,
			check:       byChannelEquipment((*checker).g232Linearity, (*checker).g235Linearity),
			method:      "Tones rise to +20 dBm0 through two terminals back to back, into a square-law meter.",
		},
		{
			Measurement: Measurement{
				Name:     "leak",
				About:    "carrier leak",
				Rows:     "carriers",
				Headline: "level_dbm0",
				Series:   "channel",
				Against:  "frequency_hz",
				Run:      untyped(CarrierLeak),
			},
			scope:  onTerminals,
			check:  byChannelEquipment((*checker).g232CarrierLeak, (*checker).g235CarrierLeak),
			method: "A selective meter reads the carriers in an idle basic group.",
		},
		{
			Measurement: Measurement{
				Name:     "adjacent",
				About:    "crosstalk into the adjacent channels",
				Takes:    "channel direction seconds",
				Rows:     "ratios",
				Headline: "ratio_db",
				Series:   "into_channel",
				Run:      untyped(AdjacentCrosstalk),
			},
			scope: onTerminals,
			check: byChannelEquipment((*checker).g232AdjacentCrosstalk, (*checker).g235AdjacentCrosstalk),
			method: "The G.227 signal loads a channel of two terminals back to back. A psophometer compares it " +
				"with the next channel on each side.",
		},
		{
			Measurement: Measurement{
				Name:     "modulator",
				About:    "the noise of the channel modulators (G.230)",
				Takes:    "channel direction seconds",
				Rows:     "channels",
				Headline: "noise_pw0p",
				Series:   "channel",
				Against:  "channel",
				Run:      untyped(ModulatorNoise),
			},
			scope: onTerminals,
			check: byChannelEquipment((*checker).g232ModulatorNoise, (*checker).g235ModulatorNoise),
			method: "A psophometer reads a quiet channel of two terminals back to back, with the other eleven " +
				"loaded as in G.230 §1, or for G.235 idle.",
		},
	}
}

// routeEntries lists the measurements of a whole route, from one four-wire point to the other.
func routeEntries() []entry {
	return []entry{
		{
			Measurement: Measurement{
				Name:     "noise",
				About:    "psophometric and C-message noise",
				Takes:    "channel direction seconds",
				Rows:     "channels",
				Headline: "noise_dbm0p",
				Series:   "channel",
				Against:  "line_hz",
				Run:      untyped(Noise),
			},
			scope: onRoute,
			check: (*checker).noise,
			method: "A psophometer reads the bottom, middle and top channels, with the system's conventional load " +
				"on the rest. A second run, with a line that adds nothing, splits the total. Open wire is " +
				"wet, and radio does not fade.",
		},
		{
			Measurement: Measurement{
				Name:     "npr",
				About:    "the noise power ratio (G.228)",
				Takes:    "channel direction seconds",
				Rows:     "slots",
				Headline: "npr_db",
				Series:   "frequency_hz",
				Against:  "frequency_hz",
				Run:      untyped(NPR),
			},
			scope: onRoute,
			check: (*checker).npr,
			method: "Under the same load, a receiver 1.74 kHz wide reads each slot of G.228 empty and then " +
				"filled. Equation A-2 turns the ratio into noise. A band with no slots uses its bottom and " +
				"top channels.",
		},
		{
			Measurement: Measurement{
				Name:     "level",
				About:    "the selective level of a tone",
				Takes:    "channel direction seconds frequency level",
				Rows:     "channels",
				Headline: "level_dbm0",
				Series:   "channel",
				Against:  "channel",
				Run:      untyped(Tone),
			},
		},
		{
			Measurement: Measurement{
				Name:     "frequency",
				About:    "the frequency error",
				Takes:    "channel direction seconds frequency level",
				Rows:     "channels",
				Headline: "frequency_error_hz",
				Series:   "channel",
				Against:  "channel",
				Run:      untyped(Tone),
			},
		},
		{
			Measurement: Measurement{
				Name:     "hum",
				About:    "the sidebands of mains hum",
				Takes:    "channel direction seconds frequency level",
				Rows:     "channels",
				Headline: "sideband_db",
				Series:   "channel",
				Against:  "channel",
				Run:      untyped(Tone),
			},
		},
		{
			Measurement: Measurement{
				Name:     "jitter",
				About:    "phase jitter",
				Takes:    "channel direction seconds frequency level",
				Rows:     "channels",
				Headline: "jitter_deg",
				Series:   "channel",
				Against:  "channel",
				Run:      untyped(Tone),
			},
		},
		{
			Measurement: Measurement{Name: "tone"},
			scope:       onRoute,
			check:       (*checker).tone,
			method: "A tone of 1020 Hz at -10 dBm0 crosses the bottom, middle and top channels of the idle route, " +
				"into a wave analyser and a jitter meter.",
		},
		{
			Measurement: Measurement{
				Name:     "crosstalk",
				About:    "intelligible crosstalk",
				Takes:    "channel direction seconds",
				Rows:     "ratios",
				Headline: "ratio_db",
				Series:   "coupling",
				Run:      untyped(Crosstalk),
			},
			scope: onRoute,
			check: (*checker).crosstalk,
			method: "Tones of 0 dBm0 enter one channel of the idle route, in each direction and on any second " +
				"system. A selective meter reads its group; with no crosstalk it reads the noise. For G.233, " +
				"for G.232's ratio A between the high-frequency points, and for the pilots, the terminals " +
				"are back to back. Crosstalk at a pilot is what the line gains when the two directions " +
				"are coupled.",
		},
		{
			Measurement: Measurement{
				Name:     "beat",
				About:    "intelligible crosstalk by way of the line pilot",
				Takes:    "direction seconds",
				Rows:     "ratios",
				Headline: "ratio_db",
				Series:   "into_channel",
				Run:      untyped(PilotCrosstalk),
			},
		},
		{
			Measurement: Measurement{
				Name:     "pilots",
				About:    "the levels of the pilots",
				Takes:    "direction",
				Rows:     "pilots",
				Headline: "error_db",
				Series:   "point",
				Against:  "frequency_hz",
				Run:      untyped(Pilots),
			},
			scope:  onRoute,
			check:  (*checker).pilots,
			method: "A selective meter reads every pilot on the idle line, as sent and as received.",
		},
		{
			Measurement: Measurement{
				Name:     "impulses",
				About:    "a count of clicks",
				Takes:    "channel direction seconds level",
				Rows:     "channels",
				Headline: "impulses",
				Series:   "channel",
				Against:  "channel",
				Run:      untyped(Impulses),
			},
			scope: onRoute,
			check: (*checker).impulses,
			method: "A counter watches a quiet channel of the idle route. A brief count can only show that the limit " +
				"is missed, so a plain check lists it as not checked. If this kind is named, the count " +
				"lasts the clause's five minutes.",
		},
		{
			Measurement: Measurement{Name: "interference"},
			scope:       onRoute,
			check:       (*checker).interference,
			method: "A wave analyser searches the idle, noiseless line for the channel that holds most, and then " +
				"reads that channel.",
		},
	}
}

// echoEntries lists the measurements of end B and its echo control.
func echoEntries() []entry {
	return []entry{
		{
			Measurement: Measurement{
				Name:     "echo",
				About:    "echo loss, stability loss, round trip and phase roll",
				Headline: "echo_loss_db",
				Run:      untyped(Echo),
			},
		},
		{
			Measurement: Measurement{Name: "canceller"},
			scope:       onCanceller,
			check:       (*checker).canceller,
			method: "The composite source signal enters end B's canceller, off the circuit, and returns by echo " +
				"paths with 6 dB of loss. A meter of 35 ms reads what is sent, after noise, double talk, " +
				"silence, tones or a change of path, and with a carrier circuit in the path.",
		},
	}
}

// linePlantEntries lists the checks of repeaters, stations and cable.
func linePlantEntries() []entry {
	return []entry{
		{
			Measurement: Measurement{Name: "repeater"},
			scope:       onEachCable,
			check:       (*checker).repeater,
			method: "One span carries no pilots. A tone's second harmonic is read in the channel where it lands. " +
				"Two tones rise by steps of 1 dB: their product 2A - B gives the third harmonic, and the " +
				"overload point where it leaves its cubic law (G.223 §6.1). A quiet top channel gives the " +
				"noise figure.",
		},
		{
			Measurement: Measurement{Name: "through"},
			scope:       onStations,
			check:       (*checker).through,
			method: "The response of each rank's through filter is calculated. Tones then enter the edge channels " +
				"of a group that a station drops, and a meter reads them at the far end.",
		},
		{
			Measurement: Measurement{Name: "coupling"},
			scope:       onEachCable,
			check:       (*checker).coupling,
			method: "A tone enters the top channel of a second system of the same kind, over one span. A " +
				"selective meter reads the same channel of the first.",
		},
		{
			Measurement: Measurement{Name: "regulation"},
			scope:       onEachCable,
			check:       (*checker).regulation,
			method: "A selective meter on the line reads tones in the bottom, middle and top channels, before and " +
				"after the cable's loss, weather or temperature changes. It then follows the main pilot " +
				"through a step of 2 dB.",
		},
		{
			Measurement: Measurement{Name: "section"},
			scope:       onEachCable,
			check:       (*checker).sectionFrequencyError,
			method:      "A tone crosses one section of the reference circuit, into a wave analyser.",
		},
		{
			Measurement: Measurement{Name: "television"},
			scope:       onEachCable,
			check:       (*checker).television,
			method: "Noise with gaps in it fills the television channels of the reference length, and a wave " +
				"analyser reads the gaps: with the line idle, and under the load of G.223. Over one span, the " +
				"response at the channel's lowest edge shows the echo.",
		},
	}
}

// radioEntries lists the checks that are each for one radio medium.
func radioEntries() []entry {
	return []entry{
		{
			Measurement: Measurement{Name: "fading"},
			scope:       onMedium,
			medium:      line.RadioRelay,
			check:       (*checker).fading,
			method: "A psophometer reads the top channel under the G.223 load in calm, and an idle one in a " +
				"forced fade. The hops then fade for 30 days at their own rate, with no signal, and what they " +
				"add to the calm reading is counted.",
		},
		{
			Measurement: Measurement{Name: "baseband"},
			scope:       onMedium,
			medium:      line.RadioRelay,
			check:       (*checker).baseband,
			method: "Tones cross the bottom, middle and top channels. Where radio meets cable, the line arrives " +
				"once with its pilots sent and once without, and a selective meter reads the difference.",
		},
		{
			Measurement: Measurement{Name: "hf"},
			scope:       onMedium,
			medium:      line.HFRadio,
			check:       (*checker).hf,
			method: "An impulse and tones cross a steady path, and a forced fade. Over the fading path, a faint " +
				"tone enters B's suppressor for 20 s, and its gaps are timed.",
		},
		{
			Measurement: Measurement{Name: "maritime"},
			scope:       onMedium,
			medium:      line.Satellite,
			check:       (*checker).maritime,
			method: "An impulse crosses the circuit and the ship's hybrid. Tones cross the compandor, and a " +
				"psophometer reads the noise beside them and without them, which count one third and two " +
				"thirds (Supplement 23 §1.2.4).",
		},
	}
}
