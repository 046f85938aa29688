package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

func TestPlantCrosstalkRatiosAreMeasuredBack(t *testing.T) {
	for key, way := range map[string]longlines.Direction{"crosstalk_db": longlines.AB, "near_end_crosstalk_db": longlines.BA} {
		for _, ratioDB := range []float64{30, 58} {
			s := plantScenario(t, plantQuiet, fmt.Sprint("system=300 circuit.channel=100 route.", key, "=", ratioDB))
			s.Talkers = []longlines.Talker{{Channel: "100", Direction: way, System: "other"}}
			call := plantRun(t, s, 0.2, nil, plantTone(700, 0, 0.2))
			heard := call.b.between(0.1, 0.2)
			plantWant(t, key, -heard.dBm0At(700), ratioDB, 0.5)
			if inverted := heard.dBm0At(3300); inverted > -ratioDB-30 {
				t.Errorf("%s: an inverted tone of %.1f dBm0", key, inverted)
			}
		}
	}
	s := plantScenario(t, plantQuiet, "system=300 route.go_to_return_db=40")
	plantWant(t, "go-to-return", -plantRun(t, s, 0.2, plantTone(700, 0, 0.2), nil).a.between(0.1, 0.2).dBm0At(700), 40, 0.3)
}

func TestPlantAdjacentChannelIsInverted(t *testing.T) {
	// A tone's unwanted sideband lies below its carrier, and so at the top of the channel before.
	heard := func(grade string) plantSignal {
		s := plantScenario(t, plantQuiet, "system=group circuit.channel=3 terminal.filter="+grade)
		s.Talkers = []longlines.Talker{{Channel: "4", Direction: longlines.AB, System: "own"}}
		return plantRun(t, s, 0.3, nil, plantTone(900, 0, 0.3)).b.between(0.1, 0.3)
	}
	faulty := heard("faulty")
	if inverted, upright := faulty.dBm0At(3100), faulty.dBm0At(900); inverted < -60 || upright > inverted-20 {
		t.Errorf("a faulty filter lets through %.1f dBm0 inverted and %.1f upright", inverted, upright)
	}
	if inverted := heard("precision").dBm0At(3100); inverted > -60 { // G.232 §9.2
		t.Errorf("a good filter lets through %.1f dBm0", inverted)
	}
}

func TestPlantHumAndJitter(t *testing.T) {
	for _, mainsHz := range []float64{50, 60} {
		s := plantScenario(t, plantQuiet, fmt.Sprint("system=group faults.hum_db=45 faults.jitter_deg=4 faults.mains_hz=", mainsHz))
		heard := plantRun(t, s, 0.6, plantTone(1500, -10, 0.6), nil).b.between(0.1, 0.6)
		for _, side := range []float64{-1, 1} {
			plantWant(t, "hum", heard.dBm0At(1500)-heard.dBm0At(1500+2*side*mainsHz), 45, 0.5)
			plantWant(t, "jitter", heard.dBm0At(1500+side*mainsHz)-heard.dBm0At(1500), level.GainDB(math.J1(2*math.Pi/180)), 0.2)
		}
	}
}

