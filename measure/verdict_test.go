package measure_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

const groupRateHz = 384000

// peakingSection returns a section whose gain is 1 far from a frequency, and exactly peak at it. Its pole has the
// quality factor q.
func peakingSection(hz, q, peak, rateHz float64) dsp.Section {
	angle := 2 * math.Pi * hz / rateHz
	width := angle / (2 * q)
	middle := -2 * math.Cos(angle) / (1 + width)
	return dsp.Section{
		B0: (1 + peak*width) / (1 + width), B1: middle, B2: (1 - peak*width) / (1 + width),
		A1: middle, A2: (1 - width) / (1 + width),
	}
}

func sectionsText(sections ...dsp.Section) string {
	var text strings.Builder
	for _, s := range sections {
		fmt.Fprintln(&text, s.B0, s.B1, s.B2, 1, s.A1, s.A2)
	}
	text.WriteString("1 0 0 1 0 0\n") // so that one section is not taken for six taps
	return text.String()
}

// sweepText returns the table that an analyser would save of a response.
func sweepText(gain func(hz float64) complex128, frequenciesHz []float64) string {
	var text strings.Builder
	text.WriteString("frequency_hz,loss_db,phase_deg\n")
	for _, hz := range frequenciesHz {
		fmt.Fprintf(&text, "%.6f,%.6f,%.6f\n", hz, -level.GainDB(cmplx.Abs(gain(hz))), cmplx.Phase(gain(hz))*180/math.Pi)
	}
	return text.String()
}

func stepsHz(fromHz, toHz, stepHz float64) (frequenciesHz []float64) {
	for hz := fromHz; hz <= toHz; hz += stepHz {
		frequenciesHz = append(frequenciesHz, hz)
	}
	return frequenciesHz
}

func judged(t *testing.T, s longlines.Scenario, mask string) measure.Report {
	t.Helper()
	return got(measure.CheckMask(t.Context(), s, got(measure.ParseMask([]byte(mask)))(t), on()))(t)
}

// findSpurs plants spurs of 35 dB on a sloping stop band, each as a pole and then as a point of a measured file.
func findSpurs(t *testing.T, count int) {
	random := rand.New(rand.NewPCG(1, 2))
	stopBand := dsp.Section{B0: 1e-4, B1: 2e-5}
	const mask = "stage,from_hz,to_hz,min_loss_db\ngroup.send,12000,156000,70\n"
	for range count {
		hz, q := 12000+144000*random.Float64(), math.Pow(10, 3+3*random.Float64())
		filter := dsp.Cascade{stopBand, peakingSection(hz, q, level.Gain(35), groupRateHz)}
		gain := func(hz float64) complex128 { return filter.Response(hz / groupRateHz) }
		points := append(stepsHz(10000, 160000, 500), hz-hz/q, hz, hz+hz/q)
		slices.Sort(points)

		for form, s := range map[string]longlines.Scenario{
			"pole":  withFilter(plant(t, ""), "group.send", sectionsText(filter...), groupRateHz),
			"point": withFilter(plant(t, ""), "group.send", sweepText(gain, points), 0),
		} {
			want := -level.GainDB(cmplx.Abs(dsp.Cascade{stopBand}.Response(hz/groupRateHz))) - 35
			if result := judged(t, s, mask).Results[0]; result.Pass || math.Abs(result.Measured-want) > 0.001 {
				t.Errorf("a %s at %.2f Hz with a Q of %.0f gives %v, want %.3f dB", form, hz, q, result, want)
			}
		}
	}
}

func TestNoSpurHides(t *testing.T) { findSpurs(t, 10) }

func TestANarrowPeakInAChannelIsCalculated(t *testing.T) {
	section := sectionsText(peakingSection(1234.5, 20000, level.Gain(6), 8000))
	inTerminal := plant(t, "terminal.filter=sos;terminal.shape=band-pass;terminal.coefficients="+section)
	for stage, c := range map[string]struct {
		s      longlines.Scenario
		wantDB float64
	}{
		"send": {inTerminal, -6}, "pair": {inTerminal, -12},
		"route": {withFilter(plant(t, ""), "channel.receive", section, 0), -6},
	} {
		result := judged(t, c.s, "stage,from_hz,to_hz,min_loss_db\n"+stage+",300,3400,-1\n").Results[0]
		if math.Abs(result.Measured-c.wantDB) > 0.15 || result.Basis != measure.Calculation || result.Where != "1234.5 Hz" {
			t.Errorf("%s gives %v", stage, result)
		}
	}
}

