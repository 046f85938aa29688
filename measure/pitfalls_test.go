package measure_test

// These are faults that signal-processing programs are known to ship. Each test also plants
// its fault, to show that it would be seen.

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// hushed is plant with no noise, between four-wire ends.
const hushed = "traffic.load=none;route.thermal_noise=false;route.terminal_noise=false;route.oscillator_error=false;" +
	"a.termination=four-wire;b.termination=four-wire;"

type pitfallTap []float32

func (p *pitfallTap) Write(samples []float32) error {
	*p = append(*p, samples...)
	return nil
}

// speakThrough returns what B hears, then what A hears, then the taps; and the delay that is reported.
func speakThrough(t *testing.T, s longlines.Scenario, spoken []float32, taps ...string) (signals []pitfallTap, oneWayMs float64) {
	t.Helper()
	signals = append([]pitfallTap{make(pitfallTap, len(spoken)), make(pitfallTap, len(spoken))}, make([]pitfallTap, len(taps))...)
	simulator := got(longlines.New(s, longlines.Options{Threads: 1, Taps: taps, OpenTap: func(point string, _ int) (longlines.Sink, error) {
		return &signals[2+slices.Index(taps, point)], nil
	}}))(t)
	if err := simulator.Process(signals[1], signals[0], spoken, nil); err != nil {
		t.Fatal(err)
	}
	if err := simulator.Close(); err != nil {
		t.Fatal(err)
	}
	return signals, simulator.OneWayMs()
}

func TestPitfallReportedDelayIsTheMeasuredOne(t *testing.T) {
	const frameMs, withinMs = 1000.0 / channel.RateHz, 0.05
	burst := waveform(channel.RateHz, 0.4, func(t float64) float64 { return 0.2 * math.Exp(-(t-0.03)*(t-0.03)/64e-6) * sine(1000, t) })
	centreMs := func(x []float32) float64 {
		var moment, mass float64
		for i, sample := range x {
			weight := math.Pow(float64(sample), 4) // which leaves out any noise
			moment, mass = moment+weight*float64(i), mass+weight
		}
		return moment / mass * frameMs
	}
	for _, settings := range []string{
		"route.length_km=0", "route.length_km=37;terminal.filter=typical", "route.extra_delay_ms=270.3;circuit.tandem=3",
		"system=300;route.layout=reference", "system=300;route.model=exact;route.length_km=30", "system=960;route.model=ideal",
		"system=g311-b", "system=g326-c1;route.length_km=300", "system=g235-group", "system=g423-24a;route.length_km=300", "system=g473;circuit.compandor=false",
	} {
		s := plant(t, settings+";"+hushed)
		heard, reportedMs := speakThrough(t, s, burst)
		measuredMs := centreMs(heard[0]) - centreMs(burst)
		wantNear(t, settings+": the delay", reportedMs, measuredMs, withinMs)
		if s.Route.Model != line.Exact { // where the repeaters of a short route take longer than its cable
			wantNear(t, settings+": the budget's delay", got(budget.Draw(s))(t).OneWayMs, measuredMs, 2*frameMs*float64(len(got(s.Links())(t))))
		}
		if late := append([]float32{0}, heard[0]...); math.Abs(centreMs(late)-centreMs(burst)-reportedMs) <= withinMs {
			t.Errorf("%s: a frame of hidden buffering goes unseen", settings)
		}
	}
}

func TestPitfallBlocksHaveNoClicksAtTheirEdges(t *testing.T) {
	const hz, settled, mostDB = 1020, 2400, -66
	// A tone is predicted by its two last samples, and a slow change of gain nearly so. Its
	// harmonics and the pilots' residue repeat every 50 ms, which no size of block does.
	clickDB := func(x []float32) float64 {
		const period = channel.RateHz / 20
		surprise := func(i int) float64 {
			return float64(x[i]+x[i-2]) - 2*math.Cos(2*math.Pi*hz/channel.RateHz)*float64(x[i-1])
		}
		var worst float64
		for i := settled; i < len(x); i++ {
			worst = max(worst, math.Abs(surprise(i)-surprise(i-period)))
		}
		return level.GainDB(worst / float64(slices.Max(x[settled:])))
	}
	tone := waveform(channel.RateHz, 0.8, func(t float64) float64 { return 0.2 * sine(hz, t) })
	for _, settings := range []string{
		"circuit.channel=3;route.length_km=10", "circuit.channel=3;circuit.compandor=true;b.termination=two-wire",
		"system=300;route.layout=reference;route.through=flat", "system=300;route.model=exact;route.length_km=30", "system=g311-b;route.length_km=200",
	} {
		s := plant(t, hushed+settings)
		// The regulators now move from block to block.
		s.Events = []longlines.Event{{AtS: 0.3, Set: map[string]string{"route.temperature_c": "20"}}}
		heard, _ := speakThrough(t, s, tone)
		if db := clickDB(heard[0]); db > mostDB {
			t.Errorf("%s: a click of %.1f dB", settings, db)
		}
		for i := range heard[0] {
			heard[0][i] *= float32(level.Gain(0.01 * float64(i/32%2)))
		}
		if clickDB(heard[0]) <= mostDB {
			t.Errorf("%s: steps of 0.01 dB go unseen", settings)
		}
	}
}

