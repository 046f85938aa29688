package engine_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// plantDelayMs measures the group delay at 1 kHz, from the phases of two tones 16 Hz apart.
func plantDelayMs(t *testing.T, s longlines.Scenario) (measured, stated float64) {
	t.Helper()
	spoken := plantTone(992, -10, 0.35)
	for i, v := range plantTone(1008, -10, 0.35) {
		spoken[i] += v
	}
	call := plantRun(t, s, 0.35, spoken, nil)
	response := func(hz float64) complex128 {
		return call.b.between(0.1, 0.35).phasor(hz) / spoken.between(0.1, 0.35).phasor(hz)
	}
	return 1000 * cmplx.Phase(response(992)/response(1008)) / (2 * math.Pi * 16), call.oneWayMs
}

func TestPlantDelayOfTheReferenceCircuit(t *testing.T) {
	const cableMs, filtersMs = 2500 * 3.53e-3, 3*0.1 + 3*0.025
	direct, _ := plantDelayMs(t, plantScenario(t, plantQuiet, "system=300"))
	flat, stated := plantDelayMs(t, plantScenario(t, plantQuiet, "system=300 route.layout=reference route.through=flat"))
	plantWant(t, "the delay in ms, against the stated one", flat, stated, 0.02)
	plantWant(t, "the delay in ms, against its parts", flat, cableMs+filtersMs+3*(direct-cableMs), 0.25)
	for _, settings := range []string{"circuit.channel=3.3.5", "circuit.channel=3.3.1", "terminal.translation=period", "circuit.conditioning=m1020"} {
		filtered, stated := plantDelayMs(t, plantScenario(t, plantQuiet, "system=300 route.layout=reference", settings))
		plantWant(t, settings+": the delay in ms, against the stated one", filtered, stated, 0.02)
	}
}

func TestPlantThroughFiltersDroopAtTheirEdges(t *testing.T) {
	gainDB := func(path string) float64 {
		s := plantScenario(t, plantQuiet, "system=300 route.layout=reference route.through=flat circuit.channel="+path)
		return plantRun(t, s, 0.2, plantTone(1000, 0, 0.2), nil).b.between(0.1, 0.2).dBm0At(1000)
	}
	middle := gainDB("3.3.5")
	plantWant(t, "the middle of a supergroup", middle, 0, 0.5)
	plantWant(t, "its edge, against its middle", gainDB("3.1.1")-middle, -0.6, 0.3)
}

func TestPlantSystemsInTandem(t *testing.T) {
	s := plantScenario(t, "system=300 traffic.load=none route.terminal_noise=false route.oscillator_error=false circuit.channel=150")
	s.Sections = []longlines.Section{
		{LengthKm: 200, Station: "channel"},
		{LengthKm: 100, System: "g332-1a", Station: "mastergroup"},
		{LengthKm: 300, System: "g345-1a", Station: "none"},
	}
	var predicted float64
	for _, link := range plantLinks(t, s) {
		for _, section := range link.Sections {
			predicted += float64(section.PredictNoise(link.Plan, link.Plan.Channels()[149].CarrierHz, 0, line.NominalConditions()).Thermal)
		}
	}
	call := plantRun(t, s, 0.4, plantTone(1000, 0, 0.4), nil)
	plantWant(t, "a tone", call.b.between(0.1, 0.4).dBm0At(1000), 0, 0.3)
	s.Route.SecondOrder, s.Route.ThirdOrder = false, false
	plantWant(t, "thermal noise against the sum of the sections, dB", level.PowerDB(plantRun(t, s, 0.4, nil, nil).a.pW0p()/predicted), 0, 1)

	s.Sections[0].Station = "group"
	if err := s.Validate(); err == nil || !strings.Contains(err.Error(), "another frequency plan") {
		t.Errorf("unlike plans joined above channel level: %v", err)
	}
}

func TestPlantCarrierErrorMovesEveryToneAlike(t *testing.T) {
	for _, channel := range []string{"1.1.3", "2.1.3"} { // one of each sideband
		for _, hz := range []float64{500, 3000} {
			s := plantScenario(t, plantQuiet, "system=300 route.frequency_offset_hz=1.7 circuit.channel="+channel)
			heard := plantRun(t, s, 0.4, plantTone(hz, -10, 0.4), nil).b.between(0.1, 0.4)
			plantWant(t, fmt.Sprint(hz, " Hz in ", channel), heard.frequencyNear(hz), hz+1.7, 0.001)
		}
	}
}

