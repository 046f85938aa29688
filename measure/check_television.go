package measure

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// pictureBinHz is the spacing of the bins in the transform of one picture's length: 25 Hz.
	pictureBinHz = television.RateHz / pictureSamples
	// firstPictureBin is the first in a television channel's basic band.
	firstPictureBin = int(television.LowHz / pictureBinHz)
	// endPictureBin is the first above that band.
	endPictureBin = int(television.HighHz / pictureBinHz)
)

// television checks the line plant in each of a system's television channels: the noise over the reference length, idle
// and loaded, and the echo within one span.
func (c *checker) television() error {
	system := c.section.System
	if len(system.Pictures) == 0 {
		return nil
	}
	fft, err := dsp.NewRealFFT(pictureSamples)
	if err != nil {
		return err
	}

	span := televisionTest{fft: fft, rig: c.rig.Noiseless()}
	span.rig.Scenario.Route.Model = line.Exact // the model that has reflections
	span.rig.Scenario.Route.SecondOrder = false
	span.rig.Scenario.Route.ThirdOrder = false

	scenario := c.scenario
	scenario.Route.LengthKm = system.Limits.ReferenceKm
	scenario.Route.Model = line.Lumped
	scenario.Route.TerminalNoise = false
	scenario.Route.ExtraDelayMs = 0
	referenceRig, err := c.rig.WithScenario(scenario)
	if err != nil {
		return err
	}
	reference := televisionTest{fft: fft, rig: referenceRig}

	for i := range system.Pictures {
		report, err := checkTelevisionChannel(system, i+1, reference, span)
		if err != nil {
			return err
		}
		c.mergeWorst(report, "")
	}
	return nil
}

// checkTelevisionChannel holds one of a system's television channels, counted from 1, to its limits. It reads the noise
// on a line of the reference length, and the echo on one of a single span.
func checkTelevisionChannel(system line.System, number int, reference, span televisionTest) (Report, error) {
	thermal, err := reference.noisePerKm(number, testsignals.None, 0)
	if err != nil {
		return Report{}, err
	}
	loaded, err := reference.noisePerKm(number, testsignals.Noise, level.Gain(reference.rig.Scenario.Traffic.LevelDB))
	if err != nil {
		return Report{}, err
	}
	roundTripS := system.Cable.DelayMs(2*system.SpanKm) / 1000
	echoLossDB, lineHz, err := span.echoLoss(number, system.Pictures[number-1], roundTripS)
	if err != nil {
		return Report{}, err
	}

	figures := system.Limits
	thermalLimit := systemLimit(system, figures.PictureThermalPW0pPerKm,
		"thermal noise in a television channel", AtMost, "pW0p/km")
	loadedLimit := systemLimit(system, figures.PictureNoisePW0pPerKm,
		"all the line's noise in a television channel", AtMost, "pW0p/km")
	echoLimit := systemLimit(system, figures.PictureMatchingDB, "loss of a span's echo, N", AtLeast, "dB")

	var report Report
	report.judge(thermalLimit, thermal, televisionChannelName(number))
	report.judge(loadedLimit, loaded, televisionChannelName(number))
	result := report.judge(echoLimit, echoLossDB, fmt.Sprintf("%.0f kHz", lineHz/1000))
	result.setBasis(Constant)
	return report, nil
}

// A televisionTest fills a system's television channels with a multitone: a sine in each bin of a picture's transform,
// all of one amplitude and with random phases. That loads the line as noise would. But it repeats with every picture,
// so one transform with no window reads each bin alone, with no leakage from the others.
type televisionTest struct {
	fft *dsp.RealFFT
	rig rig.Rig
}

// isGapBin reports whether a bin is one that the test for noise leaves empty: those in the first 4 kHz of each 100 kHz.
func isGapBin(bin int) bool {
	const (
		gapHz     = 4000    // a telephone channel's width
		spacingHz = 100_000 // a design value
	)
	return bin*pictureBinHz%spacingHz < gapHz
}

// multitone returns the spectrum of the test signal, with or without its gaps. It has the density of the conventional
// load of G.223, times a gain.
func (t televisionTest) multitone(gain float64, withGaps bool) []complex64 {
	const channelWidthHz = 4000

	// A real sine has half of its amplitude in its bin, and each bin has its share of one channel's power.
	channelAmplitude := gain * level.Line.Peak(testsignals.MeanChannelPower) / 2
	amplitude := channelAmplitude * math.Sqrt(float64(pictureBinHz)/channelWidthHz)

	random := rand.New(rand.NewPCG(uint64(t.rig.Scenario.Seed), 0))
	spectrum := make([]complex64, pictureSamples/2+1)
	for bin := firstPictureBin; bin < endPictureBin; bin++ {
		if withGaps && isGapBin(bin) {
			continue
		}
		phase := 2 * math.Pi * random.Float64()
		spectrum[bin] = complex64(cmplx.Rect(amplitude, phase))
	}
	return spectrum
}

