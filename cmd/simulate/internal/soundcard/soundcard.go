// Package soundcard plays a live call through PortAudio. Without the build tag portaudio
// it needs no C, and its functions return [ErrNotBuilt].
//
// The device's callback and the simulator share one ring buffer of chunks, each 5 ms long. The
// callback plays a chunk and leaves the microphone's samples in its place; the simulator later
// turns those into the chunk for the next lap. So the buffering is always one lap, and a
// simulator that falls behind causes a gap, never a longer delay.
package soundcard

import (
	"errors"
	"time"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// ErrNotBuilt is the error of a program built without PortAudio.
var ErrNotBuilt = errors.New(`this build has no sound-card support. ` +
	`"simulate serve" plays in the browser and needs none. ` +
	`Or install PortAudio (Debian: portaudio19-dev; Homebrew: portaudio) and rebuild with ` +
	`"go install -tags portaudio ./cmd/simulate"`)

// A Device is a sound card, or a sound server's stand-in for one.
type Device struct {
	Number        int    `json:"number"`
	Name          string `json:"name"`
	Inputs        int    `json:"inputs"`
	Outputs       int    `json:"outputs"`
	RateHz        int    `json:"rate_hz"`
	DefaultInput  bool   `json:"default_input"`
	DefaultOutput bool   `json:"default_output"`
}

// Options say where and for how long to play.
type Options struct {
	// Input and Output are a device's number or part of its name; empty means the default.
	// The input is opened only if the engine's voice is the microphone.
	Input, Output string
	// RateHz is the sample rate. Zero means the output's own.
	RateHz int
	// Buffer is the length of the ring. Zero means a short one for a microphone, and a safe one otherwise.
	Buffer time.Duration
	// Duration is how much sound to play. Zero means until the context ends.
	Duration time.Duration
	// Progress, if set, is called ten times a second, on the goroutine of Play.
	Progress func(Report)
}

// A Report says how the playing goes.
type Report struct {
	live.Status
	Device string `json:"device"`
	RateHz int    `json:"rate_hz"`
	// Underruns counts the gaps in the sound, whether the simulator or the device was late.
	Underruns int `json:"underruns"`
	// InputGaps counts the gaps in the microphone's signal, whether the device or the simulator lost it.
	InputGaps int `json:"input_gaps"`
}
