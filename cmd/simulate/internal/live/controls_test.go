package live

import (
	"maps"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/scenarios"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestANewSystemKeepsTheTalkers(t *testing.T) {
	for _, name := range []string{"crosstalk", "adjacent-channel", "open-wire-storm"} {
		text, err := scenarios.Text(name)
		must(t, err)
		r := rig{t, newEngine(t, string(text), Recorded, Options{})}
		before, _ := r.Settings()
		for _, system := range []string{"group", "g361-1", "300"} {
			r.set("system", system)
			if s, _ := r.Settings(); len(s.Talkers) != len(before.Talkers) {
				t.Errorf("%s on %s has the talkers %v", name, system, s.Talkers)
			}
		}
		r.set("system", before.System)
		if after, _ := r.Settings(); after.TOML() != before.TOML() {
			t.Errorf("back on its own system, %s is\n%s", name, after.TOML())
		}
	}
	r := rig{t, newEngine(t, "system = '300'\ntalker = [{ channel = 200, file = 'builtin:a' }, { channel = 3, file = 'builtin:b' }]", Recorded, Options{})}
	r.set("system", "group")
	if s, _ := r.Settings(); len(s.Talkers) != 2 || s.Talkers[1].Channel != "3" {
		t.Errorf("the talkers are %v", s.Talkers)
	}
}

func TestARestartKeepsTheEditsAndUndoesTheEvents(t *testing.T) {
	r := newRig(t, smallCall+"[[event]]\nat_s = 0.2\nset = { 'b.set' = 'open' }", Recorded, Options{})
	r.set("a.balance", "bt")
	for range 2 {
		r.hear(silence(0.1))
		if s, _ := r.Settings(); s.B.Set != "600" || s.A.Balance != "bt" || r.Status().Seconds > 0.11 {
			t.Errorf("at %g s the scenario is\n%s", r.Status().Seconds, s.TOML())
		}
		r.hear(silence(0.2))
		s, _ := r.Settings()
		if edits := r.State().Setup.Edits; s.B.Set != "open" || !maps.Equal(edits, map[string]string{"a.balance": "bt"}) {
			t.Errorf("after the event b.set is %s, and the edits are %v", s.B.Set, edits)
		}
		must(t, r.Restart(0))
		must(t, r.Prepare(t.Context()))
	}
}

func TestRecalledEditsGiveTheSameCallAndPlayOn(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{})
	r.set("system", "g451") // which brings suppressors
	r.set("a.echo_control", "none")
	want, _ := r.Settings()
	programme, edits := r.State().Setup.Programme, r.State().Setup.Edits
	must(t, r.Recall(programme, map[string]string{"b.balance": "bt"}))
	r.hear(silence(0.5))
	if s, _ := r.Settings(); s.System != "group" || s.B.Balance != "bt" {
		t.Errorf("the other edits give\n%s", s.TOML())
	}
	must(t, r.Recall(programme, edits))
	must(t, r.Prepare(t.Context()))
	r.hear(silence(0.1))
	if got, _ := r.Settings(); got.TOML() != want.TOML() || r.Status().Seconds < 0.55 {
		t.Errorf("at %g s, %v gives\n%s", r.Status().Seconds, edits, got.TOML())
	}
}

func TestAWordThatIsNotLiveRebuildsThePlant(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{})
	r.set("terminal.filter", "faulty")
	must(t, r.Prepare(t.Context()))
	if err := r.Set(map[string]string{"terminal.filter": "sos"}); err == nil || !strings.Contains(err.Error(), "sos") {
		t.Errorf("a filter with no coefficients gives %v", err)
	}
	if got := r.current.simulator.Scenario().Terminal.Filter; got != "faulty" {
		t.Errorf("the plant has the filter %s", got)
	}
}

func TestARebuildKeepsTheVoicesInFlight(t *testing.T) {
	r := newRig(t, smallCall, Recorded, twoTones())
	r.hear(silence(0.5))
	before := toneDBm0(r.hear(silence(0.05)), bHz)
	r.set("route.extra_delay_ms", "200")
	must(t, r.Prepare(t.Context()))
	r.hear(silence(0.02))
	near(t, "the far voice", toneDBm0(r.hear(silence(0.05)), bHz), before, 1)
}

const eventfulCall = smallCall + "[[event]]\nat_s = 0.1\nset = { 'B.Set' = 'open', 'circuit.loss_db' = 3 }"

