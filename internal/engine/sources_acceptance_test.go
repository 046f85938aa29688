//go:build acceptance

package engine_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

// sourcesOff silences every source that can be.
const sourcesOff = "traffic.load=none route.thermal_noise=false route.terminal_noise=false route.second_order=false " +
	"route.third_order=false a.sidetone=false b.sidetone=false "

// Each case changes one thing. What that adds to a plain run must turn up in one source, and in no other.
func TestEachMechanismIsFoundInItsOwnSource(t *testing.T) {
	const loaded = "traffic.load=noise route.drive_db=6"
	const exact = "system=300 route.length_km=24 route.model=exact "
	speech := endsSpeech(voices.A())
	aSpeaks := func(c *sourcesCall) { c.a = speech }
	bSpeaks := func(c *sourcesCall) { c.b = speech }
	strangerSpeaks := func(c *sourcesCall) { c.stranger = speech }
	talker := func(system, channel string, way longlines.Direction) func(*longlines.Scenario) {
		return func(s *longlines.Scenario) {
			s.Talkers = []longlines.Talker{{System: system, Channel: channel, Direction: way}}
		}
	}
	drop := func(s *longlines.Scenario) {
		s.Sections = []longlines.Section{{LengthKm: 20, Station: "group", Drop: "group.1.1"}, {LengthKm: 20, Station: "none"}}
	}

	for _, c := range []struct {
		source, before, change string
		prepare                func(*longlines.Scenario)
		speak                  func(*sourcesCall)
	}{
		{source: "speech", speak: aSpeaks},
		{source: "echo", speak: bSpeaks},
		{source: "sidetone", before: "b.sidetone=true a.termination=four-wire", speak: bSpeaks},
		{source: "thermal", change: "route.thermal_noise=true"},
		{source: "thermal", before: "system=g326-a1 route.length_km=90", change: "route.thermal_noise=true"},
		{source: "thermal", before: "system=g423-24a", change: "route.thermal_noise=true"},
		{source: "second-order", before: loaded, change: "route.second_order=true"},
		{source: "third-order", before: loaded, change: "route.third_order=true"},
		{source: "thermal", before: exact, change: "route.thermal_noise=true"},
		{source: "second-order", before: exact + loaded, change: "route.second_order=true"},
		{source: "third-order", before: exact + loaded, change: "route.third_order=true"},
		{source: "equipment", change: "route.terminal_noise=true"},
		{source: "far-end", before: "route.crosstalk_db=30", prepare: talker("other", "6", longlines.AB), speak: strangerSpeaks},
		{source: "near-end", before: "route.near_end_crosstalk_db=30", prepare: talker("other", "6", longlines.BA), speak: strangerSpeaks},
		{source: "go-to-return", before: "route.go_to_return_db=20 a.termination=four-wire", speak: bSpeaks},
		{source: "adjacent", before: "terminal.filter=faulty", prepare: talker("own", "7", longlines.AB), speak: strangerSpeaks},
		{source: "adjacent", before: "terminal.filter=lc", prepare: talker("own", "5", longlines.AB), speak: strangerSpeaks},
		{source: "within-group", before: "faults.group_crosstalk_db=30", prepare: talker("own", "7", longlines.AB), speak: strangerSpeaks},
		{source: "station", before: "route.through=faulty circuit.channel=12", prepare: drop, speak: aSpeaks},
		{source: "interference", change: "faults.induction_mv=5"},
		{source: "interference", change: "faults.impulses_per_minute=3000"},
		{source: "interference", before: "faults.broadcast_khz=34 faults.broadcast_dbm0=-120", change: "faults.broadcast_dbm0=-40"},
		{source: "local", change: "a.room_noise_dba=60 b.room_noise_dba=60"},
		{source: "local", change: "a.national_noise_pw0p=4000"},
	} {
		call := sourcesCall{scenario: sourcesScenario(t, sourcesPlant+sourcesOff+c.before), frames: 2400}
		changed := sourcesCall{scenario: sourcesScenario(t, sourcesPlant+sourcesOff+c.before+" "+c.change), frames: 2400}
		if c.prepare != nil {
			c.prepare(&call.scenario)
			c.prepare(&changed.scenario)
		}
		if c.speak != nil {
			c.speak(&changed)
		}

		before, after := call.parted(t), changed.parted(t)
		addedDB := endsLevel(after["b"].minus(before["b"]))
		if addedDB < -110 {
			t.Errorf("%s, %s: the change adds only %.1f dBm0", c.source, c.before, addedDB)
		}
		for name := range after {
			relativeDB := endsLevel(after[name].minus(before[name])) - addedDB
			isOwn := name == c.source || name == "b"
			if isOwn && !(math.Abs(relativeDB) <= 0.5) || !isOwn && !(relativeDB <= -30) {
				t.Errorf("%s, %s %s: %s has %.1f dB of it", c.source, c.before, c.change, name, relativeDB)
			}
		}
	}
}

func TestEveryLinearPlantLeavesNoRest(t *testing.T) {
	for _, settings := range []string{
		"system=300 route.length_km=500 route.temperature_c=40 route.crosstalk_db=30",
		"system=300 route.length_km=130 route.model=exact route.temperature_c=30",
		"route.length_km=0 faults.hum_db=30 faults.jitter_deg=10 faults.carrier_leak_dbm0=-20",
		"circuit.tandem=2 circuit.loss_deviation_db=2 circuit.compandor=true circuit.conditioning=m1020",
		"circuit.round_trip_ms=60 route.frequency_offset_hz=7 terminal.translation=period",
		"route.go_to_return_db=20 route.regulation=false",
		"a.tail_circuit_ms=5 a.tail_roll_hz=3 b.echo_control=canceller b.comfort_noise=false a.echo_control=suppressor",
		"system=g326-a1 route.length_km=45 route.model=exact route.drive_db=10",
		"system=g311-b route.length_km=300 route.weather=wet terminal.filter=lc",
		"system=g423-24a route.length_km=500 faults.fade_db=30",
		"system=g451 circuit.channel=1 route.length_km=5000",
		"system=g473 circuit.channel=1 circuit.compandor=true",
	} {
		checkNoRest(t, settings)
	}
}

func TestTheEchoIsWhatEchoControlLeaves(t *testing.T) {
	own := &ownCanceller{cancel: func(send, _ []float32) error {
		for i := range send {
			send[i] *= 0.1
		}
		return nil
	}}
	for _, control := range []string{"none", "suppressor", "canceller a.nlp=false", "canceller a.comfort_noise=false", "own"} {
		settings := sourcesPlant + "b.sidetone=false a.balance=600 route.extra_delay_ms=20 "
		call := sourcesCall{frames: 8000}
		if control == "own" {
			call.scenario = sourcesScenario(t, settings+"a.echo_control=canceller")
			call.scenario.A.Canceller = own
		} else {
			call.scenario = sourcesScenario(t, settings+"a.echo_control="+control)
		}
		silent := call.heard(t)
		call.b = endsSpeech(voices.B())
		parted := call.parted(t)
		plantWant(t, control+": the echo", endsLevel(parted["echo"]), endsLevel(parted["b"].minus(silent)), 1)
	}
}
