package live

import (
	"maps"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/scenarios"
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
		if _, edits := r.Edits(); s.B.Set != "open" || !maps.Equal(edits, map[string]string{"a.balance": "bt"}) {
			t.Errorf("after the event b.set is %s, and the edits are %v", s.B.Set, edits)
		}
		must(t, r.Restart())
		must(t, r.Prepare(t.Context()))
	}
}

func TestRecalledEditsGiveTheSameCallAndPlayOn(t *testing.T) {
	r := newRig(t, smallCall, Recorded, Options{})
	r.set("system", "g451") // which brings suppressors
	r.set("a.echo_control", "none")
	want, _ := r.Settings()
	programme, edits := r.Edits()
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
	if got := r.current.simulators[wholeCall].Scenario().Terminal.Filter; got != "faulty" {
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

func TestEditsAndEventsGiveWayToWhicheverCameLast(t *testing.T) {
	r := newRig(t, smallCall+"[[event]]\nat_s = 0.1\nset = { 'b.set' = 'open' }", Recorded, Options{})
	recalled := func() string {
		must(t, r.Recall(r.Edits()))
		s, _ := r.Settings()
		return s.B.Set
	}
	r.set("b.set", "short")
	r.hear(silence(0.2))
	if recalled() != "open" {
		t.Error("an edit from before the event comes back")
	}
	r.set("b.set", "600")
	if recalled() != "600" {
		t.Error("an edit that undoes the event is lost")
	}
}

func TestTheNoiseMeterKeepsClearOfAService(t *testing.T) {
	e := newEngine(t, "system = 'supergroup'\nservice = [{ block = 'group.1.3', file = 'wide.wav' }]", Recorded, Options{})
	if idle := e.wanted.Load().idleChannel; idle == 0 || 25 <= idle && idle <= 36 {
		t.Errorf("the idle channel is %d", idle)
	}
}
