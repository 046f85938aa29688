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

// A ChannelTone is a test tone as it arrives.
type ChannelTone struct {
	Place
	ToneReading
	LossDB  float64 `json:"loss_db"`
	ErrorHz float64 `json:"frequency_error_hz"`
}

// Tone sends a tone for a second, at 1020 Hz and -10 dBm0 unless the options say otherwise,
// and reads its selective level, frequency, hum sidebands and jitter.
func Tone(ctx context.Context, s longlines.Scenario, o Options) ([]ChannelTone, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	hz, sent := cmp.Or(o.ToneHz, 1020), o.levelOr(-10)
	return rig.EachChannel(b, rig.LoudShare, b.Play(testsignals.Tone(hz, sent), 1), func(c group.Channel, heard []float32) (ChannelTone, error) {
		r, err := ReadTone(rig.Settled(heard), s.Faults.MainsHz)
		return ChannelTone{placeOf(c), r, float64(sent - r.Level), r.FrequencyHz - hz}, err
	})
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
func Gain(ctx context.Context, s longlines.Scenario, o Options) ([]GainPoint, error) {
	b, err := newRig(ctx, s, o)
	if err != nil {
		return nil, err
	}
	const stepS = 2 * rig.SettleS
	b = b.Still()
	b.Scenario.Circuit.Compandor = s.Circuit.Compandor
	levels := []level.DBm0{-40, -30, -20, -10, -5, 0, 3.5, 4, 6, 8, 10, 12, 15, 20}
	var steps []float32
	for _, l := range levels {
		steps = append(steps, testsignals.Record(testsignals.Tone(cmp.Or(o.ToneHz, channel.ReferenceHz), l), stepS)...)
	}
	curves, err := rig.EachChannel(b, rig.LoudShare, steps, func(c group.Channel, heard []float32) ([]GainPoint, error) {
		points := make([]GainPoint, len(levels))
		for i, in := range levels {
			// Fifty milliseconds hold whole half-cycles of any multiple of 10 Hz.
			out := max(level.Voice.Measure(heard[rig.Frames(float64(i+1)*stepS-0.05):][:rig.Frames(0.05)]), Floor)
			points[i] = GainPoint{c.Number, in, out, float64(out - in)}
		}
		return points, nil
	})
	return slices.Concat(curves...), err
}
