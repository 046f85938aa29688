package live

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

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

// tracks plays on, and returns the left ear of each track.
func (r rig) tracks(seconds float64) (left [Tracks][]float32) {
	out := make([][]float32, 2*Tracks)
	for i := range out {
		out[i] = silence(seconds)
	}
	must(r.T, r.play(out, silence(seconds)))
	for i := range left {
		left[i] = out[2*i]
	}
	return left
}

const crowdedCall = `system = "group"
route = { length_km = 100, crosstalk_db = 30 }
traffic.load = "none"
a.balance = "300"
b.balance = "300"
talker = [{ system = "other", channel = "call", direction = "ab", file = "builtin:neighbour" }]`

func TestEachStemHoldsItsOwnSoundAndTheyAddUp(t *testing.T) {
	apart, whole := newRig(t, crowdedCall, Recorded, twoTones()), newRig(t, crowdedCall, Recorded, twoTones())
	apart.monitor(Monitor{Ear: EarB, Voice: Recorded, Stems: true})
	whole.monitor(Monitor{Ear: EarB, Voice: Recorded})
	apart.tracks(1)
	whole.tracks(1)
	stems, rest := apart.tracks(1), whole.tracks(1)[wholeTrack]
	for track, want := range map[int][2]bool{farTrack: {true, false}, echoTrack: {false, true}, sidetoneTrack: {false, true}, noiseTrack: {}} {
		for i, hz := range []float64{aHz, bHz} {
			if got := toneDBm0(stems[track], hz); want[i] && got < -55 || !want[i] && got > -75 {
				t.Errorf("track %d has %.1f dBm0 at %g Hz", track, got, hz)
			}
		}
	}
	if stranger, noise := dbm0(stems[crosstalkTrack]), dbm0(stems[noiseTrack]); stranger < noise+10 || noise < -100 {
		t.Errorf("the crosstalk is %.1f dBm0, and the noise %.1f", stranger, noise)
	}
	for _, stem := range stems {
		for i, x := range stem {
			rest[i] -= x
		}
	}
	if got := dbm0(rest); got > -110 {
		t.Errorf("the stems differ from the call by %.1f dBm0", got)
	}
}

func TestCrosstalkWithinAGroupIsNotNoise(t *testing.T) {
	r := newRig(t, "system = 'group'\nroute.length_km = 100\ntraffic.load = 'noise'\nfaults.group_crosstalk_db = 20", Recorded, twoTones())
	r.monitor(Monitor{Ear: EarB, Voice: Recorded, Stems: true})
	r.tracks(0.5)
	stems := r.tracks(0.5)
	if crosstalk, noise := dbm0(stems[crosstalkTrack]), dbm0(stems[noiseTrack]); !(crosstalk > noise+10) {
		t.Errorf("the crosstalk is %.1f dBm0, and the noise %.1f", crosstalk, noise)
	}
}

func TestASilentFarPartyLeavesNothingInTheirStem(t *testing.T) {
	o := twoTones()
	o.Voices[1] = []float32{}
	r := newRig(t, smallCall+"a = { handset = 'carbon', room_noise_dba = 60, national_noise_pw0p = 4000 }", Recorded, o)
	r.monitor(Monitor{Ear: EarA, Voice: Recorded, Stems: true})
	stems := r.tracks(0.5)
	if far, sidetone := dbm0(stems[farTrack]), dbm0(stems[sidetoneTrack]); far > sidetone-70 {
		t.Errorf("the far voice has %.1f dBm0, and the sidetone %.1f", far, sidetone)
	}
}

func TestTheStemsFollowKnobsAndEventsWithoutARebuild(t *testing.T) {
	r := newRig(t, smallCall+"[[event]]\nat_s = 1.5\nset = { 'b.termination' = 'four-wire', 'faults.fade_db' = 3 }", Recorded, twoTones())
	r.monitor(Monitor{Ear: EarA, Voice: Recorded, Stems: true})
	before := r.current
	levels := func() (echo, far float64) {
		r.tracks(0.6)
		stems := r.tracks(0.1)
		return toneDBm0(stems[echoTrack], aHz), toneDBm0(stems[farTrack], bHz)
	}
	echo, far := levels()
	r.set("circuit.loss_db", "5.5")
	quieterEcho, quieterFar := levels()
	near(t, "the fall of the echo", echo-quieterEcho, 10, 0.3)
	near(t, "the fall of the far voice", far-quieterFar, 5, 0.3)
	echo, _ = levels()
	if echo > -100 || r.current != before || r.Status().Rebuilding {
		t.Errorf("a four-wire end leaves an echo of %.1f dBm0, or a rebuild", echo)
	}
	must(t, r.SetMonitor(Monitor{Ear: EarA, Voice: Recorded}))
	if got := dbm0(r.tracks(0.1)[wholeTrack]); got < -40 || r.current.simulators[ownVoice] != nil {
		t.Errorf("put together again, the call has %.1f dBm0", got)
	}
}

func TestTheReceiverShiftsAndInverts(t *testing.T) {
	r := newRig(t, smallCall, Recorded, twoTones())
	c := r.current.simulators[wholeCall].Channel()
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
		c := r.current.simulators[wholeCall].Channel()
		must(t, r.SetMonitor(Monitor{Ear: EarA, Voice: Recorded, TuneHz: c.CarrierHz, LowerSideband: c.Sideband < 0}))
		r.hear(silence(0.2))
		near(t, "the tone on "+system, toneDBm0(r.hear(silence(0.1)), aHz), r.Status().B.Receive, 1.5)
	}
}
