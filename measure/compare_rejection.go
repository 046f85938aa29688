package measure

import (
	"math"
	"slices"
)

// rejectionFloor returns the stored response with, in place of the loss at each point of a stop band, the least that
// the filter may now have there. A null may move, and the lobes between nulls may rise and fall, with no harm. So:
//
//   - From a stop band's first null to its last, the floor is its worst rejection there.
//   - On a skirt, it is the loss one step nearer to the pass band, if that is less.
//   - Where the stop band is much deeper than its worst, the floor is lobeRiseDB below the highest lobe nearby. So a
//     shallow part cannot hide a spur in a deep one.
func (c comparison) rejectionFloor() StageResponse {
	const (
		// lobeRiseDB is a doubling of a lobe. It is a design value, as are the next two.
		lobeRiseDB = 6
		// nearbyShare is the least that counts as nearby, against the width of the pass band.
		nearbyShare = 0.05
		// skirtStepShare is the least step along a skirt, likewise.
		skirtStepShare = 0.0005
	)
	points := c.stored.Points
	passWidthHz := c.now.passHighHz - c.now.passLowHz
	leastNearbyDB := leastLossNearby(points, nearbyShare*passWidthHz)

	floor := StageResponse{Points: slices.Clone(points)}
	for start := 0; start < len(points); start++ {
		if !c.isInStopBand(points[start]) {
			continue
		}
		end := start
		for end+1 < len(points) && c.isInStopBand(points[end+1]) {
			end++
		}

		firstNull, lastNull := outerNulls(points, start, end)
		worstDB := leastLossDB(points[firstNull : lastNull+1])
		for i := start; i <= end; i++ {
			floorDB := max(worstDB, leastNearbyDB[i]-lobeRiseDB)
			if i < firstNull {
				inner, _ := c.stored.indexOf(points[i].FrequencyHz - skirtStepShare*passWidthHz)
				floorDB = min(floorDB, points[max(inner-1, 0)].LossDB)
			}
			if i > lastNull {
				inner, _ := c.stored.indexOf(points[i].FrequencyHz + skirtStepShare*passWidthHz)
				floorDB = min(floorDB, points[min(inner, len(points)-1)].LossDB)
			}
			floor.Points[i].LossDB = min(floorDB, points[i].LossDB)
		}
		start = end
	}
	return floor
}

// outerNulls returns the indices at which the skirts end, in the stop band that runs from one index to another. Each is
// the first maximum of loss from its side. A side that is the end of the response has no skirt.
func outerNulls(points []ResponsePoint, start, end int) (first, last int) {
	first = start
	for start > 0 && first < end && points[first+1].LossDB >= points[first].LossDB {
		first++
	}
	last = end
	for end < len(points)-1 && last > first && points[last-1].LossDB >= points[last].LossDB {
		last--
	}
	return first, last
}

// leastLossDB returns the least loss of some points, or +Inf if there are none.
func leastLossDB(points []ResponsePoint) float64 {
	leastDB := math.Inf(1)
	for _, point := range points {
		leastDB = min(leastDB, point.LossDB)
	}
	return leastDB
}

// leastLossNearby returns, for each point, the least loss in its own bin of frequency and in the one on each side. It
// takes in the two next points as well, in case those lie further off.
func leastLossNearby(points []ResponsePoint, binHz float64) []float64 {
	binOf := func(point ResponsePoint) float64 { return math.Floor(point.FrequencyHz / binHz) }
	leastInBin := map[float64]float64{}
	for _, point := range points {
		if least, isKnown := leastInBin[binOf(point)]; !isKnown || point.LossDB < least {
			leastInBin[binOf(point)] = point.LossDB
		}
	}

	nearbyDB := make([]float64, len(points))
	for i, point := range points {
		nearbyDB[i] = leastLossDB(points[max(i-1, 0):min(i+2, len(points))])
		for _, bin := range []float64{binOf(point) - 1, binOf(point), binOf(point) + 1} {
			if least, isKnown := leastInBin[bin]; isKnown {
				nearbyDB[i] = min(nearbyDB[i], least)
			}
		}
	}
	return nearbyDB
}

// judgeRejection reports how far the loss in the stop bands has fallen below their floor.
//
// The route is left out, since its rejection is that of stages which are judged alone. Near the carrier a tone adds
// there to its own image, at an angle that any delay on the line alters.
func (c comparison) judgeRejection() Report {
	if c.now.Stage == Route {
		return Report{}
	}
	floor := c.rejectionFloor()
	c.pairs = slices.Clone(c.pairs)
	isStopped := map[float64]bool{}
	for i, pair := range c.pairs {
		hz := pair.now.FrequencyHz
		isStopped[hz] = c.isInStopBand(pair.before)
		c.pairs[i].before.LossDB = leastLossDB(floor.pointsAround(frequencyRange{fromHz: hz, toHz: hz}))
	}
	inStopBand := func(point ResponsePoint) bool { return isStopped[point.FrequencyHz] }
	return c.judge(aspect{name: "rejection", onlyFalls: true, includes: inStopBand})
}
