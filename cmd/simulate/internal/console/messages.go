package console

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// A request is what a page asks. It fills in only what it wants changed.
type request struct {
	// Serial comes back in the settings, once the request has been granted or refused.
	Serial int64  `json:"serial,omitempty"`
	RateHz int    `json:"rate_hz,omitempty"`
	Load   string `json:"load,omitempty"`
	// Edits, with Load, take the place of all earlier ones. That scenario plays on if it is playing.
	Edits       map[string]string `json:"edits,omitzero"`
	Restart     bool              `json:"restart,omitempty"`
	Set         map[string]string `json:"set,omitempty"`
	Monitor     *live.Monitor     `json:"monitor,omitempty"`
	BufferingMs *float64          `json:"buffering_ms,omitempty"`
	View        *band             `json:"view,omitempty"`
}

// An update is what a page is told.
type update struct {
	Menu *menu `json:"menu,omitempty"`
	// ConverterMs answers a rate with the delay of converting to it and from it.
	ConverterMs *float64       `json:"converter_ms,omitempty"`
	Settings    *settings      `json:"settings,omitempty"`
	Plan        *plan          `json:"plan,omitempty"`
	Status      *live.Status   `json:"status,omitempty"`
	Spectrum    *live.Spectrum `json:"spectrum,omitempty"`
	Error       string         `json:"error,omitempty"`
}

type band struct {
	LowHz  float64 `json:"low_hz"`
	HighHz float64 `json:"high_hz"`
}

func (b band) check() error {
	const topHz = 1e9
	if !(0 <= b.LowHz && b.LowHz < b.HighHz && b.HighHz <= topHz) {
		return fmt.Errorf("cannot show %g to %g Hz: use a rising band from 0 to %g Hz", b.LowHz, b.HighHz, topHz)
	}
	return nil
}

type menu struct {
	First     string    `json:"first"`
	Scenarios []choice  `json:"scenarios"`
	Systems   []choice  `json:"systems"`
	Controls  []control `json:"controls"`
	// Receiver is the band that free tuning passes, from its carrier.
	Receiver band `json:"receiver"`
}

func (s *server) menu() *menu {
	m := &menu{First: s.Name, Systems: systems(), Controls: s.controls, Receiver: band{channel.LowHz, channel.HighHz}}
	for _, name := range s.names {
		m.Scenarios = append(m.Scenarios, choice{Value: name, Label: s.programmes[name].Title()})
	}
	return m
}

type settings struct {
	Serial int64 `json:"serial"`
	// Scenario is the one on the menu, and Edits are what the listener has changed in it.
	Scenario string            `json:"scenario"`
	Edits    map[string]string `json:"edits"`
	// Events are all the scenario's, and PeriodS is the time in which the voices repeat.
	Events  []event   `json:"events"`
	PeriodS float64   `json:"period_s"`
	Route   []section `json:"route"`

	Values  map[string]string `json:"values"`
	Monitor live.Monitor      `json:"monitor"`
	// Sections counts those that the scenario lays out, which fix its length.
	Sections int     `json:"sections"`
	LengthKm float64 `json:"length_km"`
	// Media are those of the route, and Hidden the controls that they have no use for.
	Media  []line.Medium `json:"media"`
	Hidden []string      `json:"hidden"`
	File   string        `json:"file"`
	// Warnings name the keys that are set to no purpose.
	Warnings []string `json:"warnings,omitempty"`
}

type event struct {
	AtS   float64           `json:"at_s"`
	RampS float64           `json:"ramp_s"`
	Set   map[string]string `json:"set"`
}

type section struct {
	System   string  `json:"system"`
	Medium   string  `json:"medium"`
	LengthKm float64 `json:"length_km"`
	// Station is the rank of the blocks that pass through its far end, if there is a station.
	Station string `json:"station,omitempty"`
	Drop    string `json:"drop,omitempty"`
}

