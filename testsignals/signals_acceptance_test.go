//go:build acceptance

package testsignals_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestSpeechTrafficFollowsG223(t *testing.T) {
	const lanes, window = 64, 40
	signals := trafficLanes(t, testsignals.Speech, lanes, 40*8000, 1000)
	var power, active, windows float64
	var talkersDB []float64
	for _, x := range signals[:lanes-1] {
		var speaking []float32
		for piece := range slices.Chunk(x, window) {
			windows++
			if level.Voice.Measure(piece) > -45 {
				active++
				speaking = append(speaking, piece...)
			}
		}
		talkersDB = append(talkersDB, float64(level.Voice.Measure(speaking)))
		for _, p := range density(x)[300/binHz : 3400/binHz] {
			power += p / (lanes - 1)
		}
	}
	mean, spread := level.Voice.Level(power), stat.StdDev(talkersDB, nil)
	if math.Abs(float64(mean)+15) > 0.7 || math.Abs(active/windows-0.25) > 0.04 || math.Abs(spread-5.8) > 0.5 {
		t.Errorf("mean %.1f dBm0, activity %.2f, spread %.1f dB", mean, active/windows, spread)
	}
	if idle := level.Voice.Measure(signals[lanes-1]); idle > -200 {
		t.Errorf("an idle lane reads %.0f dBm0", idle)
	}
}
