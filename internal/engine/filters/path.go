package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
)

// A path is what a channel meets, one after another. A path with an empty step passes nothing.
type path []parallel

// A parallel is ways whose signals add.
type parallel []tandem

// A tandem is filters in series.
type tandem []placed

// A placed filter has the channel's carrier at carrierHz of its own band. That is negative if
// the channel is upside down there.
type placed struct {
	*Filter
	carrierHz float64
}

func (t tandem) gain(audioHz float64) complex128 {
	gain := complex(1, 0)
	for _, f := range t {
		if f.stepped {
			gain *= f.Gain(f.carrierHz + slotMiddleHz)
		} else {
			gain *= f.Gain(f.carrierHz + audioHz)
		}
	}
	return gain
}

func (p path) gain(audioHz float64) complex128 {
	gain := complex(1, 0)
	for _, ways := range p {
		var sum complex128
		for _, t := range ways {
			sum += t.gain(audioHz)
		}
		gain *= sum
	}
	return gain
}

// passes reports whether the filters are known all over a channel, and somewhere in it have more than a gain.
func (t tandem) passes(gain float64) bool {
	probesHz := []float64{300, 500, 900, 1500, 2200, 2800, 3200, 3400}
	for _, f := range t {
		if one, other := math.Abs(f.carrierHz+probesHz[0]), math.Abs(f.carrierHz+probesHz[len(probesHz)-1]); !f.Covers(min(one, other), max(one, other)) {
			return false
		}
	}
	return slices.ContainsFunc(probesHz, func(hz float64) bool { return cmplx.Abs(t.gain(hz)) > gain })
}

// key is the same for paths that are, such as those of one channel in every group.
func (p path) key() string {
	var key []byte
	for _, ways := range p {
		for _, t := range ways {
			for _, f := range t {
				key = fmt.Appendf(key, "%p %g,", f.Filter, f.carrierHz)
			}
			key = append(key, '+')
		}
		key = append(key, '*')
	}
	return string(key)
}

// describe names the user's filters on the path, each with the frequency at which it has an audio one.
func (p path) describe(audioHz float64) string {
	var names []string
	for _, t := range slices.Concat(p...) {
		for _, f := range t {
			if name := fmt.Sprintf("the filter at %v, near %.0f Hz,", f.place, math.Abs(f.carrierHz+audioHz)); f.own && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if names == nil {
		return "the built-in filters"
	}
	return strings.Join(names, " and ")
}

// isChannelOnly reports whether the path has only coefficients at a channel's place.
func (p path) isChannelOnly() bool {
	all := slices.Concat(slices.Concat(p...)...)
	return len(all) > 0 && !slices.ContainsFunc(all, func(f placed) bool { return f.place.Rank != group.KindChannel || f.FromHz > 0 })
}
