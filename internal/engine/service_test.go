package engine_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

const groupRateHz = 512_000

// serviceRun puts a signal in place of a block, again and again, and returns the taps and the alarms.
func serviceRun(t *testing.T, s longlines.Scenario, block string, signal []float32, frames, chunk int, taps ...string) (heard []plantSignal, alarms int) {
	t.Helper()
	s.Services, heard = []longlines.Service{{Block: block}}, make([]plantSignal, len(taps))
	sim, err := longlines.New(s, longlines.Options{
		OpenService: func(longlines.Service, int) (longlines.Source, error) { return &audio.Loop{Samples: signal}, nil },
		Taps:        taps, OpenTap: func(name string, _ int) (longlines.Sink, error) { return &heard[slices.Index(taps, name)], nil },
		OnAlarm: func(longlines.Alarm) { alarms++ },
	})
	for done := 0; done < frames && err == nil; done += chunk {
		err = sim.Process(make([]float32, min(chunk, frames-done)), nil, nil, nil)
	}
	if err != nil || sim.Close() != nil {
		t.Fatal(err)
	}
	return heard, alarms
}

func whiteNoise(samples int) []float32 {
	noise, random := make([]float32, samples), rand.New(rand.NewPCG(1, 2))
	for i := range noise {
		noise[i] = float32(level.Line.RMS(0) * random.NormFloat64())
	}
	return noise
}

func TestAServiceHasTheThroughFiltersResponse(t *testing.T) {
	const binHz = 20
	noise := whiteNoise(groupRateHz / binHz)
	sent := lastSpectrum(noise, groupRateHz, binHz)
	for _, block := range []string{"group.1.2", "group.2.2"} { // one lies each way up
		s := plantScenario(t, plantQuiet, "system=300 route.model=ideal faults.block_pilot_db=-100")
		station := longlines.Section{LengthKm: 100, Station: "group"}
		s.Sections = []longlines.Section{station, station, station, {LengthKm: 100, Station: "none"}}
		heard, _ := serviceRun(t, s, block, noise, 2400, 2400, block+"@b")
		got := lastSpectrum(heard[0][:groupRateHz/4], groupRateHz, binHz)
		place := filters.Place{Rank: group.KindGroup, Side: filters.Through}
		through := filters.NewSet("standard", "flat").At(place, filters.BandOf(plantLinks(t, s)[0].Plan, group.KindGroup))
		var worstDB float64
		for bin := 60_600 / binHz; bin <= 107_700/binHz; bin++ {
			worstDB = max(worstDB, math.Abs(level.GainDB(got[bin]/sent[bin])-3*gainDB(through.Gain(float64(bin*binHz)))))
		}
		plantWant(t, block+": the worst error in dB", worstDB, 0, 0.1)
		if edgeDB := level.GainDB(got[107_700/binHz] / sent[107_700/binHz]); edgeDB > -1 {
			t.Errorf("the edge has a gain of %.2f dB", edgeDB)
		}
	}
}

func TestAServiceHasTheNoiseOfTheChannelsThatItReplaces(t *testing.T) {
	const seconds = 1
	s := plantScenario(t, "system=300 traffic.load=noise circuit.channel=3.2.6")
	channelPW0p := plantRun(t, s, seconds, nil, nil).b.pW0p()
	s.Circuit.Channel, s.Traffic.LevelDB = "1", level.PowerDB(300.0/288) // the rest make up the load
	heard, alarms := serviceRun(t, s, "group.3.2", make([]float32, 100), seconds*plantRateHz, 4000, "group.3.2@b")
	// Flat noise reads on a psophometer as 1.74 kHz of it does unweighted (G.228 A.2.2).
	servicePW0p := level.DBm0p(level.Line.Measure(heard[0])).PW0p() * 1740 / 48_200
	plantWant(t, "the service's noise against the channel's, in dB", level.PowerDB(float64(servicePW0p)/channelPW0p), 0, 0.5)
	if alarms > 0 {
		t.Errorf("its missing pilot raises %d alarms", alarms)
	}
}

func TestAServiceLoadsTheRepeaters(t *testing.T) {
	noisePW0p := func(gainDB float64) float64 {
		noise := whiteNoise(groupRateHz / 10)
		for i := range noise {
			noise[i] *= float32(level.Gain(gainDB))
		}
		heard, _ := serviceRun(t, plantScenario(t, "system=300 traffic.load=noise circuit.channel=3.3.6"), "group.1.2", noise, 2400, 2400, "b.receive")
		return heard[0].pW0p()
	}
	if quiet, loud := noisePW0p(0), noisePW0p(30); loud < 4*quiet {
		t.Errorf("a loud service raises another channel's noise only from %.0f to %.0f pW0p", quiet, loud)
	}
}

