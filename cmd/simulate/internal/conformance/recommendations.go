package conformance

// A recommendation is one or more of the CCITT's, and how far the simulator follows them.
type recommendation struct {
	names    string // parted by ", "
	modelled string
	leftOut  string // what is not modelled, or not checked
	// command is one that holds a scenario to its limits, if check does not.
	command string
}

// recommendations returns the rows of the page's first table, in order.
func recommendations() []recommendation {
	const onlyTitles = "All: the Blue Book keeps only titles or references"
	return []recommendation{
		{names: "G.121", modelled: "Loudness ratings, sidetone", leftOut: "Listener's sidetone", command: "budget"},
		{
			names:    "G.122",
			modelled: "Echo and stability loss",
			leftOut:  "Statistics over many calls, except the risk of singing",
			command:  "budget",
		},
		{names: "G.123", modelled: "National noise, induction, impulses", leftOut: "Exchange noise", command: "budget"},
		{names: "G.211", modelled: "Blocks and their translations"},
		{names: "G.212, G.215", modelled: "Reference circuits", leftOut: "Moving a channel at each station"},
		{names: "G.213", modelled: "Levels and pre-emphasis", leftOut: "Impedances"},
		{names: "G.214", modelled: "Line regulators", leftOut: "Ageing, power supplies"},
		{names: "G.221", modelled: "Crosstalk, broadcast interference", leftOut: "Noise passed on by a failed system"},
		{names: "G.222", modelled: "Noise", leftOut: "The full minute, unless `--seconds 60`"},
		{
			names:    "G.223",
			modelled: "Load, psophometer, overload",
			leftOut:  "Call concentrators such as TASI (§2.3); sound-programme circuits",
		},
		{names: "G.224", modelled: "Tones in the traffic", leftOut: "The power of signalling pulses"},
		{names: "G.225", modelled: "Oscillator errors", leftOut: "Drift"},
		{names: "G.226", modelled: "Noise in proportion to length", command: "budget"},
		{names: "G.227", modelled: "The conventional telephone signal"},
		{names: "G.228", modelled: "Noise power ratio", leftOut: "The test set's filters: a slot is a quiet channel"},
		{names: "G.229", modelled: "Hum and jitter, at the sending terminal", leftOut: "Each modulator's share"},
		{
			names:    "G.230",
			modelled: "Modulator noise, checked as a sum under G.222",
			leftOut:  "Each higher modulator alone",
		},
		{names: "G.231", leftOut: "All: it concerns racks"},
		{
			names:    "G.232",
			modelled: "Channel filters, limiter, leak, signalling",
			leftOut:  "Graphs B and C, leaks outside the group, surges, impedances; ratio X of §9.3 is read over the route",
		},
		{names: "G.233", modelled: "Translating filters and carriers", leftOut: "Limits on their loss, delay and leak"},
		{names: "G.234, G.314, G.324, G.327, G.337, G.338, G.339, G.356", leftOut: onlyTitles},
		{names: "G.235", modelled: "Channels of 3 kHz", leftOut: "Subgroup carriers, harmonics of pilots"},
		{names: "G.241", modelled: "Block pilots and regulators", leftOut: "Drift, harmonics, the pilot at 104.08 kHz"},
		{
			names:    "G.242",
			modelled: "Through filters",
			leftOut: "The limits of §2.2 on a through-group filter's delay, whose drawing is lost; sound-programme " +
				"circuits; direct through connection in the line band",
		},
		{names: "G.243", modelled: "Line pilots end at stations", leftOut: "Measuring frequencies"},
		{
			names:    "G.311, G.312, G.313",
			modelled: "Twelve channels on open wire",
			leftOut:  "Scheme II, impedances, repeater stability; near-end crosstalk is not checked",
		},
		{
			names:    "G.322, G.323",
			modelled: "Symmetric pairs",
			leftOut:  "Impedances, crosstalk within a station, power feeding",
		},
		{
			names:    "G.325, G.326",
			modelled: "Both directions on one pair",
			leftOut:  "The same, and the upper band's second harmonic",
		},
		{
			names:    "G.332, G.333, G.334",
			modelled: "Large coaxial pairs, television",
			leftOut:  "Power feeding, supervision, the plans with only pictures",
		},
		{
			names:    "G.341, G.343, G.344, G.345, G.346",
			modelled: "Small coaxial pairs, checked under G.222 and G.332",
			leftOut:  "Power feeding, supervision, television",
		},
		{names: "G.352", modelled: "Systems in tandem", leftOut: "Impedances"},
		{names: "G.361", modelled: "Three channels on open wire", leftOut: "Its telegraph channels"},
		{names: "G.371", modelled: "Submarine cable", leftOut: "Two bands in one cable, power feeding"},
		{
			names:    "G.411, G.412, G.421, G.422, G.423",
			modelled: "Radio basebands, and joints with cable",
			leftOut:  "Continuity pilots",
		},
		{names: "G.431, G.441, G.442", modelled: "Radio-relay noise and fading", leftOut: "The worst hour"},
		{
			names:   "G.433, G.434, G.445, G.453, G.464, G.471",
			leftOut: "All: troposcatter, multiplex satellites, Lincompex, privacy, mobile stations",
		},
		{names: "G.451", modelled: "HF radiotelephone"},
		{names: "G.473", modelled: "Maritime satellite", leftOut: "Voice-operated carrier, reference equivalents"},
		{names: "G.541, G.542, G.543, G.544", leftOut: onlyTitles},
		{
			names:    "Q.552",
			modelled: "Hybrid, balance networks, digital port",
			leftOut:  "Longitudinal balance, signals above 4 kHz",
			command:  "budget",
		},
	}
}
