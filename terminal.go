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
	Filter      channel.Grade    `toml:"filter" oneof:"precision typical period faulty elliptic sos fir ba" control:"Filters/Channel" menu:"precision=Precision,typical=Typical,period=Period,faulty=Faulty" doc:"A grade of channel filter (a period one droops at the edges, and a faulty one lets a neighbour be heard), or the form of your own."`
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

// The forms of a user's own filter, for [Terminal].Filter.
const (
	EllipticFilter channel.Grade = "elliptic"
	SOSFilter      channel.Grade = "sos"
	FIRFilter      channel.Grade = "fir"
)

func defaultTerminal() Terminal {
	return Terminal{
		Filter: channel.Precision, Translation: filters.Flat, Pilots: line.UsualPilots, Order: 8, EdgeHz: 1560, RippleDB: 0.05, RejectionDB: 78,
		Shape: "auto", LimitDBm0: float64(channel.Limit),
	}
}

// Equipment designs the channel modem.
func (t Terminal) Equipment() (channel.Equipment, error) {
	e, err := t.design()
	return e.WithLimit(level.DBm0(t.LimitDBm0)), keys.Wrap("terminal", err)
}

func (t Terminal) design() (channel.Equipment, error) {
	usual := defaultTerminal()
	tuned := t.Order != usual.Order || t.EdgeHz != usual.EdgeHz || t.RippleDB != usual.RippleDB || t.RejectionDB != usual.RejectionDB
	listed := t.Filter == SOSFilter || t.Filter == FIRFilter || filterfile.Form(t.Filter) == filterfile.BA
	switch {
	case tuned && t.Filter != EllipticFilter:
		return channel.Equipment{}, fmt.Errorf(`filter is %q, which has no order, edge, ripple or rejection to set: use filter = "elliptic"`, t.Filter)
	case !listed && t.Coefficients+t.File != "":
		return channel.Equipment{}, fmt.Errorf(`filter is %q, which takes no coefficients: use filter = "sos", "fir" or "ba"`, t.Filter)
	case t.File != "":
		return channel.Equipment{}, errors.New("file has not been read: give the coefficients themselves, or call Scenario.ReadFiles")
	case t.Filter == EllipticFilter:
		return channel.FromElliptic(t.Order, t.EdgeHz, t.RippleDB, t.RejectionDB)
	case !listed:
		return channel.New(t.Filter)
	}
	filter, err := t.listedFilter()
	if err != nil {
		return channel.Equipment{}, err
	}
	if t.Shape == "low-pass" || t.Shape == usual.Shape && channel.IsLowPass(filter) {
		return channel.FromLowPass(filter)
	}
	return channel.FromBandPass(filter)
}

// listedFilter returns the sections that the coefficients stand for.
func (t Terminal) listedFilter() (dsp.Cascade, error) {
	f, err := filterfile.Parse(t.Coefficients, filterfile.Form(t.Filter))
	switch {
	case err != nil:
		return nil, fmt.Errorf("filter is %q: %w", t.Filter, err)
	case f.RateHz != 0 && f.RateHz != channel.RateHz:
		return nil, fmt.Errorf("the coefficients state a sample rate of %.10g Hz, and a channel's filter runs at %d Hz: design it for that rate", f.RateHz, channel.RateHz)
	case f.Form == filterfile.FIR:
		return channel.FactorTaps(f.B)
	}
	var filter dsp.Cascade
	for _, s := range f.Sections {
		// The modem has no plain delay, so zeros that open b are dropped, as they are from taps.
		for i := 0; i < 2 && s.B0 == 0 && f.Form == filterfile.BA; i++ {
			s.B0, s.B1, s.B2 = s.B1, s.B2, 0
		}
		filter = append(filter, s)
	}
	return filter, nil
}
