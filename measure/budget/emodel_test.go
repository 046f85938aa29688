package budget_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/measure/budget"
)

func TestEModelVectors(t *testing.T) {
	for _, c := range []struct {
		delayMs float64
		change  func(*budget.EModel)
		want    [7]float64 // Ro, Is, Idte, Idle, Idd, R, MOS
	}{
		{0, nil, [...]float64{94.77, 1.41, 0, 0.15, 0, 93.21, 4.41}},
		{50, nil, [...]float64{94.77, 1.41, 1.02, 0.58, 0, 91.76, 4.38}},
		{150, nil, [...]float64{94.77, 1.41, 2.81, 0.84, 0.16, 89.54, 4.33}},
		{300, nil, [...]float64{94.77, 1.41, 4.83, 1.09, 14.76, 72.67, 3.72}},
		{25, func(m *budget.EModel) { m.TELRDB = 35 }, [...]float64{94.77, 1.41, 15.17, 0.46, 0, 77.73, 3.94}},
		{100, func(m *budget.EModel) { m.TELRDB = 45 }, [...]float64{94.77, 1.41, 22.48, 0.73, 0, 70.15, 3.60}},
		{10, func(m *budget.EModel) { m.WEPLDB = 20 }, [...]float64{94.77, 1.41, 0.15, 4.05, 0, 89.15, 4.32}},
		{0, func(m *budget.EModel) { m.Noise = -50 }, [...]float64{77.58, 1.08, 0, 0.15, 0, 76.35, 3.88}},
		{0, func(m *budget.EModel) { m.QDU = 14 }, [...]float64{94.77, 28.36, 0, 0.15, 0, 66.26, 3.42}},
	} {
		m := budget.DefaultEModel()
		m.EchoDelayMs, m.OneWayMs, m.LoopDelayMs = c.delayMs, c.delayMs, 2*c.delayMs
		if c.change != nil {
			c.change(&m)
		}
		r := m.Rate()
		for i, got := range [...]float64{r.SignalToNoise, r.Simultaneous, r.TalkerEcho, r.ListenerEcho, r.Delay, r.R, r.MOS} {
			if !(math.Abs(got-c.want[i]) <= 0.0051) {
				t.Errorf("%+v: term %d is %.3f, want %.2f", m, i, got, c.want[i])
			}
		}
	}
}
