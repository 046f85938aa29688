package measure

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// pictureSamples is the length of one picture's signal, 40 ms.
	pictureSamples = television.FrameSamples
	// bestSNRDB is the greatest weighted ratio that is reported, which keeps it finite where there is no noise.
	bestSNRDB = 100
)

// A TelevisionFrame is what a monitor and its meters make of one picture.
type TelevisionFrame struct {
	// Picture has 768 by 576 pixels.
	Picture *image.Gray `json:"-"`
	// TestLine is the 64 µs of the line that has the pulse and bar, in volts.
	TestLine []float32 `json:"-"`
	// WeightedSNRDB is the picture's 0.7 V against the r.m.s. noise of the lines that carry nothing,
	// weighted as in CCIR 567. It is at most 100.
	WeightedSNRDB float64 `json:"weighted_snr_db"`
	// PulseToBar is the ratio of their heights.
	PulseToBar float64 `json:"pulse_to_bar"`
}

// A TelevisionReading is a picture as it leaves the modulator, and as it comes off the line.
type TelevisionReading struct {
	TelevisionFrame
	// AtFloor says that the noise is too near the meter's own, so the true ratio is greater.
	AtFloor   bool            `json:"at_floor"`
	Sent      TelevisionFrame `json:"-"`
	CarrierHz float64         `json:"carrier_hz"`
	// CalculatedSNRDB follows from the noise that the line and its terminals should have, under the
	// traffic's mean load and below overload.
	CalculatedSNRDB float64 `json:"calculated_snr_db"`
}

// Television sends a still picture from A to B in one of the system's television channels, counted from 1,
// and receives it once. A nil picture is the test card. The rest of the line has the scenario's
// traffic and services.
func Television(
	ctx context.Context, scenario longlines.Scenario, number int, picture image.Image, options Options,
) (TelevisionReading, error) {
	// floorMarginDB is how far the noise must lie above the meter's own, which then adds under 0.5 dB to it.
	const floorMarginDB = 10

	testRig, err := newRig(ctx, scenario, Options{Threads: options.Threads, Progress: options.Progress})
	if err != nil {
		return TelevisionReading{}, err
	}
	translation, err := televisionChannel(testRig, number)
	if err != nil {
		return TelevisionReading{}, err
	}
	if picture == nil {
		picture = television.TestCard()
	}

	// The picture takes the place of any service that the scenario has in its channel.
	name := televisionChannelName(number)
	testRig.Scenario.Services = selectWhere(scenario.Services, func(service longlines.Service) bool {
		return !strings.EqualFold(strings.TrimSpace(service.Block), name)
	})
	testRig.Scenario.Services = append(testRig.Scenario.Services, longlines.Service{Block: name})
	testRig.ServiceSignal = television.Send(picture)

	signal, err := recordPicture(testRig, number)
	if err != nil {
		return TelevisionReading{}, err
	}
	sent, err := readPicture(testRig.ServiceSignal)
	if err != nil {
		return TelevisionReading{}, err
	}
	received, err := readPicture(signal)
	if err != nil {
		return TelevisionReading{}, err
	}
	return TelevisionReading{
		TelevisionFrame: received,
		AtFloor:         received.WeightedSNRDB > sent.WeightedSNRDB-floorMarginDB,
		Sent:            sent,
		CarrierHz:       translation.CarrierHz,
		CalculatedSNRDB: calculateSNRDB(testRig, translation),
	}, nil
}

// televisionChannel returns the carrier and sideband of a television channel, counted from 1, or an error if the
// route cannot carry a picture in it.
func televisionChannel(testRig rig.Rig, number int) (group.Translation, error) {
	system := testRig.SendingSection().System
	count := len(system.Pictures)
	switch {
	case count == 0:
		return group.Translation{},
			fmt.Errorf("%s carries no television: use the system g332-tv, g333-tv or g334-tv", system.Name)
	case number < 1 || number > count:
		return group.Translation{},
			fmt.Errorf("%s has no television channel %d: use 1 to %d", system.Name, number, count)
	case len(testRig.Links) > 1:
		return group.Translation{}, errors.New("a picture cannot pass a station that goes down to channels: " +
			`use route.layout = "direct", or sections with higher stations`)
	}
	return system.Pictures[number-1], nil
}