func TestAServiceArrivesAfterTheRoutesDelayInAnyChunks(t *testing.T) {
	const frames, clickFrame, lanes = 800, 100, groupRateHz / plantRateHz
	click := make([]float32, 2*frames*lanes)
	click[clickFrame*lanes] = 1
	s := plantScenario(t, plantQuiet, "system=supergroup route.model=ideal route.length_km=0 route.extra_delay_ms=5 faults.block_pilot_db=-100")
	whole, _ := serviceRun(t, s, "group.1.1", click, frames, frames, "group.1.1@b")
	pieces, _ := serviceRun(t, s, "group.1.1", click, frames, 7, "group.1.1@b")
	peak := slices.MaxFunc(whole[0], func(x, y float32) int { return cmp.Compare(x*x, y*y) })
	if at := slices.Index(whole[0], peak); at != (clickFrame+40)*lanes || !slices.Equal(whole[0], pieces[0]) {
		t.Errorf("the click arrives at frame %g, and other chunks give the same samples: %v", float64(at)/lanes, slices.Equal(whole[0], pieces[0]))
	}
}

func TestBadServicesAreRefused(t *testing.T) {
	for want, services := range map[string][]longlines.Service{
		"no block": {{Block: "group.9.9"}}, "no television": {{Block: "television.1"}}, "no signal": {{Block: "group.1.1"}},
		"overlaps": {{Block: "group.1.1"}, {Block: "supergroup.1"}}, "ReadFiles": {{Block: "group.1.1", File: "x.wav"}},
	} {
		s := plantScenario(t, "system=300")
		s.Services = services
		if _, err := longlines.New(s, longlines.Options{}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "service") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestACallHearsWhatAPictureDoes(t *testing.T) {
	// Twice the vision carrier, less the line pilot, is 1163 kHz.
	s := plantScenario(t, plantQuiet, "system=g332-tv traffic.load=speech traffic.level_db=-60 route.length_km=280")
	channels := plantLinks(t, s)[0].Plan.Channels()
	c := channels[slices.IndexFunc(channels, func(c group.Channel) bool {
		hz := float64(c.Sideband) * (1163e3 - c.CarrierHz)
		return 0 < hz && hz < 4000
	})]
	s.Circuit.Channel = c.Path
	whistle := func() float64 {
		return plantRun(t, s, 0.25, nil, nil).b.between(0.05, 0.25).dBm0At(math.Abs(1163e3 - c.CarrierHz))
	}
	with := whistle()
	s.Traffic.Load = "none"
	if without := whistle(); with < -90 || with < without+30 {
		t.Errorf("channel %s has %.1f dBm0 with the picture, and %.1f without", c.Path, with, without)
	}
}

func TestABroadcastTransmitterIsHeardAtItsOwnFrequency(t *testing.T) {
	// Channel 1 of a basic group is the lower sideband of 108 kHz.
	s := plantScenario(t, plantQuiet, "system=group circuit.channel=1 faults.broadcast_khz=106.7654 faults.broadcast_dbm0=-40")
	call := plantRun(t, s, 0.5, nil, nil)
	plantWant(t, "its level at B", call.b.between(0.1, 0.5).dBm0At(1234.6), -40, 0.2)
	plantWant(t, "its frequency at A", call.a.between(0.1, 0.5).frequencyNear(1234), 1234.6, 0.05)
}

func TestCrosstalkInAGroupReachesOnlyTheNextChannels(t *testing.T) {
	s := plantScenario(t, plantQuiet, "system=supergroup circuit.channel=13 faults.group_crosstalk_db=40")
	heard := plantTaps(t, s, 0.2, plantTone(800, 0, 0.2), nil, "channel.12", "channel.14", "channel.15")
	plantWant(t, "the next channel", heard[1].between(0.1, 0.2).dBm0At(800), -40, 0.2)
	if other, far := heard[0].between(0.1, 0.2).dBm0At(800), heard[2].between(0.1, 0.2).dBm0At(800); max(other, far) > -75 {
		t.Errorf("the next group has %.1f dBm0, and the next channel but one %.1f", other, far)
	}
}