// route lists the sections from A to B. The last ends at B's terminal, which goes down to channels.
func route(s longlines.Scenario, links []longlines.Link) (all []section) {
	for _, l := range links {
		stations := l.Stations
		for i, each := range l.Sections {
			next := section{System: each.System.Name, Medium: each.System.Medium.Title(), LengthKm: each.LengthKm}
			switch {
			case i == len(l.Sections)-1:
				next.Station = group.KindChannel.String()
			// A mere change of medium is marked as a station too.
			case each.Station && (len(s.Sections) == 0 || s.Sections[len(all)].Station != "none"):
				next.Station, stations = stations[0].String(), stations[1:]
			}
			if len(s.Sections) > 0 {
				next.Drop = s.Sections[len(all)].Drop
			}
			all = append(all, next)
		}
	}
	return all
}

// describe returns the settings, and the plan of the line that arrives at B.
func (c *session) describe(s longlines.Scenario, m live.Monitor) (*settings, *group.Plan, error) {
	links, errLinks := s.Links()
	system, errSystem := s.LineSystem()
	if err := cmp.Or(errLinks, errSystem); err != nil {
		return nil, nil, err
	}
	d := &settings{Values: live.Values(s), Monitor: m, Sections: len(s.Sections), File: s.TOML(), Route: route(s, links)}
	programme, edits := c.engine.Edits()
	d.Edits, d.PeriodS, d.Events = edits, c.engine.PeriodS(), []event{}
	for name, p := range c.programmes {
		if p == programme {
			d.Scenario = name
		}
	}
	for _, e := range programme.Events() {
		d.Events = append(d.Events, event{e.AtS, e.RampS, e.Set})
	}
	for _, w := range s.Warnings() {
		d.Warnings = append(d.Warnings, w.Text)
	}
	if _, err := line.LookupSystem(s.System); err == nil { // and not the user's own
		d.Values["system"] = system.Name
	}
	for _, l := range links {
		for _, section := range l.Sections {
			if d.LengthKm += section.LengthKm; !slices.Contains(d.Media, section.System.Medium) {
				d.Media = append(d.Media, section.System.Medium)
			}
		}
	}
	for _, k := range c.controls {
		if k.Needs != "" && !slices.ContainsFunc(d.Media, func(m line.Medium) bool { return m.Has(k.Needs) }) {
			d.Hidden = append(d.Hidden, k.Key)
		}
	}
	return d, links[len(links)-1].Plan, nil
}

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
	CarriersHz []float64 `json:"carriers_hz"`
	Blocks     []block   `json:"blocks"`
	Pilots     []pilot   `json:"pilots"`
}

type block struct {
	band
	Name string `json:"name"`
	Rank int    `json:"rank"`
}

type pilot struct {
	Hz    float64 `json:"hz"`
	Block string  `json:"block"`
	Name  string  `json:"name"`
	Rank  int     `json:"rank"`
}

func newPlan(p *group.Plan) *plan {
	lowHz, highHz := p.VoiceBand()
	out := &plan{SpacingHz: p.SpacingHz(), VoiceHz: (lowHz + highHz) / 2, Blocks: []block{}, Pilots: []pilot{}}
	out.LowHz, _ = p.Band()
	if out.HighHz = p.TopHz(); p.Return() != p {
		out.Return = &band{}
		out.Return.LowHz, out.Return.HighHz = p.Return().Band()
	}
	for _, c := range p.Channels() {
		out.CarriersHz = append(out.CarriersHz, c.CarrierHz*float64(c.Sideband))
	}
	for _, n := range p.Nodes() {
		out.Blocks = append(out.Blocks, block{band{n.LowHz, n.HighHz}, n.Name, int(n.Kind)})
	}
	for _, each := range p.Pilots() {
		out.Pilots = append(out.Pilots, pilot{each.FrequencyHz, each.Block, pilotName(each), int(each.Kind)})
		out.LowHz = min(out.LowHz, each.FrequencyHz)
	}
	return out
}

// pilotName says what a pilot is for, such as "slope pilot".
func pilotName(p group.Pilot) string {
	if p.Role == group.RoleFlat {
		return "pilot"
	}
	return p.Role.String() + " pilot"
}
