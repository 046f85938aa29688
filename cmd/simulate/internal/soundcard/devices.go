//go:build portaudio

package soundcard

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gordonklaus/portaudio"
)

// A direction is the way in which a device is used, as messages name it.
type direction string

const (
	inputDirection  direction = "input"
	outputDirection direction = "output"
)

// defaultDevice returns the system's default device for the direction.
func (d direction) defaultDevice() (*portaudio.DeviceInfo, error) {
	if d == inputDirection {
		return portaudio.DefaultInputDevice()
	}
	return portaudio.DefaultOutputDevice()
}

// isServedBy reports whether a device has any channel in the direction.
func (d direction) isServedBy(device *portaudio.DeviceInfo) bool {
	if d == inputDirection {
		return device.MaxInputChannels > 0
	}
	return device.MaxOutputChannels > 0
}

// Devices lists the sound devices.
func Devices() ([]Device, error) {
	if err := portaudio.Initialize(); err != nil {
		return nil, fmt.Errorf("cannot start PortAudio: %w", err)
	}
	defer func() { _ = portaudio.Terminate() }()

	all, err := portaudio.Devices()
	if err != nil {
		return nil, err
	}
	// Each of these is nil if there is none.
	defaultInput, _ := portaudio.DefaultInputDevice()
	defaultOutput, _ := portaudio.DefaultOutputDevice()

	devices := make([]Device, len(all))
	for i, info := range all {
		devices[i] = Device{
			Number:        i,
			Name:          info.Name,
			Inputs:        info.MaxInputChannels,
			Outputs:       info.MaxOutputChannels,
			RateHz:        int(info.DefaultSampleRate),
			DefaultInput:  info == defaultInput,
			DefaultOutput: info == defaultOutput,
		}
	}
	return devices, nil
}

// findDevice returns the device for a direction that a user means: by its number or its name, or
// else the first with that as part of its name, in either case. With no name it returns the default.
func findDevice(name string, way direction) (*portaudio.DeviceInfo, error) {
	if name == "" {
		device, err := way.defaultDevice()
		if err != nil {
			return nil, fmt.Errorf(`there is no sound %s: connect one, or write files with "simulate call"`, way)
		}
		return device, nil
	}

	all, err := portaudio.Devices()
	if err != nil {
		return nil, err
	}
	number, err := strconv.Atoi(name)
	isNumber := err == nil

	var partialMatch *portaudio.DeviceInfo
	for i, device := range all {
		if !way.isServedBy(device) {
			continue
		}
		if (isNumber && i == number) || strings.EqualFold(device.Name, name) {
			return device, nil
		}
		// A number is never taken as part of a name.
		inName := !isNumber && strings.Contains(strings.ToLower(device.Name), strings.ToLower(name))
		if inName && partialMatch == nil {
			partialMatch = device
		}
	}
	if partialMatch == nil {
		return nil, fmt.Errorf(`there is no sound %s %q: "simulate listen --devices" lists them`, way, name)
	}
	return partialMatch, nil
}
