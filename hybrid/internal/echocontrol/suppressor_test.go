package echocontrol

import (
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestSuppressorOperatesAboveItsThreshold(t *testing.T) {
	if got := newEnd(Suppressor, shortPath).enhancementDB(tone(1000, -20, second)); got < 50 {
		t.Errorf("suppression = %.1f dB", got)
	}
	near(t, "suppression below the threshold", newEnd(Suppressor, shortPath).enhancementDB(tone(1000, -34, second)), 0, 0.01)
}

func TestSuppressorBreakInAndHangover(t *testing.T) {
	// step is a tone that falls to another level half way through.
	step := func(hz float64, burst, rest level.DBm0) []float32 {
		return plus(append(tone(hz, burst, second/2), make([]float32, second/2)...), 1, tone(hz, rest, second))
	}
	for _, test := range []struct {
		name              string
		far, own          []float32
		atMs              int
		sendDB, receiveDB float64
	}{
		{"a quieter party is clipped", tone(1000, -15, second), tone(600, -25, second), 400, -60, 0},
		{"a louder party breaks in", tone(1000, -20, second), tone(600, -10, second), 400, 0, -6},
		{"break-in hangs over", tone(1000, -20, second), step(600, -10, -40), 550, 0, -6},
		{"break-in ends", tone(1000, -20, second), step(600, -10, -40), 580, -60, 0},
		{"suppression hangs over", step(1000, -20, -50), tone(600, -35, second), 525, -60, 0},
		{"suppression ends", step(1000, -20, -50), tone(600, -35, second), 550, 0, 0},
	} {
		send, heard := newEnd(Suppressor, shortPath).run(test.far, test.own)
		plainSend, plainHeard := newEnd(None, shortPath).run(test.far, test.own)
		from, to := test.atMs*ms, (test.atMs+5)*ms
		near(t, test.name+": send gain", toneDB(send[from:to], 600)-toneDB(plainSend[from:to], 600), test.sendDB, 0.1)
		near(t, test.name+": receive gain", dBm0(heard[from:to])-dBm0(plainHeard[from:to]), test.receiveDB, 0.1)
	}
}

func TestHumOperatesNothing(t *testing.T) {
	for _, hz := range []float64{50, 60} {
		hum := tone(hz, -10, second)
		send, _ := newEnd(Suppressor, nil).run(hum, tone(800, -35, second))
		near(t, "a quiet party against hum received", dBm0(send[second/2:]), -35, 0.01)

		e := newEnd(Suppressor, nil)
		e.run(answerTone(2100, -12, second), nil)
		e.run(hum, hum)
		send, _ = e.run(tone(1000, -20, second), hum)
		near(t, "hum sent, which neither holds the disabler nor breaks in", dBm0(send[second/2:]), -10-60, 0.1)
	}
}
