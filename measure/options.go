package measure

import (
	"context"
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// MaxSeconds bounds the time for which a meter reads.
const MaxSeconds = 900

const (
	// minSeconds is the shortest time for which a meter reads: a little over the least that one accepts.
	minSeconds = 0.2
	// minLevelDBm0 is the lowest level of a tone or a threshold: a design value.
	minLevelDBm0 = -80
	// maxLevelDBm0 is the highest, as in the test of limiting in G.232 §8.
	maxLevelDBm0 = 20
	// maxChannelNames bounds the list of channels, well above the 10 800 of the largest system.
	maxChannelNames = 20000
)

// Options say where and for how long to measure. The zero value is valid, and a
// measurement ignores what it has no use for.
type Options struct {
	// Channels lists numbers ("487"), paths ("9.1.7"), ranges ("1-12") and the words
	// "bottom", "middle", "top" and "all". None means the channel that A and B talk on.
	Channels []string
	// Direction is the way that the signals go. Empty means from A to B, and for [Check] also
	// from B to A where the frequency plans differ.
	Direction longlines.Direction
	// Seconds is how long a meter reads. Zero means the measurement's own choice.
	Seconds float64
	// ToneHz is the frequency of a test tone. Zero means the measurement's own choice.
	ToneHz float64
	// Level is that of the tone of [Tone], or the threshold of [Impulses]. Nil means the
	// measurement's own choice.
	Level *level.DBm0
	// Threads caps the goroutines that work at once. Zero means GOMAXPROCS.
	Threads int
	// Progress, if set, is told of each further interval of simulated time.
	Progress func(seconds float64)
}

// validate returns the first fault in the options, for a route whose voice band is lowHz to highHz. Each range is
// tested so that NaN lies outside it.
func (o Options) validate(lowHz, highHz float64) error {
	switch {
	case len(o.Channels) > maxChannelNames:
		return fmt.Errorf("the list of channels has %d entries: use at most %d, with ranges such as 1-12",
			len(o.Channels), maxChannelNames)
	case o.Direction != "" && o.Direction != longlines.AB && o.Direction != longlines.BA:
		return fmt.Errorf("there is no direction %q: use ab or ba", o.Direction)
	case o.Seconds != 0 && !(minSeconds <= o.Seconds && o.Seconds <= MaxSeconds):
		return fmt.Errorf("cannot measure for %g s: use %g to %d", o.Seconds, minSeconds, MaxSeconds)
	case o.ToneHz != 0 && !(lowHz <= o.ToneHz && o.ToneHz <= highHz):
		return fmt.Errorf("a tone of %g Hz is outside the channel: use %g to %g", o.ToneHz, lowHz, highHz)
	case o.Level != nil && !(minLevelDBm0 <= *o.Level && *o.Level <= maxLevelDBm0):
		return fmt.Errorf("the level is %g dBm0: use %d to %d", *o.Level, minLevelDBm0, maxLevelDBm0)
	}
	return nil
}

// levelOr returns the options' Level, or a default if that is not set.
func (o Options) levelOr(defaultLevel level.DBm0) level.DBm0 {
	if o.Level == nil {
		return defaultLevel
	}
	return *o.Level
}

// newRig makes a scenario ready for test signals, and checks that the options suit its route.
func newRig(ctx context.Context, scenario longlines.Scenario, options Options) (rig.Rig, error) {
	testRig, err := rig.New(ctx, scenario, rig.Options{
		Channels: options.Channels,
		BToA:     options.Direction == longlines.BA,
		Seconds:  options.Seconds,
		Threads:  options.Threads,
		Progress: options.Progress,
	})
	if err != nil {
		return rig.Rig{}, err
	}
	if err := options.validate(testRig.LowHz, testRig.HighHz); err != nil {
		return rig.Rig{}, err
	}
	return testRig, nil
}

// newTerminalRig returns a rig for the sending end's channel equipment alone: two terminals back to back.
func newTerminalRig(
	ctx context.Context, scenario longlines.Scenario, options Options, model line.Model,
) (rig.Rig, error) {
	routeRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return rig.Rig{}, err
	}
	return routeRig.TerminalsBackToBack(model)
}

// A Place says which channel was measured.
type Place struct {
	Channel int    `json:"channel"`
	Path    string `json:"path"`
}

func placeOf(ch group.Channel) Place { return Place{Channel: ch.Number, Path: ch.Path} }

// Channels returns the channels that the options name, each once, without measuring them.
func Channels(scenario longlines.Scenario, options Options) ([]Place, error) {
	testRig, err := newRig(context.Background(), scenario, options)
	if err != nil {
		return nil, err
	}
	numbers, err := testRig.SelectedChannels()
	if err != nil {
		return nil, err
	}

	places := make([]Place, len(numbers))
	for i, number := range numbers {
		places[i] = placeOf(testRig.Channel(number))
	}
	return places, nil
}
