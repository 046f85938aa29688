package measure

import (
	"cmp"
	"context"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/stems"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// Heard is what one party hears, taken apart.
type Heard struct {
	// These four add up to it. Echo is all that comes of the party's own voice.
	Speech, Echo, Crosstalk, Noise []float32
	// Sidetone is the part of Echo that has not been to the far end.
	Sidetone []float32
}

// Stems takes a call apart. It runs variants of the scenario in step, with the same seed and so
// the same noise, and each stem is what one variant adds to another. Where the call is linear,
// they add up to it. It is for one goroutine at a time, and must be closed.
type Stems struct {
	// In the first nobody speaks, and there is no crosstalk. In the next neither party speaks. In
	// the last two, only A and only B. The second is nil if it would be the same as the first.
	variants [4]*longlines.Simulator
	heard    [4][2][]float32
	sidetone *sidetone
}

// NewStems builds up to four simulators. Of the options it heeds Threads, and OpenTalker, which it calls for each.
func NewStems(ctx context.Context, s longlines.Scenario, o longlines.Options) (*Stems, error) {
	st := &Stems{}
	// Silent talkers keep their channels, so that the traffic on the rest stays as it was.
	var err error
	st.variants[0], err = longlines.NewContext(ctx, stems.Uncoupled(s), longlines.Options{
		Threads: o.Threads, OpenTalker: func(longlines.Talker) (longlines.Source, error) { return &rig.Feed{}, nil },
	})
	for i := 1; i < len(st.variants) && err == nil; i++ {
		if i > 1 || stems.HasCrosstalk(s) {
			st.variants[i], err = longlines.NewContext(ctx, s, longlines.Options{Threads: o.Threads, OpenTalker: o.OpenTalker})
		}
	}
	if err == nil {
		st.sidetone, err = newSidetone(s)
	}
	if err != nil {
		return nil, cmp.Or(err, st.Close())
	}
	return st, nil
}

// Process takes what A and B say next, as [longlines.Simulator.Process] does, except that both may
// not be nil. What it returns is valid until the next call.
func (st *Stems) Process(spokenA, spokenB []float32) (atA, atB Heard, err error) {
	n := max(len(spokenA), len(spokenB))
	for i, spoken := range [...][2][]float32{2: {spokenA, nil}, 3: {nil, spokenB}} {
		h := &st.heard[i]
		if h[0], h[1] = slices.Grow(h[0][:0], n)[:n], slices.Grow(h[1][:0], n)[:n]; st.variants[i] != nil {
			err = cmp.Or(err, st.variants[i].Process(h[0], h[1], spoken[0], spoken[1]))
		} else {
			copy(h[0], st.heard[0][0])
			copy(h[1], st.heard[0][1])
		}
	}
	if err == nil {
		err = st.sidetone.process([2][]float32{spokenA, spokenB}, n)
	}
	if err != nil {
		return atA, atB, err
	}
	var heard [2]Heard
	for ear := range heard {
		h := Heard{Speech: st.heard[3-ear][ear], Echo: st.heard[2+ear][ear], Crosstalk: st.heard[1][ear], Noise: st.heard[0][ear], Sidetone: st.sidetone.heard[ear]}
		for i, idle := range h.Crosstalk {
			h.Speech[i], h.Echo[i], h.Crosstalk[i] = h.Speech[i]-idle, h.Echo[i]-idle, idle-h.Noise[i]
		}
		heard[ear] = h
	}
	return heard[0], heard[1], nil
}

// Close ends the simulators.
func (st *Stems) Close() (err error) {
	for _, variant := range st.variants {
		if variant != nil {
			err = cmp.Or(err, variant.Close())
		}
	}
	return err
}
