package rig

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
)

// ChannelsInGroup is the size of a standard group (G.232).
const ChannelsInGroup = 12

// LineHz returns the frequency on the line to which a channel translates a voice frequency.
func LineHz(ch group.Channel, voiceHz float64) float64 {
	return ch.CarrierHz + float64(ch.Sideband)*voiceHz
}

// CentreHz returns the middle of a channel's slot on the line.
func (r Rig) CentreHz(ch group.Channel) float64 {
	return LineHz(ch, r.SentPlan().SpacingHz()/2)
}

// Channel returns the channel that has a number, counted from 1.
func (r Rig) Channel(number int) group.Channel { return r.RouteChannels[number-1] }

// GroupOf returns the numbers of all the channels in the same group as the given one, itself included.
func (r Rig) GroupOf(number int) []int {
	// A path such as "9.1.7" ends in the channel's position, and the rest names its group.
	path := r.Channel(number).Path
	groupPrefix := path[:strings.LastIndex(path, ".")+1]

	var members []int
	for _, ch := range r.RouteChannels {
		if strings.HasPrefix(ch.Path, groupPrefix) {
			members = append(members, ch.Number)
		}
	}
	return members
}

// ChannelsByFrequency returns the route's channels from the bottom of the line to its top.
func (r Rig) ChannelsByFrequency() []group.Channel {
	return slices.SortedFunc(slices.Values(r.RouteChannels), func(x, y group.Channel) int {
		return cmp.Compare(r.CentreHz(x), r.CentreHz(y))
	})
}

// BottomChannel returns the channel that is lowest on the line.
func (r Rig) BottomChannel() group.Channel { return r.ChannelsByFrequency()[0] }

// TopChannel returns the channel that is highest on the line.
func (r Rig) TopChannel() group.Channel { return r.ChannelsByFrequency()[len(r.RouteChannels)-1] }

// SelectedChannels returns the numbers of the channels that the options name, each once, in the order of their first
// mention. If the options name none, it returns the circuit's.
func (r Rig) SelectedChannels() ([]int, error) {
	if len(r.Channels) == 0 {
		return []int{r.CircuitChannel}, nil
	}

	var numbers []int
	selected := make([]bool, len(r.RouteChannels)+1)
	resolved := map[string]bool{} // so that a long list of repeats costs little
	for _, name := range r.Channels {
		name = strings.ToLower(strings.TrimSpace(name))
		if resolved[name] {
			continue
		}
		resolved[name] = true

		first, last, err := r.resolveName(name)
		if err != nil {
			return nil, err
		}
		for number := first; number <= last; number++ {
			if !selected[number] {
				selected[number] = true
				numbers = append(numbers, number)
			}
		}
	}
	return numbers, nil
}

// resolveName returns the first and last of the channel numbers that a name stands for. A name is a number, a path,
// a range of either, or one of the words all, bottom, middle and top.
func (r Rig) resolveName(name string) (first, last int, err error) {
	var ch group.Channel
	switch name {
	case "all":
		return 1, len(r.RouteChannels), nil
	case "bottom":
		ch = r.BottomChannel()
	case "middle":
		ch = r.ChannelsByFrequency()[(len(r.RouteChannels)-1)/2]
	case "top":
		ch = r.TopChannel()
	default:
		return r.resolveRange(name)
	}
	return ch.Number, ch.Number, nil
}

// resolveRange returns the lowest and highest channel numbers of a range such as "1-12" or "9.1.12-9.1.1". A single
// number or path is a range of one.
func (r Rig) resolveRange(text string) (first, last int, err error) {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange || from == "" { // with nothing before it, the dash is a minus sign
		from, to = text, text
	}

	var ends []int
	for _, name := range []string{from, to} {
		ch, err := r.SentPlan().Find(name)
		if err != nil {
			return 0, 0, fmt.Errorf("%w; there are also ranges such as 1-12, and bottom, middle, top and all", err)
		}
		ends = append(ends, ch.Number)
	}

	first, last = slices.Min(ends), slices.Max(ends)
	if last > len(r.RouteChannels) {
		return 0, 0, fmt.Errorf("channel %d does not cross the whole route: use 1 to %d", last, len(r.RouteChannels))
	}
	return first, last, nil
}

// The shares of a system's channels that may be measured in one run of the simulator. They are design values, small
// enough that the test does not change the load on the line.
const (
	// QuietShare is for channels that are silent or nearly so, and are only taken from the traffic.
	QuietShare = 1.0 / 16
	// LoudShare is for channels that are filled with loud signals.
	LoudShare = 1.0 / 240
	// OneAtATime gives every channel a run of its own.
	OneAtATime = 0
)

// InRuns divides the selected channels among as few runs as the share allows, and calls measure for each run. That
// must return one result for each channel that it is given. InRuns returns them all in the order of the selection.
//
// The channels are interleaved, so that neighbours are in different runs where they can be.
func InRuns[T any](r Rig, share float64, measure func(numbers []int) ([]T, error)) ([]T, error) {
	selected, err := r.SelectedChannels()
	if err != nil {
		return nil, err
	}
	perRun := r.channelsPerRun(share)
	runs := (len(selected) + perRun - 1) / perRun

	results := make([]T, len(selected))
	for run := range runs {
		var numbers []int
		for i := run; i < len(selected); i += runs {
			numbers = append(numbers, selected[i])
		}

		measured, err := measure(numbers)
		if err != nil {
			return nil, err
		}
		for i, result := range measured {
			results[run+i*runs] = result
		}
	}
	return results, nil
}

// channelsPerRun returns how many channels one run may measure, given the share of the system that they may be.
func (r Rig) channelsPerRun(share float64) int {
	const (
		// harmlessChannels may be measured together whatever the share, if the system has as many groups.
		harmlessChannels = 3
		// maxTalkers stays within the 500 talkers that a scenario may have.
		maxTalkers = 480
		// maxRecordedS bounds the recordings of all the channels of a run together, to 128 MB.
		maxRecordedS = 4000
		// readingsPerChannel is the most that any measurement records in one run.
		readingsPerChannel = 2
	)
	if share == OneAtATime {
		return 1
	}

	total := len(r.RouteChannels)
	byShare := int(share * float64(total))
	harmless := min(harmlessChannels, total/ChannelsInGroup)
	byMemory := int(maxRecordedS / (readingsPerChannel * max(r.Seconds, 1)))

	wanted := max(byShare, harmless, 1)
	allowed := max(min(maxTalkers, byMemory), 1)
	return min(wanted, allowed)
}

// EachChannel sends a signal into each selected channel, a share of the system at a time, and calls read with what
// arrives in that channel. It returns the results in the order of the selection.
func EachChannel[T any](
	r Rig, share float64, signal []float32, read func(ch group.Channel, received []float32) (T, error),
) ([]T, error) {
	return InRuns(r, share, func(numbers []int) ([]T, error) {
		received, err := r.Transmit(len(signal), SameInput(numbers, signal), numbers)
		if err != nil {
			return nil, err
		}

		results := make([]T, len(numbers))
		for i, number := range numbers {
			results[i], err = read(r.Channel(number), received[i])
			if err != nil {
				return nil, err
			}
		}
		return results, nil
	})
}