func TestLongTapsAndNarrowAllPassesAreSearched(t *testing.T) {
	// Two taps 8000 samples apart make a comb, whose teeth are 48 Hz apart. It ranges from 0.5 to 1.5.
	comb := withFilter(plant(t, ""), "group.send", "taps = 1"+strings.Repeat(" 0", 7999)+" 0.5", groupRateHz)
	ripple := judged(t, comb, "stage,from_hz,to_hz,max_ripple_db\ngroup.send,61001,61499,1\n").Results[0]
	wantNear(t, "the comb's ripple", ripple.Measured, level.GainDB(3), 1e-4)

	// An all-pass section delays its own frequency by 4Q/ω.
	allPass := withFilter(plant(t, ""), "group.send", sectionsText(peakingSection(80001.3, 1e6, -1, groupRateHz)), groupRateHz)
	delay := judged(t, allPass, "stage,from_hz,to_hz,max_absolute_delay_ms\ngroup.send,61000,107000,1\n").Results[0]
	wantNear(t, "the all-pass's delay", delay.Measured, 4e9/(2*math.Pi*80001.3), 5)

	notch := withFilter(plant(t, ""), "group.send", sectionsText(peakingSection(80001.3, 1e5, 0, groupRateHz)), groupRateHz)
	mask := "stage,from_hz,to_hz,max_loss_db,max_delay_ms,max_phase_error_deg\ngroup.send,61000,107000,1,1,10\n"
	if failures := judged(t, notch, mask).Failures(); len(failures) != 3 {
		t.Errorf("a notch fails only %v", failures)
	}
}

func TestRipplePhaseAndSlopeMatchTheirClosedForms(t *testing.T) {
	// An echo of 0.1 gives a ripple of 1.1/0.9, and a phase that swings by asin 0.1 about that of the delay before it.
	echo := withFilter(plant(t, ""), "group.send", "taps = 1e-6 0 0 1"+strings.Repeat(" 0", 39)+" 0.1", groupRateHz)
	results := judged(t, echo, "stage,from_hz,to_hz,max_ripple_db,max_phase_error_deg\ngroup.send,61000,107000,1.8,5.7\n").Results
	wantNear(t, "the ripple", results[0].Measured, level.GainDB(1.1/0.9), 1e-3)
	wantNear(t, "the phase error", results[1].Measured, math.Asin(0.1)*180/math.Pi, 1e-3)
	if !results[0].Pass || results[1].Pass {
		t.Errorf("got %v", results)
	}

	// The mean of two samples loses 20 log cos(πf/rate). That is convex, so it dips below a chord, most where the two
	// are parallel.
	mean := withFilter(plant(t, ""), "group.send", "taps = 0.5 0.5", groupRateHz)
	results = judged(t, mean, "stage,from_hz,to_hz,min_loss_db,to_min_loss_db,max_loss_db,to_max_loss_db\n"+
		"group.send,0,128000,0,6,0.01,6.03\n").Results
	slope := 6.0 / 128000
	hz := math.Atan(slope*groupRateHz/math.Pi*math.Ln10/20) * groupRateHz / math.Pi
	wantNear(t, "the margin under the slope", results[0].Margin, -level.GainDB(math.Cos(math.Pi*hz/groupRateHz))-slope*hz, 1e-3)
	wantNear(t, "the limit there", results[0].Value, slope*hz, 0.02)
	if results[0].Pass || !results[1].Pass {
		t.Errorf("got %v", results)
	}
}

