package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// A Filter is a real filter, as its response in the basic band of its place.
type Filter struct {
	place Place
	gain  func(hz float64) complex128
	// FromHz to ToHz is where that is known.
	FromHz, ToHz float64
	own          bool // the user's
	// stepped filters have one gain for a whole channel: that at the middle of its slot.
	stepped bool
}

// None returns a plain connection.
func None() *Filter { return &Filter{gain: func(float64) complex128 { return 1 }, ToHz: math.Inf(1)} }

// Gain returns the response at a frequency, which is negative for a signal that is upside down.
func (f *Filter) Gain(hz float64) complex128 {
	if hz < 0 {
		return cmplx.Conj(f.gain(-hz))
	}
	return f.gain(hz)
}

// Covers reports whether the response is known over a band.
func (f *Filter) Covers(lowHz, highHz float64) bool {
	const slackHz = 1e-3
	return f.FromHz <= lowHz+slackHz && highHz <= f.ToHz+slackHz
}

// Then returns the filter in tandem with another, which may be nil.
func (f *Filter) Then(other *Filter) *Filter {
	if other == nil {
		return f
	}
	both := *f
	both.gain = func(hz float64) complex128 { return f.gain(hz) * other.gain(hz) }
	both.FromHz, both.ToHz = max(f.FromHz, other.FromHz), min(f.ToHz, other.ToHz)
	return &both
}

// Scaled returns the filter with a flat gain.
func (f *Filter) Scaled(gain float64) *Filter {
	return f.Then(&Filter{gain: func(float64) complex128 { return complex(gain, 0) }, ToHz: math.Inf(1)})
}

// DelayMs returns the group delay of a response.
func DelayMs(gain func(hz float64) complex128, hz float64) float64 {
	const stepHz = 0.5
	return 1000 * cmplx.Phase(gain(hz-stepHz/2)*cmplx.Conj(gain(hz+stepHz/2))) / (2 * math.Pi * stepHz)
}

// The grades of through filter and of translating equipment. An empty one is the first of each.
const (
	Standard  = "standard"
	Equalised = "equalised"
	Faulty    = "faulty"
	Flat      = "flat"
	Period    = "period"
)

// A Set is the filters of a scenario. It keeps what it has designed and fitted.
type Set struct {
	through, translation string
	own                  map[Place]*Filter

	mutex   sync.Mutex // of the rest
	designs map[placedBand]*Filter
	fits    map[string]dsp.LaneFilter
}

type placedBand struct {
	Place
	Band
}

// NewSet returns the built-in filters of two grades.
func NewSet(through, translation string) *Set {
	return &Set{through: through, translation: translation, own: map[Place]*Filter{}, designs: map[placedBand]*Filter{}, fits: map[string]dsp.LaneFilter{}}
}

// Add puts in a filter of the user's own, in tandem with any other of theirs at that place. It must
// cover the place's band in each of the plans.
func (s *Set) Add(o Own, plans ...*group.Plan) error {
	f, err := o.read()
	if err != nil {
		return err
	}
	for _, plan := range plans {
		if err := f.checkBand(BandOf(plan, f.place.Rank)); err != nil {
			return err
		}
	}
	s.own[f.place] = f.Then(s.own[f.place])
	return nil
}

func (f *Filter) checkBand(b Band) error {
	if !f.Covers(b.PassLowHz, b.PassHighHz) {
		return fmt.Errorf("it is known only from %.10g to %.10g Hz, and %v needs %.10g to %.10g Hz: give a wider response, or a higher rate_hz",
			f.FromHz, f.ToHz, f.place, b.PassLowHz, b.PassHighHz)
	}
	const steps, mostDB = 1000, 40
	for i := range steps + 1 {
		hz := b.PassLowHz + (b.PassHighHz-b.PassLowHz)*float64(i)/steps
		if gainDB := 20 * math.Log10(cmplx.Abs(f.gain(hz))); !(gainDB <= mostDB) {
			return fmt.Errorf("it has a gain of %.0f dB at %.0f Hz: keep it under %d dB, and check that no gain has been left out", gainDB, hz, mostDB)
		}
	}
	return nil
}

// At returns the filter at a place, for a block with a band. It is nil if there is none. The
// channel's sideband filter belongs to its modem, and does not count.
func (s *Set) At(p Place, b Band) *Filter {
	if own := s.own[p]; own != nil || p.Rank == group.KindChannel || p.Rank == group.KindLine || p.Side != Through && s.translation != Period {
		return own
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	key := placedBand{p, b}
	if s.designs[key] == nil {
		f := &Filter{place: p, ToHz: math.Inf(1), stepped: p.Side == Through && s.through == Flat}
		if p.Side == Through {
			f.gain = throughFilter(s.through, p.Rank, b)
		} else {
			f.gain = translationFilter(b)
		}
		s.designs[key] = f
	}
	return s.designs[key]
}

// FlatDelayMs returns the delay that a station adds to the cable's, if its through filter is flat and
// so has none of its own. These are design values: narrower bands take longer.
func (s *Set) FlatDelayMs(rank group.Kind) float64 {
	switch {
	case rank == group.KindChannel || s != nil && (s.through != Flat || s.own[Place{rank, Through}] != nil):
		return 0
	case rank == group.KindGroup:
		return 0.1
	case rank == group.KindSupergroup:
		return 0.025
	}
	return 0.005
}

// fit returns the lane filter for a path, and how far it misses.
func (s *Set) fit(p path, lowHz, highHz float64) (dsp.LaneFilter, misfit) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	key := fmt.Sprint(p.key(), lowHz, highHz)
	if f, known := s.fits[key]; known {
		return f, misfit{}
	}
	var f dsp.LaneFilter
	var m misfit
	// A channel's own filter may be there to stop a pilot or a neighbour, so it is followed that far if it can be.
	const beyondHz = 600
	if p.isChannelOnly() {
		f, m = fitChannel(p.gain, lowHz-beyondHz, highHz+beyondHz)
	}
	if !m.onAim {
		f, m = fitChannel(p.gain, lowHz, highHz)
	}
	if m.ratio <= 1 {
		s.fits[key] = f
	}
	return f, m
}
