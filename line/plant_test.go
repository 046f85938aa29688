package line_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

func TestPreEmphasis(t *testing.T) {
	// The losses were worked out from the constants of G.343 §6.2 and G.344 §6.2.
	kHz := []float64{60, 308, 1000, 2000, 3000, 4028, 4287}
	for name, c := range map[string]struct {
		lossDB    []float64
		reference int
		dBr       float64
	}{
		"960":  {[]float64{10.41, 10.36, 9.87, 8.15, 5.09, 1.17, 0.46}, 5, -9},
		"1260": {[]float64{10.41, 10.39, 10.14, 9.26, 7.55, 4.68, 3.78}, 6, -17},
	} {
		levels := must(line.LookupSystem(name)).Levels
		for i, f := range kHz {
			want(t, fmt.Sprint(name, " at ", f), float64(levels.At(f*1e3)), c.dBr+c.lossDB[c.reference]-c.lossDB[i], 0.011)
		}
	}
	for _, c := range []struct {
		name                          string
		lowKHz, topKHz, dBr, from, to float64
	}{{"300", 60, 1300, -13, 5, 15}, {"2700", 316, 12435, -13, 9, 12}, {"10800", 4332, 59684, -19, 7, 10}} {
		levels := must(line.LookupSystem(c.name)).Levels
		top := float64(levels.At(c.topKHz * 1e3))
		want(t, c.name+" output", top, c.dBr, 0.01)
		want(t, c.name+" pre-emphasis", top-float64(levels.At(c.lowKHz*1e3)), (c.from+c.to)/2, (c.to-c.from)/2)
	}
}

func TestSpanLosses(t *testing.T) {
	small, large := must(line.LookupSystem("300")).Cable, must(line.LookupSystem("2700")).Cable
	want(t, "G.341 §6.2.1", small.LossDB(6, 1300e3), 35, 1)
	want(t, "G.341 §6.2.2", small.LossDB(8, 1300e3), 49, 1.5)
	want(t, "G.332 §6.1", large.LossDB(4.5, 12435e3), 37.5, 1)
	want(t, "four times the frequency", large.LossDB(1, 16e6)/large.LossDB(1, 4e6), 2, 0.01)
}

func TestOneRepeatersProductsMatchTheClosedForm(t *testing.T) {
	const a, b, dBm0 = 1100, 1530, 15.0
	c := silentPlant()
	c.SecondOrder, c.ThirdOrder = true, true
	for _, model := range []line.Model{line.Exact, line.Lumped} {
		r := newRig("960", model, c, 4)
		got := r.play(tones{a: dBm0, b: dBm0}, 3)
		dBr := func(kHz int) float64 { return float64(r.system.Levels.At(float64(kHz) * 1e3)) }
		pa, pb := dBm0+dBr(a), dBm0+dBr(b)
		h2, h3 := r.system.Repeater.SecondHarmonicDB, r.system.Repeater.ThirdHarmonicDB
		for kHz, dBm := range map[int]float64{
			2 * a: 2*pa - h2, a + b: pa + pb - h2 + 6.02, b - a: pa + pb - h2 + 6.02,
			3 * a: 3*pa - h3, 2*a - b: 2*pa + pb - h3 + 9.54, 2*b - a: pa + 2*pb - h3 + 9.54, 2*a + b: 2*pa + pb - h3 + 9.54,
		} {
			want(t, fmt.Sprint(model, " product at ", kHz), got[kHz], dBm-dBr(kHz), 0.2)
		}
	}
}

// G.223 §6.1: at the overload point, 1 dB more raises the third harmonic by 20 dB.
func TestOverloadPoint(t *testing.T) {
	const kHz = 1013
	c := silentPlant()
	c.ThirdOrder = true
	overloadDBm := func(model line.Model, km float64) float64 {
		r := newRig("960", model, c, km)
		dBr := float64(r.system.Levels.At(kHz * 1e3))
		harmonic := func(dBm float64) float64 { return r.play(tones{kHz: dBm - dBr}, 2)[3*kHz] }
		for dBm := 15.0; dBm < 19; dBm += 0.25 {
			if harmonic(dBm+1)-harmonic(dBm) >= 20 {
				return dBm
			}
		}
		return math.NaN()
	}
	stated := float64(must(line.LookupSystem("960")).Repeater.Overload)
	for _, km := range []float64{4, 12} {
		exact := overloadDBm(line.Exact, km)
		want(t, fmt.Sprint("exact overload point, km ", km), exact, stated, 0.75)
		want(t, fmt.Sprint("lumped overload point, km ", km), overloadDBm(line.Lumped, km), exact, 0.25)
	}
	// Over many repeaters their own harmonic hides that step, but a tone is clipped alike.
	var clipped []float64
	for _, model := range []line.Model{line.Exact, line.Lumped} {
		r := newRig("960", model, c, 120)
		clipped = append(clipped, r.play(tones{kHz: stated + 3 - float64(r.system.Levels.At(kHz*1e3))}, 3)[kHz])
	}
	want(t, "a tone 3 dB into overload, exact against lumped", clipped[0]-clipped[1], 0, 1)
}