func TestPitfallSilenceHasNoSubnormals(t *testing.T) {
	subnormal := func(x float32) bool { return x != 0 && math.Abs(float64(x)) < 0x1p-126 }
	shout := waveform(channel.RateHz, 4, func(t float64) float64 { return max(0, 1-10*t) * sine(700, t) })
	taps := []string{"a.send", "a.receive", "b.send", "b.receive", "channel.2"}
	const twoWire = "a.termination=two-wire;b.termination=two-wire;"
	for _, settings := range []string{
		"route.model=ideal;circuit.compandor=true", twoWire + "a.echo_control=canceller;b.echo_control=suppressor",
		// With the cable cut, not even a pilot's residue keeps the filters busy.
		twoWire + "faults.break=true", twoWire + "faults.break=true;circuit.compandor=true;a.echo_control=canceller",
	} {
		signals, _ := speakThrough(t, plant(t, hushed+settings), shout, append(taps, "line.ab")...)
		for i, signal := range signals {
			if at := slices.IndexFunc(signal, subnormal); at >= 0 {
				t.Errorf("%s: signal %d has %g at sample %d", settings, i, signal[at], at)
			}
		}
	}
	for i := 1; i < len(shout); i++ {
		shout[i] += 0.99 * shout[i-1]
	}
	if !slices.ContainsFunc(shout, subnormal) {
		t.Error("an unguarded filter goes unseen")
	}
}

func TestPitfallOscillatorsDoNotDrift(t *testing.T) {
	const seconds, mostDeg = 10, 0.1
	tone := waveform(channel.RateHz, seconds, func(t float64) float64 { return 0.2 * sine(1000, t) })
	// drift compares the tone that should arrive in the second second and in the last.
	drift := func(settings string) (degrees, db float64) {
		heard, _ := speakThrough(t, plant(t, hushed+"route.model=ideal;"+settings), tone)
		var phasors [2]complex128
		for i := range channel.RateHz {
			turn := cmplx.Rect(1, -2*math.Pi*1007*float64(i)/channel.RateHz)
			phasors[0] += turn * complex(float64(heard[0][channel.RateHz+i]), 0)
			phasors[1] += turn * complex(float64(heard[0][(seconds-1)*channel.RateHz+i]), 0)
		}
		ratio := phasors[1] / phasors[0]
		return cmplx.Phase(ratio) * 180 / math.Pi, level.GainDB(cmplx.Abs(ratio))
	}
	for _, system := range []string{"group", "g235-group"} {
		degrees, db := drift("route.frequency_offset_hz=7;system=" + system)
		wantNear(t, system+": the drift of phase", degrees, 0, mostDeg)
		wantNear(t, system+": the drift of level", db, 0, 0.001)
	}
	if degrees, _ := drift("route.frequency_offset_hz=7.00005"); math.Abs(degrees) <= mostDeg {
		t.Error("an error of 50 µHz goes unseen")
	}
}

// strays reports whether a response leaves a range of gains anywhere in a band.
func strays(response func(float64) complex128, from, to, least, most float64) bool {
	const points = 120
	for i := range points + 1 {
		share := (1 - math.Cos(math.Pi*float64(i)/points)) / 2 // ripples crowd at the edges
		if gain := cmplx.Abs(response(from + (to-from)*share)); !(least <= gain && gain <= most) {
			return true
		}
	}
	return false
}

