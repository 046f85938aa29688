package filters

import (
	"fmt"
	"math"
	"sync"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// The grades of built-in filter. A through filter is Standard, Equalised, Faulty or Flat, and translating
// equipment is Flat or Period. An empty grade stands for the first of each list.
const (
	// Standard is the elliptic filter of lowest order that meets G.242.
	Standard = "standard"
	// Equalised is Standard with a group-delay equaliser.
	Equalised = "equalised"
	// Faulty is Standard with a stray path round it.
	Faulty = "faulty"
	// Flat is one gain for each channel at a station, and no filter at all in translating equipment.
	Flat = "flat"
	// Period is a gentle band-pass filter in each modulator and demodulator.
	Period = "period"
)

// A Set is the filters of a scenario. It caches what it has designed and fitted. Once the user's
// filters have been added, any goroutine may use it.
type Set struct {
	throughGrade     string
	translationGrade string
	own              map[Place]*Filter // the user's

	mutex   sync.Mutex // guards the two caches
	designs map[designKey]*Filter
	fits    map[string]dsp.LaneFilter // by path and voice band
}

// A designKey is all that the design of a built-in filter depends on, within one set.
type designKey struct {
	place Place
	band  Band
}

// NewSet returns the built-in filters, with one grade at through stations and another in translating equipment.
func NewSet(throughGrade, translationGrade string) *Set {
	return &Set{
		throughGrade:     throughGrade,
		translationGrade: translationGrade,
		own:              map[Place]*Filter{},
		designs:          map[designKey]*Filter{},
		fits:             map[string]dsp.LaneFilter{},
	}
}

// Add puts in a filter of the user's own, in tandem with any other of theirs at that place. It must
// cover the place's band in each of the plans.
func (s *Set) Add(own Own, plans ...*group.Plan) error {
	filter, err := own.parse()
	if err != nil {
		return err
	}
	for _, plan := range plans {
		if err := filter.checkPassBand(BandOf(plan, filter.place.Rank)); err != nil {
			return err
		}
	}
	s.own[filter.place] = filter.Then(s.own[filter.place])
	return nil
}

// At returns the filter at a place, for a block with a band. It is nil if there is none. The
// channel's sideband filter belongs to its modem, and does not count.
func (s *Set) At(place Place, band Band) *Filter {
	if own := s.own[place]; own != nil {
		return own
	}
	if !place.isAtBlock() {
		return nil
	}
	if place.Side != Through && s.translationGrade != Period {
		return nil
	}
	return s.builtIn(place, band)
}

// builtIn returns the built-in filter at a block's place, which it designs on first use.
func (s *Set) builtIn(place Place, band Band) *Filter {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	key := designKey{place: place, band: band}
	if filter, ok := s.designs[key]; ok {
		return filter
	}

	filter := &Filter{place: place, ToHz: math.Inf(1)}
	if place.Side == Through {
		filter.gain = designThrough(s.throughGrade, place.Rank, band)
		filter.flatPerChannel = s.throughGrade == Flat
	} else {
		filter.gain = designTranslation(band)
	}
	s.designs[key] = filter
	return filter
}

// The delays of stations whose through filters are flat. They are design values: narrower bands take longer.
const (
	flatGroupDelayMs      = 0.1
	flatSupergroupDelayMs = 0.025
	flatHigherDelayMs     = 0.005
)

// FlatDelayMs returns the delay that a station adds to the cable's, if its through filter is flat and
// so has none of its own. A nil set has only flat filters.
func (s *Set) FlatDelayMs(rank group.Kind) float64 {
	if s != nil {
		isReplaced := s.own[Place{Rank: rank, Side: Through}] != nil
		if s.throughGrade != Flat || isReplaced {
			return 0
		}
	}
	switch rank {
	case group.KindChannel:
		return 0
	case group.KindGroup:
		return flatGroupDelayMs
	case group.KindSupergroup:
		return flatSupergroupDelayMs
	default:
		return flatHigherDelayMs
	}
}

// fit returns the lane filter that has a path's response over a voice band, and the error of the fit.
// Most paths recur, as that of one channel does in every group, so acceptable fits are cached. One
// that comes from the cache reports no error.
func (s *Set) fit(p path, lowHz, highHz float64) (dsp.LaneFilter, fitError) {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	key := fmt.Sprint(p.cacheKey(), lowHz, highHz)
	if filter, ok := s.fits[key]; ok {
		return filter, fitError{}
	}

	filter, residual := fitPath(p, lowHz, highHz)
	if residual.isAcceptable() {
		s.fits[key] = filter
	}
	return filter, residual
}
