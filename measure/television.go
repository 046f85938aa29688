package measure

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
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

// A TelevisionFrame is what a monitor and its meters make of one frame.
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

// Television sends a picture from A to B in one of the system's television channels, counted from 1,
// and receives one frame. A nil picture is the test card. The rest of the line has the scenario's
// traffic and services.
func Television(ctx context.Context, s longlines.Scenario, number int, picture image.Image, o Options) (r TelevisionReading, err error) {
	b, err := newRig(ctx, s, Options{Threads: o.Threads, Progress: o.Progress})
	if err != nil {
		return r, err
	}
	system := b.SendingPart().System
	switch n := len(system.Pictures); {
	case n == 0:
		return r, fmt.Errorf("%s carries no television: use the system g332-tv, g333-tv or g334-tv", system.Name)
	case number < 1 || number > n:
		return r, fmt.Errorf("%s has no television channel %d: use 1 to %d", system.Name, number, n)
	case len(b.Links) > 1:
		return r, errors.New(`a picture cannot pass a station that goes down to channels: use route.layout = "direct", or sections with higher stations`)
	}
	if picture == nil {
		picture = television.TestCard()
	}
	name := pictureName(number)
	b.Scenario.Services = slices.DeleteFunc(slices.Clone(s.Services), func(v longlines.Service) bool { return strings.EqualFold(strings.TrimSpace(v.Block), name) })
	b.Scenario.Services, b.Wideband = append(b.Scenario.Services, longlines.Service{Block: name}), television.Send(picture)
	signal, err := receiveFrame(b, number)
	if err != nil {
		return r, err
	}
	if r.Sent, err = readFrame(b.Wideband); err != nil {
		return r, err
	}
	r.TelevisionFrame, err = readFrame(signal)
	r.AtFloor = r.WeightedSNRDB > r.Sent.WeightedSNRDB-10
	r.CarrierHz, r.CalculatedSNRDB = system.Pictures[number-1].CarrierHz, calculateSNRDB(b, system.Pictures[number-1])
	return r, err
}

const bestSNRDB = 100

func pictureName(number int) string { return fmt.Sprint("television.", number) }

// receiveFrame returns a frame's length of a television channel, from when its signal has arrived.
func receiveFrame(b rig.Rig, number int) ([]float32, error) {
	const lanes, settleFrames, spareFrames = television.RateHz / channel.RateHz, 40, 8
	var tap rig.Recording
	waitFrames := b.FlightFrames() + settleFrames
	sink := &lateSink{&tap, waitFrames * lanes}
	if err := b.Run(waitFrames+television.FrameSamples/lanes+spareFrames, nil, map[string]longlines.Sink{pictureName(number) + "@b": sink}); err != nil {
		return nil, err
	}
	return tap.Samples[:television.FrameSamples], nil
}

func readFrame(signal []float32) (TelevisionFrame, error) {
	r, err := television.Receive(signal)
	return TelevisionFrame{r.Picture, r.TestLine, min(r.WeightedSNRDB, bestSNRDB), r.PulseToBar}, err
}

func calculateSNRDB(b rig.Rig, picture group.Translation) float64 {
	s, link := b.Scenario, b.Links[0]
	if s.Route.Model == line.Ideal {
		return bestSNRDB
	}
	load := Floor
	if s.Traffic.Load != testsignals.None {
		load = testsignals.MeanChannelPower + level.DBm0(level.PowerDB(float64(len(b.All)))+s.Traffic.LevelDB+link.Sections[0].System.ExtraLoadDB)
	}
	known := map[float64]level.PW0p{}
	return min(bestSNRDB, television.PredictSNRDB(func(fromCarrierHz float64) level.DBm0 {
		const stepHz = 0.5e6 // the noise changes slowly
		hz := picture.CarrierHz + float64(picture.Sideband)*stepHz*math.Round(fromCarrierHz/stepHz)
		if _, found := known[hz]; !found {
			known[hz] = calculateNoise(s, link, hz, load)
		}
		return level.DBm0(known[hz].DBm0p()) - level.DBm0(level.PowerDB(slotWidthHz))
	}))
}

func calculateNoise(s longlines.Scenario, link longlines.Link, hz float64, load level.DBm0) (sum level.PW0p) {
	add := func(noise level.PW0p, on bool) {
		if on {
			sum += noise
		}
	}
	add(link.EquipmentNoise(), s.Route.TerminalNoise)
	for _, section := range link.Sections {
		noise := section.PredictNoise(link.Plan, hz, load, s.LineConditions())
		add(noise.Thermal, s.Route.ThermalNoise)
		add(noise.SecondOrder, s.Route.SecondOrder)
		add(noise.ThirdOrder, s.Route.ThirdOrder)
	}
	return sum
}
