// Package impulse reads an impulse response, such as an echo path, as the taps of an FIR filter.
//
// The file may be sound in any format, or text: taps as a design tool saves them, a table of time and
// amplitude, or REW's export. At any sample rate, the samples are taken as taps: a lone sample of 1 is
// a path with no loss. They are converted to the wanted rate so that the frequency response is kept.
package impulse

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// These bound the memory and the time that a file can take. They are design values.
const (
	// maxSamples is over 40 s of stereo at 48 kHz.
	maxSamples = 1 << 22
	// maxTextBytes holds a million samples with every digit.
	maxTextBytes = 32 << 20
	// maxTimeS is how far from time zero a sample may lie.
	maxTimeS = 600
	// minRateHz bounds the length of the kernel. A lower rate most likely has the wrong unit.
	minRateHz = 1000
)

// These are ratios of amplitude to the largest sample, and design values.
const (
	// channelTolerance, -40 dB, is the most in a silent channel, and the most by which copies differ.
	channelTolerance = 0.01
	// maxTailNoise, -50 dB, is the most in a silent tail.
	maxTailNoise = 0.003
)

// A recording is an impulse response as its file has it.
type recording struct {
	channels [][]float64 // of equal length
	rateHz   float64     // or 0 if the file does not say
	startS   float64     // the time of the first sample
}

// Read returns the impulse response in a file as at most maxTaps taps at rateHz. A file that states no
// rate is taken to have that one. Every error names the file.
func Read(path string, rateHz float64, maxTaps int) ([]float64, error) {
	r, err := readRecording(path)
	if err != nil {
		return nil, err
	}
	taps, err := r.taps(rateHz, maxTaps)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return taps, nil
}

// readRecording reads a file as text if it is that, and otherwise as sound.
func readRecording(path string) (recording, error) {
	if audio.IsNamedAsSound(path) {
		return readSound(path)
	}
	data, err := textfile.Read(path, maxTextBytes)
	if err != nil {
		return recording{}, err
	}

	text, textErr := textfile.Decode(data)
	if textErr != nil {
		r, err := readSound(path)
		if errors.Is(err, audio.ErrUnknownFormat) {
			return recording{}, fmt.Errorf("%s is not a known kind of sound file, and %w", path, textErr)
		}
		return r, err
	}
	r, err := parseText(text)
	if err != nil {
		return recording{}, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func readSound(path string) (recording, error) {
	channels, rateHz, err := audio.ReadChannels(path, maxSamples)
	return recording{channels: channels, rateHz: float64(rateHz)}, err
}

// taps returns the recording as one channel of at most maxTaps at rateHz, from time zero.
func (r recording) taps(rateHz float64, maxTaps int) ([]float64, error) {
	if len(r.channels[0]) == 0 {
		return nil, errors.New("it has no samples")
	}
	taps, err := oneChannel(r.channels)
	if err != nil {
		return nil, err
	}

	isAsWanted := r.rateHz == 0 || r.rateHz == rateHz && r.startS == 0
	if !isAsWanted {
		endS := r.startS + float64(len(taps))/r.rateHz
		if r.startS < -maxTimeS || endS > maxTimeS || r.rateHz < minRateHz {
			return nil, fmt.Errorf("it runs from %.6g to %.6g s, at %.6g samples a second: "+
				"check the unit of its times or of its rate", r.startS, endS, r.rateHz)
		}
		taps, err = convert(taps, r.rateHz, r.startS, rateHz)
		if err != nil {
			return nil, err
		}
	}
	return trimTail(taps, rateHz, maxTaps)
}

// oneChannel returns the response that some channels hold. It passes over those that are silent, and
// averages the rest, which must be copies of one another.
func oneChannel(channels [][]float64) ([]float64, error) {
	var largest float64
	for _, channel := range channels {
		largest = max(largest, peak(channel))
	}
	tolerance := channelTolerance * largest
	sounding := slices.DeleteFunc(slices.Clone(channels), func(c []float64) bool { return peak(c) < tolerance })

	mean := slices.Clone(sounding[0])
	for _, channel := range sounding[1:] {
		if floats.Distance(channel, sounding[0], math.Inf(1)) > tolerance {
			return nil, fmt.Errorf("it has %d channels, which hold different responses: keep only one", len(channels))
		}
		floats.Add(mean, channel)
	}
	floats.Scale(1/float64(len(sounding)), mean)
	return mean, nil
}

// trimTail shortens a response of over maxTaps, if all that lies beyond those is silence or faint noise.
// That part shows the level of the noise, so the response is cut where it sinks into it.
func trimTail(taps []float64, rateHz float64, maxTaps int) ([]float64, error) {
	// noiseMargin allows for a peak of the noise that is higher than those that were seen.
	const noiseMargin = 2
	if len(taps) <= maxTaps {
		return taps, nil
	}

	noise := peak(taps[maxTaps:])
	if silence := maxTailNoise * peak(taps); noise > silence {
		lastsMs := 1000 * float64(lengthAbove(taps, silence)) / rateHz
		return nil, fmt.Errorf("it is not silent until %.1f ms, and may have at most %d taps, which is %g ms: "+
			"cut off its tail, or any silence before it", lastsMs, maxTaps, 1000*float64(maxTaps)/rateHz)
	}
	return taps[:max(1, lengthAbove(taps, noiseMargin*noise))], nil
}

// lengthAbove returns the number of taps up to the last whose magnitude is above a threshold.
func lengthAbove(taps []float64, threshold float64) int {
	for i, tap := range slices.Backward(taps) {
		if math.Abs(tap) > threshold {
			return i + 1
		}
	}
	return 0
}

// peak returns the largest magnitude among samples, or 0 if there are none.
func peak(samples []float64) float64 {
	return floats.Norm(samples, math.Inf(1))
}
