package filters

import (
	"context"
	"sync"
)

// A sidebandCache holds the fits of sideband filters, by their identity.
type sidebandCache struct {
	mutex sync.Mutex
	fits  map[string]sidebandFit
}

// sharedWork is what the sets of one test have in common.
type sharedWork struct {
	fits sidebandCache

	mutex sync.Mutex // guards texts
	texts Texts
}

// cacheKey is that of a sharedWork among a context's values.
type cacheKey struct{}

// WithSharedFits returns a context in which every set shares its fits of sideband filters. A test of a scenario
// starts many simulators, each with a set of its own.
func WithSharedFits(ctx context.Context) context.Context {
	if ctx.Value(cacheKey{}) != nil {
		return ctx
	}
	return context.WithValue(ctx, cacheKey{}, &sharedWork{})
}

// SharedTexts returns the parsed texts of some filters. In a context from [WithSharedFits], it parses none that it
// was asked for the last time.
func SharedTexts(ctx context.Context, all ...Own) Texts {
	shared, ok := ctx.Value(cacheKey{}).(*sharedWork)
	if !ok || len(all) == 0 {
		return Texts{}.For(all...)
	}
	shared.mutex.Lock()
	defer shared.mutex.Unlock()

	shared.texts = shared.texts.For(all...)
	return shared.texts
}

// fitSideband returns the fit of a band-pass sideband filter, which it makes on first use.
func (s *Set) fitSideband(ctx context.Context, sideband *Sideband) (sidebandFit, error) {
	if sideband.design != nil {
		fit, err := s.fitSideband(ctx, sideband.design)
		return fit.detuned(sideband.detuningHz), err
	}

	return s.sidebandFits.get(sideband.identity, func() (sidebandFit, error) {
		fit := func() (sidebandFit, error) { return fitSideband(ctx, sideband) }
		if shared, ok := ctx.Value(cacheKey{}).(*sharedWork); ok {
			return shared.fits.get(sideband.identity, fit)
		}
		return fit()
	})
}

// get returns the fit that has an identity. If there is none yet, it makes one, and keeps it unless that fails.
func (c *sidebandCache) get(identity string, fit func() (sidebandFit, error)) (sidebandFit, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()

	if found, ok := c.fits[identity]; ok {
		return found, nil
	}
	made, err := fit()
	if err != nil {
		return sidebandFit{}, err
	}
	if c.fits == nil {
		c.fits = map[string]sidebandFit{}
	}
	c.fits[identity] = made
	return made, nil
}