func TestShapesThatCouldNotBeJudgedAreRefused(t *testing.T) {
	const header = "from_hz,to_hz,min_loss_db,max_loss_db,to_min_loss_db,max_ripple_db\n"
	for row, want := range map[string]string{
		"300,400,,,3,": "give its start", "300,400,0,1,2,": "nothing could pass",
		"300,300,,,,1": "one frequency", "300,400,,,,-1": "zero or more",
	} {
		if _, err := measure.ParseMask([]byte(header + row)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", row, err, want)
		}
	}
}

// steepLowPass passes up to 107.7 kHz within 0.2 dB, and is 75 dB down by 108.3 kHz.
func steepLowPass(t *testing.T) dsp.Cascade {
	t.Helper()
	return got(dsp.Elliptic(18, 107700.0/groupRateHz, 0.2, 75))(t)
}

func TestACoarseSweepInventsNoLossAndIsWarnedOf(t *testing.T) {
	filter := steepLowPass(t)
	gain := func(hz float64) complex128 { return filter.Response(hz / groupRateHz) }
	const mask = "stage,from_hz,to_hz,max_loss_db\ngroup.send,60600,107700,0.21\n"
	for stepHz, isCoarse := range map[float64]bool{375: true, 730: true, 20: false} {
		s := withFilter(plant(t, ""), "group.send", sweepText(gain, stepsHz(55010, 115000, stepHz)), 0)
		report := judged(t, s, mask)
		if isCoarse && (report.Err() != nil || len(report.Skipped) != 1) || len(s.Warnings()) == 1 != isCoarse {
			t.Errorf("steps of %g Hz give %v, %v and %v", stepHz, report.Err(), report.Skipped, s.Warnings())
		}
	}

	sparse := withFilter(plant(t, ""), "group.send", "frequency_hz,loss_db,phase_deg\n50000,0,0\n90000,0,-1\n120000,60,-2\n", 0)
	if judged(t, sparse, mask).Err() == nil {
		t.Error("a file passes for want of points")
	}
}

// storedBaseline returns a scenario's baseline of one stage, as it is after a trip through its file.
func storedBaseline(t *testing.T, s longlines.Scenario, stage measure.Stage) measure.Baseline {
	t.Helper()
	text := got(json.Marshal(got(measure.NewBaseline(t.Context(), s, on()))(t)))(t)
	baseline := got(measure.ParseBaseline(text))(t)
	baseline.Responses = slices.DeleteFunc(baseline.Responses, func(r measure.StageResponse) bool { return r.Stage != stage })
	return baseline
}

// wantChanges compares a scenario with a baseline, and checks which aspects fail.
func wantChanges(t *testing.T, name string, baseline measure.Baseline, s longlines.Scenario, want string) {
	t.Helper()
	var changes []string
	for _, failure := range got(baseline.Compare(t.Context(), s, measure.DefaultTolerance(), on()))(t).Failures() {
		_, change, _ := strings.Cut(failure.Name, "change of ")
		changes = append(changes, change)
	}
	if strings.Join(changes, ", ") != want {
		t.Errorf("%s changes %q, want %q", name, changes, want)
	}
}

func TestABaselineNamesWhatHasChanged(t *testing.T) {
	// The design has a spur of its own, which a baseline must not mistake for a change.
	design := append(steepLowPass(t), peakingSection(115003, 1e5, 1.5, groupRateHz))
	with := func(sections ...dsp.Section) longlines.Scenario {
		return withFilter(plant(t, ""), "group.send", sectionsText(slices.Concat(design, sections)...), groupRateHz)
	}
	baseline := storedBaseline(t, with(), "group.send")

	late := dsp.Section{B2: 1}
	for name, c := range map[string]struct {
		sections []dsp.Section
		want     string
	}{
		"nothing":                 {},
		"a delay of 5 µs":         {[]dsp.Section{late}, ""},
		"a delay of 16 µs":        {[]dsp.Section{late, late, late}, "delay"},
		"a reversal":              {[]dsp.Section{{B0: -1}}, "polarity"},
		"a reversal and 5 µs":     {[]dsp.Section{{B2: -1}}, "polarity"},
		"a broad all-pass":        {[]dsp.Section{{B0: -0.5, B1: 1, A1: -0.5}}, "phase"},
		"a far spur":              {[]dsp.Section{peakingSection(170001, 1e6, 30, groupRateHz)}, "rejection"},
		"a further null":          {[]dsp.Section{peakingSection(150001, 1e5, 0, groupRateHz)}, ""},
		"a notch in the passband": {[]dsp.Section{peakingSection(80001.3, 1e6, 0.9, groupRateHz)}, "loss, delay"},
	} {
		wantChanges(t, name, baseline, with(c.sections...), c.want)
	}

	// The outermost null moves by 30 Hz. The loss beside it changes by many decibels, and the worst rejection does not.
	outermost := 0
	for i, section := range design[:len(design)-1] {
		if section.B1/section.B0 > design[outermost].B1/design[outermost].B0 {
			outermost = i
		}
	}
	null := &design[outermost]
	null.B1 = -2 * null.B0 * math.Cos(math.Acos(-null.B1/null.B0/2)-2*math.Pi*30/groupRateHz)
	wantChanges(t, "a moved null", baseline, with(), "")
}

