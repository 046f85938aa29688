package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/group"
)

// G.241 §1 gives each regulator a range of ±4 dB.
func TestRegulatorsMakeUpALossAsFarAsTheirRange(t *testing.T) {
	for _, c := range []struct {
		place               string
		gainDB, regulatedDB float64
	}{
		{"group.send", -3, 0},
		{"group.send", -6, -2},
		{"group.send", 7, 3},
		{"supergroup.send", -6, 0}, // the group's regulator takes what the supergroup's leaves
		{"supergroup.send", -11, -3},
		{"channel.send", -3, -3}, // no pilot meets it
	} {
		link := setWith(t, pad(c.place, c.gainDB)).LinkFilters(builtInPlan(t, "supergroup"), nil)
		name := fmt.Sprintf("%g dB at %s", c.gainDB, c.place)

		unregulated, _ := link.Response(20, false)
		wantNear(t, name+", unregulated,", decibels(unregulated(1000)), c.gainDB, 1e-9)
		regulated, received := link.Response(20, true)
		wantNear(t, name+", regulated,", decibels(regulated(1000)), c.regulatedDB, 1e-9)
		wantNear(t, name+", in the receiver alone,", decibels(received(1000)), c.regulatedDB-c.gainDB, 1e-9)
	}
}

// twoTaps is the response of averageAt, against the frequency in its own band.
func twoTaps(hz float64) complex128 {
	return (1 + cmplx.Rect(1, -2*math.Pi*hz/400e3)) / 2
}

// averageAt returns a filter that averages two samples at 400 kHz.
func averageAt(place string) Own {
	return Own{At: place, Form: "fir", Coefficients: "0.5 0.5", RateHz: 400e3}
}

// In a basic group, channel n is the lower sideband of a carrier at 112 - 4n kHz (G.211).
func TestAChannelMeetsAGroupFilterInvertedAtItsOwnCarrier(t *testing.T) {
	link := setWith(t, averageAt("group.send")).LinkFilters(builtInPlan(t, "supergroup"), nil)
	if link.Receive() != nil || link.ModellingDelayFrames() != 1 {
		t.Errorf("the receiver has the filters %v, and the modelling delay is %d frames", link.Receive(), link.ModellingDelayFrames())
	}
	for _, number := range []int{1, 12, 29} {
		calculated, _ := link.Response(number, false)
		series, err := link.Send(Terminal).Channel(number)
		if err != nil {
			t.Fatal(err)
		}
		carrierHz := 108e3 - 4e3*float64((number-1)%12)
		for _, hz := range []float64{300, 1000, 3400} {
			name := fmt.Sprintf("channel %d at %g Hz", number, hz)
			want := cmplx.Conj(twoTaps(carrierHz - hz))
			wantGain(t, name+", calculated,", calculated(hz), want, 1e-9)
			wantGain(t, name+", fitted,", seriesGain(series, hz), want*delayOf(frameMs)(hz), 0.003)
		}
	}
}

func TestABlockThatIsSentWholeMeetsItsFilterAndTheModellingDelay(t *testing.T) {
	plan := builtInPlan(t, "group")
	link := setWith(t, averageAt("group.send"), pad("channel.send", -20)).LinkFilters(plan, nil)
	nodes := plan.Nodes()
	block := nodes[slices.IndexFunc(nodes, func(n group.Node) bool { return n.Kind == group.KindGroup })]
	response := link.BlockResponse(block, Send)
	for _, hz := range []float64{61e3, 84.5e3, 107e3} {
		wantGain(t, fmt.Sprint("the gain at ", hz), response(hz), twoTaps(hz)*delayOf(frameMs)(hz), 1e-9)
	}
}

func TestManyStationsAreFittedInPiecesThatMultiplyToTheWhole(t *testing.T) {
	const stations = 9
	oneStation := tabulate("through.group", delayOf(0.01), 60e3, 108e3, 4e3)
	link := setWith(t, oneStation).LinkFilters(builtInPlan(t, "group"), slices.Repeat([]Station{{Rank: group.KindGroup}}, stations))
	series, err := link.Receive().Channel(7)
	if err != nil || len(series) != 2 || link.ModellingDelayFrames() != 2 {
		t.Fatalf("%d fits and %d frames of modelling delay, want 2: %v", len(series), link.ModellingDelayFrames(), err)
	}
	fitted := func(hz float64) complex128 { return seriesGain(series, hz) }
	wantNear(t, "the delay", DelayMs(fitted, 1500), stations*0.01+2*frameMs, 0.01)
}

func TestADroppedGroupLeaksOnlyThroughTheFiltersBesideIt(t *testing.T) {
	plan := builtInPlan(t, "supergroup")
	const leakDB = -40
	for _, c := range []struct {
		group  string
		number int
		wantDB float64
	}{
		{"group.1.3", 30, leakDB + 20*math.Log10(2)}, // one on each side
		{"group.1.1", 6, leakDB},
	} {
		_, numbers, err := plan.Sub(c.group)
		if err != nil {
			t.Fatal(err)
		}
		dropped := map[int]bool{}
		for _, number := range numbers {
			dropped[number] = true
		}
		link := setWith(t, pad("through.group", leakDB)).LinkFilters(plan, []Station{{group.KindGroup, dropped}})
		response, received := link.Response(c.number, false)
		wantNear(t, "the leak of "+c.group, decibels(response(1000)), c.wantDB, 1e-9)
		wantNear(t, "the receiver's part", decibels(received(1000)), 0, 1e-9)

		// The station sends fresh traffic in the dropped group, and nowhere else.
		for number, want := range map[int]complex128{c.number: delayOf(frameMs)(1000), 60: 0} {
			series, err := link.Send(0).Channel(number)
			if err != nil {
				t.Fatal(err)
			}
			wantGain(t, fmt.Sprint("the station's gain in channel ", number), seriesGain(series, 1000), want, 0.003)
		}
	}
}

func TestAFilterThatIsNotCausalIsRefusedByName(t *testing.T) {
	link := setWith(t, tabulate("group.send", delayOf(-5), 60e3, 108e3, 50)).LinkFilters(builtInPlan(t, "group"), nil)
	_, err := link.Send(Terminal).Channel(1)
	if err == nil || !strings.Contains(err.Error(), "the filter at group.send, near 10") {
		t.Errorf("the error is %v", err)
	}
}

func TestAChannelFilterIsFittedOnceUnderAFilterOfTheLine(t *testing.T) {
	voice := Own{At: "channel.send", Coefficients: "sos = 0.1 0 -0.1 1 -1.2 0.8"}
	onLine := Own{At: "line", Coefficients: "taps = 1 0.3", RateHz: 2e6}
	link := setWith(t, voice, onLine).LinkFilters(builtInPlan(t, "supergroup"), nil)

	var shared *complex128
	for _, number := range []int{1, 30, 60} {
		series, err := link.Send(Terminal).Channel(number)
		if err != nil || len(series) != 2 {
			t.Fatalf("channel %d has %d fits: %v", number, len(series), err)
		}
		if shared != nil && shared != &series[0].Taps[0] {
			t.Errorf("channel %d has a fit of its own", number)
		}
		shared = &series[0].Taps[0]

		calculated, _ := link.Response(number, false)
		want := calculated(1000) * delayOf(frameMs*float64(link.ModellingDelayFrames()))(1000)
		wantGain(t, fmt.Sprint("channel ", number), seriesGain(series, 1000), want, 0.005)
	}
}
