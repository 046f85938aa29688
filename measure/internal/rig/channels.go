package rig

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
)

// ChannelsInGroup is the size of a standard group.
const ChannelsInGroup = 12

// CentreHz returns the middle of a channel's slot on the line.
func (b Rig) CentreHz(c group.Channel) float64 { return OnLine(c, b.SentPlan().SpacingHz()/2) }

// OnLine returns where a voice frequency lands.
func OnLine(c group.Channel, voiceHz float64) float64 {
	return c.CarrierHz + float64(c.Sideband)*voiceHz
}

// GroupOf returns the channels of the group that holds one.
func (b Rig) GroupOf(number int) []int {
	path := b.All[number-1].Path
	prefix := path[:strings.LastIndex(path, ".")+1]
	var members []int
	for _, c := range b.All {
		if strings.HasPrefix(c.Path, prefix) {
			members = append(members, c.Number)
		}
	}
	return members
}

// Rising returns the channels from the bottom of the line to its top.
func (b Rig) Rising() []group.Channel {
	return slices.SortedFunc(slices.Values(b.All), func(x, y group.Channel) int { return cmp.Compare(b.CentreHz(x), b.CentreHz(y)) })
}

// Choose returns the channels that the options name, each once.
func (b Rig) Choose() ([]int, error) {
	if len(b.Channels) == 0 {
		return []int{b.Circuit}, nil
	}
	var numbers []int
	taken := make([]bool, len(b.All)+1)
	seen := map[string]bool{}
	for _, name := range b.Channels {
		if name = strings.ToLower(strings.TrimSpace(name)); seen[name] {
			continue
		}
		seen[name] = true
		first, last, err := b.find(name)
		if err != nil {
			return nil, err
		}
		for n := first; n <= last; n++ {
			if !taken[n] {
				numbers, taken[n] = append(numbers, n), true
			}
		}
	}
	return numbers, nil
}

func (b Rig) find(name string) (first, last int, err error) {
	if name == "all" {
		return 1, len(b.All), nil
	}
	if i := slices.Index([]string{"bottom", "middle", "top"}, name); i >= 0 {
		n := b.Rising()[i*(len(b.All)-1)/2].Number
		return n, n, nil
	}
	from, to, isRange := strings.Cut(name, "-")
	if !isRange || from == "" {
		from, to = name, name
	}
	low, errLow := b.SentPlan().Find(from)
	high, errHigh := b.SentPlan().Find(to)
	if err := cmp.Or(errLow, errHigh); err != nil {
		return 0, 0, fmt.Errorf("%w; there are also ranges such as 1-12, and bottom, middle, top and all", err)
	}
	first, last = min(low.Number, high.Number), max(low.Number, high.Number)
	if last > len(b.All) {
		return 0, 0, fmt.Errorf("channel %d does not cross the whole route: use 1 to %d", last, len(b.All))
	}
	return first, last, nil
}

// Shares of a system's channels that one run may take from the traffic, or fill with loud signals.
const (
	QuietShare = 1.0 / 16
	LoudShare  = 1.0 / 240
	OneAtATime = 0
)

// InTurns measures the chosen channels, a share of the system at a time, and returns the
// results in the order of the channels. Neighbours go in different turns where they can.
func InTurns[T any](b Rig, share float64, measure func(turn []int) ([]T, error)) ([]T, error) {
	const mostTalkers, fewWithoutHarm = 480, 3
	const mostRecordedS = 4000 // in all the channels of a run: 128 MB
	numbers, err := b.Choose()
	if err != nil {
		return nil, err
	}
	size := min(max(int(share*float64(len(b.All))), min(fewWithoutHarm, len(b.All)/ChannelsInGroup)), mostTalkers, int(mostRecordedS/(2*max(b.Seconds, 1))))
	if share == OneAtATime || size == 0 {
		size = 1
	}
	runs := (len(numbers) + size - 1) / size
	results := make([]T, len(numbers))
	for run := range runs {
		var turn []int
		for i := run; i < len(numbers); i += runs {
			turn = append(turn, numbers[i])
		}
		measured, err := measure(turn)
		if err != nil {
			return nil, err
		}
		for i, result := range measured {
			results[run+i*runs] = result
		}
	}
	return results, nil
}

// EachChannel sends a signal into each chosen channel, and reads what arrives of it.
func EachChannel[T any](b Rig, share float64, signal []float32, read func(group.Channel, []float32) (T, error)) ([]T, error) {
	return InTurns(b, share, func(turn []int) ([]T, error) {
		heard, err := b.Carry(len(signal), FeedAll(turn, signal), turn)
		results := make([]T, len(turn))
		for i := 0; i < len(turn) && err == nil; i++ {
			results[i], err = read(b.All[turn[i]-1], heard[i])
		}
		return results, err
	})
}
