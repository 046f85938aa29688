package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
)

// A path is the network of filters that one signal meets, as steps in series. Its gain is the product
// of theirs, so a path with no steps is a plain connection.
type path []parallel

// A parallel is one step of a path: branches whose outputs add. With no branches it passes nothing.
type parallel []branch

// A branch is filters in series.
type branch []shiftedFilter

// A shiftedFilter is a filter as one channel meets it, with the channel's carrier at carrierHz of the
// filter's own band. That is negative if the channel is inverted there.
type shiftedFilter struct {
	*Filter
	carrierHz float64
}

// blockedPath returns a path that passes nothing.
func blockedPath() path { return path{parallel{}} }

// gain returns the path's response at an audio frequency of its channel.
func (p path) gain(audioHz float64) complex128 {
	product := complex(1, 0)
	for _, step := range p {
		var sum complex128
		for _, b := range step {
			sum += b.gain(audioHz)
		}
		product *= sum
	}
	return product
}

// gain returns the branch's response at an audio frequency of its channel.
func (b branch) gain(audioHz float64) complex128 {
	product := complex(1, 0)
	for _, f := range b {
		if f.flatPerChannel {
			product *= f.Gain(f.carrierHz + slotMiddleHz)
		} else {
			product *= f.Gain(f.carrierHz + audioHz)
		}
	}
	return product
}

// passesMoreThan reports whether the branch's filters are known all over a channel, and have more than
// some gain anywhere in it.
func (b branch) passesMoreThan(gain float64) bool {
	// The probes are closest at the edges of the voice band, where a filter's skirt leaks most.
	probesHz := []float64{300, 500, 900, 1500, 2200, 2800, 3200, 3400}

	for _, f := range b {
		oneEdgeHz := math.Abs(f.carrierHz + probesHz[0])
		otherEdgeHz := math.Abs(f.carrierHz + probesHz[len(probesHz)-1])
		if !f.Covers(min(oneEdgeHz, otherEdgeHz), max(oneEdgeHz, otherEdgeHz)) {
			return false
		}
	}
	return slices.ContainsFunc(probesHz, func(hz float64) bool { return cmplx.Abs(b.gain(hz)) > gain })
}

// filters returns every filter on the path, in order.
func (p path) filters() []shiftedFilter {
	branches := slices.Concat(p...)
	return slices.Concat(branches...)
}

// take returns the filter that one step, of a single branch, has at a place, and then the path without it.
func (p path) take(step int, place Place) (taken, rest path) {
	if len(p[step]) == 0 { // it passes nothing
		return nil, p
	}
	var there, elsewhere branch
	for _, f := range p[step][0] {
		if f.place == place {
			there = append(there, f)
		} else {
			elsewhere = append(elsewhere, f)
		}
	}
	rest = slices.Clone(p)
	rest[step] = parallel{elsewhere}
	return path{parallel{there}}, rest
}

// own returns the user's filters on the path, in tandem and against the audio frequency of its channel, or nil if it
// has none. It holds their poles and the length of their taps; the path's gain is not its own.
func (p path) own() *Filter {
	var all *Filter
	for _, f := range p.filters() {
		if !f.isOwn {
			continue
		}
		listed := *f.Filter
		if f.isMeasured { // whose points may be very many, and say nothing of its poles
			listed.critical = f.poles
		}
		all = listed.Translated(f.carrierHz, group.Upper).Then(all)
	}
	return all
}

// cacheKey returns a text that is the same for paths with the same filters at the same frequencies,
// such as those of one channel in every group.
func (p path) cacheKey() string {
	var key []byte
	for _, step := range p {
		for _, b := range step {
			for _, f := range b {
				key = fmt.Appendf(key, "%p %g,", f.Filter, f.carrierHz)
			}
			key = append(key, '+')
		}
		key = append(key, '*')
	}
	return string(key)
}

// describe names the user's filters on the path, for an error at an audio frequency. It gives that
// frequency as each filter has it in its own band.
func (p path) describe(audioHz float64) string {
	var names []string
	for _, f := range p.filters() {
		name := fmt.Sprintf("the filter at %v, near %.0f Hz,", f.place, math.Abs(f.carrierHz+audioHz))
		if f.isOwn && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return "the built-in filters"
	}
	return strings.Join(names, " and ")
}

// hasOnlyChannelCoefficients reports whether the path has filters, and all are at a channel's place and
// known down to 0 Hz, as those given by coefficients are.
func (p path) hasOnlyChannelCoefficients() bool {
	all := p.filters()
	for _, f := range all {
		if f.place.Rank != group.KindChannel || f.FromHz > 0 {
			return false
		}
	}
	return len(all) > 0
}
