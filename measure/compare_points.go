package measure

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
)

// measureAgain returns a comparison of one response of the baseline with the scenario's, for the same stage and
// channel. The reason is empty, or says why a part of the stored response is left out.
func (b Baseline) measureAgain(
	ctx context.Context, scenario longlines.Scenario, stored StageResponse, options Options,
) (c comparison, reason string, err error) {
	options.Channels = nil
	if stored.Stage == Route || stored.Channel != 0 {
		options.Channels = []string{strconv.Itoa(stored.Channel)}
	}
	responses, err := Response(ctx, scenario, stored.Stage, options)
	if err != nil {
		return comparison{}, "", fmt.Errorf("measuring what the baseline holds: %w", err)
	}
	now := responses[0]
	now.Channel = stored.Channel
	if !now.isComparableWith(stored) {
		return comparison{}, "", fmt.Errorf(
			"the baseline's points for the %s stage are not those that are measured: save it again", stored.Stage)
	}
	if now.isCalculated() {
		stored, reason, err = now.knownPartOf(stored)
		if err != nil {
			return comparison{}, "", err
		}
	}

	// Version 1 has only an even grid, so a peak between its points may have been there all along.
	switch {
	case b.Version > 1:
		now = now.withDroppedDelay(scenario).surveyed().withPointsAt(stored.frequenciesHz())
	case now.isCalculated():
		now = now.recalculated(stored.frequenciesHz())
	}
	now.Points = now.pointsIn(stored.extent())
	return newComparison(stored, now), reason, nil
}

// isComparableWith reports whether a stored response is whole: its points are usable and in order, and it has every
// one of a reading's. That of a calculation must span the pass band or have as many points. Otherwise it has been cut
// short, and something would pass unchecked.
func (r StageResponse) isComparableWith(stored StageResponse) bool {
	if len(stored.Points) == 0 {
		return false
	}
	for i, point := range stored.Points {
		isUsable := math.Abs(point.LossDB) < absurdMagnitude && !math.IsNaN(point.DelayMs+point.PhaseDeg)
		isInOrder := i == 0 || point.FrequencyHz > stored.Points[i-1].FrequencyHz
		if !isUsable || !isInOrder {
			return false
		}
	}

	if r.isCalculated() {
		spansPassBand := stored.extent().contains(r.passLowHz) && stored.extent().contains(r.passHighHz)
		return spansPassBand || len(stored.Points) >= len(r.Points)
	}
	isMissing := func(point ResponsePoint) bool {
		_, isStored := stored.indexOf(point.FrequencyHz)
		return !isStored
	}
	return stored.extent() == r.extent() && !slices.ContainsFunc(r.Points, isMissing)
}

// knownPartOf returns the part of a stored response over which this calculated one is known, and a reason if that is
// not all of it. A filter at another rate, or one that has been measured, may lack the far stop band. It is an error if
// it lacks anything within a quarter of the pass band's width.
func (r StageResponse) knownPartOf(stored StageResponse) (known StageResponse, reason string, err error) {
	whole := stored.extent()
	if r.filter.Covers(whole.fromHz, whole.toHz) {
		return stored, "", nil
	}
	marginHz := (r.passHighHz - r.passLowHz) / 4
	if !r.filter.Covers(max(whole.fromHz, r.passLowHz-marginHz), min(whole.toHz, r.passHighHz+marginHz)) {
		return StageResponse{}, "", fmt.Errorf("the baseline has the %s stage from %.9g to %.9g Hz, and the filter is not "+
			"known over all of that: give a wider response, or save the baseline again", stored.Stage, whole.fromHz, whole.toHz)
	}

	part := r.knownPart(whole)
	stored.Points = stored.pointsIn(part)
	if len(stored.Points) == 0 {
		return StageResponse{}, "", fmt.Errorf("the baseline has too few points for the %s stage: save it again", r.Stage)
	}
	return stored, fmt.Sprintf("%s is now known only from %.9g to %.9g Hz, and the baseline has it from %.9g to %.9g Hz",
		r.label(), part.fromHz, part.toHz, whole.fromHz, whole.toHz), nil
}