func TestPitfallADesignIsRightOrRefused(t *testing.T) {
	made := map[string]int{}
	try := func(design, spec string, err error, wrong func() bool) {
		if err != nil {
			return
		}
		made[design]++
		if wrong() {
			t.Errorf("%s %s is wrong, and gave no error", design, spec)
		}
	}
	wrongFIR := func(h []float64, pass, stop, ripple float64) bool {
		response := func(f float64) complex128 { return dsp.TapResponse(h, f) }
		return strays(response, 0, pass, 1-ripple, 1+ripple) || strays(response, stop, 0.5, 0, ripple)
	}
	for _, edge := range []float64{0, 1e-300, 1e-9, 1e-5, 0.002, 0.25, 0.49, 0.4999999, math.Nextafter(0.5, 0), 0.5} {
		for _, order := range []int{1, 2, 7, 16, 40} {
			for _, db := range [][2]float64{{1e-6, 200}, {0.05, 78}, {3, 3.001}, {6, 10}} {
				c, err := dsp.Elliptic(order, edge, db[0], db[1])
				try("Elliptic", fmt.Sprint(order, edge, db), err, func() bool {
					return !c.Stable() || strays(c.Response, 0, edge, level.Gain(-db[0]-0.01), 1.001) || strays(c.Response, edge, 0.5, 0, 1.001)
				})
			}
		}
		for _, gap := range []float64{0, 1e-15, 2e-6, 0.02, 0.2} {
			stop := min(edge+gap, 0.5)
			for _, db := range []float64{0.1, 20, 90, 200} {
				h, err := dsp.Kaiser(edge, stop, db)
				try("Kaiser", fmt.Sprint(edge, stop, db), err, func() bool { return wrongFIR(h, edge, stop, level.Gain(-db)) })
			}
			for _, taps := range []int{3, 16, 41} {
				h, err := dsp.Equiripple(taps, []dsp.Band{{From: 0, To: edge, Gain: 1, Weight: 1}, {From: stop, To: 0.5, Gain: 0, Weight: 1}})
				try("Equiripple", fmt.Sprint(taps, edge, stop), err, func() bool {
					// An optimal filter is at its worst at an edge of the gap.
					return wrongFIR(h, edge, stop, 1.1*max(cmplx.Abs(dsp.TapResponse(h, stop)), 1-cmplx.Abs(dsp.TapResponse(h, edge))))
				})
			}
		}
	}
	// A user's filter must also run in float32 as it was designed.
	for _, order := range []int{1, 16} {
		for _, spec := range [][3]float64{{1050, 6, 10}, {1050, 0.001, 120}, {3000, 6, 10}, {3000, 0.001, 120}, {1560, 3, 40}, {1560, 1, 60}} {
			s := plant(t, "terminal.filter=elliptic")
			s.Terminal.Order, s.Terminal.EdgeHz, s.Terminal.RippleDB, s.Terminal.RejectionDB = order, spec[0], spec[1], spec[2]
			try("the channel filter", fmt.Sprint(order, spec), s.Validate(), func() bool {
				r := got(measure.Response(t.Context(), s, measure.Send, on()))(t)[0]
				return slices.ContainsFunc([]float64{900, 1850, 2800}, func(hz float64) bool { return !(math.Abs(r.At(hz).LossDB) <= spec[1]+0.1) })
			})
		}
	}
	if len(made) != 4 {
		t.Errorf("only these were ever designed: %v", made)
	}
	if !wrongFIR(got(dsp.Kaiser(0.2, 0.3, 88))(t), 0.2, 0.29, level.Gain(-88)) {
		t.Error("a filter that misses its edge goes unseen")
	}
}

func TestPitfallGainIsTheSameForEveryModelAndSize(t *testing.T) {
	const withinDB = 0.1
	lossDB := func(settings string) float64 {
		s := plant(t, hushed+"route.length_km=24;"+settings)
		return got(measure.Tone(t.Context(), s, measure.Options{Seconds: 0.2, Threads: 1}))(t)[0].LossDB
	}
	designed := -2 * level.GainDB(cmplx.Abs(got(plant(t, "").Terminal.Equipment())(t).Response(1020)))
	for _, settings := range []string{
		"route.model=ideal", "", "system=supergroup", "system=supermastergroup;route.model=ideal",
		"system=300;route.model=ideal", "system=300", "system=300;route.model=exact", "system=960", "system=2700;route.model=ideal",
		"system=g311-b", "system=g311-b;route.model=exact", "system=g322-2", "system=g371-120", "system=g423-60a",
	} {
		wantNear(t, settings+": the loss", lossDB(settings), designed, withinDB)
	}
	if math.Abs(lossDB("route.regulation=false;faults.loss_db=0.2")-designed) <= withinDB {
		t.Error("an error of 0.2 dB goes unseen")
	}
}
