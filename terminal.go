package longlines

import (
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// Terminal is the channel equipment.
type Terminal struct {
	Filter      channel.Grade    `toml:"filter" oneof:"precision typical period lc faulty elliptic sos fir ba" control:"Filters/Channel" menu:"precision=Precision,typical=Typical,period=Period,lc=LC,faulty=Faulty" doc:"A grade of channel filter (a period one droops at the edges, an lc one is a band-pass filter of coils and capacitors, and a faulty one lets a neighbour be heard), or the form of your own."`
	Translation string           `toml:"translation" oneof:"flat period" optional:"" control:"Filters/Translating" doc:"The filters of the group and higher modulators (G.233)."`
	Pilots      line.GroupPilots `toml:"pilots" oneof:"usual alternative both" optional:"" doc:"The group and supergroup pilots: 84.080 and 411.920 kHz, 84.140 and 411.860 kHz, or both pairs (Table 1/G.241)."`

	Order       int     `toml:"order" range:"1,16" doc:"The order of an elliptic filter."`
	EdgeHz      float64 `toml:"edge_hz" range:"1050,3000" doc:"An elliptic filter passes 1850 Hz plus or minus this."`
	RippleDB    float64 `toml:"ripple_db" range:"0.001,6" doc:"The pass-band ripple of an elliptic filter."`
	RejectionDB float64 `toml:"rejection_db" range:"10,120" doc:"The stop-band loss of an elliptic filter."`

	Coefficients string `toml:"coefficients" form:"numbers" doc:"For sos, b0 b1 b2 a0 a1 a2 of each section; for fir, the taps; for ba, a row of b and a row of a. The rate is 8 kHz."`
	File         string `toml:"file" form:"path" doc:"A text file of those coefficients, relative to the scenario file."`
	Shape        string `toml:"shape" oneof:"auto low-pass band-pass" doc:"Whether they are a prototype to move up to 1850 Hz, or a voice-frequency filter to put in tandem."`

	LimitDBm0 float64 `toml:"limit_dbm0" range:"-10,30" doc:"The loudest tone that the limiter lets out. G.232 wants 3.5 to 12."`
}

// LCFilter is the grade, for [Terminal].Filter, whose sideband filters are band-pass filters of coils and capacitors.
// Each channel's is a little different.
const LCFilter channel.Grade = "lc"

// The forms of a user's own filter, for [Terminal].Filter.
const (
	EllipticFilter channel.Grade = "elliptic"
	SOSFilter      channel.Grade = "sos"
	FIRFilter      channel.Grade = "fir"
)

// numeratorDenominatorFilter is one more such form: two polynomials, b and a.
const numeratorDenominatorFilter = channel.Grade(filterfile.BA)

// Values of [Terminal].Shape. The third is "band-pass".
const (
	autoShape    = "auto"
	lowPassShape = "low-pass"
)

// defaultTerminal returns the terminal of [Default]. The figures of its elliptic filter are design values.
func defaultTerminal() Terminal {
	return Terminal{
		Filter:      channel.Precision,
		Translation: filters.Flat,
		Pilots:      line.UsualPilots,
		Order:       8,
		EdgeHz:      1560,
		RippleDB:    0.05,
		RejectionDB: 78,
		Shape:       autoShape,
		LimitDBm0:   float64(channel.Limit),
	}
}

// Equipment designs the channel modem. That of [LCFilter] is of the grade [channel.Period], whose sideband filter
// the band-pass ones replace: see [Link.Response] and [Scenario.IdealTerminal].
func (t Terminal) Equipment() (channel.Equipment, error) {
	if err := t.checkFilterKeys(); err != nil {
		return channel.Equipment{}, keys.Wrap("terminal", err)
	}
	equipment, err := t.designFilter()
	if err != nil {
		return channel.Equipment{}, keys.Wrap("terminal", err)
	}
	return equipment.WithLimit(level.DBm0(t.LimitDBm0)), nil
}

// takesCoefficients reports whether the filter is of a form that the user gives by its coefficients.
func (t Terminal) takesCoefficients() bool {
	return t.Filter == SOSFilter || t.Filter == FIRFilter || t.Filter == numeratorDenominatorFilter
}

// hasEllipticKeys reports whether any figure of the elliptic filter differs from its default.
func (t Terminal) hasEllipticKeys() bool {
	usual := defaultTerminal()
	return t.Order != usual.Order ||
		t.EdgeHz != usual.EdgeHz ||
		t.RippleDB != usual.RippleDB ||
		t.RejectionDB != usual.RejectionDB
}

// checkFilterKeys refuses keys that the chosen filter would ignore, and a file that has not been read.
func (t Terminal) checkFilterKeys() error {
	hasCoefficients := t.Coefficients != "" || t.File != ""
	switch {
	case t.hasEllipticKeys() && t.Filter != EllipticFilter:
		return fmt.Errorf(`filter is %q, which has no order, edge, ripple or rejection to set: use filter = "elliptic"`,
			t.Filter)
	case hasCoefficients && !t.takesCoefficients():
		return fmt.Errorf(`filter is %q, which takes no coefficients: use filter = "sos", "fir" or "ba"`, t.Filter)
	case t.File != "":
		return errors.New("file has not been read: give the coefficients themselves, or call Scenario.ReadFiles")
	default:
		return nil
	}
}

// designFilter returns a modem with the terminal's sideband filter: a built-in grade, an elliptic design,
// or the user's coefficients.
func (t Terminal) designFilter() (channel.Equipment, error) {
	if t.Filter == EllipticFilter {
		return channel.FromElliptic(t.Order, t.EdgeHz, t.RippleDB, t.RejectionDB)
	}
	if t.Filter == LCFilter {
		return channel.New(channel.Period)
	}
	if !t.takesCoefficients() {
		return channel.New(t.Filter)
	}

	cascade, err := t.parseCoefficients()
	if err != nil {
		return channel.Equipment{}, err
	}
	isPrototype := t.Shape == lowPassShape || t.Shape == autoShape && channel.IsLowPass(cascade)
	if isPrototype {
		return channel.FromLowPass(cascade)
	}
	return channel.FromBandPass(cascade)
}

// parseCoefficients returns the second-order sections that the terminal's coefficients stand for.
func (t Terminal) parseCoefficients() (dsp.Cascade, error) {
	parsed, err := filterfile.Parse(t.Coefficients, filterfile.Form(t.Filter))
	if err != nil {
		return nil, fmt.Errorf("filter is %q: %w", t.Filter, err)
	}
	if parsed.RateHz != 0 && parsed.RateHz != channel.RateHz {
		return nil, fmt.Errorf("the coefficients state a sample rate of %.10g Hz, "+
			"and a channel's filter runs at %d Hz: design it for that rate", parsed.RateHz, channel.RateHz)
	}

	switch parsed.Form {
	case filterfile.FIR:
		return channel.FactorTaps(parsed.B)
	case filterfile.BA:
		return withoutPureDelay(parsed.Sections), nil
	default:
		return parsed.Sections, nil
	}
}

// withoutPureDelay drops the zeros that open the numerator of each second-order section, as they are
// dropped from taps. They are only a delay, which the modem cannot have.
func withoutPureDelay(cascade dsp.Cascade) dsp.Cascade {
	var advanced dsp.Cascade
	for _, biquad := range cascade {
		for range 2 { // b0 and b1 may both be zero
			if biquad.B0 == 0 {
				biquad.B0, biquad.B1, biquad.B2 = biquad.B1, biquad.B2, 0
			}
		}
		advanced = append(advanced, biquad)
	}
	return advanced
}
