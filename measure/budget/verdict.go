package budget

import (
	"cmp"
	"fmt"
	"slices"
)

// judge rates the call by the party who is worse off. The E-model knows nothing of singing.
func (b *Budget) judge(sings bool) {
	if sings {
		for _, p := range []*Party{&b.A, &b.B} {
			p.Rating.R, p.Rating.MOS = 0, 1
		}
		b.R, b.MOS = 0, 1
		b.Verdict = fmt.Sprintf("The call is unusable: the circuit sings, with %.1f dB of gain round its loop.", -b.Loop.MarginDB)
		return
	}
	worse, name := b.B, "B"
	if b.A.Rating.R < worse.Rating.R {
		worse, name = b.A, "A"
	}
	b.R, b.MOS = worse.Rating.R, worse.Rating.MOS
	if b.R >= 90 {
		b.Verdict = "The call is excellent: neither party has anything to complain of."
		return
	}
	b.Verdict = fmt.Sprintf("The call is %s: what troubles %s most is %s.", grade(b.R), name, worse.trouble())
}

// grade puts R into words, in steps of ten.
func grade(r float64) string {
	grades := [...]string{"very bad", "bad", "poor", "fair", "good"}
	return grades[min(max(int(r)/10-4, 0), len(grades)-1)]
}

// trouble names the impairment that has grown most from the reference connection.
func (p Party) trouble() string {
	type cause struct {
		words string
		cost  float64
	}
	r, reference := p.Rating, DefaultEModel().Rate()
	faint := "noise"
	if p.OLRDB > highestOLRDB+3 {
		faint = "a faint voice"
	}
	simultaneous := "the sidetone"
	if p.OLRDB < lowestOLRDB {
		simultaneous = "too loud a voice"
	}
	return slices.MaxFunc([]cause{
		{faint, reference.SignalToNoise - r.SignalToNoise},
		{simultaneous, r.Simultaneous - reference.Simultaneous},
		{"the echo of their own voice", r.TalkerEcho},
		{"a hollow sound, from the echo round the loop", r.ListenerEcho},
		{"the delay", r.Delay},
	}, func(x, y cause) int { return cmp.Compare(x.cost, y.cost) }).words
}
