package filters

import (
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// Texts holds what the texts of some filters were parsed as. A scenario has its filters as text, and a check resolves
// it about a hundred times, so it keeps these beside them. They never change, so its copies may share them.
//
// The zero value holds none. A text that is not held is parsed at each use.
type Texts struct {
	parsed map[filterText]filterfile.Filter
}

// A filterText is all that the parsing of a filter depends on.
type filterText struct {
	text      string
	form      filterfile.Form
	isComplex bool
}

// For returns the texts of some filters and no others. It parses only those that t lacks, and leaves out any that
// cannot be parsed: [Texts.Filter] reports why.
func (t Texts) For(all ...Own) Texts {
	var kept Texts
	for _, own := range all {
		place, err := ParsePlace(own.At)
		if err != nil {
			continue
		}
		text, err := own.text(place)
		if err != nil {
			continue
		}
		parsed, err := t.parse(text)
		if err != nil {
			continue
		}
		if kept.parsed == nil {
			kept.parsed = map[filterText]filterfile.Filter{}
		}
		kept.parsed[text] = parsed
	}
	return kept
}

// parse returns what a text holds. The result may share memory with t, and must be cloned before it is changed.
func (t Texts) parse(key filterText) (filterfile.Filter, error) {
	if parsed, isHeld := t.parsed[key]; isHeld {
		return parsed, nil
	}
	if key.isComplex {
		return filterfile.ParseComplex(key.text, key.form)
	}
	return filterfile.Parse(key.text, key.form)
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
