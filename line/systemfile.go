package line

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/longlines-fdm/longlines/internal/text/tomlfile"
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

	ExtraLoadDB float64        `toml:"extra_load_db"`
	Cable       cableTable     `toml:"cable"`
	Repeater    repeaterTable  `toml:"repeater"`
	Emphasis    emphasisTable  `toml:"emphasis"`
	Crosstalk   crosstalkTable `toml:"crosstalk"`
}

type cableTable struct {
	Name         string  `toml:"name"`
	FlatDB       float64 `toml:"flat_db"`
	RootDB       float64 `toml:"root_db"`
	LinearDB     float64 `toml:"linear_db"`
	DelayUsPerKm float64 `toml:"delay_us_per_km"`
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

type crosstalkTable struct {
	FarEndDB  float64 `toml:"far_end_db"`
	NearEndDB float64 `toml:"near_end_db"`
}

// ParseSystem reads the TOML of a user's own system. The file names a built-in system that it is
// like, and replaces any of its frequency plan, its cable and its repeaters. The medium, the
// stations and the limits stay those of the built-in one.
func ParseSystem(text []byte) (System, error) {
	doc, err := tomlfile.Parse(text)
	if err != nil {
		return System{}, err
	}
	var first systemFile
	if err := cmp.Or(doc.CheckVersion(systemFileVersion), refuseScenario(doc), tomlfile.Decode(&first, doc)); err != nil {
		return System{}, err
	}
	if first.Like == "" {
		return System{}, errors.New(`name the built-in system whose medium this one has, such as like = "g343-1", above the first table`)
	}
	s, err := LookupSystem(strings.TrimSpace(first.Like))
	if err != nil {
		return System{}, keyOrFile(doc, "like").Errorf("like: %v", err)
	}
	// Now that its defaults are known, the file is read again over them.
	usual := plantOf(s)
	file := usual
	if err := tomlfile.Decode(&file, doc); err != nil {
		return System{}, err
	}
	if err := file.check(doc, s, usual); err != nil {
		return System{}, err
	}
	s.Name, s.Alias = cmp.Or(strings.TrimSpace(file.Name), "custom"), ""
	file.setPlant(&s)
	if file.Line != nil {
		if s.plan, err = planfile.Plan(s.Name, planfile.Tables{Blocks: file.Blocks, Line: file.Line, Return: file.Return}); err != nil {
			return System{}, err
		}
		s.PlanName = ""
	}
	return s, s.validate()
}

// refuseScenario knows a scenario by a key that no system has.
func refuseScenario(doc *tomlfile.Value) error {
	if keyOrFile(doc, "like") != doc {
		return nil
	}
	for _, name := range []string{"system", "route", "circuit", "traffic", "a", "b"} {
		if key := keyOrFile(doc, name); key != doc {
			return key.Errorf("this is a scenario, not a system: give the file after the command, with no --system")
		}
	}
	return nil
}

func (f systemFile) check(doc *tomlfile.Value, like System, usual systemFile) error {
	for i, name := range []string{f.Name, f.Cable.Name} {
		if len([]rune(name)) > maxNameLength || strings.ContainsFunc(name, unicode.IsControl) {
			return keyOrFile(doc, []string{"name", "cable"}[i]).Errorf("name is %.60q: use one line of at most %d characters", name, maxNameLength)
		}
	}
	if _, err := LookupSystem(f.Name); err == nil {
		return keyOrFile(doc, "name").Errorf("name is %q: choose one that no built-in system has", f.Name)
	}
	if part := cmp.Or(f.Blocks, f.Return); f.Line == nil && part != nil {
		return part.Errorf("there is %s, but no [line]: add it, and say what it holds", part.Name)
	}
	samePlant := f.Cable == usual.Cable && f.Repeater == usual.Repeater && f.Emphasis == usual.Emphasis && f.Crosstalk == usual.Crosstalk
	if !samePlant && !like.Medium.Has(TraitCable) {
		return fmt.Errorf("%s has no cable and no repeaters to change: remove those tables, or name a cable system in like", like.Name)
	}
	return nil
}

// keyOrFile returns what an error about an outermost key should point at.
func keyOrFile(doc *tomlfile.Value, name string) *tomlfile.Value {
	for _, item := range doc.Items {
		if item.Name == name {
			return item
		}
	}
	return doc
}

func plantOf(s System) systemFile {
	c, l, r := s.Cable, s.Levels, s.Repeater
	return systemFile{
		ExtraLoadDB: s.ExtraLoadDB,
		Cable:       cableTable{c.Name, c.FlatDB, c.RootDB, c.LinearDB, c.DelayUsPerKm},
		Repeater: repeaterTable{
			s.SpanKm, float64(l.Output), r.NoiseFigureDB, r.SecondHarmonicDB, r.ThirdHarmonicDB, float64(r.Overload), s.MatchingDB,
		},
		Emphasis:  emphasisTable{l.A, l.B, l.ResonanceHz / 1e3, l.ReferenceHz / 1e3},
		Crosstalk: crosstalkTable{s.Crosstalk.FarEndDB, s.Crosstalk.NearEndDB},
	}
}

func (f systemFile) setPlant(s *System) {
	c, e, r := f.Cable, f.Emphasis, f.Repeater
	s.ExtraLoadDB, s.SpanKm, s.MatchingDB = f.ExtraLoadDB, r.SpanKm, r.MatchingDB
	s.Cable.Name, s.Cable.DelayUsPerKm = c.Name, c.DelayUsPerKm
	s.Cable.FlatDB, s.Cable.RootDB, s.Cable.LinearDB = c.FlatDB, c.RootDB, c.LinearDB
	s.Levels.Output, s.Levels.A, s.Levels.B = level.DBr(r.OutputDBr), e.A, e.B
	s.Levels.ResonanceHz, s.Levels.ReferenceHz = e.ResonanceKHz*1e3, e.ReferenceKHz*1e3
	s.Repeater.NoiseFigureDB, s.Repeater.Overload = r.NoiseFigureDB, level.DBm(r.OverloadDBm)
	s.Repeater.SecondHarmonicDB, s.Repeater.ThirdHarmonicDB = r.SecondHarmonicDB, r.ThirdHarmonicDB
	s.Crosstalk.FarEndDB, s.Crosstalk.NearEndDB = f.Crosstalk.FarEndDB, f.Crosstalk.NearEndDB
}
