package rig

import (
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
)

// In the basic group, channel n is the lower sideband of 112 - 4n kHz.
func TestFrequenciesOfTheBasicGroup(t *testing.T) {
	r := rigFor(t, scenarioWith(t, "system=group"), Options{})
	for number := 1; number <= 12; number++ {
		carrierHz := 112e3 - 4e3*float64(number)
		wantNear(t, "a tone of 800 Hz", LineHz(r.Channel(number), 800), carrierHz-800, 0)
		wantNear(t, "the centre", r.CentreHz(r.Channel(number)), carrierHz-2000, 0)
	}
}

func TestAGroupIsTwelveConsecutiveChannels(t *testing.T) {
	r := rigFor(t, scenarioWith(t, "system=960"), Options{})
	for number, first := range map[int]int{1: 1, 12: 1, 13: 13, 487: 481, 960: 949} {
		members := r.GroupOf(number)
		if len(members) != 12 || members[0] != first || members[11] != first+11 {
			t.Errorf("the group of %d is %v", number, members)
		}
	}
}

func TestSelectedChannels(t *testing.T) {
	scenario := scenarioWith(t, "system=group circuit.channel=4")
	for names, want := range map[string][]int{
		"":                  {4},
		"bottom middle TOP": {12, 7, 1},
		"5-3 4 9 5-3":       {3, 4, 5, 9},
		"1.1.11-12":         {11, 12},
		"2 all":             {2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12},
	} {
		got, err := rigFor(t, scenario, Options{Channels: strings.Fields(names)}).SelectedChannels()
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q selects %v (%v), want %v", names, got, err, want)
		}
	}
	for _, name := range []string{"0", "13", "-3", "1-", "highest"} {
		got, err := rigFor(t, scenario, Options{Channels: []string{name}}).SelectedChannels()
		if err == nil {
			t.Errorf("%q selects %v", name, got)
		}
	}
}

func TestOnlyChannelsThatCrossEveryLinkCanBeSelected(t *testing.T) {
	scenario := scenarioWith(t, "system=supergroup circuit.channel=1")
	scenario.Sections = []longlines.Section{{Station: "channel"}, {System: "group", Station: "none"}}
	_, err := rigFor(t, scenario, Options{Channels: []string{"13"}}).SelectedChannels()
	if err == nil || !strings.Contains(err.Error(), "use 1 to 12") {
		t.Errorf("channel 13 gives %v", err)
	}
}

func TestInRunsKeepsToItsShareAndPartsNeighbours(t *testing.T) {
	for _, c := range []struct {
		share, seconds float64
		wantRuns       int
	}{
		{OneAtATime, 0, 120},
		{LoudShare, 0, 30},    // 4 of 960 channels at a time
		{QuietShare, 0, 2},    // 60 at a time
		{QuietShare, 900, 60}, // 2 at a time, for want of memory
	} {
		r := rigFor(t, scenarioWith(t, "system=960"), Options{Channels: []string{"1-120"}, Seconds: c.seconds})
		runs := 0
		results, err := InRuns(r, c.share, func(numbers []int) ([]int, error) {
			runs++
			for _, number := range numbers {
				if slices.Contains(numbers, number+1) {
					t.Errorf("%+v: one run has the neighbours %d and %d", c, number, number+1)
				}
			}
			return numbers, nil
		})
		if err != nil || runs != c.wantRuns || len(results) != 120 {
			t.Fatalf("%+v: %d results in %d runs: %v", c, len(results), runs, err)
		}
		for i, number := range results {
			if number != i+1 {
				t.Fatalf("%+v: result %d is that of channel %d", c, i, number)
			}
		}
	}
}
