package line

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/planfile"
)

const (
	// systemFileVersion is the newest version of the format, and so far the only one.
	systemFileVersion = 1
	// maxNameLength, in characters, keeps a name within a line of a report. It is a design value.
	maxNameLength = 60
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

// A repeaterTable is the [repeater] table of a system file.
type repeaterTable struct {
	SpanKm           float64 `toml:"span_km"`
	OutputDBr        float64 `toml:"output_dbr"`
	NoiseFigureDB    float64 `toml:"noise_figure_db"`
	SecondHarmonicDB float64 `toml:"second_harmonic_db"`
	ThirdHarmonicDB  float64 `toml:"third_harmonic_db"`
	OverloadDBm      float64 `toml:"overload_dbm"`
	MatchingDB       float64 `toml:"matching_db"`
	RegulatorLagMs   float64 `toml:"regulator_lag_ms"`
}

// An emphasisTable is the [emphasis] table of a system file: the constants of [Levels].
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
	if err := checkNotScenario(doc); err != nil {
		return System{}, err
	}
	if err := doc.CheckVersion(systemFileVersion); err != nil {
		return System{}, err
	}
	base, err := baseSystem(doc)
	if err != nil {
		return System{}, err
	}

	// Now that its defaults are known, the file is read again over them.
	file := defaultsFrom(base)
	if err := keys.Decode(&file, doc); err != nil {
		return System{}, err
	}
	if err := file.check(base); err != nil {
		return System{}, doc.Locate(err)
	}

	system, err := file.applyTo(base)
	if err != nil {
		return System{}, err
	}
	return system, system.validate()
}

// checkNotScenario refuses a scenario that was given in place of a system file. It knows one by a
// key that only scenarios have, and by the lack of the key that every system file needs.
func checkNotScenario(doc *tomlfile.Value) error {
	if doc.Find("like") != nil {
		return nil
	}
	for _, name := range []string{"system", "route", "circuit", "traffic", "a", "b"} {
		if key := doc.Find(name); key != nil {
			return key.Errorf("this is a scenario, not a system: give the file after the command, with no --system")
		}
	}
	return nil
}

// baseSystem returns the built-in system that a system file says it is like.
func baseSystem(doc *tomlfile.Value) (System, error) {
	var file systemFile
	if err := keys.Decode(&file, doc); err != nil {
		return System{}, err
	}
	if file.Like == "" {
		return System{}, errors.New(
			`name the built-in system whose medium this one has, such as like = "g343-1", above the first table`)
	}
	base, err := LookupSystem(strings.TrimSpace(file.Like))
	if err != nil {
		return System{}, doc.Locate(keys.Wrap("like", err))
	}
	return base, nil
}

// defaultsFrom returns a system file whose keys hold the figures of a built-in system's plant.
func defaultsFrom(base System) systemFile {
	return systemFile{
		ExtraLoadDB: base.ExtraLoadDB,
		Cable:       base.Cable,
		Repeater: repeaterTable{
			SpanKm:           base.SpanKm,
			OutputDBr:        float64(base.Levels.Output),
			NoiseFigureDB:    base.Repeater.NoiseFigureDB,
			SecondHarmonicDB: base.Repeater.SecondHarmonicDB,
			ThirdHarmonicDB:  base.Repeater.ThirdHarmonicDB,
			OverloadDBm:      float64(base.Repeater.Overload),
			MatchingDB:       base.MatchingDB,
			RegulatorLagMs:   base.variant.RegulatorLagS * 1e3,
		},
		Emphasis: emphasisTable{
			A:            base.Levels.A,
			B:            base.Levels.B,
			ResonanceKHz: base.Levels.ResonanceHz / 1e3,
			ReferenceKHz: base.Levels.ReferenceHz / 1e3,
		},
		Crosstalk: base.Crosstalk,
	}
}

// check refuses a file with a bad name, with part of a plan but no line, or that changes a cable
// which its base system does not have. The ranges of the figures are left to [System.validate].
func (f systemFile) check(base System) error {
	if err := checkName("name", f.Name); err != nil {
		return err
	}
	if err := checkName("cable.name", f.Cable.Name); err != nil {
		return err
	}
	if _, err := LookupSystem(f.Name); err == nil {
		return keys.Errorf("name", " is %q: choose one that no built-in system has", f.Name)
	}

	for _, table := range []*tomlfile.Value{f.Blocks, f.Return} {
		if table != nil && f.Line == nil {
			return keys.Errorf(table.Name, " is given, but there is no [line]: add it, and say what it holds")
		}
	}

	if f.changesPlantOf(base) && !base.Medium.Has(TraitCable) {
		return fmt.Errorf(
			"%s has no cable and no repeaters to change: remove those tables, or name a cable system in like",
			base.Name)
	}
	return nil
}

// checkName refuses, as the value of a key, a name that would not print as one short line.
func checkName(key, name string) error {
	if utf8.RuneCountInString(name) > maxNameLength || strings.ContainsFunc(name, unicode.IsControl) {
		return keys.Errorf(key, " is %.60q: use one line of at most %d characters", name, maxNameLength)
	}
	return nil
}

// changesPlantOf reports whether any figure of the cable or the repeaters differs from a system's.
func (f systemFile) changesPlantOf(base System) bool {
	defaults := defaultsFrom(base)
	return f.Cable != defaults.Cable ||
		f.Repeater != defaults.Repeater ||
		f.Emphasis != defaults.Emphasis ||
		f.Crosstalk != defaults.Crosstalk
}

// applyTo returns a system with the file's name and plant, and with its frequency plan if it has one.
func (f systemFile) applyTo(system System) (System, error) {
	system.Name = cmp.Or(strings.TrimSpace(f.Name), "custom")
	system.Alias = ""
	system.ExtraLoadDB = f.ExtraLoadDB
	system.Cable = f.Cable
	system.SpanKm = f.Repeater.SpanKm
	system.MatchingDB = f.Repeater.MatchingDB
	system.variant.RegulatorLagS = f.Repeater.RegulatorLagMs / 1e3
	system.Crosstalk = f.Crosstalk
	system.Levels = Levels{
		Output:      level.DBr(f.Repeater.OutputDBr),
		ReferenceHz: f.Emphasis.ReferenceKHz * 1e3,
		A:           f.Emphasis.A,
		B:           f.Emphasis.B,
		ResonanceHz: f.Emphasis.ResonanceKHz * 1e3,
	}
	system.Repeater = Repeater{
		NoiseFigureDB:    f.Repeater.NoiseFigureDB,
		SecondHarmonicDB: f.Repeater.SecondHarmonicDB,
		ThirdHarmonicDB:  f.Repeater.ThirdHarmonicDB,
		Overload:         level.DBm(f.Repeater.OverloadDBm),
	}
	if f.Line == nil {
		return system, nil
	}

	plan, err := planfile.Plan(system.Name, planfile.Tables{Blocks: f.Blocks, Line: f.Line, Return: f.Return})
	if err != nil {
		return System{}, err
	}
	system.plan = plan
	system.PlanName = ""
	system.Pictures = nil // their carriers belong to the built-in plan
	return system, nil
}
