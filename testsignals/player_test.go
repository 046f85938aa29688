package testsignals

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

const (
	channels960 = 960
	syllableS   = 0.1
)

func voicesOf960(t testing.TB) *Traffic {
	t.Helper()
	plan, err := group.LookupPlan("g343-1")
	if err != nil {
		t.Fatal(err)
	}
	busy := make([]int, channels960)
	for i := range busy {
		busy[i] = i
	}
	traffic, err := NewTraffic(Voices, plan, channels960, busy, 1)
	if err != nil {
		t.Fatal(err)
	}
	return traffic
}

// envelopes returns each channel's power in every tenth of a second, in µW0.
func envelopes(traffic *Traffic, seconds float64) [][]float64 {
	const frames int = syllableS * channel.RateHz
	all, voice := make([][]float64, channels960), make([]float32, 32*channels960)
	for range int(seconds / syllableS) {
		var energy [channels960]float32
		for range frames / 32 {
			traffic.Fill(voice)
			for frame := range slices.Chunk(voice, channels960) {
				for i, x := range frame[:channels960] {
					energy[i] += x * x
				}
			}
		}
		for i, e := range energy {
			all[i] = append(all[i], 1000*level.PowerRatio(float64(level.Voice.Level(float64(e)/float64(frames)))))
		}
	}
	return all
}

func bearsTalk(i int) bool {
	return i%signallingEvery != signallingAt && i%telegraphEvery != telegraphAt
}

func TestAMinuteOfVoicesHasTheStatisticsOfG223(t *testing.T) {
	all := envelopes(voicesOf960(t), 60)
	var totalUW0, signallingUW0 float64
	var activities, levels []float64
	for i, envelope := range all {
		mean := stat.Mean(envelope, nil)
		totalUW0 += mean / channels960
		switch {
		case bearsTalk(i):
			active := slices.DeleteFunc(slices.Clone(envelope), func(uW0 float64) bool { return uW0 < mean/1000 })
			activities = append(activities, float64(len(active))/float64(len(envelope)))
			levels = append(levels, level.PowerDB(stat.Mean(active, nil)))
		case i%signallingEvery == signallingAt:
			signallingUW0 += mean / channels960
		case math.Abs(mean-135) > 2:
			t.Errorf("telegraphy on channel %d has %.1f µW0", i+1, mean)
		}
	}
	for _, c := range []struct {
		name              string
		got, want, within float64
	}{
		{"mean load, dBm0", level.PowerDB(totalUW0 / 1000), -15, 0.2},
		{"signalling, µW0", signallingUW0, 10, 0.3},
		{"activity", stat.Mean(activities, nil), 0.25, 0.02},
		{"spread of levels, dB", stat.StdDev(levels, nil), 5.8, 0.2},
	} {
		t.Logf("%s: %.3f", c.name, c.got)
		if !(math.Abs(c.got-c.want) <= c.within) {
			t.Errorf("%s: want %g", c.name, c.want)
		}
	}
}

// nearestTalkers returns the least distance on the tape, in seconds, between two who speak at once.
func nearestTalkers(traffic *Traffic, seconds float64) float64 {
	leastS := math.Inf(1)
	var places []float64
	for range ticksIn(seconds) {
		traffic.tick()
		places = places[:0]
		for _, p := range traffic.players {
			if bearsTalk(p.lane) && p.tick < p.silentTick {
				places = append(places, 100*float64(p.phrase)+float64(p.head().Position)/voices.UnitStep/channel.RateHz)
			}
		}
		slices.Sort(places)
		for i := 1; i < len(places); i++ {
			leastS = min(leastS, places[i]-places[i-1])
		}
	}
	return leastS
}

// A fast talker gains on a slow one within a phrase, but must never catch up.
func TestNoTwoTalkersAreAtOneWord(t *testing.T) {
	const wordS = 0.4
	crowded := voicesOf960(t)
	crowded.Say(string(voices.Join(voices.Talk.Phrases()[:20]...)))
	got, planted := nearestTalkers(voicesOf960(t), 60), nearestTalkers(crowded, 5)
	t.Logf("the nearest two are %.2f s apart, and %.2f s on a tape that is too short", got, planted)
	if got < wordS || planted >= wordS {
		t.Fail()
	}
}

func TestVoicesDoNotDependOnTheChunks(t *testing.T) {
	whole, pieces := make([]float32, 700*channels960), make([]float32, 700*channels960)
	voicesOf960(t).Fill(whole)
	traffic := voicesOf960(t)
	chunks := slices.Collect(slices.Chunk(pieces, 7*channels960))
	allocations := testing.AllocsPerRun(len(chunks)-1, func() {
		traffic.Fill(chunks[0])
		chunks = chunks[1:]
	})
	if allocations > 0 || !slices.Equal(whole, pieces) {
		t.Errorf("the samples differ, or each chunk allocates (%g)", allocations)
	}
}

// BenchmarkVoices fills a second of 960 channels.
func BenchmarkVoices(b *testing.B) {
	traffic, frames := voicesOf960(b), make([]float32, 32*channels960)
	for b.Loop() {
		for range channel.RateHz / 32 {
			traffic.Fill(frames)
		}
	}
}