// televisionChannelName returns the name by which a service or a tap refers to a television channel.
func televisionChannelName(number int) string { return fmt.Sprint("television.", number) }

// recordPicture returns one picture's length of a television channel at B, from when its signal has arrived. The
// signal repeats, so it does not matter where in the picture the recording starts.
func recordPicture(testRig rig.Rig, number int) ([]float32, error) {
	const (
		samplesPerFrame = television.RateHz / channel.RateHz
		settleFrames    = 40 // for the channel's filters: 5 ms, a design value
		spareFrames     = 8  // so that the tap has delivered the last samples: a design value
	)
	var recording rig.Recording
	waitFrames := testRig.PropagationFrames() + settleFrames
	sink := &skippingSink{sink: &recording, skipSamples: waitFrames * samplesPerFrame}
	taps := map[string]longlines.Sink{televisionChannelName(number) + "@b": sink}

	frames := waitFrames + pictureSamples/samplesPerFrame + spareFrames
	if err := testRig.Run(frames, nil, taps); err != nil {
		return nil, err
	}
	return recording.Samples[:pictureSamples], nil
}

// readPicture demodulates one picture's signal, and reads its meters.
func readPicture(signal []float32) (TelevisionFrame, error) {
	reading, err := television.Receive(signal)
	if err != nil {
		return TelevisionFrame{}, err
	}
	return TelevisionFrame{
		Picture:       reading.Picture,
		TestLine:      reading.TestLine,
		WeightedSNRDB: min(reading.WeightedSNRDB, bestSNRDB),
		PulseToBar:    reading.PulseToBar,
	}, nil
}

// calculateSNRDB predicts the weighted signal-to-noise ratio of a television channel. It takes the noise that a
// telephone channel would have at each frequency of the picture's band, and turns that into a density.
func calculateSNRDB(testRig rig.Rig, translation group.Translation) float64 {
	const stepHz = 0.5e6 // the noise changes slowly with frequency, so it is predicted only this often

	scenario := testRig.Scenario
	if scenario.Route.Model == line.Ideal {
		return bestSNRDB
	}
	link := testRig.Links[0]

	load := Floor
	if scenario.Traffic.Load != testsignals.None {
		channelsDB := level.PowerDB(float64(len(testRig.RouteChannels)))
		aboveOneChannelDB := channelsDB + scenario.Traffic.LevelDB + link.Sections[0].System.ExtraLoadDB
		load = testsignals.MeanChannelPower + level.DBm0(aboveOneChannelDB)
	}

	noiseByLineHz := map[float64]level.PW0p{}
	noiseInOneHertz := func(fromCarrierHz float64) level.DBm0 {
		steps := math.Round(fromCarrierHz / stepHz)
		lineHz := translation.CarrierHz + float64(translation.Sideband)*stepHz*steps
		noise, ok := noiseByLineHz[lineHz]
		if !ok {
			noise = predictLinkNoise(scenario, link, lineHz, load)
			noiseByLineHz[lineHz] = noise
		}
		return level.DBm0(noise.DBm0p()) - level.DBm0(level.PowerDB(slotWidthHz))
	}
	return min(bestSNRDB, television.PredictSNRDB(noiseInOneHertz))
}

// predictLinkNoise returns the weighted noise that a link should put in a telephone channel at a frequency of the
// line, under a total load. It counts only the kinds of noise that the scenario has switched on.
func predictLinkNoise(scenario longlines.Scenario, link longlines.Link, lineHz float64, load level.DBm0) level.PW0p {
	route := scenario.Route

	var sum level.PW0p
	if route.TerminalNoise {
		sum += link.EquipmentNoise()
	}
	for _, section := range link.Sections {
		noise := section.PredictNoise(link.Plan, lineHz, load, scenario.LineConditions())
		if route.ThermalNoise {
			sum += noise.Thermal
		}
		if route.SecondOrder {
			sum += noise.SecondOrder
		}
		if route.ThirdOrder {
			sum += noise.ThirdOrder
		}
	}
	return sum
}
