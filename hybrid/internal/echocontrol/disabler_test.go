package echocontrol

import (
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

// answerTone lasts a second, and reverses its phase every period samples.
func answerTone(hz float64, l level.DBm0, period int) []float32 {
	x := tone(hz, l, second)
	for i := range x {
		if i/period%2 == 1 {
			x[i] = -x[i]
		}
	}
	return x
}

func TestDisabler(t *testing.T) {
	const plain, reversing = second, 3600
	for _, test := range []struct {
		name                  string
		signal                []float32
		suppressor, canceller bool
	}{
		{"plain", answerTone(2100, -12, plain), true, false},
		{"plain and high", answerTone(2121, -30, plain), true, false},
		{"reversing", answerTone(2100, -12, reversing), true, true},
		{"reversing and low", answerTone(2079, -30, reversing+37), true, true},
		{"reversing and high", answerTone(2121, -30, reversing+71), true, true},
		{"reversing in noise", plus(answerTone(2100, -20, reversing+9), 1, noise(1, -31, second)), true, true},
		{"too short", answerTone(2100, -12, plain)[:second/5], false, false},
		{"1900 Hz", answerTone(1900, -12, reversing), false, false},
		{"2350 Hz", answerTone(2350, -12, reversing), false, false},
	} {
		t.Run(test.name, func(t *testing.T) {
			checkDisabler(t, Suppressor, test.signal, nil, test.suppressor)
			checkDisabler(t, Suppressor, nil, test.signal, test.suppressor)
			checkDisabler(t, Canceller, test.signal, nil, test.canceller)
			checkDisabler(t, Canceller, nil, test.signal, test.canceller)
		})
	}
}

// checkDisabler checks whether a signal disables a device for the data that follow, and that silence brings it back.
func checkDisabler(t *testing.T, device Device, far, own []float32, wantDisabled bool) {
	t.Helper()
	data := noise(2, -15, second/2)
	e := newEnd(device, shortPath)
	e.run(data, nil)
	e.run(far, own)
	if got := e.enhancementDB(data); (got < 0.01) != wantDisabled {
		t.Errorf("device %d, from far %t: %.1f dB, want disabled %t", device, far != nil, got, wantDisabled)
	}
	e.run(make([]float32, 400*ms), nil)
	if got := e.enhancementDB(data); got < 30 {
		t.Errorf("device %d: %.1f dB after 400 ms of silence", device, got)
	}
}
