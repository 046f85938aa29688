package measure

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
)

const channelsInGroup = 12

// A Place says which channel was measured.
type Place struct {
	Channel int    `json:"channel"`
	Path    string `json:"path"`
}

func (b bench) place(number int) Place { return Place{number, b.channels[number-1].Path} }

// centreHz returns the middle of a channel's slot on the line.
func (b bench) centreHz(c group.Channel) float64 { return onLine(c, b.sentPlan().SpacingHz()/2) }

// onLine returns where a voice frequency lands.
func onLine(c group.Channel, voiceHz float64) float64 {
	return c.CarrierHz + float64(c.Sideband)*voiceHz
}

// groupOf returns the channels of the group that holds one.
func (b bench) groupOf(number int) []int {
	path := b.channels[number-1].Path
	prefix := path[:strings.LastIndex(path, ".")+1]
	var members []int
	for _, c := range b.channels {
		if strings.HasPrefix(c.Path, prefix) {
			members = append(members, c.Number)
		}
	}
	return members
}

// rising returns the channels from the bottom of the line to its top.
func (b bench) rising() []group.Channel {
	return slices.SortedFunc(slices.Values(b.channels), func(x, y group.Channel) int { return cmp.Compare(b.centreHz(x), b.centreHz(y)) })
}

// Channels returns the channels that the options name, each once, without measuring them.
func Channels(s longlines.Scenario, o Options) ([]Place, error) {
	b, err := newBench(context.Background(), s, o)
	if err != nil {
		return nil, err
	}
	numbers, err := b.choose()
	places := make([]Place, len(numbers))
	for i, n := range numbers {
		places[i] = b.place(n)
	}
	return places, err
}

// choose returns the channels that the options name, each once.
func (b bench) choose() ([]int, error) {
	if len(b.Channels) == 0 {
		return []int{b.circuit}, nil
	}
	var numbers []int
	taken := make([]bool, len(b.channels)+1)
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

func (b bench) find(name string) (first, last int, err error) {
	if name == "all" {
		return 1, len(b.channels), nil
	}
	if i := slices.Index([]string{"bottom", "middle", "top"}, name); i >= 0 {
		n := b.rising()[i*(len(b.channels)-1)/2].Number
		return n, n, nil
	}
	from, to, isRange := strings.Cut(name, "-")
	if !isRange || from == "" {
		from, to = name, name
	}
	low, errLow := b.sentPlan().Find(from)
	high, errHigh := b.sentPlan().Find(to)
	if err := cmp.Or(errLow, errHigh); err != nil {
		return 0, 0, fmt.Errorf("%w; there are also ranges such as 1-12, and bottom, middle, top and all", err)
	}
	first, last = min(low.Number, high.Number), max(low.Number, high.Number)
	if last > len(b.channels) {
		return 0, 0, fmt.Errorf("channel %d does not cross the whole route: use 1 to %d", last, len(b.channels))
	}
	return first, last, nil
}

// Shares of a system's channels that one run may take from the traffic, or fill with loud signals.
const (
	quietShare = 1.0 / 16
	loudShare  = 1.0 / 240
	oneAtATime = 0
)

// eachBatch measures the chosen channels, a share of the system at a time, and returns the
// results in the order of the channels. Neighbours go in different batches where they can.
func eachBatch[T any](b bench, share float64, measure func(batch []int) ([]T, error)) ([]T, error) {
	const mostTalkers, fewWithoutHarm = 480, 3
	const mostRecordedS = 4000 // in all the channels of a run: 128 MB
	numbers, err := b.choose()
	if err != nil {
		return nil, err
	}
	size := min(max(int(share*float64(len(b.channels))), min(fewWithoutHarm, len(b.channels)/channelsInGroup)), mostTalkers, int(mostRecordedS/(2*max(b.Seconds, 1))))
	if share == oneAtATime || size == 0 {
		size = 1
	}
	runs := (len(numbers) + size - 1) / size
	results := make([]T, len(numbers))
	for run := range runs {
		var batch []int
		for i := run; i < len(numbers); i += runs {
			batch = append(batch, numbers[i])
		}
		measured, err := measure(batch)
		if err != nil {
			return nil, err
		}
		for i, result := range measured {
			results[run+i*runs] = result
		}
	}
	return results, nil
}

// eachChannel sends a signal into each chosen channel, and reads what arrives of it.
func eachChannel[T any](b bench, share float64, signal []float32, read func(Place, []float32) (T, error)) ([]T, error) {
	return eachBatch(b, share, func(batch []int) ([]T, error) {
		heard, err := b.carry(len(signal), feedAll(batch, signal), batch)
		results := make([]T, len(batch))
		for i := 0; i < len(batch) && err == nil; i++ {
			results[i], err = read(b.place(batch[i]), heard[i])
		}
		return results, err
	})
}

func tapName(number int) string { return "channel." + strconv.Itoa(number) }