func TestAnEditHoldsItsKeyAgainstEvents(t *testing.T) {
	for _, value := range []string{"short", "600"} { // the second of which is the scenario's own
		r := newRig(t, eventfulCall, Recorded, Options{})
		r.set("b.set", value)
		setup := r.State().Setup
		r.hear(silence(0.2))

		playing := r.current.simulator.Scenario()
		if playing.B.Set != value || playing.Circuit.LossDB != 3 || r.State().Setup != setup {
			t.Errorf("with b.set = %s, after the event the call is\n%s", value, playing.TOML())
		}
		if events := setup.Call.Events; len(events) != 1 || !maps.Equal(events[0].Set, map[string]string{"circuit.loss_db": "3"}) {
			t.Errorf("the setup's events are %v", events)
		}

		must(t, r.Recall(setup.Programme, nil))
		r.hear(silence(0.01))
		if got := r.current.simulator.Scenario().B.Set; got != "open" {
			t.Errorf("released, b.set is %s", got)
		}
	}
}

func TestAnEditOutlastsASystemWhoseDefaultItIs(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{})
	r.set("route.length_km", "5500")
	r.set("system", "g451")
	r.set("system", r.State().Setup.Programme.scenario.System)
	if edits := r.State().Setup.Edits; !maps.Equal(edits, map[string]string{"route.length_km": "5500"}) {
		t.Errorf("the edits are %v", edits)
	}
}

func TestRecallKeepsTheGoodEdits(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{})
	err := r.Recall(r.State().Setup.Programme, map[string]string{"a.loop_km": "99", "b.balance": "600", "route.extra_delay_ms": "abc", "system": "300"})
	if err == nil || strings.Count(err.Error(), "\n") != 1 {
		t.Errorf("two bad edits give %v", err)
	}
	if edits := r.State().Setup.Edits; !maps.Equal(edits, map[string]string{"b.balance": "600", "system": "300"}) {
		t.Errorf("the edits are %v", edits)
	}
}

func TestARunCanStartPartWay(t *testing.T) {
	r := newRig(t, eventfulCall, Recorded, Options{})
	must(t, r.Restart(7))
	near(t, "the time before it plays", r.Status().Seconds, 7, 0)
	must(t, r.Prepare(t.Context()))
	r.hear(silence(0.1))
	near(t, "the time after", r.Status().Seconds, 7.1, 1e-9)
	if got := r.current.simulator.Scenario().B.Set; got != "open" {
		t.Errorf("b.set is %s", got)
	}
}

func TestReadingsSayWhenTheyAreStale(t *testing.T) {
	for _, system := range []string{"group", "g361-1", "g473"} {
		r := newRig(t, "traffic.load = 'none'\nsystem = '"+system+"'", Recorded, Options{})
		r.hear(silence(0.2))
		must(t, r.SetMonitor(Monitor{Ear: EarA, Voice: Recorded, VolumeDB: 3}))
		if !r.Readings().Measured {
			t.Errorf("on %s a change of volume spoils the readings", system)
		}

		r.set("route.extra_delay_ms", "200")
		paused := r.Readings()
		must(t, r.Prepare(t.Context()))
		r.hear(silence(0.2))
		if paused.Measured || !r.Readings().Measured {
			t.Errorf("on %s Measured is %t after a change, and %t once it has played", system, paused.Measured, r.Readings().Measured)
		}
		near(t, "the calculated echo delay on "+system, paused.EchoDelayMs, r.Status().EchoDelayMs, 2)
	}
}

func TestTheEchoDelayFollowsAStatedRoundTrip(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{})
	r.hear(silence(0.1))
	r.set("circuit.round_trip_ms", "500")
	near(t, "the calculated echo delay", r.Status().EchoDelayMs, 500, 1)
	must(t, r.Prepare(t.Context()))
	r.hear(silence(0.2))
	near(t, "the echo delay", r.Status().EchoDelayMs, 500, 1)
}

func TestAStationHearsTheCallAfterTheDelaySoFar(t *testing.T) {
	const route = `system = "supergroup"
route.model = "ideal"
traffic.load = "none"
section = [{ length_km = 3000, station = "group" }, { length_km = 6000, station = "channel" }, { length_km = 1000 }]`
	r := newRig(t, route, Playback, Options{})
	must(t, r.SetRecording(pip(channel.RateHz)))
	arrivalMs := func(monitor Monitor) float64 {
		monitor.Voice = Playback
		must(t, r.SetMonitor(monitor))
		must(t, r.Restart(0))
		must(t, r.Prepare(t.Context()))
		return centreMs(r.hear(silence(0.2)), channel.RateHz)
	}

	call, _ := r.Settings()
	links, err := call.Links()
	must(t, err)
	betweenMs := links[0].Sections[1].DelayMs()
	const filtersMs = 4 // of the first station, or of the second
	firstMs := arrivalMs(Monitor{Ear: EarB, Speaker: EarA, Station: 1})
	near(t, "the time from station 1 to 2", arrivalMs(Monitor{Ear: EarB, Speaker: EarA, Station: 2})-firstMs, betweenMs, filtersMs)
	secondMs := arrivalMs(Monitor{Ear: EarA, Speaker: EarB, Station: 2})
	near(t, "the time from station 2 to 1", arrivalMs(Monitor{Ear: EarA, Speaker: EarB, Station: 1})-secondMs, betweenMs, filtersMs)
	near(t, "the call's channel at station 1", arrivalMs(Monitor{Ear: EarA, Speaker: EarA, Station: 1, Channel: r.Status().Channel}), firstMs, 0.1)

	if err := r.SetMonitor(Monitor{Ear: EarA, Voice: Recorded, Station: 3}); err == nil || !strings.Contains(err.Error(), "1 to 2") {
		t.Errorf("a third station gives %v", err)
	}
}

