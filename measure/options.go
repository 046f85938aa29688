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
	mostChannelNames = 20000
	// mostResponses bounds the channels of one [Response], each of which has 400 points.
	mostResponses = 1000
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
	// Progress, if set, is told of each further stretch of simulated time.
	Progress func(seconds float64)
}

func (o Options) validate(lowHz, highHz float64) error {
	const shortestS, quietest, loudest = 0.2, -80, 20
	switch {
	case len(o.Channels) > mostChannelNames:
		return fmt.Errorf("the list of channels has %d entries: use at most %d, with ranges such as 1-12", len(o.Channels), mostChannelNames)
	case o.Direction != "" && o.Direction != longlines.AB && o.Direction != longlines.BA:
		return fmt.Errorf("there is no direction %q: use ab or ba", o.Direction)
	case o.Seconds != 0 && !(shortestS <= o.Seconds && o.Seconds <= MaxSeconds):
		return fmt.Errorf("cannot measure for %g s: use %g to %d", o.Seconds, shortestS, MaxSeconds)
	case o.ToneHz != 0 && !(lowHz <= o.ToneHz && o.ToneHz <= highHz):
		return fmt.Errorf("a tone of %g Hz is outside the channel: use %g to %g", o.ToneHz, lowHz, highHz)
	case o.Level != nil && !(quietest <= *o.Level && *o.Level <= loudest):
		return fmt.Errorf("the level is %g dBm0: use %d to %d", *o.Level, quietest, loudest)
	}
	return nil
}

// newRig makes a scenario ready for the signals that the options ask for.
func newRig(ctx context.Context, s longlines.Scenario, o Options) (rig.Rig, error) {
	b, err := rig.New(ctx, s, rig.Options{Channels: o.Channels, Back: o.Direction == longlines.BA, Seconds: o.Seconds, Threads: o.Threads, Progress: o.Progress})
	if err != nil {
		return b, err
	}
	return b, o.validate(b.LowHz, b.HighHz)
}

// newTerminalRig is newRig for the sending end's terminals, back to back.
func newTerminalRig(ctx context.Context, s longlines.Scenario, o Options, model line.Model) (rig.Rig, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return b, err
	}
	return b.Terminals(model)
}

func (o Options) levelOr(usual level.DBm0) level.DBm0 {
	if o.Level == nil {
		return usual
	}
	return *o.Level
}

// A Place says which channel was measured.
type Place struct {
	Channel int    `json:"channel"`
	Path    string `json:"path"`
}

func placeOf(c group.Channel) Place { return Place{c.Number, c.Path} }

// Channels returns the channels that the options name, each once, without measuring them.
func Channels(s longlines.Scenario, o Options) ([]Place, error) {
	b, err := newRig(context.Background(), s, o)
	if err != nil {
		return nil, err
	}
	numbers, err := b.Choose()
	places := make([]Place, len(numbers))
	for i, n := range numbers {
		places[i] = placeOf(b.All[n-1])
	}
	return places, err
}
