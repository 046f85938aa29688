package hybrid

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// A fitKey holds all of a Config that its fitted filters depend on, in a form that can be compared.
type fitKey struct {
	fourWire       bool
	rPadDB, tPadDB float64

	port, balance, set, setBalance string
	cable                          string
	loopKm                         float64

	slrOffsetDB, rlrOffsetDB float64
	noSidetone               bool
	handset                  Handset
	roomNoiseDBA             float64
	hasEchoPath              bool
}

func (c Config) fitKey() fitKey {
	return fitKey{
		fourWire:     c.FourWire,
		rPadDB:       c.RPadDB,
		tPadDB:       c.TPadDB,
		port:         c.Port.text,
		balance:      c.Balance.text,
		set:          c.Set.text,
		setBalance:   c.SetBalance.text,
		cable:        c.Loop.text,
		loopKm:       c.Loop.km,
		slrOffsetDB:  c.SLROffsetDB,
		rlrOffsetDB:  c.RLROffsetDB,
		noSidetone:   c.NoSidetone,
		handset:      c.Handset,
		roomNoiseDBA: c.RoomNoiseDBA,
		hasEchoPath:  len(c.EchoPath) > 0,
	}
}

// A fitCache holds the filters of some ends, once for all that are alike. It never changes once it is made.
type fitCache map[fitKey]*pathTaps

// refitted checks some Configs, and returns a cache for them alone. It fits only what this cache lacks, on up to so
// many goroutines.
func (known fitCache) refitted(ctx context.Context, configs []Config, threads int) (fitCache, error) {
	for _, c := range configs {
		if err := c.Validate(); err != nil {
			return nil, err
		}
	}

	var fitters errgroup.Group
	fitters.SetLimit(max(threads, 1))
	cache := fitCache{}
	for _, c := range configs {
		key := c.fitKey()
		if cache[key] != nil {
			continue
		}
		if known[key] != nil {
			cache[key] = known[key]
			continue
		}

		taps := new(pathTaps)
		cache[key] = taps
		fitters.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			*taps = fitPaths(c)
			return nil
		})
	}
	if err := fitters.Wait(); err != nil {
		return nil, err
	}
	return cache, nil
}
