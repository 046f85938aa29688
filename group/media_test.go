package group_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/group/internal/plain"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A periodicRig runs the fast terminals on signals that repeat, and reads their harmonics.
type periodicRig struct {
	terminal group.Terminal
	frames   int // in a period
}

// newPeriodicRig takes the shortest period that holds whole cycles of every carrier and pilot.
func newPeriodicRig(t *testing.T, plan *group.Plan) periodicRig {
	t.Helper()
	r := periodicRig{precisionTerminal(t, plan), periodFrames}
	if slices.ContainsFunc(plan.Channels(), func(c group.Channel) bool { return math.Mod(c.CarrierHz, harmonicHz) != 0 }) ||
		slices.ContainsFunc(plan.Pilots(), func(p group.Pilot) bool { return math.Mod(p.FrequencyHz, harmonicHz) != 0 }) {
		r.frames = channel.RateHz / 10
	}
	return r
}

func (r periodicRig) multiplexer(t *testing.T) *group.Multiplexer {
	t.Helper()
	mux, err := group.NewMultiplexer(r.terminal)
	if err != nil {
		t.Fatal(err)
	}
	return mux
}

func (r periodicRig) demultiplexer(t *testing.T) *group.Demultiplexer {
	t.Helper()
	demux, err := group.NewDemultiplexer(r.terminal)
	if err != nil {
		t.Fatal(err)
	}
	return demux
}

// settled returns the period that follows at least 100 ms of others.
func (r periodicRig) settled(process func(dst, src []float32), period []float32) []float64 {
	out := make([]float32, len(period))
	for range 1 + channel.RateHz/10/r.frames {
		process(out, period)
	}
	wide := make([]float64, len(out))
	for i, v := range out {
		wide[i] = float64(v)
	}
	return wide
}

func (r periodicRig) voice(layout *group.Layout, tones []channelTone) []float32 {
	voice := make([]float32, r.frames*layout.Lanes())
	for _, tone := range tones {
		peak := level.Voice.Peak(level.DBm0(tone.dBm0))
		for i := range r.frames {
			voice[i*layout.Lanes()+layout.Lane(tone.channel)] = float32(peak * math.Cos(2*math.Pi*tone.hz*float64(i)/channel.RateHz))
		}
	}
	return voice
}

func (r periodicRig) send(mux *group.Multiplexer, tones []channelTone) plain.Signal {
	return plain.Analyse(r.settled(mux.Process, r.voice(mux.Layout, tones)), float64(mux.RateHz()), level.Line)
}

func (r periodicRig) line(t *testing.T, layout *group.Layout, signal plain.Signal) []float32 {
	t.Helper()
	record, err := signal.Record(r.frames*layout.Lanes(), float64(layout.RateHz()), level.Line)
	if err != nil {
		t.Fatal(err)
	}
	line := make([]float32, len(record))
	for i, v := range record {
		line[i] = float32(v)
	}
	return line
}

func (r periodicRig) receive(t *testing.T, demux *group.Demultiplexer, signal plain.Signal) []plain.Signal {
	t.Helper()
	frames := r.settled(demux.Process, r.line(t, demux.Layout, signal))
	spectra, voice := make([]plain.Signal, demux.Channels()), make([]float64, r.frames)
	for n := range spectra {
		for i := range voice {
			voice[i] = frames[i*demux.Lanes()+demux.Lane(n+1)]
		}
		spectra[n] = plain.Analyse(voice, channel.RateHz, level.Voice)
	}
	return spectra
}

