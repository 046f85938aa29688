//go:build portaudio

package soundcard

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gordonklaus/portaudio"
)

// Devices lists the sound devices.
func Devices() ([]Device, error) {
	if err := portaudio.Initialize(); err != nil {
		return nil, fmt.Errorf("cannot start PortAudio: %w", err)
	}
	defer func() { _ = portaudio.Terminate() }()
	all, err := portaudio.Devices()
	input, _ := portaudio.DefaultInputDevice() // nil if there is none
	output, _ := portaudio.DefaultOutputDevice()
	devices := make([]Device, len(all))
	for i, d := range all {
		devices[i] = Device{i, d.Name, d.MaxInputChannels, d.MaxOutputChannels, int(d.DefaultSampleRate), d == input, d == output}
	}
	return devices, err
}

// findDevice returns the device with a number, or else a name, or else part of a name.
func findDevice(name string, input bool) (*portaudio.DeviceInfo, error) {
	kind, standard := "output", portaudio.DefaultOutputDevice
	if input {
		kind, standard = "input", portaudio.DefaultInputDevice
	}
	if name == "" {
		d, err := standard()
		if err != nil {
			return nil, fmt.Errorf(`there is no sound %s: connect one, or write files with "simulate call"`, kind)
		}
		return d, nil
	}
	all, err := portaudio.Devices()
	if err != nil {
		return nil, err
	}
	number, notNumber := strconv.Atoi(name)
	var partial *portaudio.DeviceInfo
	for i, d := range all {
		switch {
		case input && d.MaxInputChannels == 0, !input && d.MaxOutputChannels == 0:
		case notNumber == nil && i == number, strings.EqualFold(d.Name, name):
			return d, nil
		case notNumber != nil && partial == nil && strings.Contains(strings.ToLower(d.Name), strings.ToLower(name)):
			partial = d
		}
	}
	if partial == nil {
		return nil, fmt.Errorf(`there is no sound %s %q: "simulate listen --devices" lists them`, kind, name)
	}
	return partial, nil
}
