package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
)

// sidetone runs the two ends of a call with no circuit between them.
type sidetone struct {
	state  longlines.Scenario // its events are those still to come, in order
	frame  int64
	ends   [2]struct{ speaking, silent *hybrid.End } // the second has the noise of the first
	heard  [2][]float32
	unused []float32
	idle   []float32
	zeros  []float32
}

func newSidetone(s longlines.Scenario) (*sidetone, error) {
	s.Events = slices.SortedStableFunc(slices.Values(s.Events), func(a, b longlines.Event) int { return cmp.Compare(a.AtS, b.AtS) })
	st := &sidetone{state: s}
	a, b, err := s.Ends()
	for i, config := range [2]hybrid.Config{a, b} {
		for _, end := range []**hybrid.End{&st.ends[i].speaking, &st.ends[i].silent} {
			if err == nil {
				*end, err = hybrid.NewEnd(config)
			}
		}
	}
	return st, err
}

// process takes n samples of each voice, which is nil for silence.
func (st *sidetone) process(spoken [2][]float32, n int) error {
	for _, samples := range []*[]float32{&st.heard[0], &st.heard[1], &st.unused, &st.idle, &st.zeros} {
		*samples = slices.Grow((*samples)[:0], n)[:n]
	}
	from := 0
	for ; len(st.state.Events) > 0; st.state.Events = st.state.Events[1:] {
		event := st.state.Events[0]
		at := int64(math.Round(event.AtS*channel.RateHz)) - st.frame
		if at >= int64(n) {
			break
		}
		st.run(spoken, from, int(at))
		from = int(at)
		if err := st.apply(event); err != nil {
			return err
		}
	}
	st.run(spoken, from, n)
	st.frame += int64(n)
	return nil
}

func (st *sidetone) run(spoken [2][]float32, from, to int) {
	unused, idle, zeros := st.unused[from:to], st.idle[from:to], st.zeros[from:to]
	for i, end := range st.ends {
		heard, voice := st.heard[i][from:to], zeros
		if spoken[i] != nil {
			voice = spoken[i][from:to]
		}
		end.speaking.Process(unused, heard, zeros, voice)
		end.silent.Process(unused, idle, zeros, zeros)
		for j := range heard {
			heard[j] -= idle[j]
		}
	}
}

func (st *sidetone) apply(e longlines.Event) (err error) {
	before := [2]longlines.End{st.state.A, st.state.B}
	for key, value := range e.Set {
		err = cmp.Or(err, st.state.Set(key, value))
	}
	a, b, errEnds := st.state.Ends()
	err = cmp.Or(err, errEnds)
	for i, config := range [2]hybrid.Config{a, b} {
		if err == nil && before[i] != [2]longlines.End{st.state.A, st.state.B}[i] {
			err = cmp.Or(st.ends[i].speaking.Change(config), st.ends[i].silent.Change(config))
		}
	}
	return err
}
