package live

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const aHz, bHz = 1000, 1700

// twoTones has each party hold a note of their own.
func twoTones() Options {
	return Options{Threads: 1, Analyser: &Analyser{}, Voices: [2][]float32{
		testsignals.Record(testsignals.Tone(aHz, -20), 20), testsignals.Record(testsignals.Tone(bHz, -20), 20),
	}}
}

// toneDBm0 returns the level at one frequency, through a Hann window.
func toneDBm0(samples []float32, hz float64) float64 {
	var sum complex128
	n := float64(len(samples))
	for i, x := range samples {
		sum += cmplx.Rect(float64(x)*(1-math.Cos(2*math.Pi*float64(i)/n)), 2*math.Pi*hz*float64(i)/channel.RateHz)
	}
	return float64(level.Voice.Level(2 * squaredMagnitude(complex64(sum)) / n / n))
}

const crowdedCall = `system = "group"
route = { length_km = 100, crosstalk_db = 30 }
traffic.load = "none"
a.balance = "300"
b.balance = "300"
talker = [{ system = "other", channel = "call", direction = "ab", file = "builtin:neighbour" }]`

// newPartedRig returns a rig that keeps the sources, with an ear at B.
func newPartedRig(t *testing.T, scenario string) rig {
	options := twoTones()
	options.Sources = true
	r := newRig(t, scenario, Recorded, options)
	r.monitor(Monitor{Ear: EarB, Voice: Recorded})
	r.hear(silence(0.3))
	return r
}

func TestASoloOrAMuteActsAtOnce(t *testing.T) {
	r := newPartedRig(t, crowdedCall)
	before := r.current
	for _, c := range []struct {
		solo, mute string
		hasA, hasB bool
	}{
		{"speech", "", true, false}, {"echo", "", false, true}, {"", "echo,sidetone", true, false},
		{"far,sidetone", "sidetone", true, false}, {"noise,crosstalk", "", false, false}, {"", "", true, true},
	} {
		must(t, r.SetMonitor(Monitor{Ear: EarB, Voice: Recorded, Solo: c.solo, Mute: c.mute}))
		r.hear(silence(0.01))
		heard := r.hear(silence(0.2))
		for hz, want := range map[float64]bool{aHz: c.hasA, bHz: c.hasB} {
			if got := toneDBm0(heard, hz); want && got < -55 || !want && got > -65 {
				t.Errorf("%+v: %.1f dBm0 at %g Hz", c, got, hz)
			}
		}
	}
	if r.current != before {
		t.Error("the call was built again")
	}
	if err := r.SetMonitor(Monitor{Ear: EarB, Voice: Recorded, Mute: "hiss"}); err == nil {
		t.Error("a name that is no source's was taken")
	}
}

func TestEachSourceHasItsWeightedLevel(t *testing.T) {
	r := newPartedRig(t, crowdedCall)
	must(t, r.SetMonitor(Monitor{Ear: EarB, Voice: Recorded, Solo: "speech"}))
	r.hear(silence(1.5))
	speech := toneDBm0(r.hear(silence(0.2)), aHz) + level.Psophometric(aHz)

	causes, _ := longlines.Causes()
	levels := r.Readings().SourcesDBm0p
	if len(causes) != len(levels) || causes[0].Name != "speech" || causes[8].Name != "near-end" {
		t.Fatalf("the causes are %v", causes)
	}
	near(t, "the speech", levels[0], speech, 0.2)
	near(t, "the near-end crosstalk", levels[8], floorDBm0, 0)
}

func TestASoloBringsTheSourcesToACallWithout(t *testing.T) {
	r := newRig(t, smallCall, Recorded, twoTones())
	r.monitor(Monitor{Ear: EarB, Voice: Recorded, Solo: "sidetone"})
	r.hear(silence(0.1))
	heard := r.hear(silence(0.1))
	if own, far := toneDBm0(heard, bHz), toneDBm0(heard, aHz); own < -55 || far > -90 {
		t.Errorf("the sidetone has %.1f dBm0, and the far voice %.1f", own, far)
	}
}

func TestTheReceiverShiftsAndInverts(t *testing.T) {
	r := newRig(t, smallCall, Recorded, twoTones())
	c := r.current.simulator.Channel()
	sign := float64(c.Sideband)
	r.monitor(Monitor{Ear: EarA, Voice: Recorded, Channel: c.Number})
	r.hear(silence(0.3))
	modem := toneDBm0(r.hear(silence(0.2)), aHz)
	for _, tuning := range []struct {
		offHz    float64 // towards the channel's sideband
		inverted bool
		wantHz   float64
	}{{0, false, aHz}, {250, false, aHz - 250}, {-2000, false, aHz + 2000}, {4000, true, 4000 - aHz}, {1400, false, 0}, {0, true, 0}, {1e8 * sign, false, 0}} {
		must(t, r.SetMonitor(Monitor{Ear: EarA, Voice: Recorded, TuneHz: c.CarrierHz + sign*tuning.offHz, LowerSideband: sign < 0 != tuning.inverted}))
		r.hear(silence(0.1))
		heard := r.hear(silence(0.2))
		if tuning.wantHz > 0 {
			near(t, fmt.Sprintf("%+v: the tone", tuning), toneDBm0(heard, tuning.wantHz), modem, 1)
		} else if got := max(toneDBm0(heard, aHz), toneDBm0(heard, 400)); got > modem-70 {
			t.Errorf("%+v: the other sideband comes through at %.1f dBm0", tuning, got)
		}
	}
}

func TestTheReceiverHearsTheCallOnEveryMedium(t *testing.T) {
	for _, system := range []string{"g361-1", "g451", "g322-12"} {
		r := newRig(t, "route = { length_km = 50, fading = false }\ntraffic.load = 'none'\nsystem = '"+system+"'", Recorded, twoTones())
		c := r.current.simulator.Channel()
		must(t, r.SetMonitor(Monitor{Ear: EarA, Voice: Recorded, TuneHz: c.CarrierHz, LowerSideband: c.Sideband < 0}))
		r.hear(silence(0.2))
		near(t, "the tone on "+system, toneDBm0(r.hear(silence(0.1)), aHz), r.Status().B.Receive, 1.5)
	}
}
