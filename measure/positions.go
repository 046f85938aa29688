package measure

import (
	"context"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// This file keeps one channel from standing for all in a mask or a baseline, where the user has given positions in the
// group sideband filters of their own.

// modemSides returns those of the modems that a stage of the channel equipment holds, and nil for any other stage.
func (s Stage) modemSides() []filters.Side {
	if s == Pair {
		return []filters.Side{filters.Send, filters.Receive}
	}
	if place, isPlace := s.place(); isPlace && place.Rank == group.KindChannel {
		return []filters.Side{place.Side}
	}
	return nil
}

// ownSidebandChannels returns the number of one channel for each of the user's sideband filters on some sides: the
// first at each position that has one to itself, and the first of the rest if they share one.
func ownSidebandChannels(testRig rig.Rig, sides ...filters.Side) []int {
	const shared = 0 // the position of a filter for every channel

	var unseen []int
	for _, own := range testRig.Scenario.Filters {
		place, _ := filters.ParsePlace(own.At)
		if place.IsSideband && (place.Side == filters.Both && len(sides) > 0 || slices.Contains(sides, place.Side)) {
			unseen = append(unseen, own.Position)
		}
	}

	own := ownPositions(testRig.Scenario, sides...)
	var numbers []int
	for _, ch := range testRig.RouteChannels {
		position := filters.Position(ch)
		if !slices.Contains(own, position) {
			position = shared
		}
		if slices.Contains(unseen, position) {
			numbers = append(numbers, ch.Number)
			unseen = slices.DeleteFunc(unseen, func(other int) bool { return other == position })
		}
	}
	return numbers
}

// distinctResponses is [Response]. But if the options choose no channel, and the stage holds several of the user's
// sideband filters, it returns a response for each, with the number of its channel.
func distinctResponses(
	ctx context.Context, scenario longlines.Scenario, stage Stage, options Options,
) ([]StageResponse, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	numbers := ownSidebandChannels(testRig, stage.modemSides()...)
	if len(options.Channels) > 0 || len(numbers) < 2 {
		return Response(ctx, scenario, stage, options)
	}

	var all []StageResponse
	for _, number := range numbers {
		options.Channels = []string{strconv.Itoa(number)}
		responses, err := Response(ctx, scenario, stage, options)
		if err != nil {
			return nil, err
		}
		responses[0].Channel = number
		all = append(all, responses[0])
	}
	return all, nil
}