func TestTheListenersRecordingKeepsInStepAndHasItsOwnSpeaker(t *testing.T) {
	r := newRig(t, smallCall, Playback, Options{})
	must(t, r.SetRecording(pip(channel.RateHz)))
	r.monitor(Monitor{Ear: EarB, Voice: Playback, Speaker: EarA})
	for range 2 {
		// The pip is at 50 ms, and the line takes 115 ms more. As sidetone it would come at once.
		near(t, "the time of the pip at B", centreMs(r.hear(silence(0.3)), channel.RateHz), 165, 5)
		must(t, r.Restart(0))
		must(t, r.Prepare(t.Context()))
	}
}

func TestTheEchoMeterReadsWhatTheListenerNoLongerHears(t *testing.T) {
	noise := testsignals.Record(testsignals.G227(-20, 1), 3)
	hear := func(control string) (heardDBm0 float64, reading EchoReading) {
		ends := "a.sidetone = false\nb.nlp = false\nb.codec = 'alaw'\nb.echo_control = '" + control + "'"
		r := newRig(t, smallCall+ends, Recorded, Options{Voices: [2][]float32{noise, {}}})
		if r.Readings().Echo.IsRead {
			t.Error("there is a reading before there is an echo")
		}
		r.hear(silence(2.5))
		r.set("route.drive_db", "1") // which starts the meter again, now that a canceller has converged
		return dbm0(r.hear(silence(0.5))), r.Readings().Echo
	}

	uncontrolled, reading := hear("none")
	near(t, "the echo removed by nothing", reading.RemovedDB, 0, 0.01)
	cancelled, reading := hear("canceller")
	near(t, "the echo removed by a canceller", reading.RemovedDB, uncontrolled-cancelled, 2)
	_, reading = hear("suppressor")
	if !reading.IsBound || reading.Control != "suppressor" || uncontrolled-cancelled < 15 {
		t.Errorf("a suppressor reads %+v, and a canceller takes off %.1f dB", reading, uncontrolled-cancelled)
	}
}

func TestAStatedSpeechLevelFollowsTheRecording(t *testing.T) {
	const furtherCall = "\ncall = [{ channel = 2, a_file = 'builtin:clicks' }]" // whose level is stated too
	r := newRig(t, smallCall+"a.speech_dbm0 = -25"+furtherCall, Recorded, twoTones())
	sent := func() float64 {
		must(t, r.Prepare(t.Context()))
		r.hear(silence(0.3))
		return r.Status().A.Send
	}
	near(t, "the level of the first voice", sent(), -25, 1)
	must(t, r.SetRecording(testsignals.Record(testsignals.Tone(aHz, -5), 5)))
	r.monitor(Monitor{Ear: EarA, Voice: Playback})
	near(t, "the level of the listener's recording", sent(), -25, 1)
}

func TestAFurtherCallIsHeardAndKeepsTheNoiseMeterOffItsChannel(t *testing.T) {
	r := newRig(t, smallCall+"call = [{ channel = 'call-2', a_file = 'builtin:neighbour' }]", Playback, Options{})
	r.monitor(Monitor{Ear: EarA, Voice: Playback, Channel: 5})
	near(t, "the further call", dbm0(r.hear(silence(2.5))[channel.RateHz:]), -16, 5)
	if idle := r.Status().IdleChannel; idle != 9 {
		t.Errorf("the idle channel is %d", idle)
	}
}

func TestTheNoiseMeterKeepsClearOfAService(t *testing.T) {
	e := newEngine(t, "system = 'supergroup'\nservice = [{ block = 'group.1.3', file = 'wide.wav' }]", Recorded, Options{})
	if idle := e.wanted.Load().idleChannel; idle == 0 || 25 <= idle && idle <= 36 {
		t.Errorf("the idle channel is %d", idle)
	}
}
