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

// A fileMeter makes a measurement on the recording that --file names.
type fileMeter struct {
	flags []string // those that it heeds
	read  func(context.Context, loadedScenario, measureFlags) (resultForms, error)
}

// findFileMeter returns the meter that makes a kind of measurement on a recording, or the zero value
// if there is none.
func findFileMeter(kind string) fileMeter {
	switch kind {
	case "level":
		return fileMeter{flags: []string{"file", "frequency", "line"}, read: readLevelFile}
	case "frequency", "hum", "jitter":
		return fileMeter{flags: []string{"file"}, read: readToneFile}
	case "noise":
		return fileMeter{flags: []string{"file"}, read: readNoiseFile}
	case "impulses":
		return fileMeter{flags: []string{"file", "level"}, read: readImpulseFile}
	case "leak":
		return newLineFileMeter(measure.ReadCarriers, "carriers")
	case "pilots":
		return newLineFileMeter(measure.ReadPilots, "pilots")
	default:
		return fileMeter{}
	}
}

// drainRecording hands a whole recording to a function, a chunk at a time.
func drainRecording(ctx context.Context, recording *audio.Reader, take func([]float32) error) error {
	const chunkSamples = 1 << 14 // a design value: 64 kB
	buffer := make([]float32, chunkSamples)
	for {
		n, err := recording.Read(buffer)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := take(buffer[:n]); err != nil {
			return err
		}
	}
}

// readWholeVoice returns all of a voice recording at the channel's rate, unless it is too long for a meter.
func readWholeVoice(ctx context.Context, inputs *inputRecordings, path string) ([]float32, error) {
	recording, err := inputs.openVoice(path)
	if err != nil {
		return nil, err
	}
	var voice []float32
	err = drainRecording(ctx, recording, func(samples []float32) error {
		voice = append(voice, samples...)
		if len(voice) > measure.MaxSeconds*channel.RateHz {
			return fmt.Errorf("%s lasts over %d s: cut it shorter", path, measure.MaxSeconds)
		}
		return nil
	})
	return voice, err
}

// readNoiseFile reads the noise in a voice recording.
func readNoiseFile(ctx context.Context, s loadedScenario, flags measureFlags) (resultForms, error) {
	voice, err := readWholeVoice(ctx, s.inputs, flags.file)
	if err != nil {
		return resultForms{}, err
	}
	reading, err := measure.ReadNoise(voice)
	if err != nil {
		return resultForms{}, fmt.Errorf("%s: %w", flags.file, err)
	}
	return formsOfReading(reading), nil
}

// readToneFile reads the frequency, hum and jitter of the tone in a voice recording. The scenario
// gives the frequency of the mains.
func readToneFile(ctx context.Context, s loadedScenario, flags measureFlags) (resultForms, error) {
	voice, err := readWholeVoice(ctx, s.inputs, flags.file)
	if err != nil {
		return resultForms{}, err
	}
	reading, err := measure.ReadTone(voice, s.Faults.MainsHz)
	if err != nil {
		return resultForms{}, fmt.Errorf("%s: %w", flags.file, err)
	}
	return formsOfReading(reading), nil
}

// readImpulseFile counts the impulses in a voice recording that pass --level, or the usual threshold.
func readImpulseFile(ctx context.Context, s loadedScenario, flags measureFlags) (resultForms, error) {
	threshold := measure.ImpulseThreshold
	if flags.Level != nil {
		threshold = *flags.Level
	}
	inRange := measure.Floor <= threshold && threshold <= -measure.Floor
	if !inRange {
		return resultForms{}, fmt.Errorf("--level is %g: use a threshold in dBm0, such as %g",
			threshold, measure.ImpulseThreshold)
	}

	voice, err := readWholeVoice(ctx, s.inputs, flags.file)
	if err != nil {
		return resultForms{}, err
	}
	return formsOfReading(measure.CountImpulses(voice, threshold)), nil
}

// analyseFile returns the spectrum of a recording at its own rate, and its Nyquist frequency.
func analyseFile(
	ctx context.Context, inputs *inputRecordings, path string, scale level.Scale,
) (spectrum *measure.Spectrum, nyquistHz float64, err error) {
	recording, err := inputs.openAtOwnRate(path)
	if err != nil {
		return nil, 0, err
	}
	spectrum, err = measure.NewSpectrum(recording.RateHz(), scale, measure.LineResolutionHz)
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	if err := drainRecording(ctx, recording, spectrum.Write); err != nil {
		return nil, 0, err
	}
	if !spectrum.Ready() {
		return nil, 0, fmt.Errorf("%s is too short for a selective reading: give at least %g s",
			path, 1.0/measure.LineResolutionHz)
	}
	return spectrum, float64(recording.RateHz()) / 2, nil
}

// A levelReading is a tone that has been found in a recording.
type levelReading struct {
	Level       level.DBm0 `json:"level_dbm0"`
	FrequencyHz float64    `json:"frequency_hz"`
}

// readLevelFile reads the strongest tone in a recording, near --frequency or anywhere.
func readLevelFile(ctx context.Context, s loadedScenario, flags measureFlags) (resultForms, error) {
	// lowestToneHz keeps the search clear of any steady offset, which spreads over the first few bins.
	const lowestToneHz = 4.0 * measure.LineResolutionHz

	scale := level.Voice
	if flags.line {
		scale = level.Line
	}
	spectrum, nyquistHz, err := analyseFile(ctx, s.inputs, flags.file, scale)
	if err != nil {
		return resultForms{}, err
	}

	fromHz, toHz := lowestToneHz, nyquistHz
	if flags.ToneHz != 0 {
		recorded := 0 < flags.ToneHz && flags.ToneHz < nyquistHz
		if !recorded {
			return resultForms{}, fmt.Errorf("--frequency is %g: %s holds 0 to %.0f Hz",
				flags.ToneHz, flags.file, nyquistHz)
		}
		fromHz = flags.ToneHz - measure.LineResolutionHz
		toHz = flags.ToneHz + measure.LineResolutionHz
	}
	peak, peakHz := spectrum.Peak(fromHz, toHz)
	return formsOfReading(levelReading{Level: peak, FrequencyHz: peakHz}), nil
}

// newLineFileMeter returns a meter for a recording of the line of the scenario's system. The function
// readTones finds the plan's carriers or pilots in its spectrum, and the JSON lists them under a key.
func newLineFileMeter[T any](readTones func(*measure.Spectrum, *group.Plan) ([]T, error), key string) fileMeter {
	read := func(ctx context.Context, s loadedScenario, flags measureFlags) (resultForms, error) {
		links, err := s.Links()
		if err != nil {
			return resultForms{}, err
		}
		direction := cmp.Or(string(flags.Direction), "ab")
		plan, err := planForDirection(links[0].Plan, direction)
		if err != nil {
			return resultForms{}, err
		}

		spectrum, _, err := analyseFile(ctx, s.inputs, flags.file, level.Line)
		if err != nil {
			return resultForms{}, err
		}
		tones, err := readTones(spectrum, plan)
		if err != nil {
			return resultForms{}, err
		}
		return formsOfList(reflect.ValueOf(tones), key, "frequency_hz", "level_dbm0"), nil
	}
	return fileMeter{flags: []string{"file", "direction"}, read: read}
}
