package group_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// The harmonics from 400 to 3320 Hz.
const firstHarmonic, lastHarmonic = 10, 83

// A filteredRoute is a plan with stations. The first station may drop a block.
type filteredRoute struct {
	plan, through, translation string
	stations                   []group.Kind
	drop                       string
	own                        []filters.Own
}

func (r filteredRoute) String() string {
	return fmt.Sprint(r.plan, " ", r.through, " ", r.translation, " ", r.stations, " ", r.drop, " ", len(r.own))
}

// leakyThroughGroup is a Butterworth band-pass filter, whose loss grows from 3 dB to over 80 in the next group.
func leakyThroughGroup() filters.Own {
	const order, lowHz, highHz = 16, 60e3, 108e3
	table := "frequency_hz,loss_db,phase_deg\n"
	for hz := 10e3; hz <= 160e3; hz += 250 {
		gain, s := complex(1, 0), complex(0, (hz*hz-lowHz*highHz)/(hz*(highHz-lowHz)))
		for k := range order {
			gain /= s - cmplx.Rect(1, math.Pi*(0.5+(float64(k)+0.5)/order))
		}
		table += fmt.Sprintf("%g,%g,%g\n", hz, -level.GainDB(cmplx.Abs(gain)), cmplx.Phase(gain)*180/math.Pi)
	}
	return filters.Own{At: "through.group", Coefficients: table}
}

func TestFastAndPlainFiltersAgree(t *testing.T) {
	const g, sg = group.KindGroup, group.KindSupergroup
	for _, r := range []filteredRoute{
		{plan: "supergroup", through: filters.Standard, stations: []group.Kind{g}},
		{plan: "supergroup", through: filters.Standard, stations: slices.Repeat([]group.Kind{g}, 12)},
		{plan: "supergroup", through: filters.Equalised, translation: filters.Period, stations: []group.Kind{g, g, g}},
		{plan: "supergroup", through: filters.Faulty, stations: []group.Kind{g, g}, drop: "group.1.3"},
		{plan: "supergroup", through: filters.Standard, stations: []group.Kind{g}, drop: "group.1.2", own: []filters.Own{leakyThroughGroup()}},
		{plan: "mastergroup", through: filters.Standard, translation: filters.Period, stations: []group.Kind{sg, g, sg}},
		{plan: "mastergroup", through: filters.Faulty, stations: []group.Kind{sg}, drop: "supergroup.3"},
	} {
		t.Run(r.String(), func(t *testing.T) {
			t.Parallel()
			fast, plain, dropped := r.gains(t, r)
			worst := compareGains(fast, plain, dropped)
			t.Logf("%+v", worst)
			if worst.lossDB > 0.05 || worst.delayUs > 20 || worst.leakDB > 1 || r.drop != "" && worst.leaks == 0 {
				t.Errorf("the engines differ by %+v", worst)
			}
		})
	}
}

func TestFastAndPlainFiltersDifferIfAStationIsLeftOut(t *testing.T) {
	r := filteredRoute{plan: "supergroup", through: filters.Faulty, stations: []group.Kind{group.KindGroup, group.KindGroup}, drop: "group.1.3"}
	other := r
	other.stations, other.translation = r.stations[:1], filters.Period
	if worst := compareGains(r.gains(t, other)); worst.lossDB < 0.3 || worst.delayUs < 300 || worst.leakDB < 3 {
		t.Errorf("the engines differ only by %+v", worst)
	}
}

type disagreement struct {
	lossDB, delayUs, leakDB, deepestLeakDB float64
	leaks                                  int
}

func compareGains(fast, plain [][]complex128, dropped map[int]bool) (worst disagreement) {
	for i := range plain {
		for k := firstHarmonic; k <= lastHarmonic; k++ {
			ratio, gainDB := fast[i][k]/plain[i][k], level.GainDB(cmplx.Abs(plain[i][k]))
			switch errorDB := math.Abs(level.GainDB(cmplx.Abs(ratio))); {
			case dropped[i+1] && gainDB > -80:
				worst.leakDB, worst.deepestLeakDB, worst.leaks = max(worst.leakDB, errorDB), min(worst.deepestLeakDB, gainDB), worst.leaks+1
			case !dropped[i+1] && k > firstHarmonic:
				worst.delayUs = max(worst.delayUs, 1e6*math.Abs(cmplx.Phase(ratio/(fast[i][k-1]/plain[i][k-1])))/(2*math.Pi*harmonicHz))
				fallthrough
			case !dropped[i+1]:
				worst.lossDB = max(worst.lossDB, errorDB)
			}
		}
	}
	return worst
}

