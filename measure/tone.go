package measure

import (
	"cmp"
	"context"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// testToneHz is the usual test frequency: near 1 kHz, but not a submultiple of the sample rate.
	testToneHz = 1020
	// testToneLevel is the usual level of a test tone, well below the limiter.
	testToneLevel level.DBm0 = -10
)

// A ChannelTone is a test tone as it arrives.
type ChannelTone struct {
	Place
	ToneReading
	LossDB  float64 `json:"loss_db"`
	ErrorHz float64 `json:"frequency_error_hz"`
}

// Tone sends a tone for a second, at 1020 Hz and -10 dBm0 unless the options say otherwise,
// and reads its selective level, frequency, hum sidebands and jitter.
func Tone(ctx context.Context, scenario longlines.Scenario, options Options) ([]ChannelTone, error) {
	const defaultS = 1

	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	sentHz := cmp.Or(options.ToneHz, testToneHz)
	sentLevel := options.levelOr(testToneLevel)
	tone := testRig.Generate(testsignals.Tone(sentHz, sentLevel), defaultS)

	read := func(ch group.Channel, received []float32) (ChannelTone, error) {
		reading, err := ReadTone(rig.AfterSettling(received), scenario.Faults.MainsHz)
		if err != nil {
			return ChannelTone{}, err
		}
		return ChannelTone{
			Place:       placeOf(ch),
			ToneReading: reading,
			LossDB:      float64(sentLevel - reading.Level),
			ErrorHz:     reading.FrequencyHz - sentHz,
		}, nil
	}
	return rig.EachChannel(testRig, rig.LoudShare, tone, read)
}

// A GainPoint is a channel's gain at one level.
type GainPoint struct {
	Channel int        `json:"channel"`
	In      level.DBm0 `json:"in_dbm0"`
	Out     level.DBm0 `json:"out_dbm0"`
	GainDB  float64    `json:"gain_db"`
}

// Gain raises a tone, of 800 Hz unless the options say otherwise, from -40 to +20 dBm0, and
// reads the whole power that arrives (G.232 §7 and §8). The plant's noise is off.
//
// The tone rises in steps, and a square-law meter reads the end of each, when the filters have settled.
func Gain(ctx context.Context, scenario longlines.Scenario, options Options) ([]GainPoint, error) {
	const (
		stepS    = 2 * rig.SettleS
		readingS = 0.05 // holds whole half-cycles of any multiple of 10 Hz
	)
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	testRig = testRig.Noiseless()
	testRig.Scenario.Circuit.Compandor = scenario.Circuit.Compandor

	// The steps include each level at which G.232 or G.235 states a limit.
	levels := []level.DBm0{-40, -30, -20, -10, -5, 0, 3.5, 4, 6, 8, 10, 12, 15, 20}
	toneHz := cmp.Or(options.ToneHz, channel.ReferenceHz)
	var staircase []float32
	for _, sent := range levels {
		step := testsignals.Record(testsignals.Tone(toneHz, sent), stepS)
		staircase = append(staircase, step...)
	}

	read := func(ch group.Channel, received []float32) ([]GainPoint, error) {
		points := make([]GainPoint, len(levels))
		for i, in := range levels {
			start := rig.Frames(float64(i+1)*stepS - readingS)
			endOfStep := received[start : start+rig.Frames(readingS)]
			out := max(level.Voice.Measure(endOfStep), Floor)
			points[i] = GainPoint{Channel: ch.Number, In: in, Out: out, GainDB: float64(out - in)}
		}
		return points, nil
	}
	byChannel, err := rig.EachChannel(testRig, rig.LoudShare, staircase, read)
	if err != nil {
		return nil, err
	}
	return slices.Concat(byChannel...), nil
}
