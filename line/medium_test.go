package line_test

import (
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

func lineOf(sections ...line.Section) (*rig, error) {
	r := &rig{plan: must(sections[0].System.Plan())}
	r.lanes = must(group.NewLayout(r.plan)).Lanes()
	c := silentPlant()
	c.Thermal = true
	var err error
	r.Line, err = line.New(line.Config{Model: line.Lumped, Plan: r.plan, Sections: sections, Seed: 1}, c)
	return r, err
}

func (r *rig) idleDBm0() float64 {
	signal := make([]float32, 400*r.lanes)
	r.Process(signal)
	return float64(level.Line.Measure(signal[len(signal)/4:]))
}

func TestAnEditedSystemHasItsOwnPlant(t *testing.T) {
	good := line.Section{System: must(line.LookupSystem("300")), LengthKm: 120}
	bad := good
	bad.System.Repeater.NoiseFigureDB += 20
	usual := must(lineOf(good, good)).idleDBm0()
	want(t, "the rise with the second section 20 dB worse", must(lineOf(good, bad)).idleDBm0()-usual, level.PowerDB(101.0/2), 0.3)
	want(t, "with the first", must(lineOf(bad, good)).idleDBm0()-usual, level.PowerDB(101.0/2), 0.3)
}

func TestTheMediumSelectsThePlant(t *testing.T) {
	noiseOn := func(medium line.Medium) (float64, error) {
		s := must(line.LookupSystem("g322-24"))
		s.Medium, s.MatchingDB = medium, 50
		r, err := lineOf(line.Section{System: s, LengthKm: 200})
		if err != nil {
			return 0, err
		}
		return r.idleDBm0(), nil
	}
	if _, err := noiseOn("bogus"); err == nil || !strings.Contains(err.Error(), `"bogus"`) {
		t.Errorf("an unknown medium gives %v", err)
	}
	buried := must(noiseOn(line.SymmetricPair))
	if onPoles := must(noiseOn(line.OpenWire)); onPoles < buried+30 {
		t.Errorf("open wire picks up no static: %.1f dBm0, against %.1f", onPoles, buried)
	}
	if none := must(noiseOn(line.BackToBack)); !math.IsInf(none, -1) {
		t.Errorf("no plant has a noise of %.1f dBm0", none)
	}
	if unnamed := must(noiseOn("")); unnamed != must(noiseOn(line.Coaxial)) {
		t.Errorf("a system with spans and no medium is not coaxial: %.1f dBm0", unnamed)
	}
}
