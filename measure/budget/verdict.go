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
// The E-model rates crosstalk only as noise, so the verdict also says if either party can hear it.
func (b *Budget) rateByWorseParty(atA, atB listener) {
	const excellentR = 90 // above which there is no cause worth naming

	worse := atB
	if atA.Rating.R < atB.Rating.R {
		worse = atA
	}
	b.R = worse.Rating.R
	b.MOS = worse.Rating.MOS

	disturbed := atB
	if atA.activeCrosstalkDB > atB.activeCrosstalkDB {
		disturbed = atA
	}
	var crosstalk string
	if disturbed.activeCrosstalkDB > 0 {
		crosstalk = fmt.Sprintf(" %s hears crosstalk %.1f dB above the noise.", disturbed.name, disturbed.activeCrosstalkDB)
	}

	switch {
	case b.R < excellentR:
		b.Verdict = fmt.Sprintf("The call is %s: what troubles %s most is %s.%s",
			grade(b.R), worse.name, worse.mainImpairment(), crosstalk)
	case crosstalk != "":
		b.Verdict = "The call is excellent but for crosstalk." + crosstalk
	default:
		b.Verdict = "The call is excellent: neither party has anything to complain of."
	}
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
func (p listener) mainImpairment() string {
	const faintMarginDB = 3 // above the highest objective for OLR: a design value

	// Two of the terms have several causes each.
	signalToNoiseCause := "noise"
	if p.OLRDB > highestOLRDB+faintMarginDB {
		signalToNoiseCause = "a faint voice"
	} else if p.meanCrosstalkDB > 0 {
		signalToNoiseCause = "crosstalk from the second system"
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