func TestPlantBlockRegulators(t *testing.T) {
	s := plantScenario(t, plantQuiet, "system=supergroup faults.block_pilot_db=-1")
	s.Events = []longlines.Event{
		plantEvent(0.2, "faults.block_pilot_db=-100"), plantEvent(0.7, "faults.block_pilot_db=-1"),
		plantEvent(1.2, "faults.loss_db=2"), plantEvent(8, "faults.loss_db=12"),
	}
	call := plantRun(t, s, 8.5, plantTone(1000, 0, 8.5), nil)
	at := func(timeS float64) float64 { return call.b.between(timeS-0.02, timeS+0.02).dBm0At(1000) }
	plantWant(t, "settled at the start", at(0.06), 1, 0.1)
	plantWant(t, "held while the pilot is lost", at(0.65), 1, 0.15)
	plantWant(t, "just after 2 dB of loss", at(1.26), -1, 0.3)
	plantWant(t, "six seconds later", at(7.2), 1, 0.15)
	var states []group.PilotState
	for _, a := range call.alarms {
		if a.Direction == longlines.AB && a.Regulator == "supergroup.1" {
			states = append(states, a.State)
		}
	}
	if !slices.Equal(states, []group.PilotState{group.PilotLost, group.PilotNormal, group.PilotLow}) {
		t.Errorf("the supergroup's alarms are %v, want lost, normal, low", states)
	}
}

func TestPlantRaisesNoFalseAlarm(t *testing.T) {
	for _, settings := range []string{
		"traffic.load=speech", "traffic.load=speech route.drive_db=10", "traffic.load=noise route.drive_db=10",
		"faults.impulses_per_minute=600 faults.impulse_dbm0=0", "faults.carrier_leak_dbm0=-26 faults.hum_db=30 faults.jitter_deg=20",
	} {
		if alarms := plantRun(t, plantScenario(t, "system=300", settings), 1.5, nil, nil).alarms; len(alarms) > 0 {
			t.Errorf("%s: %d alarms, the first %v", settings, len(alarms), alarms[0])
		}
	}
}

func TestPlantExtremesStayFinite(t *testing.T) {
	const faults = "faults.carrier_leak_dbm0=-10 faults.hum_db=10 faults.jitter_deg=90 faults.induction_mv=100 faults.impulses_per_minute=60000 " +
		"faults.impulse_dbm0=10 faults.line_pilot_db=10 faults.block_pilot_db=10 faults.loss_db=-20 traffic.level_db=20 " +
		"route.crosstalk_db=10 route.near_end_crosstalk_db=10 route.go_to_return_db=10 route.frequency_offset_hz=500"
	for _, settings := range []string{
		"route.length_km=25000 route.regulation=false route.temperature_c=-20 route.drive_db=-40",
		"route.length_km=25000 route.temperature_c=45 route.drive_db=40 route.layout=reference",
		"route.length_km=0 route.layout=g215",
		"route.length_km=0 route.model=ideal",
		"route.length_km=10 route.model=exact route.drive_db=-40",
	} {
		call := plantRun(t, plantScenario(t, "system=300", faults, settings), 0.25, plantTone(1000, 20, 0.25), nil)
		if l := level.Voice.Measure(slices.Concat(call.a, call.b)); !(l < 150) {
			t.Errorf("%s: %g dBm0", settings, l)
		}
	}
}

func TestPlantPilotIsSentAfreshAtAStation(t *testing.T) {
	s := plantScenario(t, plantQuiet, "system=300 route.model=exact faults.line_pilot_db=-100")
	s.Sections = []longlines.Section{{LengthKm: 6, Station: "group"}, {LengthKm: 6, Station: "none"}, {LengthKm: 6, Station: "none"}}
	s.Events = []longlines.Event{plantEvent(0.05, "faults.line_pilot_db=0")}
	var got []string
	for _, a := range plantRun(t, s, 0.2, nil, nil).alarms {
		got = append(got, fmt.Sprint(a.Direction, " ", a.Regulator, " ", a.State))
	}
	slices.Sort(got)
	if want := []string{"ab line.1 lost", "ab line.1 normal", "ba line.1 lost", "ba line.1 normal"}; !slices.Equal(got, want) {
		t.Errorf("alarms %q, want %q", got, want)
	}
}