// wantHarmonics holds a spectrum to the sinusoids that should be in it, and all else to a floor.
func wantHarmonics(t *testing.T, what string, got, want plain.Signal, toleranceDB, floorDBm0 float64) {
	t.Helper()
	rest, floor := slices.Clone(got), level.Gain(floorDBm0)
	for _, s := range want {
		h := &rest[int(math.Round(s.FrequencyHz/got[1].FrequencyHz))]
		if !(math.Abs(sinusoidDBm0(*h)-sinusoidDBm0(s)) <= toleranceDB) {
			t.Fatalf("%s: %.10g Hz is at %.2f dBm0, want %.2f", what, s.FrequencyHz, sinusoidDBm0(*h), sinusoidDBm0(s))
		}
		h.Phasor = 0
	}
	for _, h := range rest {
		if !(cmplx.Abs(h.Phasor) <= floor) {
			t.Fatalf("%s: a stray at %.10g Hz is at %.1f dBm0, want at most %g", what, h.FrequencyHz, sinusoidDBm0(h), floorDBm0)
		}
	}
}

func TestOtherMediaAreWhereTheTablesPutThem(t *testing.T) {
	forEachMediumPlan(t, func(t *testing.T, plan *group.Plan, table mediumPlan) {
		channels := plan.Channels()
		if len(channels) != table.channels {
			t.Fatalf("%d channels, want %d", len(channels), table.channels)
		}
		for i, want := range map[int]float64{0: table.first, len(channels) - 1: table.last} {
			if c := channels[i]; c.CarrierHz+float64(c.Sideband)*1000 != math.Round(want*1e3) {
				t.Errorf("got %+v, want its 1 kHz at %g kHz", c, want)
			}
		}
		pilots := slices.DeleteFunc(plan.Pilots(), func(p group.Pilot) bool { return p.Kind != group.KindLine })
		if len(pilots) != len(table.pilots) {
			t.Fatalf("the line pilots are %v, want %v", pilots, table.pilots)
		}
		for _, p := range pilots {
			if p.FrequencyHz != math.Round(table.pilots[p.Role]*1e3) {
				t.Errorf("the %v pilot is at %g Hz, want %g kHz", p.Role, p.FrequencyHz, table.pilots[p.Role])
			}
		}
		layout, err := group.NewLayout(plan)
		back, errBack := group.NewLayout(plan.Return())
		if err != nil || errBack != nil {
			t.Fatal(err, errBack)
		}
		if layout.Lanes()%64 != 0 || float64(layout.RateHz())/2 < 1.11*plan.TopHz() || back.RateHz() != layout.RateHz() {
			t.Errorf("%d lanes, and %d the other way, for a top of %g Hz", layout.Lanes(), back.Lanes(), plan.TopHz())
		}
	})
}

// Every channel carries a tone of its own. The first and the last have 1 kHz, which must be on the
// line where the table has it.
func TestEnginesAgreeOnOtherMedia(t *testing.T) { forEachMediumPlan(t, wantEnginesToAgree) }

func TestEnginesAgreeOnTheBellPlans(t *testing.T) {
	for _, table := range []mediumPlan{
		{name: "bell-l600", channels: 600, first: 299, last: 2551},
		{name: "bell-l3", channels: 1860, first: 313, last: 8047},
		{name: "bell-l4", channels: 3600, first: 803, last: 17_545},
	} {
		text, err := os.ReadFile("../examples/plans/" + table.name + ".toml")
		if err != nil {
			t.Fatal(err)
		}
		system, err := line.ParseSystem(text)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := system.Plan()
		if err != nil {
			t.Fatal(err)
		}
		t.Run(table.name, func(t *testing.T) { wantEnginesToAgree(t, plan, table) })
	}
}

