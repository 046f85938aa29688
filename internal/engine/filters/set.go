package filters

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/longlines-fdm/longlines/channel"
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
	modems           Modems
	texts            Texts
	own              map[Place]*Filter         // the user's, but for sideband filters
	sidebands        map[sidebandKey]*Sideband // those

	mutex     sync.Mutex // guards these three caches
	designs   map[designKey]*Filter
	lcDesigns map[float64]*Sideband // by carrier
	fits      map[string]fitResult  // by path and goal

	sidebandFits sidebandCache
}

// Modems is what a set needs to know of a scenario's channel equipment.
type Modems struct {
	// Equipment returns the modem, with the sideband filter that a band-pass one may replace. Nil is the default.
	Equipment func() (channel.Equipment, error)
	// IsLC gives every channel a band-pass filter of the grade lc.
	IsLC bool
	// Seed draws the tolerances of that grade, and the scatter of the user's filters.
	Seed int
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
		sidebands:        map[sidebandKey]*Sideband{},
		lcDesigns:        map[float64]*Sideband{},
		fits:             map[string]fitResult{},
	}
}

// SetModems describes the channel equipment. Call it before adding the user's filters.
func (s *Set) SetModems(modems Modems) { s.modems = modems }

// SetTexts gives the set the user's texts that have been parsed already. Call it before adding their filters.
func (s *Set) SetTexts(texts Texts) { s.texts = texts }

// Add puts in a filter of the user's own, in tandem with any other of theirs at that place. It must
// cover the place's band in each of the plans.
func (s *Set) Add(own Own, plans ...*group.Plan) error {
	filter, err := s.texts.Filter(own, s.modems.Seed)
	if err != nil {
		return err
	}
	if filter.place.IsSideband {
		return s.addSideband(own, filter, plans)
	}
	for _, plan := range plans {
		band := BandOf(plan, filter.place.Rank)
		if err := filter.checkBand(band.PassLowHz, band.PassHighHz); err != nil {
			return err
		}
	}
	s.own[filter.place] = filter.Then(s.own[filter.place])
	return nil
}

// At returns the filter at a place, for a block with a band. It is nil if there is none. The
// channel's sideband filter does not count: see [Set.Sideband].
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

// fitKey returns a text that is the same for two fits only if their results are.
func fitKey(p path, goal fitGoal) string { return fmt.Sprint(p.cacheKey(), goal) }

// fit returns the lane filter that has a path's response, and the error of the fit. Most paths recur, as that
// of one channel does in every group, so fits are cached. It fails only if the context ends.
func (s *Set) fit(ctx context.Context, p path, goal fitGoal) (fitResult, error) {
	key := fitKey(p, goal)
	s.mutex.Lock()
	cached, isCached := s.fits[key]
	s.mutex.Unlock()
	if isCached {
		return cached, nil
	}

	result := fitPath(ctx, p, goal)
	if err := ctx.Err(); err != nil {
		return fitResult{}, err
	}
	s.mutex.Lock()
	s.fits[key] = result
	s.mutex.Unlock()
	return result, nil
}