// A pointPair is a response at one frequency, as the baseline has it and as it is now.
type pointPair struct {
	before, now ResponsePoint
	// isExact says that both responses have a point there. Otherwise the phases cannot be compared.
	isExact bool
}

// pairPoints returns a pair for each frequency at which either of two responses has a point, in rising order.
func pairPoints(before, now StageResponse) []pointPair {
	frequenciesHz := slices.Concat(before.frequenciesHz(), now.frequenciesHz())
	slices.Sort(frequenciesHz)

	var pairs []pointPair
	for _, hz := range slices.Compact(frequenciesHz) {
		i, wasPoint := before.indexOf(hz)
		j, isPoint := now.indexOf(hz)
		switch {
		case wasPoint && isPoint:
			pairs = append(pairs, pointPair{before: before.Points[i], now: now.Points[j], isExact: true})
		case wasPoint:
			pairs = append(pairs, pointPair{before: before.Points[i], now: now.nearestTo(before.Points[i])})
		default:
			pairs = append(pairs, pointPair{before: before.nearestTo(now.Points[j]), now: now.Points[j]})
		}
	}
	return pairs
}

// nearestTo returns what the response may be at the frequency of another's point, where it has none of its own. Its
// points show every peak, so it lies between those on either side. Of all such values it takes the nearest to the
// other's, and so shows no change that is not certain.
func (r StageResponse) nearestTo(other ResponsePoint) ResponsePoint {
	next, _ := r.indexOf(other.FrequencyHz)
	below, above := r.Points[max(next-1, 0)], r.Points[min(next, len(r.Points)-1)]
	between := func(value, oneEnd, otherEnd float64) float64 {
		return max(min(oneEnd, otherEnd), min(value, max(oneEnd, otherEnd)))
	}
	other.LossDB = between(other.LossDB, below.LossDB, above.LossDB)
	other.DelayMs = between(other.DelayMs, below.DelayMs, above.DelayMs)
	return other
}

// surveyed returns the response with points that show all of it: every narrow peak and notch, the tops of the worst
// lobes on each side of the pass band, and for a user's filter all the stop band that is known.
func (r StageResponse) surveyed() StageResponse {
	const (
		// farSteps are those of the grid on each side of the response's own. It is a design value.
		farSteps = 500
		// A filter that is known at every frequency is surveyed up to reachFactor times its highest of any interest.
		reachFactor = 2
	)
	near := r.extent()
	frequenciesHz := r.refinementFrequencies(near, (near.toHz-near.fromHz)/float64(max(len(r.Points)-1, 1)))

	if r.isCalculated() && (len(r.critical) > 0 || r.resolutionHz > 0) {
		reachHz := max(-near.fromHz, near.toHz)
		for _, critical := range r.critical {
			reachHz = max(reachHz, math.Abs(critical.Hz))
		}
		whole := frequencyRange{fromHz: r.filter.FromHz, toHz: r.filter.ToHz}
		if math.IsInf(whole.fromHz, 0) {
			whole.fromHz = -reachFactor * reachHz
		}
		if math.IsInf(whole.toHz, 0) {
			whole.toHz = reachFactor * reachHz
		}
		farBelow := frequencyRange{fromHz: whole.fromHz, toHz: near.fromHz}
		farAbove := frequencyRange{fromHz: near.toHz, toHz: whole.toHz}
		for _, far := range []frequencyRange{farBelow, farAbove} {
			if far.fromHz < far.toHz {
				frequenciesHz = append(frequenciesHz, r.searchFrequencies(far, farSteps)...)
			}
		}
	}
	r = r.sampledAt(frequenciesHz)

	below := r.peakFrequencies(frequencyRange{fromHz: math.Inf(-1), toHz: r.passLowHz}, gainDB)
	above := r.peakFrequencies(frequencyRange{fromHz: r.passHighHz, toHz: math.Inf(1)}, gainDB)
	return r.withPointsAt(append(below, above...))
}