// transmit sends the signal that has a spectrum into every television channel, and returns the transform of what
// arrives in one of them. The transform is not normalised: it is pictureSamples times too large.
func (t televisionTest) transmit(number int, sent []complex64) ([]complex64, error) {
	testRig := t.rig
	testRig.ServiceSignal = make([]float32, pictureSamples)
	t.fft.Inverse(testRig.ServiceSignal, sent)
	for i := range testRig.SendingSection().System.Pictures {
		service := longlines.Service{Block: televisionChannelName(i + 1)}
		testRig.Scenario.Services = append(testRig.Scenario.Services, service)
	}

	signal, err := recordPicture(testRig, number)
	if err != nil {
		return nil, err
	}
	received := make([]complex64, len(sent))
	t.fft.Forward(received, signal)
	return received, nil
}

// noisePerKm returns the mean noise in the gaps of the test signal, as a telephone channel there would have it, in pW0p
// for each kilometre. The telephone channels carry a load, and the test signal has a gain, which may be zero.
func (t televisionTest) noisePerKm(number int, load testsignals.Load, gain float64) (float64, error) {
	t.rig.Scenario.Traffic.Load = load
	received, err := t.transmit(number, t.multitone(gain, true))
	if err != nil {
		return 0, err
	}

	var totalPower float64
	gapBins := 0
	for bin := firstPictureBin; bin < endPictureBin; bin++ {
		if isGapBin(bin) {
			peak := 2 * cmplx.Abs(complex128(received[bin])) / pictureSamples
			totalPower += peak * peak / 2
			gapBins++
		}
	}
	powerInBin := totalPower / float64(gapBins)
	weighted := level.DBm0p(level.Line.Level(powerInBin * slotWidthHz / pictureBinHz))
	return float64(weighted.PW0p()) / t.rig.LengthKm(), nil
}

// echoLoss returns how far below the signal lies the echo that has been reflected at both ends of a span, and so comes
// roundTripS late. It is read at the edge of a television channel that is lowest on the line, where the cable's loss
// weakens it least. It also returns that frequency.
//
// The method is time-domain analysis of a frequency response. A Gaussian window cuts out a part of the response, just
// wide enough to part the two arrivals in time. Its inverse transform is the envelope of a pulse and of its echo, and
// a Gaussian has no side lobes to be mistaken for that echo.
func (t televisionTest) echoLoss(
	number int, translation group.Translation, roundTripS float64,
) (lossDB, lineHz float64, err error) {
	const (
		// widthTimesDelay makes the echo lie 5.7 standard deviations of the pulse after it.
		widthTimesDelay = 0.9
		// maxDeviationHz keeps the window within the channel.
		maxDeviationHz = 0.5e6
		// reachDeviations is where the window is cut off, 109 dB down.
		reachDeviations = 5
	)
	sent := t.multitone(1, false)
	received, err := t.transmit(number, sent)
	if err != nil {
		return 0, 0, err
	}

	deviationBins := min(widthTimesDelay/roundTripS, maxDeviationHz) / pictureBinHz
	reachBins := int(reachDeviations * deviationBins)
	centreBin := firstPictureBin + reachBins + 1
	if translation.Sideband == group.Lower {
		centreBin = endPictureBin - reachBins - 1
	}

	pulse := make([]complex64, pictureSamples)
	for bin := centreBin - reachBins; bin <= centreBin+reachBins; bin++ {
		x := float64(bin-centreBin) / deviationBins
		gaussian := float32(math.Exp(-x * x / 2))
		pulse[bin] = received[bin] / sent[bin] * complex(gaussian, 0)
	}
	fft, err := dsp.NewFFT(pictureSamples)
	if err != nil {
		return 0, 0, err
	}
	fft.Inverse(pulse, pulse)

	fromCarrierHz := float64(centreBin*pictureBinHz) - television.CarrierHz
	lineHz = translation.CarrierHz + float64(translation.Sideband)*fromCarrierHz
	return min(pulseToEchoDB(pulse, roundTripS), bestRatioDB), lineHz, nil
}

// pulseToEchoDB returns the ratio of the peak of a periodic complex signal, at the television rate, to the strongest
// echo about delayS after it.
func pulseToEchoDB(signal []complex64, delayS float64) float64 {
	// A span may be a little shorter or longer than its nominal length, so a range of delays is searched.
	const (
		earliest    = 0.95 // of the nominal delay
		searchRange = 0.5  // of the nominal delay
		searchSteps = 128
	)
	envelope := func(i int) float64 { return cmplx.Abs(complex128(signal[i%len(signal)])) }

	peak := 0
	for i := range signal {
		if envelope(i) > envelope(peak) {
			peak = i
		}
	}

	nominalSamples := delayS * television.RateHz
	var echo float64
	for step := range searchSteps {
		lag := int(nominalSamples * (earliest + searchRange*float64(step)/searchSteps))
		echo = max(echo, envelope(peak+lag))
	}
	return level.GainDB(envelope(peak) / echo)
}
