package filters

import (
	"slices"
	"sync"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// parsedTexts spares the reading of a text that has been read before. A scenario is a plain value, which holds its
// filters as text, so each use of it reads them again: a check does so a hundred times. Reading is a pure function,
// so the cache changes nothing but the time.
var parsedTexts parseCache

// A filterText is all that the reading of a filter depends on.
type filterText struct {
	text      string
	form      filterfile.Form
	isComplex bool
}

// A parseCache holds what some texts were read as.
type parseCache struct {
	mutex     sync.Mutex
	filters   map[filterText]filterfile.Filter
	textBytes int
}

// parse returns what a text holds. The caller may change it.
func (c *parseCache) parse(key filterText) (filterfile.Filter, error) {
	c.mutex.Lock()
	parsed, isCached := c.filters[key]
	c.mutex.Unlock()
	if isCached {
		return cloneParsed(parsed), nil
	}

	read := filterfile.Parse
	if key.isComplex {
		read = filterfile.ParseComplex
	}
	parsed, err := read(key.text, key.form)
	if err != nil {
		return filterfile.Filter{}, err
	}
	c.keep(key, cloneParsed(parsed))
	return parsed, nil
}

// keep adds a text. A cache that is full starts afresh.
func (c *parseCache) keep(key filterText, parsed filterfile.Filter) {
	// These bound its memory, and are design values.
	const (
		maxTexts     = 256
		maxTextBytes = 8 << 20
	)
	c.mutex.Lock()
	defer c.mutex.Unlock()

	if c.filters == nil || len(c.filters) >= maxTexts || c.textBytes >= maxTextBytes {
		c.filters = map[filterText]filterfile.Filter{}
		c.textBytes = 0
	}
	c.filters[key] = parsed
	c.textBytes += len(key.text)
}

// cloneParsed returns a copy that shares no memory.
func cloneParsed(f filterfile.Filter) filterfile.Filter {
	f.B = slices.Clone(f.B)
	f.A = slices.Clone(f.A)
	f.Sections = slices.Clone(f.Sections)
	f.Points = slices.Clone(f.Points)
	f.Roots.Zeros = slices.Clone(f.Roots.Zeros)
	f.Roots.Poles = slices.Clone(f.Roots.Poles)
	f.ComplexTaps = slices.Clone(f.ComplexTaps)
	return f
}
