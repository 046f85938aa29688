package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

// A fileMeter makes a measurement on a recording. It takes flags of its own.
type fileMeter struct {
	takes string
	read  func(context.Context, loadedScenario, measureFlags) (measured, error)
}

func fileMeters() map[string]fileMeter {
	tone := fileMeter{"file", readToneFile}
	return map[string]fileMeter{
		"level": {"file frequency line", readLevelFile}, "frequency": tone, "hum": tone, "jitter": tone,
		"noise": {"file", readNoiseFile}, "impulses": {"file level", readImpulseFile},
		"leak": {"file direction", lineFile(measure.ReadCarriers, "carriers")}, "pilots": {"file direction", lineFile(measure.ReadPilots, "pilots")},
	}
}

// drainRecording hands a whole recording to a function, a piece at a time.
func drainRecording(ctx context.Context, r *audio.Reader, take func([]float32) error) error {
	buffer := make([]float32, 1<<14)
	for {
		n, err := r.Read(buffer)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err = cmp.Or(err, ctx.Err(), take(buffer[:n])); err != nil {
			return err
		}
	}
}

// readVoiceFile gives a voice recording to a meter.
func readVoiceFile[T any](ctx context.Context, s loadedScenario, path string, meter func([]float32) (T, error)) (measured, error) {
	r, err := s.openVoice(path)
	if err != nil {
		return measured{}, err
	}
	var voice []float32
	err = drainRecording(ctx, r, func(samples []float32) error {
		if voice = append(voice, samples...); len(voice) > measure.MaxSeconds*channel.RateHz {
			return fmt.Errorf("%s lasts over %d s: cut it shorter", path, measure.MaxSeconds)
		}
		return nil
	})
	if err != nil {
		return measured{}, err
	}
	reading, err := meter(voice)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return single(reading, err)
}

func readNoiseFile(ctx context.Context, s loadedScenario, f measureFlags) (measured, error) {
	return readVoiceFile(ctx, s, f.file, measure.ReadNoise)
}

func readToneFile(ctx context.Context, s loadedScenario, f measureFlags) (measured, error) {
	return readVoiceFile(ctx, s, f.file, func(voice []float32) (measure.ToneReading, error) { return measure.ReadTone(voice, s.Faults.MainsHz) })
}

func readImpulseFile(ctx context.Context, s loadedScenario, f measureFlags) (measured, error) {
	threshold := *cmp.Or(f.Level, new(measure.ImpulseThreshold))
	if !(measure.Floor <= threshold && threshold <= -measure.Floor) {
		return measured{}, fmt.Errorf("--level is %g: use a threshold in dBm0, such as %g", threshold, measure.ImpulseThreshold)
	}
	return readVoiceFile(ctx, s, f.file, func(voice []float32) (measure.ImpulseReading, error) {
		return measure.CountImpulses(voice, threshold), nil
	})
}

// analyseFile returns the spectrum of a recording at its own rate, and half that rate.
func analyseFile(ctx context.Context, s loadedScenario, path string, scale level.Scale) (*measure.Spectrum, float64, error) {
	r, err := s.app.raw.OpenFrom(s.app.stdin(path), path)
	if err != nil {
		return nil, 0, err
	}
	s.open = append(s.open, r)
	spectrum, err := measure.NewSpectrum(r.RateHz(), scale, measure.LineResolutionHz)
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	if err = drainRecording(ctx, r, spectrum.Write); err == nil && !spectrum.Ready() {
		err = fmt.Errorf("%s is too short for a selective reading: give at least %g s", path, 1.0/measure.LineResolutionHz)
	}
	return spectrum, float64(r.RateHz()) / 2, err
}

// readLevelFile reads the strongest tone near --frequency, or anywhere.
func readLevelFile(ctx context.Context, s loadedScenario, f measureFlags) (measured, error) {
	scale := level.Voice
	if f.line {
		scale = level.Line
	}
	spectrum, topHz, err := analyseFile(ctx, s, f.file, scale)
	if err != nil {
		return measured{}, err
	}
	fromHz, toHz := 4.0*measure.LineResolutionHz, topHz // clear of any steady offset
	if f.ToneHz != 0 {
		if !(0 < f.ToneHz && f.ToneHz < topHz) {
			return measured{}, fmt.Errorf("--frequency is %g: %s holds 0 to %.0f Hz", f.ToneHz, f.file, topHz)
		}
		fromHz, toHz = f.ToneHz-measure.LineResolutionHz, f.ToneHz+measure.LineResolutionHz
	}
	var reading struct {
		Level       level.DBm0 `json:"level_dbm0"`
		FrequencyHz float64    `json:"frequency_hz"`
	}
	reading.Level, reading.FrequencyHz = spectrum.Peak(fromHz, toHz)
	return single(reading, nil)
}

// lineFile gives a line recording of the scenario's system to a meter.
func lineFile[T any](meter func(*measure.Spectrum, *group.Plan) ([]T, error), key string,
) func(context.Context, loadedScenario, measureFlags) (measured, error) {
	return func(ctx context.Context, s loadedScenario, f measureFlags) (measured, error) {
		links, err := s.Links()
		if err != nil {
			return measured{}, err
		}
		plan, err := planFor(links[0].Plan, cmp.Or(string(f.Direction), "ab"))
		if err != nil {
			return measured{}, err
		}
		spectrum, _, err := analyseFile(ctx, s, f.file, level.Line)
		if err != nil {
			return measured{}, err
		}
		rows, err := meter(spectrum, plan)
		return listed(reflect.ValueOf(rows), key, "frequency_hz", "level_dbm0"), err
	}
}
