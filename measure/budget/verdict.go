package budget

import (
	"cmp"
	"fmt"
	"slices"
)

// rateAsSinging gives both parties and the call the lowest rating there is. The E-model knows nothing of singing, so
// its own ratings are replaced.
func (b *Budget) rateAsSinging() {
	const (
		lowestR   = 0
		lowestMOS = 1
	)
	for _, party := range []*Party{&b.A, &b.B} {
		party.Rating.R = lowestR
		party.Rating.MOS = lowestMOS
	}
	b.R = lowestR
	b.MOS = lowestMOS
	b.Verdict = fmt.Sprintf("The call is unusable: the circuit sings, with %.1f dB of gain round its loop.",
		-b.Loop.MarginDB)
}

// rateByWorseParty gives the call the rating of the party who is worse off, and a verdict that names the main cause.
func (b *Budget) rateByWorseParty() {
	const excellentR = 90 // above which there is no cause worth naming

	worse, name := b.B, "B"
	if b.A.Rating.R < b.B.Rating.R {
		worse, name = b.A, "A"
	}
	b.R = worse.Rating.R
	b.MOS = worse.Rating.MOS

	if b.R >= excellentR {
		b.Verdict = "The call is excellent: neither party has anything to complain of."
		return
	}
	b.Verdict = fmt.Sprintf("The call is %s: what troubles %s most is %s.", grade(b.R), name, worse.mainImpairment())
}

// grade puts a rating R below 90 into words, in steps of ten.
func grade(r float64) string {
	switch {
	case r >= 80:
		return "good"
	case r >= 70:
		return "fair"
	case r >= 60:
		return "poor"
	case r >= 50:
		return "bad"
	default:
		return "very bad"
	}
}

// mainImpairment names the term of the party's rating that has worsened most from the reference connection's.
func (p Party) mainImpairment() string {
	const faintMarginDB = 3 // above the highest objective for OLR: a design value

	// Two of the terms have two causes each, which the overall loudness tells apart.
	signalToNoiseCause := "noise"
	if p.OLRDB > highestOLRDB+faintMarginDB {
		signalToNoiseCause = "a faint voice"
	}
	simultaneousCause := "the sidetone"
	if p.OLRDB < lowestOLRDB {
		simultaneousCause = "too loud a voice"
	}

	type impairment struct {
		cause string
		// cost is what it takes off R.
		cost float64
	}
	reference := DefaultEModel().Rate()
	impairments := []impairment{
		{cause: signalToNoiseCause, cost: reference.SignalToNoise - p.Rating.SignalToNoise},
		{cause: simultaneousCause, cost: p.Rating.Simultaneous - reference.Simultaneous},
		{cause: "the echo of their own voice", cost: p.Rating.TalkerEcho},
		{cause: "a hollow sound, from the echo round the loop", cost: p.Rating.ListenerEcho},
		{cause: "the delay", cost: p.Rating.Delay},
	}
	worst := slices.MaxFunc(impairments, func(x, y impairment) int { return cmp.Compare(x.cost, y.cost) })
	return worst.cause
}
