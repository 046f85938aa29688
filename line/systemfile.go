package line

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/planfile"
)

const (
	systemFileVersion = 1
	maxNameLength     = 60
)

// A systemFile is the keys of a user's system, which docs/plans.md describes.
type systemFile struct {
	Version int    `toml:"version"`
	Name    string `toml:"name"`
	Like    string `toml:"like"`

	Blocks *tomlfile.Value `toml:"blocks"`
	Line   *tomlfile.Value `toml:"line"`
	Return *tomlfile.Value `toml:"return"`

	ExtraLoadDB float64       `toml:"extra_load_db"`
	Cable       Cable         `toml:"cable"`
	Repeater    repeaterTable `toml:"repeater"`
	Emphasis    emphasisTable `toml:"emphasis"`
	Crosstalk   Crosstalk     `toml:"crosstalk"`
}

type repeaterTable struct {
	SpanKm           float64 `toml:"span_km"`
	OutputDBr        float64 `toml:"output_dbr"`
	NoiseFigureDB    float64 `toml:"noise_figure_db"`
	SecondHarmonicDB float64 `toml:"second_harmonic_db"`
	ThirdHarmonicDB  float64 `toml:"third_harmonic_db"`
	OverloadDBm      float64 `toml:"overload_dbm"`
	MatchingDB       float64 `toml:"matching_db"`
}

type emphasisTable struct {
	A            float64 `toml:"a"`
	B            float64 `toml:"b"`
	ResonanceKHz float64 `toml:"resonance_khz"`
	ReferenceKHz float64 `toml:"reference_khz"`
}

// ParseSystem reads the TOML of a user's own system. The file names a built-in system that it is
// like, and replaces any of its frequency plan, its cable and its repeaters. The medium, the
// stations and the limits stay those of the built-in one.
func ParseSystem(text []byte) (System, error) {
	doc, err := tomlfile.Parse(text)
	if err != nil {
		return System{}, err
	}
	for _, name := range []string{"system", "route", "circuit", "traffic", "a", "b"} {
		if key := doc.Find(name); key != nil && doc.Find("like") == nil {
			return System{}, key.Errorf("this is a scenario, not a system: give the file after the command, with no --system")
		}
	}
	var first systemFile
	if err := cmp.Or(doc.CheckVersion(systemFileVersion), keys.Decode(&first, doc)); err != nil {
		return System{}, err
	}
	if first.Like == "" {
		return System{}, errors.New(`name the built-in system whose medium this one has, such as like = "g343-1", above the first table`)
	}
	s, err := LookupSystem(strings.TrimSpace(first.Like))
	if err != nil {
		return System{}, doc.Locate(keys.Wrap("like", err))
	}
	// Now that its defaults are known, the file is read again over them.
	usual := plantOf(s)
	file := usual
	if err := keys.Decode(&file, doc); err != nil {
		return System{}, err
	}
	if err := file.check(s, usual); err != nil {
		return System{}, doc.Locate(err)
	}
	s.Name, s.Alias = cmp.Or(strings.TrimSpace(file.Name), "custom"), ""
	file.setPlant(&s)
	if file.Line != nil {
		if s.plan, err = planfile.Plan(s.Name, planfile.Tables{Blocks: file.Blocks, Line: file.Line, Return: file.Return}); err != nil {
			return System{}, err
		}
		s.PlanName, s.Pictures = "", nil
	}
	return s, s.validate()
}

func (f systemFile) check(like System, usual systemFile) error {
	for i, name := range []string{f.Name, f.Cable.Name} {
		if len([]rune(name)) > maxNameLength || strings.ContainsFunc(name, unicode.IsControl) {
			return keys.Errorf([]string{"name", "cable.name"}[i], " is %.60q: use one line of at most %d characters", name, maxNameLength)
		}
	}
	if _, err := LookupSystem(f.Name); err == nil {
		return keys.Errorf("name", " is %q: choose one that no built-in system has", f.Name)
	}
	if part := cmp.Or(f.Blocks, f.Return); f.Line == nil && part != nil {
		return keys.Errorf(part.Name, " is given, but there is no [line]: add it, and say what it holds")
	}
	samePlant := f.Cable == usual.Cable && f.Repeater == usual.Repeater && f.Emphasis == usual.Emphasis && f.Crosstalk == usual.Crosstalk
	if !samePlant && !like.Medium.Has(TraitCable) {
		return fmt.Errorf("%s has no cable and no repeaters to change: remove those tables, or name a cable system in like", like.Name)
	}
	return nil
}

func plantOf(s System) systemFile {
	l, r := s.Levels, s.Repeater
	return systemFile{
		ExtraLoadDB: s.ExtraLoadDB,
		Cable:       s.Cable,
		Repeater: repeaterTable{
			s.SpanKm, float64(l.Output), r.NoiseFigureDB, r.SecondHarmonicDB, r.ThirdHarmonicDB, float64(r.Overload), s.MatchingDB,
		},
		Emphasis:  emphasisTable{l.A, l.B, l.ResonanceHz / 1e3, l.ReferenceHz / 1e3},
		Crosstalk: s.Crosstalk,
	}
}

func (f systemFile) setPlant(s *System) {
	e, r := f.Emphasis, f.Repeater
	s.ExtraLoadDB, s.SpanKm, s.MatchingDB, s.Cable, s.Crosstalk = f.ExtraLoadDB, r.SpanKm, r.MatchingDB, f.Cable, f.Crosstalk
	s.Levels = Levels{level.DBr(r.OutputDBr), e.ReferenceKHz * 1e3, e.A, e.B, e.ResonanceKHz * 1e3}
	s.Repeater = Repeater{r.NoiseFigureDB, r.SecondHarmonicDB, r.ThirdHarmonicDB, level.DBm(r.OverloadDBm)}
}
