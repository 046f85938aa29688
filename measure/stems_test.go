package measure_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestTheEchoLessItsSidetoneIsThatOfATelephoneWithNone(t *testing.T) {
	voice := testsignals.Record(testsignals.Tone(700, -15), 0.4)
	run := func(settings string) (echo, sidetone []float32) {
		s := plant(t, "system=group;traffic.load=none;route.length_km=100;"+settings)
		s.Events = []longlines.Event{
			{AtS: 0.3, Set: map[string]string{"b.set_balance": "150"}},
			{AtS: 0.1003, Set: map[string]string{"b.loop_km": "6"}},
		}
		stems := got(measure.NewStems(t.Context(), s, longlines.Options{}))(t)
		for chunk := range slices.Chunk(voice, 300) {
			_, atB, err := stems.Process(nil, chunk)
			if err != nil {
				t.Fatal(errors.Join(err, stems.Close()))
			}
			echo, sidetone = append(echo, atB.Echo...), append(sidetone, atB.Sidetone...)
		}
		stems.Close()
		return echo, sidetone
	}
	own, sidetone := run("b.sidetone=true")
	alone, none := run("b.sidetone=false")
	for i := range own {
		own[i] -= sidetone[i] + alone[i]
	}
	if left := level.Voice.Measure(own); left > -110 || level.Voice.Measure(sidetone) < -45 || level.Voice.Measure(alone) < -70 || level.Voice.Measure(none) > -110 {
		t.Errorf("%.0f dBm0 is left of a sidetone at %.0f and an echo at %.0f", left, level.Voice.Measure(sidetone), level.Voice.Measure(alone))
	}
}
