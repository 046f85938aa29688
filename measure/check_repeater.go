package measure

import (
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// repeater checks the harmonic ratios, overload point and noise figure of the repeater in a single span. The signals
// go in and out by way of the channels, and their levels are referred to the repeater's own output or input.
func (c *checker) repeater() error {
	testRig := c.rig.Noiseless()

	route := &testRig.Scenario.Route
	route.Regulation = false
	route.Weather = line.Dry
	route.TemperatureC = line.NominalTemperatureC

	// Pilots and carriers would add to the peaks, and make products of their own.
	faults := &testRig.Scenario.Faults
	faults.LinePilotDB = pilotsOffDB
	faults.BlockPilotDB = pilotsOffDB
	faults.CarrierLeakDBm0 = math.Inf(-1)
	faults.LossDB = 0

	if err := c.secondHarmonic(testRig); err != nil {
		return err
	}
	if err := c.thirdOrder(testRig); err != nil {
		return err
	}
	if err := c.noiseFigure(testRig); err != nil {
		return err
	}
	for i := range c.Results {
		c.Results[i].setBasis(Constant)
	}
	return nil
}

// outputDBr returns the relative level at the repeater's output, for a voice frequency in a channel.
func (c *checker) outputDBr(ch group.Channel, voiceHz float64) float64 {
	nominalDBr := c.section.System.Levels.At(rig.LineHz(ch, voiceHz))
	return float64(nominalDBr) + c.scenario.Route.DriveDB
}

// harmonicTestDBm returns the level at the repeater's output of the tone for which the Recommendation states its
// harmonic ratios, at whichever end of the band that is higher.
func (c *checker) harmonicTestDBm() float64 {
	highestDBr := max(c.outputDBr(c.rig.BottomChannel(), 0), c.outputDBr(c.rig.TopChannel(), 0))
	return float64(c.section.System.Limits.HarmonicTest) + highestDBr
}

// secondHarmonic sends a tone into one channel, and reads its second harmonic in the channel where that lands. It
// checks nothing in a band of less than an octave, where the line filters stop every harmonic.
func (c *checker) secondHarmonic(testRig rig.Rig) error {
	system := c.section.System
	if system.Limits.SecondHarmonicDB.Value == 0 {
		return nil
	}
	path, ok := findHarmonicPath(testRig)
	if !ok {
		return nil
	}

	tone := testRig.Generate(testsignals.Tone(path.toneHz, 0), minSeconds)
	inputs := []rig.Input{{Channel: path.from.Number, Signal: tone}}
	received, err := testRig.Transmit(len(tone), inputs, []int{path.into.Number})
	if err != nil {
		return err
	}
	harmonicDBm0, err := readProduct(rig.AfterSettling(received[0]), path.harmonicHz)
	if err != nil {
		return err
	}

	toneDBm := c.outputDBr(path.from, path.toneHz) // since it is sent at 0 dBm0
	harmonicDBm := harmonicDBm0 + c.outputDBr(path.into, path.harmonicHz)
	measuredRatioDB := toneDBm - harmonicDBm
	// The ratio falls by a decibel for each that the tone rises, which refers it to the Recommendation's level.
	ratioDB := measuredRatioDB + toneDBm - c.harmonicTestDBm()

	limit := systemLimit(system, system.Limits.SecondHarmonicDB, "second harmonic ratio of a repeater", AtLeast, "dB")
	c.judge(limit, min(ratioDB, bestHarmonicDB), channelLabel(path.into.Number))
	return nil
}

// A harmonicPath is a tone in one channel whose second harmonic on the line is heard in another. Both frequencies are
// voice frequencies.
type harmonicPath struct {
	from, into         group.Channel
	toneHz, harmonicHz float64
}

// findHarmonicPath returns the lowest channel with a tone whose second harmonic lands well within another, and whether
// there is one.
func findHarmonicPath(testRig rig.Rig) (harmonicPath, bool) {
	const ( // the part of a channel where its response is flat: design values
		lowestHz  = 500
		highestHz = 2900
	)
	candidateTonesHz := []float64{730, 1330, 2330}

	for _, from := range testRig.ChannelsByFrequency() {
		for _, toneHz := range candidateTonesHz {
			harmonicOnLineHz := 2 * rig.LineHz(from, toneHz)
			for _, into := range testRig.RouteChannels {
				harmonicHz := (harmonicOnLineHz - into.CarrierHz) * float64(into.Sideband)
				if lowestHz <= harmonicHz && harmonicHz <= highestHz {
					return harmonicPath{from: from, into: into, toneHz: toneHz, harmonicHz: harmonicHz}, true
				}
			}
		}
	}
	return harmonicPath{}, false
}

// readProduct returns the level of a harmonic or an intermodulation product whose voice frequency is known exactly,
// as it is when the carriers are locked.
func readProduct(voice []float32, hz float64) (dBm0 float64, err error) {
	const searchHz = 1 // to each side: a bin at the finest resolution

	spectrum, err := fineVoiceSpectrum(voice)
	if err != nil {
		return 0, err
	}
	product, _ := spectrum.Peak(hz-searchHz, hz+searchHz)
	return float64(product), nil
}

// thirdOrder checks the third harmonic ratio and the overload point, by a two-tone test in the top channel. That is
// the second definition of G.223 §6.1, which needs no harmonic to lie in the band.
func (c *checker) thirdOrder(testRig rig.Rig) error {
	system := c.section.System
	limits := system.Limits
	if limits.ThirdHarmonicDB.Value == 0 && limits.OverloadDBm.Value == 0 {
		return nil
	}

	// The steps are centred on the least overload point. With none, they start a little above the harmonic test.
	centreDBm := limits.OverloadDBm.Value
	if centreDBm == 0 {
		centreDBm = c.harmonicTestDBm() + twoToneRangeDB
	}
	top := testRig.TopChannel()
	sweep, err := measureTwoTones(testRig, system, top, centreDBm-twoToneRangeDB/2)
	if err != nil {
		return err
	}

	if limits.ThirdHarmonicDB.Value != 0 {
		ratioDB := sweep.thirdHarmonicRatioDB(system.Repeaters(system.SpanKm), c.harmonicTestDBm())
		limit := systemLimit(system, limits.ThirdHarmonicDB, "third harmonic ratio of a repeater", AtLeast, "dB")
		c.judge(limit, min(ratioDB, bestHarmonicDB), channelLabel(top.Number))
	}
	if limits.OverloadDBm.Value != 0 {
		overloadDBm, reached := sweep.overloadPointDBm()
		limit := systemLimit(system, limits.OverloadDBm, "overload point of a repeater", AtLeast, "dBm")
		result := c.judge(limit, overloadDBm, channelLabel(top.Number))
		if !reached {
			result.setBasis(FloorBound)
		}
	}
	return nil
}

// twoToneRangeDB is how far the two-tone test rises, in steps of 1 dB: a design value.
const twoToneRangeDB = 12

// A twoToneSweep is the third-order product 2A - B of two equal tones, as they rise by steps of 1 dB.
type twoToneSweep struct {
	// firstDBm is the level, at the repeater's output, of a single tone with the same peaks as the first step.
	firstDBm float64
	// outputDBr is the relative level there.
	outputDBr float64
	// productsDBm0 has the product's level at each step.
	productsDBm0 []float64
}

// toneDBm returns the level of each of the two tones at a step, at the repeater's output. Each has half the amplitude
// of the single tone with the same peaks.
func (s twoToneSweep) toneDBm(step int) float64 {
	return s.firstDBm + float64(step) + level.GainDB(0.5)
}

// toneDBm0 returns the same level as it is sent into the channel.
func (s twoToneSweep) toneDBm0(step int) float64 { return s.toneDBm(step) - s.outputDBr }

// measureTwoTones makes a two-tone test in one channel of a span, with steps that start at firstDBm.
//
// A channel's limiter would clip such levels long before the repeater did. So the test raises the line's drive instead,
// until the last step has the peaks of a tone of 0 dBm0, which the limiter leaves alone.
func measureTwoTones(testRig rig.Rig, system line.System, ch group.Channel, firstDBm float64) (twoToneSweep, error) {
	const (
		toneAHz    = 1300 // a design value, which puts the product where the channel is flat
		toneBHz    = 1700 // likewise
		productHz  = 2*toneAHz - toneBHz
		readingS   = 0.15 // the least that the meter takes
		stepS      = rig.SettleS + readingS
		steps      = twoToneRangeDB + 1
		maxDriveDB = 40 // the most that a scenario's route.drive_db may be
	)
	nominalDBr := float64(system.Levels.At(rig.LineHz(ch, productHz)))
	lastDBm := firstDBm + twoToneRangeDB
	driveDB := min(lastDBm-nominalDBr, maxDriveDB)
	testRig.Scenario.Route.DriveDB = driveDB
	sweep := twoToneSweep{firstDBm: firstDBm, outputDBr: nominalDBr + driveDB}

	var signal []float32
	for step := range steps {
		tones := sumOfTones([]float64{toneAHz, toneBHz}, level.DBm0(sweep.toneDBm0(step)), stepS)
		signal = append(signal, tones...)
	}
	received, err := testRig.TransmitOne(ch.Number, signal)
	if err != nil {
		return twoToneSweep{}, err
	}

	for step := range steps {
		fromStep := received[step*rig.Frames(stepS):]
		productDBm0, err := readProduct(rig.AfterSettling(fromStep)[:rig.Frames(readingS)], productHz)
		if err != nil {
			return twoToneSweep{}, err
		}
		sweep.productsDBm0 = append(sweep.productsDBm0, productDBm0)
	}
	return sweep, nil
}

// thirdHarmonicRatioDB returns the third harmonic ratio of one of a span's repeaters, for a tone of testDBm at its
// output. It is derived from the product at the first step, where the cubic law still holds.
func (s twoToneSweep) thirdHarmonicRatioDB(repeaters int, testDBm float64) float64 {
	toneDBm := s.toneDBm(0)
	productDBm := s.productsDBm0[0] + s.outputDBr
	productRatioDB := toneDBm - productDBm

	// The product has three times the amplitude of a harmonic, and those of a frogging pair add in voltage.
	harmonicRatioDB := productRatioDB + level.GainDB(3*float64(repeaters))
	// The ratio falls by 2 dB for each that the tone rises.
	return harmonicRatioDB + 2*(toneDBm-testDBm)
}

// overloadPointDBm returns the level of the last step before the product leaves its cubic law, as that of a single tone
// with the same peaks. If no step overloads, it returns the last one's level and false.
func (s twoToneSweep) overloadPointDBm() (dBm float64, reached bool) {
	const (
		// maxRiseDB is half as much again as the 3 dB a step by which a product rises until the peaks clip.
		maxRiseDB = 4.5
		// A product this far below the tones is lost in rounding, and its scatter is no overload.
		roundingRatioDB = 100
		// A product this near to the tones is always from an overload.
		clippedRatioDB = 30
	)
	lastStep := len(s.productsDBm0) - 1
	for step := 1; step <= lastStep; step++ {
		ratioDB := s.toneDBm0(step) - s.productsDBm0[step]
		riseDB := s.productsDBm0[step] - s.productsDBm0[step-1]
		risesTooFast := ratioDB < roundingRatioDB && riseDB > maxRiseDB
		if risesTooFast || ratioDB < clippedRatioDB {
			return s.firstDBm + float64(step-1), true
		}
	}
	return s.firstDBm + float64(lastStep), false
}

// noiseFigure reads the thermal noise in the top channel, refers it to the repeater's input, and checks how far it lies
// above that of a matched source.
func (c *checker) noiseFigure(testRig rig.Rig) error {
	const (
		thermalDBmPerHz = -174 // of a matched source at 290 K
		bandwidthDB     = 32.4 // the 1.74 kHz that a psophometer stands for, against 1 Hz
		thermalDBm      = thermalDBmPerHz + bandwidthDB
	)
	system := c.section.System
	if system.Limits.NoiseFigureDB.Value == 0 {
		return nil
	}

	testRig.Scenario.Route.ThermalNoise = true
	top := testRig.TopChannel()
	received, err := testRig.TransmitOne(top.Number, testRig.Silence(noiseReadingS))
	if err != nil {
		return err
	}
	noise, err := ReadNoise(rig.AfterSettling(received))
	if err != nil {
		return err
	}

	atInputDBm := float64(noise.DBm0p) + c.inputDBr(top)
	limit := systemLimit(system, system.Limits.NoiseFigureDB, "noise figure of a repeater", AtMost, "dB")
	c.judge(limit, atInputDBm-thermalDBm, channelLabel(top.Number))
	return nil
}

// inputDBr returns the relative level of a channel at the repeater's input. A frogging pair takes the channel through a
// second span, in the other band. The result is then the level at which one repeater would make the noise of both.
func (c *checker) inputDBr(ch group.Channel) float64 {
	const voiceHz = 1500 // near the middle of the psophometer's band

	system := c.section.System
	lineHz := rig.LineHz(ch, voiceHz)
	lossRatio := level.PowerRatio(system.Cable.LossDB(system.SpanKm, lineHz))

	isFroggingPair := system.Repeaters(system.SpanKm) == 2
	if isFroggingPair {
		lowHz, _ := c.section.Plan.Band()
		_, highHz := c.section.Plan.Return().Band()
		froggedHz := lowHz + highHz - lineHz
		lossRatio += level.PowerRatio(system.Cable.LossDB(system.SpanKm, froggedHz))
	}
	return c.outputDBr(ch, voiceHz) - level.PowerDB(lossRatio)
}