func TestABaselineCountsTheDelayThatAModemDrops(t *testing.T) {
	with := func(taps string) longlines.Scenario {
		return plant(t, "terminal.filter=fir;terminal.coefficients="+taps)
	}
	baseline := storedBaseline(t, with("0 1 0.2"), measure.Send)
	wantChanges(t, "nothing", baseline, with("0 1 0.2"), "")
	wantChanges(t, "a tiny first tap", baseline, with("1e-5 1 0.2"), "")
	wantChanges(t, "a further zero", baseline, with("0 0 1 0.2"), "delay")
	wantChanges(t, "a reversal", baseline, with("0 -1 -0.2"), "polarity")
}

func TestABaselineJudgesThePolarityOfAnAddedFilter(t *testing.T) {
	baseline := storedBaseline(t, plant(t, ""), measure.Hybrid)
	for gain, want := range map[float64]string{1: "", -1: "polarity"} {
		s := withFilter(plant(t, ""), "group.send", sectionsText(dsp.Section{B0: gain}), groupRateHz)
		wantChanges(t, fmt.Sprint("a gain of ", gain), baseline, s, want)
	}
}

// withSidebands returns a scenario in which positions 3 and 7 each send through a filter of their own. Both are designed
// for 84 kHz, and the second has some further sections.
func withSidebands(t *testing.T, sections ...dsp.Section) longlines.Scenario {
	t.Helper()
	design := got(dsp.Elliptic(6, 83700.0/groupRateHz, 0.1, 40))(t)
	s := plant(t, "")
	for i, cascade := range []dsp.Cascade{design, slices.Concat(design, sections)} {
		s.Filters = append(s.Filters, longlines.Filter{
			At: "sideband.send", Coefficients: sectionsText(cascade...), RateHz: groupRateHz,
			CarrierHz: 84000, Sideband: "lower", Position: 3 + 4*i,
		})
	}
	s.Circuit.Channel = "3"
	return s
}

func TestEveryPositionsSidebandFilterIsJudged(t *testing.T) {
	peak := peakingSection(82765.5, 1e6, level.Gain(6), groupRateHz)
	failures := judged(t, withSidebands(t, peak), "stage,from_hz,to_hz,min_loss_db\nsend,900,3000,-1\npair,900,3000,-1\n").Failures()
	for _, failure := range failures {
		if !strings.Contains(failure.Name, "channel 7") || failure.Where != "1234.5 Hz" || math.Abs(failure.Measured+6) > 0.3 {
			t.Errorf("got %v", failure)
		}
	}
	if len(failures) != 2 {
		t.Errorf("the failures are %v", failures)
	}

	baseline := storedBaseline(t, withSidebands(t), "sideband.send")
	wantChanges(t, "nothing", baseline, withSidebands(t), "")
	wantChanges(t, "a reversal", baseline, withSidebands(t, dsp.Section{B0: -1}), "polarity")
	wantChanges(t, "a far spur", baseline, withSidebands(t, peakingSection(120001, 1e6, 8, groupRateHz)), "rejection")
}
