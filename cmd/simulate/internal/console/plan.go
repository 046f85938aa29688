package console

import "github.com/longlines-fdm/longlines/group"

// A plan names what the spectrum shows.
type plan struct {
	// Its band holds every channel and pilot.
	band
	// Return is the band of the channels from B to A, if that is another.
	Return    *band   `json:"return,omitempty"`
	SpacingHz float64 `json:"spacing_hz"`
	// VoiceHz is the middle of the voice band.
	VoiceHz float64 `json:"voice_hz"`
	// CarriersHz has each channel's carrier, negative for a lower sideband.
	CarriersHz []float64  `json:"carriers_hz"`
	Blocks     []planNode `json:"blocks"`
	Pilots     []pilot    `json:"pilots"`
}

// A planNode is a block of the plan, with its band on the line. Its rank is its [group.Kind].
type planNode struct {
	band
	Name string `json:"name"`
	Rank int    `json:"rank"`
}

// A pilot is one of the plan's, with the name and rank of its block.
type pilot struct {
	Hz    float64 `json:"hz"`
	Block string  `json:"block"`
	Name  string  `json:"name"`
	Rank  int     `json:"rank"`
}

// describePlan returns a frequency plan as the page needs it.
func describePlan(linePlan *group.Plan) *plan {
	lowHz, _ := linePlan.Band()
	voiceLowHz, voiceHighHz := linePlan.VoiceBand()
	described := &plan{
		band:      band{LowHz: lowHz, HighHz: linePlan.TopHz()},
		SpacingHz: linePlan.SpacingHz(),
		VoiceHz:   (voiceLowHz + voiceHighHz) / 2,
		// These are not nil, so that they are arrays in JSON.
		Blocks: []planNode{},
		Pilots: []pilot{},
	}
	if linePlan.Return() != linePlan {
		returnLowHz, returnHighHz := linePlan.Return().Band()
		described.Return = &band{LowHz: returnLowHz, HighHz: returnHighHz}
	}

	for _, channel := range linePlan.Channels() {
		described.CarriersHz = append(described.CarriersHz, channel.CarrierHz*float64(channel.Sideband))
	}
	for _, node := range linePlan.Nodes() {
		described.Blocks = append(described.Blocks, planNode{
			band: band{LowHz: node.LowHz, HighHz: node.HighHz},
			Name: node.Name,
			Rank: int(node.Kind),
		})
	}
	for _, p := range linePlan.Pilots() {
		described.Pilots = append(described.Pilots, pilot{
			Hz:    p.FrequencyHz,
			Block: p.Block,
			Name:  pilotName(p),
			Rank:  int(p.Kind),
		})
		described.LowHz = min(described.LowHz, p.FrequencyHz)
	}
	return described
}

// pilotName says what a pilot is for, such as "slope pilot".
func pilotName(p group.Pilot) string {
	if p.Role == group.RoleFlat {
		return "pilot"
	}
	return p.Role.String() + " pilot"
}
