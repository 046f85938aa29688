package live

import (
	"github.com/longlines-fdm/longlines/internal/engine/stems"
)

// A Source is a part of what the listener hears, which has a track of its own while the call is separated.
type Source struct {
	// Name is what an address calls it, and Label what the mixer does.
	Name  string `json:"name"`
	Label string `json:"label"`
	// Text says what it is.
	Text string `json:"text"`
	// Absent says why the call has none of it. It is empty if the call may have some.
	Absent string `json:"absent,omitempty"`
}

// sources describes each of a design's tracks, but for the first, which has the whole call.
func (e *Engine) sources(d *design) []Source {
	byTrack := [Tracks]Source{
		farTrack:       {Name: "far", Label: "Far voice", Text: "The other party"},
		echoTrack:      {Name: "echo", Label: "Echo", Text: "The listener's own voice, back from the far end"},
		sidetoneTrack:  {Name: "sidetone", Label: "Sidetone", Text: "The listener's own voice, in their telephone"},
		crosstalkTrack: {Name: "crosstalk", Label: "Crosstalk", Text: "Other channels and other systems"},
		noiseTrack:     {Name: "noise", Label: "Noise", Text: "Thermal noise, intermodulation and interference"},
	}
	if !stems.HasCrosstalk(d.simulated) {
		byTrack[crosstalkTrack].Absent = "nothing is coupled into the call"
	}

	// With an ear at each end, each voice is a far voice at one of them, and may be an echo at the other.
	if d.monitor.Ear == EarBoth {
		return byTrack[farTrack:]
	}

	ownParty := d.monitor.ownParty()
	ownEnd := endOf(d.simulated, ownParty)
	if !e.speaks(1-ownParty, d.monitor) {
		byTrack[farTrack].Absent = "the far party is silent"
	}
	if d.figures.EchoLossDB == noPathLossDB {
		byTrack[echoTrack].Absent = "the far end has no echo path"
	}
	if !ownEnd.Sidetone || ownEnd.Termination == "four-wire" {
		byTrack[sidetoneTrack].Absent = "it is switched off"
	}
	if !e.speaks(ownParty, d.monitor) {
		byTrack[echoTrack].Absent = "the party at this ear is silent"
		byTrack[sidetoneTrack].Absent = "the party at this ear is silent"
	}
	return byTrack[farTrack:]
}
