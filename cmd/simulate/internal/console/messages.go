package console

import (
	"encoding/json"
	"fmt"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// A request is what a page asks. It fills in only what it wants changed.
type request struct {
	// Serial comes back in the settings, once the request has been granted or refused.
	Serial int64  `json:"serial,omitempty"`
	RateHz int    `json:"rate_hz,omitempty"`
	Load   string `json:"load,omitempty"`
	// Edits, with Load, take the place of all earlier ones. That scenario plays on if it is playing.
	// Each edit is granted or refused on its own.
	Edits map[string]string `json:"edits,omitzero"`
	// Restart plays the scenario again, from AtS seconds into it.
	Restart bool    `json:"restart,omitempty"`
	AtS     float64 `json:"at_s,omitempty"`
	// Set adds edits: all of them, or none.
	Set map[string]string `json:"set,omitempty"`
	// Monitor replaces the whole monitor. MonitorChanges has only the fields that are to change, and each
	// is granted or refused on its own.
	Monitor        *live.Monitor              `json:"monitor,omitempty"`
	MonitorChanges map[string]json.RawMessage `json:"monitor_changes,omitempty"`
	BufferingMs    *float64                   `json:"buffering_ms,omitempty"`
	// View is the band of the line whose spectrum the page wants.
	View *band `json:"view,omitempty"`
}

// An update is what a page is told. It has only what is new.
type update struct {
	Menu *menu `json:"menu,omitempty"`
	// ConverterMs answers a rate with the delay of converting to it and from it.
	ConverterMs *float64       `json:"converter_ms,omitempty"`
	Settings    *settings      `json:"settings,omitempty"`
	Plan        *plan          `json:"plan,omitempty"`
	Status      *live.Readings `json:"status,omitempty"`
	Spectrum    *live.Spectrum `json:"spectrum,omitempty"`
	// Error has a line for each refusal.
	Error string `json:"error,omitempty"`
}

// maxViewHz lies far above any line, so that a slip is an error.
const maxViewHz = 1e9

// A band is a range of frequencies.
type band struct {
	LowHz  float64 `json:"low_hz"`
	HighHz float64 `json:"high_hz"`
}

// check validates a band whose spectrum a page asks for.
func (b band) check() error {
	valid := 0 <= b.LowHz && b.LowHz < b.HighHz && b.HighHz <= maxViewHz
	if !valid {
		return fmt.Errorf("cannot show %g to %g Hz: use a rising band from 0 to %g Hz", b.LowHz, b.HighHz, maxViewHz)
	}
	return nil
}

// A menu is all that a page may choose from. It is sent once.
type menu struct {
	// Session names the page's session, for the upload of a recording.
	Session string `json:"session"`
	// First is the scenario that the page starts with.
	First     string    `json:"first"`
	Scenarios []choice  `json:"scenarios"`
	Systems   []choice  `json:"systems"`
	Controls  []control `json:"controls"`
	// Receiver is the band that free tuning passes, from its carrier.
	Receiver band `json:"receiver"`
	// MaxRecordingBytes is the size of the largest file that it may upload.
	MaxRecordingBytes int `json:"max_recording_bytes"`
}

// menu lists the server's scenarios, systems and controls.
func (s *server) menu(sessionID string) *menu {
	var scenarios []choice
	for _, name := range s.programmeNames {
		scenarios = append(scenarios, choice{Value: name, Label: s.programmes[name].Title()})
	}
	return &menu{
		Session:           sessionID,
		First:             s.Name,
		Scenarios:         scenarios,
		Systems:           systemChoices(),
		Controls:          s.controls,
		Receiver:          band{LowHz: channel.LowHz, HighHz: channel.HighHz},
		MaxRecordingBytes: maxRecordingBytes,
	}
}