func TestPlantCarrierLeak(t *testing.T) {
	var tap plantSignal
	var rateHz float64
	s := plantScenario(t, plantQuiet, "system=supergroup faults.carrier_leak_dbm0=-26")
	sim, err := longlines.New(s, longlines.Options{Taps: []string{"line.ab"}, OpenTap: func(_ string, hz int) (longlines.Sink, error) {
		rateHz = float64(hz)
		return &tap, nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	if err := sim.Process(make([]float32, 400), nil, nil, nil); err != nil {
		t.Fatal(err)
	}
	onLine := func(hz float64) float64 { return tap.dBm0At(hz*plantRateHz/rateHz) + float64(level.Line-level.Voice) }
	for _, hz := range []float64{316e3, 400e3, 548e3 - 4e3} {
		plantWant(t, fmt.Sprint("the carrier at ", hz), onLine(hz), -26, 0.1)
	}
	plantWant(t, "between carriers", max(onLine(318e3), -100), -100, 0)
}

func TestPlantInduction(t *testing.T) {
	// G.212: 1 mV of psophometric e.m.f. is 1/0.0024 pW.
	heard := plantRun(t, plantScenario(t, plantQuiet, "system=group circuit.channel=3 faults.induction_mv=1"), 0.6, nil, nil).b.between(0.1, 0.6)
	plantWant(t, "induced noise against 417 pW0p, dB", level.PowerDB(heard.pW0p()*0.0024), 0, 0.5)
	if odd, even := heard.dBm0At(550), heard.dBm0At(600); even > odd-30 {
		t.Errorf("the 11th harmonic is at %.1f dBm0 and the 12th at %.1f", odd, even)
	}
}

func TestPlantImpulses(t *testing.T) {
	s := plantScenario(t, plantQuiet, "system=group faults.impulses_per_minute=600 faults.impulse_dbm0=-20")
	heard := plantRun(t, s, 20, nil, nil).b
	var peaksDB []float64
	for i := 0; i < len(heard)-40; i++ {
		if math.Abs(float64(heard[i])) > level.Voice.Peak(-30) {
			click := heard[i : i+40]
			peaksDB = append(peaksDB, level.GainDB(float64(max(slices.Max(click), -slices.Min(click)))/level.Voice.Peak(0)))
			i += len(click)
		}
	}
	slices.Sort(peaksDB)
	plantWant(t, "clicks in 20 s", float64(len(peaksDB)), 200, 3*math.Sqrt(200))
	plantWant(t, "their median peak", peaksDB[len(peaksDB)/2], -20, 1.5)
}

func TestPlantShortBreak(t *testing.T) {
	s := plantScenario(t, plantQuiet, "system=300")
	s.Events = []longlines.Event{plantEvent(0.2, "faults.break=true"), plantEvent(0.3, "faults.break=false")}
	call := plantRun(t, s, 0.6, plantTone(1000, 0, 0.6), nil)
	plantWant(t, "during the break", max(call.b.between(0.26, 0.3).dBm0At(1000), -90), -90, 0)
	plantWant(t, "just after it", call.b.between(0.34, 0.38).dBm0At(1000), call.b.between(0.1, 0.2).dBm0At(1000), 0.3)
	if len(call.alarms) == 0 {
		t.Error("no alarm")
	}
}

// plantClickDB returns the peak of what is not near 1 kHz, against a tone of 0 dBm0.
func plantClickDB(s plantSignal) float64 {
	x := make([]float64, len(s))
	for i, v := range s {
		x[i] = float64(v)
	}
	for range 2 { // each pass is a null at 1 kHz, with a gain of √2 at 2 kHz
		for i := range len(x) - 2 {
			x[i] = (x[i] - math.Sqrt2*x[i+1] + x[i+2]) / math.Sqrt2
		}
		x = x[:len(x)-2]
	}
	return level.GainDB(max(slices.Max(x), -slices.Min(x)) / level.Voice.Peak(0))
}

func TestPlantEventsMakeNoClick(t *testing.T) {
	const limitDB = -45
	tone := plantTone(1000, 0, 0.35)
	for _, change := range []string{
		"route.drive_db=6", "route.temperature_c=20", "route.regulation=false", "route.frequency_offset_hz=5", "route.go_to_return_db=20",
		"route.crosstalk_db=30", "faults.loss_db=6", "faults.line_pilot_db=-2", "faults.block_pilot_db=0",
		"faults.carrier_leak_dbm0=-26", "faults.hum_db=30", "faults.jitter_deg=10", "circuit.loss_db=6",
	} {
		s := plantScenario(t, plantQuiet, "system=300 route.length_km=300 faults.block_pilot_db=-2 circuit.channel=3.3.3")
		s.Events = []longlines.Event{plantEvent(0.1503, change)}
		click := plantClickDB(plantRun(t, s, 0.35, tone, nil).b.between(0.1, 0.35))
		t.Logf("%s: %.1f dB", change, click)
		if click > limitDB {
			t.Errorf("%s clicks at %.1f dB", change, click)
		}
	}
	for i := 1202; i < len(tone); i++ {
		tone[i] *= float32(level.Gain(-0.5))
	}
	if click := plantClickDB(tone); click < limitDB {
		t.Errorf("a sudden step of 0.5 dB reads only %.1f dB", click)
	}
}