// The worst levels are that near overload, and the highest at which the short filters serve.
func TestProductsDoNotAlias(t *testing.T) {
	c := silentPlant()
	c.SecondOrder, c.ThirdOrder = true, true
	for _, name := range []string{"300", "960", "1260", "2700", "3600", "10800"} {
		r := newRig(name, line.Lumped, c, 2500)
		low, high := r.plan.Band()
		worst := math.Inf(-1)
		play := func(share, belowOverloadDB float64) {
			kHz := int(share*high/1e3-1) | 1
			dBm0 := float64(r.system.Repeater.Overload) - belowOverloadDB - float64(r.system.Levels.At(float64(kHz)*1e3))
			got := r.play(tones{kHz: dBm0}, 2)
			for k := int(low / 1e3); k <= int(high/1e3); k++ {
				if k%kHz != 0 {
					worst = max(worst, got[k]-dBm0)
				}
			}
		}
		for _, share := range []float64{0.42, 0.5, 0.62, 0.75, 0.9, 1} {
			play(share, 3)
		}
		for belowOverloadDB := 9.0; belowOverloadDB <= 16; belowOverloadDB++ {
			play(1, belowOverloadDB)
		}
		t.Logf("%s: %.1f dB", name, worst)
		if worst > -90 {
			t.Errorf("%s: an alias is at %.1f dB against its tone", name, worst)
		}
	}
}

// rippleDB returns the amplitude of the ripple over 100 kHz, about the local trend.
func rippleDB(r *rig, fromKHz int) float64 {
	const width = 100
	comb := tones{}
	for k := range width + 1 {
		comb[fromKHz+k] = -30
	}
	got := r.play(comb, 6)[fromKHz:][:width+1]
	slope := (got[width] - got[0]) / width
	for k := range got {
		got[k] -= slope * float64(k)
	}
	return (slices.Max(got) - slices.Min(got)) / 2
}

func TestMismatchRipple(t *testing.T) {
	// One span's echo is N down at the bottom of the band (G.332 §5), and later by the round trip.
	r := newRig("2700", line.Exact, silentPlant(), 4.5)
	comb := tones{}
	for kHz := 300; kHz <= 332; kHz++ {
		comb[kHz] = -30
	}
	got := r.play(comb, 3)[300:333]
	want(t, "N at 316 kHz", -level.GainDB((slices.Max(got)-slices.Min(got))/2/8.686), 48.5, 0.5)
	if ripple := rippleDB(r, 800); ripple > 8.686*level.Gain(-55) {
		t.Errorf("the ripple at 800 kHz is %.4f dB: N is below 55 dB", ripple)
	}
	// G.341 §5 allows 0.8 dB on a section, were all the echoes in phase.
	want(t, "ripple of a section", rippleDB(newRig("300", line.Exact, silentPlant(), 280), 60), 0.42, 0.38)
}

func TestExtremesStayFinite(t *testing.T) {
	for _, route := range []struct {
		system string
		model  line.Model
		km     float64
	}{{"300", line.Lumped, 0}, {"300", line.Lumped, 1e-3}, {"300", line.Lumped, line.MaxLengthKm}, {"2700", line.Lumped, line.MaxLengthKm}, {"300", line.Exact, 200}} {
		for corner := range 8 {
			c := line.NominalConditions()
			c.TemperatureC = [...]float64{line.MinTemperatureC, line.MaxTemperatureC}[corner&1]
			c.DriveDB = [...]float64{-40, 40}[corner>>1&1]
			c.Regulation = corner&4 == 0
			c.LossDB, c.ImpulsesPerMinute, c.Impulse = -20, 60000, 10
			r := newRig(route.system, route.model, c, route.km)
			if got := slices.Max(r.play(tones{400: 30, 1364: -10}, 8)); !(got < 150) {
				t.Errorf("%v in %+v: a tone of %g dBm0", route, c, got)
			}
		}
	}
}

func TestChunksDoNotMatterAndNothingIsAllocated(t *testing.T) {
	var outputs [2][]float32
	for i, frames := range []int{1, 100} {
		r := newRig("300", line.Exact, line.NominalConditions(), 40)
		c := line.NominalConditions()
		c.TemperatureC, c.DriveDB, c.LossDB, c.ImpulsesPerMinute = 30, 3, 1, 6000
		r.set(t, c)
		outputs[i] = slices.Repeat(r.period(tones{400: 0, 1364: -10}), 25)
		for chunk := range slices.Chunk(outputs[i], frames*r.lanes) {
			r.Process(chunk)
		}
		spare := make([]float32, frames*r.lanes)
		if n := testing.AllocsPerRun(2, func() { r.Process(spare) }); n > 0 {
			t.Errorf("%g allocations in a call", n)
		}
	}
	if !slices.Equal(outputs[0], outputs[1]) {
		t.Error("the output depends on the size of the chunks")
	}
}

func TestBadInputIsRefused(t *testing.T) {
	system := must(line.LookupSystem("300"))
	for words, spoil := range map[string]func(*line.Config, *line.Conditions){
		"plan":        func(c *line.Config, _ *line.Conditions) { c.Plan = nil },
		"rough":       func(c *line.Config, _ *line.Conditions) { c.Model = "rough" },
		"-1 km":       func(c *line.Config, _ *line.Conditions) { c.Sections[0].LengthKm = -1 },
		"NaN km":      func(c *line.Config, _ *line.Conditions) { c.Sections[0].LengthKm = math.NaN() },
		"+Inf pW0p":   func(c *line.Config, _ *line.Conditions) { c.EquipmentNoise = level.PW0p(math.Inf(1)) },
		"span_km":     func(c *line.Config, _ *line.Conditions) { c.Sections[0].System.SpanKm = -4 },
		"temperature": func(_ *line.Config, c *line.Conditions) { c.TemperatureC = 46 },
		"drive":       func(_ *line.Config, c *line.Conditions) { c.DriveDB = math.NaN() },
	} {
		config := line.Config{Model: line.Lumped, Plan: must(system.Plan()), Sections: []line.Section{{System: system, LengthKm: 10}}}
		conditions := line.NominalConditions()
		spoil(&config, &conditions)
		if _, err := line.New(config, conditions); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error that names %q, got %v", words, err)
		}
	}
}
