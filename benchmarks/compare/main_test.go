package main

import (
	"slices"
	"strings"
	"testing"
)

func TestContestInterleavesAndTakesMedians(t *testing.T) {
	var order []string
	playing := func(name string, figures ...float64) contender {
		return contender{name, func() (float64, error) {
			order = append(order, name)
			next := figures[0]
			figures = figures[1:]
			return next, nil
		}}
	}
	results, err := contest{"g", "work", "u", point{size: 9}, []contender{playing("ours", 10, 30, 20), playing("peer", 5, 10, 20)}}.run(3)
	want := []result{{"work", "ours", "u", 20, 10, 30, 0, point{}}, {"work", "peer", "u", 10, 5, 20, 2, point{size: 9}}}
	if err != nil || !slices.Equal(results, want) || !slices.Equal(order, slices.Repeat([]string{"ours", "peer"}, 3)) {
		t.Errorf("%v in the order %v: %v", results, order, err)
	}
}

func TestTableEndsWithEachSeriesOfFFTs(t *testing.T) {
	var text strings.Builder
	err := printTable(&text, []result{
		{Ratio: 8, point: point{pointsAxis, "odd", 81}}, {Ratio: 0.1, point: point{channelsAxis, "full", 960}},
		{Ratio: 0.5, point: point{pointsAxis, "odd", 125}}, {Ratio: 3, point: point{pointsAxis, "even", 64}},
	})
	const want = "odd: geometric mean 2.00, least 0.50 at 125\nFFT against FFTW, even: geometric mean 3.00, least 3.00 at 64\n"
	if err != nil || !strings.HasSuffix(text.String(), want) {
		t.Errorf("%s%v", &text, err)
	}
}

func TestAFigureIsTheFirstUnderItsKey(t *testing.T) {
	for output, want := range map[string]float64{
		"channels=960 realtime=58.5\n": 58.5,
		`{"channels_in_realtime": 9, "realtime": 1.5e+01, "runs": [{"realtime": 2}]}`: 15,
	} {
		if got, err := findFigure("realtime", []byte(output)); err != nil || got != want {
			t.Errorf("%s: got %g, %v", output, got, err)
		}
	}
	if _, err := findFigure("ns", []byte("usage")); err == nil || err.Error() != "it has no ns" {
		t.Errorf("got %v", err)
	}
}

func TestAPrefixWithNoFFTWIsRefused(t *testing.T) {
	if _, err := fftwArguments(t.TempDir()); err == nil || !strings.Contains(err.Error(), "libfftw3f.a") {
		t.Errorf("got %v", err)
	}
}