func wantEnginesToAgree(t *testing.T, plan *group.Plan, table mediumPlan) {
	toleranceDB, floorDBm0 := agreementDB, float64(agreementFloor)
	if _, highHz := plan.VoiceBand(); highHz != channel.HighHz {
		toleranceDB, floorDBm0 = 0.15, -62 // the ripple and the stop band of the narrow filters
	}
	rig, rng := newPeriodicRig(t, plan), rand.New(rand.NewPCG(uint64(table.channels), 3))
	tones, voices := make([]channelTone, table.channels), make([]plain.Signal, table.channels)
	for i := range tones {
		tones[i] = channelTone{i + 1, float64(400 + harmonicHz*rng.IntN(63)), -10 * rng.Float64()}
		if i == 0 || i == len(tones)-1 {
			tones[i].hz = 1000
		}
		voices[i] = plain.Tone(tones[i].hz, level.DBm0(tones[i].dBm0))
	}
	plainLine, fastLine := plain.Multiplex(plan, voices, nil), rig.send(rig.multiplexer(t), tones)
	wantHarmonics(t, "the line", fastLine, plainLine, toleranceDB, floorDBm0)
	for i, kHz := range map[int]float64{0: table.first, len(tones) - 1: table.last} {
		got := sinusoidDBm0(fastLine[int(math.Round(kHz*1e3/fastLine[1].FrequencyHz))])
		if math.Abs(got-tones[i].dBm0) > toleranceDB {
			t.Errorf("%g kHz is at %.2f dBm0, want channel %d at %.2f", kHz, got, i+1, tones[i].dBm0)
		}
	}
	channels, pilots := plan.Channels(), plan.Pilots()
	for i, got := range rig.receive(t, rig.demultiplexer(t), plainLine) {
		// A line pilot on a channel's virtual carrier comes out as a direct current, 47 dB down.
		for _, p := range pilots {
			if p.FrequencyHz == channels[i].CarrierHz && sinusoidDBm0(got[0]) < float64(p.Level)-47 {
				got[0].Phasor = 0
			}
		}
		wantHarmonics(t, "channel "+channels[i].Path, got, voices[i], toleranceDB, floorDBm0)
	}
}

// A frogging repeater turns one band into the other with a single modulator (G.326).
func TestTwelvePlusTwelveBandsMirror(t *testing.T) {
	for name, mirrorHz := range map[string]float64{"g325-1": 132e3, "g325-2": 114e3} {
		low := builtInPlan(t, name)
		high := low.Return()
		for i, c := range low.Channels() {
			if other := high.Channels()[i]; c.CarrierHz+other.CarrierHz != mirrorHz || c.Sideband == other.Sideband {
				t.Errorf("%s: %+v does not mirror %+v", name, c, other)
			}
		}
		for i, p := range low.Pilots() {
			if other := high.Pilots()[1-i]; p.FrequencyHz+other.FrequencyHz != mirrorHz || p.Level != other.Level {
				t.Errorf("%s: %+v does not mirror %+v", name, p, other)
			}
		}
		if high.Return() != low {
			t.Errorf("%s: there and back is another plan", name)
		}
	}
}

func TestSixteenChannelCarriers(t *testing.T) {
	printed := map[group.Sideband][]float64{ // G.235 §1
		group.Lower: {105_150, 99_150, 93_150, 87_150, 81_150, 75_150, 69_150, 63_150},
		group.Upper: {104_850, 98_850, 92_850, 86_850, 80_850, 74_850, 68_850, 62_850},
	}
	plan, got := builtInPlan(t, "g235-group"), map[group.Sideband][]float64{}
	for _, c := range plan.Channels() {
		got[c.Sideband] = append(got[c.Sideband], c.CarrierHz)
	}
	for sideband, want := range printed {
		if !slices.Equal(got[sideband], want) {
			t.Errorf("the %v sidebands are on %v, want %v", sideband, got[sideband], want)
		}
	}
	if pilots := plan.Pilots(); len(pilots) != 1 || pilots[0].FrequencyHz != 84e3 || plan.SpacingHz() != 3000 {
		t.Errorf("the pilots are %v and the spacing %g Hz, want 84 kHz and 3000", pilots, plan.SpacingHz())
	}
}

func TestDirectionsMustMatch(t *testing.T) {
	twelve := builtInPlan(t, "group").Root()
	_, err := group.NewTwoWayPlan("odd", twelve, builtInPlan(t, "supergroup").Root())
	wantErrorNaming(t, err, "12", "60")
	_, err = group.NewTwoWayPlan("odd", builtInPlan(t, "g451").Root(), builtInPlan(t, "g473").Root())
	wantErrorNaming(t, err, "0.3-3 kHz", "0.3-3.4 kHz")
}