func (r filteredRoute) set(t *testing.T) *filters.Set {
	t.Helper()
	set := filters.NewSet(r.through, r.translation)
	for _, own := range r.own {
		if err := set.Add(own); err != nil {
			t.Fatal(err)
		}
	}
	return set
}

// gains returns each channel's gain at each harmonic, by the fast engine on this route and by the plain one on another.
func (r filteredRoute) gains(t *testing.T, other filteredRoute) (fast, slow [][]complex128, dropped map[int]bool) {
	t.Helper()
	plan, dropped := builtInPlan(t, r.plan), map[int]bool{}
	var numbers []int
	if r.drop != "" {
		var err error
		_, numbers, err = plan.Sub(r.drop)
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, n := range numbers {
		dropped[n] = true
	}
	stations := make([]filters.Station, len(r.stations))
	for i, rank := range r.stations {
		stations[i].Rank = rank
	}
	stations[0].Dropped = dropped
	link, bare := r.set(t).LinkFilters(plan, stations), precisionTerminal(t, plan)
	filtered := bare
	filtered.Send, filtered.Receive = link.Send(filters.Terminal), link.Receive()

	count, rng := len(plan.Channels()), rand.New(rand.NewPCG(1, 2))
	fast, slow = make([][]complex128, count), make([][]complex128, count)
	for parity := range 2 { // so that no channel hears the other sideband of its neighbour
		voices := make([]plain.Signal, count)
		for i := parity; i < count; i += 2 {
			for k := firstHarmonic; k <= lastHarmonic; k++ {
				voices[i] = append(voices[i], plain.Sinusoid{FrequencyHz: float64(k * harmonicHz), Phasor: cmplx.Rect(0.03, 2*math.Pi*rng.Float64())})
			}
		}
		with, without, heard := fastVoices(t, filtered, voices), fastVoices(t, bare, voices), other.plainVoices(t, plan, voices, numbers)
		for i := parity; i < count; i += 2 {
			fast[i], slow[i] = make([]complex128, lastHarmonic+1), make([]complex128, lastHarmonic+1)
			received := onHarmonics(heard[i])
			for k := firstHarmonic; k <= lastHarmonic; k++ {
				slack := cmplx.Rect(1, 2*math.Pi*float64(k*link.ModellingDelayFrames())/periodFrames)
				fast[i][k], slow[i][k] = slack*with[i][k].Phasor/without[i][k].Phasor, received[k].Phasor/voices[i][k-firstHarmonic].Phasor
			}
		}
	}
	return fast, slow, dropped
}

func (r filteredRoute) plainVoices(t *testing.T, plan *group.Plan, voices []plain.Signal, dropped []int) []plain.Signal {
	t.Helper()
	set := r.set(t)
	of := func(side filters.Side) plain.Filters {
		var ranks [group.KindLine + 1]*filters.Filter
		for _, n := range plan.Nodes() {
			if ranks[n.Kind] == nil {
				ranks[n.Kind] = set.At(filters.Place{Rank: n.Kind, Side: side}, filters.BandOf(plan, n.Kind))
			}
		}
		return func(rank group.Kind, hz float64) complex128 {
			if ranks[rank] == nil {
				return 1
			}
			return ranks[rank].Gain(hz)
		}
	}
	line := plain.Multiplex(plan, voices, of(filters.Send))
	for _, rank := range r.stations {
		reachHz := map[group.Kind]float64{group.KindGroup: 48e3, group.KindSupergroup: 248e3}[rank] // the next block, whole
		line = plain.Station{Rank: rank, Receive: of(filters.Receive), Through: of(filters.Through), Send: of(filters.Send), MarginHz: reachHz, Dropped: dropped}.Pass(plan, line)
		dropped = nil
	}
	return plain.Demultiplex(plan, line, of(filters.Receive))
}

// fastVoices returns the harmonics that each channel delivers, from a multiplexer to a demultiplexer.
func fastVoices(t *testing.T, terminal group.Terminal, voices []plain.Signal) []plain.Signal {
	t.Helper()
	mux, err := group.NewMultiplexer(terminal)
	if err != nil {
		t.Fatal(err)
	}
	demux, err := group.NewDemultiplexer(terminal)
	if err != nil {
		t.Fatal(err)
	}
	frames, line := make([]float32, periodFrames*mux.Lanes()), make([]float32, periodFrames*mux.Lanes())
	for n, voice := range voices {
		record, err := voice.Record(periodFrames, channel.RateHz, level.Voice)
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range record {
			frames[i*mux.Lanes()+mux.Lane(n+1)] = float32(v)
		}
	}
	return voiceSpectra(demux, steadyState(func(dst, src []float32) {
		for range 2 { // the edge of a through filter rings longer than a channel filter
			mux.Process(line, src)
			demux.Process(dst, line)
		}
	}, frames))
}
